"""Mood's statistic for spread."""

from nonpar_cas.catalogue.registry import statistic
from nonpar_cas.distribution import Distribution
from nonpar_cas.symbolic.folded import distances, oddness
from nonpar_cas.symbolic.sizes import Size, as_size
from nonpar_cas.symbolic.subsets import SubsetSum


@statistic("Mood's statistic")
def mood(m: Size, n: Size, *, parity: str | None = None) -> Distribution:
    """Σ (ℓ − (N + 1)/2)² over the ranks ℓ of m values among N = m + n.

    Its moments are the same for even and odd N. Its lattice is not, and `parity` chooses one.

    >>> mood(4, 5).mean()
    80/3
    """
    m, n = as_size(m, "m"), as_size(n, "n")
    return Distribution(SubsetSum(distances(m + n, oddness(m + n, parity), power=2), m))
