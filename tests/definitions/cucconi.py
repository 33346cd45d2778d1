from fractions import Fraction

from tests.enumeration import two_sample

LEAST_SIZE = 1


@two_sample
def cucconi(x, y):
    """As Marozzi (2009) writes it, with the square roots multiplied out."""
    m, n, size = len(x), len(y), len(x) + len(y)
    u, v = (
        6 * sum(r * r for r in ranks) - m * (size + 1) * (2 * size + 1)
        for ranks in (x, [size + 1 - r for r in x])
    )
    variance = Fraction(m * n * (size + 1) * (2 * size + 1) * (8 * size + 11), 5)
    rho = Fraction(2 * (size**2 - 4), (2 * size + 1) * (8 * size + 11)) - 1
    if rho == -1:
        return u * u / variance / 2
    return (u * u + v * v - 2 * rho * u * v) / variance / (2 * (1 - rho**2))
