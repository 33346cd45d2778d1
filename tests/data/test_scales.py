"""Levels, booleans, times and censored values. Expected p-values are counts of splits, done by hand."""

import math
from datetime import UTC, date, datetime, time, timedelta, timezone
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import nonpar_cas as npc
from nonpar_cas.data.levels import usual_order
from nonpar_cas.data.times import SECOND, parse_date, parse_duration
from nonpar_cas.errors import DataWarning, InputError

pytestmark = pytest.mark.filterwarnings("error::nonpar_cas.errors.DataWarning")


@pytest.mark.parametrize(
    "scale",
    [
        "Strongly disagree|Disagree|Neither agree nor disagree|Agree|Strongly agree",
        "strongly_disagree|DISAGREE|Somewhat disagree|Neutral|Somewhat agree|Agree.|Strongly  Agree",
        "Very dissatisfied|Somewhat dissatisfied|Somewhat satisfied|Very satisfied",
        "Never|Rarely|Sometimes|Often|Very often|Always",
        "Never|Seldom|Occasionally|Sometimes|Usually".replace("Seldom", "Rarely"),
        "low|medium|high",
        "None|Mild|Moderate|Severe",
        "Poor|Fair|Good|Very good|Excellent",
        "No|Yes",
        "1 - Never|2|3|10 - Always",
        "-1 = worse|0 = same|+1 = better",
        "Awful (1)|So-so (2)|Splendid (3)",
        "1. Strongly agree|2. Agree",
    ],
)
def test_usual_scales(scale):
    labels = scale.split("|")
    assert usual_order(sorted(labels)) == usual_order(labels[::-1]) == labels


@pytest.mark.parametrize(
    "labels",
    [
        "red|green",
        "Agree|Often",
        "18-24|25-34",
        "1 - Never|1 - Always",
        "Agree|N/A",
        "1 - Low|9 - Don't know",
        "3-fold|5-fold",
        "1-year|6-month",
    ],
)
def test_labels_with_no_known_order(labels):
    assert usual_order(labels.split("|")) is None


def test_no_two_usual_scales_disagree_about_two_words():
    from nonpar_cas.data.levels import _scales

    below = {(a, b) for places in _scales() for a in places for b in places if places[a] < places[b]}
    assert not [(a, b) for a, b in below if (b, a) in below]


def test_the_order_taken_is_printed():
    result = npc.mann_whitney_test(
        ["Never", "Rarely", "Never"], ["Always", "Often", "Often"], alternative="less"
    )
    assert result.pvalue == Fraction(1, 20)
    assert "Never (1) < Rarely (2) < Often (4) < Always (5)" in " ".join(str(result).split())


DESCENDING = [5, 4, 3, 2, 1]


@pytest.mark.parametrize(
    ("hold", "keywords"),
    [
        (lambda v: pd.Categorical(v, DESCENDING, ordered=True), {}),
        (lambda v: pd.Series(v, dtype=pd.CategoricalDtype(DESCENDING, ordered=True)), {}),
        (lambda v: pd.Series(v, dtype=pd.CategoricalDtype(DESCENDING, ordered=True)).to_frame(), {}),
        (lambda v: pl.Series(list(map(str, v)), dtype=pl.Enum(list("54321"))), {}),
        (lambda v: npc.tally(v, [1] * 4, levels=DESCENDING), {}),
        (list, {"levels": DESCENDING}),
        (np.array, {"levels": list("54321")}),
        (lambda v: [f" {'edcba'[k - 1]}" for k in v], {"levels": list("ABCDE")}),
    ],
)
def test_a_declared_order_is_followed(hold, keywords):
    x, y = hold([1, 1, 2, 2]), hold([3, 4, 5, 5])
    assert npc.mann_whitney_test(x, y, alternative="greater", **keywords).pvalue == Fraction(1, 70)


def test_numbers_declared_in_their_own_order_keep_their_values():
    x, y = (pd.Categorical(v, ordered=True) for v in ([10, 50, 50], [1, 2]))
    assert npc.mann_whitney_test(x, y).estimate == 48
    assert npc.mann_whitney_test(x, y, levels=[1, 2, 10, 50]).estimate == 48


def test_bins_and_grades():
    bins = pd.cut([5, 15, 25, 95, 105], [0, 10, 20, 100, 200])
    assert npc.kendall_test(bins, [1, 2, 3, 3, 4]).estimate == 1
    grades = npc.kendall_test(["A-", "A", "A+", "B"], [2, 3, 4, 1], levels=["B", "A-", "A", "A+"])
    assert grades.estimate == 1


