"""q-analogues as SymPy functions, which know their values and derivatives at q = 1."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import sympy

from nonpar_cas.kernels import q_products
from nonpar_cas.kernels.q_products import FactorRange
from nonpar_cas.symbolic.faulhaber import product_cumulants
from nonpar_cas.symbolic.fields import Finish, Lift, evaluated
from nonpar_cas.symbolic.moment_conversions import factorial_from_raw, raw_from_cumulants
from nonpar_cas.symbolic.sizes import Formula, Value, polynomial_in


class _QPolynomial(sympy.Function):  # type: ignore[misc]
    """A polynomial in q with sizes as its first arguments. One more argument after q is an order of derivative."""

    arity: int
    """The number of sizes."""
    factors: Callable[..., FactorRange]
    at_one: Callable[..., Formula]
    """From the sizes: its factors (1 − qᵃ)/(1 − qᵇ), and its value at q = 1."""
    latex: str
    mathematica: str
    """Templates that take the sizes and q."""

    @classmethod
    def _split(cls, arguments: tuple[Formula, ...]) -> tuple[tuple[Formula, ...], Formula, int]:
        return arguments[: cls.arity], arguments[cls.arity], int(sum(arguments[cls.arity + 1 :]))

    @classmethod
    def eval(cls, *arguments: Formula) -> Formula:
        sizes, q, order = cls._split(arguments)
        if all(size.is_Integer for size in sizes):
            if any(size < 0 for size in sizes) or cls.at_one(*sizes) == 0:
                return sympy.S.Zero
            if q.is_number and q != 1:
                return cls._expanded(sizes, q, order)
        if q != 1:
            return None

        def factorial_moment(lift: Lift, finish: Finish) -> Value:
            cumulants = product_cumulants([cls.factors(*sizes)], order, lift)
            return finish(factorial_from_raw(raw_from_cumulants(cumulants)))

        return cls.at_one(*sizes) * (evaluated(sizes, factorial_moment) if order else 1)

    @classmethod
    def _expanded(cls, sizes: tuple[Formula, ...], q: Formula, order: int) -> Formula:
        x, factors = sympy.Dummy("x"), cls.factors(*map(int, sizes))
        sums = q_products.product([factors], factors.degree + 1, int(cls.at_one(*sizes)).bit_length()).run()
        expanded = polynomial_in(x, {k: b - a for k, (a, b) in enumerate(pairwise([0, *sums]))})
        return (expanded.diff(x, order) if order else expanded).xreplace({x: q})

    def doit(self, **hints: Any) -> Formula:
        arguments = tuple(argument.doit(**hints) for argument in self.args)
        sizes, q, order = self._split(arguments)
        rebuilt = self.func(*arguments)
        whole = isinstance(rebuilt, _QPolynomial) and all(size.is_Integer for size in sizes)
        return self._expanded(sizes, q, order) if whole else rebuilt

    def fdiff(self, argindex: int = 1) -> Formula:
        sizes, q, order = self._split(self.args)
        if argindex != self.arity + 1:
            raise sympy.core.function.ArgumentIndexError(self, argindex)
        return self.func(*sizes, q, order + 1)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        sizes, q, order = self._split(self.args)
        text = self.latex.format(*map(printer._print, (*sizes, q)))
        text = f"{{{text}}}^{{({order})}}" if order else text
        return rf"\left({text}\right)^{{{exp}}}" if exp else text

    def in_mathematica(self, write: Callable[[Formula], str]) -> str:
        """The function in Mathematica, given the printer of its arguments."""
        sizes, q, order = self._split(self.args)
        if order:
            raise NotImplementedError
        return self.mathematica.format(*map(write, (*sizes, q)))


class QBinomial(_QPolynomial):
    """The Gaussian binomial coefficient [n, k]_q; `QBinomial(n, k, q, r)` is its rth derivative in q.

    >>> n, k, q = sympy.symbols("n k q")
    >>> QBinomial(4, 2, q).doit()
    q**4 + q**3 + 2*q**2 + q + 1
    >>> QBinomial(n, k, q).diff(q).subs(q, 1)
    -k*(k - n)*binomial(n, k)/2
    """

    arity, nargs = 2, (3, 4)
    factors = staticmethod(lambda n, k: FactorRange(n - k + 1, 1, 1, 1, k))
    at_one = staticmethod(sympy.binomial)
    latex = r"\left[{{{} \atop {}}}\right]_{{{}}}"
    mathematica = "QBinomial[{}, {}, {}]"


class QFactorial(_QPolynomial):
    """[n]_q! = ∏ (1 − qⁱ)/(1 − q) for i ≤ n; `QFactorial(n, q, r)` is its rth derivative in q."""

    arity, nargs = 1, (2, 3)
    factors = staticmethod(lambda n: FactorRange(1, 1, 1, 0, n))
    at_one = staticmethod(sympy.factorial)
    latex = r"\left[{}\right]_{{{}}}!"
    mathematica = "QFactorial[{}, {}]"


class DistinctParts(_QPolynomial):
    """(−q; q)ₙ = ∏ (1 + qⁱ) for i ≤ n; `DistinctParts(n, q, r)` is its rth derivative in q."""

    arity, nargs = 1, (2, 3)
    latex = r"\left(-{1}; {1}\right)_{{{0}}}"
    mathematica = "QPochhammer[-({1}), {1}, {0}]"
    factors = staticmethod(lambda n: FactorRange(2, 2, 1, 1, n))
    at_one = staticmethod(lambda n: 2**n)


class Coefficient(sympy.Function):  # type: ignore[misc]
    """`Coefficient(f, z, m)` is the coefficient of zᵐ in the polynomial f."""

    nargs = 3

    @property
    def free_symbols(self) -> set[Formula]:
        polynomial, z, m = self.args
        return set((polynomial.free_symbols - {z}) | m.free_symbols)

    def doit(self, **hints: Any) -> Formula:
        polynomial, z, m = (argument.doit(**hints) for argument in self.args)
        if m.is_Integer and not polynomial.has(sympy.Product) and polynomial.is_polynomial(z):
            return polynomial.expand().coeff(z, m)
        return self.func(polynomial, z, m)

    def _eval_derivative(self, symbol: Formula) -> Formula:
        polynomial, z, m = self.args
        return None if symbol == z or m.has(symbol) else self.func(polynomial.diff(symbol), z, m)

    def in_mathematica(self, write: Callable[[Formula], str]) -> str:
        """The function in Mathematica, given the printer of its arguments."""
        return f"Coefficient[{', '.join(map(write, self.args))}]"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        polynomial, z, m = self.args
        text = rf"\left[{printer._print(z**m)}\right] {printer._print(polynomial)}"
        return rf"\left({text}\right)^{{{exp}}}" if exp else rf"\left({text}\right)"
