"""The greatest distance between two empirical distribution functions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from nonpar_cas.exact import ratio, tidy
from nonpar_cas.kernels.corridor import Lattice
from nonpar_cas.lazy import lazy
from nonpar_cas.symbolic.arrangements import Arrangements
from nonpar_cas.symbolic.form import Table
from nonpar_cas.symbolic.grid import Grid
from nonpar_cas.work import Cost, Plan, require


@dataclass(frozen=True)
class GreatestDeviation(Arrangements):
    """The most that i/m − j/n, or for two sides its absolute value, reaches at the end of a tie group."""

    sides: int = 2

    @lazy
    def grid(self) -> Grid:
        multiple = math.lcm(self.m, self.n)
        return Grid(0, tidy(ratio(1, multiple)), multiple)

    @property
    def bulk(self) -> tuple[int, int]:
        spread = math.isqrt(self.m * self.n * (self.m + self.n)) // math.gcd(self.m, self.n)
        return spread, spread // 3 + 1

    @lazy
    def lattice(self) -> Lattice:
        """With the smaller sample first."""
        return Lattice(min(self.m, self.n), max(self.m, self.n), self.ties)

    def corridor(self, k: int) -> tuple[int, int]:
        """The deviations in `lattice` of the paths whose statistic is below grid[k]."""
        wall, whole = (k - 1) * math.gcd(self.m, self.n), self.m * self.n
        if self.sides == 2:
            return -wall, wall
        return (-whole, wall) if self.m <= self.n else (-wall, whole)

    def tail(self, k: int) -> int:
        return self.total - self._plan(k).compute()[0]

    def tail_cost(self, k: int) -> Cost:
        return self._plan(k).cost

    def _plan(self, k: int) -> Plan[list[int]]:
        return self.lattice.within([self.corridor(k)])

    def tabulate(self) -> Table:
        m, n = self.m, self.n
        count = min(self.grid.degree, m * n // 2, len(self.depths) * (min(m, n) + 1)) + 1
        spread = m * n * (0.7 if self.sides == 2 else 1.3)
        require(self.lattice.plan((), spread, count).cost + Cost(2e-7 * len(self.depths) * min(m, n)))
        levels = self._levels()
        at_most = self.lattice.plan([self.corridor(k + 1) for k in levels], spread, count).compute()
        return Table.on([self.grid[k] for k in levels], [b - a for a, b in pairwise([0, *at_most])])

    def _levels(self) -> Sequence[int]:
        """The positions in the grid of the deviations at the lattice points that are looked at."""
        m, n, divisor = self.m, self.n, math.gcd(self.m, self.n)
        found = {i * (m + n) - s * m for s in self.depths for i in range(max(0, s - n), min(m, s) + 1)}
        return sorted({abs(e) // divisor for e in found if e >= 0 or self.sides == 2})
