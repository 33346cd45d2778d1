"""The sweep for sums of distances. A polynomial is packed into one integer."""

from typing import TYPE_CHECKING

import gmpy2

from nonpar_cas.kernels.tally import Tally
from nonpar_cas.work import checkpoint

if TYPE_CHECKING:
    from nonpar_cas.kernels.footrule import Stop


def distance_sums(stops: list["Stop"]) -> Tally:
    """Counts of Σ u·gap."""
    width = gmpy2.fac(len(stops) // 2).bit_length()
    rows = [gmpy2.mpz(1)]
    for surplus, most, gap in stops:
        checkpoint()
        # On the side that is behind, a match keeps u and waiting raises it; else a match lowers it.
        rows = [0] * (surplus > 0) + rows + [0, 0]
        others = max(surplus, 1)
        rows = [(rows[u] + (u + others) * rows[u + 1]) << u * gap * width for u in range(most + 1)]
    return Tally.starting_at(0, gmpy2.unpack(rows[0], width))
