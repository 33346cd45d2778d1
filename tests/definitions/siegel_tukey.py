from tests.enumeration import two_sample


@two_sample
def siegel_tukey(x, y):
    positions = list(range(1, len(x) + len(y) + 1))
    order = [positions.pop(0 if turn % 4 in (0, 3) else -1) for turn in range(len(positions))]
    return sum(order.index(rank) + 1 for rank in x)
