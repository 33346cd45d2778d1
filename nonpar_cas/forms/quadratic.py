"""Sums of squares between groups and between treatments, scaled by the variance of the scores."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate

from nonpar_cas.exact import Rational, as_mpq, ratio
from nonpar_cas.forms.binomial import Binomial
from nonpar_cas.forms.block_sums import Blocked, varying_blocks
from nonpar_cas.forms.form import Form
from nonpar_cas.forms.q_products import q_binomial
from nonpar_cas.forms.reducible import Reducible, Tallied, constant, whole_levels
from nonpar_cas.forms.scores import ListedScores, PolynomialScores, Scores
from nonpar_cas.forms.subset_sums import SubsetSum
from nonpar_cas.forms.transforms import Affine, StandardSquare
from nonpar_cas.kernels import blocks, k_sample, permanent, totals
from nonpar_cas.kernels.multiset import Multiset, multinomial
from nonpar_cas.lazy import lazy
from nonpar_cas.symbolic.fields import Element, Lift, summed
from nonpar_cas.symbolic.moment_conversions import central_from_raw, raw_from_cumulants
from nonpar_cas.symbolic.sizes import Size, Value
from nonpar_cas.work import Cost

_QUICK_SECONDS = 0.1
"""Counting everything in less than this leaves nothing for a tail to gain."""


@dataclass(frozen=True, eq=False)
class BetweenGroups(Reducible):
    """N − 1 times the share of the scores' sum of squares that lies between groups, none of them empty."""

    scores: Scores
    sizes: Sequence[Size]

    @property
    def parameters(self) -> tuple[Value, ...]:
        return (*self.scores.parameters, *self.sizes)

    @lazy
    def total(self) -> int:
        return math.prod(map(totals.binomial, accumulate(self.sizes), self.sizes))

    def simplify(self) -> Form:
        if len(self.sizes) < 2 or not _central_moments(self.scores, 2, as_mpq)[2]:
            return constant(0)
        if len(self.sizes) == 2:
            return StandardSquare(_whole_sum(self.scores, self.sizes[0]))
        scores = whole_levels(self.scores)[0][0].reduced
        squares = _SquaredSums(scores, self.sizes)
        scale = (scores.size - 1) / _sum_of_squares(scores)
        return Affine(squares, scale / math.lcm(*self.sizes), -scale * ratio(scores.total**2, scores.size))

    def moments(self, order: int, lift: Lift) -> list[Element]:
        """The variance is that of the trace of a product of two centred matrices, one of them permuted."""
        if order > 2 or self.scores.count in range(4):
            return super().moments(order, lift)
        *_, second, _, fourth = _central_moments(self.scores, 4, lift)
        if second == 0:
            return [lift(1)] + [lift(0)] * order
        n, df = lift(self.scores.count), lift(len(self.sizes) - 1)
        leverages = summed(lift(1) / lift(size) for size in self.sizes) - (df * 2 + 1) / n
        of_groups = n * (n + 1) * leverages - (n - 1) * df * (df + 2)
        of_scores = (n + 1) * fourth / second**2 - 3 * (n - 1)
        variance = 2 * df * (n - 1 - df) + of_groups * of_scores * (n - 1) / (n * (n - 2) * (n - 3))
        return raw_from_cumulants([lift(0), df, variance / (n + 1)])[: order + 1]


@dataclass(frozen=True, eq=False)
class _SquaredSums(Reducible):
    """lcm(n)·Σ Rⱼ²/nⱼ. Tails are counted one by one until they have cost as much as all the counts would."""

    scores: Multiset
    sizes: Sequence[int]

    @lazy
    def total(self) -> int:
        return int(multinomial(self.sizes))

    @lazy
    def _cost(self) -> Cost:
        return k_sample.squared_sums(self.scores, self.sizes).cost

    def simplify(self) -> Form:
        return Tallied(k_sample.squared_sums(self.scores, self.sizes).run())

    @lazy
    def _tails(self) -> dict[int, int]:
        return {}

    def count_at_most(self, x: Rational) -> int:
        bound = math.floor(x)
        if bound in self._tails:
            return self._tails[bound]
        if "_simpler" not in vars(self) and self._cost.seconds > _QUICK_SECONDS:
            whole, tail = self._cost, k_sample.tail(self.scores, self.sizes, bound)
            charged = tail.cost.seconds * (2 + len(self._tails))
            if (not tail.cost.allowed, charged) < (not whole.allowed, whole.seconds):
                return self._tails.setdefault(bound, tail.run())
        return super().count_at_most(bound)

    def count_below(self, x: Rational) -> int:
        return self.count_at_most(math.ceil(x) - 1)


def _whole_sum(scores: Scores, m: int) -> Form:
    """A form with whole values that is linear in the sum of m of the scores."""
    if isinstance(scores, PolynomialScores) and len(scores.coefficients) == 2:
        return q_binomial(scores.count, m)
    listed = scores.listed()
    return SubsetSum(ListedScores(listed.values, listed.repeats), m)


@dataclass(frozen=True, eq=False)
class BetweenTreatments(Blocked):
    """k − 1 times the sum of squares between the k treatments' totals, over that within the blocks."""

    def simplify(self) -> Form:
        kinds, _ = whole_levels(*(scores for scores, _ in self.blocks))
        varying, _ = varying_blocks([(b, count) for b, (_, count) in zip(kinds, self.blocks, strict=True)])
        k, number = self.treatments, varying.total()
        if number < 2:
            return constant(number * (k - 1))
        if k == 2 and len(varying) == 1:
            return StandardSquare(Binomial(number, ratio(1, 2)))
        squares = (
            _of_two(*varying.elements()) if number == 2 else Tallied(blocks.squared_totals(varying).run())
        )
        scale = (k - 1) / sum(_sum_of_squares(block) * count for block, count in varying.items())
        total = sum(block.total * count for block, count in varying.items())
        return Affine(squares, scale, -scale * ratio(total**2, k))

    def moments(self, order: int, lift: Lift) -> list[Element]:
        """The products of two blocks are uncorrelated, and each has the variance of a sum of products."""
        if order > 2:
            return super().moments(order, lift)
        within = [(_central_moments(scores, 2, lift)[2], lift(count)) for scores, count in self.blocks]
        total = summed(squares * count for squares, count in within)
        if total == 0:
            return [lift(1)] + [lift(0)] * order
        df = lift(self.treatments) - 1
        variance = 2 * df * (lift(1) - summed(squares**2 * count for squares, count in within) / total**2)
        return raw_from_cumulants([lift(0), df, variance])[: order + 1]


def _of_two(a: Multiset, b: Multiset) -> Form:
    """Σ (aᵢ + bᵢ)² varies only by twice the sum of products."""
    products = Tallied(permanent.product_sums(a.reduced, b.reduced).run())
    squares = sum(value * value * repeat for block in (a, b) for value, repeat in block)
    return Affine(products, 2 * a.spacing * b.spacing, squares)


def _sum_of_squares(scores: Multiset) -> Fraction:
    """About their mean."""
    return sum(value * value * repeat for value, repeat in scores) - ratio(scores.total**2, scores.size)


def _central_moments(scores: Scores, order: int, lift: Lift) -> list[Element]:
    sums = scores.power_sums(order, lift)
    return central_from_raw([total / sums[0] for total in sums])
