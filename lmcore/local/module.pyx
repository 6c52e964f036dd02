"""Local search for objectives with a priority order. It finds schedules, and proves nothing."""

include "local/lines.pyx"
include "local/anneal.pyx"
