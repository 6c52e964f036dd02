cimport cython

# One chunk of a shared task. It may not poll, allocate or raise. `worker` is below
# Control.workers and picks scratch space; the outcome must not depend on it.
ctypedef void (*Task)(void* context, i64 chunk, int worker) noexcept nogil

# Declared in full only where it is used: the headers of threads take long to compile.
cdef extern from *:
    "class Crew;"
    ctypedef struct CrewHandle "Crew"


@cython.final
cdef class Control:
    cdef readonly i64 work
    cdef readonly i64 memory_used
    cdef readonly i64 memory_peak
    cdef readonly int workers
    cdef public object heartbeat
    cdef i64 _work_limit  # of the method in hand
    cdef i64 _last_work  # of the solve
    cdef i64 _next_check
    cdef object _meeting
    cdef i64 _next_meeting, _stretch
    cdef i64 _absorbed  # the work of its fork, which is part of the solve's but not of `work`
    cdef i64 _lent  # memory, to that fork; 0 if there is none
    cdef bint _is_fork
    cdef i64 _memory_limit
    cdef i64 _memory_freed  # since free pages last went back to the system
    cdef object _find_memory_limit
    cdef double _deadline
    cdef double _next_heartbeat
    cdef CrewHandle* _crew

    cdef int check(self) except -1 nogil
    cdef int share(self, Task task, void* context, i64 chunks, i64 work) except -1 nogil
    cdef void _dismiss_crew(self) noexcept nogil
    cdef int _check_clock(self) except -1 nogil
    cdef int _claim(self, double size) except -1 nogil


@cython.final
@cython.no_gc_clear
cdef class Block:
    cdef void* data
    cdef readonly i64 size
    cdef Control _control

    cdef void* reserve(self, i64 count, i64 item_size) except NULL nogil
    cdef void* grow(self, i64 count, i64 item_size) except NULL nogil
    cdef void release(self) noexcept nogil


cdef inline int poll(Control control, i64 work) except -1 nogil:
    """Count `work`, in units of about a nanosecond, and raise if the solve must stop."""
    control.work += work
    if control.work >= control._next_check:
        return control.check()
    return 0


cdef inline void swap_contents(Block a, Block b) noexcept nogil:
    a.data, b.data = b.data, a.data
    a.size, b.size = b.size, a.size
