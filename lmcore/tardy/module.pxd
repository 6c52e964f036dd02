include "tardy/pool.pxd"
include "tardy/frontiers.pxd"
