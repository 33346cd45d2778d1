"""Two sets of scores, matched at random: the sum of their products, and of their distances.

The first is the statistic of Hoeffding, "A combinatorial central limit theorem" (Ann. Math. Statist. 22, 1951).
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from math import exp, factorial, prod, sqrt
from operator import mul, sub

from nonpar_cas.exact import Rational, as_mpq, tidy
from nonpar_cas.forms.form import Form
from nonpar_cas.forms.lattice import spacing
from nonpar_cas.forms.reducible import Reducible, Tallied, constant, count_levels, whole_levels
from nonpar_cas.forms.scores import ListedScores, Scores, ranks
from nonpar_cas.forms.subset_sums import SubsetSum
from nonpar_cas.forms.transforms import Affine
from nonpar_cas.kernels import footrule, permanent, totals
from nonpar_cas.kernels.multiset import Multiset
from nonpar_cas.lazy import lazy
from nonpar_cas.symbolic.fields import Element, Lift, summed
from nonpar_cas.symbolic.moment_conversions import raw_from_cumulants
from nonpar_cas.symbolic.sizes import Size, Value
from nonpar_cas.work import Cost, require

_HIGHEST_BY_PARTITIONS = 24
_SYMBOLIC_SECONDS, _NUMERIC_SECONDS, _BYTES = 2e-3, 5e-5, 1000  # for each partition of the order


@dataclass(frozen=True, eq=False)
class _Matching(Reducible):
    """A statistic of two sets of scores that are matched at random."""

    a: Scores
    b: Scores

    @property
    def parameters(self) -> tuple[Value, ...]:
        return (*self.a.parameters, *self.b.parameters)

    @lazy
    def total(self) -> int:
        return totals.factorial(self.a.count)


class HoeffdingSum(_Matching):
    """Σ aᵢ·b_π(i): the permanent of the matrix of q^(aᵢ·bⱼ)."""

    @lazy
    def step(self) -> Value:
        """Swapping two places changes the sum by a difference of the a times a difference of the b."""
        return common_spacing([self.a]) * common_spacing([self.b])

    def simplify(self) -> Form:
        few, many = sorted((self.a, self.b), key=count_levels)
        if count_levels(few) <= 2:
            return _of_two_levels(few, many)
        (a, b), unit = whole_levels(self.a, self.b)
        if min(len(a), len(b)) == 1:
            return constant(unit**2 * product_offset(a, b))
        reduced = Tallied(permanent.product_sums(a.reduced, b.reduced).run())
        return Affine(reduced, unit**2 * a.spacing * b.spacing, unit**2 * product_offset(a, b))

    @lazy
    def origin(self) -> Rational:
        a, b = self.a.listed(), self.b.listed()
        return tidy(sum(map(mul, a.levels.listed(), b.levels.listed())) * a.unit * b.unit)

    def moments(self, order: int, lift: Lift) -> list[Element]:
        """The factors of the rth power fall on ℓ distinct places in a pattern λ, a partition of r.

        Each pattern gives M_λ(a)·M_λ(b)/(n)_ℓ, where M_λ sums ∏ s^λᵢ over ordered choices of distinct scores.
        """
        if order > _HIGHEST_BY_PARTITIONS and not self.is_symbolic and self.a.count < order:
            return super().moments(order, lift)
        partitions = exp(min(600, 2.565 * sqrt(order))) / (9 * sqrt(order + 1))
        seconds = _SYMBOLIC_SECONDS if self.is_symbolic else _NUMERIC_SECONDS
        require(Cost(seconds * partitions, _BYTES * partitions), "ask for a lower order")
        sums = self.a.power_sums(order, lift)
        of_a, of_b = _monomial_sums(sums), _monomial_sums(self.b.power_sums(order, lift))
        moments = [lift(1)] + [lift(0)] * order
        arrangements = lift(1)
        for places in range(1, order + 1):
            if sums[0] - (places - 1) == 0:
                break
            arrangements = arrangements * (sums[0] - (places - 1))
            for r in range(places, order + 1):
                patterns = _partitions(r, places, r)
                moments[r] += summed(of_a(p) * of_b(p) * _set_partitions(p) for p in patterns) / arrangements
        return moments


def _monomial_sums(power_sums: list[Element]) -> Callable[[tuple[int, ...]], Element]:
    @cache
    def monomial_sum(pattern: tuple[int, ...]) -> Element:
        """The last score runs free, and the cases in which it meets another are taken off."""
        *rest, last = pattern
        if not rest:
            return power_sums[last]
        merged = (sorted([*rest[:i], rest[i] + last, *rest[i + 1 :]], reverse=True) for i in range(len(rest)))
        meetings = Counter(map(tuple, merged))
        free = monomial_sum(tuple(rest)) * power_sums[last]
        return free - summed(monomial_sum(p) * k for p, k in meetings.items())

    return monomial_sum


def _partitions(total: int, parts: int, largest: int) -> Iterator[tuple[int, ...]]:
    if parts == 0:
        yield ()
        return
    for first in range(-(-total // parts), min(largest, total - parts + 1) + 1):
        for rest in _partitions(total - first, parts - 1, first):
            yield (first, *rest)


def _set_partitions(pattern: tuple[int, ...]) -> int:
    """The number of ways to split a set into blocks of these sizes."""
    return factorial(sum(pattern)) // prod(map(factorial, [*pattern, *Counter(pattern).values()]))


def _of_two_levels(few: Scores, many: Scores) -> Form:
    """The higher level picks a subset of the other scores."""
    (levels,), unit = whole_levels(few)
    if not levels:
        return constant(0)
    low, high = levels.values[0] * unit, levels.values[-1] * unit
    shift = low * tidy(many.power_sums(1, as_mpq)[1])
    return Affine(SubsetSum(many, levels.repeats[-1]), high - low, shift) if high > low else constant(shift)


def common_spacing(collections: Sequence[Scores]) -> Value:
    """The greatest common divisor of the differences within the collections."""
    gaps: set[tuple[Value, Size]] = set()
    for scores in collections:
        if isinstance(scores, ListedScores):  # A million of them are not made into fractions.
            values = scores.levels.values
            gaps.add((math.gcd(*map(sub, values[1:], values)) * scores.unit, 1))
        else:
            gaps.add((spacing(scores.representatives(), differences=True), 1))
    return spacing(list(gaps), differences=False)


def product_offset(a: Multiset, b: Multiset) -> int:
    """What every sum of products loses when both sets of scores are counted from their least."""
    return a.values[0] * b.total + b.values[0] * a.total - a.size * a.values[0] * b.values[0]


class DistanceSum(_Matching):
    """Σ |aᵢ − b_π(i)|."""

    def simplify(self) -> Form:
        (a, b), unit = whole_levels(self.a, self.b)
        if not a:
            return constant(0)
        excess = Tallied(footrule.distance_sums(a, b).run())
        return Affine(excess, 2 * unit, unit * sum(map(abs, map(sub, a.listed(), b.listed()))))


class Footrule(DistanceSum):
    """Σ |i − π(i)|, whose mean and variance need no counting."""

    def __init__(self, n: Size) -> None:
        super().__init__(ranks(n), ranks(n))

    @lazy
    def step(self) -> Value:
        return 2

    @lazy
    def origin(self) -> Rational:
        return 0

    def moments(self, order: int, lift: Lift) -> list[Element]:
        if order > 2 or self.a.count in (0, 1):
            return super().moments(order, lift)
        n = lift(self.a.count)
        return raw_from_cumulants([lift(0), (n * n - 1) / 3, (n + 1) * (2 * n * n + 7) / 45])[: order + 1]


ProductSum, RankDistanceSum = HoeffdingSum, Footrule
