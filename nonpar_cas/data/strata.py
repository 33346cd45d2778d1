"""Two samples that are compared within strata. Without labels there is one stratum."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from nonpar_cas.data.samples import Data, ReadingRules, read_groups
from nonpar_cas.data.sequences import listed_values, taken
from nonpar_cas.distribution import Distribution
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Rational, as_list, tidy
from nonpar_cas.exact.arrays import Key
from nonpar_cas.forms.form import Element, FrequencyTable, Lift
from nonpar_cas.forms.lattice import spacing
from nonpar_cas.forms.moments import moment
from nonpar_cas.forms.scores import ListedScores
from nonpar_cas.forms.transforms import IndependentSum
from nonpar_cas.lazy import lazy
from nonpar_cas.work import Cost, require

Stratum: TypeAlias = tuple[Sequence[Key], Sequence[Key]]


@dataclass(frozen=True)
class Strata:
    """For each stratum that holds both samples, the positions of its values in x and in y."""

    positions: Sequence[tuple[list[int], list[int]]] | None = None
    one_sided: int = 0
    """The number of strata that hold one sample alone, and so compare nothing."""

    def split(self, data: Data) -> list[Stratum]:
        """The keys of x and of y in each stratum."""
        x, y = data.samples
        if self.positions is None:
            return [(x, y)]
        return [(taken(x, first), taken(y, second)) for first, second in self.positions]

    @property
    def notes(self) -> list[str]:
        """What a result says about the strata."""
        if self.positions is None:
            return []
        unused = f" Strata left out for holding one sample alone: {self.one_sided:,}." * bool(self.one_sided)
        return [f"Strata, each ranked by itself: {len(self.positions):,}.{unused}"]


def read_two_samples(x: Any, y: Any, strata: Any, options: ReadingRules) -> tuple[Data, Strata]:
    """The samples, and their strata from None or from (the labels of x, the labels of y)."""
    if strata is None:
        return read_groups({"x": x, "y": y}, options), Strata()
    if len(strata := as_list(strata, "strata")) != 2:
        raise InputError("strata must be two sequences: a label for each value of x, and one for each of y")
    data = read_groups({"x": x, "y": y}, options, {"strata": strata})
    first, second = map(label_positions, data.carried["strata"])
    shared = [(first[label], second[label]) for label in first if label in second]
    if not shared:
        raise InputError("no stratum holds values of both x and y, so there is nothing to compare")
    return data, Strata(shared, len(first.keys() ^ second.keys()))


def label_positions(labels: Sequence[Any]) -> dict[Hashable, list[int]]:
    """For each label of a carried column, the places to be `taken` from its sample."""
    positions = defaultdict(list)
    for i, label in enumerate(listed_values(labels)):
        try:
            positions[label].append(i)
        except TypeError:
            raise InputError(f"a stratum's label must be a name or a number, not {shown(label)}") from None
    return positions


class StratumScores(NamedTuple):
    """One stratum's part: a shift, plus m of the scores or, if m is None, those that a fair coin picks."""

    scores: ListedScores
    m: int | None
    shift: Rational
    null: Distribution


def stratified_sum(repeated: Sequence[tuple[Distribution, int]]) -> Distribution:
    """The sum of independent statistics, each taken so many times."""
    forms = [form for null, times in repeated for form in [null._form] * times]
    return (
        repeated[0][0]
        if len(forms) == 1
        else Distribution(_StratifiedSum(forms), f"a sum over {len(forms)} strata")
    )


class _StratifiedSum(IndependentSum):
    """There may be very many strata, most of them alike: none is counted until the whole is known to fit."""

    def _distinct(self) -> list[tuple[Any, int]]:
        times = Counter(map(id, self.forms))
        return [(form, times[key]) for key, form in {id(form): form for form in self.forms}.items()]

    @lazy
    def step(self) -> Rational:
        varying = [(form.step, 1) for form, _ in self._distinct() if moment(form, 2, "cumulant")]
        return tidy(spacing(varying, differences=False))

    def tabulate(self) -> FrequencyTable:
        bits, length = 0, 1.0
        for form, times in self._distinct():
            # A sum of ranks among N spans about √(3·N) standard deviations, and has about N bits.
            own, variance = form.total.bit_length(), moment(form, 2, "cumulant") / self.step**2
            bits, length = bits + times * own, length + times * math.sqrt(min(3 * own * variance, 10**100))
        held = min(length, 2.0 ** min(bits, 1000))
        require(Cost(held * (1e-6 + 4e-9 * bits * len(self.forms).bit_length()), held * (200 + 2 * bits)))
        return super().tabulate()

    def cumulants(self, order: int, lift: Lift) -> list[Element]:
        terms = ([times * kappa for kappa in form.cumulants(order, lift)] for form, times in self._distinct())
        return [sum(kappas) for kappas in zip(*terms, strict=True)]
