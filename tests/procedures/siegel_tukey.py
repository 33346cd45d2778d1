from tests.procedures import score_sum

EVIDENCE = "falling"


def score(rank, size):
    left, given = list(range(1, size + 1)), []
    while left:
        given.append(left.pop(0 if (len(given) + 1) // 2 % 2 == 0 else -1))
    return given.index(rank) + 1


def statistic(x, y, **_):
    return score_sum(x, y, score)
