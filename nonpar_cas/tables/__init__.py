"""Grids of critical values."""
