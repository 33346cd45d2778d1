"""The sweep for sums of distances, modulo half-word primes. Each prime is a job of its own."""

from typing import TYPE_CHECKING

import gmpy2
import numpy as np

from nonpar_cas.kernels.tally import Tally
from nonpar_cas.kernels.tuned.compiler import Words, compiled
from nonpar_cas.kernels.tuned.modular import Residues, add, moduli
from nonpar_cas.kernels.tuned.tally import HALF_WORD_BITS
from nonpar_cas.work import checkpoint, spread

if TYPE_CHECKING:
    from nonpar_cas.kernels.displacement import Stop

_HALF = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)


def distance_sums(stops: list["Stop"]) -> Tally:
    """Counts of Σ u·gap."""
    primes = moduli(gmpy2.fac(len(stops) // 2).bit_length(), HALF_WORD_BITS)
    rows = spread(sweep, [(stops, prime) for prime in primes])
    return Tally(range(len(rows[0])), Residues(rows, primes))


def sweep(stops: list["Stop"], prime: int) -> Words:
    """The running sums of the counts. Row u holds its polynomial from the power `lows[u]` on."""
    nothing = np.zeros(0, np.uint64)
    rows, lows = [np.ones(1, np.uint64)], [0]
    for surplus, most, gap in stops:
        checkpoint()
        behind = surplus > 0
        rows, lows = [nothing] * behind + rows + [nothing], lows[:behind] + lows + lows[-1:]
        for u in range(most + 1):
            ways = np.uint64(u + max(surplus, 1))
            rows[u] = _combined(rows[u], rows[u + 1], lows[u + 1] - lows[u], ways, np.uint64(prime))
            lows[u] += u * gap
        del rows[most + 1 :], lows[most + 1 :]
    return np.cumsum(rows[0]) % np.uint64(prime)


@compiled
def _combined(waiting: Words, matched: Words, offset: int, ways: np.uint64, prime: np.uint64) -> Words:
    """waiting + ways·q^offset·matched. Shoup's quotient is at most 1 too small."""
    row = np.zeros(max(len(waiting), offset + len(matched)), np.uint64)
    for k in range(len(waiting)):
        row[k] = waiting[k]
    shifted, ratio = row[offset:], (ways << _HALF) // prime & _LOW_HALF
    for k in range(len(matched)):
        count = matched[k] & _LOW_HALF
        product = count * (ways & _LOW_HALF) - (count * ratio >> _HALF) * (prime & _LOW_HALF)
        shifted[k] = add(shifted[k], min(product, product - prime), prime)
    return row
