"""The tuned route: Numba on machine words. Import these modules only when a job needs them."""
