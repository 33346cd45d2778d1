"""Timings beside SciPy and R. Run `python -m benchmarks --help`."""
