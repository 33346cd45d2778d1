import math

from tests.enumeration import HALF

EVIDENCE = "large"


def below(t, sample):
    return sum((value < t) + HALF * (value == t) for value in sample)


def signed_square_of_t(x, y):
    placements = [below(a, y) for a in x], [below(b, x) for b in y]
    spread = sum(len(p) * sum((a - sum(p) / len(p)) ** 2 for a in p) / (len(p) - 1) for p in placements)
    gap = HALF * len(x) * len(y) - sum(placements[0])
    return gap * abs(gap) / spread if spread else gap and gap * math.inf


def statistic(x, y, alternative, **_):
    square = signed_square_of_t(x, y)
    return {"less": square, "greater": -square, "two-sided": abs(square)}[alternative]


def reported(x, y, **_):
    square = signed_square_of_t(x, y)
    return math.copysign(math.sqrt(abs(square)), square)
