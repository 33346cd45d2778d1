"""From a statistic and its null distribution to a p-value: the one place where the method is chosen."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from nonpar_cas.approximations.base import LEAST_FLOAT, Approximation, Edgeworth
from nonpar_cas.approximations.guarded_edgeworth import refined
from nonpar_cas.distribution import Distribution
from nonpar_cas.errors import TooLargeError
from nonpar_cas.exact import Rational, Real
from nonpar_cas.inference.options import Options
from nonpar_cas.inference.resampling import Sampler, resample
from nonpar_cas.work import current_limits, limits

T = TypeVar("T")
Evidence: TypeAlias = Literal["rising", "falling", "large", "small"]

AUTO_SECONDS = 3
AUTO_GIGABYTES = 0.75
"""The method `auto` is exact while the estimate of the work is within these."""


@dataclass(frozen=True)
class PermutationTest:
    """An observed statistic, and the ways to its distribution over the equally likely arrangements."""

    statistic: Rational
    null: Distribution
    sampler: Callable[[], Sampler]
    approximation: Callable[[], Approximation] | None = None
    """By default the Edgeworth series, for which `null` must know 8 cumulants and its step without counting."""
    evidence: Evidence = "rising"
    """Whether the statistic rises or falls under "greater"; or the values that count, in any direction."""
    mean: Rational | None = None
    """For two_sided="distance", if `null` could find its mean only by counting."""
    tied: bool = False


class Significance(NamedTuple):
    """A p-value and how it was found."""

    pvalue: Real
    method: str
    null: Distribution | Approximation
    resamples: int | None = None
    standard_error: float | None = None


def exact_or_else(method: str, exact: Callable[[], T], approximate: Callable[[], T]) -> T:
    """What the method asks for. Any but `exact` and `approximate` is exact if the work is a few seconds."""
    if method == "exact":
        return exact()
    if method != "approximate":
        now = current_limits()
        try:
            with limits(seconds=min(now.seconds, AUTO_SECONDS), gigabytes=min(now.gigabytes, AUTO_GIGABYTES)):
                return exact()
        except TooLargeError:
            pass
    return approximate()


def significance(design: PermutationTest, options: Options) -> Significance:
    """The p-value, by the method that the options ask for."""
    if options.method == "monte-carlo":
        return _monte_carlo(design, options)
    return exact_or_else(
        options.method,
        lambda: Significance(_pvalue(design.null, design, options), "exact", design.null),
        lambda: _approximate(design, options),
    )


def _approximate(design: PermutationTest, options: Options) -> Significance:
    x = design.statistic
    law = (
        design.approximation()
        if design.approximation
        else refined(design.null, x, partial(Edgeworth.skewed, x=x))
    )
    return Significance(min(1.0, max(LEAST_FLOAT, float(_pvalue(law, design, options)))), "approximate", law)


def _monte_carlo(design: PermutationTest, options: Options) -> Significance:
    drawn = resample(design.sampler(), design.statistic, options)
    p = float(_pvalue(drawn, design, options))
    # Twice a proportion p/2 has the variance p(2 − p)/n.
    variance = p * ((2 if _region(design, options) == "doubled" else 1) - p) / options.resamples
    return Significance(p, "monte-carlo", drawn, options.resamples, math.sqrt(variance))


def _region(design: PermutationTest, options: Options) -> str:
    if design.evidence in ("large", "small"):
        return design.evidence
    if options.alternative == "two-sided":
        return options.two_sided
    return "large" if (options.alternative == "greater") == (design.evidence == "rising") else "small"


def _pvalue(law: Distribution | Approximation, design: PermutationTest, options: Options) -> Any:
    x, region = design.statistic, _region(design, options)
    if region in ("large", "small"):
        return law.at_least(x) if region == "large" else law.cdf(x)
    if isinstance(law, Distribution) and law is design.null:
        return law.pvalue(x, "two-sided", region)
    if region == "doubled":
        return min(1, 2 * min(law.cdf(x), law.at_least(x)))
    mean = design.null.mean() if design.mean is None else design.mean
    return min(1, law.cdf(mean - abs(x - mean)) + law.at_least(mean + abs(x - mean))) if x != mean else 1
