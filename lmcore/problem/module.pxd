include "problem/data.pxd"
include "problem/calendars.pxd"
include "problem/step.pxd"
include "problem/costs.pxd"
