"""Wilcoxon's signed-rank statistic."""

from nonpar_cas.catalogue.registry import statistic
from nonpar_cas.distribution import Distribution
from nonpar_cas.symbolic.scores import ranks
from nonpar_cas.symbolic.signed import SignedSum
from nonpar_cas.symbolic.sizes import Size, as_size


@statistic("Wilcoxon signed-rank sum")
def signed_rank(n: Size) -> Distribution:
    """Sum of the ranks of the positive values among n.

    The generating function is ∏ (1 + qⁱ) for i = 1, …, n.

    >>> signed_rank(10).cdf(8)
    25/1024
    """
    return Distribution(SignedSum(ranks(as_size(n, "n"))))
