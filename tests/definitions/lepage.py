from collections import Counter

from tests.procedures.lepage import every_value

LEAST_SIZE = 1


def lepage(m, n):
    return Counter(every_value(range(m + n), m))
