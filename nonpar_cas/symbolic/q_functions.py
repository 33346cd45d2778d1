"""q-analogues as SymPy functions, which know their values and derivatives at q = 1."""

from collections.abc import Callable
from typing import Any

import sympy

from nonpar_cas.forms.form import Form
from nonpar_cas.forms.moments import moment
from nonpar_cas.forms.q_products import DistinctPartsProduct, QFactorialProduct, q_binomial
from nonpar_cas.symbolic.sizes import Formula, Size


class _QPolynomial(sympy.Function):  # type: ignore[misc]
    """A polynomial in q with sizes as its first arguments. One more argument after q is an order of derivative."""

    arity: int
    """The number of sizes."""
    latex: str
    mathematica: str
    """Templates that take the sizes and q."""

    @staticmethod
    def form(*sizes: Size) -> Form:
        """The generating function that it is."""
        raise NotImplementedError

    @staticmethod
    def at_one(*sizes: Formula) -> Formula:
        """Its value at q = 1."""
        raise NotImplementedError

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
        form = cls.form(*(int(size) if size.is_Integer else size for size in sizes))
        return cls.at_one(*sizes) * (moment(form, order, "factorial") if order else 1)

    @classmethod
    def _expanded(cls, sizes: tuple[Formula, ...], q: Formula, order: int) -> Formula:
        x = sympy.Dummy("x")
        polynomial = sympy.expand_mul(cls.form(*map(int, sizes)).pgf(x) * cls.at_one(*sizes))
        return (polynomial.diff(x, order) if order else polynomial).xreplace({x: q})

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
    form = staticmethod(q_binomial)
    at_one = staticmethod(sympy.binomial)
    latex = r"\left[{{{} \atop {}}}\right]_{{{}}}"
    mathematica = "QBinomial[{}, {}, {}]"


class QFactorial(_QPolynomial):
    """[n]_q! = ∏ (1 − qⁱ)/(1 − q) for i ≤ n; `QFactorial(n, q, r)` is its rth derivative in q."""

    arity, nargs = 1, (2, 3)
    form = staticmethod(QFactorialProduct)
    at_one = staticmethod(sympy.factorial)
    latex = r"\left[{}\right]_{{{}}}!"
    mathematica = "QFactorial[{}, {}]"


class DistinctParts(_QPolynomial):
    """(−q; q)ₙ = ∏ (1 + qⁱ) for i ≤ n; `DistinctParts(n, q, r)` is its rth derivative in q."""

    arity, nargs = 1, (2, 3)
    latex = r"\left(-{1}; {1}\right)_{{{0}}}"
    mathematica = "QPochhammer[-({1}), {1}, {0}]"
    form = staticmethod(DistinctPartsProduct)

    @staticmethod
    def at_one(*sizes: Formula) -> Formula:
        return 2 ** sizes[0]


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
