import json

import pytest
import sympy
from sympy.abc import i, j, m, n
from typer.testing import CliRunner

import nonpar_cas as npc
from nonpar_cas.cli.app import application

KINDS = ["raw", "central", "factorial", "cumulant", "standardized"]
ONE = sympy.S.One
AT = {m: 3 * ONE, n: 4 * ONE}


def assert_follows(X, order, kind):
    """Each equation's sides are equal, given those before it. Outside a sum, the indices take one value."""
    (generating, *rest), known = X.derivation(order, kind).steps, {}
    for name, formulas in (equation for step in rest for equation in step.equations):
        sides = [side.xreplace(known | AT).doit() for side in formulas]
        assert len({side.xreplace({i: ONE, j: ONE}) for side in sides}) == 1, name
        known[name] = sides[-1]
    assert sympy.sympify(X.moment(order, kind)).subs(AT) == known[name]
    return generating


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("order", [0, 1, 2])
def test_each_step_of_a_derivation_follows_from_those_before(kind, order):
    X = npc.ansari_bradley(m, n, parity="odd")
    (generating,) = assert_follows(X, order, kind).equations
    assert generating.formulas == (X.pgf(),)


@pytest.mark.parametrize(
    "X",
    [
        npc.freund_ansari_bradley(m, n + 1, parity="even"),
        npc.freund_ansari_bradley(2, 2),
        npc.ansari_bradley(1, 0),
        npc.rank_sum(m, n),
        npc.jonckheere([m, n, 2]),
        npc.signed_rank(n),
        npc.kendall(5),
        npc.sign(n, "1/3"),
        npc.signed_scores([m, 2, 2]),
        npc.mood(m, n),
        npc.linear_rank([1, 5], 1),
        npc.spearman(n),
        npc.page(m, n),
        npc.kendall(n) + npc.runs(m, n),
        npc.rosenbaum(m, n),
        npc.footrule(n),
        npc.footrule(2),
        npc.tukey_quick(m, n),
        npc.friedman(m, n),
        npc.kruskal_wallis([m, n, 2]),
        npc.kolmogorov_smirnov(3, 4),
    ],
    ids=repr,
)
def test_every_kind_of_form(X):
    assert_follows(X, 3, "factorial")
    assert_follows(X, 2, "cumulant")


def test_van_de_wiels_equations_14_to_16():
    found = {
        str(name): formulas
        for step in npc.freund_ansari_bradley(m, n, parity="even").derivation(1).steps
        for name, formulas in step.equations
    }
    N, C = m + n, sympy.binomial
    assert (found["d_1"][0] * C(N, m) - (2 * i**2 + m**2 - 2 * i * m) / 2).expand() == 0
    assert (found["A_1"][0] - C(N / 2, i) * (N / 2 - i) * i / 2).expand() == 0
    assert len(found["V_1"][0].args) == 3
    assert found["V_1"][1] == m * N * C(N / 2, i) * C(N / 2, m - i) / (4 * C(N, m))
    assert found["G_1"] == (sympy.Sum(found["V_1"][1], (i, 0, m)), m * N / 4)


def test_van_de_wiels_fifth_moment():
    assert_follows(npc.freund_ansari_bradley(m, m + 2), 5, "factorial")


def test_both_parities_are_worked():
    X = npc.freund_ansari_bradley(m, n)
    means = [e.formulas[-1] for step in X.derivation(1).steps for e in step.equations if str(e.name) == "G_1"]
    assert means == [*(case.expr for case in X.mean().args), X.mean()]


def test_the_range_is_printed():
    def run(*options):
        return CliRunner().invoke(
            application(["moment"]),
            ["moment", "runs", "1", "n", "--order", "2", "--kind", "central", *options],
        )

    assert run().stdout == "2*(n - 1)/(n + 1)**2\n# for n >= 1\n"
    assert sympy.sympify(run().stdout).equals(npc.runs(1, n).var())
    assert run("--steps").stdout.endswith("The result holds for n >= 1.\n")
    assert run("--format", "latex").stdout.endswith("\\qquad (n \\geq 1)\n")
    assert json.loads(run("--format", "json").stdout)["range"] == "n >= 1"
    in_c = run("--format", "c")
    assert ("#" in in_c.stdout, in_c.stderr) == (False, "# for n >= 1\n")
