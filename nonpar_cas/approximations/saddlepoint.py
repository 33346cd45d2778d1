"""Far tails of a sum of scores, by the saddlepoint method (Skovgaard's, where the sample sizes are fixed).

Each score v is tilted to be chosen with probability logistic(s + t·v), so that the expected sum is the
value asked about and, by an s for each stratum, the expected sample sizes are the true ones.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nonpar_cas.approximations.base import Approximation, Edgeworth, StratumScores
from nonpar_cas.approximations.special_functions import normal_sf
from nonpar_cas.exact import Rational, ratio
from nonpar_cas.exact.arrays import Array
from nonpar_cas.work import checkpoint

_MOST_STEPS = 100
_TINY = 1e-100


class _Tilt(NamedTuple):
    t: float
    divergence: float
    """Kullback and Leibler's, from the null hypothesis."""
    log_information: float
    """For t, given the sample sizes."""


class Saddlepoint(Approximation):
    """Its relative error stays small where that of the Edgeworth series grows without bound."""

    name = "saddlepoint method"

    def __init__(self, repeated: Sequence[tuple[StratumScores, int]], series: Edgeworth) -> None:
        self._series, self._fixed_sizes = series, repeated[0][0].m is not None
        self._scale = max(max(map(abs, term.scores.values)) * term.scores.unit for term, _ in repeated)
        self._values = np.concatenate([self._scaled(term) for term, _ in repeated])
        # Strata that are alike have the same s, so they are tilted as one.
        self._repeats = np.concatenate(
            [times * np.array(term.scores.repeats, float) for term, times in repeated]
        )
        self._stratum = np.repeat(range(len(repeated)), [len(term.scores.values) for term, _ in repeated])
        self._times = np.array([times for _, times in repeated])
        self._chance = np.array([term.m / term.scores.count if term.m else 0.5 for term, _ in repeated])

    def _scaled(self, term: StratumScores) -> Array:
        """Scores within ±2. With fixed sizes, moving them changes nothing and saves digits."""
        factor, origin = ratio(1) * term.scores.unit / self._scale, term.scores.values[0] * self._fixed_sizes
        up, down = factor.numerator, factor.denominator
        return np.array([(value - origin) * up / down for value in term.scores.values])

    def cdf(self, x: Rational) -> float:
        return self._tail(x, -1)

    def at_least(self, x: Rational) -> float:
        return self._tail(x, 1)

    def _tail(self, x: Rational, side: int) -> float:
        tilt = self._tilt(float(self._series.cut(x, side) / self._scale))
        if tilt is None:
            return float(side * self._series.cut(x, side) < 0)
        if tilt.divergence < 1e-4:  # The formula is 0/0 at the mean.
            return self._series.at_least(x) if side > 0 else self._series.cdf(x)
        half = max(abs(tilt.t) * float(self._series.step / (2 * ratio(1) * self._scale)), _TINY)
        log_u = (
            math.log(abs(tilt.t))
            + half
            + math.log(-math.expm1(-2 * half) / (2 * half))
            + tilt.log_information / 2
        )
        w = math.sqrt(2 * tilt.divergence)
        # At the very end of the support u tends to 0, and Chernoff's bound is the better answer.
        bound = math.exp(min(0, self._log_conditioning() - tilt.divergence))
        outer = min(normal_sf(w + (log_u - math.log(w)) / w), bound)
        return outer if side * tilt.t > 0 else 1 - outer

    def _log_conditioning(self) -> float:
        """About −log of the probability that independent choices give the true sample sizes."""
        variances = self._by_stratum(self._repeats) / self._times * self._chance * (1 - self._chance)
        return float(self._fixed_sizes * self._times @ np.log(2 * math.pi * variances + 1) / 2)

    def _by_stratum(self, terms: Array) -> Array:
        return np.bincount(self._stratum, terms)

    def _tilt(self, deviation: float) -> _Tilt | None:
        """Newton's method on the divergence, which is concave in s and t. None if no sum is that far out."""
        v, r, chance = self._values, self._repeats, self._chance[self._stratum]
        sizes, start = self._by_stratum(r * chance), np.log(chance / (1 - chance))
        null_value, greatest = r @ np.logaddexp(0, start), -r @ np.log(np.minimum(chance, 1 - chance))

        def divergence(logit: Array, t: float) -> float:
            return float(
                t * deviation + (r * chance) @ (logit - start) - r @ np.logaddexp(0, logit) + null_value
            )

        logit, t, reached = start, 0.0, 0.0
        for _ in range(_MOST_STEPS):
            checkpoint()
            chosen = np.exp(-np.logaddexp(0, -logit))
            weights = r * (chosen * (1 - chosen) + _TINY)
            mass = self._by_stratum(weights)
            centred = v - self._fixed_sizes * (self._by_stratum(weights * v) / mass)[self._stratum]
            excess = self._fixed_sizes * (self._by_stratum(r * chosen) - sizes)
            information = float(weights @ centred**2) + _TINY
            dt = (deviation - (r * (chosen - chance)) @ centred) / information
            change = dt * centred - (excess / mass)[self._stratum]
            if dt * dt * information + excess**2 @ (1 / mass) < 1e-8:
                break
            share = min(1.0, (10 + abs(logit).max()) / abs(change).max())
            while (trial := divergence(logit + share * change, t + share * dt)) < reached and share > _TINY:
                share /= 2
            logit, t, reached = logit + share * change, t + share * dt, trial
            if reached > greatest:
                return None
        lost = self._fixed_sizes * self._times @ np.log(mass / (sizes * (1 - self._chance)))
        return _Tilt(float(t), reached, math.log(information) + float(lost))
