"""Products of polynomials with positive coefficients, each given as {exponent: coefficient}."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from nonpar_cas.kernels.costs import capped
from nonpar_cas.kernels.plain.packed import times
from nonpar_cas.work import Cost, Plan, cheapest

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
