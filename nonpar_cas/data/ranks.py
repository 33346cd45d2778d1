"""Tie groups, midranks and the scores that tied values share: in pooled samples, and by size about zero."""

import math
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate, pairwise
from operator import mul
from typing import Any

from nonpar_cas.data.midranks import Midranks
from nonpar_cas.data.sequences import (
    KeyArray,
    arrays_of,
    frequencies,
    listed_values,
    mapped,
    selected,
)
from nonpar_cas.exact import Rational, ratio, tidy
from nonpar_cas.exact.arrays import Array, Key
from nonpar_cas.forms.scores import ListedScores, Scores, ranks
from nonpar_cas.lazy import lazy


class Ranking:
    """The tie groups of some samples, pooled, in ascending order. An untied value is a group of one.

    >>> ranking = Ranking([5, 7, 7], [9, 5])
    >>> ranking.tie_sizes, ranking.doubled_midranks, ranking.counts([5, 7, 7])
    ([2, 2, 1], [3, 7, 10], [1, 2, 0])
    """

    size: int
    tied: bool

    def __new__(cls, *samples: Iterable[Key]) -> "Ranking":
        return super().__new__(_ArrayRanking if set(map(type, samples)) == {KeyArray} else cls)

    def __init__(self, *samples: Iterable[Key]) -> None:
        self._repeats = frequencies(*samples)
        self.size = sum(self._repeats.values())
        self.tied = len(self._repeats) < self.size

    @lazy
    def levels(self) -> Sequence[Key]:
        """The key of each group."""
        return sorted(self._repeats)

    @lazy
    def tie_sizes(self) -> list[int]:
        """The number of values in each group."""
        return list(map(self._repeats.__getitem__, self.levels)) if self.tied else [1] * self.size

    @lazy
    def doubled_midranks(self) -> list[int]:
        """Twice the mean rank of each group, which is a whole number."""
        return [start + end + 1 for start, end in pairwise(accumulate(self.tie_sizes, initial=0))]

    @lazy
    def midranks(self) -> ListedScores:
        """The midrank of each group, as scores to be permuted."""
        return ListedScores(self.doubled_midranks, self.tie_sizes, ratio(1, 2))

    @lazy
    def _positions(self) -> dict[Key, int]:
        return dict(zip(self.levels, range(len(self.levels)), strict=True))

    def groups(self, sample: Any) -> Sequence[int]:
        """For each observation, the position of its group."""
        return mapped(self._positions.__getitem__, sample)

    def doubled_ranks(self, sample: Any) -> Sequence[int]:
        """For each observation, twice its midrank."""
        return mapped(self.doubled_midranks.__getitem__, self.groups(sample))

    def counts(self, sample: Iterable[Key]) -> list[int]:
        """For each group, how many of its members are in the sample."""
        repeats = frequencies(sample).get
        return [repeats(level, 0) for level in self.levels]

    def score_sum(self, scores: Sequence[int], sample: Iterable[Key]) -> int:
        """From a score for each group, the sum of the sample's."""
        if type(sample) is list:
            return sum(map(scores.__getitem__, map(self._positions.__getitem__, sample)))
        return sum(map(mul, scores, self.counts(sample)))

    def doubled_rank_sum(self, sample: Iterable[Key]) -> int:
        """Twice the sum of the sample's midranks."""
        return self.score_sum(self.doubled_midranks, sample)


