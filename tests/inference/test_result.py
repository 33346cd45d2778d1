import inspect
import json
import pickle
import subprocess
import sys

import pytest

from nonpar_cas.catalogue.mann_whitney import mann_whitney_test
from nonpar_cas.catalogue.mood import mood_test
from nonpar_cas.catalogue.quantile_interval import quantile_interval
from nonpar_cas.catalogue.signed_rank import signed_rank_test
from nonpar_cas.errors import InputError, TooLargeError
from nonpar_cas.inference.wording import Wording
from nonpar_cas.render.json import to_json

X, Y = [3, 5, 6, 10, 17, 30, None], [0] * 7


def test_the_printer():
    assert str(signed_rank_test(X, Y, mu=1.5, alternative="greater", nan_policy="omit")).splitlines() == [
        "Wilcoxon signed-rank test",
        "alternative                the pseudomedian of x − y is greater than 1.5",
        "pairs                      6",
        "W⁺                         21",
        "p-value                    0.015625",
        "method                     exact",
        "pseudomedian               10",
        "interval                   [4.5, inf]",
        "confidence attained        95.3125%",
        "rank-biserial correlation  1",
        "Dropped 1 pair as incomplete.",
    ]


def test_json():
    written = json.loads(to_json(signed_rank_test(X, Y, alternative="greater", nan_policy="omit")))
    assert written["pvalue"] == {"exact": "1/64", "float": 0.015625}
    assert written["interval"]["high"] == {"exact": "inf", "float": None}
    assert (written["method"], written["sizes"], written["dropped"]) == ("exact", [6], 1)
    quantile = json.loads(to_json(quantile_interval(X, nan_policy="omit")))
    assert (quantile["estimate"]["exact"], quantile["confidence"]["exact"], quantile["dropped"]) == (
        "8",
        "31/32",
        1,
    )


def test_estimates_wait_until_they_are_asked_for(monkeypatch):
    monkeypatch.setattr("nonpar_cas.data.order_statistics.shifts", lambda data, strata: 1 / 0)
    statistic, pvalue = result = mann_whitney_test([1, 2], [3, 4])
    assert (statistic, pvalue) == (0, result.null.pvalue(0))
    with pytest.raises(ZeroDivisionError):
        _ = result.estimate


def test_an_exact_p_value_prints_when_the_exact_interval_is_out_of_reach():
    result = mann_whitney_test([0] * 30_000 + [1] * 9, [0] * 30_000 + [1], method="exact")
    with pytest.raises(TooLargeError):
        _ = result.interval
    assert "exact interval is past the limit" in str(result)
    assert json.loads(to_json(result))["interval"] is None


def test_a_test_may_have_no_estimate():
    result = mood_test([1, 2], [3, 4])
    assert result.estimate is result.interval is result.effect_size is result.comparisons is None


@pytest.mark.parametrize("method", ["exact", "approximate", "monte-carlo"])
def test_results_pickle(method):
    result = mann_whitney_test([1, 2, 2, 3, 4], [4, 5, 6, 7, 7], method=method, resamples=99)
    copy = pickle.loads(pickle.dumps(result))
    assert (str(copy), copy.null.cdf(3)) == (str(result), result.null.cdf(3))


def test_the_shared_keywords_are_in_the_signature():
    parameters = inspect.signature(mood_test).parameters
    assert (
        " ".join(parameters)
        == "x y mu strata alternative two_sided method confidence decimals nan_policy seed resamples levels mid_p"
    )
    assert parameters["confidence"].default == 0.95
    with pytest.raises(TypeError, match=r"mood_test\(\) got an unexpected keyword argument 'alpha'"):
        mood_test([1], [2], alpha=0.05)


def test_a_test_without_direction_refuses_one():
    with pytest.raises(InputError, match="has no direction"):
        Wording("omnibus test", "H", "the groups differ").hypothesis("less")


def test_a_small_test_imports_nothing_heavy():
    script = (
        "import sys; from nonpar_cas.catalogue.mann_whitney import mann_whitney_test as test;"
        "str(test([1.5, 2, 2, 7], range(10))); print({'numpy', 'sympy', 'mpmath'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