def test_each_variable_of_a_correlation_has_its_own_scale():
    days = [date(2024, 1, k) for k in (1, 5, 9, 20)]
    for test in (npc.kendall_test, npc.spearman_test):
        assert test(days, ["low", "medium", "high", "very high"], alternative="greater").pvalue == Fraction(
            1, 24
        )
    assert npc.rank_regression(days, [0, 2, 4, 9.5]).slope == Fraction(1, 2)


def test_an_alphabetical_declaration_is_doubted():
    x = pd.Categorical(["low", "high", "medium"], ordered=True)
    with pytest.warns(DataWarning, match=r"alphabetical.*\['low', 'medium', 'high'\]"):
        npc.mann_whitney_test(x, x)


@pytest.mark.parametrize("hold", [list, np.array, pd.Series, pl.Series, lambda v: pd.array(v, "boolean")])
def test_booleans(hold):
    x, y = hold([True, True, True, False]), hold([False] * 4)
    assert npc.mann_whitney_test(x, y, alternative="greater").pvalue == Fraction(5, 70)


ROAD, TRAIL = ["0:41:10", "0:39:45", "0:43:02", "0:40:20"], ["0:47:00", "1:02:30", "0:42:15", "0:58:05"]


@pytest.mark.parametrize(
    "hold",
    [
        list,
        pd.to_timedelta,
        lambda v: pd.Series(pd.to_timedelta(v)),
        lambda v: pd.to_timedelta(v).to_numpy(),
        lambda v: list(pd.to_timedelta(v).to_pytimedelta()),
        lambda v: pl.Series(list(pd.to_timedelta(v).to_pytimedelta())),
        lambda v: list(map(str, pd.to_timedelta(v))),
        lambda v: [time(*map(int, text.split(":"))) for text in v],
    ],
)
def test_durations(hold):
    seconds = npc.mann_whitney_test(
        [2470, 2385, 2582, 2420], [2820, 3750, 2535, 3485], mu=-60, confidence=0.9
    )
    result = npc.mann_whitney_test(hold(ROAD), hold(TRAIL), mu=timedelta(minutes=-1), confidence=0.9)
    assert (*result, result.estimate, *result.interval) == (*seconds, seconds.estimate, *seconds.interval)
    assert "seconds" in str(result)


def test_a_duration_keeps_its_own_unit_and_its_nanoseconds():
    hours = npc.sign_test(np.array([1, 2, 6], "timedelta64[h]"))
    assert (hours.estimate, "hours" in str(hours)) == (2, True)
    assert npc.sign_test([pd.Timedelta(-1, "ns"), pd.NaT], nan_policy="omit").estimate == Fraction(-1, SECOND)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("-0:01:30", -90),
        ("1:02.5", 62.5),
        ("125:00:00", 450000),
        ("2 days, 0:00:01", 172801),
        ("-1 days +23:59:00", -60),
        ("1.5 h", 5400),
        ("2m 3s", 123),
    ],
)
def test_durations_in_text(text, seconds):
    assert parse_duration(text).nanoseconds == seconds * SECOND


@pytest.mark.parametrize("text", ["5 m", "5", "", "1:75", "1:2", "h", "2024-13-01", "01/03/2024"])
def test_text_that_is_no_time(text):
    assert parse_duration(text) is parse_date(text) is None


@pytest.mark.parametrize(
    "hold",
    [
        list,
        pd.to_datetime,
        lambda v: pd.Series(pd.to_datetime(v, utc=True)),
        lambda v: np.array(v, "datetime64[D]"),
        lambda v: pl.Series(list(map(date.fromisoformat, v))),
        lambda v: pl.Series(list(map(datetime.fromisoformat, v))),
    ],
)
def test_dates_differ_by_days(hold):
    before, after = (
        hold(["2024-02-27", "2024-03-01", "1969-12-30"]),
        hold(["2024-03-01", "2024-03-02", "1970-01-09"]),
    )
    result = npc.sign_test(after, before, alternative="greater")
    assert (result.pvalue, result.estimate) == (Fraction(1, 8), 3)
    assert npc.sign_test(before, mu=date(2024, 2, 28)).statistic == 1
    assert "2024-02-27" in str(npc.sign_test(before, mu=date(2024, 2, 28)))


def test_time_zones_are_compared_as_instants():
    noon = datetime(2024, 1, 1, 12, tzinfo=UTC)
    assert npc.mann_whitney_test(
        [noon], [noon.astimezone(timezone(timedelta(hours=5)))]
    ).statistic == Fraction(1, 2)


UP, DOWN = ["<0.2", 0.4, "< 0.20", "0.6", "<0.2"], [0.9, 1.3, 0.5, 1.1, 0.8]


