"""Kendall's statistic."""

from nonpar_cas.catalogue.registry import statistic
from nonpar_cas.distribution import Distribution
from nonpar_cas.symbolic.products import QFactorialProduct
from nonpar_cas.symbolic.sizes import Size, as_size


@statistic("Kendall's inversions")
def kendall(n: Size) -> Distribution:
    """Number of inversions in a permutation of n: the discordant pairs.

    The generating function is the q-factorial [n]_q!.

    >>> kendall(4).counts
    (1, 3, 5, 6, 5, 3, 1)
    """
    return Distribution(QFactorialProduct(as_size(n, "n")))
