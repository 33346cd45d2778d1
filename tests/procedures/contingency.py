from fractions import Fraction
from itertools import permutations

EVIDENCE = "large"
EXAMPLES = [[list("aaabbbb"), list("uuvuvvv")], [list("aaabbb"), list("vvuuuv")]]


def arrangements(x, y):
    return ((x, order) for order in set(permutations(y)))


def reported(x, y, alternative, **_):
    pairs = list(zip(x, y, strict=True))
    if alternative != "two-sided":
        return pairs.count(("a", "u"))
    expected = {(a, b): Fraction(x.count(a) * y.count(b), len(x)) for a in x for b in y}
    return sum((pairs.count(cell) - mean) ** 2 / mean for cell, mean in expected.items())


def statistic(x, y, alternative, **_):
    return reported(x, y, alternative) * (-1 if alternative == "less" else 1)
