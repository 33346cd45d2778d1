import math
import pickle
import statistics
from fractions import Fraction as F
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nonpar_cas.catalogue.wilcoxon_white import wilcoxon_white
from nonpar_cas.errors import InputError

groups = st.lists(st.integers(-3, 4), min_size=1, max_size=5)


@given(groups, groups)
def test_against_the_steps_of_the_decus_program(x, y):
    pooled = x + y
    ranks = [sum(v < value for v in pooled) + F(pooled.count(value) + 1, 2) for value in pooled]
    first = sum(ranks[: len(x)])
    n1, n2 = sorted((len(x), len(y)))
    t1 = first if len(x) <= len(y) else sum(ranks) - first
    t = min(t1, n1 * (n1 + n2 + 1) - t1)
    m = F(n1 * (n1 + n2 + 1), 2)
    sums = [sum(chosen) for chosen in combinations(ranks, len(x))]
    tail = F(min(sum(s <= first for s in sums), sum(s >= first for s in sums)), len(sums))

    result = wilcoxon_white(x, y)
    assert (result.rank_sum, result.statistic, result.pvalue, result.method) == (
        first,
        t,
        min(1, 2 * tail),
        "exact",
    )
    assert result.z == pytest.approx((abs(m - t) - 0.5) / math.sqrt(n2 * m / 6))
    for group, values in zip(result.groups, (x, y), strict=True):
        assert (group.data, group.mean) == (values, F(sum(values), len(values)))
        assert group.standard_deviation == (
            pytest.approx(statistics.stdev(values)) if len(values) > 1 else None
        )


def test_fifty_tied_values_a_group_are_exact():
    result = wilcoxon_white([1] * 50, [2] * 50, alternative="less")
    assert (result.statistic, result.pvalue) == (1275, F(1, math.comb(100, 50)))


def test_a_result_can_be_pickled():
    assert pickle.loads(pickle.dumps(wilcoxon_white([1, 2], [3]))).pvalue == F(2, 3)


@pytest.mark.parametrize("x", [[], [math.inf], [math.nan], ["a"]])
def test_bad_data(x):
    with pytest.raises(InputError, match="x"):
        wilcoxon_white(x, [1])
