class Basis: ...  # for other kernels only
