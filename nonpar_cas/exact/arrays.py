"""The types of NumPy's arrays and of sort keys, named without importing NumPy."""

from typing import Any, TypeAlias

Array: TypeAlias = Any
Generator: TypeAlias = Any
"""NumPy's `random.Generator`."""
Key: TypeAlias = Any
"""Stands for an observation: keys are ordered, and tied, just as the observations are."""
