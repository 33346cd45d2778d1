"""From the residues of many cells, each with a value, to the cumulative counts of the values."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nonpar_cas.kernels.cumulative import CumulativeCounts
from nonpar_cas.kernels.tuned.compiler import Words
from nonpar_cas.kernels.tuned.modular import Residues


def widened(integers: NDArray[Any], greatest: int) -> NDArray[Any]:
    """The integers in a type that holds results up to `greatest`."""
    return integers.astype(np.int64 if greatest < 2**63 else object, copy=False)


def by_value(values: NDArray[Any], rows: Sequence[NDArray[Any]]) -> tuple[NDArray[Any], list[Words]]:
    """The distinct values of the cells, and for each row the sum of the cells that have each. It is not reduced."""
    if values.dtype != object and len(values) and np.ptp(values) < 4 * len(values):  # Quicker than sorting.
        offsets = values - values.min()
        occurs = np.bincount(offsets) > 0
        distinct, places = np.flatnonzero(occurs) + values.min(), (np.cumsum(occurs) - 1)[offsets]
    else:
        distinct, places = np.unique(values, return_inverse=True)
    sums = [np.zeros(len(distinct), np.uint64) for _ in rows]
    for row, total in zip(rows, sums, strict=True):
        np.add.at(total, places, row.astype(np.uint64))
    return distinct, sums


def cumulated(
    values: NDArray[Any], rows: Sequence[NDArray[Any]], primes: tuple[int, ...]
) -> CumulativeCounts:
    """`rows` has the cells' counts modulo each prime. The counts stay residues until they are read."""
    distinct, sums = by_value(values, rows)
    at_most = [np.cumsum(row) % np.uint64(prime) for row, prime in zip(sums, primes, strict=True)]
    return CumulativeCounts(distinct.tolist(), Residues(at_most, primes))
