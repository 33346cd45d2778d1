"""The Siegel–Tukey statistic for spread."""

from nonpar_cas.catalogue.rank_sum import rank_sum
from nonpar_cas.catalogue.registry import statistic
from nonpar_cas.distribution import Distribution
from nonpar_cas.symbolic.sizes import Size


@statistic("Siegel–Tukey rank sum")
def siegel_tukey(m: Size, n: Size) -> Distribution:
    """Sum of the Siegel–Tukey ranks of m values among m + n.

    Rank 1 goes to the lowest value, 2 and 3 to the highest two, 4 and 5 to the next lowest, and so on to the
    middle value, which is kept. That only permutes the ranks, so the distribution is the rank sum's.

    >>> siegel_tukey(4, 5).mean()
    20
    """
    return rank_sum(m, n)
