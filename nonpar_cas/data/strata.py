"""Two samples that are compared within strata. Without labels there is one stratum."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias, TypeVar

from nonpar_cas.data.samples import Carried, Data, ReadingRules, read_groups, read_variables
from nonpar_cas.data.sequences import listed_values, taken
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import as_list, is_collection
from nonpar_cas.exact.arrays import Key

T = TypeVar("T")
Stratum: TypeAlias = tuple[Sequence[Key], Sequence[Key]]


@dataclass(frozen=True)
class Strata:
    """For each stratum that holds both samples, the positions of its values in x and in y."""

    positions: Sequence[tuple[list[int], list[int]]] | None = None
    one_sided: int = 0
    """The number of strata that hold one sample alone, and so compare nothing."""

    def split(self, data: Data) -> list[Stratum]:
        """The keys of x and of y in each stratum."""
        return self.of_columns(*data.samples)

    def of_columns(self, x: Sequence[T], y: Sequence[T]) -> list[tuple[Sequence[T], Sequence[T]]]:
        """The same of any two columns that go row for row with the samples."""
        if self.positions is None:
            return [(x, y)]
        return [(taken(x, first), taken(y, second)) for first, second in self.positions]

    @property
    def notes(self) -> list[str]:
        """What the result of a rank test says about the strata."""
        return self.described("ranked")

    def described(self, treatment: str) -> list[str]:
        """The same, with a word for what is done within each stratum."""
        if self.positions is None:
            return []
        unused = f" Strata left out for holding one sample alone: {self.one_sided:,}." * bool(self.one_sided)
        return [f"Strata, each {treatment} by itself: {len(self.positions):,}.{unused}"]


def read_two_samples(
    x: Any, y: Any, strata: Any, options: ReadingRules, carried: Carried | None = None
) -> tuple[Data, Strata]:
    """The samples, and their strata from None or from (the labels of x, the labels of y)."""
    if strata is None:
        return read_groups({"x": x, "y": y}, options, carried), Strata()
    if len(strata := as_list(strata, "strata")) != 2:
        raise InputError("strata must be two sequences: a label for each value of x, and one for each of y")
    data = read_groups({"x": x, "y": y}, options, {**(carried or {}), "strata": strata})
    first, second = map(label_positions, data.carried["strata"])
    shared = [(first[label], second[label]) for label in first if label in second]
    if not shared:
        raise InputError("no stratum holds values of both x and y, so there is nothing to compare")
    return data, Strata(shared, len(first.keys() ^ second.keys()))


def read_stratified_pairs(x: Any, y: Any, strata: Any, options: ReadingRules) -> tuple[Data, Strata]:
    """Two variables, and their strata from None or from a label for each pair."""
    if strata is None:
        return read_variables(x, y, options), Strata()
    if not is_collection(strata):
        raise InputError(f"strata must be a sequence with a label for each pair, not {shown(strata)}")
    data = read_variables(x, y, options, {"strata": [strata]})
    positions = label_positions(data.carried["strata"][0]).values()
    if len(positions) == data.sizes[0] > 1:
        raise InputError("every pair is in a stratum of its own, so there is nothing to compare")
    return data, Strata([(places, places) for places in positions])


def label_positions(labels: Sequence[Any]) -> dict[Hashable, list[int]]:
    """For each label of a carried column, the places to be `taken` from its sample."""
    positions = defaultdict(list)
    for i, label in enumerate(listed_values(labels)):
        try:
            positions[label].append(i)
        except TypeError:
            raise InputError(f"a stratum's label must be a name or a number, not {shown(label)}") from None
    return positions
