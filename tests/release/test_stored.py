"""What release 0.1.0 printed and stored. These files were written by that release, and are never rewritten."""

import json
import pickle
import shlex
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
import sympy
from sympy.abc import m, n, q
from typer.testing import CliRunner

import nonpar_cas as npc
from nonpar_cas.cli.app import application

HERE = Path(__file__).parent
STORED = HERE / "stored"
COMMANDS = [json.loads(line) for line in (HERE / "commands.jsonl").read_text("utf-8").splitlines()]


def run(line):
    arguments = shlex.split(line)
    done = CliRunner().invoke(application(arguments[:1]), arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def losses(old, new, path=""):
    """Where the new JSON differs from the old. Keys may be added, and notes for people may be reworded."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{path}.{key} is gone"
            elif key not in ("note", "notes"):
                yield from losses(value, new[key], f"{path}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for i, pair in enumerate(zip(old, new, strict=True)):
            yield from losses(*pair, f"{path}[{i}]")
    elif new != (pytest.approx(old, rel=1e-10) if isinstance(old, float) else old):
        yield f"{path} was {old!r}, and is {new!r}"


def stored_json(name):
    return json.loads((STORED / f"{name}.json").read_text("utf-8"))


@pytest.mark.parametrize("case", COMMANDS, ids=lambda case: case["command"])
def test_a_command_gives_the_same_json(case, monkeypatch):
    monkeypatch.chdir(HERE / "files")
    assert list(losses(case["output"], json.loads(run(f"{case['command']} --format json")))) == []


TABLES = {
    "critical": (
        npc.table,
        "mann-whitney",
        [(3, 4), (4, 5), (5, 5), (5, 6), (6, 6)],
        {"alphas": [0.001, 0.05]},
    ),
    "probabilities": (npc.probability_table, "sign", [2, 3, 4, 5], {"p": "1/3"}),
    "range": (
        npc.table,
        "studentized-range",
        [(2, "inf"), (3, 10), (4, 10)],
        {"alphas": 0.05, "tail": "upper"},
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_a_checkpoint_cut_short_resumes_to_the_same_table(name, tmp_path):
    make, statistic, sizes, keywords = TABLES[name]
    path = Path(shutil.copy(STORED / f"{name}.checkpoint", tmp_path))
    finished = path.read_bytes().rpartition(b"\n")[0]
    table = make(statistic, sizes, checkpoint=path, **keywords)
    assert list(losses(stored_json(name), json.loads(table.render("json")))) == []
    assert path.read_bytes().startswith(finished)
    assert len(path.read_bytes().splitlines()) == 1 + len(sizes)  # No finished line was computed again.


def test_golden_vectors_are_written_as_they_were():
    assert (
        list(losses(stored_json("vectors"), json.loads(run("vectors mann-whitney 2x3 --format json")))) == []
    )
    assert run("vectors mann-whitney 2x3 --format csv") == (STORED / "vectors.csv").read_text("utf-8")


@pytest.mark.parametrize(
    "line",
    [
        "mann-whitney vectors.json --value double",
        "mann-whitney vectors.csv --value hex",
        "signed-rank critical.csv",
    ],
)
def test_stored_vectors_and_tables_can_be_audited(line, monkeypatch):
    monkeypatch.chdir(STORED)
    assert "passed" in run(f"audit {line}")


def unpickled(name):
    return pickle.loads((STORED / f"{name}.pickle").read_bytes())


def test_pickled_fractions_load():
    assert (unpickled("fraction"), f"{unpickled('fraction'):.3f}") == (Fraction(1, 18), "0.056")
    assert unpickled("long_fraction") == Fraction(5, 2**2000)


def test_pickled_moments_load():
    assert unpickled("variance") == m * n * (m + n + 1) / 12
    assert unpickled("parity_variance").subs({m: 1, n: 3}) == sympy.Rational(1, 4)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("q_binomial", (1 + q + 2 * q**2 + 2 * q**3 + 2 * q**4 + q**5 + q**6) / 10),
        ("q_factorial", (1 + 2 * q + 2 * q**2 + q**3) / 6),
        ("distinct_parts", (1 + q) * (1 + q**2) * (1 + q**3) / 8),
        ("coefficient", (q**8 + 4 * q**5 + 2 * q**4 + q**2 + 2 * q) / 10),
    ],
)
def test_pickled_generating_functions_load(name, expected):
    assert sympy.expand(unpickled(name).subs({m: 2, n: 3}).doit() - expected) == 0
