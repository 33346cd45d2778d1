"""The result of any test, and its one printer."""

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypedDict, Unpack

from nonpar_cas.approximations.base import LEAST_FLOAT
from nonpar_cas.data.samples import Data
from nonpar_cas.data.scales import NUMBERS, Scale
from nonpar_cas.errors import TooLargeError
from nonpar_cas.exact import Rational, Real, fraction_text, tidy
from nonpar_cas.inference.bounds import SIMULATED_CONFIDENCE, Bounds
from nonpar_cas.inference.intervals import Interval
from nonpar_cas.inference.methods import Significance, significance
from nonpar_cas.inference.null_law import NullLaw
from nonpar_cas.inference.options import Options
from nonpar_cas.inference.wording import Wording
from nonpar_cas.lazy import lazy
from nonpar_cas.render.formats import Printable
from nonpar_cas.render.json import Bare
from nonpar_cas.render.sheet import Entry, Numeral, Sheet, in_units, readable

_MATCHED = ("pair", "block")
"""The rows of data in which all the samples have one length."""


@dataclass(frozen=True)
class DataSummary:
    """What a result says of data that are not samples of values, such as a table of counts."""

    sizes: tuple[int, ...]
    dropped: int = 0
    row: str = "value"
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    scale: Scale = NUMBERS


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
    distribution that it was read from. `dropped` counts the values, pairs or blocks that were missing, and
    `warnings` lists any doubts about the data. The `estimate` and `interval` (both in the `unit`, if the data
    are times), `effect_size` and `comparisons` are computed at first use, and are None for a test that has none.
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
        self.warnings, self.unit = list(data.doubts), data.scale.unit
        self._symbol, self._row, self._scale = wording.symbol, data.row, data.scale
        self._notes, self._interval_note = (
            [*data.notes, *extras.get("notes", ())],
            extras.get("interval_note", ""),
        )
        self._found_bounds, self._confidence, self._mid_p = found.bounds, options.confidence, options.mid_p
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
    def pvalue_bounds(self) -> Interval:
        """Bounds on the true p-value. Their `confidence` is 1 if they are exact or proved, and 0.999 if simulated."""
        return Interval(*(self._bounds(patient=True) or Bounds(0, 1)))

    def _bounds(self, *, patient: bool) -> Bounds | None:
        if callable(self._found_bounds) and (found := self._found_bounds(patient)):
            self._found_bounds = found
        return None if callable(self._found_bounds) else self._found_bounds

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
        computed = {name: getattr(self, name) for name in self._pending}
        bounds = self._bounds(patient=True) or Bounds(0, 1)
        return {**vars(self), **computed, "_pending": {}, "_found_bounds": bounds}

    def to_dict(self) -> dict[str, Any]:
        """One flat row of floats, text and None, as for a data frame."""
        interval = self._shown_interval
        ends = (interval.low, interval.high, interval.confidence) if interval else (None,) * 3
        return {
            "test": self.test,
            "statistic": as_float(self.statistic),
            "pvalue": float(self.pvalue),
            "pvalue_exact": None if isinstance(self.pvalue, float) else fraction_text(self.pvalue),
            "pvalue_low": float(self.pvalue_bounds.low),
            "pvalue_high": float(self.pvalue_bounds.high),
            "method": self.method,
            "estimate": as_float(self.estimate),
            **dict(zip(("low", "high", "confidence"), map(as_float, ends), strict=True)),
            "effect_size": as_float(self.effect_size),
        }

    def __iter__(self) -> Iterator[Real]:
        return iter((self.statistic, self.pvalue))

    def __getitem__(self, index: int) -> Real:
        return (self.statistic, self.pvalue)[index]

    def __repr__(self) -> str:
        return f"Result(statistic={self.statistic!r}, pvalue={self.pvalue!r}, method={self.method!r})"

    def _sheets_(self) -> list[Sheet]:
        sizes = self.sizes[:1] if self._row in _MATCHED else self.sizes
        rows: list[list[Entry]] = [
            ["alternative", self.hypothesis],
            [f"{self._row}s", ", ".join(map(str, sizes))],
            [self._symbol, readable(self.statistic)],
            *self._pvalue_rows(),
        ]
        if self.estimate is not None:
            rows.append([self._names["estimate"], self._estimate_text()])
        if self._shown_interval:
            rows += self._shown_interval._rows(self.unit)
        if self.effect_size is not None and not self._estimate_is_effect:
            rows.append([self._names["effect_size"], readable(self.effect_size)])
        return [Sheet(rows, title=self.test, notes=self._all_notes())]

    def _pvalue_rows(self) -> list[list[Entry]]:
        """The p-value to the digits that its bounds support; then the bounds, any warnings, and the method."""
        bounds, p, method = self._shown_bounds, self.pvalue, self._description
        rough = "< 1e-307" if p == LEAST_FLOAT else f"about {p:.2g}"
        if bounds is None:
            shown, method = Numeral(rough), f"{method}; unchecked"
        elif bounds.low <= p <= bounds.high or (p == LEAST_FLOAT and bounds.low <= p):
            shown = bounds.shown(p)
            if self.approximation and (p == LEAST_FLOAT or not bounds.supported(p)):
                method = f"{method}; the approximation is {rough}"
        else:
            hull = Bounds(min(bounds.low, p), max(bounds.high, p), SIMULATED_CONFIDENCE)
            shown = hull.supported(p) or Numeral(f"{rough}, which is outside its bounds")
        rows: list[list[Entry]] = [["mid-p value" if self._mid_p else "p-value", shown]]
        if bounds and self.method != "exact":
            rows.append(["p-value bounds", Numeral(bounds.text())])
        rows.extend(["warning", doubt] for doubt in self.warnings)
        return [*rows, ["method", method]]

    def _estimate_text(self) -> Entry:
        if self._estimate_is_effect:
            return readable(self.estimate)
        number, words = (
            Numeral(f"{in_units(self.estimate)} {self.unit}".rstrip()),
            self._scale.describe(self.estimate),
        )
        return f"{number} ({words})" if words else number

    @lazy
    def _shown_bounds(self) -> Bounds | None:
        return self._bounds(patient=False)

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

    def _bounds_notes(self) -> list[str]:
        if self._shown_bounds:
            return self._shown_bounds.undecided(tidy(1 - self._confidence))
        return ["No bounds were found in a short time. JSON and pvalue_bounds take longer, and give some."]

    def _bounds_json(self) -> dict[str, Any]:
        bounds = {name: getattr(self.pvalue_bounds, name) for name in ("low", "high", "confidence")}
        return {"pvalue_bounds": bounds, "mid_p": bool(self._mid_p)}

    def _all_notes(self) -> list[str]:
        interval, notes = self._shown_interval, list(self._notes)
        notes += self._bounds_notes()
        if self.dropped:
            rows = f"{self.dropped:,} {self._row}{'s' * (self.dropped > 1)}"
            notes.append(f"Dropped {rows} as {'incomplete' if self._row in _MATCHED else 'missing'}.")
        if interval and (note := interval.note or self._interval_note):
            notes.append(note)
        return notes

    def _json_(self) -> dict[str, Any]:
        names = "test alternative hypothesis statistic pvalue method approximation standard_error"
        return {
            **{name: getattr(self, name) for name in f"{names} estimate effect_size".split()},
            **self._bounds_json(),
            "interval": self._shown_interval,
            "unit": self.unit or None,
            **{name: Bare(getattr(self, name)) for name in ("sizes", "dropped", "resamples")},
            "notes": self._all_notes(),
            "warnings": self.warnings,
        }


def as_float(x: Real | None) -> float | None:
    """The nearest float, which may be infinite."""
    if x is None or -sys.float_info.max <= x <= sys.float_info.max:
        return None if x is None else float(x)
    return math.inf if x > 0 else -math.inf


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
    hypothesis = wording.hypothesis(options.alternative, value, paired=data.row == "pair", scale=data.scale)
    found, shown = significance(statistic, null, options), statistic if reported is None else reported
    return kind(wording, hypothesis, shown, found, data, options, **extras)
