"""A stopwatch for the stretches in which a solve cannot stop: from one check to the next."""

import sys
import threading
from time import thread_time

cdef object stopwatch = None  # process-wide, so that it also times solves that it did not start


cdef class Stopwatch:
    """Times the solves inside a `with` block, which must run one at a time.

    `longest` is in seconds of one thread's processor time, which a busy computer does not inflate.
    `place` names the Python lines at both ends of that stretch.
    """

    cdef readonly double longest
    cdef readonly str place
    cdef object _last  # the time and the place of each thread's last check

    def __enter__(self):
        global stopwatch
        self.longest, self.place, self._last = 0, "", threading.local()
        stopwatch = self
        return self

    def __exit__(self, *_):
        global stopwatch
        stopwatch = None


cdef int mark_check(bint first) except -1:
    """End a stretch and begin the next. The `first` of a solve only begins one."""
    cdef Stopwatch watch = stopwatch
    if watch is None:
        return 0
    last_time, last_place = getattr(watch._last, "check", (0, None))
    cdef double seconds = thread_time() - last_time
    frame = sys._getframe()  # compiled code has no frames, so this is its caller
    place = f"{frame.f_globals['__name__']}:{frame.f_lineno}"
    if not first and last_place is not None and seconds > watch.longest:
        watch.longest, watch.place = seconds, f"{last_place} to {place}"
    watch._last.check = thread_time(), place
    return 0
