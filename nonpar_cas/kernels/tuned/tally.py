"""From the residues of many cells, each with a value, to the count of each value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nonpar_cas.kernels.tally import Tally
from nonpar_cas.kernels.tuned.modular import Residues


def widened(integers: NDArray[Any], greatest: int) -> NDArray[Any]:
    """The integers in a type that holds results up to `greatest`."""
    return integers.astype(np.int64 if greatest < 2**63 else object, copy=False)


def tally(values: NDArray[Any], rows: list[NDArray[Any]], primes: tuple[int, ...]) -> Tally:
    """`rows` has the cells' counts modulo each prime. The counts stay residues until they are read."""
    if values.dtype != object and np.ptp(values) < 4 * len(values):  # Marking them is quicker than sorting.
        offsets = values - values.min()
        occurs = np.bincount(offsets) > 0
        distinct, places = np.flatnonzero(occurs) + values.min(), (np.cumsum(occurs) - 1)[offsets]
    else:
        distinct, places = np.unique(values, return_inverse=True)
    at_most = []
    for row, prime in zip(rows, primes, strict=True):
        counts = np.zeros(len(distinct), np.uint64)
        np.add.at(counts, places, row.astype(np.uint64))
        at_most.append(np.cumsum(counts) % np.uint64(prime))
    return Tally(distinct.tolist(), Residues(at_most, primes))
