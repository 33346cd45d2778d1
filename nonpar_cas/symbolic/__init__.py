"""Generating functions: their coefficients, their formulas, and their derivatives at q = 1."""
