"""Partitions of a whole number, which name the patterns in which the factors of a power fall on places."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from math import factorial, prod
from typing import TypeAlias

from nonpar_cas.symbolic.fields import Element, summed

Partition: TypeAlias = tuple[int, ...]
"""Its parts, in descending order."""


def partitions(total: int, parts: int, largest: int | None = None) -> Iterator[Partition]:
    """Those of the total into exactly so many parts.

    >>> list(partitions(4, 2))
    [(2, 2), (3, 1)]
    """
    if parts == 0:
        yield ()
        return
    for first in range(-(-total // parts), min(largest or total, total - parts + 1) + 1):
        for rest in partitions(total - first, parts - 1, first):
            yield (first, *rest)


def as_partition(parts: Sequence[int]) -> Partition:
    """The parts in order, without zeros."""
    return tuple(sorted(filter(None, parts), reverse=True))


def set_partitions(pattern: Partition) -> int:
    """The number of ways to split a set into blocks of these sizes."""
    return factorial(sum(pattern)) // prod(map(factorial, [*pattern, *Counter(pattern).values()]))


def monomial_sums(power_sums: Sequence[Element]) -> Callable[[Partition], Element]:
    """M_λ, the sum of ∏ sᵢ^λᵢ over the ordered choices of distinct scores, from the scores' power sums."""

    @cache
    def monomial_sum(pattern: Partition) -> Element:
        """The last score runs free, and the cases in which it meets another are taken off."""
        *rest, last = pattern
        if not rest:
            return power_sums[last]
        meetings = Counter(
            as_partition([*rest[:i], rest[i] + last, *rest[i + 1 :]]) for i in range(len(rest))
        )
        free = monomial_sum(tuple(rest)) * power_sums[last]
        return free - summed(monomial_sum(p) * k for p, k in meetings.items())

    return monomial_sum
