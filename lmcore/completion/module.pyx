"""Bounds and searches for total weighted completion time."""

include "completion/bounds.pyx"
include "completion/paths.pyx"
include "completion/flows.pyx"
include "completion/lbfgs.pyx"
include "completion/dive.pyx"
include "completion/rules.pyx"
include "completion/first_multipliers.pyx"
