"""Forms whose values lie on a lattice, and which are expanded no further than a question needs."""

from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise

from nonpar_cas.exact import Rational
from nonpar_cas.forms.form import Form, FrequencyTable
from nonpar_cas.forms.lattice import Lattice
from nonpar_cas.kernels.costs import capped, reading_cost
from nonpar_cas.lazy import lazy
from nonpar_cas.work import Cost, Plan, cheapest

_SECONDS_NOT_WORTH_COMPARING = 5e-4
_LONGEST_SEARCH = 2**62


class LatticeForm(Form):
    """A subclass gives its grid and a way to expand one end; it may add shortcuts and a sparse route.

    What has been computed is kept in dictionaries whose entries are replaced whole, so threads may share a form.
    """

    symmetric = False
    """Whether the counts read the same from both ends."""

    @property
    @abstractmethod
    def grid(self) -> Lattice:
        """The stretch of the lattice from the least attainable value to the greatest. Make it `lazy`."""

    @property
    @abstractmethod
    def bits(self) -> int:
        """An upper bound on the length of the total."""

    @abstractmethod
    def expansion(self, length: int, from_top: bool) -> Plan[Sequence[int]]:
        """The running sums of so many counts from one end."""

    def shortcuts(self, positions: list[int]) -> list[Plan[list[int]]]:
        """Ways to get the running sum at the first position, and perhaps the second, without expanding."""
        return []

    def sparse(self) -> list[Plan[FrequencyTable]]:
        """Ways to tabulate that do not visit the whole grid."""
        return []

    @lazy
    def candidates(self) -> Sequence[Rational]:
        return self.grid

    def begin_search(self) -> None:
        if self.grid.degree >= _LONGEST_SEARCH:
            self._keep_table()
        self._up_to(self.grid.degree // 2)

    def order_statistic(self, rank: int) -> Rational:
        if self.has_table or self.grid.degree >= _LONGEST_SEARCH:
            self._keep_table()
            return super().order_statistic(rank)
        value: Rational = self.grid[bisect_left(range(self.grid.degree), rank, key=self._up_to)]
        return value

    def count_at_most(self, x: Rational) -> int:
        return self._up_to(self.grid.floor(x), self.grid.ceiling(x) - 1)

    def count_below(self, x: Rational) -> int:
        return self._up_to(self.grid.ceiling(x) - 1, self.grid.floor(x))

    def tabulate(self) -> FrequencyTable:
        size = self.grid.degree + 1
        length = (size + 1) // 2 if self.symmetric else size
        known = self._ends.get(False, ())
        sums = Plan(Cost(0), lambda: known) if len(known) >= length else self.expansion(length, False)

        def dense() -> FrequencyTable:
            counts = [b - a for a, b in pairwise([0, *sums.compute()[:length]])]
            return FrequencyTable.on(self.grid, counts + counts[: size - length][::-1])

        return cheapest(Plan(sums.cost + reading_cost(capped(size), self.bits), dense), *self.sparse()).run()

    @lazy
    def _ends(self) -> dict[bool, Sequence[int]]:
        return {}

    @lazy
    def _points(self) -> dict[int, int]:
        return {}

    def _up_to(self, k: int, neighbour: int | None = None) -> int:
        """The running sum at position k. The next question is likely to be about the neighbour."""
        degree = self.grid.degree
        if not 0 <= k < degree:
            return 0 if k < 0 else self.total
        if self.has_table:
            return super().count_at_most(self.grid[k])
        upper = 2 * k >= degree
        depth, end = degree - 1 - k if upper else k, upper and not self.symmetric
        sums = self._ends.get(end, ())
        if depth < len(sums):
            return self.total - sums[depth] if upper else sums[depth]
        if k not in self._points:
            also = [neighbour] if neighbour is not None and neighbour != k and 0 <= neighbour < degree else []
            self._compute_tail([k, *also], depth, end)
        return self._points[k] if k in self._points else self._up_to(k)

    def _compute_tail(self, positions: list[int], depth: int, end: bool) -> None:
        """Compute enough to answer at the first position, by the cheapest way.

        A shortcut is charged for those taken before it, so a run of questions soon leads to an expansion.
        """
        expansion = self._longer_expansion(depth, end)
        plans = [Plan(expansion.cost, lambda: self._ends.update({end: expansion.compute()}))]
        if expansion.cost.seconds > _SECONDS_NOT_WORTH_COMPARING:
            plans += [Plan(table.cost, self._keep_table) for table in self.sparse()]
            lasting = cheapest(*plans).cost
            for shortcut in self.shortcuts(positions):
                if not lasting.allowed or shortcut.cost.seconds * (1 + len(self._points)) < lasting.seconds:
                    plans.append(self._memoised(positions, shortcut))
        cheapest(*plans).run()

    def _keep_table(self) -> None:
        _ = self.table

    def _memoised(self, positions: list[int], shortcut: Plan[list[int]]) -> Plan[None]:
        return Plan(
            shortcut.cost, lambda: self._points.update(zip(positions, shortcut.compute(), strict=False))
        )

    def _longer_expansion(self, depth: int, end: bool) -> Plan[Sequence[int]]:
        """Past the depth, and if possible to twice the length already known, so that a loop over x stays cheap."""
        half = self.grid.degree // 2 + 1
        needed, doubled = min(half, depth + 2), min(half, 2 * len(self._ends.get(end, ())))
        if doubled > needed and (generous := self.expansion(doubled, end)).cost.allowed:
            return generous
        return self.expansion(needed, end)
