"""The laws to which statistics tend as their samples grow, as densities for a plot to draw.

A statistic that names none tends to the normal law. Kolmogorov's density is the derivative of either of the two
theta series for his distribution function; each is used where it converges in a few terms.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from statistics import NormalDist

from nonpar_cas.symbolic.sizes import Size, Value

_THETA_TERMS = range(1, 7)
_LEAST_SQUARES = 0.003
"""The law of Cramér and von Mises has less than 1e-17 below this."""
_ARCS, _NODES = 26, 256


class LimitLaw(ABC):
    """Its parameters are turned into floats only when it is drawn, so they may be symbols until then."""

    @property
    @abstractmethod
    def label(self) -> str:
        """What a legend calls it."""

    @property
    def is_discrete(self) -> bool:
        """Whether it lies on the whole numbers. Its density is then the probability of the nearest one."""
        return False

    @abstractmethod
    def density(self, x: float) -> float:
        """The probability for each unit of x."""


@dataclass(frozen=True)
class Normal(LimitLaw):
    """The normal law."""

    mean: float
    deviation: float
    label = "normal curve"

    def density(self, x: float) -> float:
        return NormalDist(self.mean, self.deviation).pdf(x)


@dataclass(frozen=True)
class ChiSquared(LimitLaw):
    """The χ² law."""

    df: Size

    @property
    def label(self) -> str:
        return f"χ² curve, {self.df} df"

    def density(self, x: float) -> float:
        half = float(self.df) / 2
        return math.exp((half - 1) * math.log(x / 2) - x / 2 - math.lgamma(half)) / 2 if x > 0 else 0.0


@dataclass(frozen=True)
class Kolmogorov(LimitLaw):
    """Of D between m and n values: √(mn/(m + n))·D has Kolmogorov's law, or with one side the tail exp(−2z²)."""

    m: Size
    n: Size
    sides: int

    @property
    def label(self) -> str:
        return "Kolmogorov's curve" if self.sides == 2 else "Smirnov's curve"

    def density(self, x: float) -> float:
        scale = math.sqrt(self.m * self.n / (self.m + self.n))
        z = scale * x
        if z <= 0:
            return 0.0
        if self.sides == 1:
            return scale * 4 * z * math.exp(-2 * z * z)
        if z > 1:
            return (
                scale * 8 * z * sum(-((-1) ** k) * k * k * math.exp(-2 * (k * z) ** 2) for k in _THETA_TERMS)
            )
        exponents = (((2 * k - 1) * math.pi / z) ** 2 / 8 for k in _THETA_TERMS)
        return scale * math.sqrt(math.tau) / z**2 * sum((2 * a - 1) * math.exp(-a) for a in exponents)


class CramerVonMises(LimitLaw):
    """The law of Σ χ²/(πk)². Its tail is Smirnov's alternating sum of integrals, over the arcs where sin t < 0."""

    label = "limit law"

    def sf(self, x: float) -> float:
        """The upper tail."""
        return self._integral(x, 0) if x > _LEAST_SQUARES else 1.0

    def density(self, x: float) -> float:
        return self._integral(x, 1) if x > _LEAST_SQUARES else 0.0

    def _integral(self, x: float, derivative: int) -> float:
        """By the Gauss–Chebyshev rule on each arc."""
        import numpy as np

        angles = (np.arange(_NODES) + 0.5) * math.pi / _NODES
        offsets, arcs = math.pi * np.sin(angles / 2) ** 2, np.arange(_ARCS)[:, None]
        t = (2 * arcs + 1) * math.pi + offsets
        terms = (-1) ** arcs * np.exp(-x * t * t / 2) * np.sin(angles) / np.sqrt(t * np.sin(offsets))
        return float((terms * (t * t / 2) ** derivative).sum() * math.pi / _NODES)


@dataclass(frozen=True)
class Geometric(LimitLaw):
    """Of the top run: in turn, each value is from the first sample with the chance m/(m + n)."""

    m: Size
    n: Size
    label = "geometric limit"
    is_discrete = True

    def density(self, x: float) -> float:
        p = float(self.m / (self.m + self.n))
        return (1 - p) * p ** round(x) if round(x) >= 0 else 0.0


@dataclass(frozen=True)
class TwoGeometricRuns(Geometric):
    """Of Tukey's end count: the runs at the two ends become independent, and each geometric."""

    label = "limit law"

    def density(self, x: float) -> float:
        p, q, count = float(self.m / (self.m + self.n)), float(self.n / (self.m + self.n)), abs(round(x))
        return p * q * sum(p**top * q ** (count - top) for top in range(1, count)) if count else p * p + q * q


@dataclass(frozen=True)
class Rescaled(LimitLaw):
    """The law of scale·X + shift."""

    law: LimitLaw
    scale: Value
    shift: Value

    @property
    def label(self) -> str:
        return f"{self.law.label}, rescaled"

    @property
    def is_discrete(self) -> bool:
        return self.law.is_discrete

    def density(self, x: float) -> float:
        scale = float(self.scale)
        return self.law.density((x - float(self.shift)) / scale) / abs(scale)


def rescaled(law: LimitLaw | None, tail: str, scale: Value, shift: Value) -> tuple[LimitLaw | None, str]:
    """The limit law and the rejecting tail of scale·X + shift, given those of X."""
    if not hasattr(scale, "free_symbols") and scale < 0:
        tail = {"lower": "upper", "upper": "lower"}.get(tail, tail)
    return law and Rescaled(law, scale, shift), tail
