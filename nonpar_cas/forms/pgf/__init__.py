"""A generating function that the user has written: its series at q = 1, its shape, and its coefficients."""
