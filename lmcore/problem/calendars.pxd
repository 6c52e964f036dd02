from lawlermoore._lmcore.base cimport i32, i64


cdef i64 finish_later(
    const Uptime* uptime, i32* stretch, i64 start, i64 work, bint pauses
) noexcept nogil


cdef inline i64 finish(
    const Uptime* uptime, i32* stretch, i64 start, i64 work, bint pauses
) noexcept nogil:
    """Return when work ends that may begin at `start`. `stretch` is a hint, which it updates."""
    if uptime == NULL or not work:
        return start + work
    if uptime.opens[stretch[0]] <= start and start + work <= uptime.closes[stretch[0]]:
        return start + work
    return finish_later(uptime, stretch, start, work, pauses)