def test_values_below_a_limit_tie_lowest_and_give_no_shift():
    result = npc.mann_whitney_test(UP, DOWN)
    assert (result.pvalue, result.estimate, result.interval) == (Fraction(4, 252), None, None)
    assert "<0.2" in str(result)
    assert npc.sign_test(DOWN, UP).pvalue == Fraction(1, 16)
    assert npc.sign_test(UP, mu=0.2).statistic == 2
    assert npc.mann_whitney_test([">9", 9], [9, 1]).statistic == Fraction(7, 2)
    blocks = npc.friedman_test(UP, DOWN, [2, 2, 2, 2, 2])
    assert blocks.comparisons[0, 1].pvalue == Fraction(1, 16)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: npc.signed_rank_test(UP, DOWN), "only an order"),
        (lambda: npc.tukey_hsd(UP, DOWN), "only an order"),
        (lambda: npc.rank_regression(UP, DOWN), "only an order"),
        (lambda: npc.tukey_hsd(["low", "high"], ["low", "medium"]), "needs numbers"),
        (lambda: npc.sign_test(UP), "either side of mu = 0"),
        (lambda: npc.mann_whitney_test(UP, DOWN, mu=1), "mu must be 0"),
        (lambda: npc.mann_whitney_test(UP, [0.1]), r"<0.2 and 0.1 is not known"),
        (lambda: npc.mann_whitney_test(UP, ["<0.3"]), r"below that limit as <0.3"),
        (lambda: npc.mann_whitney_test(["red", "blue"], ["red"]), r"levels=\[lowest.*'red', 'blue'"),
        (lambda: npc.mann_whitney_test(["Agree", "Agre"], ["Neutral", "Disagree"]), r"x\[1\].*'Agre'"),
        (lambda: npc.mann_whitney_test(["Agree", "Don't know"], ["Neutral"]), r"x\[1\].*None.*omit"),
        (lambda: npc.mann_whitney_test([1, "1,5"], [2]), "decimal point"),
        (lambda: npc.mann_whitney_test(["5 kg"], ["6 kg"]), "remove the unit"),
        (lambda: npc.mann_whitney_test([1, "ND"], [2]), "with the limit"),
        (lambda: npc.mann_whitney_test(["01/03/2024"], ["02/03/2024"]), "year-month-day"),
        (lambda: npc.mann_whitney_test([timedelta(1)], [2]), r"x\[0\] is a duration.*y\[0\] is a number"),
        (lambda: npc.mann_whitney_test([datetime(2024, 1, 1)], [datetime.now(UTC)]), "time zone"),
        (lambda: npc.tukey_hsd([1.5, 2.5, 3.5], ["a", "b", "b"]), "holds the groups' labels"),
        (
            lambda: npc.mann_whitney_test(["a"], ["c"], levels=["a", "b"]),
            r"y\[0\] is 'c', which is not among",
        ),
        (lambda: npc.mann_whitney_test(["a"], ["b"], levels=["a", "b", "a"]), "'a' twice"),
        (lambda: npc.mann_whitney_test(["a"], ["b"], levels="ab"), "levels must be a sequence"),
        (lambda: npc.mann_whitney_test(["a"], ["b"], levels={"a", "b"}), "a set has no order"),
        (
            lambda: npc.mann_whitney_test(*(pl.Series(["a"], dtype=pl.Enum(list(s))) for s in ("ab", "ba"))),
            "declares",
        ),
        (lambda: npc.sign_test(np.array([1], "timedelta64[M]")), "no fixed length"),
        (lambda: npc.sign_test([date(2024, 1, 1)]), "mu must be a date"),
        (lambda: npc.sign_test(["Agree", "Neutral"]), "mu must be a level"),
        (
            lambda: npc.mann_whitney_test(["2024-01-01"], ["2024-01-02"], mu=date(2024, 1, 1)),
            "mu must be a duration",
        ),
    ],
)
def test_advice_fits_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_level_may_be_the_hypothesised_median():
    answers = ["Agree", "Agree", "Strongly agree", "Disagree", None]
    assert npc.sign_test(answers, mu="Neutral", nan_policy="omit").statistic == 3
    assert math.isclose(npc.sign_test(answers, mu="neutral", nan_policy="omit").pvalue, 5 / 8)


def test_a_declared_level_that_is_no_answer_is_doubted_if_it_occurs():
    x = pd.Categorical(["No", "Yes", "Don't know"], ["No", "Yes", "Don't know"], ordered=True)
    assert not npc.mann_whitney_test(x[:2], x[:2]).warnings
    with pytest.warns(DataWarning, match="no answer"):
        npc.mann_whitney_test(x, x)
