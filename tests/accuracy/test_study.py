import json
import math
from fractions import Fraction

import matplotlib.figure
import pytest
from scipy import stats

import nonpar_cas as npc
from nonpar_cas.accuracy.approximations import approximation
from nonpar_cas.accuracy.scipy.example_data import DATA_PATHS
from nonpar_cas.accuracy.study import error_study
from nonpar_cas.catalogue.registry import find_procedure, find_statistic
from nonpar_cas.render.json import to_json


@pytest.mark.parametrize(
    ("statistic", "size", "x", "errors"),
    [
        ("sign", 24, 6, {"normal": 417, "normal-cc": -104}),
        ("signed-rank", 9, 3, {"t": 518, "t-cc": 355, "average": 225, "average-cc": 56}),
        ("mann-whitney", (7, 12), 24, {"t": 527, "t-cc": -66, "average": 614}),
        ("kruskal-wallis", (4, 4, 4), Fraction(74, 13), {"chi-squared": -941, "f": 1100, "f-1": 647}),
        ("spearman", 9, 48, {"normal": 356, "t": 459, "t-cc": 175}),
    ],
)
def test_errors_of_the_thesis(statistic, size, x, errors):
    """Vagts gives exact − approximate, in units of 0.00001."""
    study = error_study(statistic, [size], list(errors))
    found = {c.approximation: round(-1e5 * p.error) for c in study.curves for p in c.points if p.x == x}
    assert found == errors


def test_friedman_forms_against_scipy():
    assert approximation("chi-squared", "friedman", 4, 9).at_least(7) == pytest.approx(stats.chi2.sf(7, 3))
    assert approximation("f", "friedman", 4, 9).at_least(7) == pytest.approx(
        stats.f.sf(8 * 7 / (27 - 7), 3, 24)
    )


def corrected(x, n):
    return stats.norm.cdf(x + 0.5, n / 2, math.sqrt(n) / 2)


def test_worst_errors_levels_and_sizes_against_scipy():
    study = error_study(
        "sign", range(60, 4, -1), {"ours": "normal-cc", "normal": "normal"}, alphas=[0.01, 0.05]
    )
    worst = {}
    for curve in study.curves_of("ours"):
        (n,) = curve.size
        exact, approximate = (
            stats.binom.cdf(range(n + 1), n, 0.5),
            corrected(stats.rankdata(range(n + 1)) - 1, n),
        )
        worst[n] = abs(approximate - exact).max()
        assert abs(curve.worst.error) == pytest.approx(worst[n])
        for alpha, level in curve.attained.items():
            assert float(level) == pytest.approx(exact[approximate <= float(alpha)].max(initial=0))
    assert study.size_for("ours", 3) == (1 + max(n for n in worst if worst[n] >= 0.0005),)
    assert study.size_for("ours", within=0.001) == (1 + max(n for n in worst if worst[n] >= 0.001),)
    assert study.size_for("ours", 4) is None and study.best == "ours"
    assert json.loads(to_json(study))["size_for"]["ours"]["3"] == list(study.size_for("ours", 3))


def test_own_functions_ranges_tails_and_selections():
    own = error_study("sign", 20, [corrected, "normal-cc"], between=(0.01, 0.2))
    assert [point.x for point in own.curve("corrected", 20).points] == [5, 6, 7]
    assert own.curves[0].worst.error == pytest.approx(own.curves[1].worst.error)
    assert error_study("sign", 20, "normal", tail="upper").curves[0].points[0].x == 20
    whole, part = (
        error_study("signed-rank", 40, "normal", whole_up_to=most).curves[0] for most in (1000, 100)
    )
    assert whole.is_whole and not part.is_whole and len(part.points) <= 101
    assert part.worst.error == pytest.approx(whole.worst.error, rel=0.01) and part.attained == whole.attained


@pytest.mark.parametrize(
    "statistic", ["signed-rank", "spearman", "kruskal-wallis", "friedman", "mann-whitney"]
)
def test_the_smallest_sizes(statistic):
    sizes = [1, 2, 3] if statistic in ("signed-rank", "spearman") else [(1, 1), (2, 1), (2, 2)]
    assert all(
        0 <= p.approximate <= 1 for curve in error_study(statistic, sizes).curves for p in curve.points
    )


def test_plots():
    study = error_study("sign", [10, 20], ["normal", "normal-cc"])
    by_size, by_point = (study.plot(size, ax=matplotlib.figure.Figure().subplots()) for size in (None, 20))
    assert list(by_size.lines[1].get_ydata()) == [abs(c.worst.error) for c in study.curves_of("normal-cc")]
    assert list(by_point.lines[0].get_ydata()) == [point.error for point in study.curve("normal", 20).points]


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (("sign", 5, "t"), {}, "no approximation 't'"),
        (("sign", 5, []), {}, "empty"),
        (("sign", 5, [lambda x, n: math.nan]), {}, "gives nan"),
        (("sign", 5), {"between": (0.5, 0.1)}, "between"),
        (("sign", 5), {"tail": "both"}, "tail"),
        (("studentized-range", [(3, 5)]), {}, "continuous"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(npc.InputError, match=message):
        error_study(*arguments, **options)


@pytest.mark.parametrize(
    ("statistic", "size", "alternative", "best"),
    [
        ("sign", (80,), "less", "edgeworth-6"),
        ("signed-rank", (40,), "less", "edgeworth-6"),
        ("mann-whitney", (20, 25), "less", "edgeworth-6"),
        ("ansari-bradley", (25, 30), "greater", "edgeworth-6"),
        ("mood", (20, 25), "less", "edgeworth-6"),
        ("kendall", (35,), "greater", "edgeworth-6"),
        ("jonckheere", (12, 12, 12), "greater", "edgeworth-6"),
        ("page", (5, 12), "greater", "edgeworth-6"),
        ("spearman", (16,), "greater", "edgeworth-6"),
        ("kruskal-wallis", (7, 7, 7), "two-sided", "beta"),
        ("friedman", (5, 6), "two-sided", "beta"),
    ],
)
def test_a_test_approximates_by_the_best_of_the_study(statistic, size, alternative, best):
    study = error_study(statistic, [size], between=(0.001, 0.4), whole_up_to=60 if best != "beta" else 3000)
    assert study.best == best
    law = approximation(best, statistic, *size)
    factory = find_statistic(statistic)
    null = factory.factory(size) if factory.arguments == ("sizes",) else factory.factory(*size)
    is_upper = statistic in ("jonckheere", "page", "kruskal-wallis", "friedman")
    for level in (0.05, 0.2):
        x, samples = DATA_PATHS[statistic](*size).near(null.ppf(1 - level if is_upper else level))
        result = find_procedure(statistic).function(*samples, alternative=alternative, method="approximate")
        assert result.method == "approximate"
        assert result.pvalue == pytest.approx(law.at_least(x) if is_upper else law.cdf(x), rel=1e-9)
