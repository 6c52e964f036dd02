class DeadEnds: ...  # for other kernels only
