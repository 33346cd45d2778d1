"""Binomials, factorials and powers: refused if too large to hold, and bounded without being computed."""

import gmpy2

from nonpar_cas.kernels import binomials
from nonpar_cas.work import Cost, require

_EXACT_UP_TO = 20_000


def binomial_bits(n: int, k: int) -> int:
    """An upper bound on the length of C(n, k) in bits."""
    k = min(k, n - k)
    if n <= _EXACT_UP_TO or k <= 100:
        return int(gmpy2.comb(n, k).bit_length())
    return min(n, k * (3 * n // k + 1).bit_length())  # C(n, k) ≤ (e·n/k)ᵏ


def factorial_bits(n: int) -> int:
    """An upper bound on the length of n! in bits."""
    return int(gmpy2.fac(n).bit_length()) if n <= _EXACT_UP_TO else n * n.bit_length()


def arithmetic_cost(bits: float) -> Cost:
    """What it takes to form a number of this length and to reduce a fraction by it."""
    return Cost(3e-7 * min(bits, 1e300), bits)


def binomial(n: int, k: int) -> int:
    """C(n, k)."""
    if n > _EXACT_UP_TO:
        require(arithmetic_cost(binomial_bits(n, k)))
    return int(binomials.binomial(n, k))


def factorial(n: int) -> int:
    """n!."""
    if n > _EXACT_UP_TO:
        require(arithmetic_cost(factorial_bits(n)))
    return int(gmpy2.fac(n))


def power(base: int, exponent: int) -> int:
    """The base to a non-negative power."""
    require(arithmetic_cost(exponent * (base - 1).bit_length()))
    return int(gmpy2.mpz(base) ** exponent)
