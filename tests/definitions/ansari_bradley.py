from tests.enumeration import two_sample


@two_sample
def ansari_bradley(x, y):
    return sum(min(rank, len(x) + len(y) + 1 - rank) for rank in x)
