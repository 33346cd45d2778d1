"""The keywords that all tests share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, Literal, ParamSpec, TypeAlias, TypedDict, TypeVar

from nonpar_cas.distribution.distribution import ALTERNATIVES, TWO_SIDED
from nonpar_cas.errors import InputError, one_of, shown
from nonpar_cas.exact import as_count, as_level, ratio

P = ParamSpec("P")
T = TypeVar("T")

Alternative: TypeAlias = Literal["two-sided", "less", "greater"]
TwoSided: TypeAlias = Literal["doubled", "distance"]
Method: TypeAlias = Literal["auto", "exact", "approximate", "monte-carlo"]
NanPolicy: TypeAlias = Literal["raise", "omit"]

MAX_DECIMALS = 400
"""No float has a digit further from the point."""
_USUAL_CONFIDENCE = ratio(95, 100)


class Keywords(TypedDict, total=False):
    """The arguments of `Options`, for type checkers."""

    alternative: Alternative
    two_sided: TwoSided
    method: Method
    confidence: Any
    decimals: int | None
    nan_policy: NanPolicy
    seed: int
    resamples: int


class Options:
    """The shared keywords, checked."""

    def __init__(
        self,
        *,
        alternative: Alternative = "two-sided",
        two_sided: TwoSided = "doubled",
        method: Method = "auto",
        confidence: Any = 0.95,
        decimals: int | None = None,
        nan_policy: NanPolicy = "raise",
        seed: int = 0,
        resamples: int = 99_999,
    ) -> None:
        self.alternative = one_of(alternative, ALTERNATIVES, "alternative")
        self.two_sided = one_of(two_sided, TWO_SIDED, "two_sided")
        self.method = one_of(method, ("auto", "exact", "approximate", "monte-carlo"), "method")
        usual = type(confidence) is float and confidence == 0.95
        self.confidence = _USUAL_CONFIDENCE if usual else as_level(confidence, "confidence")
        self.decimals = None if decimals is None else _places(decimals)
        self.nan_policy = one_of(nan_policy, ("raise", "omit"), "nan_policy")
        self.seed = 0 if seed is None else as_count(seed, "seed")
        self.resamples = as_count(resamples, "resamples", 1)


def _places(decimals: Any) -> int:
    if isinstance(decimals, bool) or not hasattr(decimals, "__index__") or abs(decimals) > MAX_DECIMALS:
        raise InputError(f"decimals must be a whole number within ±{MAX_DECIMALS}, not {shown(decimals)}")
    return int(decimals)


_SHARED = inspect.signature(Options).parameters


def shared_keywords(test: Callable[P, T]) -> Callable[P, T]:
    """Spell out the `**keywords` of a test, with their defaults, for `help` and `inspect.signature`."""
    signature = inspect.signature(test)
    own = {name: p for name, p in signature.parameters.items() if p.kind is not p.VAR_KEYWORD}
    parameters = own | {name: p for name, p in _SHARED.items() if name not in own}

    @wraps(test)
    def checked(*samples: P.args, **keywords: P.kwargs) -> T:
        if unknown := keywords.keys() - parameters.keys():
            raise TypeError(f"{test.__name__}() got an unexpected keyword argument {min(unknown)!r}")
        return test(*samples, **keywords)

    vars(checked)["__signature__"] = signature.replace(parameters=list(parameters.values()))
    return checked
