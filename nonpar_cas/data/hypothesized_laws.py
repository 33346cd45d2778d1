"""The continuous law that a sample is tested against: a function, a SciPy distribution, or a name."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Rational, Real, as_rational, as_real, ratio
from nonpar_cas.render.sheet import plain

_CALL = re.compile(r"([a-z-]+) *(?:\(([^()]*)\))?")
_ROUNDING = 1e-12
"""How far a distribution function that is computed in floats may fall."""
_WORTH_AN_ARRAY = 20


class _Family(NamedTuple):
    words: str
    defaults: tuple[int, ...]
    cdf: Callable[..., Real]


def _normal(x: Real, mean: Rational, deviation: Rational) -> float:
    return math.erfc(-_standard(x, mean, deviation) / math.sqrt(2)) / 2


def _laplace(x: Real, centre: Rational, scale: Rational) -> float:
    tail = math.exp(-abs(_standard(x, centre, scale))) / 2
    return tail if x < centre else 1 - tail


def _standard(x: Real, centre: Rational, scale: Rational) -> float:
    return float(max(-700, min(700, (x - centre) / (ratio(1) * scale))))


_FAMILIES = {
    "normal": _Family("normal with mean {} and standard deviation {}", (0, 1), _normal),
    "lognormal": _Family(
        "lognormal, where the logarithm has mean {} and standard deviation {}",
        (0, 1),
        lambda x, mean, deviation: _normal(math.log(x), mean, deviation) if x > 0 else 0,
    ),
    "uniform": _Family(
        "uniform from {} to {}", (0, 1), lambda x, a, b: (min(b, max(a, x)) - a) / (ratio(1) * b - a)
    ),
    "exponential": _Family(
        "exponential with mean {}", (1,), lambda x, mean: -math.expm1(-max(0, _standard(x, 0, mean)))
    ),
    "logistic": _Family(
        "logistic with centre {} and scale {}", (0, 1), lambda x, *at: 1 / (1 + math.exp(-_standard(x, *at)))
    ),
    "laplace": _Family("Laplace with centre {} and scale {}", (0, 1), _laplace),
}
_OTHER_NAMES = {"norm": "normal", "pnorm": "normal", "punif": "uniform", "expon": "exponential"}


def cumulative_probabilities(cdf: Any, values: Sequence[Real]) -> tuple[list[Real], list[str]]:
    """The distribution function at ascending values, and a note on how a name was read."""
    if isinstance(cdf, str):
        family, parameters = _named(cdf)
        words = family.words.format(*map(plain, parameters))
        return [family.cdf(value, *parameters) for value in values], [f"The hypothesized law is {words}."]
    if hasattr(cdf, "pmf") and not _is_continuous(cdf):
        raise InputError(
            "cdf must be a continuous law; for the counts of a discrete one, use goodness_of_fit_test"
        )
    function = getattr(cdf, "cdf", cdf)
    if not callable(function):
        raise InputError(
            f'cdf must be a function, a SciPy distribution or a name such as "normal(0, 1)", not {shown(cdf)}; '
            "to compare two samples, use kolmogorov_smirnov_test"
        )
    points = list(map(float, values))
    found = [_checked(p, x) for p, x in zip(_evaluated(function, points), points, strict=True)]
    for (x, p), (y, q) in pairwise(zip(points, found, strict=True)):
        if q < p - _ROUNDING:
            raise InputError(
                f"cdf must not fall, but cdf({x:g}) is {float(p):.6g} and cdf({y:g}) is {float(q):.6g}"
            )
    return found, []


def _is_continuous(law: Any) -> bool:
    """SciPy's newer distributions all have a `pmf`."""
    return any(kind.__name__ == "ContinuousDistribution" for kind in type(law).__mro__)


def _evaluated(function: Callable[[Any], Any], points: list[float]) -> list[Any]:
    """At all points at once, if the function takes an array."""
    if len(points) > _WORTH_AN_ARRAY:
        import numpy as np

        with suppress(TypeError, ValueError, AttributeError):
            if getattr(found := function(np.array(points)), "shape", None) == (len(points),):
                return list(found.tolist())
    return list(map(function, points))


def _checked(p: Any, x: float) -> Real:
    number = float(p) if isinstance(p, float) else as_real(p, f"cdf({x:g})")
    if not 0 <= number <= 1:
        raise InputError(f"cdf must be from 0 to 1, but cdf({x:g}) is {shown(number)}")
    return number


def _named(text: str) -> tuple[_Family, list[Rational]]:
    call = _CALL.fullmatch(text.strip().lower())
    family = _FAMILIES.get(_OTHER_NAMES.get(call[1], call[1])) if call else None
    if not call or not family:
        raise InputError(
            f"there is no law {shown(text)}; choose from {', '.join(_FAMILIES)}, with any parameters in brackets, "
            'as in "normal(10, 2)"'
        )
    given = call[2].split(",") if (call[2] or "").strip() else family.defaults
    if len(given) != len(family.defaults):
        raise InputError(
            f"{shown(text)} must have {len(family.defaults)} parameters or none: {family.words.format('a', 'b')}"
        )
    parameters = [as_rational(parameter, f"a parameter of {call[1]}") for parameter in given]
    if parameters[-1] <= (parameters[0] if family is _FAMILIES["uniform"] else 0):
        raise InputError(
            f"{shown(text)} has no spread: it would be {family.words.format(*map(plain, parameters))}"
        )
    return family, parameters
