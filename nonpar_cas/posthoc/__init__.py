"""Comparisons of all pairs of groups."""
