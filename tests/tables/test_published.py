"""Agreement with van de Wiel's table, with the values that Fay states, and with independent counts."""

from fractions import Fraction

import numpy as np
import pytest

from nonpar_cas.tables import table
from tests import enumeration

# n, then the lower values at 0.005, 0.01, 0.025, 0.05, 0.1 and the upper ones in the reverse order.
VAN_DE_WIEL = """
5 - 6.5 7.5 7.5 8.5 16.5 17.5 17.5 18.5 -
6 9 10 11 12 13 23 24 25 26 27
7 13.5 14.5 15.5 17.5 18.5 30.5 31.5 33.5 34.5 35.5
8 19 20 22 23 25 39 41 42 44 45
9 25.5 26.5 28.5 30.5 32.5 48.5 50.5 52.5 54.5 55.5
10 33 34 36 38 40 60 62 64 66 67
11 40.5 42.5 44.5 46.5 49.5 71.5 74.5 76.5 78.5 80.5
12 49 51 54 57 60 84 87 90 93 95
13 59.5 61.5 64.5 67.5 70.5 98.5 101.5 104.5 107.5 109.5
14 70 72 76 79 83 113 117 120 124 126
15 81.5 83.5 88.5 91.5 95.5 129.5 133.5 136.5 141.5 143.5
16 93 97 101 105 110 146 151 155 159 163
17 106.5 110.5 115.5 119.5 124.5 164.5 169.5 173.5 178.5 182.5
18 121 125 130 135 141 183 189 194 199 203
19 136.5 140.5 146.5 151.5 157.5 203.5 209.5 214.5 220.5 224.5
20 152 156 163 169 175 225 231 237 244 248
21 169.5 173.5 180.5 186.5 193.5 247.5 254.5 260.5 267.5 271.5
22 187 192 199 206 214 270 278 285 292 297
23 205.5 211.5 219.5 226.5 234.5 294.5 302.5 309.5 317.5 323.5
24 225 231 240 247 256 320 329 336 345 351
25 245.5 252.5 261.5 269.5 278.5 346.5 355.5 363.5 372.5 379.5
26 267 274 284 292 302 374 384 392 402 409
27 289.5 296.5 307.5 315.5 326.5 402.5 413.5 421.5 432.5 439.5
28 313 321 331 341 352 432 443 453 463 471
29 337.5 345.5 356.5 366.5 378.5 462.5 474.5 484.5 495.5 503.5
30 363 371 383 393 406 494 507 517 529 537
31 388.5 397.5 410.5 421.5 433.5 527.5 539.5 550.5 563.5 572.5
32 416 425 438 450 463 561 574 586 599 608
33 443.5 453.5 467.5 479.5 493.5 595.5 609.5 621.5 635.5 645.5
34 473 483 497 510 525 631 646 659 673 683
35 502.5 513.5 528.5 541.5 556.5 668.5 683.5 696.5 711.5 722.5
36 534 544 560 574 590 706 722 736 752 762
37 565.5 576.5 593.5 607.5 624.5 744.5 761.5 775.5 792.5 803.5
38 598 610 627 642 659 785 802 817 834 846
39 631.5 643.5 661.5 677.5 695.5 825.5 843.5 859.5 877.5 889.5
40 666 679 697 714 732 868 886 903 921 934
"""
LEVELS = ["0.005", "0.01", "0.025", "0.05", "0.1"]
FAYS_LEVELS = ["0.05", "0.025", "0.01", "0.005"]


@pytest.fixture(scope="module")
def balanced():
    return table("freund-ansari-bradley", range(4, 41), LEVELS, equal=True)


def test_van_de_wiels_table(balanced):
    columns = [(alpha, "lower") for alpha in LEVELS] + [(alpha, "upper") for alpha in reversed(LEVELS)]
    rows = [line.split() for line in VAN_DE_WIEL.strip().splitlines()]
    assert [int(row[0]) for row in rows] == list(range(5, 41))
    for n, *printed in rows:
        ours = [balanced.cell((n, n), *column).value for column in columns]
        assert ours == [None if value == "-" else Fraction(value) for value in printed]


