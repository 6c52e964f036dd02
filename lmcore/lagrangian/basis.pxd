cimport cython

from lawlermoore._lmcore.base cimport Block, Control, i32, i64

cdef struct Entry:
    i32 kind
    i32 copies

cdef struct BasisColumn:
    i64 start  # of its entries
    i32 size
    i32 row  # in the basis, or -1
    double cost
    double reduced  # its cost less its price
    double weight  # Devex's estimate of the squared length of the step that it would cause


@cython.final
cdef class Basis:
    cdef Control control
    cdef Block inverse_block, column_block, entry_block
    cdef double* inverse  # column by column
    cdef BasisColumn* columns
    cdef Entry* entries
    cdef i64 kinds, column_count, entry_count
    cdef i64[::1] members  # the column of each row
    cdef double[::1] amounts, duals, direction, pivot_row
    cdef double tolerance  # of costs and amounts
    cdef bint sound  # false until `restart`, and once rounding has spoilt the inverse

    cdef int add_entry(self, i64 kind, i64 copies) except -1 nogil
    cdef int add_column(self, i64 size, double cost) except -1 nogil
    cdef void set_cost(self, i64 k, double cost) noexcept nogil
    cdef int drop_columns(self, i64 permanent) except -1 nogil
    cdef double weigh(self, i64 k, const double* values) noexcept nogil
    cdef double reduced_cost(self, i64 k) noexcept nogil
    cdef int restart(self, i64 first) except -1 nogil
    cdef int refresh(self, const i64* counts) except -1 nogil
    cdef int optimise(self, i64 stop) except -1 nogil
    cdef int restore(self, i64 stop) except -1 nogil
    cdef i64 first_to_run_out(self) noexcept nogil
    cdef int add_inverse(self, i64 kind, double factor, double* total) except -1 nogil
    cdef int find_direction(self, i64 k) except -1 nogil
    cdef void copy_row(self, i64 row) noexcept nogil
    cdef int pivot(self, i64 entering, i64 leaving) except -1 nogil
