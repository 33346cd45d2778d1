from fractions import Fraction

from tests.enumeration import two_sample

LEAST_SIZE = 1
OPTIONS = [{"sides": 1}]


@two_sample
def kolmogorov_smirnov(x, y, sides=2):
    gaps = [
        Fraction(sum(a <= t for a in x), len(x)) - Fraction(sum(b <= t for b in y), len(y)) for t in [*x, *y]
    ]
    return max(map(abs, gaps)) if sides == 2 else max(gaps)
