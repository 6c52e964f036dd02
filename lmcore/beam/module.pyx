"""The Lawler-Moore program on sparse layers."""

include "beam/children.pyx"
include "beam/beam.pyx"
