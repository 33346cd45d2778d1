"""Critical values, by the two rules of B. R. Fay (J. Modern Applied Statistical Methods 1, 2002)."""

from fractions import Fraction
from typing import NamedTuple

from nonpar_cas.exact import Exact, Rational, ratio
from nonpar_cas.forms.form import Form
from nonpar_cas.forms.transforms import Affine

TAILS = ("lower", "upper")
RULES = ("conservative", "best-fit")
BEST_FIT_TOLERANCE = Fraction(11, 10)


class _Pair(NamedTuple):
    value: Rational
    probability: Exact


class CriticalValue(_Pair):
    """The innermost value that rejects, and the probability of it and all beyond it.

    It unpacks and compares as that pair. It also describes the randomized test of size exactly α, which always
    rejects beyond `boundary`, and at `boundary` with the chance `boundary_probability`.

    >>> from nonpar_cas import sign
    >>> found = sign(10).critical_value(0.05, "lower")
    >>> found, found.boundary, found.boundary_probability
    (CriticalValue(value=1, probability=11/1024), 2, 67/75)
    """

    _randomized: tuple[Rational, int, int] | None = None
    """The boundary, and the terms of its chance. Tables hold many, and never reduce the fraction."""

    @property
    def boundary(self) -> Rational | None:
        """The outermost value whose tail is over α. None if this pair was not found by counting."""
        return self._randomized and self._randomized[0]

    @property
    def boundary_probability(self) -> Exact | None:
        """(α − the probability beyond the boundary)/(the probability of the boundary)."""
        return self._randomized and ratio(*self._randomized[1:])


def critical_value(form: Form, alpha: Rational, tail: str, rule: str) -> CriticalValue | None:
    """The largest tail ≤ α; for the best fit, the next larger one if it is ≤ 1.1 α and strictly nearer to α."""
    sign, form = (-1, Affine(form, -1)) if tail == "upper" else (1, form)
    form.begin_search()
    # Counts are in parts of α's denominator, so that the allowed count is whole.
    parts, allowed = alpha.denominator, alpha.numerator * form.total
    boundary = form.order_statistic(allowed // parts + 1)
    count, larger = form.count_below(boundary), form.count_at_most(boundary)
    spare, excess = allowed - count * parts, larger * parts - allowed
    if rule == "best-fit" and excess < spare and larger * parts <= BEST_FIT_TOLERANCE * allowed:
        found = CriticalValue(sign * boundary, ratio(larger, form.total))
    elif count:
        found = CriticalValue(sign * form.order_statistic(count), ratio(count, form.total))
    else:
        return None
    found._randomized = sign * boundary, spare, spare + excess
    return found
