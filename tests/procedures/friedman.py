from tests.procedures import block_ranks, squares

EVIDENCE = "large"


def statistic(*treatments, **_):
    ranks = block_ranks(treatments)
    within = sum(map(squares, ranks))
    return within and (len(treatments) - 1) * squares(list(map(sum, zip(*ranks, strict=True)))) / within
