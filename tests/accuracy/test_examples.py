import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def run(name, folder, **environment):
    command = [sys.executable, EXAMPLES / name, "--quick", "--output", folder]
    variables = os.environ | {"PYTHONUTF8": "1", "MPLBACKEND": "agg"} | environment
    return subprocess.run(command, env=variables, capture_output=True, encoding="utf-8", check=True).stdout


def test_the_tables_of_the_thesis(tmp_path):
    text = run("thesis_error_tables.py", tmp_path)
    total, agree, other = map(
        int, re.search(r"Of (\d+) entries, (\d+) agree.* (\d+) differ\n", text).groups()
    )
    assert total > 500 and agree > 0.85 * total and other == 0
    assert [float(z) < 3 for z in re.findall(r"within (\S+) standard errors", text)] == [True] * 3
    assert re.search(r"kendall +pitman-cc +14 +0\.01371 +none +none", text)  # The figure is in its Table 6.
    assert (tmp_path / "signed_rank_errors.png").stat().st_size > 10_000


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_round_trip_through_r(tmp_path):
    assert run("round_trip_through_r.py", tmp_path).count(": passed") == 4


def test_the_round_trip_without_r(tmp_path):
    assert run("round_trip_through_r.py", tmp_path / "unused", PATH=str(tmp_path)).startswith("Skipped")


def test_the_large_audits(tmp_path):
    """The normal curve overstates a far tail of these statistics, and the binomial is computed, not approximated."""
    rows = dict(
        line.split(": ") for line in run("large_audits.py", tmp_path, PATH=str(tmp_path)).splitlines()[1:]
    )
    assert float(rows["SciPy wilcoxon, n = 1,000"].split()[-1]) > 1
    assert all(abs(float(error)) < 1e-11 for error in rows["SciPy binom.cdf, n = 1,000"].split())


@pytest.mark.parametrize("arguments", [["spearman", "6"], ["kruskal-wallis", "3", "3", "3"]])
def test_the_records_at_a_small_size(arguments):
    done = subprocess.run(
        [sys.executable, EXAMPLES / "records.py", *arguments], capture_output=True, encoding="utf-8"
    )
    assert done.stdout.count("agrees with its formula") == 5
