"""Scores that are permuted within each of many blocks, and Page's sum of their products with weights."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import gmpy2

from nonpar_cas.exact import Rational, as_mpq, tidy
from nonpar_cas.forms.form import CumulantForm, Form
from nonpar_cas.forms.permutation_sums import HoeffdingSum, common_spacing, product_offset
from nonpar_cas.forms.reducible import Reducible, Tallied, constant, whole_levels
from nonpar_cas.forms.scores import Scores
from nonpar_cas.forms.tied_ranks import PowerSumScores
from nonpar_cas.forms.transforms import Affine
from nonpar_cas.kernels import blocks, totals
from nonpar_cas.kernels.multiset import Multiset
from nonpar_cas.lazy import lazy
from nonpar_cas.symbolic.fields import Element, Lift, summed
from nonpar_cas.symbolic.moment_conversions import shifted
from nonpar_cas.symbolic.sizes import Formula, Size, Value

Blocks: TypeAlias = Sequence[tuple[Scores, Size]]
"""Sets of scores of one length, each with the number of blocks that have it."""

_MANY_KINDS = 100
_HIGHEST_POOLED = 12


@dataclass(frozen=True, eq=False)
class Blocked(Reducible):
    """A statistic of scores that are permuted within each block independently."""

    blocks: Blocks

    @property
    def parameters(self) -> tuple[Value, ...]:
        return tuple(value for scores, count in self.blocks for value in (*scores.parameters, count))

    @property
    def treatments(self) -> Size:
        """The length of a block."""
        return self.blocks[0][0].count

    @lazy
    def total(self) -> int:
        return totals.power(totals.factorial(self.treatments), sum(count for _, count in self.blocks))


@dataclass(frozen=True, eq=False)
class BlockProductSum(Blocked, CumulantForm):
    """The sum over the blocks of their sums of products with the same weights."""

    weights: Scores

    @lazy
    def _terms(self) -> list[tuple[HoeffdingSum, Size]]:
        return [(HoeffdingSum(self.weights, scores), count) for scores, count in self.blocks]

    @lazy
    def step(self) -> Value:
        return common_spacing([self.weights]) * common_spacing([scores for scores, _ in self.blocks])

    @lazy
    def origin(self) -> Rational:
        return tidy(sum(term.origin * count for term, count in self._terms))

    def simplify(self) -> Form:
        if self.treatments < 1 or not any(count for _, count in self.blocks):
            return constant(0)
        (weights, *kinds), unit = whole_levels(self.weights, *(scores for scores, _ in self.blocks))
        counted = [(block, count) for block, (_, count) in zip(kinds, self.blocks, strict=True)]
        shift = unit**2 * sum(count * product_offset(weights, block) for block, count in counted)
        varying, common = varying_blocks(counted)
        if not varying or len(weights) == 1:
            return constant(shift)
        reduced = Tallied(blocks.product_sums(weights.reduced, varying).run())
        return Affine(reduced, unit**2 * weights.spacing * common, shift)

    def cumulants(self, order: int, lift: Lift) -> list[Element]:
        if len(self.blocks) > _MANY_KINDS and order <= _HIGHEST_POOLED and not self.is_symbolic:
            return list(map(lift, _pooled_cumulants(self.weights, self.blocks, max(2, order))[: order + 1]))
        each = [[lift(count) * kappa for kappa in term.cumulants(order, lift)] for term, count in self._terms]
        return list(map(summed, zip(*each, strict=True)))

    def closed_form(self, q: Formula) -> Formula:
        return math.prod(term.pgf(q) ** count for term, count in self._terms)


def varying_blocks(counted: Sequence[tuple[Multiset, int]]) -> tuple[Counter[Multiset], int]:
    """The blocks that are not all tied, in steps from their least scores; and the step that they share."""
    varying = [(block, count) for block, count in counted if len(block) > 1 and count]
    common = math.gcd(*(block.spacing for block, _ in varying))
    merged: Counter[Multiset] = Counter()
    for block, count in varying:
        merged[Multiset(tuple((v - block.values[0]) // common for v in block.values), block.repeats)] += count
    return merged, common


def _pooled_cumulants(weights: Scores, blocks: Sequence[tuple[Scores, int]], order: int) -> list[Any]:
    """The cumulants of many kinds of block to an order ≥ 2, from one formula in a block's central power sums."""
    from sympy import QQ, ring

    polynomials, *unknown = ring([f"p{r}" for r in range(2, order + 1)], QQ)

    def lift(x: Any) -> Any:
        return x if hasattr(x, "ring") else polynomials(QQ(int(x.numerator), int(x.denominator)))

    k, weight = weights.count, weights.power_sums(1, as_mpq)[1]
    formulas: list[Any] = HoeffdingSum(weights, PowerSumScores(k, (0, *unknown))).cumulants(order, lift)
    totals = {monomial: as_mpq(0) for formula in formulas for monomial in formula}
    mean = as_mpq(0)
    for scores, count in blocks:
        moments = [total / k for total in scores.power_sums(order, as_mpq)]
        central = [k * moment for moment in shifted(moments, -moments[1])[2:]]
        mean += count * weight * moments[1]
        for monomial in totals:
            totals[monomial] += count * math.prod(p**e for p, e in zip(central, monomial, strict=True) if e)
    terms = (
        [gmpy2.mpq(str(c)) * totals[monomial] for monomial, c in formula.items()] for formula in formulas[2:]
    )
    return [0, mean, *map(sum, terms)]
