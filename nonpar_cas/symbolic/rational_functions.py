"""Rational functions of a form's symbols, computed and factored by FLINT and handed back to SymPy."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress
from operator import sub
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly_ctx

from nonpar_cas.symbolic.sizes import Formula, Value
from nonpar_cas.work import Cost, require

_SECONDS_PER_PRODUCT, _BYTES_PER_PRODUCT = 2e-6, 20  # of two terms, in FLINT
_SECONDS_PER_TERM, _BYTES_PER_TERM = 2e-4, 3000  # to factor it and hand it to SymPy
_ADVICE = "ask for a lower order, or use fewer symbols"


class RationalFunction:
    """A quotient of two polynomials, in lowest terms. Rational numbers mix with it."""

    __slots__ = ("denominator", "numerator")

    def __init__(self, numerator: Any, denominator: Any) -> None:
        if not denominator.is_one():
            common = numerator.gcd(denominator) * denominator.leading_coefficient()
            numerator, denominator = numerator / common, denominator / common
        self.numerator, self.denominator = numerator, denominator

    def _terms_of(self, other: Any) -> tuple[Any, Any]:
        if isinstance(other, RationalFunction):
            return other.numerator, other.denominator
        return _fmpq(other), self.numerator.context().constant(1)

    def __add__(self, other: Any) -> "RationalFunction":
        numerator, denominator = self._terms_of(other)
        if denominator == self.denominator:
            return RationalFunction(self.numerator + numerator, denominator)
        common = self.denominator.gcd(denominator)
        mine, theirs = self.denominator / common, denominator / common
        return RationalFunction(self.numerator * theirs + numerator * mine, mine * denominator)

    def __mul__(self, other: Any) -> "RationalFunction":
        numerator, denominator = self._terms_of(other)
        if isinstance(other, RationalFunction):
            _admit(len(self.numerator) * len(numerator))
        return RationalFunction(self.numerator * numerator, self.denominator * denominator)

    def __truediv__(self, other: Any) -> "RationalFunction":
        numerator, denominator = self._terms_of(other)
        return RationalFunction(self.numerator * denominator, self.denominator * numerator)

    def __pow__(self, exponent: int) -> "RationalFunction":
        power = math.prod([self] * abs(exponent), start=self * 0 + 1)
        return power if exponent >= 0 else self**0 / power

    def __neg__(self) -> "RationalFunction":
        return self * -1

    def __sub__(self, other: Any) -> "RationalFunction":
        return self.__add__(-other)

    def __rsub__(self, other: Any) -> "RationalFunction":
        return (-self).__add__(other)

    def __eq__(self, other: object) -> bool:
        return bool((self - other).numerator.is_zero())

    __radd__ = __add__
    __rmul__ = __mul__
    __hash__ = None  # type: ignore[assignment]


def _admit(products: int) -> None:
    """A formula's length is not known beforehand, so one that grows past all use is stopped on the way."""
    if products > 10**6:
        require(Cost(_SECONDS_PER_PRODUCT * products, _BYTES_PER_PRODUCT * products), _ADVICE)


def _fmpq(x: Any) -> Any:
    return x if type(x) is int else fmpq(int(x.numerator), int(x.denominator))


class OutsideFieldError(Exception):
    """Its argument is a formula that is not arithmetic in the variables of the field."""


