"""Two samples as the share that the first has of each tie group."""

from dataclasses import dataclass
from typing import Any, Self

from nonpar_cas.data.ranks import Ranking
from nonpar_cas.data.samples import Data, ReadingRules, read_groups
from nonpar_cas.exact.arrays import Array


@dataclass(frozen=True)
class TieTable:
    """For each tie group, in ascending order, how many values are of the first sample and of the second."""

    first: list[int]
    second: list[int]
    ties: tuple[int, ...]
    """The sizes of the groups; empty if nothing is tied."""

    @classmethod
    def read(cls, x: Any, y: Any, options: ReadingRules) -> tuple[Data, Self]:
        """The user's samples, and how they are mixed."""
        data = read_groups({"x": x, "y": y}, options)
        ranking = Ranking(*data.samples)
        first = ranking.counts(data.samples[0])
        second = [size - count for size, count in zip(ranking.tie_sizes, first, strict=True)]
        return data, cls(first, second, tuple(ranking.tie_sizes) if ranking.tied else ())


def opening_run(own: list[int], other: list[int]) -> int:
    """Twice the number of one sample's values before the other's first, and once those tied with that."""
    group = next(k for k, count in enumerate(other) if count)
    return 2 * sum(own[:group]) + own[group]


def opening_runs(own: Array, other: Array) -> Array:
    """The same for each row of two arrays."""
    others = other.cumsum(axis=1)
    runs: Array = (own * (others == 0) + own * (others == other)).sum(axis=1)
    return runs
