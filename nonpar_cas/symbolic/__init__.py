"""Algebra in symbolic sizes: parsing, rational functions, power sums and q-analogues."""
