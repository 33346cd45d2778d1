"""Σ aᵢ·b_π(i) over a random permutation π: its moments, from the power sums of the two sets of scores."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from math import exp, factorial, prod, sqrt
from operator import mul

from nonpar_cas.exact import Rational, tidy
from nonpar_cas.kernels import totals
from nonpar_cas.lazy import lazy
from nonpar_cas.symbolic.form import Element, Form, Lift
from nonpar_cas.symbolic.scores import Scores
from nonpar_cas.symbolic.sizes import Value
from nonpar_cas.work import Cost, require

_HIGHEST_BY_PARTITIONS = 24


@dataclass(frozen=True, eq=False)
class Matching(Form):
    """A statistic of two sets of scores that are matched at random."""

    a: Scores
    b: Scores

    @property
    def parameters(self) -> tuple[Value, ...]:
        return (*self.a.parameters, *self.b.parameters)

    @lazy
    def total(self) -> int:
        return totals.factorial(self.a.count)


class PermutationSum(Matching):
    """Σ aᵢ·b_π(i). A subclass adds the counting and the step."""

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
        require(
            Cost(partitions * (2e-3 if self.is_symbolic else 5e-5), 1000 * partitions),
            "ask for a lower order",
        )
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
                moments[r] += sum(of_a(p) * of_b(p) * _set_partitions(p) for p in patterns) / arrangements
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
        return monomial_sum(tuple(rest)) * power_sums[last] - sum(
            monomial_sum(p) * k for p, k in meetings.items()
        )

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
