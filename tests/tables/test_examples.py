"""The examples that make tables and pictures."""

import csv
import runpy
import sys
from pathlib import Path

import pytest

from tests.render.typesetting import typeset

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run_example(name, *options):
        monkeypatch.setattr(sys, "argv", [name, str(tmp_path), *options])
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")

    return run_example


def values(path, m, n):
    rows = csv.DictReader(path.read_text("utf-8").splitlines())
    return [list(row.values())[7] for row in rows if (row["m"], row["n"]) == (str(m), str(n))]


def test_fays_tables(run, tmp_path):
    run("fay_tables.py", "--quick")
    assert len(list(tmp_path.iterdir())) == 15
    assert values(tmp_path / "fay-tukey-quick-best-fit.csv", 8, 8) == ["6", "7", "8", "9"]
    assert values(tmp_path / "fay-rosenbaum.csv", 8, 8) == ["4", "5", "6", "6"]
    assert values(tmp_path / "fay-rank-sum.csv", 8, 8) == ["51", "49", "45", "43"]
    assert values(tmp_path / "fay-kolmogorov-smirnov.csv", 8, 8) == ["40", "48", "48", "56"]


def test_van_de_wiels_table(run, tmp_path):
    run("van_de_wiel_table.py", "--quick")
    assert values(tmp_path / "van-de-wiel.csv", 40, 40)[:2] == ["666", "934"]
    assert len(values(tmp_path / "van-de-wiel-unbalanced.csv", 3, 10)) == 10
    assert "Overfull \\hbox" not in typeset((tmp_path / "van-de-wiel.tex").read_text("utf-8"), tmp_path)


def test_pictures(run, tmp_path):
    pytest.importorskip("matplotlib")
    run("pictures.py")
    assert [path.read_bytes()[:4] for path in tmp_path.iterdir()] == [b"\x89PNG"] * 2
