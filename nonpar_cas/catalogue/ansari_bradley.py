"""The Ansari–Bradley statistic for spread."""

from nonpar_cas.catalogue.freund_ansari_bradley import freund_ansari_bradley
from nonpar_cas.catalogue.registry import statistic
from nonpar_cas.distribution import Distribution
from nonpar_cas.symbolic.sizes import Size, as_size, divided


@statistic("Ansari–Bradley statistic")
def ansari_bradley(m: Size, n: Size, *, parity: str | None = None) -> Distribution:
    """Σ min(ℓ, N + 1 − ℓ) over the ranks ℓ of m values among N = m + n, as in R and SciPy.

    Each score is (N + 1)/2 less the distance of the rank from the middle.

    >>> ansari_bradley(4, 4).cdf(6)
    1/70
    """
    m, n = as_size(m, "m"), as_size(n, "n")
    return -freund_ansari_bradley(m, n, parity=parity) + divided(m * (m + n + 1), 2)
