"""Schedules for any objective under any conditions: list scheduling and simulated annealing."""

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy

from lawlermoore._lmcore.base cimport Block, Control, below, i32, i64, poll, scramble, u8, u64
from lawlermoore._lmcore.problem cimport *

import numpy as np

include "sequencing/listing.pyx"
include "sequencing/dispatch.pyx"
include "sequencing/dice.pyx"
include "sequencing/annealer.pyx"
include "sequencing/sequences.pyx"
include "sequencing/edits.pyx"
include "sequencing/moves.pyx"
include "sequencing/network.pyx"
