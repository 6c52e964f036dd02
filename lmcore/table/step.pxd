from lawlermoore._lmcore.base cimport i64, u8

cdef extern from "table/row.h" nogil:
    cdef struct RowSource:
        i64 begin, end, index, step, cost, slope, move

    cdef struct Row:
        void* cells
        const void* previous
        u8* parents
        const RowSource* sources
        i64 source_count, count, ceiling
        int bits

    ctypedef i64 (*RowKernel)(const Row& row) noexcept nogil

# Parent pointers: where the job went.
cdef enum:
    INNER_MOVE = 0
    PARTNER_MOVE = 1  # with tardy jobs there is no partner, and this means tardy
    OUTER_MOVE = 2  # plus the position among the outer loads

cdef enum:
    PIECE = 1 << 17  # longer rows are filled in pieces of this many cells

# All that it takes to fill one layer from the one beside it.
cdef struct Step:
    Layer layer, previous
    char* cells
    const char* previous_cells  # NULL for a first layer
    u8* parents
    i64 change  # of the load that takes the job, from this layer to the previous one
    # Ending at a load L of this layer costs rate * (L - origin) + charge, within the ceiling.
    i64 rate, origin, charge
    i64 tardy_cost
    i64 ceiling
    int cell_size
    RowKernel kernel

cdef RowKernel row_kernel(int cell_size, bint bottleneck, bint vectors) noexcept nogil
cdef i64 scratch_size(Window window) noexcept nogil
cdef i64 piece_count(const Step* step) noexcept nogil
cdef i64 fill(Window window, const Step* step, i64 piece, i64 end, void* scratch) noexcept nogil
