from itertools import groupby

from tests.enumeration import two_sample


@two_sample
def runs(x, y):
    return len(list(groupby(rank in x for rank in sorted([*x, *y]))))
