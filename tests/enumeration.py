"""The yardstick: each statistic computed from its definition over every arrangement.

Nothing here comes from the package.
"""

from collections import Counter
from fractions import Fraction
from itertools import combinations, groupby, permutations, product
from math import prod

HALF = Fraction(1, 2)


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


def sign(n, p=HALF):
    p = Fraction(p)
    outcomes = [1] * p.numerator + [0] * (p.denominator - p.numerator)
    return Counter(map(sum, product(outcomes, repeat=n)))


def signed_scores(scores):
    return Counter(map(sum, product(*[(0, Fraction(score)) for score in scores])))


def signed_rank(n):
    return signed_scores(range(1, n + 1))


def linear_rank(scores, m):
    return Counter(map(sum, combinations(map(Fraction, scores), m)))


@two_sample
def mann_whitney(x, y):
    return sum(a > b for a in x for b in y)


@two_sample
def rank_sum(x, y):
    return sum(x)


@two_sample
def siegel_tukey(x, y):
    positions = list(range(1, len(x) + len(y) + 1))
    order = [positions.pop(0 if turn % 4 in (0, 3) else -1) for turn in range(len(positions))]
    return sum(order.index(rank) + 1 for rank in x)


@two_sample
def freund_ansari_bradley(x, y):
    return sum(abs(rank - HALF * (len(x) + len(y) + 1)) for rank in x)


@two_sample
def ansari_bradley(x, y):
    return sum(min(rank, len(x) + len(y) + 1 - rank) for rank in x)


@two_sample
def mood(x, y):
    return sum((rank - HALF * (len(x) + len(y) + 1)) ** 2 for rank in x)


@two_sample
def kolmogorov_smirnov(x, y, sides=2):
    gaps = [
        Fraction(sum(a <= t for a in x), len(x)) - Fraction(sum(b <= t for b in y), len(y)) for t in [*x, *y]
    ]
    return max(map(abs, gaps)) if sides == 2 else max(gaps)


@two_sample
def rosenbaum(x, y):
    return sum(all(a > b for b in y) for a in x)


@two_sample
def tukey_quick(x, y):
    def end_count(high, low):
        top, bottom = sum(a > max(low) for a in high), sum(b < min(high) for b in low)
        return top + bottom if top and bottom else 0

    return end_count(x, y) - end_count(y, x)


@two_sample
def runs(x, y):
    return len(list(groupby(rank in x for rank in sorted([*x, *y]))))


def kendall(n):
    return Counter(sum(a > b for a, b in combinations(order, 2)) for order in permutations(range(n)))


def spearman(n):
    return Counter(sum((i - r) ** 2 for i, r in enumerate(order)) for order in permutations(range(n)))


def footrule(n):
    return Counter(sum(abs(i - r) for i, r in enumerate(order)) for order in permutations(range(n)))


def jonckheere(sizes):
    return Counter(
        sum(a < b for earlier, later in combinations(groups, 2) for a in earlier for b in later)
        for groups in groupings(range(sum(sizes)), sizes)
    )


def kruskal_wallis(sizes):
    n = sum(sizes)
    return Counter(
        Fraction(12, n * (n + 1)) * sum(Fraction(sum(group) ** 2, len(group)) for group in groups)
        - 3 * (n + 1)
        for groups in groupings(range(1, n + 1), sizes)
    )


def rank_totals(k, blocks):
    for rankings in product(permutations(range(1, k + 1)), repeat=blocks):
        yield [sum(ranking[j] for ranking in rankings) for j in range(k)]


def friedman(k, blocks):
    return Counter(
        Fraction(12, blocks * k * (k + 1)) * sum(t * t for t in totals) - 3 * blocks * (k + 1)
        for totals in rank_totals(k, blocks)
    )


def page(k, blocks):
    return Counter(sum(j * t for j, t in enumerate(totals, 1)) for totals in rank_totals(k, blocks))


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
