"""Binomial coefficients at any arguments, and long sums of them."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import gmpy2

from nonpar_cas.kernels.binary_splitting import weighted_sum, weighted_sum_cost
from nonpar_cas.work import Cost

Ratio: TypeAlias = Callable[[int], tuple[int, int]]
"""For an index, the next term over this one: a numerator and a denominator."""


def binomial(n: int, k: int) -> Any:
    """C(n, k), which is 0 unless 0 ≤ k ≤ n."""
    return gmpy2.comb(n, min(k, n - k)) if 0 <= k <= n else gmpy2.mpz(0)


def product_seconds(bits: float) -> float:
    """The time of one product of integers of this length."""
    words = bits / 64
    return 1e-7 + min(1e-9 * words**1.7, 2e-8 * words * math.log2(words + 2))


def binomial_cost(bits: float, count: float = 1) -> Cost:
    """The cost of so many coefficients of this length, all kept."""
    return Cost(count * (1e-6 + 1e-9 * bits + 2 * product_seconds(bits)), (count + 10) * (bits / 4 + 100))


def series_sum(first: Any, ratio: Ratio, indices: range, bits: int) -> int:
    """The sum of whole terms of up to so many bits, one for each index, from the first and their ratios.

    >>> series_sum(1, lambda k: (10 - k, k + 1), range(11), 10)
    1024
    """
    if len(indices) < 2:
        return int(first) * len(indices)
    ups, downs = zip(*map(ratio, indices), strict=True)
    return weighted_sum(first, ups, downs, [1] * len(indices), bits)


def series_cost(bits: float, terms: int) -> Cost:
    """The cost of a sum of so many products of two coefficients, each product of up to this length."""
    return binomial_cost(bits, 2) + weighted_sum_cost(2 * terms, bits) + Cost(0, 200 * terms)


def hypergeometric_tail(size: int, rest: int, chosen: int, least: int) -> int:
    """Σ C(size, j)·C(rest, chosen − j) over j ≥ least."""
    indices = range(max(least, 0, chosen - rest), min(size, chosen) + 1)
    if not indices:
        return 0
    return series_sum(
        binomial(size, indices.start) * binomial(rest, chosen - indices.start),
        lambda j: ((size - j) * (chosen - j), (j + 1) * (rest - chosen + j + 1)),
        indices,
        size + rest,
    )
