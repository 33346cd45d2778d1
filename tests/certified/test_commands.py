"""Proved bounds in tables, `prob`, golden vectors and audits."""

import json
import math
from fractions import Fraction

import pytest
from typer.testing import CliRunner

import nonpar_cas as npc
from nonpar_cas.cli.app import application
from nonpar_cas.exact import scientific
from tests.certified.yardstick import no_counting  # noqa: F401

HUGE = 10**9


def run(line):
    return CliRunner().invoke(application(["prob", "table", "vectors"]), line.split())


def body(text):
    return [line for line in text.splitlines() if not line.startswith("Certified")]


@pytest.mark.usefixtures("no_counting")
@pytest.mark.parametrize("rule", ["conservative", "best-fit"])
def test_a_certified_table_reads_as_the_counted_one(rule):
    arguments = "sign", [3, 40, 300], [0.01, 0.05]
    proved, counted = npc.table(*arguments, rule=rule, certified=True), npc.table(*arguments, rule=rule)
    for ours, true in zip(proved.cells, counted.cells, strict=True):
        assert ours._replace(probability=None) == true._replace(probability=None)
        assert true.value is None or true.probability in ours.probability
    for decimals in (4, 25):
        assert body(proved.render(decimals=decimals)) == body(counted.render(decimals=decimals))
    assert proved.records()[-1]["probability"] == pytest.approx(
        counted.records()[-1]["probability"], rel=1e-12
    )
    assert proved.records()[-1]["exact_probability"] is None


def test_the_bytes_do_not_depend_on_the_route(request):
    def made():
        table = npc.table("sign", [5, 60], 0.05, certified=True)
        return table.render("json"), table.render("csv")

    by_counting = made()
    request.getfixturevalue("no_counting")
    assert made() == by_counting
    cell = json.loads(by_counting[0])["cells"][0]["probability"]
    assert Fraction(cell["low"]) < Fraction(1, 32) == cell["float"] < Fraction(cell["high"])


def test_a_checkpoint_resumes_and_is_not_mistaken_for_a_counted_one(tmp_path):
    proved, counted = tmp_path / "proved", tmp_path / "counted"
    first = npc.table("sign", [HUGE], 0.05, certified=True, checkpoint=proved)
    with npc.limits(seconds=1e-9):
        assert npc.table("sign", [HUGE], 0.05, certified=True, checkpoint=proved).cells == first.cells
    npc.table("sign", [HUGE], 0.05, checkpoint=counted)
    for path, certified in ((proved, False), (counted, True)):
        with pytest.raises(npc.InputError, match="certified"):
            npc.table("sign", [HUGE], 0.05, certified=certified, checkpoint=path)


def test_the_commands():
    """The normal curve, with its correction for continuity, is right to 1e-9 here."""
    x = HUGE // 2 - 26_008
    normal = math.erfc((HUGE / 2 - x - 0.5) / math.sqrt(HUGE / 2)) / 2
    answer = json.loads(run(f"prob sign {HUGE} --at-most {x} --certified --digits 20 --format json").stdout)
    low, high = (Fraction(answer["cdf"][end]) for end in ("low", "high"))
    assert 0 < high - low < 1e-20 * low
    assert answer["cdf"]["float"] == pytest.approx(normal, rel=1e-8)
    assert normal < 0.05 < normal * 1.0001
    assert f"{x},{normal:.8f},ok" in run(f"table sign {HUGE} --certified --decimals 8 --format csv").stdout


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("prob studentized-range 3 10 --at-most 3 --certified", "continuous"),
        ("prob sign 10 --at-most 3 --certified --digits 0", "digits"),
        ("table studentized-range 3 10 --certified", "continuous"),
        ("table sign 10 --certified --probabilities", "--probabilities"),
        ("table sign 10 --certified --show fraction", "not fractions"),
        ("vectors studentized-range 3x10 --certified", "continuous"),
    ],
)
def test_what_cannot_be_certified_is_refused(line, cause):
    result = run(line)
    assert result.exit_code == 2
    assert cause in result.output


@pytest.mark.usefixtures("no_counting")
def test_golden_vectors_are_correctly_rounded():
    n = 1500
    vectors = npc.golden_vectors("sign", [n], ["logat_least", "cdf"], alphas=0.05, certified=True).vectors
    true = npc.golden_vectors("sign", [n], ["logat_least", "cdf"], whole_up_to=2000).vectors
    by_place = {(vector.quantity, vector.x): vector for vector in true}
    assert len(vectors) > 60
    for vector in vectors:
        counted = by_place[vector.quantity, vector.x]
        assert vector.double == counted.double
        assert Fraction(vector.exact) == Fraction(scientific(Fraction(counted.exact), 20))


def test_an_audit_turns_to_proved_bounds_past_counting():
    def by_subtraction(x, n):
        return 1 - stats.binom.cdf(x, n, 0.5)

    stats = pytest.importorskip("scipy.stats")
    good = npc.audit(
        lambda x, n: stats.binom.sf(x, n, 0.5), "sign", [10, HUGE], "sf", tolerance=1e-7, alphas=0.05
    )
    assert good.passed
    assert "Too large to count: 1000000000" in good.notes[0]
    bad = npc.audit(by_subtraction, "sign", [HUGE], "sf", tolerance=1e-7, alphas=0.05)
    assert not bad.passed
    assert bad.worst.exact < 1e-16


def test_a_printed_table_is_proofread_past_counting():
    x = HUGE // 2 - 26_008
    report = npc.proofread([(HUGE, 0.05, str(x)), (HUGE, 0.025, str(x))], "sign", "lower_critical")
    assert [point.x for point in report.inaccurate] == [Fraction(1, 40)]
    with pytest.raises(npc.TooLargeError):
        npc.proofread([([50, 50, 50, 50], 3, "0.6")], "kruskal-wallis")
