"""From the residues of many cells, each with a value, to the count of each value."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nonpar_cas.kernels.tally import Tally
from nonpar_cas.kernels.tuned.modular import Residues

HALF_WORD_BITS = 31
"""Below this, residues can be multiplied in a word, and 2³³ of them added."""


def widened(integers: NDArray[Any], greatest: int) -> NDArray[Any]:
    """The integers in a type that holds results up to `greatest`."""
    return integers.astype(np.int64 if greatest < 2**63 else object, copy=False)


def tally(values: NDArray[Any], rows: list[NDArray[Any]], primes: tuple[int, ...]) -> Tally:
    """`rows` has the cells' counts modulo each prime. The counts stay residues until they are read."""
    order = np.argsort(values)
    ascending = values[order]
    last = np.flatnonzero(np.append(ascending[1:] != ascending[:-1], True))
    at_most = [
        np.cumsum(row[order], dtype=np.uint64)[last] % np.uint64(prime)
        for row, prime in zip(rows, primes, strict=True)
    ]
    return Tally(ascending[last].tolist(), Residues(at_most, primes))
