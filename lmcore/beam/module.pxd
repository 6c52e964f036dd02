include "beam/children.pxd"
include "beam/beam.pxd"
include "beam/free_times.pxd"
