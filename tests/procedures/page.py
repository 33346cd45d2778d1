from tests.procedures import block_ranks


def statistic(*treatments, **_):
    return sum(j * rank for block in block_ranks(treatments) for j, rank in enumerate(block, 1))
