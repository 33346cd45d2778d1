"""The Edgeworth and Cornish–Fisher series of any order, as polynomials that serve every statistic.

The variables are z, the lattice spacing δ = h/σ, and the standardized cumulants λ₃, λ₄, … A term's
grade is its order in n^(−1/2): δ has grade 1, and λᵣ has grade r − 2.
"""

from functools import lru_cache
from math import factorial, prod
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx

from nonpar_cas.exact import Exact, as_mpq, ratio
from nonpar_cas.symbolic.faulhaber import bernoulli

Polynomial: TypeAlias = tuple[tuple[tuple[int, ...], Exact], ...]
"""Each term's powers of (z, δ, λ₃, …), and its coefficient."""


@lru_cache(maxsize=32)
def edgeworth(order: int) -> tuple[Polynomial, ...]:
    """a₁, …, a_order, where F(z) = Φ(z) − φ(z)·Σ aᵍ(z) at the midpoints of the lattice."""
    return tuple(map(_terms, _corrections(order)[1:]))


@lru_cache(maxsize=32)
def cornish_fisher(order: int) -> tuple[Polynomial, ...]:
    """b₁, …, b_order, where F(z + Σ bᵍ(z)) = Φ(z).

    By Lagrange's inversion, Σ bᵍ = Σᵣ (D − z)(D − 2z)…(D − (r − 1)z) aʳ/r!, where a = Σ aᵍ and D is d/dz.
    """
    a = _corrections(order)
    z = a[0].context().gen(0)
    power, inverse = a, list(a)
    for r in range(2, order + 1):
        power = [sum((power[j] * a[g - j] for j in range(g)), a[0]) for g in range(order + 1)]
        for g, term in enumerate(power):
            for k in range(r - 1, 0, -1):
                term = term.derivative(0) - k * z * term
            inverse[g] += term * fmpq(1, factorial(r))
    return tuple(map(_terms, inverse[1:]))


def evaluate(polynomial: Polynomial, variables: list[Any]) -> Any:
    """The polynomial's value at gmpy2's numbers."""
    return sum(
        as_mpq(coefficient) * prod(x**k for x, k in zip(variables, powers, strict=True) if k)
        for powers, coefficient in polynomial
    )


def _corrections(order: int) -> list[Any]:
    """Expand exp(Σ λᵣ·uʳ/r!) by grade, and let uʳ stand for the Hermite polynomial Heᵣ₋₁(z).

    On a lattice, each λᵣ is first reduced by Sheppard's Bᵣ·δʳ/r.
    """
    ring = fmpq_mpoly_ctx.get(("x", order + 2), "lex")
    z, delta, *lambdas = ring.gens()
    zero = ring.constant(0)
    exponent = [zero] + [lambdas[g - 1] * z ** (g + 2) / factorial(g + 2) for g in range(1, order + 1)]
    for g in range(2, order + 1, 2):
        sheppard = bernoulli(g) / (g * factorial(g))
        exponent[g] -= (delta * z) ** g * fmpq(int(sheppard.numerator), int(sheppard.denominator))
    series = [zero + 1]
    for g in range(1, order + 1):
        series.append(sum((j * exponent[j] * series[g - j] for j in range(1, g + 1)), zero) / g)
    hermite = [zero, zero + 1]
    while len(hermite) <= 3 * order:
        hermite.append(z * hermite[-1] - hermite[-1].derivative(0))
    return [
        sum((ring.from_dict({(0, *rest): c}) * hermite[r] for (r, *rest), c in term.terms()), zero)
        for term in series
    ]


def _terms(polynomial: Any) -> Polynomial:
    return tuple(
        (tuple(map(int, powers)), ratio(int(c.numerator), int(c.denominator)))
        for powers, c in polynomial.terms()
    )
