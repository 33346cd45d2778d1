"""Sums of scores that are picked by fair coins, or m at a time.

Under a tilt each score s is picked independently, with a chance p of its own, and gives the factor
1 − p + p·exp(isθ). Its modulus is at most exp(−w(1 − cos sθ)), where w = p(1 − p). A fixed number of picks is
the coefficient of zᵐ, and is found on a second circle, z = exp(iψ).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import gmpy2
import numpy as np

from nonpar_cas.certified.contour.arithmetic import (
    DOUBLE,
    NEGLIGIBLE,
    SLACK,
    Arithmetic,
    compounded,
    moduli,
    power,
    root_roundings,
    slack,
)
from nonpar_cas.certified.contour.spectrum import Spectrum
from nonpar_cas.certified.contour.summand import (
    Coarser,
    Profile,
    Residue,
    Source,
    Summand,
    Tilted,
    Tolerances,
)
from nonpar_cas.certified.contour.tabulated import rounded_levels, stretched_levels
from nonpar_cas.exact import ratio
from nonpar_cas.exact.arrays import Array
from nonpar_cas.kernels.multiset import Multiset
from nonpar_cas.lazy import lazy
from nonpar_cas.work import checkpoint

_CELLS = 2**14
_PAIRS = 2**11
_FEW_PICKS = 400
"""Up to so many, the bound for a small sample beside a large one may be the better."""


@dataclass(frozen=True)
class _Scores(Summand):
    levels: Multiset

    @property
    def length(self) -> int:
        return len(self.levels)

    @property
    def largest_score(self) -> int:
        return self.levels.values[-1]

    @lazy
    def _arrays(self) -> tuple[Array, Array]:
        return np.array(self.levels.values, float), np.array(self.levels.repeats, float)

    def _chances(self, log_odds: float, t: float) -> tuple[Array, Array]:
        """For each level, the sum of p and the sum of p(1 − p)."""
        scores, repeats = self._arrays
        odds = np.exp(np.minimum(log_odds - t * scores, 300))
        picked = repeats * odds / (1 + odds)
        return picked, picked / (1 + odds)

    def _log_product(self, log_odds: float, t: float) -> float:
        """An upper bound on Σ log(1 + odds), with room for the rounding of terms as large as its own."""
        scores, repeats = self._arrays
        magnitude = self.levels.size * (1 + abs(log_odds)) + t * self.levels.total
        return float(repeats @ np.logaddexp(0, log_odds - t * scores)) + 4 * slack(self.length) * magnitude


@dataclass(frozen=True)
class SignedScores(_Scores):
    """The sum of a random subset of scores that are not negative."""

    @property
    def degree(self) -> int:
        return self.levels.total

    def reflected(self) -> Summand:
        return self

    def stretched(self, factor: int) -> Summand:
        return SignedScores(stretched_levels(self.levels, factor))

    def coarsened(self, divisor: int) -> Sequence[Coarser]:
        levels, residues = rounded_levels(self.levels, divisor)
        least = sum(value * repeats for value, repeats in residues if value < 0)
        squares = sum(value * value * repeats for value, repeats in residues)
        residue = Residue(least, residues.total - least, ratio(residues.total, 2), squares)
        return [Coarser(SignedScores(levels), 0, residue)]

    def profile(self, t: float) -> Profile:
        scores, (picked, weights) = self._arrays[0], self._chances(0, t)
        log_transform = self._log_product(0, t) - self.levels.size * math.log(2)
        return Profile(log_transform, float(picked @ scores), float(weights @ scores**2))

    def tilted(self, t: float) -> Tilted:
        return _TiltedSigned(self.levels, t)


@dataclass(frozen=True)
class SubsetScores(_Scores):
    """The sum of a random m of the scores, of which the least is 0, less the least such sum."""

    m: int

    @property
    def degree(self) -> int:
        return self.levels.span(self.m)

    def reflected(self) -> Summand:
        is_half = 2 * self.m == self.levels.size  # The scores left over are then a sample like this one.
        return self if is_half else SubsetScores(self.levels.reflected(), self.m)

    def stretched(self, factor: int) -> Summand:
        return SubsetScores(stretched_levels(self.levels, factor), self.m)

    def coarsened(self, divisor: int) -> Sequence[Coarser]:
        (levels, residues), m = rounded_levels(self.levels, divisor), self.m
        whole, part = divmod(self.levels.least_sum(m), divisor)
        least = residues.least_sum(m) - part
        mean = ratio(m * residues.total, residues.size) - part
        squares = m * (residues.values[-1] - residues.values[0]) ** 2
        residue = Residue(least, least + residues.span(m), mean, squares)
        return [Coarser(SubsetScores(levels, m), levels.least_sum(m) - whole, residue)]

    def _log_odds(self, t: float) -> tuple[float, Array, Array]:
        """Of the score 0, such that about m are picked; with the chances. By Newton's method, in a bracket."""
        low = math.log(self.m / (self.levels.size - self.m))
        high, guess = low + t * self.levels.values[-1], low + t * self.levels.total / self.levels.size
        for _ in range(100):
            picked, weights = self._chances(guess, t)
            excess, variance = float(picked.sum()) - self.m, float(weights.sum())
            if abs(excess) < 1e-3 * math.sqrt(variance) + 1e-6:
                break
            low, high = (low, guess) if excess > 0 else (guess, high)
            newton = guess - excess / max(variance, 1e-300)
            guess = newton if low < newton < high else (low + high) / 2
        return guess, picked, weights

    def profile(self, t: float) -> Profile:
        (log_odds, picked, weights), scores = self._log_odds(t), self._arrays[0]
        size, least = self.levels.size, self.levels.least_sum(self.m)
        centre = float(weights @ scores) / max(float(weights.sum()), 1e-300)
        mean = float(picked @ scores) - least - centre * (float(picked.sum()) - self.m)
        log_transform = self._log_product(log_odds, t) - self.m * log_odds + t * least - self._log_total
        return Profile(log_transform + SLACK * size, mean, float(weights @ (scores - centre) ** 2))

    @lazy
    def _log_total(self) -> float:
        with gmpy2.context(precision=128):
            return float(_log_binomial(self.levels.size, self.m))

    def tilted(self, t: float) -> Tilted:
        return _TiltedSubset(self.levels, self.m, self._log_odds(t)[0], t)


