"""Products of (1 − qᵃ)/(1 − qᵇ), and sums of such products.

Every partial product must be a polynomial. It is then a palindrome, and half of it is enough.
"""

from collections.abc import Callable, Iterable, Sequence
from math import isqrt
from typing import NamedTuple

from nonpar_cas.kernels.costs import capped, modular_cost, packed_cost
from nonpar_cas.kernels.plain import q_products as plain
from nonpar_cas.kernels.routes import choose
from nonpar_cas.work import Cost, Plan


class FactorRange(NamedTuple):
    """The factors with a = top + i·top_step and b = bottom + i·bottom_step, for 0 ≤ i < length."""

    top: int
    top_step: int
    bottom: int
    bottom_step: int
    length: int

    @property
    def degree(self) -> int:
        """Σ (a − b)."""
        pairs = self.length * (self.length - 1) // 2
        return self.length * (self.top - self.bottom) + pairs * (self.top_step - self.bottom_step)

    def below(self, limit: int) -> "FactorRange":
        """Without the last factors, if those are 1 modulo q^limit."""
        if self.bottom_step <= 0 or self.top < self.bottom or self.top_step < self.bottom_step:
            return self
        return self._replace(length=min(self.length, max(0, -((self.bottom - limit) // self.bottom_step))))

    def steps(self) -> list[tuple[int, int]]:
        """Each (a, b)."""
        return [
            (self.top + i * self.top_step, self.bottom + i * self.bottom_step) for i in range(self.length)
        ]


def partition_bits(length: int, colours: int) -> int:
    """A bound in bits on the first coefficients of ∏ 1/(1 − qⁱ)^colours: they are below exp(π·√(2·colours·k/3))."""
    return 4 * (isqrt(colours * length) + 1)


def product(runs: Sequence[FactorRange], length: int, bits: int) -> Plan[Sequence[int]]:
    """The first running sums of the coefficients of a product. All are below 2^bits."""
    runs = [run.below(length) for run in runs]
    touched, degree = 0, 0
    for run in runs:
        touched += run.length * min(length, (2 * degree + run.degree) // 4 + 1)
        degree += run.degree

    def terms() -> list[plain.Term]:
        return [plain.Term([step for run in runs for step in run.steps()])]

    doublings = (
        1 if all(run.top == 2 * run.bottom and run.top_step == 2 * run.bottom_step for run in runs) else None
    )
    return sum_of_products(terms, sum(run.length for run in runs), touched, length, bits, doublings)


def sum_of_products(
    terms: Callable[[], Iterable[plain.Term]],
    factors: int,
    touched: int,
    length: int,
    bits: int,
    doublings: int | None = None,
) -> Plan[Sequence[int]]:
    """The first running sums of the coefficients of a sum of products. All are below 2^bits.

    Each shift is below the length. The factors update `touched` coefficients in all.
    Each takes so many doublings on the plain route, if that is known.
    """

    def tuned() -> Sequence[int]:
        from nonpar_cas.kernels.tuned import q_products

        return q_products.running_sums(list(terms()), length, bits)

    size, doublings = capped(length), doublings or 2 + (length // max(factors, 1)).bit_length()
    return choose(
        "ratios",
        Plan(
            plain_cost(factors, touched, length, bits, doublings),
            lambda: plain.running_sums(terms(), length, bits),
        ),
        Plan(modular_cost(0, capped(touched) + 300 * factors, 2 * size, size, bits), tuned),
    )


def plain_cost(factors: int, touched: int, length: int, bits: int, doublings: int) -> Cost:
    """The cost of the plain route, which takes so many shifts for each factor."""
    size = capped(length)
    return packed_cost(2 * factors * doublings + size / 2, 1.5 * capped(touched) * doublings, 2 * size, bits)
