"""The cumulants of many blocks' sums of products, from one formula in a block's power sums."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import gmpy2

from nonpar_cas.forms.form import Element, FrequencyTable, Lift
from nonpar_cas.forms.moments import as_mpq
from nonpar_cas.forms.permutation_sums import PermutationSum
from nonpar_cas.forms.scores import Scores
from nonpar_cas.symbolic.moment_conversions import shifted
from nonpar_cas.symbolic.sizes import Value, no_closed_form


@dataclass(frozen=True, eq=False)
class _Summed(Scores):
    """Scores of which only the power sums are known."""

    sums: Sequence[Element]

    @property
    def count(self) -> int:
        return int(self.sums[0])

    @property
    def parameters(self) -> tuple[Value, ...]:
        return ()

    def power_sums(self, order: int, lift: Lift) -> list[Element]:
        return list(map(lift, self.sums[: order + 1]))


class _Uncounted(PermutationSum):
    def tabulate(self) -> FrequencyTable:
        raise no_closed_form("scores that are known only by their power sums")


def pooled_cumulants(weights: Scores, blocks: Sequence[tuple[Scores, int]], order: int) -> list[Any]:
    """Up to an order of 2 or more. About a block's mean, each has a term for each partition with no part 1."""
    from sympy import QQ, ring

    polynomials, *unknown = ring([f"p{r}" for r in range(2, order + 1)], QQ)

    def lift(x: Any) -> Element:
        return x if hasattr(x, "ring") else polynomials(QQ(int(x.numerator), int(x.denominator)))

    k, weight = weights.power_sums(1, as_mpq)
    formulas = _Uncounted(weights, _Summed([k, 0, *unknown])).cumulants(order, lift)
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
