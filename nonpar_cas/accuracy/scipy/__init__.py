"""The audit of SciPy's exact routines."""
