"""Wilcoxon's rank sum."""

from nonpar_cas.catalogue.mann_whitney import mann_whitney
from nonpar_cas.catalogue.registry import statistic
from nonpar_cas.distribution import Distribution
from nonpar_cas.symbolic.sizes import Size, as_size, divided


@statistic("Wilcoxon rank sum")
def rank_sum(m: Size, n: Size) -> Distribution:
    """Sum of the ranks of m values among m + n: Mann and Whitney's U, plus the least such sum.

    >>> rank_sum(4, 5).cdf(13)
    1/18
    """
    m = as_size(m, "m")
    return mann_whitney(m, n) + divided(m * (m + 1), 2)
