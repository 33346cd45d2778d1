"""The chance that a random lattice path leaves a corridor, in floating point.

What leaves is added up as it leaves, so a small chance keeps its relative precision.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from nonpar_cas.kernels.tuned.compiler import Indices, compiled
from nonpar_cas.kernels.tuned.corridor import bounds, next_looks
from nonpar_cas.work import checkpoint

Floats: TypeAlias = NDArray[np.float64]

_STEPS_PER_CALL = 4096
"""Even, so that each call finds the current diagonal in the first row."""


def escape_chance(m: int, n: int, groups: Sequence[int], low: int, high: int, floor: float) -> float:
    """Lattice points that are less likely than `floor` are dropped."""
    least, most = bounds(m, n, next_looks(m + n, groups), low, high)
    rows, band, chance = np.zeros((2, m + 3)), np.zeros(2, dtype=np.int64), 0.0
    rows[0, 1] = 1
    for start in range(0, m + n, _STEPS_PER_CALL):
        checkpoint()
        chance += _advance(rows, band, m, least, most, start, min(start + _STEPS_PER_CALL, m + n), floor)
    return chance


@compiled
def _advance(
    rows: Floats, band: Indices, m: int, least: Indices, most: Indices, start: int, stop: int, floor: float
) -> float:
    """The chance of i is in cell i + 1, for i from band[0] to band[1]."""
    row, after, (first, last), escaped = rows[0], rows[1], band, 0.0
    for s in range(start, stop):
        if first > last:
            break
        row[first] = row[last + 2] = 0
        left = len(least) - s
        share, last = 1 / left, min(last + 1, m)
        for i in range(np.uint64(first), np.uint64(last + 1)):
            cell, wanted = i + np.uint64(1), m - np.int64(i)
            after[cell] = (row[i] * (wanted + 1) + row[cell] * (left - wanted)) * share
        while first <= last and (first < least[s] or after[first + 1] < floor):
            escaped += after[first + 1] * (first < least[s])
            first += 1
        while first <= last and (last > most[s] or after[last + 1] < floor):
            escaped += after[last + 1] * (last > most[s])
            last -= 1
        row, after = after, row
    band[0], band[1] = first, last
    return escaped
