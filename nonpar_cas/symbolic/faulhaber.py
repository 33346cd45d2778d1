"""Bernoulli numbers, and Faulhaber's sums of powers for a number of terms that may be a symbol."""

from functools import lru_cache
from math import comb
from typing import Any

import gmpy2


@lru_cache(maxsize=4096)
def bernoulli(r: int) -> Any:
    """Bᵣ, with B₁ = +1/2."""
    if r > 1 and r % 2:
        return gmpy2.mpq(0)
    return 1 - sum((comb(r, j) * bernoulli(j) / (r - j + 1) for j in range(r)), gmpy2.mpq(0))


def rank_power_sums(count: Any, order: int) -> list[Any]:
    """Σ iʳ over 1 ≤ i ≤ count, for r = 0, …, order."""
    powers = [count]
    for _ in range(order):
        powers.append(powers[-1] * count)
    return [
        sum(powers[r - j] * (comb(r + 1, j) * b / (r + 1)) for j in range(r + 1) if (b := bernoulli(j)))
        for r in range(order + 1)
    ]


def polynomial_power_sums(coefficients: list[Any], count: Any, order: int) -> list[Any]:
    """Σ a(i)ʳ over 1 ≤ i ≤ count, for r = 0, …, order, where a(i) = Σ coefficients[j]·iʲ."""
    of_ranks = rank_power_sums(count, order * (len(coefficients) - 1))
    power, sums = [coefficients[0] * 0 + 1], [count]
    for _ in range(order):
        power = _times(power, coefficients)
        sums.append(sum(c * s for c, s in zip(power, of_ranks, strict=False)))
    return sums


def _times(first: list[Any], second: list[Any]) -> list[Any]:
    product = [0] * (len(first) + len(second) - 1)
    for i, a in enumerate(first):
        for j, b in enumerate(second):
            product[i + j] += a * b
    return product
