import math

import pytest
from scipy import stats

from nonpar_cas.approximations.special_functions import chi_squared_sf, f_sf, normal_sf, t_sf

DEGREES = [0.7, 1, 2, 3, 10, 57.5, 1000, 10**6]
TAILS = [1 - 1e-9, 0.9, 0.5, 0.3, 0.05, 1e-6, 1e-40]


def close(expected):
    return pytest.approx(expected, rel=1e-8, abs=0)


@pytest.mark.parametrize("z", [-9, -1, 0, 0.3, 5, 37])
def test_normal(z):
    assert normal_sf(z) == close(stats.norm.sf(z))


@pytest.mark.parametrize("df", DEGREES)
def test_chi_squared_and_t(df):
    for tail in TAILS:
        x, t = stats.chi2.isf(tail, df), stats.t.isf(tail, df)
        assert chi_squared_sf(x, df) == close(stats.chi2.sf(x, df))
        assert t_sf(t, df) == close(stats.t.sf(t, df))


@pytest.mark.parametrize("first", DEGREES)
@pytest.mark.parametrize("second", DEGREES)
def test_f(first, second):
    for x in (1e-9, 0.2, 0.999, 1, 1.001, 1.1, 3, 40):
        assert f_sf(x, first, second) == pytest.approx(stats.f.sf(x, first, second), rel=1e-8, abs=1e-200)


def test_the_ends():
    assert (chi_squared_sf(0, 3), f_sf(0, 2, 3), t_sf(0, 4), t_sf(-math.inf, 4)) == (1, 1, 0.5, 1)
    assert chi_squared_sf(math.inf, 3) == f_sf(math.inf, 2, 3) == t_sf(1e200, 4) == 0
