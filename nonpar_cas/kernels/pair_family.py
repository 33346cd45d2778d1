"""The pairs of groups that are compared together, and the greatest of their differences."""

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations
from typing import Any, NamedTuple


class Family(NamedTuple):
    """All pairs of k groups, or each later group with the first, which is the control.

    Its arithmetic is that of numbers and of arrays alike.

    >>> Family(3).pairs, Family(3, has_control=True).pairs
    ([(0, 1), (0, 2), (1, 2)], [(1, 0), (2, 0)])
    """

    k: int
    has_control: bool = False
    direction: int = 0
    """0 if a difference counts by its size; 1 or −1 if only one above, or below, the control does."""

    @property
    def pairs(self) -> list[tuple[int, int]]:
        """A difference is the first of a pair less the second."""
        if self.has_control:
            return [(j, 0) for j in range(1, self.k)]
        return list(combinations(range(self.k), 2))

    @property
    def size(self) -> int:
        """The number of pairs."""
        return self.k - 1 if self.has_control else self.k * (self.k - 1) // 2

    def directed(self, difference: Any) -> Any:
        """The difference, turned so that large values are evidence."""
        return self.direction * difference if self.direction else abs(difference)

    def square(self, difference: Any) -> Any:
        """Its square, which is negative if it goes against the direction."""
        return self.directed(difference) * abs(difference)

    def greatest_difference(self, totals: Sequence[Any]) -> Any:
        """With all pairs, this is the range of the totals."""
        if not self.has_control:
            return greatest(totals) + greatest(-total for total in totals)
        return greatest(self.directed(total - totals[0]) for total in totals[1:])


def greatest(values: Iterable[Any]) -> Any:
    """The greatest of some integers, or of arrays of them place by place."""
    return reduce(lambda a, b: a + (b - a) * (b > a), values)
