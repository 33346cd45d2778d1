"""Audits of floating-point code, approximations and printed tables."""
