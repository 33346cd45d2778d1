"""Moments of every order of the sums of squares in Kruskal and Wallis's statistic and in Friedman's.

Both come from the power sums of the scores about their mean, and need no counting. docs/moments.md has the proofs.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import product
from math import comb, prod

from nonpar_cas.symbolic.fields import Element, falling, summed
from nonpar_cas.symbolic.moment_conversions import cumulants_from_raw, raw_from_cumulants
from nonpar_cas.symbolic.partitions import Partition, as_partition, monomial_sums, partitions, set_partitions
from nonpar_cas.symbolic.umbral import Monomial, Umbral


def between_groups(sums: Sequence[Element], reciprocals: Sequence[Element], order: int) -> list[Element]:
    """The moments of Σ Sⱼ²/nⱼ, where Sⱼ sums a group of nⱼ scores.

    It takes the scores' power sums up to 2·order, and Σ 1/nⱼᵉ for e = 0, …, order − 1.

    Were the scores drawn independently with the moments u₁, u₂, …, the groups' cumulants would add. A monomial
    u_λ in the result stands for scores at distinct places, whose true mean is M_λ/(N)_ℓ.
    """
    size, zero, monomial_sum = sums[0], sums[0] * 0, monomial_sums(sums)
    over_groups = {1: size} | {-e: total for e, total in enumerate(reciprocals)}
    cumulants: list[Element] = [
        Umbral((as_partition(powers), over_groups[powers.count(0) - r] * c) for powers, c in kappa.terms)
        for r, kappa in enumerate(_cumulants_of_a_square(order))
    ]

    @cache
    def mean(pattern: Monomial) -> Element:
        ways = falling(size, len(pattern))
        return zero if ways == 0 else monomial_sum(pattern) / ways if pattern else ways

    return [Umbral.of(moment).valued(mean, zero) for moment in raw_from_cumulants(cumulants)]


@lru_cache(maxsize=16)
def _cumulants_of_a_square(order: int) -> list[Umbral]:
    """Those of S², where S sums n = u₀ independent scores with the moments u₁, u₂, …"""
    n = Umbral([((0,), 1)])
    moments = [
        summed(
            falling(n, places) * Umbral((p, set_partitions(p)) for p in partitions(2 * r, places))
            for places in range(1, 2 * r + 1)
        )
        for r in range(1, order + 1)
    ]
    return list(map(Umbral.of, cumulants_from_raw([Umbral.of(1), *moments])))


def between_treatments(k: Element, pooled: Callable[[Umbral], Element], order: int) -> list[Element]:
    """The moments of Σ Tⱼ², where Tⱼ sums the centred scores of one of k treatments over the blocks.

    `pooled` sums a polynomial in a block's power sums u₂, u₃, … over the blocks.

    The joint cumulants of the Tⱼ are sums over the blocks. They are symmetric, so a partition names each.
    """
    one = k * 0 + 1
    monomial_sum = monomial_sums(
        [Umbral.of(k), Umbral.of(0), *(Umbral([((r,), one)]) for r in range(2, 2 * order + 1))]
    )

    @cache
    def block_moment(powers: Partition) -> Element:
        return monomial_sum(powers) / Umbral.of(falling(k, len(powers)))

    @cache
    def block_cumulant(powers: Partition) -> Element:
        lower = (block_cumulant(a) * block_moment(b) * -ways for a, b, ways in _splits(powers))
        return sum(lower, block_moment(powers))

    @cache
    def cumulant(powers: Partition) -> Element:
        return pooled(Umbral.of(block_cumulant(powers)))

    @cache
    def moment(powers: Partition) -> Element:
        return sum((cumulant(a) * moment(b) * ways for a, b, ways in _splits(powers)), cumulant(powers))

    return [one] + [
        summed(
            moment(tuple(2 * part for part in pattern)) * falling(k, places) * set_partitions(pattern)
            for places in range(1, r + 1)
            if falling(k, places) != 0
            for pattern in partitions(r, places)
        )
        for r in range(1, order + 1)
    ]


def _splits(powers: Partition) -> Iterator[tuple[Partition, Partition, int]]:
    """The ways to split a product of powers in two, with its first factor in the first part.

    A moment is its cumulant plus, for each way, the cumulant of the first part times the moment of the second.
    A part of one factor has mean 0, and is left out.
    """
    others = (powers[0] - 1, *powers[1:])
    ways: Counter[tuple[Partition, Partition]] = Counter()
    for taken in product(*(range(power + 1) for power in others)):
        if 0 < sum(taken) < sum(others) - 1:
            first = as_partition([taken[0] + 1, *taken[1:]])
            second = as_partition([power - t for power, t in zip(others, taken, strict=True)])
            ways[first, second] += prod(map(comb, others, taken))
    return ((first, second, count) for (first, second), count in ways.items())
