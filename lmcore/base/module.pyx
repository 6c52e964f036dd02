"""What every kernel needs: limits, counted memory, threads, and passes over columns."""

include "base/stretches.pyx"
include "base/control.pyx"
include "base/sums.pyx"
include "base/assignments.pyx"
