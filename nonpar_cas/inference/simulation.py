"""The third of a second of simulation by which `auto` checks an approximation."""

from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import NamedTuple

from nonpar_cas.approximations.base import Approximation
from nonpar_cas.certified.proving import Tail
from nonpar_cas.exact import Rational
from nonpar_cas.inference.bounds import SIMULATED_CONFIDENCE, Bounds, TailEstimate
from nonpar_cas.inference.null_law import Region
from nonpar_cas.inference.resampling import Draws, Sampler

CHECK_SECONDS = 1 / 3
PATIENT_SECONDS = 2
"""For bounds that were too dear for `auto`, and that are asked for all the same."""
FEWEST_DRAWS = 200
_MOST_DRAWS = 10**6


class Simulation(Approximation):
    """A null law as seeded draws show it."""

    name = "simulation"

    def __init__(self, sampler: Sampler, seed: int, seconds: float) -> None:
        self.resamples = max(1, min(int(seconds / sampler.seconds), _MOST_DRAWS))
        self._draws = Draws.of(sampler, self.resamples, seed)

    def cdf(self, x: Rational) -> float:
        return self.estimates([Tail(x, upper=False)])[0].value

    def at_least(self, x: Rational) -> float:
        return self.estimates([Tail(x, upper=True)])[0].value

    def estimates(self, tails: list[Tail]) -> list[TailEstimate]:
        """The probability of each tail. All the bounds hold together with the usual confidence."""
        return [TailEstimate.of_share(self._draws.count(tail), self.resamples, len(tails)) for tail in tails]

    def __str__(self) -> str:
        return f"{self.resamples:,} resamples"


class Simulated(NamedTuple):
    """A simulated p-value, and the tails that it is made of."""

    pvalue: float
    standard_error: float
    bounds: Bounds
    tails: Sequence[tuple[Tail, TailEstimate]] = ()


def simulated(regions: list[Region], estimate: Callable[[list[Tail]], list[TailEstimate]]) -> Simulated:
    """The least probability of a region, and at most 1. The bounds are the least too."""
    found = [Simulated(1.0, 0.0, Bounds(1.0, 1.0))]
    for region in regions:
        tails = [tail for _, tail in region]
        estimates = estimate(tails)
        terms = [
            TailEstimate(*(float(w) * part for part in e))
            for (w, _), e in zip(region, estimates, strict=True)
        ]
        # A tail that was not reached has only an upper bound, which must not swamp one that was measured.
        measured = [term for term in terms if term.low] or terms
        p, error = sum(term.value for term in measured), sum(term.standard_error for term in measured)
        bounds = Bounds(sum(term.low for term in terms), sum(term.high for term in terms))
        found.append(Simulated(p, error, bounds, list(zip(tails, estimates, strict=True))))
    low, high = min(s.bounds.low for s in found), min(s.bounds.high for s in found)
    return min(found, key=attrgetter("pvalue"))._replace(bounds=Bounds(low, high, SIMULATED_CONFIDENCE))
