"""The Jonckheere–Terpstra statistic for trend."""

from collections.abc import Iterable

from nonpar_cas.catalogue.registry import statistic
from nonpar_cas.distribution import Distribution
from nonpar_cas.symbolic.products import QMultinomial
from nonpar_cas.symbolic.sizes import Size, as_sizes


@statistic("Jonckheere–Terpstra statistic")
def jonckheere(sizes: Iterable[Size]) -> Distribution:
    """Number of pairs in which a value exceeds one from an earlier group.

    The generating function is the q-multinomial coefficient of the sizes.

    >>> jonckheere([2, 2, 2]).at_least(11)
    1/30
    """
    return Distribution(QMultinomial(as_sizes(sizes)))
