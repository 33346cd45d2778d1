"""The studentized range to any number of digits, in MPFR.

No value comes from the double-precision route, which only says where to start looking. There is no
table and no asymptotic form, and the normal range is integrated over the least value of the sample.
A result is computed again, on finer grids and with more bits, until two runs agree.
Both integrals are taken by the trapezoid rule, whose error falls exponentially for such smooth integrands.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import MAX_EMAX, MIN_EMIN, ROUND_HALF_EVEN, ROUND_UP, Context, Decimal
from typing import NamedTuple, TypeAlias

import gmpy2
from gmpy2 import mpfr

from nonpar_cas.continuous import double, mixture
from nonpar_cas.continuous.double import as_mpfr
from nonpar_cas.continuous.inexact import InexactDecimal
from nonpar_cas.continuous.normal_range import DENSITY, LOWER
from nonpar_cas.continuous.precise_range import PreciseRange, outward_sum
from nonpar_cas.errors import ConvergenceError, InputError
from nonpar_cas.exact import Rational, Real
from nonpar_cas.exact.reading import MAX_LENGTH
from nonpar_cas.work import Cost, require

_RUNS = 5
_REFINEMENT = 1.2
"""Each run's grids are this much finer than the last one's."""
_SECANT_STEPS = 30
_GUARD_DIGITS, _GUARD_BITS = 2, 56
_BITS_STEP = 8
"""The precision is a multiple of this, so that neighbouring points can share their nodes."""
_SECONDS_PER_NODE, _SECONDS_TO_START, _TIMED_BITS = 1.2e-5, 0.1, 160
_LN_10 = math.log(10)


class _Problem(NamedTuple):
    """A quantity near a point q, given by its logarithm."""

    quantity: int
    k: int
    df: Real
    log_q: float


_Nodes: TypeAlias = tuple[PreciseRange, dict[int, tuple[mpfr, float]]]
"""The normal range, with its value and its accuracy in nats at each node of the outer grid so far."""
_shared_nodes: ContextVar[dict[tuple[Real, ...], _Nodes] | None] = ContextVar("shared nodes", default=None)


@contextmanager
def sharing_nodes() -> Iterator[None]:
    """Within the block, the values of one law share their inner integrals, each taken at full accuracy.

    That is slower for one value, and several times faster for twenty.
    """
    token = _shared_nodes.set({})
    try:
        yield
    finally:
        _shared_nodes.reset(token)


def value(quantity: int, q: Rational, k: int, df: Real, digits: int) -> InexactDecimal:
    """The quantity at q > 0."""
    problem = _Problem(quantity, k, df, logarithm(q))
    if mixture.log_mixture(quantity, problem.log_q, double.prepared(k, df)) < -MAX_LENGTH * _LN_10:
        raise InputError(f"the result is below 1e-{MAX_LENGTH}, the least that digits= can give")
    return _converged(lambda run: run.at(gmpy2.log(as_mpfr(q))), problem, digits)


def quantile(tail: int, p: Rational, k: int, df: Real, digits: int) -> InexactDecimal:
    """The q at which the tail is p ≤ 1/2."""
    (log_q,) = double.evaluate(tail, [logarithm(p)], k, df, inverse=True)
    return _converged(lambda run: run.solve(as_mpfr(p)), _Problem(tail, k, df, log_q), digits)


def density_of_two_at_zero(df: Real, digits: int) -> InexactDecimal:
    """For k = 2 the density starts at E[S]/√π. For any other k it starts at 0."""

    def density(_: _Run) -> mpfr:
        half = as_mpfr(df) / 2
        log_mean = gmpy2.lngamma(half + 0.5) - gmpy2.lngamma(half) - gmpy2.log(half) / 2
        return (1 if df == math.inf else gmpy2.exp(log_mean)) / gmpy2.sqrt(gmpy2.const_pi())

    return _converged(density, _Problem(DENSITY, 2, df, 0.0), digits)


def logarithm(x: Real) -> float:
    """The logarithm of a positive number, which may be outside the range of floats."""
    if isinstance(x, float) or 1e-300 < x < 1e300:
        return math.log(x)
    return math.log(x.numerator) - math.log(x.denominator)


class _Run:
    """One choice of grids. The outer one is a lattice in log w, so a change of q only changes its weights."""

    def __init__(self, problem: _Problem, nats: float, fineness: float) -> None:
        quantity, k, df, log_q = self._problem = problem
        self._nats = nats
        shared = _shared_nodes.get()
        self._is_shared = shared is not None
        key = quantity, k, df, nats, fineness, gmpy2.get_context().precision
        self._range, self._known = (shared if shared is not None else {}).setdefault(
            key, (PreciseRange(quantity, k, fineness), {})
        )
        if df == math.inf:
            return
        start = double.prepared(k, df)
        self._peak = 0 if start.df == math.inf else mixture.peak(quantity, log_q, start)[0]
        self._step = 1 / (fineness * (nats / 6 + gmpy2.sqrt(nats * as_mpfr(df + k)) / math.pi))

    def at(self, log_q: mpfr) -> mpfr:
        """The quantity at q."""
        if self._problem.df == math.inf:
            return self._range.at(gmpy2.exp(log_q), self._nats)
        df = as_mpfr(self._problem.df)
        power = df + (self._problem.quantity == DENSITY)
        first = int(gmpy2.rint((log_q + self._peak) / self._step))

        def term(j: int, nats: float) -> mpfr:
            u = (first + j) * self._step - log_q
            return gmpy2.exp(power * u - df * gmpy2.expm1(2 * u) / 2) * self._range_at(first + j, nats)

        return gmpy2.exp(double.log_height(df)) * self._step * outward_sum(term, self._nats)

    def _range_at(self, node: int, nats: float) -> mpfr:
        """Kept with its accuracy, because a node that mattered little at one q may matter at the next."""
        nats = self._nats if self._is_shared else nats
        if node not in self._known or self._known[node][1] < nats - 1:
            self._known[node] = self._range.at(gmpy2.exp(node * self._step), nats), nats
        return self._known[node][0]

    def solve(self, p: mpfr) -> mpfr:
        """The q at which the tail is p, by the secant method in logarithms."""
        a = mpfr(self._problem.log_q)
        b, gap_a = a + 1e-14, gmpy2.log(self.at(a) / p)
        tolerance = gmpy2.exp(mpfr(-self._nats))
        for _ in range(_SECANT_STEPS):
            gap_b = gmpy2.log(self.at(b) / p)
            if gap_b == gap_a or abs(b - a) < tolerance:
                return gmpy2.exp(b)
            a, gap_a, b = b, gap_b, b - gap_b * (b - a) / (gap_b - gap_a)
        raise ConvergenceError(f"the quantile did not settle in {_SECANT_STEPS} steps of the secant method")


def _converged(compute: Callable[[_Run], mpfr], problem: _Problem, digits: int) -> InexactDecimal:
    require(_cost(problem, digits), "ask for fewer digits")
    nats = (digits + _GUARD_DIGITS) * _LN_10 + 8
    previous = None
    for run in range(_RUNS):
        with gmpy2.context(precision=_bits(problem, digits) + 8 * run):
            result = compute(_Run(problem, nats + 2 * run, _REFINEMENT**run))
            change = math.inf if previous is None else abs(result - previous)
            if change <= result * mpfr(10) ** -(digits + _GUARD_DIGITS):
                return _rounded(result, change, digits)
            previous = result
    raise ConvergenceError(f"{_RUNS} runs on ever finer grids did not agree to {digits} digits")


def _bits(problem: _Problem, digits: int) -> int:
    """The digits, and what cancels: in Φ(z + w) − Φ(z) for small w, and in the weights for large df."""
    lost = max(0.0, -problem.log_q) + (0 if problem.df == math.inf else logarithm(problem.df))
    bits = (digits * _LN_10 + lost) / math.log(2) + _GUARD_BITS
    return _BITS_STEP * math.ceil(bits / _BITS_STEP)


def _cost(problem: _Problem, digits: int) -> Cost:
    """Both grids grow with the digits, and the work at a node with the bits."""
    if digits > MAX_LENGTH:
        return Cost(math.inf)
    bits, size = _bits(problem, digits), digits / 30 + 0.3
    inner = 250 * size * math.log(problem.k + 2)
    outer = (
        1 if problem.df == math.inf else 150 * size * (1 + (problem.quantity != LOWER) * size / problem.df)
    )
    node = _SECONDS_PER_NODE * (bits / _TIMED_BITS) * (1 + (bits / 2000) ** 1.6)
    return Cost(inner * outer * node + _SECONDS_TO_START * (bits / _TIMED_BITS) ** 2, 200 * bits**2)


def _rounded(result: mpfr, change: mpfr, digits: int) -> InexactDecimal:
    """The result to so many significant digits. Its error is the rounding and the last change, rounded up."""
    shown = _decimal(result, digits)
    error = abs(mpfr(str(shown)) - result) + change + result * mpfr(10) ** -(digits + _GUARD_DIGITS)
    upwards = Context(prec=2, rounding=ROUND_UP, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
    return InexactDecimal(shown, upwards.plus(_decimal(error, 6)))


def _decimal(x: mpfr, digits: int) -> Decimal:
    mantissa, exponent, _ = x.digits(10, digits + 10)
    nearest = Context(prec=digits, rounding=ROUND_HALF_EVEN, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
    return nearest.create_decimal(f"0.{mantissa}e{exponent}")
