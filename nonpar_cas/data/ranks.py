"""Tie groups, midranks and the scores that tied values share.

Midranks as scores to be permuted: those of pooled samples, and those within blocks.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import accumulate, chain, pairwise

from nonpar_cas.exact import ratio
from nonpar_cas.exact.arrays import Key
from nonpar_cas.forms.block_sums import Blocks
from nonpar_cas.forms.scores import ListedScores, Scores, ranks
from nonpar_cas.lazy import lazy


class Ranking:
    """The tie groups of some samples, pooled, in ascending order. An untied value is a group of one.

    >>> ranking = Ranking([5, 7, 7], [9, 5])
    >>> ranking.tie_sizes, ranking.doubled_midranks, ranking.counts([5, 7, 7])
    ([2, 2, 1], [3, 7, 10], [1, 2, 0])
    """

    def __init__(self, *samples: Iterable[Key]) -> None:
        repeats = Counter(chain(*samples))
        self.levels: list[Key] = sorted(repeats)
        self.size = sum(repeats.values())
        self.tied = len(repeats) < self.size
        self.tie_sizes = list(map(repeats.__getitem__, self.levels)) if self.tied else [1] * self.size

    @lazy
    def doubled_midranks(self) -> list[int]:
        """Twice the mean rank of each group, which is a whole number."""
        return [start + end + 1 for start, end in pairwise(accumulate(self.tie_sizes, initial=0))]

    @lazy
    def _positions(self) -> dict[Key, int]:
        return dict(zip(self.levels, range(len(self.levels)), strict=True))

    def groups(self, sample: Iterable[Key]) -> list[int]:
        """For each observation, the position of its group."""
        return list(map(self._positions.__getitem__, sample))

    def doubled_ranks(self, sample: Iterable[Key]) -> list[int]:
        """For each observation, twice its midrank."""
        return list(map(self.doubled_midranks.__getitem__, self.groups(sample)))

    def counts(self, sample: Iterable[Key]) -> list[int]:
        """For each group, how many of its members are in the sample."""
        repeats = Counter(sample).get
        return [repeats(level, 0) for level in self.levels]


def mean_scores(scores: Sequence[int], tie_sizes: Sequence[int]) -> tuple[list[int], int]:
    """From a score for each rank, the mean score of each tie group: numerators, and their denominator."""
    sums = [sum(scores[start:end]) for start, end in pairwise(accumulate(tie_sizes, initial=0))]
    denominator = math.lcm(
        *{size // math.gcd(total, size) for total, size in zip(sums, tie_sizes, strict=True)}
    )
    return [total * denominator // size for total, size in zip(sums, tie_sizes, strict=True)], denominator


def midrank_scores(ranking: Ranking) -> Scores:
    """The midranks, by tie groups."""
    if ranking.tied:
        return ListedScores(ranking.doubled_midranks, ranking.tie_sizes, ratio(1, 2))
    return ranks(ranking.size)


class BlockRanking:
    """Treatments ranked within each block. Ranks are doubled, so that midranks are whole.

    >>> ranking = BlockRanking([[1, 4], [2, 4], [3, 0]])
    >>> ranking.doubled_totals, ranking.patterns
    ([7, 9, 8], Counter({(2, 4, 6): 1, (2, 5, 5): 1}))
    """

    def __init__(self, treatments: Sequence[Sequence[Key]]) -> None:
        rankings = Counter(map(_doubled_ranks, zip(*treatments, strict=True)))
        self.k, self.size = len(treatments), len(treatments[0])
        self.doubled_totals = [sum(row[j] * count for row, count in rankings.items()) for j in range(self.k)]
        self.patterns: Counter[tuple[int, ...]] = Counter()
        for row, count in rankings.items():
            self.patterns[tuple(sorted(row))] += count
        self.tied = any(len(set(pattern)) < self.k for pattern in self.patterns)

    @property
    def blocks(self) -> Blocks:
        """The midranks of each pattern of ties, and the number of blocks that have it."""
        return [(ListedScores(row, [1] * self.k, ratio(1, 2)), count) for row, count in self.patterns.items()]


def _doubled_ranks(block: tuple[Key, ...]) -> tuple[int, ...]:
    ascending = sorted(block)
    return tuple([bisect_left(ascending, key) + bisect_right(ascending, key) + 1 for key in block])
