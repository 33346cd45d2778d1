"""Compiled kernels that work in floating point. No exact answer may depend on them."""
