"""One battery for every statistic in the catalogue, against enumeration from its definition."""

import pickle
from fractions import Fraction
from importlib import import_module
from itertools import product

import pytest
import sympy

import nonpar_cas as npc
from nonpar_cas.catalogue.registry import STATISTICS
from nonpar_cas.kernels.routes import forcing
from tests import enumeration

SCORES = [
    [],
    [5],
    [2, 2, 2],
    [-3, 0, 0, 1, 1, 1, 4],
    ["1/3", "-5/2", "7/4", 2, 2, "0.1"],
    [10**30, 1, 2, -(10**17), 3, 10**30 + 1],
    [1, 1, 1, 1, 5, 5, 5, 9, 9, 11],
]
ARGUMENTS = {
    ("n",): [(n,) for n in range(8)],
    ("m", "n"): [*product(range(5), repeat=2), (3, 8), (7, 2), (6, 5), (6, 6)],
    ("sizes",): [(s,) for s in ([1, 1], [2, 3], [2, 2, 2], [3, 1, 2], [3, 3, 2], [1, 2, 2, 1], [2, 2, 2, 2])],
    ("k", "blocks"): [(2, 1), (2, 5), (3, 1), (3, 2), (3, 4), (4, 1), (4, 2), (5, 1)],
    ("scores",): [(s,) for s in SCORES],
    ("scores", "m"): [(s, m) for s in SCORES for m in range(len(s) + 1)],
}
DISCRETE = [
    name
    for name, entry in STATISTICS.items()
    if entry.factory.__annotations__["return"] in (npc.Distribution, "Distribution")
]
LEVELS = [
    Fraction(1, 100),
    Fraction(1, 20),
    Fraction(1, 10),
    Fraction(1, 3),
    Fraction(1, 2),
    Fraction(19, 20),
]


def definition(name):
    return import_module(f"tests.definitions.{name.replace('-', '_')}")


def small_arguments(name):
    stated = definition(name)
    least = getattr(stated, "LEAST_SIZE", 0)
    arguments = getattr(stated, "ARGUMENTS", None) or ARGUMENTS[STATISTICS[name].arguments]
    return [sizes for sizes in arguments if all(size >= least for size in sizes if isinstance(size, int))]


def cases(name):
    """A way to make each small distribution afresh, with its enumerated counts."""
    entry = STATISTICS[name]
    for arguments, options in product(small_arguments(name), [{}, *getattr(definition(name), "OPTIONS", [])]):
        counts = getattr(enumeration, entry.factory.__name__)(*arguments, **options)
        yield lambda a=arguments, o=options: entry.factory(*a, **o), dict(sorted(counts.items()))


def chance(counts, event):
    return Fraction(sum(count for x, count in counts.items() if event(x)), sum(counts.values()))


pytestmark = pytest.mark.parametrize("name", DISCRETE)


def test_it_is_exported(name):
    assert getattr(npc, name.replace("-", "_")) is STATISTICS[name].factory


@pytest.mark.parametrize("route", ["plain", "tuned"])
def test_counts_equal_enumeration(name, route):
    for make, counts in cases(name):
        with forcing(route):
            X = make()
            assert (X.support, X.counts) == (tuple(counts), tuple(counts.values())), X
        assert make().total == sum(counts.values())


def test_each_tail_asked_first_equals_enumeration(name):
    for make, counts in cases(name):
        values = list(counts)[:: len(counts) // 6 + 1]
        for x in [*values, max(counts), *(v + Fraction(1, 1000) for v in values), min(counts) - 1]:
            assert make().cdf(x) == chance(counts, Fraction(x).__ge__)
            assert make().at_least(x) == chance(counts, Fraction(x).__le__), (make(), x)
            assert make().pmf(x) == chance(counts, Fraction(x).__eq__)
            assert make().sf(x) == chance(counts, Fraction(x).__lt__)


def test_quantiles_and_critical_values(name):
    for make, counts in cases(name):
        X = make()
        lower = {x: chance(counts, Fraction(x).__ge__) for x in counts}
        upper = {x: chance(counts, Fraction(x).__le__) for x in counts}
        for p in [0, *LEVELS, 1]:
            assert X.ppf(p) == min(x for x in counts if lower[x] >= p), (X, p)
        for alpha, (tail, tails) in product(LEVELS, [("lower", lower), ("upper", upper)]):
            within = max(((p, x) for x, p in tails.items() if p <= alpha), default=None)
            assert X.critical_value(alpha, tail) == (within and within[::-1]), (X, alpha, tail)
            beyond = min((p, x) for x, p in tails.items() if p > alpha)
            nearer = beyond[0] <= alpha * 11 / 10 and beyond[0] - alpha < alpha - (within or [0])[0]
            best = beyond if nearer else within
            assert X.critical_value(alpha, tail, "best-fit") == (best and best[::-1])
            for found in filter(
                None, (X.critical_value(alpha, tail, r) for r in ("conservative", "best-fit"))
            ):
                at_boundary = Fraction(counts[found.boundary], sum(counts.values()))
                assert 0 <= found.boundary_probability < 1
                assert tails[found.boundary] - (1 - found.boundary_probability) * at_boundary == alpha


def test_moments_equal_enumeration(name):
    for make, counts in cases(name):
        X = make()
        for k, kind in product(range(6), ["raw", "central", "factorial", "cumulant"]):
            assert X.moment(k, kind) == enumeration.moment(counts, k, kind), (X, k, kind)
        if 1 < len(counts) < 12 and max(counts) < 1000:
            for k in (3, 4):
                value = sympy.sympify(X.moment(k, "standardized"))
                assert value * abs(value) == sympy.Rational(enumeration.moment(counts, k, "standardized"))


def test_every_value_is_on_the_lattice(name):
    for make, counts in cases(name):
        step = make().step
        assert step > 0
        assert all((x - min(counts)) % step == 0 for x in counts), make()


def test_it_survives_pickling(name):
    make, counts = list(cases(name))[-1]
    X = make()
    X.cdf(min(counts))
    assert pickle.loads(pickle.dumps(X)).counts == tuple(counts.values())


@pytest.mark.parametrize("bad", [-1, 2.5, True, float("nan"), float("inf"), "three", None])
def test_a_bad_size_is_refused(name, bad):
    entry = STATISTICS[name]
    good = small_arguments(name)[-1]
    for position, argument in enumerate(entry.arguments):
        if argument == "scores" and bad in (-1, 2.5):
            continue
        arguments = list(good)
        arguments[position] = [2, bad] if argument in ("sizes", "scores") else bad
        with pytest.raises(npc.InputError, match=argument):
            entry.factory(*arguments)
