"""What an audit finds at one point, and the exact measure of an error."""

import math
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import Any, NamedTuple

from nonpar_cas.accuracy.doubles import LEAST_NORMAL, LEAST_SUBNORMAL, exactly, nearest, ulp
from nonpar_cas.accuracy.subjects import size_json
from nonpar_cas.catalogue.sizes import GivenSizes
from nonpar_cas.exact import Rational, Real, as_mpq, tidy
from nonpar_cas.render.json import Bare


class Tolerance(NamedTuple):
    """An error is allowed up to absolute + relative·|exact|."""

    relative: Rational
    absolute: Rational = 0


class Observation(NamedTuple):
    """What an implementation gave for x: a value, or the exception that it raised."""

    x: Rational
    got: Any
    places: int | None = None
    """For an entry in a printed table, its decimal places."""
    place: str | None = None
    """Where it stands in a file."""


@dataclass(frozen=True)
class Finding:
    """A value that was got, beside the true one. For a quantile, x is the level."""

    size: GivenSizes
    x: Rational
    exact: Real | None
    got: Real | None
    place: str | None

    def _json_(self) -> dict[str, Any]:
        return {f.name: getattr(self, f.name) for f in fields(self)} | {"size": Bare(size_json(self.size))}


@dataclass(frozen=True)
class Measurement(Finding):
    """A number with its errors, which are exact. `ulps` counts spacings of the doubles round the true value."""

    exact: Real
    got: Real
    absolute_error: Real
    relative_error: Real
    ulps: Real
    verdict: str
    """`accurate`, `inaccurate`, or `underflow` if the true value is too small for a double to hold it well."""
    places: int | None = None


@dataclass(frozen=True)
class Failure(Finding):
    """An answer that is wrong whatever the tolerance."""

    kind: str
    """`exception`, `nan`, `not-a-number`, `out-of-range`, `non-monotone`, `missing` or `spurious`."""
    message: str


@dataclass(frozen=True)
class Flip(Finding):
    """A point at which the implementation and the truth decide differently at the level alpha."""

    alpha: Rational
    rejects: bool
    """Whether it is the implementation that rejects."""


def measure(size: GivenSizes, seen: Observation, exact: Real, got: Real, allowed: Tolerance) -> Measurement:
    """Compare a number that is not NaN with the true value."""
    if isinstance(exact, float) or isinstance(got, float):
        errors: tuple[Real, ...] = (0 if got == exact else math.inf,) * 3
        verdict = "accurate" if got == exact else "inaccurate"
    else:
        error, scale = abs(as_mpq(got) - as_mpq(exact)), abs(as_mpq(exact))
        relative = tidy(error / scale) if scale else math.inf if error else 0
        errors = tidy(error), relative, tidy(error / ulp(exact))
        verdict = _verdict(error, scale, got, allowed, seen.places)
    absolute, relative, ulps = errors
    shown = seen.got if type(seen.got) is float else _as_double(got, seen)
    return Measurement(size, seen.x, exact, shown, seen.place, absolute, relative, ulps, verdict, seen.places)


def _as_double(got: Real, seen: Observation) -> Real:
    """NumPy's floats become Python's; fractions and decimals stay exact."""
    return float(got) if not isinstance(seen.got, int | Fraction) and exactly(nearest(got)) == got else got


def _verdict(error: Any, scale: Any, got: Real, allowed: Tolerance, places: int | None) -> str:
    slack = as_mpq(allowed.absolute) + (0 if places is None else as_mpq(10) ** -places / 2)
    if places is None and 0 < scale < as_mpq(LEAST_NORMAL):
        # A subnormal may be as many ulps out as the least normal double may, but 0 must be the nearest double.
        ulps = max(as_mpq(allowed.relative) * 2**52, 1) if got else as_mpq(1) / 2
        if error <= ulps * as_mpq(LEAST_SUBNORMAL):
            return "underflow" if error * 2**53 > scale else "accurate"
    return "accurate" if error <= slack + as_mpq(allowed.relative) * scale else "inaccurate"
