"""The choice between counting a tail and proving bounds on it."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, NamedTuple, TypeAlias, TypeVar

from nonpar_cas.certified import provers
from nonpar_cas.certified.enclosure import Enclosure
from nonpar_cas.errors import TooLargeError
from nonpar_cas.exact import Rational, ratio
from nonpar_cas.forms.form import Form
from nonpar_cas.work import Plan, current_limits, limits

_NOT_WORTH_PLANNING = 2e-3
"""Seconds of counting that no proof would beat."""
_FEWER_DIGITS = (9, 6, 4, 3, 2, 1)


class Tail(NamedTuple):
    """The event X ≥ x if `upper`, else X ≤ x; without x itself if `strict`."""

    x: Rational
    upper: bool
    strict: bool = False

    @property
    def complement(self) -> "Tail":
        """All other values."""
        return Tail(self.x, not self.upper, not self.strict)


Prover: TypeAlias = Callable[[Any, Tail, int], Plan[Enclosure] | None]
"""From a form, a tail and the digits wanted to a plan for proved bounds, or None if it has no way.

It may raise `TooLargeError`, and so may its plan. The bounds may have fewer digits than were wanted.
"""
P = TypeVar("P", bound=Prover)

_PROVERS: dict[type[Form], Prover] = {}


def prover(*kinds: type[Form]) -> Callable[[P], P]:
    """Name a function in a module of `provers` as the way to bound the tails of these kinds of form."""

    def register(function: P) -> P:
        _PROVERS.update(dict.fromkeys(kinds, function))
        return function

    return register


@cache
def _load_provers() -> None:
    for module in iter_modules(provers.__path__, f"{provers.__name__}."):
        import_module(module.name)


def proof(form: Form, tail: Tail, digits: int) -> Plan[Enclosure] | None:
    """The plan of the prover for this kind of form, if there is one."""
    _load_provers()
    kind = next((kind for kind in type(form).__mro__ if kind in _PROVERS), None)
    return None if kind is None else _PROVERS[kind](form, tail, digits)


def counted(form: Form, tail: Tail, seconds: float | None = None) -> Enclosure:
    """The exact probability, or `TooLargeError` if counting would pass the limits or so many seconds."""
    with limits(seconds=seconds and min(seconds, current_limits().seconds)):
        count = form.count_below(tail.x) if tail.upper != tail.strict else form.count_at_most(tail.x)
    probability = ratio(form.total - count if tail.upper else count, form.total)
    return Enclosure(probability, probability)


def enclose(form: Form, tail: Tail, digits: int, fewest: int) -> Enclosure:
    """The tail to so many digits; or, if the limits do not admit that, to fewer, but no fewer than `fewest`."""
    with suppress(TooLargeError):
        return counted(form, tail, _NOT_WORTH_PLANNING)
    best = _proved(form, tail, digits)
    if best is not None and best.digits >= digits:
        return best
    try:
        return counted(form, tail)
    except TooLargeError as refusal:
        for fewer in sorted({fewest, *_FEWER_DIGITS}, reverse=True):
            if best is None and fewest <= fewer < digits:
                best = _proved(form, tail, fewer)
        if best is not None and best.digits >= fewest:
            return best
        raise TooLargeError(
            f"no proof of {fewest} digits fits the limits (fewer digits may), and as for counting, {refusal}"
        ) from None


def _proved(form: Form, tail: Tail, digits: int) -> Enclosure | None:
    """By the form's prover if the limits admit it, unless counting is cheaper."""
    with suppress(TooLargeError):
        plan = proof(form, tail, digits)
        if plan is not None and plan.cost.allowed:
            with suppress(TooLargeError):
                return counted(form, tail, max(plan.cost.seconds, _NOT_WORTH_PLANNING))
            return plan.compute().maximum(0).minimum(1)
    return None
