"""Lists the few fillings that a schedule can use, and covers the jobs with them."""

include "cover/subsets.pyx"
include "cover/partition.pyx"
include "cover/fillings.pyx"
