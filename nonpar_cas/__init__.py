"""Exact null distributions, closed-form moments and tests for rank statistics."""
