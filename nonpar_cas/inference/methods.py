"""From an observed statistic and its null law to a p-value: the one place where the method is chosen."""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from nonpar_cas.approximations.base import LEAST_FLOAT
from nonpar_cas.errors import InputError, TooLargeError
from nonpar_cas.exact import Exact, Rational, Real
from nonpar_cas.inference.null_law import NullLaw, Tails
from nonpar_cas.inference.options import Method, Options
from nonpar_cas.inference.resampling import resample
from nonpar_cas.work import current_limits, limits, one_question

T = TypeVar("T")

AUTO_SECONDS = 3
AUTO_GIGABYTES = 0.75
"""The method `auto` is exact while the estimate of the work is within these."""


class Significance(NamedTuple):
    """A p-value and how it was found."""

    pvalue: Real
    method: str
    description: str
    """The method in words."""
    null: Tails
    approximation: str | None = None
    resamples: int | None = None
    standard_error: float | None = None


def significance(x: Rational, null: NullLaw, options: Options) -> Significance:
    """The p-value of the observed value x, by the method that the options ask for."""
    return METHODS[options.method](x, null, options)


def exact_or_else(method: str, exact: Callable[[], T], otherwise: Callable[[], T]) -> T:
    """What the method asks for. Any but `exact` and `approximate` is exact if the work is a few seconds."""
    if method == "exact":
        with one_question():
            return exact()
    if method != "approximate":
        seconds, gigabytes = map(min, current_limits(), (AUTO_SECONDS, AUTO_GIGABYTES))
        try:
            with limits(seconds=seconds, gigabytes=gigabytes), one_question():
                return exact()
        except TooLargeError:
            pass
    return otherwise()


def _auto(x: Rational, null: NullLaw, options: Options) -> Significance:
    return exact_or_else(
        "auto", lambda: _exact(x, null, options), lambda: METHODS[null.fallback](x, null, options)
    )


@one_question()
def _exact(x: Rational, null: NullLaw, options: Options) -> Significance:
    p = Exact(_pvalue(null.exact, x, null, options))
    return Significance(p, "exact", _conditional("exact", null), null.exact)


def _approximate(x: Rational, null: NullLaw, options: Options) -> Significance:
    if not null.approximation:
        raise InputError('this test has no approximation; use method="auto" or "monte-carlo"')
    law = null.approximation(x)
    p = max(LEAST_FLOAT, float(_pvalue(law, x, null, options)))
    return Significance(
        p, "approximate", _conditional(f"approximate, by the {law.name}", null), law, law.name
    )


def _monte_carlo(x: Rational, null: NullLaw, options: Options) -> Significance:
    if not null.sampler:
        raise InputError('this test has no Monte Carlo method; use method="auto"')
    drawn = resample(null.sampler(), x, options)
    p, weight = float(_pvalue(drawn, x, null, options)), next(null.regions(x, options))[0][0]
    error = math.sqrt(p * (weight - p) / options.resamples)  # of the weight times a proportion
    description = f"monte-carlo, {options.resamples:,} resamples, standard error {error:.2g}"
    return Significance(p, "monte-carlo", description, drawn, None, options.resamples, error)


METHODS: dict[Method, Callable[[Rational, NullLaw, Options], Significance]] = {
    "auto": _auto,
    "exact": _exact,
    "approximate": _approximate,
    "monte-carlo": _monte_carlo,
}


def _pvalue(law: Tails, x: Rational, null: NullLaw, options: Options) -> Real:
    """If twice one tail is at most 1, the other tail is the larger, and need not be found."""
    for region in null.regions(x, options):
        p = sum(weight * (law.at_least if tail.upper else law.cdf)(tail.x) for weight, tail in region)
        if p <= 1:
            return p
    return 1


def _conditional(description: str, null: NullLaw) -> str:
    return f"{description}, conditional on the ties" if null.tied else description
