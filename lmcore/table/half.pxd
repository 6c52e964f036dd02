cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i32, i64

cdef enum:
    MARGIN = 64  # bytes around the layers, for vector loads that overhang a row
    WORKER_STRIDE = 16  # keeps the workers' minima on separate cache lines


@cython.final
cdef class Half:
    cdef Window window
    cdef const i64[::1] durations, weights, due_dates
    cdef i64[::1] drops  # by job: the least cell of the layer before, which its step subtracts
    cdef i64[::1] origins  # by job: the end time that its step counts from
    cdef bint forwards, lateness
    cdef i64 floor, length, layer_bytes
    cdef i64 segment  # layers between two checkpoints, whose pointers are held at once
    cdef i64 depth, goal  # of the layer in hand, and of the last one to fill
    cdef i64 parent_bytes, least, chunks, chunk_pieces
    cdef bint split  # whether this round's chunks are parts of one layer
    cdef Step step
    cdef Block layers, parents, minima
    cdef Block trail  # the loads being followed: outer, inner, partner; then their machines

    cdef i64 jobs_at(self, i64 depth) noexcept nogil
    cdef i64 job_into(self, i64 depth) noexcept nogil
    cdef char* cells_at(self, i64 depth) noexcept nogil
    cdef i64 pointer_bytes(self, const Layer* layer) noexcept nogil
    cdef double begin_layer(self) noexcept nogil
    cdef void end_layer(self, i64 least) noexcept nogil
    cdef i64 plan_round(self) noexcept nogil
    cdef void run_chunk(self, i64 chunk, int worker, void* scratch) noexcept nogil
    cdef void end_round(self) noexcept nogil
    cdef bint rewind(self) noexcept nogil
    cdef int follow(self, Control control, i32[::1] assignment) except -1 nogil