def subset_scores(levels: Multiset, m: int) -> SubsetScores:
    """By the smaller sample, since the sum of the other scores falls as this one rises."""
    return (
        SubsetScores(levels, m) if 2 * m <= levels.size else SubsetScores(levels.reflected(), levels.size - m)
    )


def _log_binomial(n: int, k: int) -> gmpy2.mpfr:
    return gmpy2.lngamma(n + 1) - gmpy2.lngamma(k + 1) - gmpy2.lngamma(n - k + 1)


class _Picks(Tilted):
    """Independent picks, where the odds of the score s are exp(log_odds − ts)."""

    def __init__(self, levels: Multiset, log_odds: float, t: float, *, centred: bool) -> None:
        repeats = np.array(levels.repeats, np.int64)
        order = np.argsort(-repeats, kind="stable")
        self._scores, self._repeats = np.array(levels.values, np.int64)[order], repeats[order]
        self._size = levels.size
        self._alike = list(pairwise([0, *(np.flatnonzero(np.diff(self._repeats)) + 1).tolist(), len(order)]))
        """The ranges of levels that have the same number of repeats, from the greatest number down."""
        start, rate, one = gmpy2.mpfr(log_odds), gmpy2.mpfr(t), gmpy2.mpfr(1)
        logs = [start - rate * score for score in self._scores.tolist()]
        self._likely = np.array([log > 0 for log in logs])
        greater = [one / (one + gmpy2.exp(-abs(log))) for log in logs]
        self._greater = greater
        """Of p and 1 − p."""
        self._lesser = [one - chance for chance in greater]
        self.log_scale = sum(
            logs[i] * int(self._repeats[i]) for i in np.flatnonzero(self._likely).tolist()
        ) - sum(
            gmpy2.log(math.prod(greater[first:last])) * int(self._repeats[first])
            for first, last in self._alike
        )
        self._rounded: dict[Arithmetic, tuple[Array, Array]] = {}
        picked, passed = self._chances(DOUBLE)
        self._expected = float(picked @ self._repeats)
        self._spectrum = Spectrum(self._scores, picked * passed * self._repeats, centred=centred)
        self.spread = self._spectrum.spread

    def _chances(self, arithmetic: Arithmetic) -> tuple[Array, Array]:
        """p and 1 − p."""
        if arithmetic not in self._rounded:
            greater, lesser = arithmetic.reals(self._greater), arithmetic.reals(self._lesser)
            self._rounded[arithmetic] = (
                np.where(self._likely, greater, lesser),
                np.where(self._likely, lesser, greater),
            )
        return self._rounded[arithmetic]

    def bound_seconds(self, count: int, grid: int) -> float:
        return self._spectrum.seconds(count, grid)

    def _product_roundings(self, of_root: int) -> float:
        """A factor errs by p·(of_root + 2) + 2, and is measured against a bound on it that is at least e^(−1/2)."""
        return 1.65 * (self._expected * (of_root + 2) + 2 * self._size) + 3 * self._size

    def _products(self, nodes: Array, circle_bits: int, z: Array | None, arithmetic: Arithmetic) -> Array:
        """∏ (1 − p + p·z·exp(isθ)) for each node, and each z in its row.

        With g₁, g₂, … for the products over the levels with c₁ > c₂ > … repeats, it is ∏ (g₁⋯gₖ)^(cₖ − cₖ₊₁).
        """
        picked, passed = self._chances(arithmetic)
        rows = max(1, _CELLS // (len(nodes) if z is None else z.size))
        running = result = None
        for first, last in self._alike:
            for start in range(first, last, rows):
                some = slice(start, min(start + rows, last))
                exponents = np.multiply.outer(self._scores[some].view(np.uint64), nodes.view(np.uint64))
                factors = (arithmetic.roots(exponents, circle_bits) * picked[some, None])[:, :, None]
                factors = factors if z is None else factors * z
                factors += passed[some, None, None]
                product = factors.prod(axis=0)
                running = product if running is None else running * product
                checkpoint()
            fewer = int(self._repeats[last]) if last < len(self._repeats) else 0
            raised = power(running, int(self._repeats[first]) - fewer)
            result = raised if result is None else result * raised
        return result

    def _product_seconds(self, nodes: int, row: float, circle_bits: int, arithmetic: Arithmetic) -> float:
        levels, squarings = len(self._scores), len(self._alike) + 2 * int(self._repeats[0]).bit_length()
        each = (
            levels * arithmetic.root_seconds(circle_bits)
            + row * (2.5 * levels + squarings) * arithmetic.seconds
        )
        return 2e-4 + 3e-5 * len(self._alike) + (arithmetic.bits > 53) * 2e-6 * levels + nodes * each


class _TiltedSigned(_Picks):
    def __init__(self, levels: Multiset, t: float) -> None:
        super().__init__(levels, 0, t, centred=False)
        self.log_scale -= levels.size * gmpy2.const_log2()

    def log_bound(self, nodes: Array, width: int, circle_bits: int) -> Array:
        spectrum = self._spectrum
        return np.minimum(0, spectrum.bound(nodes, width, circle_bits) - spectrum.total + spectrum.error)

    def roundings(self, circle_bits: int) -> float:
        return self._product_roundings(root_roundings(circle_bits))

    def values(
        self, nodes: Array, circle_bits: int, arithmetic: Arithmetic, tolerances: Tolerances
    ) -> tuple[Array, dict[Source, Array]]:
        chunks = np.split(nodes, range(_PAIRS, len(nodes), _PAIRS))
        values = np.concatenate(
            [self._products(some, circle_bits, None, arithmetic)[:, 0] for some in chunks]
        )
        error = compounded(self.roundings(circle_bits), arithmetic)
        return values, {Source.ROUNDING: error * np.exp(self.log_bound(nodes, 0, circle_bits))}

    def value_seconds(self, nodes: Array, circle_bits: int, arithmetic: Arithmetic) -> float:
        bounding = self._spectrum.seconds(len(nodes), 2**circle_bits)
        return bounding + self._product_seconds(len(nodes), 1, circle_bits, arithmetic)


class _TiltedSubset(_Picks):
    """φ(θ) is E[exp(iθY); m are picked], times a gain that brings φ(0) just short of 1."""

    def __init__(self, levels: Multiset, m: int, log_odds: float, t: float) -> None:
        super().__init__(levels, log_odds, t, centred=True)
        self._m, self._least, self._gain = m, levels.least_sum(m), 1.0
        chance, errors = self.values(np.zeros(1, np.int64), 1, DOUBLE, dict.fromkeys(Source, 1e-12))
        self._gain = (1 - SLACK) / float((moduli(chance) + sum(errors.values()))[0] + NEGLIGIBLE)
        self.log_scale += gmpy2.mpfr(t) * self._least - m * gmpy2.mpfr(log_odds)
        self.log_scale -= _log_binomial(levels.size, m) + gmpy2.log(self._gain)

    def log_bound(self, nodes: Array, width: int, circle_bits: int) -> Array:
        """The mean over ψ of the bound on the product is exp(−W)·I₀(|C|), and I₀(y) ≤ eʸ·√(π/8y)."""
        spectrum = self._spectrum
        height = spectrum.bound(nodes, width, circle_bits) + NEGLIGIBLE
        bound = height - spectrum.total + spectrum.error + np.minimum(0, np.log(math.pi / 8 / height) / 2)
        if self._m <= _FEW_PICKS and not self._likely.any():
            bound = np.minimum(bound, self._few_picks_bound(height))
        return np.minimum(0, bound + math.log(self._gain))

    def _few_picks_bound(self, height: Array) -> Array:
        """Cauchy's bound on the best circle |z| = λ, from |1 + v| ≤ exp(Re v + |v|²/2)."""
        excess, squares, log_product = self._odds_sums
        first, m = height + excess, self._m
        radius = 2 * m / (first + np.sqrt(first**2 + 4 * squares * m))
        error = slack(len(self._scores)) * (3 * m + log_product + m * np.abs(np.log(radius)))
        return radius * first + radius**2 * squares / 2 - m * np.log(radius) - log_product + error

    @lazy
    def _odds_sums(self) -> tuple[float, float, float]:
        """Σ (odds − w), Σ odds² and Σ log(1 + odds)."""
        picked, passed = self._chances(DOUBLE)
        odds = picked / passed
        terms = odds * picked * (1 + passed), odds**2, np.log1p(odds)
        excess, squares, log_product = (float(self._repeats @ term) for term in terms)
        return excess, squares, log_product

    def roundings(self, circle_bits: int) -> float:
        of_size = root_roundings(self._size_circle(1e-17)[0])
        return self._product_roundings(root_roundings(circle_bits) + of_size + 3)

    def _size_circle(self, tolerance: float) -> tuple[int, float]:
        """The bits of the number M of nodes in ψ; and Bernstein's bound on the chance that |picks − m| ≥ M."""
        variance = self._spectrum.total + self._spectrum.error
        drift = abs(self._expected - self._m) + slack(len(self._scores)) * self._expected
        depth = max(1, math.log(2 / tolerance))
        needed = drift + depth / 3 + math.sqrt(depth**2 / 9 + 2 * depth * variance)
        farthest = max(self._m, self._size - self._m)
        bits = max(1, int(min(needed, farthest)).bit_length())
        gap = 2**bits - drift
        return bits, 0 if 2**bits > farthest else 2 * math.exp(-(gap**2) / (2 * variance + 2 * gap / 3))

    def values(
        self, nodes: Array, circle_bits: int, arithmetic: Arithmetic, tolerances: Tolerances
    ) -> tuple[Array, dict[Source, Array]]:
        """Only the ψ near −arg C(θ) are visited: elsewhere the bound exp(Re(C·exp(iψ)) − W) is below a floor."""
        spectrum, gain = self._spectrum, self._gain
        size_bits, aliased = self._size_circle(tolerances[Source.ALIASED_SIZES] / gain)
        size, floor = 2**size_bits, tolerances[Source.SIZE_NODES_LEFT_OUT] / gain
        centres = spectrum.at(nodes, circle_bits)
        heights, shortfall = np.abs(centres) + NEGLIGIBLE, spectrum.total - 4 * spectrum.error
        reach = (
            np.arccos(np.clip(shortfall + math.log(floor), -heights, heights) / heights)
            * size
            / (2 * math.pi)
        )
        nearest = np.rint(np.angle(centres) * (-size / (2 * math.pi))).astype(np.int64)
        values, masses, left_out = [], [], []
        done = 0
        while done < len(nodes):  # Nodes come with the greatest first, so a chunk's rows are of like length.
            some = slice(done, done + max(1, _PAIRS // int(2 * reach[done] + 2)))
            side = int(reach[some].max() + 0.5)
            row = nearest[some, None] + np.arange(-side, min(side + 1, size - side))
            products = self._products(nodes[some], circle_bits, arithmetic.roots(row, size_bits), arithmetic)
            values.append((products * arithmetic.roots(row * -(self._m % size), size_bits)).sum(axis=1))
            turned = DOUBLE.roots(row, size_bits) * centres[some, None]
            masses.append(np.exp(turned.real - shortfall).sum(axis=1) * (gain / size))
            left_out.append(np.full(len(row), gain * floor * (1 - row.shape[1] / size)))
            done = some.stop
        shifts = arithmetic.roots(
            nodes.view(np.uint64) * np.uint64(-self._least % 2**circle_bits), circle_bits
        )
        of_roots = root_roundings(circle_bits) + root_roundings(size_bits)
        roundings = self._product_roundings(of_roots + 3) + of_roots + 7 + min(size, 2 * reach.max() + 2)
        return np.concatenate(values) * shifts * (gain / size), {
            Source.ALIASED_SIZES: gain * aliased,
            Source.SIZE_NODES_LEFT_OUT: np.concatenate(left_out),
            Source.ROUNDING: compounded(roundings, arithmetic) * np.concatenate(masses),
        }

    def value_seconds(self, nodes: Array, circle_bits: int, arithmetic: Arithmetic) -> float:
        row = min(2 ** self._size_circle(1e-12)[0], 32 if arithmetic.bits <= 64 else arithmetic.bits / 3)
        rest = self._spectrum.seconds(len(nodes), 2**circle_bits) + len(nodes) * row * (
            4e-8 + 3 * arithmetic.seconds
        )
        return rest + self._product_seconds(len(nodes), row, circle_bits, arithmetic)
