"""The result of any test, and its one printer."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict, Unpack

from nonpar_cas.approximations.base import LEAST_FLOAT
from nonpar_cas.data.samples import Data
from nonpar_cas.errors import TooLargeError
from nonpar_cas.exact import Rational, Real
from nonpar_cas.inference.intervals import Interval
from nonpar_cas.inference.methods import Significance, significance
from nonpar_cas.inference.null_law import NullLaw
from nonpar_cas.inference.options import Options
from nonpar_cas.inference.wording import Wording
from nonpar_cas.lazy import lazy
from nonpar_cas.render.formats import Printable
from nonpar_cas.render.json import Bare
from nonpar_cas.render.sheet import Entry, Numeral, Sheet, in_units, readable, readable_probability


@dataclass(frozen=True)
class DataSummary:
    """What a result says of data that are not samples of values, such as a table of counts."""

    sizes: tuple[int, ...]
    dropped: int = 0
    row: str = "value"


class Measure(NamedTuple):
    """A named number, computed when it is first asked for. None if the data leave it undefined."""

    name: str
    compute: Callable[[], Real | None]


class Extras(TypedDict, total=False):
    """What a result may hold besides its p-value."""

    estimate: Measure
    interval: Callable[[], Interval]
    interval_note: str
    """Shown with an interval that has no note of its own."""
    effect_size: Measure
    comparisons: Callable[[], Any]
    notes: Sequence[str]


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
        hypothesis: str,
        statistic: Real,
        found: Significance,
        data: Data | DataSummary,
        options: Options,
        **extras: Unpack[Extras],
    ) -> None:
        self.test, self.alternative, self.hypothesis = wording.title, options.alternative, hypothesis
        self.statistic, self.sizes, self.dropped = statistic, data.sizes, data.dropped
        self.pvalue, self.method, self.null = found.pvalue, found.method, found.null
        self.approximation, self.resamples = found.approximation, found.resamples
        self.standard_error, self._description = found.standard_error, found.description
        self._symbol, self._row = wording.symbol, data.row
        self._notes, self._interval_note = extras.get("notes", ()), extras.get("interval_note", "")
        estimate, effect = extras.get("estimate"), extras.get("effect_size")
        self._names = {"estimate": estimate and estimate.name, "effect_size": effect and effect.name}
        self._estimate_is_effect = estimate is effect
        self._pending: dict[str, Callable[[], Any] | None] = {
            "estimate": estimate.compute if estimate else None,
            "interval": extras.get("interval"),
            "effect_size": effect.compute if effect else None,
            "comparisons": extras.get("comparisons"),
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
        sizes = ", ".join(map(str, self.sizes)) if self._row not in ("pair", "block") else str(self.sizes[0])
        rows: list[list[Entry]] = [
            ["alternative", self.hypothesis],
            [f"{self._row}s", sizes],
            [self._symbol, readable(self.statistic)],
            ["p-value", Numeral("< 1e-307") if self._underflows else readable_probability(self.pvalue)],
            ["method", self._description],
        ]
        if self.estimate is not None:
            rows.append(
                [self._names["estimate"], (readable if self._estimate_is_effect else in_units)(self.estimate)]
            )
        if self._shown_interval:
            rows += self._shown_interval._rows()
        if self.effect_size is not None and not self._estimate_is_effect:
            rows.append([self._names["effect_size"], readable(self.effect_size)])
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

    def _all_notes(self) -> list[str]:
        interval, notes = self._shown_interval, list(self._notes)
        if self.dropped:
            rows = f"{self.dropped:,} {self._row}{'s' * (self.dropped > 1)}"
            notes.append(
                f"Dropped {rows} as {'missing' if self._row not in ('pair', 'block') else 'incomplete'}."
            )
        if interval and (note := interval.note or self._interval_note):
            notes.append(note)
        return notes

    def _json_(self) -> dict[str, Any]:
        names = "test alternative hypothesis statistic pvalue method approximation standard_error"
        return {
            **{name: getattr(self, name) for name in f"{names} estimate effect_size".split()},
            "interval": self._shown_interval,
            **{name: Bare(getattr(self, name)) for name in ("sizes", "dropped", "resamples")},
            "notes": self._all_notes(),
        }


def run_test(
    wording: Wording,
    statistic: Rational,
    null: NullLaw,
    data: Data | DataSummary,
    options: Options,
    *,
    value: Rational = 0,
    reported: Real | None = None,
    kind: type[Result] = Result,
    **extras: Unpack[Extras],
) -> Result:
    """Find the p-value of the statistic. `value` is that of the parameter under the null hypothesis.

    An irrational statistic is `reported` as it is, and tested through a rational one that rises with it.
    """
    hypothesis = wording.hypothesis(options.alternative, value, paired=data.row == "pair")
    found, shown = significance(statistic, null, options), statistic if reported is None else reported
    return kind(wording, hypothesis, shown, found, data, options, **extras)
