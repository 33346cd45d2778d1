"""The immutable `Distribution`."""

from nonpar_cas.distribution.critical import CriticalValue
from nonpar_cas.distribution.distribution import Distribution

__all__ = ["CriticalValue", "Distribution"]