class Field:
    """The rational functions of some formulas. Whatever is not arithmetic in them, such as √n, is a variable.

    So is a formula that is given as an `UnevaluatedExpr`. If it is no polynomial, such as 1/a + 1/b, results are
    arranged by its powers.
    """

    def __init__(self, formulas: Iterable[Value]) -> None:
        given: list[Formula] = [formula for formula in formulas if isinstance(formula, sympy.Expr)]
        atoms = {atom for formula in given for atom in _atoms(formula)}
        self._atoms = sorted(atoms, key=sympy.default_sort_key)
        self._leading = [
            sympy.UnevaluatedExpr(atom) in given and not atom.is_polynomial() for atom in self._atoms
        ]
        self._ring = fmpq_mpoly_ctx.get(("x", max(1, len(atoms))), "lex")
        self._variables = dict(zip(self._atoms, self._ring.gens(), strict=False))

    def lift(self, value: Value) -> RationalFunction:
        """A number, or arithmetic on the formulas, as a member of the field."""
        one = self._ring.constant(1)
        if not isinstance(value, sympy.Basic) or value.is_Rational:
            return RationalFunction(one * _fmpq(value), one)
        if value in self._variables:
            return RationalFunction(self._variables[value], one)
        if not (value.is_Add or value.is_Mul or (value.is_Pow and value.exp.is_Integer)):
            if isinstance(value, sympy.UnevaluatedExpr):
                return self.lift(value.args[0])
            raise OutsideFieldError(value)
        if value.is_Pow:
            return self.lift(value.base) ** int(value.exp)
        first, *rest = map(self.lift, value.args)
        return sum(rest, first) if value.is_Add else math.prod(rest, start=first)

    def degree(self, element: RationalFunction, x: Formula) -> int:
        """That of the numerator less that of the denominator."""
        k = self._atoms.index(x)
        return int(max(0, element.numerator.degrees()[k]) - element.denominator.degrees()[k])

    def coefficients(self, formula: Formula, x: Formula) -> list[RationalFunction] | None:
        """Those of 1, x, x², …, or None if the formula is no polynomial in x."""
        if any(atom != x and x in atom.free_symbols for atom in self._atoms):
            return None
        element, k = self.lift(formula), self._atoms.index(x)
        if element.denominator.degrees()[k] > 0:
            return None
        parts: list[dict[tuple[int, ...], Any]] = [{} for _ in range(self.degree(element, x) + 1)]
        for powers, c in element.numerator.terms():
            parts[powers[k]][*powers[:k], 0, *powers[k + 1 :]] = c
        return [RationalFunction(self._ring.from_dict(part), element.denominator) for part in parts]

    def factored(self, element: Any) -> Formula:
        """The element as a product of irreducible polynomials with integer coefficients."""
        element = self.lift(0) + element
        terms = len(element.numerator)
        require(Cost(_SECONDS_PER_TERM * terms, _BYTES_PER_TERM * terms), _ADVICE)
        if not any(self._leading) or any(compress(element.denominator.degrees(), self._leading)):
            return self._product(element)
        coefficients: defaultdict[Formula, dict[tuple[int, ...], Any]] = defaultdict(dict)
        for powers, c in element.numerator.terms():
            others = tuple(0 if leading else k for k, leading in zip(powers, self._leading, strict=True))
            coefficients[self._monomial(map(sub, powers, others))][others] = c
        return sympy.Add(
            *(
                self._product(
                    RationalFunction(self._ring.from_dict(coefficient), element.denominator), monomial
                )
                for monomial, coefficient in coefficients.items()
            )
        )

    def _product(self, element: RationalFunction, product: Formula = sympy.S.One) -> Formula:
        (above, tops), (below, bottoms) = element.numerator.factor(), element.denominator.factor()
        constant = _rational(above / below)
        for factor, k in [*tops, *((factor, -k) for factor, k in bottoms)]:
            sign = _natural_sign(factor)
            constant *= sign ** abs(int(k))
            product *= self._expression(sign * factor) ** int(k)
        return _times(constant, product)

    def _expression(self, polynomial: Any) -> Formula:
        return sympy.Add(*(_times(_rational(c), self._monomial(powers)) for powers, c in polynomial.terms()))

    def _monomial(self, powers: Iterable[int]) -> Formula:
        return sympy.Mul(*(atom ** int(k) for atom, k in zip(self._atoms, powers, strict=False) if k))


def _times(number: Formula, formula: Formula) -> Formula:
    """SymPy would multiply a number into a lone sum."""
    return (
        sympy.Mul(number, formula, evaluate=False)
        if formula.is_Add and abs(number) != 1
        else number * formula
    )


def _natural_sign(factor: Any) -> int:
    """s + t − m reads better than m − s − t."""
    signs = [1 if c > 0 else -1 for powers, c in factor.terms() if any(powers)]
    return -1 if factor.total_degree() == 1 and sum(signs) < 0 else 1


def _rational(x: Any) -> Formula:
    return sympy.Rational(int(x.numerator), int(x.denominator))


def _atoms(formula: Formula) -> Iterator[Formula]:
    if formula.is_Add or formula.is_Mul:
        for argument in formula.args:
            yield from _atoms(argument)
    elif formula.is_Pow and formula.exp.is_Integer:
        yield from _atoms(formula.base)
    elif isinstance(formula, sympy.UnevaluatedExpr):
        yield formula.args[0]
    elif not formula.is_Rational:
        yield formula
