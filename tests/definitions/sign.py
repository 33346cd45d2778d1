from collections import Counter
from fractions import Fraction
from itertools import product

from tests.enumeration import HALF

OPTIONS = [{"p": p} for p in ("1/3", 0, 1, "3/4")]


def sign(n, p=HALF):
    p = Fraction(p)
    outcomes = [1] * p.numerator + [0] * (p.denominator - p.numerator)
    return Counter(map(sum, product(outcomes, repeat=n)))
