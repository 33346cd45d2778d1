"""Products of (1 − qᵃ)/(1 − qᵇ): q-binomials, q-multinomials, the q-factorial and ∏ (1 + qⁱ)."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from nonpar_cas.forms.form import Element, Lift
from nonpar_cas.forms.lattice import Lattice
from nonpar_cas.forms.lattice_form import LatticeForm
from nonpar_cas.forms.scores import ranks
from nonpar_cas.forms.signed_sums import SignedSum
from nonpar_cas.kernels import q_factorial, q_products, totals
from nonpar_cas.kernels.q_products import FactorRange
from nonpar_cas.lazy import lazy
from nonpar_cas.symbolic.faulhaber import bernoulli, polynomial_power_sums
from nonpar_cas.symbolic.moment_conversions import raw_from_cumulants
from nonpar_cas.symbolic.sizes import Formula, Size, Value, is_symbolic
from nonpar_cas.work import Plan

_MOST_RANKS_WORTH_LISTING = 50_000


class Product(LatticeForm):
    """A product of runs of factors (1 − qᵃ)/(1 − qᵇ)."""

    symmetric = True

    @property
    @abstractmethod
    def runs(self) -> Sequence[FactorRange]:
        """The factors, in an order in which every partial product is a polynomial."""

    @lazy
    def step(self) -> Value:
        return 1

    def lay_grid(self) -> Lattice:
        return Lattice(0, 1, sum(run.degree for run in self.runs))

    def expansion(self, length: int, from_top: bool) -> Plan[Sequence[int]]:
        return q_products.product(self.runs, length, self.bits_up_to(length))

    def bits_up_to(self, length: int) -> int:
        """An upper bound on the length of the first running sums."""
        return self.bits

    def cumulants(self, order: int, lift: Lift) -> list[Element]:
        """At q = eᵗ the logarithm of the product is a sum, and κᵣ = (Bᵣ/r)·Σ (aʳ − bʳ)."""
        differences = [lift(0)] * (order + 1)
        for top, top_step, bottom, bottom_step, length in ([lift(x) for x in run] for run in self.runs):
            tops = polynomial_power_sums([top - top_step, top_step], length, order)
            bottoms = polynomial_power_sums([bottom - bottom_step, bottom_step], length, order)
            differences = [d + a - b for d, a, b in zip(differences, tops, bottoms, strict=True)]
        return [lift(0)] + [differences[r] * (bernoulli(r) / r) for r in range(1, order + 1)]

    def moments(self, order: int, lift: Lift) -> list[Element]:
        return raw_from_cumulants(self.cumulants(order, lift))


@dataclass(frozen=True, eq=False)
class QMultinomial(Product):
    """[Σ sizes; sizes]_q, which counts the arrangements of the groups by their inversions."""

    sizes: tuple[Size, ...]

    @property
    def parameters(self) -> tuple[Value, ...]:
        return self.sizes

    @lazy
    def _binomials(self) -> list[tuple[Size, Size]]:
        """The (n, k) of its q-binomial factors. The largest group goes first, as it alone costs nothing."""
        sizes = self.sizes if is_symbolic(*self.sizes) else sorted(self.sizes, reverse=True)
        return list(zip(accumulate(sizes), sizes, strict=True))[1:]

    @property
    def runs(self) -> Sequence[FactorRange]:
        return [FactorRange(n - k + 1, 1, 1, 1, k) for n, k in self._binomials]

    @lazy
    def total(self) -> int:
        return math.prod(totals.binomial(n, k) for n, k in self._binomials)

    @property
    def bits(self) -> int:
        return max(1, sum(totals.binomial_bits(n, k) for n, k in self._binomials))

    def bits_up_to(self, length: int) -> int:
        # A q-binomial counts some of the partitions, and one more colour covers the running sum.
        return min(self.bits, q_products.partition_bits(length, len(self.sizes)))

    def closed_form(self, q: Formula) -> Formula:
        from sympy import Mul, binomial

        from nonpar_cas.symbolic.q_functions import QBinomial

        pairs = [(self.sizes[0] + self.sizes[1], self.sizes[0])] if len(self.sizes) == 2 else self._binomials
        return Mul(*(QBinomial(n, k, q) / binomial(n, k) for n, k in pairs))


def q_binomial(n: Size, k: Size) -> QMultinomial:
    """The Gaussian binomial coefficient [n, k]_q."""
    return QMultinomial((k, n - k))


@dataclass(frozen=True, eq=False)
class DistinctPartsProduct(Product):
    """∏ (1 + qⁱ) = ∏ (1 − q²ⁱ)/(1 − qⁱ), which counts the subsets of 1, …, n by their sums."""

    n: Size

    @property
    def parameters(self) -> tuple[Value, ...]:
        return (self.n,)

    @property
    def runs(self) -> Sequence[FactorRange]:
        return [FactorRange(2, 2, 1, 1, self.n)]

    @lazy
    def total(self) -> int:
        return totals.power(2, self.n)

    @property
    def bits(self) -> int:
        return int(self.n) + 1

    def bits_up_to(self, length: int) -> int:
        return min(self.bits, q_products.partition_bits(length, 2))

    def shortcuts(self, positions: list[int]) -> list[Plan[list[int]]]:
        return SignedSum(ranks(self.n)).shortcuts(positions) if self.n <= _MOST_RANKS_WORTH_LISTING else []

    def closed_form(self, q: Formula) -> Formula:
        from sympy import Integer

        from nonpar_cas.symbolic.q_functions import DistinctParts

        return DistinctParts(self.n, q) / Integer(2) ** self.n


@dataclass(frozen=True, eq=False)
class QFactorialProduct(Product):
    """[n]_q! = ∏ (1 − qⁱ)/(1 − q), which counts permutations by their inversions."""

    n: Size

    @property
    def parameters(self) -> tuple[Value, ...]:
        return (self.n,)

    @property
    def runs(self) -> Sequence[FactorRange]:
        return [FactorRange(1, 1, 1, 0, self.n)]

    @lazy
    def total(self) -> int:
        return totals.factorial(self.n)

    @property
    def bits(self) -> int:
        return totals.factorial_bits(self.n)

    def shortcuts(self, positions: list[int]) -> list[Plan[list[int]]]:
        k, degree = positions[0], self.grid.degree
        tail = q_factorial.tail(self.n, min(k, degree - 1 - k))
        return [Plan(tail.cost, lambda: [tail.compute() if 2 * k < degree else self.total - tail.compute()])]

    def closed_form(self, q: Formula) -> Formula:
        from sympy import factorial

        from nonpar_cas.symbolic.q_functions import QFactorial

        return QFactorial(self.n, q) / factorial(self.n)
