"""A formula that is exported gives the enumerated value when it is run."""

import shutil
import subprocess
from fractions import Fraction

import pytest
import sympy
from sympy.abc import N, m, n

import nonpar_cas as npc
from tests import enumeration

FORMULA = npc.ansari_bradley(m, n).moment(6, "central")
SIZES = [(3, 5), (4, 5)]
EXPECTED = [enumeration.moment(enumeration.ansari_bradley(*sizes), 6, "central") for sizes in SIZES]


def numbers_printed_by(*command):
    return list(
        map(float, subprocess.run(command, capture_output=True, check=True, text=True).stdout.split())
    )


def test_python_is_exact_on_fractions():
    code = npc.to_code(FORMULA, "python")
    assert [eval(code, {"m": Fraction(a), "n": Fraction(b)}) for a, b in SIZES] == EXPECTED


def test_text_is_read_back_by_sympy():
    assert [sympy.sympify(npc.to_code(FORMULA)).subs({m: a, n: b}) for a, b in SIZES] == EXPECTED


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_c(tmp_path):
    calls = "".join(f'printf("%.17g ", f({a}, {b}));' for a, b in SIZES)
    source = tmp_path / "moment.c"
    source.write_text(
        "#include <math.h>\n#include <stdio.h>\n"
        f"double f(double m, double n) {{ return {npc.to_code(FORMULA, 'c')}; }}\n"
        f'int main(void) {{ {calls} printf("%.17g", {npc.to_code(sympy.Integer(10) ** 30 + 1, "c")}); }}'
    )
    subprocess.run(["cc", source, "-o", tmp_path / "moment", "-lm"], check=True)
    assert numbers_printed_by(tmp_path / "moment") == pytest.approx([*map(float, EXPECTED), 1e30])


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r(tmp_path):
    series = npc.to_code(npc.mann_whitney(m, n).edgeworth(2).cdf(3), "r")
    calls = "".join(f"f({a}, {b}), " for a, b in SIZES)
    source = tmp_path / "moment.R"
    source.write_text(
        f"f <- function(m, n) {npc.to_code(FORMULA, 'r')}\nm <- 4; n <- 5\ncat({calls}{series})"
    )
    expected = [*map(float, EXPECTED), npc.mann_whitney(4, 5).edgeworth(2).cdf(3)]
    assert numbers_printed_by("Rscript", source) == pytest.approx(expected)


def test_mathematica():
    assert (
        npc.to_code(npc.mann_whitney(m, N - m).pgf(), "mathematica") == "QBinomial[NN, m, q]/Binomial[NN, m]"
    )
    written = npc.to_code(npc.freund_ansari_bradley(m, n, parity="odd").pgf(), "mathematica")
    assert written.startswith("Sum[")
    assert "{j, 0, 1}, {i, 0, m}]" in written


def test_long_numbers():
    assert npc.to_code(Fraction(1, 10**5000), "latex") == rf"\frac{{1}}{{1{'0' * 5000}}}"


@pytest.mark.parametrize("language", ["python", "c", "r"])
def test_a_function_that_the_language_lacks(language):
    with pytest.raises(npc.InputError, match=f"cannot be written in {language}"):
        npc.to_code(npc.mann_whitney(m, n).pgf(), language)
