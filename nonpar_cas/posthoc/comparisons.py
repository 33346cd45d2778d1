"""The result of comparing every two of several groups, and its printer."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from nonpar_cas.approximations.base import LEAST_FLOAT
from nonpar_cas.continuous.functions import MAX_MEANS
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Rational, Real, as_list
from nonpar_cas.lazy import lazy
from nonpar_cas.posthoc.letters import compact_letters
from nonpar_cas.render.formats import Printable
from nonpar_cas.render.json import Bare
from nonpar_cas.render.sheet import Entry, Numeral, Sheet, decimal


class Group(NamedTuple):
    """A group's name, its size, and its mean or median."""

    name: str
    size: int
    centre: Any


@dataclass(frozen=True, slots=True)
class Comparison:
    """One pair of groups. The `difference` and its `interval` are for the first minus the second.

    `pvalue` is the tail beyond `q` of the studentized range of `span` means, to be held against `level`.
    `adjusted_pvalue` is the least alpha at which the procedure finds the pair `significant`; it differs
    from `pvalue` only in the stepwise procedures, which give no interval.
    """

    first: str
    second: str
    difference: Real
    q: float
    span: int
    pvalue: float
    level: float
    adjusted_pvalue: float
    significant: bool
    interval: tuple[Real, Real] | None = None

    def _reversed(self) -> "Comparison":
        interval = self.interval and (-self.interval[1], -self.interval[0])
        return replace(
            self, first=self.second, second=self.first, difference=-self.difference, interval=interval
        )

    def _json_(self) -> dict[str, Any]:
        interval = self.interval and dict(zip(("low", "high"), self.interval, strict=True))
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return fields | {"span": Bare(self.span), "interval": interval}


@dataclass(frozen=True, repr=False)
class Comparisons(Printable):
    """All `pairs` of the `groups`, in the order given: (1, 2), (1, 3), …, (2, 3), …

    Iterating gives the pairs, and `result[a, b]` gives one, by names or by positions from 0.
    `method` is "normal-theory" or "approximate": no p-value here is exact. The intervals hold together
    with the given `confidence`. `mean_square` and `df` are those of the error.
    """

    test: str
    method: str
    alpha: Rational
    groups: tuple[Group, ...]
    pairs: tuple[Comparison, ...]
    df: Real
    mean_square: Rational | None = None
    confidence: Rational | None = None
    dropped: int = 0
    notes: tuple[str, ...] = ()
    _centre: str = field(default="mean", compare=False)

    @lazy
    def letters(self) -> dict[str, str]:
        """Each group's letters. Groups differ just when they share none; the highest group has an a."""
        different = [(self._places[p.first], self._places[p.second]) for p in self.pairs if p.significant]
        return dict(zip(self._places, compact_letters(self._descending, different), strict=True))

    @lazy
    def _places(self) -> dict[str, int]:
        return {group.name: i for i, group in enumerate(self.groups)}

    @property
    def _descending(self) -> list[int]:
        return sorted(range(len(self.groups)), key=lambda i: -self.groups[i].centre)

    def __iter__(self) -> Iterator[Comparison]:
        return iter(self.pairs)

    def __len__(self) -> int:
        return len(self.pairs)

    def __getitem__(self, key: tuple[str | int, str | int]) -> Comparison:
        places = [self._place(group) for group in key] if isinstance(key, tuple) else []
        if len(places) != 2 or places[0] == places[1]:
            raise InputError(f"a comparison is looked up by two different groups, not {shown(key)}")
        i, j = sorted(places)
        pair = self.pairs[i * (2 * len(self.groups) - i - 1) // 2 + j - i - 1]
        return pair if i == places[0] else pair._reversed()

    def _place(self, group: Any) -> int:
        if isinstance(group, str) and group in self._places:
            return self._places[group]
        if hasattr(group, "__index__") and 0 <= group < len(self.groups):
            return int(group)
        raise InputError(f"there is no group {shown(group)}; give a name, or a position from 0")

    def __repr__(self) -> str:
        return f"Comparisons(test={self.test!r}, method={self.method!r}, letters={self.letters!r})"

    def _sheets_(self) -> list[Sheet]:
        stepwise = self.confidence is None
        header = ["first", "second", "difference", "q"]
        header += ["span", "p-value", "level"] if stepwise else ["low", "high", "p-value"]
        groups = [self.groups[i] for i in self._descending]
        return [
            Sheet(
                list(map(_row, self.pairs)),
                [*header, "differ"],
                f"{self.test}, α = {decimal(self.alpha)}",
                self._all_notes(),
            ),
            Sheet(
                [[name, size, decimal(centre), self.letters[name]] for name, size, centre in groups],
                ["group", "size", self._centre, "letters"],
                notes=["Groups that share a letter were not found to differ."],
            ),
        ]

    def _all_notes(self) -> list[str]:
        notes = list(self.notes)
        if self.mean_square is not None:
            freedom = "infinitely many" if self.df == math.inf else decimal(self.df, 12)
            degrees = f"{freedom} degree{'s' * (self.df != 1)} of freedom"
            notes.insert(0, f"The error mean square is {decimal(self.mean_square)}, with {degrees}.")
        if self.confidence is not None:
            notes.append(f"The intervals hold together with {decimal(100 * self.confidence)}% confidence.")
        if self.dropped:
            notes.append(f"Dropped {self.dropped:,} value{'s' * (self.dropped > 1)} as missing.")
        return notes

    def _json_(self) -> dict[str, Any]:
        names = ("test", "method", "alpha", "confidence", "mean_square", "df", "pairs", "letters")
        return {
            **{name: getattr(self, name) for name in names},
            "groups": [group._asdict() | {"size": Bare(group.size)} for group in self.groups],
            "dropped": Bare(self.dropped),
            "notes": self._all_notes(),
        }


def _row(pair: Comparison) -> list[Entry]:
    pvalue = Numeral("< 1e-307") if pair.pvalue == LEAST_FLOAT else pair.pvalue
    decision = "yes" if pair.significant else "no (stopped)" if pair.pvalue < pair.level else "no"
    middle = [*map(decimal, pair.interval), pvalue] if pair.interval else [pair.span, pvalue, pair.level]
    return [pair.first, pair.second, decimal(pair.difference), pair.q, *middle, decision]


def group_names(names: Any, count: int) -> list[str]:
    """A different name for each of two or more groups: by default "group 1", "group 2", …"""
    if count < 2:
        raise InputError(f"at least two groups are needed, each as its own argument, not {count}")
    if count > MAX_MEANS:
        raise InputError(f"at most {MAX_MEANS} groups can be compared, not {count}")
    if names is None:
        return [f"group {i}" for i in range(1, count + 1)]
    given = [str(name) for name in as_list(names, "names")]
    if len(given) != count:
        raise InputError(f"names must have one name for each of the {count} groups, not {len(given)}")
    if repeated := [name for name in given if given.count(name) > 1]:
        raise InputError(f"names must all be different, but {shown(repeated[0])} is repeated")
    return given
