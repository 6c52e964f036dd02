from lawlermoore._lmcore.base cimport i64, u64

cdef struct Subset:
    i64 load
    u64 jobs  # a bit for each
