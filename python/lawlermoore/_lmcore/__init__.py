"""The compiled kernels, built from lmcore/."""
