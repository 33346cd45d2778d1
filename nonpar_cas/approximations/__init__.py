"""Curves that stand in for a null distribution."""
