include "base/common.pxd"
include "base/control.pxd"
