cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i64

cdef extern from *:
    """
    #define LM_UNREACHABLE (INT64_C(1) << 61)
    """
    # Finite values stay below half of this, and the others above.
    const i64 UNREACHABLE "LM_UNREACHABLE"

# The loads of one layer, in grid steps, and where their values are kept.
cdef struct Band:
    i64 low, high
    i64 origin  # load L is at origin + L


@cython.final
cdef class PricingTable:
    cdef Control control
    cdef const i64[::1] durations, weights
    cdef i64[::1] multipliers
    cdef i64[::1] multipliers_from  # the sum of the multipliers of each job and the later ones
    cdef readonly i64 machines, jobs, cells
    cdef readonly int fraction_bits, grid_bits
    cdef Band* bands
    cdef i64* values
    cdef Block _bands, _values, _scratch

    cdef int _lay_out(self) except -1 nogil
    cdef int _fill_exactly(self, i64 job) except -1 nogil
    cdef int _fill_on_grid(self, i64 job) except -1 nogil


cdef inline i64 priced_move(PricingTable table, i64 job, i64 load) noexcept nogil:
    """The cost of starting the job at `load`, less its multiplier, in fixed point."""
    cdef i64 cost = table.weights[job] * (load + table.durations[job])
    return (cost << table.fraction_bits) - table.multipliers[job]


cdef inline i64 value_at(PricingTable table, i64 job, i64 load) noexcept nogil:
    """The least priced cost of one machine with this load, before this job. Exact grids only."""
    cdef const Band* band = table.bands + job
    return table.values[band.origin + load] if band.low <= load <= band.high else UNREACHABLE


cdef inline i64 value_between(PricingTable table, i64 job, i64 load) noexcept nogil:
    """A lower bound on the same, on a coarse grid.

    The value is a minimum of rising linear functions of the load: it lies above its chords.
    """
    cdef const Band* band = table.bands + job
    cdef i64 below = load >> table.grid_bits, mask = (<i64>1 << table.grid_bits) - 1
    if below >= band.high:
        return table.values[band.origin + band.high]
    cdef i64 value = table.values[band.origin + below]
    cdef i64 rise = table.values[band.origin + below + 1] - value
    value += (rise >> table.grid_bits) * (load & mask)
    # The product of two remainders must fit. Cutting their last bits only lowers the bound.
    cdef int cut = max(table.grid_bits - 31, 0)
    return value + (((rise & mask) >> cut) * ((load & mask) >> cut) >> (table.grid_bits - 2 * cut))
