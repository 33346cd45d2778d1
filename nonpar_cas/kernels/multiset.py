"""Integer scores with repeats."""

from itertools import chain, repeat
from typing import NamedTuple


class Multiset(NamedTuple):
    """Distinct ascending integers, and the positive number of times that each occurs."""

    values: list[int]
    repeats: list[int]

    @property
    def size(self) -> int:
        """The number of items."""
        return sum(self.repeats)

    def flat(self) -> list[int]:
        """Every item, ascending."""
        return list(chain.from_iterable(map(repeat, self.values, self.repeats)))

    def reflected(self) -> "Multiset":
        """The distances of the items below the greatest."""
        return Multiset([self.values[-1] - value for value in reversed(self.values)], self.repeats[::-1])

    def lowest(self, m: int) -> int:
        """The least sum of m items."""
        total = 0
        for value, times in zip(self.values, self.repeats, strict=True):
            if times >= m:
                return total + m * value
            total += times * value
            m -= times
        return total

    def span(self, m: int) -> int:
        """The greatest sum of m items, less the least."""
        return Multiset(self.values[::-1], self.repeats[::-1]).lowest(m) - self.lowest(m)

    def halves(self) -> tuple["Multiset", "Multiset"]:
        """The lower and the upper half of at least two items."""
        wanted, cut = self.size // 2, 0
        while wanted > self.repeats[cut]:
            wanted -= self.repeats[cut]
            cut += 1
        lower = Multiset(self.values[: cut + 1], [*self.repeats[:cut], wanted])
        if left := self.repeats[cut] - wanted:
            return lower, Multiset(self.values[cut:], [left, *self.repeats[cut + 1 :]])
        return lower, Multiset(self.values[cut + 1 :], self.repeats[cut + 1 :])
