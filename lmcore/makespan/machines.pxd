from lawlermoore._lmcore.base cimport Block, Control, i32, i64, scramble, u32, u64, u8

cdef enum:
    WIDEST = 512  # the most jobs that a machine brings to one split
    MANY = 24  # with fewer jobs on a machine, trades alone are too coarse

cdef struct Machine:
    i64 load
    i64 start  # of its jobs, whose number may grow to `room` in place
    i32 count
    i32 room


cdef class Machines:
    cdef Control control
    cdef Resplitter splitter
    cdef const i64[::1] durations
    cdef Block machine_block, job_block
    cdef Machine* machines
    cdef i32* jobs
    cdef i64 machine_count, jobs_end
    cdef u64 draws
    cdef i32 pooled[2 * WIDEST]
    cdef i64 sizes[2 * WIDEST]
    cdef u8 on_first[2 * WIDEST]

    cdef i64 begin(self, i64 work) except? -1
    cdef int resplit(self, Machine* first, Machine* second, Goal goal) except -1 nogil
    cdef int pool(self, Machine* first, Machine* second, Goal goal, i64 width) except -1 nogil
    cdef int trade(self, Machine* first, Machine* second, Goal goal, i64 width) except -1 nogil
    cdef int split(
        self, Machine* first, Machine* second, i64 count, i64 kept, Goal goal
    ) except -1 nogil
    cdef i32* choose(self, Machine* machine, i64 count) noexcept nogil
    cdef int append(self, Machine* machine, i32 job) except -1 nogil


cdef inline i64 draw(Machines owner, i64 count) noexcept nogil:
    """Return a random number below `count`, which is below 2**32."""
    owner.draws += 1
    return <u32>scramble(owner.draws) * <u64>count >> 32
