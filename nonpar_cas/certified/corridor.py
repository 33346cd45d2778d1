"""The chance that a lattice path keeps within a corridor, or leaves it, by one sweep in floating point.

J. L. Hodges, "The significance probability of the Smirnov two-sample test" (1958). Paths are counted row by
row, by additions alone, and those that leave are weighed where they do. So nothing cancels, however small the tail.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from nonpar_cas.certified.contour.arithmetic import has_extended
from nonpar_cas.certified.enclosure import Enclosure
from nonpar_cas.certified.rounding import rounded_sum
from nonpar_cas.certified.steps import OutOfReachError, Step, Steps
from nonpar_cas.exact.arrays import Array
from nonpar_cas.work import checkpoint

_ROWS_BETWEEN_SCALINGS = 64
_FACTORS_BETWEEN_SCALINGS = 1000
"""So many factors from 1/2 to 1 do not underflow."""


def staircases(m: int, n: int, depths: Sequence[int], low: int, high: int) -> tuple[Array, Array]:
    """For each row i, the first and last j from which (i, j) need not break low ≤ in − jm ≤ high at any depth i + j."""
    s = np.arange(m + n + 1) if len(depths) > m + n else np.array(depths)
    most, least, rows = (high + s * m) // (m + n), -((-low - s * m) // (m + n)), np.arange(m + 1)
    first = np.append(0, s - most)[np.searchsorted(most, rows)]
    last = np.append(s - least, n)[np.searchsorted(least, rows, "right")]
    return np.maximum(first, 0), np.minimum(last, n)


def corridor_chance(
    m: int, n: int, depths: Sequence[int], low: int, high: int, *, leaves: bool
) -> Steps[Enclosure]:
    """For paths from (0, 0) to (m, n), where m ≤ n and low ≤ 0 ≤ high, that are looked at only at these depths."""
    yield Step(1e-4 + 3e-8 * (m + n), 100 * (m + n), later=1.5e-6 * m)
    first, last = staircases(m, n, depths, low, high)
    if (first > last).any() or (first[1:] > last[:-1]).any():
        return Enclosure.exactly(int(leaves))
    if first[-1] == 0 and last[0] == n:
        return Enclosure.exactly(int(not leaves))
    yield Step(1.2e-6 * m + 1e-7 * n + 2.5e-9 * float((last - first).sum()), 200 * (m + n))
    dtype, bits = (np.longdouble, 64) if has_extended() else (np.float64, 53)
    with np.errstate(over="ignore", under="ignore"):
        counts, ends, scales = _sweep(first, last, dtype)
        if leaves:
            right, down = np.flatnonzero(last < n), np.arange(first[-1])
            rows = np.searchsorted(first, down, "right") - 1
            paths, scales = np.append(ends[right], counts[down]), scales[np.append(right, rows)]
            i, j = np.append(right, rows + 1), np.append(last[right] + 1, down)
        else:
            paths, scales, i, j = counts[-1:], scales[-1:], np.array([m]), np.array([n])
        if not np.isfinite(paths).all():
            raise OutOfReachError("the counts in one row are too far apart for floating point")
        value, exponent = _weighed(paths, scales, m - i, n - j, m, n)
    return rounded_sum(value, 6 * (m + n) + 8, operations=m + n, bits=bits) * Fraction(2) ** exponent


def _sweep(first: Array, last: Array, dtype: Any) -> tuple[Array, Array, Array]:
    """The last count in each column and in each row, and the power of 2 in whose units each row is.

    A row's first count is its least, and no later one is less. So it is kept just above underflow.
    """
    counts, ends, scales = np.zeros(last[-1] + 1, dtype), [], []
    counts[0], scale, floor = 1, 0, np.finfo(dtype).minexp + 10
    spans, accumulate = list(zip(first.tolist(), (last + 1).tolist(), strict=True)), np.add.accumulate
    for block in range(0, len(spans), _ROWS_BETWEEN_SCALINGS):
        row = counts[slice(*spans[block])]
        shift = floor - int(np.frexp(row[0])[1])
        np.ldexp(row, shift, out=row)
        scale -= shift
        scales.append(scale)
        for start, stop in spans[block : block + _ROWS_BETWEEN_SCALINGS]:
            row = counts[start:stop]
            ends.append(accumulate(row, 0, None, row)[-1])
        checkpoint()
    return counts, np.array(ends), np.repeat(scales, _ROWS_BETWEEN_SCALINGS)[: len(spans)]


def _weighed(paths: Array, scales: Array, a: Array, b: Array, m: int, n: int) -> tuple[Fraction, int]:
    """Σ paths·2^scale·C(a + b, a)/C(m + n, m), as a number near 1 and a power of 2."""
    fractions, exponents = _factorials(m + n, paths.dtype)
    leading, powers = np.frexp(paths)
    powers = powers + scales + exponents[a + b] - exponents[a] - exponents[b]
    terms, top = leading * fractions[a + b] / (fractions[a] * fractions[b]), int(powers.max())
    total = np.ldexp(terms, np.maximum(powers - top, -20_000).astype(np.int32)).sum()
    value = total * fractions[m] * fractions[n] / fractions[m + n]
    return Fraction(*value.as_integer_ratio()), top + int(exponents[m] + exponents[n] - exponents[m + n])


def _factorials(greatest: int, dtype: Any) -> tuple[Array, Array]:
    """k! from k = 0 on, as fractions from 1/2 to 1 and powers of 2. It is rounded k times at most."""
    fractions, exponents = np.frexp(np.maximum(np.arange(greatest + 1.0), 1))
    fractions, exponents = fractions.astype(dtype), exponents.astype(np.int64)
    for start in range(0, greatest, _FACTORS_BETWEEN_SCALINGS):
        some = slice(start, start + _FACTORS_BETWEEN_SCALINGS + 1)
        fractions[some], powers = np.frexp(np.cumprod(fractions[some]))
        exponents[some] = np.cumsum(exponents[some]) + powers
    return fractions, exponents
