"""The stop check, the counted allocator and the threads of one solve."""

from cpython.buffer cimport PyBuffer_FillInfo
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport free, realloc

import numpy as np

cdef extern from "base/system.h" nogil:
    double lm_clock()
    void lm_advise_large_pages(void* block, size_t size)
    void lm_return_free_pages()

    cdef cppclass Crew:
        Crew(int helpers) except +
        void post(Task task, void* context, unsigned chunks)
        bint run_chunk(int worker)
        void finish()

cdef enum:
    WORK_BETWEEN_CHECKS = 200_000
    LEAST_SHARED_WORK = 20_000  # below this, handing chunks over costs more than it saves
    FORK_SHARE = 4  # a fork gets one part in so many of the memory that is left
    MEGABYTE = 1 << 20
    UNASKED_MEMORY = 32 << 20  # small solves never pay for looking up the free memory

cdef double SECONDS_BETWEEN_HEARTBEATS = 0.04


class Stopped(Exception):
    """Ends a solve early. The argument is the result's stop_reason."""


class OutOfMemory(Stopped):
    """A block would pass the memory limit, or the system refused it."""

    def __init__(self):
        super().__init__("memory_limit")


class OutOfWork(Exception):
    """The work limit is reached: the method in hand has had its turn."""


cdef class Control:
    """The limits of one solve. Only the thread that runs the solve may use it.

    `memory_limit` is a number of bytes, or a function that is asked for one when it matters.
    `work` is how many units the solve may take.
    `heartbeat`, if set, is called about 25 times a second while kernels run, and may raise.
    """

    def __cinit__(
        self, double seconds=INFINITY, memory_limit=INT64_MAX, int workers=1, work=INT64_MAX
    ):
        cdef double now = lm_clock()
        self._deadline = now + seconds
        self._next_heartbeat = now + SECONDS_BETWEEN_HEARTBEATS
        self._work_limit, self._last_work = INT64_MAX, int(min(work, INT64_MAX))
        self.workers, self._next_meeting = workers, INT64_MAX
        mark_check(True)
        if callable(memory_limit):
            self._memory_limit, self._find_memory_limit = UNASKED_MEMORY, memory_limit
        else:
            self._memory_limit = min(memory_limit, INT64_MAX)

    def __dealloc__(self):
        self._dismiss_crew()

    def close(self):
        """End the threads."""
        mark_check(False)
        with nogil:
            self._dismiss_crew()

    cdef void _dismiss_crew(self) noexcept nogil:
        cdef Crew* crew = <Crew*>self._crew
        self._crew = NULL
        del crew

    @property
    def memory_limit(self):
        if self._find_memory_limit is not None:
            self._memory_limit = self._find_memory_limit()
            self._find_memory_limit = None
        return self._memory_limit

    def fits(self, size):
        """Whether `size` more bytes may be allocated."""
        size += self.memory_used
        return size <= self._memory_limit or size <= self.memory_limit

    def limit_work(self, work):
        """Raise OutOfWork after `work` more units; None lifts the limit."""
        self._work_limit = INT64_MAX if work is None else min(self.work + work, INT64_MAX)
        self._next_check = self.work

    @property
    def work_left(self):
        """The work until OutOfWork is raised, or None: what limit_work takes to restore it."""
        return None if self._work_limit == INT64_MAX else self._work_limit - self.work

    @property
    def limits(self):
        """Those of the solve on time and work. Setting them undoes `keep_share`."""
        return self._deadline, self._last_work

    @limits.setter
    def limits(self, limits):
        self._deadline, self._last_work = limits

    def keep_share(self, double share):
        """Stop the solve once it has used this share of the time or the work that is left."""
        if share < 1:
            self._deadline = share * self._deadline + (1 - share) * lm_clock()
            self._last_work -= int((1 - share) * (self._last_work - self.total_work))
            self._next_check = self.work

    @property
    def total_work(self):
        return self.work + self._absorbed

    @property
    def may_fork(self):
        return self._meeting is None and not self._is_fork

    def meet_every(self, i64 stretch, meeting):
        """Call `meeting` whenever so much more work is done; None ends that."""
        self._meeting, self._stretch = meeting, stretch
        self._next_meeting = INT64_MAX if meeting is None else self.work + stretch
        self._next_check = self.work

    def fork(self):
        """Return a Control for another thread, with a share of the memory until `join`."""
        self._lent = max((self.memory_limit - self.memory_used) // FORK_SHARE, 1)
        self._memory_limit -= self._lent
        cdef Control fork = Control(INFINITY, self._lent)
        fork._is_fork = True
        return fork

    def absorb(self, Control fork not None):
        """Count what the fork has used so far. It must be at rest."""
        self._absorbed += fork.work - fork._absorbed
        fork._absorbed = fork.work
        self.memory_peak = max(self.memory_peak, self.memory_used + fork.memory_used)

    def join(self, Control fork not None):
        self._memory_limit += self._lent
        self._lent = 0

    def cancel(self):
        """Make the next check raise. Unlike the other methods, any thread may call this."""
        self._deadline = -INFINITY

    def check_clock(self):
        """Raise if the time is up or Ctrl-C was pressed."""
        self._check_clock()

    def count(self, i64 work):
        """Count work done in Python, without stopping."""
        self.work += work

    def poll(self, i64 work=0):
        """Count work done in Python, and raise if the solve must stop."""
        self.work += work
        self.check()

    def array(self, count, dtype):
        """Return an uninitialised NumPy vector that counts against the memory limit."""
        cdef Block block = Block(self)
        if count > INT64_MAX:
            raise OutOfMemory
        block.reserve(count, np.dtype(dtype).itemsize)
        return np.frombuffer(block, dtype, count)

    cdef int check(self) except -1 nogil:
        self._next_check = min(self.work + WORK_BETWEEN_CHECKS, self._work_limit, self._last_work)
        while self._next_meeting <= min(self.work, self._last_work - self._absorbed - 1):
            self._next_meeting += self._stretch
            with gil:
                self._meeting()
        if self.work + self._absorbed >= self._last_work:
            with gil:
                raise Stopped("work_limit")
        self._check_clock()
        if self.work >= self._work_limit:
            with gil:
                raise OutOfWork
        return 0

    cdef int _check_clock(self) except -1 nogil:
        if stopwatch is not None:
            with gil:
                mark_check(False)
        cdef double now = lm_clock()
        if now >= self._deadline:
            with gil:
                raise Stopped("time_limit")
        if now >= self._next_heartbeat:
            self._next_heartbeat = now + SECONDS_BETWEEN_HEARTBEATS
            with gil:
                PyErr_CheckSignals()
                if self.heartbeat is not None:
                    self.heartbeat()
        return 0

    cdef int share(self, Task task, void* context, i64 chunks, i64 work) except -1 nogil:
        """Run task(context, chunk, worker) for each chunk, on all workers, and count `work`.

        The clock is checked between chunks, so each should take a few milliseconds at most.
        """
        cdef i64 chunk
        cdef bint long_task = work > WORK_BETWEEN_CHECKS
        # A fork has one of the workers.
        if self.workers <= 1 + (self._lent > 0) or chunks == 1 or work < LEAST_SHARED_WORK:
            for chunk in range(chunks):
                task(context, chunk, 0)
                if long_task:
                    self._check_clock()
            return poll(self, work)
        if self._crew == NULL:
            self._crew = <CrewHandle*>new Crew(self.workers - 1)
        cdef Crew* crew = <Crew*>self._crew
        crew.post(task, context, chunks)
        try:
            while crew.run_chunk(0):
                if long_task:
                    self._check_clock()
        finally:
            crew.finish()
        return poll(self, work)

    cdef int _claim(self, double size) except -1 nogil:
        cdef bint lingering
        if self.memory_used + size > self._memory_limit:
            with gil:
                if size >= 2.0**62 or not self.fits(int(size)):
                    raise OutOfMemory
        if self._memory_freed > max(self._memory_limit - self.memory_used - size, <double>MEGABYTE):
            with gil:
                lingering = not self.fits(int(size) + self._memory_freed)
            if lingering:
                lm_return_free_pages()
                self._memory_freed = 0
        return 0


cdef class Block:
    """Memory that counts against a Control's limit, and is freed with this object."""

    def __cinit__(self, Control control not None):
        self._control = control

    def __dealloc__(self):
        if self._control is not None:
            self.release()

    def __getbuffer__(self, Py_buffer* buffer, int flags):
        PyBuffer_FillInfo(buffer, self, self.data, self.size, 0, flags)

    cdef void* reserve(self, i64 count, i64 item_size) except NULL nogil:
        """Make room for `count` items, keeping the contents. The address may change."""
        # In floating point, so that an absurd request cannot wrap around.
        cdef double wanted = max(<double>count * item_size, 1.0)
        if wanted <= self.size:
            return self.data
        self._control._claim(wanted)  # on top of the old size: realloc may hold both
        cdef i64 size = max(count * item_size, 1)
        cdef void* data = realloc(self.data, size)
        if data == NULL:
            with gil:
                raise OutOfMemory
        lm_advise_large_pages(data, size)
        self._control.memory_used += size - self.size
        self._control._memory_freed += self.size
        self._control.memory_peak = max(self._control.memory_peak, self._control.memory_used)
        self.data, self.size = data, size
        return data

    cdef void* grow(self, i64 count, i64 item_size) except NULL nogil:
        """Like reserve, with room to spare, for a block that is extended again and again."""
        if self.data != NULL and <double>count * item_size <= self.size:
            return self.data
        return self.reserve(max(count, self.size // item_size * 3 // 2), item_size)

    cdef void release(self) noexcept nogil:
        free(self.data)
        self._control.memory_used -= self.size
        self._control._memory_freed += self.size
        self.data, self.size = NULL, 0
