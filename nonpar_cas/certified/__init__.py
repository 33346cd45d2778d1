"""Probabilities between proved bounds, at sizes that cannot be counted. docs/bounds.md has the proofs."""

from nonpar_cas.certified.enclosure import Enclosure

__all__ = ["Enclosure"]
