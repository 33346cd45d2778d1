"""Counts of scattered integer values."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any, NamedTuple


class Tally(NamedTuple):
    """Ascending values, and for each the sum of the counts up to its own. Some counts may be zero."""

    values: Sequence[int]
    at_most: Sequence[int]

    @staticmethod
    def of(counts: Mapping[int, Any]) -> "Tally":
        """From the count of each value."""
        values = sorted(counts)
        return Tally(values, list(accumulate(int(counts[value]) for value in values)))

    @staticmethod
    def starting_at(least: int, counts: Sequence[Any]) -> "Tally":
        """From the counts of consecutive values."""
        return Tally(range(least, least + len(counts)), list(accumulate(map(int, counts))))

    def counts(self) -> list[int]:
        """The count of each value."""
        return [high - low for low, high in pairwise([0, *self.at_most[:]])]
