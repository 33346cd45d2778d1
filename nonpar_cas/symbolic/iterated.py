"""The sums and products in generating functions. They are SymPy's, and know their values at q = 1.

There a product of equal factors is a power, a sum of a polynomial is Faulhaber's, and a sum over two binomials is
the Chu–Vandermonde identity (Riordan, Combinatorial Identities, 1968, section 1.4).
"""

from collections.abc import Iterator
from itertools import product
from typing import Any

import sympy

from nonpar_cas.symbolic.analytic import Analytic, WritesPython
from nonpar_cas.symbolic.faulhaber import rank_power_sums
from nonpar_cas.symbolic.fields import Finish, Lift, evaluated, factored, falling, summed
from nonpar_cas.symbolic.moment_conversions import raw_from_factorial
from nonpar_cas.symbolic.q_functions import multiplied_out
from nonpar_cas.symbolic.sizes import Formula, Value


class _Iterated(Analytic, WritesPython):
    limits: tuple[Formula, ...]
    function: Formula

    def _terms(self) -> Iterator[Formula] | None:
        """One by one, if the limits are whole numbers."""
        if not all(low.is_Integer and high.is_Integer for _, low, high in self.limits):
            return None
        indices = [index for index, _, _ in self.limits]
        choices = product(*(map(sympy.Integer, range(low, high + 1)) for _, low, high in self.limits))
        return (self.function.xreplace(dict(zip(indices, choice, strict=True))) for choice in choices)

    def _folded(self, printer: Any, operator: str, start: int) -> str:
        """In Python, without the names `sum` and `prod`, which `lambdify` may give to NumPy's."""
        reduce = printer._module_format("functools.reduce")
        limits = (map(printer._print, limit) for limit in self.limits)
        loops = " ".join(f"for {i} in range(int({low}), int({high}) + 1)" for i, low, high in limits)
        return f"{reduce}(lambda a, b: a {operator} b, ({printer._print(self.function)} {loops}), {start})"


class Product(_Iterated, sympy.Product):  # type: ignore[misc]
    """∏ f(i) for i = 1, …, n."""

    def __new__(cls, function: Formula, *limits: Formula, **options: Any) -> Any:
        ((index, low, high),) = limits
        if not function.has(index):
            return function ** (high - low + 1)
        return super().__new__(cls, function, *limits, **options)

    def doit(self, **hints: Any) -> Formula:
        factors = self._terms()
        return self if factors is None else sympy.Mul(*factors).doit(**hints)

    def _eval_derivative(self, x: Formula) -> Formula:
        if any(limit.has(x) for limit in self.limits):
            return None
        return self * Sum(self.function.diff(x) / self.function, *self.limits)

    def _pythoncode(self, printer: Any) -> str:
        return self._folded(printer, "*", 1)


class Sum(_Iterated, sympy.Sum):  # type: ignore[misc]
    """Σ f(i) for i = 1, …, n, or van de Wiel's sum of products of two q-binomials."""

    def __new__(cls, function: Formula, *limits: Formula, **options: Any) -> Any:
        index, low, high = limits[0]
        closed = (
            _faulhaber(function, index, high) if low == 1 else _vandermonde(function, index, high, limits[1:])
        )
        return super().__new__(cls, function, *limits, **options) if closed is None else closed

    def doit(self, **hints: Any) -> Formula:
        terms = self._terms()
        return self if terms is None else sympy.Add(*map(multiplied_out, terms))

    def _eval_rewrite_as_Product(self, *arguments: Formula, **hints: Any) -> None:
        """It stays a sum, of rewritten terms."""

    def _pythoncode(self, printer: Any) -> str:
        return self._folded(printer, "+", 0)


def _faulhaber(term: Formula, i: Formula, n: Formula) -> Formula | None:
    if not term.is_polynomial(i):
        return None
    coefficients = sympy.Poly(term, i).all_coeffs()[::-1]

    def total(lift: Lift, finish: Finish) -> Value:
        sums = rank_power_sums(lift(n), len(coefficients) - 1)
        return finish(summed(lift(c) * s for c, s in zip(coefficients, sums, strict=True)))

    return sympy.sympify(evaluated([n, *coefficients], total))


def _vandermonde(term: Formula, i: Formula, m: Formula, outer: tuple[Formula, ...]) -> Formula | None:
    """Σ C(h, i)·C(h, m − j − i)·p(i, j) for i = 0, …, m, where j is 0, or is also summed from 0 to 1."""
    j = outer[0][0] if outer else sympy.S.Zero
    halves = [b.args[0] for b in term.atoms(sympy.binomial) if b.args[1] == i]
    if not halves:
        return None
    h = halves[0]
    weight = term.xreplace({sympy.binomial(h, i): sympy.S.One, sympy.binomial(h, m - j - i): sympy.S.One})
    size = sympy.expand(2 * h + len(outer))
    if not weight.is_polynomial(i) or size == 0:
        return None
    if outer:  # C(2h, m − j) is this share of C(2h + 1, m).
        shares = enumerate([1 - m / size, m / size])
        mean = sum(share * hypergeometric_mean(weight.subs(j, k), i, h, m - k) for k, share in shares)
    else:
        mean = hypergeometric_mean(weight, i, h, m)
    return sympy.binomial(size, m) * factored(mean)


def hypergeometric_mean(polynomial: Formula, i: Formula, half: Formula, m: Formula) -> Formula:
    """The mean of a polynomial in i under the weights C(half, i)·C(half, m − i).

    That of i(i − 1)…(i − s + 1) is (half)ₛ·(m)ₛ/(2·half)ₛ, in falling factorials.
    """
    h, coefficients = sympy.Dummy("h"), sympy.Poly(polynomial, i).all_coeffs()[::-1]

    def mean(lift: Lift, finish: Finish) -> Value:
        # The factors that are 0 at a small whole number cancel before one is put in.
        ratios = (
            sympy.cancel(falling(h, s) / falling(2 * h, s)).subs(h, half) for s in range(len(coefficients))
        )
        moments = raw_from_factorial([lift(ratio) * falling(lift(m), s) for s, ratio in enumerate(ratios)])
        return finish(summed(lift(c) * moment for c, moment in zip(coefficients, moments, strict=True)))

    return sympy.sympify(evaluated([half, m, *coefficients], mean))
