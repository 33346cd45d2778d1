from tests.procedures import shared_scores

EVIDENCE = "falling"


def statistic(x, y, **_):
    return sum((a - b) ** 2 for a, b in zip(shared_scores(x), shared_scores(y), strict=True))
