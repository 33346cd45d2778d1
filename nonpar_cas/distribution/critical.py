"""Critical values, by Fay's two rules."""

import math
from fractions import Fraction
from typing import NamedTuple

from nonpar_cas.exact import Exact, Rational, ratio
from nonpar_cas.forms.form import Form
from nonpar_cas.forms.transforms import Affine

TAILS = ("lower", "upper")
RULES = ("conservative", "best-fit")
_BEST_FIT_TOLERANCE = Fraction(11, 10)


class CriticalValue(NamedTuple):
    """The innermost value that rejects, and the probability of it and all beyond it."""

    value: Rational
    probability: Exact


def critical_value(form: Form, alpha: Rational, tail: str, rule: str) -> CriticalValue | None:
    """The largest tail ≤ α; for the best fit, the next larger one if it is ≤ 1.1 α and strictly nearer to α."""
    if tail == "upper":
        mirrored = critical_value(Affine(form, -1), alpha, "lower", rule)
        return mirrored and CriticalValue(-mirrored.value, mirrored.probability)
    form.begin_search()
    allowed = alpha * form.total
    beyond = form.order_statistic(math.floor(allowed) + 1)
    count = form.count_below(beyond)
    if rule == "best-fit":
        larger = form.count_at_most(beyond)
        if larger <= _BEST_FIT_TOLERANCE * allowed and larger - allowed < allowed - count:
            return CriticalValue(beyond, ratio(larger, form.total))
    return CriticalValue(form.order_statistic(count), ratio(count, form.total)) if count else None
