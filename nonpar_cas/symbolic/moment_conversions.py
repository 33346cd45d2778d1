"""Conversions between the kinds of moment, in any field. Lists run from order 0."""

from functools import lru_cache
from math import comb
from typing import Any


def raw_from_cumulants(cumulants: list[Any]) -> list[Any]:
    """The coefficients of exp K(t), from M′ = K′·M."""
    moments = [cumulants[0] + 1]
    for r in range(1, len(cumulants)):
        moments.append(sum(cumulants[j + 1] * moments[r - 1 - j] * comb(r - 1, j) for j in range(r)))
    return moments


def cumulants_from_raw(moments: list[Any]) -> list[Any]:
    """The coefficients of log M(t). They are taken about the mean, where the terms are far smaller."""
    cumulants = [moments[0] - 1, *moments[1:2]]
    central = central_from_raw(moments)
    for r in range(2, len(moments)):
        lower = sum(cumulants[j + 1] * central[r - 1 - j] * comb(r - 1, j) for j in range(1, r - 2))
        cumulants.append(central[r] - lower)
    return cumulants


def shifted(moments: list[Any], shift: Any) -> list[Any]:
    """The moments of X + shift, by the binomial theorem."""
    powers = [moments[0]]
    for _ in moments[1:]:
        powers.append(powers[-1] * shift)
    return [sum(moments[j] * powers[r - j] * comb(r, j) for j in range(r + 1)) for r in range(len(moments))]


def central_from_raw(moments: list[Any]) -> list[Any]:
    """The moments about the mean."""
    return shifted(moments, -moments[1]) if len(moments) > 1 else moments


@lru_cache(maxsize=128)
def falling_factorial_coefficients(order: int) -> tuple[int, ...]:
    """The coefficients of x(x − 1)…(x − order + 1): Stirling's numbers of the first kind."""
    coefficients = [1]
    for j in range(order):
        coefficients = [a - j * b for a, b in zip([0, *coefficients], [*coefficients, 0], strict=True)]
    return tuple(coefficients)


def factorial_from_raw(moments: list[Any]) -> Any:
    """The factorial moment of the last order: that derivative of the generating function at q = 1."""
    coefficients = falling_factorial_coefficients(len(moments) - 1)
    return sum(moment * c for moment, c in zip(moments, coefficients, strict=True))


def raw_from_factorial(factorials: list[Any]) -> list[Any]:
    """The raw moments: each is the factorial moment less its terms of lower order."""
    moments: list[Any] = []
    for r, factorial in enumerate(factorials):
        lower = zip(moments, falling_factorial_coefficients(r), strict=False)
        moments.append(factorial - sum(moment * c for moment, c in lower))
    return moments


@lru_cache(maxsize=4096)
def surjections(r: int, k: int) -> int:
    """k!·S(r, k), with Stirling's numbers of the second kind: the coefficient of tʳ/r! in (eᵗ − 1)ᵏ."""
    return sum((-1) ** (k - j) * comb(k, j) * j**r for j in range(k + 1))
