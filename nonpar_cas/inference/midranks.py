"""Midranks as scores to be permuted: those of pooled samples, and those within blocks."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence

from nonpar_cas.exact import ratio
from nonpar_cas.forms.permutation_sums import Blocks
from nonpar_cas.forms.scores import ListedScores, Scores, ranks
from nonpar_cas.inference.ranks import Ranking
from nonpar_cas.inference.resampling import Array, Generator, shuffles
from nonpar_cas.inference.samples import Key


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

    def random_totals(self, generator: Generator, count: int) -> Array:
        """So many rows of doubled totals, with every block shuffled."""
        return sum(
            shuffles(generator, pattern, count * blocks).reshape(blocks, count, self.k).sum(axis=0)
            for pattern, blocks in sorted(self.patterns.items())
        )


def _doubled_ranks(block: tuple[Key, ...]) -> tuple[int, ...]:
    ascending = sorted(block)
    return tuple([bisect_left(ascending, key) + bisect_right(ascending, key) + 1 for key in block])
