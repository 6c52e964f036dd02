include "beam/children.pxd"
include "beam/beam.pxd"
