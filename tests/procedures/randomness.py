from itertools import groupby

EXAMPLES = [["HHTHTTT"], [[1, 6, 2, 3, 5, 4]], [[0, 1, 1, 0, 0]]]


def statistic(sequence, **_):
    middle = sorted(sequence)[(len(sequence) - 1) // 2] if len(set(sequence)) > 2 else min(sequence)
    return len(list(groupby(value <= middle for value in sequence)))
