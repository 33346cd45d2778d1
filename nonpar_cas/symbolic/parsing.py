"""Typed arithmetic as a number or a formula. The text is parsed here, and never evaluated as Python."""

import re
from typing import NoReturn

from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Exact, as_rational, tidy
from nonpar_cas.symbolic.sizes import Formula, Value, is_symbolic

MAX_CHARACTERS = 500
MAX_DEPTH = 40
MAX_DEGREE = 100
MAX_BITS = 400_000

_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z][A-Za-z0-9_]*|\*\*|\S", re.ASCII)
_NOT_SYMBOLS = ("nan", "inf", "infinity", "true", "false", "none")


def parse_formula(text: str, name: str = "the formula") -> Value:
    """Numbers and names joined by + − * / ^ and brackets; 2n means 2*n.

    >>> parse_formula("10^6 / 4"), parse_formula("2n + 1")
    (250000, 2*n + 1)
    """
    if len(text) > MAX_CHARACTERS:
        if re.search(r"[^-+./\deE]", text):
            raise InputError(f"{name} has {len(text):,} characters; a formula may have {MAX_CHARACTERS}")
        return as_rational(text, name)
    return _Parser(text, name).whole()


class _Parser:
    """Recursive descent, with one method for each level of precedence."""

    def __init__(self, text: str, name: str) -> None:
        self._text, self._name = text, name
        self._tokens: list[str] = ["", *reversed(_TOKEN.findall(text.replace("−", "-")))]
        self._depth = 0

    def whole(self) -> Value:
        value = self._sum()
        if self._tokens[-1]:
            self._fail(f"{self._tokens[-1]!r} is out of place")
        return value if is_symbolic(value) else tidy(value)

    def _take(self, *choices: str) -> str:
        return self._tokens.pop() if self._tokens[-1] in choices else ""

    def _sum(self) -> Value:
        value = self._product()
        while sign := self._take("+", "-"):
            value = value + self._product() if sign == "+" else value - self._product()
        return value

    def _product(self) -> Value:
        value = self._signed()
        while True:
            juxtaposed = not is_symbolic(value) and (
                self._tokens[-1][:1].isalpha() or self._tokens[-1] == "("
            )
            if juxtaposed or self._take("*"):
                value = self._bounded(value * self._signed())
            elif self._take("/"):
                value = self._bounded(value * self._raised(self._signed(), -1))
            else:
                return value

    def _signed(self) -> Value:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            self._fail(f"it is nested more than {MAX_DEPTH} deep")
        if sign := self._take("+", "-"):
            value = self._signed() * (1 if sign == "+" else -1)
        else:
            value = self._atom()
            if self._take("^", "**"):
                value = self._raised(value, self._signed())
        self._depth -= 1
        return value

    def _atom(self) -> Value:
        if self._take("("):
            value = self._sum()
            if not self._take(")"):
                self._fail("a bracket is not closed")
            return value
        token = self._tokens[-1]
        if not token:
            self._fail("it ends too soon")
        if not (token.isascii() and token.lstrip(".")[:1].isalnum()) or token.lower() in _NOT_SYMBOLS:
            self._fail(f"{token!r} is not a finite number or a name")
        self._tokens.pop()
        if not token[0].isalpha():
            return self._bounded(Exact(as_rational(token, self._name)))
        from sympy import Symbol

        return Symbol(token)

    def _raised(self, base: Value, exponent: Value) -> Value:
        if is_symbolic(exponent) or exponent.denominator != 1:
            self._fail("an exponent must be a whole number")
        if exponent < 0 and (base.expand() if is_symbolic(base) and _degree(base) < 10 else base) == 0:
            self._fail("it divides by zero")
        self._bounded(base, abs(int(exponent)))
        return base ** int(exponent)

    def _bounded(self, value: Value, power: int = 1) -> Value:
        if is_symbolic(value) and _degree(value) * power > MAX_DEGREE:
            self._fail(f"its degree is over {MAX_DEGREE}")
        numbers = [x for x in value.atoms() if x.is_Rational] if is_symbolic(value) else [value]
        if any(max(abs(x.numerator), x.denominator).bit_length() * power > MAX_BITS for x in numbers):
            self._fail(f"a number in it has over {MAX_BITS:,} bits")
        return value

    def _fail(self, reason: str) -> NoReturn:
        raise InputError(
            f"{self._name}, {shown(self._text)}, is not a number or arithmetic in names: {reason}"
        )


def _degree(formula: Formula) -> int:
    """A bound on the degree of the numerator and of the denominator."""
    if formula.is_Atom:
        return int(formula.is_Symbol)
    if formula.is_Pow:
        return abs(int(formula.exp)) * _degree(formula.base)
    degrees = list(map(_degree, formula.args))
    return sum(degrees) if formula.is_Mul else max(degrees)
