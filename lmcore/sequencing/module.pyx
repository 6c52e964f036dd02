"""Schedules for any objective under any conditions: list scheduling and simulated annealing."""

from lawlermoore._lmcore.problem cimport *

include "sequencing/listing.pyx"
include "sequencing/dispatch.pyx"
include "sequencing/dice.pyx"
include "sequencing/annealer.pyx"
include "sequencing/sequences.pyx"
include "sequencing/edits.pyx"
include "sequencing/moves.pyx"
include "sequencing/rebuilding.pyx"
include "sequencing/kicks.pyx"
include "sequencing/network.pyx"
