"""Generating functions as values: their coefficients, their formulas, and their derivatives at q = 1."""