class _ArrayRanking(Ranking):
    """The same by sorting arrays. No float is read as a decimal, and lists are made only when asked for."""

    def __init__(self, *samples: Iterable[Key]) -> None:
        import numpy as np

        self._samples, self._arrays = samples, arrays_of(*samples) or []
        self._pooled = np.concatenate(self._arrays)
        self._pooled.sort()
        self._opens = np.append(True, self._pooled[1:] != self._pooled[:-1])
        self.size, self.tied = len(self._pooled), not self._opens.all()

    @lazy
    def _distinct(self) -> Array:
        return self._pooled[self._opens] if self.tied else self._pooled

    @lazy
    def _edges(self) -> Array:
        """The number of values before each group, and then the number of all."""
        import numpy as np

        return np.flatnonzero(np.append(self._opens, True))

    @lazy
    def _doubled(self) -> Array:
        doubled: Array = self._edges[:-1] + self._edges[1:] + 1
        return doubled

    @lazy
    def levels(self) -> Sequence[Key]:
        return KeyArray(self._distinct)

    @lazy
    def tie_sizes(self) -> list[int]:
        sizes: list[int] = (self._edges[1:] - self._edges[:-1]).tolist() if self.tied else [1] * self.size
        return sizes

    @lazy
    def doubled_midranks(self) -> list[int]:
        doubled: list[int] = self._doubled.tolist()
        return doubled

    @lazy
    def midranks(self) -> ListedScores:
        return Midranks.between(self._edges)

    def _array(self, sample: Iterable[Key]) -> Array:
        import numpy as np

        for known, array in zip(self._samples, self._arrays, strict=True):
            if known is sample:
                return array
        return np.array(list(sample), self._pooled.dtype)

    def _groups(self, sample: Iterable[Key]) -> Array:
        import numpy as np

        array = self._array(sample)
        order = array.argsort()
        groups = np.empty(len(array), dtype=np.int64)
        alone = len(self._samples) == 1 and sample is self._samples[0]
        groups[order] = self._opens.cumsum() - 1 if alone else self._distinct.searchsorted(array[order])
        return groups

    def _ascending_groups(self, sample: Iterable[Key]) -> Array:
        import numpy as np

        return self._distinct.searchsorted(np.sort(self._array(sample)))

    def groups(self, sample: Any) -> Sequence[int]:
        return KeyArray(self._groups(sample))

    def doubled_ranks(self, sample: Any) -> Sequence[int]:
        groups = self._groups(sample)
        return KeyArray(self._doubled[groups] if self.tied else 2 * groups + 2)

    def counts(self, sample: Iterable[Key]) -> list[int]:
        import numpy as np

        counts: list[int] = np.bincount(
            self._ascending_groups(sample), minlength=len(self._distinct)
        ).tolist()
        return counts

    def score_sum(self, scores: Sequence[int], sample: Iterable[Key]) -> int:
        groups = self._ascending_groups(sample)
        if isinstance(scores, range):
            return scores.start * len(groups) + scores.step * int(groups.sum())
        if isinstance(scores, KeyArray):
            return int(scores.array[groups].sum())
        return sum(map(scores.__getitem__, groups.tolist()))

    def doubled_rank_sum(self, sample: Iterable[Key]) -> int:
        return int(self._doubled[self._ascending_groups(sample)].sum())


def mean_scores(scores: Sequence[int], tie_sizes: Sequence[int]) -> tuple[list[int], int]:
    """From a score for each rank, the mean score of each tie group: numerators, and their denominator."""
    spans = pairwise(accumulate(tie_sizes, initial=0))
    return _means([sum(scores[start:end]) for start, end in spans], tie_sizes)


def means_of_running_sum(
    running_sum: Callable[[int], int], tie_sizes: Sequence[int]
) -> tuple[list[int], int]:
    """The same from the sum of the scores of the k lowest ranks, at a cost by the groups alone."""
    ends = map(running_sum, accumulate(tie_sizes, initial=0))
    return _means([end - start for start, end in pairwise(ends)], tie_sizes)


def _means(sums: Sequence[int], sizes: Sequence[int]) -> tuple[list[int], int]:
    denominator = math.lcm(*{size // math.gcd(total, size) for total, size in zip(sums, sizes, strict=True)})
    return [total * denominator // size for total, size in zip(sums, sizes, strict=True)], denominator


def signs(values: Sequence[Key]) -> tuple[int, int]:
    """The numbers of positive values and of zeros."""
    if type(values) is KeyArray:
        return int((values.array > 0).sum()), int((values.array == 0).sum())
    return len(selected(values, [value > 0 for value in listed_values(values)])), values.count(0)


def signed_ranks(values: Sequence[Key], *, rank_zeros: bool) -> tuple[Rational, ListedScores, bool]:
    """The sum of the positive values' ranks by size, the ranks of all but zeros, and whether any tie."""
    positives: Sequence[Key]
    if type(values) is KeyArray and values.array.any():
        array = values.array
        positives, others = (
            KeyArray(array[array > 0]),
            KeyArray(-array[array <= 0 if rank_zeros else array < 0]),
        )
        ranking = Ranking(positives, others)
    else:
        positives = selected(values, [value > 0 for value in listed_values(values)])
        ranked = values if rank_zeros else selected(values, [value != 0 for value in listed_values(values)])
        ranking = Ranking(mapped(abs, ranked))
    first = int(ranking.size > 0 and ranking.levels[0] == 0)
    scores = ListedScores(ranking.doubled_midranks[first:], ranking.tie_sizes[first:], ratio(1, 2))
    return tidy(ratio(ranking.doubled_rank_sum(positives), 2)), scores, len(scores.values) < ranking.size


def midrank_scores(ranking: Ranking) -> Scores:
    """The midranks, by tie groups."""
    return ranking.midranks if ranking.tied else ranks(ranking.size)
