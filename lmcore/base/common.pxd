# Integer types and exact arithmetic that all kernels share.

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t

ctypedef int32_t i32
ctypedef int64_t i64
ctypedef uint8_t u8
ctypedef uint32_t u32
ctypedef uint64_t u64

cdef enum:
    TARDY = -1  # in an assignment, in place of a machine

cdef struct Wide:
    u64 high
    u64 low

cdef extern from "base/products.h" nogil:
    u64 lm_high_product(u64 a, u64 b)


cdef inline Wide wide_product(u64 a, u64 b) noexcept nogil:
    return Wide(lm_high_product(a, b), a * b)


cdef inline bint product_less(u64 a, u64 b, u64 c, u64 d) noexcept nogil:
    """Whether a * b < c * d, exactly."""
    cdef Wide left = wide_product(a, b), right = wide_product(c, d)
    return left.high < right.high or (left.high == right.high and left.low < right.low)


cdef inline i64 floor_div(i64 value, i64 divisor) noexcept nogil:
    """Divide by a positive number, rounding down; `//` rounds to zero in these modules."""
    return value // divisor - (value % divisor < 0)


cdef inline i64 ceil_div(i64 value, i64 divisor) noexcept nogil:
    """Divide by a positive number, rounding up."""
    return value // divisor + (value % divisor > 0)


cdef inline u64 scramble(u64 value) noexcept nogil:
    """A one-to-one mixing of bits: a hash, or a random stream when fed a counter."""
    value = (value + 1) * 0x9E3779B97F4A7C15ULL
    value = (value ^ (value >> 32)) * 0xD6E8FEB86659FD93ULL
    return value ^ (value >> 32)


cdef inline i64 below(u64 bits, i64 count) noexcept nogil:
    """Turn the lowest 32 random bits into a number below `count`."""
    return <u64><u32>bits * count >> 32


cdef inline i64 resort(i64* loads, i64 machines, i64 position, i64 value) noexcept nogil:
    """Replace loads[position] by `value`, keep the loads rising, and return where it lands."""
    while position + 1 < machines and loads[position + 1] < value:
        loads[position] = loads[position + 1]
        position += 1
    while position > 0 and loads[position - 1] > value:
        loads[position] = loads[position - 1]
        position -= 1
    loads[position] = value
    return position
