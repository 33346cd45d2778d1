"""The result of any test, and its one printer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from nonpar_cas.approximations.base import LEAST_FLOAT, Approximation
from nonpar_cas.data.samples import Data
from nonpar_cas.errors import InputError, TooLargeError
from nonpar_cas.exact import Real
from nonpar_cas.inference.intervals import Interval
from nonpar_cas.inference.methods import PermutationTest, significance
from nonpar_cas.inference.options import Options
from nonpar_cas.lazy import lazy
from nonpar_cas.render.formats import Printable
from nonpar_cas.render.json import Bare
from nonpar_cas.render.sheet import Cell, Numeral, Sheet, decimal, readable

_LONGEST_FRACTION = 100
"""In bits of the denominator. A longer fraction is printed rounded; the attribute and JSON keep all of it."""


@dataclass(frozen=True)
class Wording:
    """How a test is put into words."""

    title: str
    symbol: str
    """The name of the statistic."""
    claim: str
    """The alternative hypothesis, with {} for the words that depend on its direction."""
    directions: tuple[str, str, str] | None = None
    """Those words for less, greater and two-sided. None for a test that has no direction."""

    def hypothesis(self, alternative: str) -> str:
        """The alternative hypothesis in words."""
        if self.directions:
            return self.claim.format(self.directions[("less", "greater", "two-sided").index(alternative)])
        if alternative != "two-sided":
            raise InputError(f"the {self.title} has no direction, so alternative cannot be {alternative!r}")
        return self.claim


class Quantity(NamedTuple):
    """A named number, computed when it is first asked for. None if the data leave it undefined."""

    name: str
    compute: Callable[[], Real | None]


class Result(Printable):
    """What a test found. It unpacks as `statistic, pvalue`, and prints the hypothesis in words.

    `pvalue` is a fraction if `method` is "exact". It is a float if `method` is "approximate", when
    `approximation` names the law, or "monte-carlo", when there is a `standard_error`. `null` is the
    distribution that it was read from. `dropped` counts the values, pairs or blocks that were missing.
    The `estimate`, `interval`, `effect_size` and `comparisons` are computed at first use, and are None
    for a test that has none.
    """

    def __init__(
        self,
        wording: Wording,
        design: PermutationTest,
        data: Data,
        options: Options,
        *,
        estimate: Quantity | None = None,
        interval: Callable[[], Interval] | None = None,
        effect_size: Quantity | None = None,
        comparisons: Callable[[], Any] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.test, self.alternative = wording.title, options.alternative
        self.hypothesis = wording.hypothesis(options.alternative)
        self.statistic, self.sizes, self.dropped = design.statistic, data.sizes, data.dropped
        found = significance(design, options)
        self.pvalue, self.method, self.null, self.resamples, self.standard_error = found
        self.approximation = self.null.name if isinstance(self.null, Approximation) else None
        self._symbol, self._row, self._tied, self._notes = wording.symbol, data.row, design.tied, notes
        self._names = {
            "estimate": estimate and estimate.name,
            "effect_size": effect_size and effect_size.name,
        }
        self._pending: dict[str, Callable[[], Any] | None] = {
            "estimate": estimate.compute if estimate else None,
            "interval": interval,
            "effect_size": effect_size.compute if effect_size else None,
            "comparisons": comparisons,
        }

    def _compute(self, name: str) -> Any:
        compute = self._pending[name]
        return compute() if compute else None

    @lazy
    def estimate(self) -> Any:
        """The estimate of the parameter that the test is about."""
        return self._compute("estimate")

    @lazy
    def interval(self) -> Any:
        """The `Interval` for that parameter; one-sided if the test is."""
        return self._compute("interval")

    @lazy
    def effect_size(self) -> Any:
        """The strength of the effect, on a scale that does not depend on the sample sizes."""
        return self._compute("effect_size")

    @lazy
    def comparisons(self) -> Any:
        """The tests between each two of several groups or treatments."""
        return self._compute("comparisons")

    def __getstate__(self) -> dict[str, Any]:
        """Closures cannot be pickled, so what is still pending is computed first."""
        return {**vars(self), **{name: getattr(self, name) for name in self._pending}, "_pending": {}}

    def __iter__(self) -> Iterator[Real]:
        return iter((self.statistic, self.pvalue))

    def __getitem__(self, index: int) -> Real:
        return (self.statistic, self.pvalue)[index]

    def __repr__(self) -> str:
        return f"Result(statistic={self.statistic!r}, pvalue={self.pvalue!r}, method={self.method!r})"

    def _sheets_(self) -> list[Sheet]:
        sizes = ", ".join(map(str, self.sizes)) if self._row == "value" else str(self.sizes[0])
        rows: list[list[Cell]] = [
            ["alternative", self.hypothesis],
            [f"{self._row}s", sizes],
            [self._symbol, _brief(self.statistic)],
            ["p-value", Numeral("< 1e-307") if self._underflows else _brief(self.pvalue)],
            ["method", self._method_in_words()],
        ]
        if self.estimate is not None:
            rows.append([self._names["estimate"], _brief(self.estimate)])
        if self._shown_interval:
            rows += self._shown_interval._rows()
        if self.effect_size is not None and self._names["effect_size"] != self._names["estimate"]:
            rows.append([self._names["effect_size"], _brief(self.effect_size)])
        return [Sheet(rows, title=self.test, notes=self._all_notes())]

    @lazy
    def _shown_interval(self) -> Any:
        """An interval that is too costly to find exactly must not keep the p-value from being shown."""
        try:
            return self.interval
        except TooLargeError:
            self._notes = [
                *self._notes,
                'The exact interval is past the limit on work; method "auto" gives one.',
            ]
            return None

    @property
    def _underflows(self) -> bool:
        return self.method == "approximate" and self.pvalue == LEAST_FLOAT

    def _method_in_words(self) -> str:
        if self.standard_error is not None:
            return f"monte-carlo, {self.resamples:,} resamples, standard error {self.standard_error:.2g}"
        how = f"approximate, by the {self.approximation}" if self.approximation else "exact"
        return f"{how}, conditional on the ties" if self._tied else how

    def _all_notes(self) -> list[str]:
        interval, notes = self._shown_interval, list(self._notes)
        if self.dropped:
            rows = f"{self.dropped:,} {self._row}{'s' * (self.dropped > 1)}"
            notes.append(f"Dropped {rows} as {'missing' if self._row == 'value' else 'incomplete'}.")
        if interval and interval.note:
            notes.append(interval.note)
        elif interval and self._tied:
            notes.append("With ties, the interval with its ends covers at least as often as stated.")
        return notes

    def _json_(self) -> dict[str, Any]:
        names = "test alternative hypothesis statistic pvalue method approximation standard_error"
        return {
            **{name: getattr(self, name) for name in f"{names} estimate effect_size".split()},
            "interval": self._shown_interval,
            **{name: Bare(getattr(self, name)) for name in ("sizes", "dropped", "resamples")},
            "notes": self._all_notes(),
        }


def _brief(x: Real) -> Numeral:
    return decimal(x) if not isinstance(x, float) and x.denominator >> _LONGEST_FRACTION else readable(x)
