"""The sign statistic."""

from typing import Any

from nonpar_cas.catalogue.registry import statistic
from nonpar_cas.distribution import Distribution
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Exact
from nonpar_cas.symbolic.binomial import Binomial
from nonpar_cas.symbolic.sizes import Size, as_size, as_value, is_symbolic

_HALF = Exact(1, 2)


@statistic("Number of positive signs")
def sign(n: Size, p: Any = _HALF) -> Distribution:
    """Number of positive signs among n, each positive with probability p.

    The generating function is (1 − p + p·q)ⁿ.

    >>> sign(12).cdf(3)
    299/4096
    """
    chance = as_value(p, "p")
    if not is_symbolic(chance) and not 0 <= chance <= 1:
        raise InputError(f"p must be from 0 to 1, not {shown(p)}")
    return Distribution(Binomial(as_size(n, "n"), chance))
