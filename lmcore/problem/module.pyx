"""The evaluator: when each job of a schedule ends, what that costs, and what it breaks."""

include "problem/calendars.pyx"
include "problem/data.pyx"
include "problem/timeline.pyx"
