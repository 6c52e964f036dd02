"""The Lawler-Moore program on sparse layers."""

include "beam/pool.pyx"
include "beam/beam.pyx"
include "beam/free_times.pyx"
