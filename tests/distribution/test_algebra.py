"""Functions of statistics and joint laws, against enumeration."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy.abc import N, i, m, n

import nonpar_cas as npc
from tests import enumeration

values = st.fractions(-4, 4, max_denominator=3)
weights = st.dictionaries(values, st.integers(1, 4), min_size=1, max_size=5)
KINDS = ["raw", "central", "factorial", "cumulant"]


def assert_is(X, counts):
    assert {x: X.pmf(x) for x in X.support} == {x: Fraction(c, counts.total()) for x, c in counts.items()}
    assert [X.moment(3, kind) for kind in KINDS] == [enumeration.moment(counts, 3, kind) for kind in KINDS]
    assert X.cdf(0.4) == Fraction(sum(c for x, c in counts.items() if x <= Fraction(2, 5)), counts.total())


FUNCTIONS = [
    (lambda X, Y: abs(X), lambda x, y: abs(x)),
    (lambda X, Y: X**2, lambda x, y: x**2),
    (lambda X, Y: abs(X - 1) ** 3, lambda x, y: abs(x - 1) ** 3),
    (lambda X, Y: (X + 5) ** -1, lambda x, y: 1 / (x + 5)),
    (lambda X, Y: X.map(math.floor), lambda x, y: math.floor(x)),
    (lambda X, Y: X.map(lambda v: v * v - v) + Y, lambda x, y: x * x - x + y),
    (lambda X, Y: X * Y, lambda x, y: x * y),
    (npc.maximum, max),
    (lambda X, Y: npc.minimum(X, Y, 1), lambda x, y: min(x, y, 1)),
]


@pytest.mark.parametrize(("of_laws", "of_values"), FUNCTIONS)
@settings(max_examples=15)
@given(weights, weights)
def test_functions_of_independent_statistics(of_laws, of_values, first, second):
    pairs = product(Counter(first).elements(), Counter(second).elements())
    assert_is(of_laws(npc.from_counts(first), npc.from_counts(second)), Counter(of_values(*p) for p in pairs))


def test_polynomials_of_a_statistic_in_symbols():
    U, counts = npc.mann_whitney(m, n), enumeration.mann_whitney(3, 4)
    squares = Counter({u * u: count for u, count in counts.items()})
    assert (U**2).var().subs({m: 3, n: 4}) == enumeration.moment(squares, 2, "central")
    assert (U * U).moment(2).subs({m: 3, n: 4}) == enumeration.moment(counts, 2, "raw") ** 2
    with pytest.raises(npc.NoClosedFormError):
        abs(U - 3).mean()


def test_a_function_of_three_samples_ranks():
    def gap(x, y, z):
        return Fraction(sum(x), len(x)) - max(z) + y[0]

    groupings = enumeration.groupings(list(range(1, 8)), [2, 2, 3])
    assert_is(npc.from_ranks(gap, [2, 2, 3]), Counter(gap(*groups) for groups in groupings))


def test_a_standardized_statistic():
    U, counts = npc.mann_whitney(4, 5), enumeration.mann_whitney(4, 5)
    Z = (U - 10) / sympy.sqrt(U.var())
    assert (Z.mean(), Z.var()) == (0, 1)
    assert Z.moment(4) == enumeration.moment(counts, 4, "central") / Fraction(50, 3) ** 2
    for z in (-2, -0.5, 0, 1.96, sympy.sqrt(6) / 10):
        beyond = sum(c for u, c in counts.items() if (u - 10) * sympy.sqrt(6) / 10 >= z)
        assert Z.at_least(z) == (-Z).cdf(-z) == Fraction(beyond, 126)


def test_the_users_statistics_make_tables_audits_and_plots():
    def spread(m, n):
        return npc.from_ranks(lambda x, y: x[-1] - x[0], (m, n))

    def folded(m, n):
        return abs(2 * npc.mann_whitney(m, n) - m * n)

    for factory in (spread, folded):
        X = factory(4, 5)
        row = f" {X.critical_value(0.3, 'upper').value} "
        assert row in str(npc.table(factory, [(4, 5)], alphas=[0.3], tail="upper"))
        assert npc.audit(lambda x, m, n, X=X: float(X.cdf(x)), factory, [(4, 5)]).passed
        assert not npc.audit(lambda x, m, n, X=X: float(X.at_least(x)), factory, [(4, 5)]).passed
        assert X.plot() is not None


@settings(max_examples=20)
@given(st.lists(st.tuples(values, values, values), min_size=2, max_size=7), st.data())
def test_a_joint_law(rows, data):
    size, orders = data.draw(st.integers(1, len(rows))), data.draw(st.tuples(*[st.integers(0, 2)] * 3))
    sums = Counter(tuple(map(sum, zip(*chosen, strict=True))) for chosen in combinations(rows, size))
    joint = npc.joint_linear_rank(list(map(list, zip(*rows, strict=True))), size)
    assert dict(zip(joint.support, joint.counts, strict=True)) == sums

    def expected(function):
        return Fraction(
            sum(math.prod(map(function, point, range(3))) for point in sums.elements()), sums.total()
        )

    means = [Fraction(sum(point[j] for point in sums.elements()), sums.total()) for j in range(3)]
    assert joint.moment(orders) == expected(lambda x, j: x ** orders[j])
    assert joint.moment(orders, "central") == expected(lambda x, j: (x - means[j]) ** orders[j])
    assert joint.moment(orders, "factorial") == expected(
        lambda x, j: math.prod(x - r for r in range(orders[j]))
    )
    assert joint.cov()[0, 2] == expected(lambda x, j: 1 if j == 1 else x - means[j])
    assert_is(joint.marginal(1), Counter(b for _, b, _ in sums.elements()))
    assert_is(joint.map(lambda a, b, c: max(a, b) * c), Counter(max(a, b) * c for a, b, c in sums.elements()))


def test_a_joint_law_in_symbols():
    joint = npc.joint_linear_rank([npc.polynomial_scores(s, i, N) for s in (i**2, (N + 1 - i) ** 2)], m)
    assert sympy.simplify(joint.corr()[0, 1] - (2 * (N**2 - 4) / ((2 * N + 1) * (8 * N + 11)) - 1)) == 0
    sums = [(sum(r * r for r in x), sum((8 - r) ** 2 for r in x)) for x in combinations(range(1, 8), 3)]
    at = {N: 7, m: 3}
    assert joint.moment([2, 1]).subs(at) == Fraction(sum(a * a * b for a, b in sums), 35)
    products = Counter(a * b for a, b in sums)
    assert joint.map(lambda a, b: a * b).var().subs(at) == enumeration.moment(products, 2, "central")
    x, y = sympy.symbols("x y")
    assert sympy.expand(35 * joint.pgf(x, y).subs(at).doit()) == sum(x**a * y**b for a, b in sums)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: npc.from_counts([1, 2]), "map each value"),
        (lambda: npc.from_counts({1: -1}), "negative"),
        (lambda: npc.from_ranks(3, (2, 2)), "callable"),
        (lambda: npc.from_ranks(max, (m, 2)), "whole numbers"),
        (lambda: npc.sign(3) ** 0.5, "whole number"),
        (lambda: (npc.sign(3) ** -1).mean(), "can be 0"),
        (lambda: npc.joint_linear_rank([[1, 2], [1]], 1), "has 1 scores"),
        (lambda: npc.joint_linear_rank([[1, 2], [1, 3]], 1).moment([1]), "2 orders"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(npc.InputError, match=cause):
        call()


def test_too_many_arrangements_are_refused_at_once():
    with pytest.raises(npc.TooLargeError):
        npc.from_ranks(lambda x, y: x[0], (30, 30)).mean()
