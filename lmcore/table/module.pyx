"""The dense Lawler-Moore table, the program over subsets, and the swaps behind the window."""

include "table/window.pyx"
include "table/step.pyx"
include "table/half.pyx"
include "table/table.pyx"
include "table/subsets.pyx"
include "table/swaps.pyx"
