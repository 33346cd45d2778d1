from tests.procedures import score_sum

EVIDENCE = "falling"


def statistic(x, y, **_):
    return score_sum(x, y, lambda rank, size: min(rank, size + 1 - rank))
