"""Order statistics of all the differences, or all the Walsh averages, without storing them.

Both are sums a + b over two ascending lists. Each round brackets the wanted rank between two quantiles
of a random sample of the sums still in play, as in Floyd and Rivest's selection, and counts the sums
below each by bisection. The sample sets the speed alone, never the answer.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate, repeat
from operator import sub
from random import Random

import gmpy2

from nonpar_cas.inference.samples import Key
from nonpar_cas.work import checkpoint

_LEAST_SAMPLE = 1000


class PairwiseSums(Sequence[Key]):
    """rows[i] + columns[j] for j ≥ starts[i], in ascending order, between runs of −∞ and +∞."""

    def __init__(self, rows: list[Key], columns: list[Key], starts: list[int], ends: tuple[int, int, int]):
        self._rows, self._columns, self._starts = rows, columns, starts
        self._lowest, self._zeros, self._highest = ends
        self._finite = len(rows) * len(columns) - sum(starts)
        self._known: dict[int, Key] = {}

    def __len__(self) -> int:
        return self._lowest + self._finite + self._zeros + self._highest

    def __getitem__(self, index: Key) -> Key:
        k = range(len(self))[index] - self._lowest
        if not 0 <= k < self._finite + self._zeros:
            return -math.inf if k < 0 else math.inf
        if self._zeros:
            negative = sum(self._cut(bisect_left, 0, self._starts, self._stops())) - sum(self._starts)
            if k >= negative:
                return 0 if k < negative + self._zeros else self._select(k - self._zeros)
        return self._known[k] if k in self._known else self._select(k)

    def _stops(self) -> list[int]:
        return [len(self._columns)] * len(self._rows)

    def _cut(self, bisect: Callable[..., int], pivot: Key, low: list[int], high: list[int]) -> list[int]:
        checkpoint()
        return list(map(bisect, repeat(self._columns), map(sub, repeat(pivot), self._rows), low, high))

    def _select(self, k: int) -> Key:
        """The sums in play are those of row i with the columns from low[i] up to high[i]."""
        rows, columns, low, high = self._rows, self._columns, self._starts, self._stops()
        size, skipped, random = max(_LEAST_SAMPLE, len(rows) // 8), sum(low), Random(0)
        while (remaining := sum(high) - sum(low)) > 8 * size:
            ends = list(accumulate(map(sub, high, low)))
            places = sorted(int(random.random() * remaining) for _ in range(size))
            at = zip(places, map(bisect_right, repeat(ends), places), strict=True)
            sample = sorted(rows[i] + columns[high[i] - ends[i] + place] for place, i in at)
            centre, margin = (k + skipped - sum(low)) * size // remaining, math.isqrt(2 * size)
            lower, upper = sample[max(centre - margin, 0)], sample[min(centre + margin, size - 1)]
            if sum(cut := self._cut(bisect_right, lower, low, high)) - skipped > k:
                if sum(high := self._cut(bisect_left, lower, low, cut)) - skipped <= k:
                    return lower
            elif sum(top := self._cut(bisect_left, upper, cut, high)) - skipped > k:
                low, high = cut, top
            elif sum(low := self._cut(bisect_right, upper, top, high)) - skipped > k:
                return upper
        left = sorted(a + b for a, i, j in zip(rows, low, high, strict=True) if i < j for b in columns[i:j])
        first = sum(low) - skipped
        # A median asks for the next one too.
        self._known.update(zip((k, k + 1), left[k - first : k - first + 2], strict=False))
        return left[k - first]


def differences(x: list[Key], y: list[Key]) -> PairwiseSums:
    """Every xᵢ − yⱼ, for whole keys.

    >>> list(differences([1, 5], [0, 2]))
    [-1, 1, 3, 5]
    """
    (x_low, a, x_high), (y_high, b, y_low) = _split(x), _split(y)
    lowest, highest = x_low * (len(b) + y_low) + len(a) * y_low, x_high * (len(b) + y_high) + len(a) * y_high
    rows, columns = sorted((a, [-key for key in reversed(b)]), key=len)
    return PairwiseSums(rows, columns, [0] * len(rows), (lowest, x_low * y_high + x_high * y_low, highest))


def walsh_sums(x: list[Key]) -> PairwiseSums:
    """Every xᵢ + xⱼ with i ≤ j, for whole keys: twice the Walsh averages. Opposite infinities cancel.

    >>> list(walsh_sums([1, 5]))
    [2, 6, 10]
    """
    low, a, high = _split(x)
    lowest, highest = (count * len(a) + math.comb(count + 1, 2) for count in (low, high))
    return PairwiseSums(a, a, list(range(len(a))), (lowest, low * high, highest))


def _split(sample: list[Key]) -> tuple[int, list[Key], int]:
    """The number of −∞, the finite keys in order, and the number of +∞."""
    keys = sorted(sample)
    start, stop = bisect_right(keys, -math.inf), bisect_left(keys, math.inf)
    return start, keys[start:stop], len(keys) - stop


def median(ordered: Sequence[Key]) -> Key:
    """The middle one of some ascending whole keys, or the mean of the middle two."""
    low = ordered[(len(ordered) - 1) // 2]
    high = low if len(ordered) % 2 else ordered[len(ordered) // 2]
    if type(low) is float or type(high) is float:
        return sum(end for end in (low, high) if type(end) is float) if low != -high else 0
    return gmpy2.mpq(low + high) / 2
