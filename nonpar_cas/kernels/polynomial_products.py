"""Products of polynomials with positive coefficients, each given as {exponent: coefficient}.

Products of high powers of short polynomials, whose coefficients are not negative and begin above 0.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from operator import mul
from typing import Any, NamedTuple, TypeAlias

import gmpy2

from nonpar_cas.kernels.costs import capped
from nonpar_cas.kernels.plain.packed import times
from nonpar_cas.work import Cost, Plan, cheapest, checkpoint, progress

Terms: TypeAlias = Mapping[int, int]


def product(factors: Sequence[Terms]) -> Plan[Terms]:
    """The product: by multiplying packed integers if it is dense, else term by term."""
    lowest = [min(terms) for terms in factors]
    stride = math.gcd(*(e - low for terms, low in zip(factors, lowest, strict=True) for e in terms)) or 1
    bits = sum(sum(terms.values()).bit_length() for terms in factors)
    length, held, work = 1, 1.0, 0.0
    for terms, low in zip(factors, lowest, strict=True):
        length += (max(terms) - low) // stride
        work += held * len(terms)
        held = min(held * len(terms), capped(length))
    packed = capped(length) * bits
    return cheapest(
        Plan(
            Cost(
                1e-6 * capped(length) + 4e-9 * packed * len(factors).bit_length(),
                2 * packed + 200 * capped(length),
            ),
            lambda: _dense(factors, sum(lowest), stride),
        ),
        Plan(Cost(work * (2e-7 + 5e-12 * bits**1.5), held * (300 + bits / 2)), lambda: _sparse(factors)),
    )


def _dense(factors: Sequence[Terms], lowest: int, stride: int) -> Terms:
    rows = [[terms.get(e, 0) for e in range(min(terms), max(terms) + 1, stride)] for terms in factors]
    while len(rows) > 1:
        paired = [times(a, b) for a, b in zip(rows[::2], rows[1::2], strict=False)]
        rows = paired + rows[2 * len(paired) :]
    return {lowest + stride * k: count for k, count in enumerate(rows[0])}


def _sparse(factors: Sequence[Terms]) -> Terms:
    result: Terms = {0: 1}
    for terms in factors:
        grown: dict[int, int] = defaultdict(int)
        for exponent, count in result.items():
            for added, ways in terms.items():
                grown[exponent + added] += count * ways
        result = grown
    return result


Powers: TypeAlias = Sequence[tuple[list[int], int]]
"""The coefficients of each polynomial, and its exponent."""


class Shape(NamedTuple):
    """What is known of a factor before its coefficients are."""

    degree: int
    bits: float
    """The logarithm to base 2 of the sum of the coefficients."""
    exponent: int


def methods(shapes: Sequence[Shape]) -> list[tuple[Cost, Callable[[Powers], list[Any]]]]:
    """The ways to the coefficients of the product, with their costs."""
    length = capped(1 + sum(shape.degree * shape.exponent for shape in shapes))
    bits = 1 + sum(shape.bits * shape.exponent for shape in shapes)
    order, words = capped(sum(shape.degree for shape in shapes)), 1 + sum(shape.bits for shape in shapes) / 64
    packed = length * bits
    packing = 5e-7 * length + 3e-10 * packed * math.log2(packed + 2) * len(shapes).bit_length() ** 0.5
    recurring = length * (2e-6 + order * (2.5e-7 + 1.5e-11 * bits * words))
    return [
        (Cost(packing, packed + 100 * length), by_packing),
        (Cost(recurring, packed / 3 + 100 * length), by_recurrence),
    ]


def by_packing(powers: Powers) -> list[Any]:
    """Multiply the polynomials as integers: best for many factors with low exponents.

    >>> list(map(int, by_packing([([1, 1], 2), ([1, 0, 3], 1)])))
    [1, 2, 4, 6, 3]
    """
    width = math.prod(gmpy2.mpz(sum(row)) ** exponent for row, exponent in powers).bit_length()
    factors = [gmpy2.pack(row, width) ** exponent for row, exponent in powers]
    while len(factors) > 1:
        checkpoint()
        factors = [*factors[2:], factors[0] * factors[1]]
    return list(gmpy2.unpack(factors[0], width))


def by_recurrence(powers: Powers) -> list[Any]:
    """P = ∏ fᵉ satisfies F·q·P′ = G·P, where F = ∏ f and G = F·Σ e·q·f′/f (J. C. P. Miller)."""
    f, g = [1], [0]
    for row, exponent in powers:
        derivative = [exponent * j * c for j, c in enumerate(row)]
        g = [a + b for a, b in zip(times(g, row), times(f, derivative), strict=True)]
        f = times(f, row)
    degree = sum((len(row) - 1) * exponent for row, exponent in powers)
    product = [math.prod(gmpy2.mpz(row[0]) ** exponent for row, exponent in powers)]
    weights = [g[j] + j * f[j] for j in range(1, len(f))]
    with progress("counting", degree) as advance:
        for n in range(1, degree + 1):
            checkpoint()
            weights = [weight - c for weight, c in zip(weights, f[1:], strict=True)]
            product.append(gmpy2.divexact(sum(map(mul, weights, reversed(product))), n * f[0]))
            advance(1)
    return product
