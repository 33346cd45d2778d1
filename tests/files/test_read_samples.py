import datetime
from fractions import Fraction as F

import numpy as np
import pandas as pd
import pytest

from nonpar_cas.catalogue.mann_whitney import mann_whitney_test
from nonpar_cas.catalogue.signed_rank import signed_rank_test
from nonpar_cas.errors import DataWarning, InputError
from nonpar_cas.files.read_samples import read_samples
from tests.files.test_meanings import CASES

LONG = {"arm": ["a", "b", "a", "b", "a"], "sex": ["f", "f", "m", "m", "f"], "v": [0.1, 0.5, None, 0.7, 0.3]}


def contents(samples):
    return [(sample.name, list(sample)) for sample in samples]


@pytest.fixture(params=["pandas", "polars", "mapping"])
def frame(request):
    return dict if request.param == "mapping" else pytest.importorskip(request.param).DataFrame


def test_a_path_with_the_flags_as_keywords():
    samples = read_samples(CASES / "counts-long.csv", value="rating", group="version", frequency="count")
    assert [(sample.name, len(sample)) for sample in samples] == [("old", 19), ("new", 19)]
    for own in (samples, read_samples(str(CASES / "counts-wide.csv"), layout="counts")):
        assert mann_whitney_test(*own).pvalue == F(166031, 210388475)


def test_a_frame(frame):
    expected = [("a", [F(1, 10), F(3, 10)]), ("b", [F(1, 2), F(7, 10)])]
    assert contents(read_samples(frame(LONG), value="v", group="arm")) == expected
    assert contents(read_samples(frame(LONG), where={"sex": "f"}, groups=["b", "a"])) == [
        ("b", [F(1, 2)]),
        expected[0],
    ]
    assert contents(read_samples(frame({"x": [1, 2]}))) == contents(
        read_samples(frame({"x": [1, 2], "y": [3, 4]}), columns="x")
    )


def test_durations_in_a_frame(frame):
    minutes = [datetime.timedelta(minutes=m) for m in (1, 2, 3, 1500)]
    result = mann_whitney_test(*read_samples(frame({"g": list("aabb"), "t": minutes})), alternative="less")
    assert result.pvalue == F(1, 6)


def test_declared_orders_are_kept():
    answers = pd.Categorical([1, 1, 2, 2, 3, 4, 5, 5], [5, 4, 3, 2, 1], ordered=True)
    arms = pd.Categorical(list("yyyyxxxx"), ["x", "y"], ordered=True)
    x, y = read_samples(pd.DataFrame({"arm": arms, "answer": answers}))
    assert (x.name, mann_whitney_test(y, x, alternative="greater").pvalue) == ("x", F(1, 70))


def test_narrow_floats_mean_what_they_print_as():
    assert list(read_samples(pd.DataFrame({"x": np.float32([0.1, 0.7])}))[0]) == [F(1, 10), F(7, 10)]


def test_the_index_of_a_crosstab_names_its_levels():
    table = pd.crosstab(pd.Series([1, 1, 5, 5, 5], name="stars"), pd.Series(list("aabba")))
    with pytest.raises(
        InputError, match=r"read_samples\(…, layout='counts', columns=\['a', 'b'\], value='stars'\)"
    ):
        read_samples(table)
    assert contents(read_samples(table, layout="counts")) == [("a", [1, 1, 5]), ("b", [5, 5])]


def test_pairs_are_not_broken_in_silence():
    wide = {"before": [1, None, 3, 4], "after": [2, 5, None, 9]}
    with pytest.warns(DataWarning, match="paired=True"):
        read_samples(wide)
    assert contents(read_samples(wide, paired=True)) == [("before", [1, 4]), ("after", [2, 9])]
    long = {"who": [1, 2, 2, 1], "when": ["pre", "pre", "post", "post"], "v": [1, 4, 9, 2]}
    assert signed_rank_test(*read_samples(long, block="who")).estimate == -3


def test_doubts_and_errors_speak_of_keywords():
    with pytest.warns(DataWarning, match="pass missing=-999"):
        read_samples(CASES / "missing-code.csv")
    assert [len(sample) for sample in read_samples(CASES / "missing-code.csv", missing=-999)] == [5, 5]
    with pytest.raises(InputError, match=r"row 1 from 0, column 'a': 'x' is not a number.*missing="):
        read_samples({"a": [1, "x", 3], "b": [4, 5, 6]})
    with pytest.raises(InputError, match="must be a path, a data frame"):
        read_samples([1, 2, 3])
