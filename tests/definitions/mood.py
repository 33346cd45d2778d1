from tests.enumeration import HALF, two_sample


@two_sample
def mood(x, y):
    return sum((rank - HALF * (len(x) + len(y) + 1)) ** 2 for rank in x)
