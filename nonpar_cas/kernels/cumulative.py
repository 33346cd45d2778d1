"""The distribution of an integer statistic, as the running sums of its counts."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple


class CumulativeCounts(NamedTuple):
    """Ascending values, and for each the sum of the counts up to its own. Some counts may be zero."""

    values: Sequence[int]
    at_most: Sequence[int]

    @staticmethod
    def of(counts: Mapping[int, int]) -> "CumulativeCounts":
        """From the count of each value."""
        values = sorted(counts)
        return CumulativeCounts(values, list(accumulate(int(counts[value]) for value in values)))

    @staticmethod
    def starting_at(least: int, counts: Sequence[int]) -> "CumulativeCounts":
        """From the counts of consecutive values."""
        return CumulativeCounts(range(least, least + len(counts)), list(accumulate(map(int, counts))))

    def counts(self) -> list[int]:
        """The count of each value."""
        return [high - low for low, high in pairwise([0, *self.at_most[:]])]

    def count_at_most(self, bound: int) -> int:
        """The sum of the counts of the values up to the bound."""
        position = bisect_right(self.values, bound)
        return self.at_most[position - 1] if position else 0
