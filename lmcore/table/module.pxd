include "table/window.pxd"
include "table/step.pxd"
include "table/half.pxd"
