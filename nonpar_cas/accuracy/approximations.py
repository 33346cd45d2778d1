"""The named approximations to a statistic's tails."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from nonpar_cas.accuracy.subjects import Case, Subject, numbers_of
from nonpar_cas.approximations.classical import BetaShare
from nonpar_cas.approximations.special_functions import chi_squared_sf, f_sf, normal_sf, t_sf
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Rational, as_rational, ratio

Tail: TypeAlias = Callable[[Rational], float]

_T_FREEDOM_LOST = {"signed-rank": 1, "mann-whitney": 2, "rank-sum": 2, "siegel-tukey": 2, "spearman": 2}
"""The t law has so many degrees of freedom fewer than there are observations."""
_QUADRATIC = ("kruskal-wallis", "friedman")
_EDGEWORTH = re.compile(r"edgeworth(?:-(\d{1,2}))?")


class Tails(NamedTuple):
    """About P(X ≤ x), P(X > x) and P(X ≥ x), for an attainable x."""

    cdf: Tail
    sf: Tail
    at_least: Tail


def classical_names(case: Case) -> tuple[str, ...]:
    """The approximations that the textbooks give for the statistic."""
    if case.subject.name in _QUADRATIC and case.subject.arguments:
        return "chi-squared", "f", "f-1"
    has_t = case.subject.name in _T_FREEDOM_LOST and case.subject.arguments
    return "normal", "normal-cc", *(("t", "t-cc", "average", "average-cc") if has_t else ())


def usual_names(case: Case) -> tuple[str, ...]:
    """The classical approximations, and those that come from the exact moments."""
    classical = classical_names(case)
    return *classical, *(("beta",) if "f" in classical else ("edgeworth", "edgeworth-6"))


def approximation(name: str, statistic: Any, *size: Any) -> Tails:
    """A named approximation to a statistic at any size, however far that is beyond exact counting.

    >>> print(f"{approximation('f-1', 'kruskal-wallis', 8, 8, 8, 8, 8).at_least(9.179):.5f}")
    0.04727
    """
    case = Subject.of(statistic).at(size)
    if not case.is_discrete:
        raise InputError(f"{case.subject.name} is continuous, and has no approximations")
    return Tails(*(partial(_at, tail) for tail in tails_of(name, case)))


def _at(tail: Tail, x: Any) -> float:
    return tail(as_rational(x, "x"))


def tails_of(name: str, case: Case) -> Tails:
    """The named approximation at one size. It needs moments, but no counts."""
    names = usual_names(case)
    if isinstance(name, str) and "edgeworth" in names and (match := _EDGEWORTH.fullmatch(name)):
        series = case.law.edgeworth(int(match[1] or 2))
        return Tails(series.cdf, series.sf, series.at_least)
    if name not in names:
        raise InputError(
            f"{case.subject.name} has no approximation {shown(name)}; choose from {', '.join(names)}"
        )
    if "f" in names:
        upper = _quadratic(name, case)
        return Tails(lambda x: 1 - upper(x), upper, upper)
    return _symmetric(name, case)


def _symmetric(name: str, case: Case) -> Tails:
    """A law of the standardized statistic z. The continuity correction moves x by half a step."""
    form, mean, variance = name.removesuffix("-cc"), case.law.mean(), case.law.var()
    half = ratio(1, 2) * case.law.step * (form != name)
    freedom = 0 if form == "normal" else int(sum(numbers_of(case.size))) - _T_FREEDOM_LOST[case.subject.name]

    def beyond(deviation: Any) -> float:
        if not variance:
            return float(deviation < 0) if deviation else 0.5
        z = math.sqrt(deviation**2 / variance) * (1 if deviation > 0 else -1)
        if form == "normal":
            return normal_sf(z)
        return _student(z, freedom) if form == "t" else (normal_sf(z) + _student(z, freedom)) / 2

    return Tails(
        lambda x: beyond(mean - x - half),
        lambda x: beyond(x + half - mean),
        lambda x: beyond(x - half - mean),
    )


def _student(z: float, freedom: int) -> float:
    """The tail of the usual t statistic computed on the ranks: Iman's forms, and Pitman's for Spearman's ρ."""
    room = freedom + 1 - z * z
    return t_sf(z * math.sqrt(freedom / room), freedom) if room > 0 and freedom > 0 else (1 - _sign(z)) / 2


def _sign(z: float) -> int:
    return (z > 0) - (z < 0)


def _quadratic(name: str, case: Case) -> Tail:
    """The statistic is the share of `whole` degrees of freedom that lies between k groups or treatments."""
    numbers = [int(n) for n in numbers_of(case.size)]
    if case.subject.name == "friedman":
        k, whole = numbers[0], numbers[1] * (numbers[0] - 1)
    else:
        k, whole = sum(map(bool, numbers)), sum(numbers) - 1
    if k < 2:
        return lambda x: float(x <= 0)
    if name == "chi-squared":
        return lambda x: chi_squared_sf(float(x), k - 1)
    if name == "beta":
        return BetaShare(case.law, whole, math.inf).at_least
    return partial(_variance_ratio, k - 1, whole, name == "f-1")


def _variance_ratio(between: int, whole: int, lost: int, x: Rational) -> float:
    """The tail of the F statistic of an analysis of variance on the ranks."""
    within = whole - between
    if x >= whole or within <= lost:
        return float(x <= between)
    return f_sf(float(ratio(within, between) * x / (whole - x)), between, within - lost)
