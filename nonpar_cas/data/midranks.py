"""The midranks of a long sample, whose moments cost by its tied groups alone."""

from dataclasses import dataclass
from math import comb
from typing import Self

from nonpar_cas.data.sequences import KeyArray
from nonpar_cas.exact import Rational, as_mpq, ratio, tidy
from nonpar_cas.exact.arrays import Array
from nonpar_cas.forms.scores import ListedScores
from nonpar_cas.lazy import lazy
from nonpar_cas.symbolic.faulhaber import power_sums_of, rank_power_sums
from nonpar_cas.symbolic.fields import Element, Lift


@dataclass(frozen=True, eq=False)
class Midranks(ListedScores):
    """Doubled midranks and the sizes of their groups, in arrays."""

    values: KeyArray
    repeats: KeyArray

    @classmethod
    def between(cls, edges: Array) -> Self:
        """From the number of values before each group, and then the number of all."""
        return cls(KeyArray(edges[:-1] + edges[1:] + 1), KeyArray(edges[1:] - edges[:-1]), ratio(1, 2))

    @property
    def count(self) -> int:
        return int(self.repeats.array.sum())

    @lazy
    def spacing(self) -> Rational:
        import numpy as np

        return tidy(int(np.gcd.reduce(np.diff(self.values.array))) * self.unit)

    def power_sums(self, order: int, lift: Lift) -> list[Element]:
        """Those of the ranks 1, …, N, less what each tied group loses by sharing its mean.

        The doubled ranks of a group of t about the doubled midrank c are c + d, for d = 1 − t, 3 − t, …, t − 1.
        So it loses Σₖ C(r, k)·cʳ⁻ᵏ·Σ dᵏ over k ≥ 1, and groups of one size share the sums of the dᵏ.
        """
        tied = self.repeats.array > 1
        if self.count > 2 * len(tied):
            return super().power_sums(order, lift)
        centres, sizes = self.values.array[tied], self.repeats.array[tied]
        sums = [2**r * tidy(total) for r, total in enumerate(rank_power_sums(as_mpq(self.count), order))]
        for size in set(sizes.tolist()):
            own = centres[sizes == size].tolist()
            of_centres = list(power_sums_of(own, [1] * len(own), order))
            of_offsets = list(power_sums_of(range(1 - size, size, 2), [1] * size, order))
            for r in range(order + 1):
                sums[r] -= sum(comb(r, k) * of_centres[r - k] * of_offsets[k] for k in range(1, r + 1))
        return [lift(total * self.unit**r) for r, total in enumerate(sums)]