@pytest.mark.parametrize(
    ("n", "alpha", "probability"),
    [
        (4, "0.1", "1/14"),
        (11, "0.01", "3313/352716"),
        (25, "0.025", "24717962723/1003258781252"),
        (40, "0.005", "51867655938108918835/10750720873333617646162"),
        (40, "0.05", "1343626866157073400948/26876802183334044115405"),
    ],
)
def test_the_probabilities_behind_his_table(balanced, n, alpha, probability):
    for tail in ("lower", "upper"):
        assert balanced.cell((n, n), alpha, tail).probability == Fraction(probability)


@pytest.mark.parametrize(
    ("statistic", "rule", "sizes", "values"),
    [
        ("tukey-quick", "conservative", range(9, 25), [6, 7, 9, 10]),
        ("tukey-quick", "best-fit", range(6, 10), [6, 7, 8, 9]),
        ("tukey-quick", "best-fit", range(11, 31), [6, 7, 9, 10]),
        ("rosenbaum", "conservative", range(27, 51), [5, 6, 7, 8]),
    ],
)
def test_the_values_that_fay_states(statistic, rule, sizes, values):
    made = table(statistic, sizes, FAYS_LEVELS, equal=True, tail="upper", rule=rule)
    assert [cell.value for cell in made.cells] == values * len(sizes)


def test_fays_nine_at_five_by_five_is_our_ten():
    counts = enumeration.tukey_quick(5, 5)
    assert (counts[9], counts[10]) == (0, 1)
    cell = table("tukey-quick", (5, 5), "0.005", tail="upper", rule="best-fit").cells[0]
    assert (cell.value, cell.probability) == (10, Fraction(1, 252))


@pytest.mark.parametrize(
    ("statistic", "rule", "n", "value", "probability"),
    [
        ("rosenbaum", "conservative", 30, 6, "585/49324"),
        ("rosenbaum", "conservative", 50, 6, "1081/81092"),
        ("tukey-quick", "conservative", 30, 8, "9178/653543"),
        ("tukey-quick", "best-fit", 30, 7, "16631/653543"),
    ],
)
def test_the_probabilities_behind_fays_values(statistic, rule, n, value, probability):
    cell = table(statistic, n, "0.025", equal=True, tail="upper", rule=rule).cells[0]
    assert (cell.value, cell.probability) == (value, Fraction(probability))


def test_kolmogorov_smirnov_times_the_sizes_against_scipy():
    stats = pytest.importorskip("scipy.stats")
    (cell,) = table("kolmogorov-smirnov", (20, 30), 0.05, tail="upper", times=("m", "n")).cells
    results = {}
    for below, x in [(11, 0), (13, 1)]:
        # So many of the 30 values lie just above x of the other 20, and the rest are spread evenly.
        other = [x - 0.5 + i / 100 for i in range(below)] + list(np.linspace(x + 2.5, 19.5, 30 - below))
        result = stats.ks_2samp(range(20), other, method="exact")
        results[round(600 * result.statistic)] = result.pvalue
    assert results[220] > 0.05 >= results[230]
    assert cell.value == 230
    assert float(cell.probability) == pytest.approx(results[230], rel=1e-12)


def test_the_studentized_range_against_scipy():
    stats = pytest.importorskip("scipy.stats")
    made = table("studentized-range", ([2, 5], [2.5, 10, "inf"]), 0.05, tail="upper")
    assert len(made.cells) == 6
    for cell in made.cells:
        assert cell.status == "approximate"
        assert stats.studentized_range.sf(cell.value, *map(float, cell.sizes)) == pytest.approx(
            0.05, rel=1e-8
        )


def test_the_compact_layout_is_van_de_wiels():
    lines = (
        table("freund-ansari-bradley", range(4, 41), LEVELS, equal=True).render(layout="compact").splitlines()
    )
    assert lines[2].split() == ["m", "=", "n", *LEVELS, *LEVELS[::-1]]
    printed = [line.split() for line in VAN_DE_WIEL.strip().splitlines()]
    assert [line.replace("–", "-").split() for line in lines[4:40]] == printed


def test_the_compact_layout_keeps_unequal_sizes_apart():
    lines = table("mann-whitney", [(4, 4), (4, 5)], 0.05, tail="lower").render(layout="compact").splitlines()
    assert [line.split() for line in lines[2:5]] == [["m", "n", "0.05"], ["4", "4", "1"], ["4", "5", "2"]]
