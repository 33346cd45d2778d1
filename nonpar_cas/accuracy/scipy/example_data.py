"""Data on which a statistic has a value near a given one, for routines that take data and not a statistic.

Each statistic has a path through arrangements of the data, along which it rises. The path is bisected.
"""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate, chain
from typing import NamedTuple, TypeAlias

from nonpar_cas.exact import Rational, ratio, tidy

Samples: TypeAlias = list[list[int]]
"""The positional arguments of the statistic's test."""


class Example(NamedTuple):
    """Data, and the statistic's value on them."""

    value: Rational
    samples: Samples


class DataPath:
    """The example at each step from 0 to `length`. Each is kept, since bisections go over the same steps."""

    def __init__(self, length: int, at: Callable[[int], Example]) -> None:
        self.length, self.at = length, cache(at)

    def near(self, x: Rational) -> Example:
        """The first example whose value is at least x, or else the last."""
        return self.at(bisect_left(range(self.length), x, key=lambda step: self.at(step).value))


def _sign(n: int) -> DataPath:
    return DataPath(n, lambda k: Example(k, [[i if i <= k else -i for i in range(1, n + 1)]]))


def _signed_rank(n: int) -> DataPath:
    def at(total: int) -> Example:
        left, values = total, []
        for rank in range(n, 0, -1):
            values.append(rank if rank <= left else -rank)
            left -= max(values[-1], 0)
        return Example(total, [values])

    return DataPath(n * (n + 1) // 2, at)


def subset_path(scores: Sequence[Rational], m: int, offset: Rational = 0) -> DataPath:
    """The first sample's m ranks, counted from 0, climb one at a time from the least scores to the greatest."""
    order, n = sorted(range(len(scores)), key=scores.__getitem__), len(scores) - m

    def at(step: int) -> Example:
        first = {order[i + max(0, min(n, step - (m - 1 - i) * n))] for i in range(m)}
        second = [rank for rank in range(m + n) if rank not in first]
        return Example(tidy(sum(scores[rank] for rank in first) - offset), [sorted(first), second])

    return DataPath(m * n, at)


def _mann_whitney(m: int, n: int) -> DataPath:
    return subset_path(range(m + n), m, m * (m - 1) // 2)


def _ansari_bradley(m: int, n: int) -> DataPath:
    return subset_path([min(rank + 1, m + n - rank) for rank in range(m + n)], m)


def _mood(m: int, n: int) -> DataPath:
    return subset_path([ratio((2 * rank + 1 - m - n) ** 2, 4) for rank in range(m + n)], m)


def _permutation(n: int, inversions: int) -> list[int]:
    """Of 1, …, n, with so many inversions, or as near as can be."""
    left, chosen = list(range(1, n + 1)), []
    while left:
        chosen.append(left.pop(taken := max(0, min(inversions, len(left) - 1))))
        inversions -= taken
    return chosen


def _kendall(n: int) -> DataPath:
    return DataPath(n * (n - 1) // 2, lambda k: Example(k, [_permutation(n, 0), _permutation(n, k)]))


def _spearman(n: int) -> DataPath:
    inversions = _kendall(n)

    def at(step: int) -> Example:
        samples = inversions.at(step).samples
        return Example(sum((a - b) ** 2 for a, b in zip(*samples, strict=True)), samples)

    return DataPath(inversions.length, at)


def _treatments(k: int, blocks: int, inversions: int) -> Samples:
    """One block after another is turned round."""
    rows = (_permutation(k, inversions - block * k * (k - 1) // 2) for block in range(blocks))
    return list(map(list, zip(*rows, strict=True)))


def _page(k: int, blocks: int) -> DataPath:
    length = blocks * k * (k - 1) // 2

    def at(step: int) -> Example:
        samples = _treatments(k, blocks, length - step)
        return Example(sum(j * sum(ranks) for j, ranks in enumerate(samples, 1)), samples)

    return DataPath(length, at)


def _friedman(k: int, blocks: int) -> DataPath:
    length = blocks * k * (k - 1) // 4

    def at(step: int) -> Example:
        samples = _treatments(k, blocks, length - step)
        squares = sum((2 * sum(ranks) - blocks * (k + 1)) ** 2 for ranks in samples)
        return Example(tidy(ratio(3 * squares, blocks * k * (k + 1))), samples)

    return DataPath(length, at)


def _sliding(value: Callable[[Samples], Rational], *sizes: int) -> DataPath:
    """Groups that are spread evenly over one interval slide apart, the later ones upwards."""
    length = 4 * sum(sizes) * len(sizes)

    def at(step: int) -> Example:
        positions = (((i + 0.5) / n + g * step / length, g) for g, n in enumerate(sizes) for i in range(n))
        samples: Samples = [[] for _ in sizes]
        for rank, (_, group) in enumerate(sorted(positions), 1):
            samples[group].append(rank)
        return Example(tidy(value(samples)), samples)

    return DataPath(length, at)


def _h(samples: Samples) -> Rational:
    n = sum(map(len, samples))
    return Fraction(12, n * (n + 1)) * sum(Fraction(sum(s) ** 2, len(s)) for s in samples) - 3 * (n + 1)


def _increasing_pairs(samples: Samples) -> int:
    return sum(bisect_left(a, value) for j, b in enumerate(samples) for a in samples[:j] for value in b)


def _deviation(sides: int, samples: Samples) -> Rational:
    x, y = samples
    steps = sorted(chain(((rank, len(y)) for rank in x), ((rank, -len(x)) for rank in y)))
    gaps = list(accumulate(step for _, step in steps))
    return Fraction(max(map(abs, gaps) if sides == 2 else gaps), len(x) * len(y))


DATA_PATHS: dict[str, Callable[..., DataPath]] = {
    "sign": _sign,
    "signed-rank": _signed_rank,
    "mann-whitney": _mann_whitney,
    "ansari-bradley": _ansari_bradley,
    "mood": _mood,
    "kendall": _kendall,
    "spearman": _spearman,
    "page": _page,
    "friedman": _friedman,
    "kruskal-wallis": partial(_sliding, _h),
    "jonckheere": partial(_sliding, _increasing_pairs),
    "kolmogorov-smirnov": lambda m, n, sides=2: _sliding(partial(_deviation, sides), m, n),
}
"""For each statistic, its path as a function of the sizes."""
