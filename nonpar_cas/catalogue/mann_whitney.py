"""The Mann–Whitney statistic."""

from nonpar_cas.catalogue.registry import statistic
from nonpar_cas.distribution import Distribution
from nonpar_cas.symbolic.products import q_binomial
from nonpar_cas.symbolic.sizes import Size, as_size


@statistic("Mann–Whitney U")
def mann_whitney(m: Size, n: Size) -> Distribution:
    """Number of pairs in which one of m values exceeds one of n others.

    The generating function is the Gaussian binomial coefficient [m+n, m]_q.

    >>> mann_whitney(4, 5).cdf(3)
    1/18
    """
    m, n = as_size(m, "m"), as_size(n, "n")
    return Distribution(q_binomial(m + n, m))
