"""The result of comparing every two of several groups, and its printer."""

import math
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any, NamedTuple

from nonpar_cas.approximations.base import LEAST_FLOAT
from nonpar_cas.exact import Rational, Real
from nonpar_cas.lazy import lazy
from nonpar_cas.posthoc.all_pairs import AllPairs
from nonpar_cas.posthoc.letters import compact_letters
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

    def _json_(self) -> dict[str, Any]:
        interval = self.interval and dict(zip(("low", "high"), self.interval, strict=True))
        fields = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return fields | {"span": Bare(self.span), "interval": interval}


@dataclass(frozen=True, repr=False)
class Comparisons(AllPairs[Comparison]):
    """All `pairs` of the `groups`, compared by the studentized range.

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
        pairs = zip(combinations(range(len(self.groups)), 2), self.pairs, strict=True)
        different = [places for places, pair in pairs if pair.significant]
        return dict(zip(self._names, compact_letters(self._descending, different), strict=True))

    @property
    def _names(self) -> list[str]:
        return [group.name for group in self.groups]

    @property
    def _descending(self) -> list[int]:
        return sorted(range(len(self.groups)), key=lambda i: -self.groups[i].centre)

    def _reversed(self, pair: Comparison) -> Comparison:
        interval = pair.interval and (-pair.interval[1], -pair.interval[0])
        return replace(
            pair, first=pair.second, second=pair.first, difference=-pair.difference, interval=interval
        )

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
