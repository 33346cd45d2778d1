from fractions import Fraction

from tests.procedures import score_sum

KEYWORDS = [{"scores": lambda rank, size: sum(Fraction(1, size - k) for k in range(rank)) - 1}]
KEYWORDS += [{"scores": "savage"}, {"scores": "median"}]
NAMED = {"savage": KEYWORDS[0]["scores"], "median": lambda rank, size: int(2 * rank > size + 1)}


def statistic(x, y, scores, **_):
    return score_sum(x, y, NAMED.get(scores, scores))
