"""Integers in, integers out. Nothing here knows any statistics."""
