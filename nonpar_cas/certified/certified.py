"""The questions that can be answered with proof at sizes that cannot be counted."""

import math
from dataclasses import dataclass, replace
from typing import Any

from nonpar_cas.certified.enclosure import Enclosure
from nonpar_cas.certified.proving import Tail, enclose
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Rational, as_rational, as_real
from nonpar_cas.forms.form import Form


@dataclass(frozen=True, eq=False, repr=False)
class Certified:
    """A distribution whose probabilities are given between proved bounds, and whose quantiles are exact."""

    _form: Form
    digits: int = 12
    _name: str = "Distribution"
    fewest: int | None = None
    """If given, a probability may have as few digits as this, when the limits admit no more."""

    def cdf(self, x: Any) -> Enclosure:
        """P(X ≤ x)."""
        return self._tail(x, upper=False, strict=False)

    def sf(self, x: Any) -> Enclosure:
        """P(X > x)."""
        return self._tail(x, upper=True, strict=True)

    def at_least(self, x: Any) -> Enclosure:
        """P(X ≥ x)."""
        return self._tail(x, upper=True, strict=False)

    def pmf(self, x: Any) -> Enclosure:
        """P(X = x)."""
        return self.at_least(x) - self.sf(x)

    def ppf(self, p: Any) -> Rational:
        """The least attainable x with cdf(x) ≥ p."""
        level = as_rational(p, "p")
        if not 0 <= level <= 1:
            raise InputError(f"p must be from 0 to 1, not {shown(p)}")
        self._form.begin_search()
        return self._form.select(max(1, math.ceil(level * self._form.total)))

    def _tail(self, x: Any, *, upper: bool, strict: bool) -> Enclosure:
        point = as_real(x, "x")
        if isinstance(point, float):
            return Enclosure(*[int((point < 0) == upper)] * 2)
        fewest = self.digits if self.fewest is None else self.fewest
        found = enclose(self._form, Tail(point, upper, strict), self.digits, fewest)
        return replace(found, longest=self.digits)

    def __repr__(self) -> str:
        return f"{self._name}, to {self.digits} proved digits"
