"""Counts of scattered integer values."""

from bisect import bisect_right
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

    def count_at_most(self, bound: int) -> int:
        """The sum of the counts of the values up to the bound."""
        position = bisect_right(self.values, bound)
        return self.at_most[position - 1] if position else 0
