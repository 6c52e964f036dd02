include "completion/bounds.pxd"
include "completion/paths.pxd"
include "completion/flows.pxd"
include "completion/lbfgs.pxd"
