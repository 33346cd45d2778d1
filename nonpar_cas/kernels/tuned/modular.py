"""Arithmetic modulo word-sized moduli, and the way back by the Chinese remainder theorem."""

import math
from collections.abc import Sequence
from functools import lru_cache
from operator import mul
from typing import Any

import gmpy2
import numpy as np

from nonpar_cas.kernels.tuned.compiler import Words, compiled

MODULUS_BITS = 62


@lru_cache(maxsize=64)
def moduli(bits: int, width: int = MODULUS_BITS) -> tuple[int, ...]:
    """The largest primes below 2^width, as many as make their product exceed 2^bits."""
    primes: list[int] = []
    prime, product = gmpy2.mpz(2) ** width, gmpy2.mpz(1)
    while product.bit_length() <= bits:
        prime = gmpy2.prev_prime(prime)
        primes.append(int(prime))
        product *= prime
    return tuple(primes)


@lru_cache(maxsize=16)
def _basis(primes: tuple[int, ...]) -> tuple[Any, list[Any]]:
    product = math.prod(primes, start=gmpy2.mpz(1))
    return product, [product // p * gmpy2.invert(product // p, p) for p in primes]


def rebuild(residues: Sequence[int], primes: tuple[int, ...]) -> int:
    """The least non-negative integer with these residues."""
    product, basis = _basis(primes)
    return int(sum(map(mul, basis, residues)) % product)


class Residues(Sequence[int]):
    """Integers kept as one row of residues for each modulus, and rebuilt only when they are read."""

    def __init__(self, rows: Sequence[Words], primes: tuple[int, ...]) -> None:
        self._rows = rows
        self._primes = primes

    def __len__(self) -> int:
        return len(self._rows[0])

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            columns = np.stack([row[index] for row in self._rows], axis=1)
            return [rebuild(column.tolist(), self._primes) for column in columns]
        return rebuild([int(row[index]) for row in self._rows], self._primes)


@compiled
def add(a: np.uint64, b: np.uint64, modulus: np.uint64) -> np.uint64:
    """a + b, reduced. If the sum is below the modulus, subtracting wraps round to a larger word."""
    return min(a + b, a + b - modulus)


@compiled
def subtract(a: np.uint64, b: np.uint64, modulus: np.uint64) -> np.uint64:
    """a − b, reduced."""
    return min(a - b, a - b + modulus)


@compiled
def add_into(target: Words, source: Words, modulus: np.uint64) -> None:
    """Add the source to the start of the target."""
    for k in range(len(source)):
        target[k] = add(target[k], source[k], modulus)


@compiled
def accumulate(row: Words, modulus: np.uint64) -> None:
    """Replace the row by its running sums."""
    total = np.uint64(0)
    for k in range(len(row)):
        total = add(total, row[k], modulus)
        row[k] = total
