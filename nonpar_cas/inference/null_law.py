"""What a test knows of its statistic under the null hypothesis, and which of its values count as extreme."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal, Protocol, TypeAlias

from nonpar_cas.approximations.base import Approximation
from nonpar_cas.certified.proving import Tail
from nonpar_cas.distribution import Distribution
from nonpar_cas.exact import Rational, Real
from nonpar_cas.inference.options import Method, Options
from nonpar_cas.inference.resampling import Sampler

Evidence: TypeAlias = Literal["rising", "falling", "large", "small"]
Region: TypeAlias = list[tuple[Rational, Tail]]
"""Tails with weights. The weighted sum of their probabilities is a candidate for the p-value."""


class Tails(Protocol):
    """The least that a p-value needs of a law."""

    def cdf(self, x: Rational, /) -> Real:
        """P(X ≤ x)."""

    def at_least(self, x: Rational, /) -> Real:
        """P(X ≥ x)."""


@dataclass(frozen=True)
class NullLaw:
    """The ways to a statistic's null distribution. They depend on the sizes and the ties, and on nothing else."""

    exact: Tails
    """As a rule a `Distribution`. Its tails are fractions, or it raises `TooLargeError`."""
    sampler: Callable[[], Sampler] | None = None
    approximation: Callable[[Rational], Approximation] | None = None
    """From the observed value, the law that is best near it."""
    evidence: Evidence = "rising"
    """Whether the statistic rises or falls under "greater"; or the values that count, in any direction."""
    tied: bool = False
    known_mean: Callable[[], Rational] | None = None
    """For two_sided="distance", if `exact` could find its mean only by counting."""
    fallback: Method = "approximate"
    """What `auto` does if it cannot count."""

    def mean(self) -> Rational:
        """The expected value of the statistic."""
        if self.known_mean:
            return self.known_mean()
        assert isinstance(self.exact, Distribution)
        mean: Rational = self.exact.mean()
        return mean

    def regions(self, x: Rational, options: Options) -> Iterator[Region]:
        """The values as extreme as x. The p-value is the least probability of a region, and at most 1."""
        if self.evidence in ("large", "small"):
            yield [(1, Tail(x, self.evidence == "large"))]
        elif options.alternative != "two-sided":
            yield [(1, Tail(x, (options.alternative == "greater") == (self.evidence == "rising")))]
        elif options.two_sided == "doubled":
            yield from ([(2, Tail(x, upper))] for upper in (False, True))
        else:
            mean = self.mean()
            yield [(1, Tail(mean - abs(x - mean), upper=False)), (1, Tail(mean + abs(x - mean), upper=True))]
