import json
import math
import multiprocessing
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from types import SimpleNamespace

import pytest
from scipy import stats

import nonpar_cas as npc
from nonpar_cas.accuracy.scipy.audit import audit_scipy
from nonpar_cas.accuracy.scipy.example_data import DATA_PATHS
from nonpar_cas.accuracy.scipy.routines import routines
from nonpar_cas.accuracy.subjects import Subject
from nonpar_cas.catalogue.registry import find_procedure
from nonpar_cas.continuous.precise import sharing_nodes
from nonpar_cas.render.json import to_json

SIZES = {
    "sign": (7,),
    "signed-rank": (7,),
    "kendall": (6,),
    "spearman": (6,),
    "page": (3, 4),
    "friedman": (3, 4),
}


@pytest.mark.parametrize("statistic", DATA_PATHS)
def test_witnesses_have_their_values(statistic):
    size = SIZES.get(statistic, (2, 3, 3) if statistic in ("kruskal-wallis", "jonckheere") else (4, 5))
    walk = DATA_PATHS[statistic](*size)
    for value, samples in map(walk.at, range(0, walk.length + 1, 1 + walk.length // 20)):
        expected = 15 - 2 * value if statistic == "kendall" else value
        assert find_procedure(statistic).function(*samples).statistic == expected


@pytest.mark.parametrize("routine", routines(stats), ids=lambda routine: f"{routine.name} {routine.options}")
def test_each_convention_is_mapped_rightly(routine):
    """At an easy point any version of SciPy is right, so a difference would be a misreading of ours."""
    size = routine.sizes[0]
    law = Subject.of(routine.statistic).at(size).law
    base = routine.quantity.removeprefix("log")
    x = 0.3 if base in ("ppf", "isf") else law.ppf(0.25)
    x, arguments = routine.path(*size).near(x) if routine.path else (x, (x, *size))
    exact = float(law.ppf(0.7) if base == "isf" else getattr(law, base)(x))
    expected = math.log(exact) if base != routine.quantity else exact
    assert routine.call(*arguments) == pytest.approx(expected, abs=0.1 if routine.is_approximate else 1e-7)


def test_verdicts_on_a_seeded_routine(monkeypatch):
    def binomtest(k, n, alternative):
        lower, upper = float(npc.sign(n).cdf(k)), float(npc.sign(n).at_least(k))
        if alternative == "greater":
            return SimpleNamespace(pvalue=1 - float(npc.sign(n).cdf(k - 1)))
        if alternative == "less" and k == 2:
            warnings.warn("Switching to another method", stacklevel=1)
            return SimpleNamespace(pvalue=0.5)
        return SimpleNamespace(
            pvalue=lower if alternative == "less" else min(1 + 1e-15, 2 * min(lower, upper))
        )

    monkeypatch.setattr(stats, "binomtest", binomtest)
    report = audit_scipy(["binomtest", "ranksums"])
    assert [routine.verdict for routine in report.routines] == ["passed", "fault", "rounding", "approximate"]
    assert not report.passed and "cancellation" in str(report) and "Left out: 3" in str(report)
    assert report.details()[0].title == "binomtest(greater)"
    assert json.loads(to_json(report))["passed"] is False


def test_unknown_routines_and_a_missing_extra(monkeypatch):
    with pytest.raises(npc.InputError, match="choose from mannwhitneyu"):
        audit_scipy(["ttest_ind"])
    monkeypatch.setitem(sys.modules, "scipy.stats", None)
    with pytest.raises(npc.MissingExtraError, match=r"\[scipy\]"):
        audit_scipy()


def test_workers_give_the_same_report():
    names = ["nhypergeom", "ranksums"]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool, npc.workers(pool):
        shared_out = audit_scipy(names)
    assert to_json(shared_out) == to_json(audit_scipy(names))


def test_shared_nodes_give_the_closed_form():
    """For two means on two degrees of freedom, Q/√2 is |t|, so P(Q ≤ q) = q/√(4 + q²)."""
    law, points = npc.studentized_range(2, 2), [Fraction(3, 2), Fraction(8, 3), Fraction(15, 4)]
    with sharing_nodes():
        for q, p in zip(points, [Fraction(3, 5), Fraction(4, 5), Fraction(15, 17)], strict=True):
            assert abs(Fraction(law.cdf(q, digits=18)) - p) < 1e-18
            assert abs(Fraction(law.sf(q, digits=18)) - (1 - p)) < 1e-18
