"""Bounds and searches for maximum lateness."""

include "lateness/pooling.pyx"
include "lateness/loads.pyx"
include "lateness/free_times.pyx"
include "lateness/path.pyx"
include "lateness/pairs.pyx"
include "lateness/repair.pyx"
include "lateness/refit.pyx"
