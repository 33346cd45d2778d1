from fractions import Fraction

from tests.enumeration import two_sample

LEAST_SIZE = 1


def squared_gaps(x, y):
    m, n = len(x), len(y)
    gaps = [Fraction(sum(a <= t for a in x), m) - Fraction(sum(b <= t for b in y), n) for t in [*x, *y]]
    return Fraction(m * n, (m + n) ** 2) * sum(gap * gap for gap in gaps)


cramer_von_mises = two_sample(squared_gaps)
