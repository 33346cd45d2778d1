from tests.enumeration import HALF, two_sample


@two_sample
def freund_ansari_bradley(x, y):
    return sum(abs(rank - HALF * (len(x) + len(y) + 1)) for rank in x)
