"""The yardstick: each statistic computed from its definition over every arrangement.

Nothing here comes from the package. The definition of a statistic NAME is the function NAME in
tests/definitions/NAME.py, and `enumeration.NAME` finds it there.
"""

from collections import Counter
from fractions import Fraction
from importlib import import_module
from importlib.util import find_spec
from itertools import combinations, permutations, product
from math import prod

HALF = Fraction(1, 2)


def __getattr__(name):
    if not find_spec(f"tests.definitions.{name}"):
        raise AttributeError(f"write the definition of {name} in tests/definitions/{name}.py")
    return getattr(import_module(f"tests.definitions.{name}"), name)


def two_sample(value):
    """The enumeration of a function of the two samples' ranks."""

    def enumerate_all(m, n, **options):
        ranks = range(1, m + n + 1)
        samples = ((x, [r for r in ranks if r not in x]) for x in combinations(ranks, m))
        return Counter(value(x, y, **options) for x, y in samples)

    return enumerate_all


def groupings(items, sizes):
    if not sizes:
        yield []
        return
    for chosen in combinations(range(len(items)), sizes[0]):
        rest = [item for i, item in enumerate(items) if i not in chosen]
        for others in groupings(rest, sizes[1:]):
            yield [[items[i] for i in chosen], *others]


def rank_totals(k, blocks):
    for rankings in product(permutations(range(1, k + 1)), repeat=blocks):
        yield [sum(ranking[j] for ranking in rankings) for j in range(k)]


def moment(counts, k, kind):
    """A moment from its definition. A standardized one is returned squared, with its sign."""
    total = sum(counts.values())

    def expected(function):
        return sum(Fraction(count, total) * function(x) for x, count in counts.items())

    mean = expected(lambda x: x)
    if kind == "raw":
        return expected(lambda x: x**k)
    if kind == "factorial":
        return expected(lambda x: prod(x - j for j in range(k)))
    if kind == "central":
        return expected(lambda x: (x - mean) ** k)
    if kind == "standardized":
        central = moment(counts, k, "central")
        return central * abs(central) / moment(counts, 2, "central") ** k
    # The series of log(1 + u), where 1 + u is the moment generating function.
    u = [0] + [moment(counts, r, "raw") / prod(range(1, r + 1)) for r in range(1, k + 1)]
    power, logarithm = u, 0
    for j in range(1, k + 1):
        logarithm += Fraction((-1) ** (j - 1), j) * power[k]
        power = [sum(power[s] * u[r - s] for s in range(r + 1)) for r in range(k + 1)]
    return logarithm * prod(range(1, k + 1))
