"""A picture of a distribution, with its rejection region and its normal curve."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from statistics import NormalDist
from typing import Any

from nonpar_cas.distribution.critical import TAILS, critical_value
from nonpar_cas.errors import InputError, one_of
from nonpar_cas.exact import Rational, as_level, ratio, significant
from nonpar_cas.forms.form import Form, FrequencyTable
from nonpar_cas.forms.lattice import Lattice
from nonpar_cas.render.figures import axes_or_new, literal
from nonpar_cas.render.sheet import plain

_BODY, _REJECTED, _CURVE = "#9db8d2", "#c8452d", "#222222"
_MOST_BARS = 400
_INVISIBLE = 10**-6
"""A long tail of less probability than this is left out of the picture, unless the level lies in it."""


def plot(form: Form, name: str, *, alpha: Any = None, tail: str = "both", ax: Any = None) -> Any:
    """Draw on the axes, or on new ones, and return them. With both tails, each gets half of α."""
    tails = TAILS if one_of(tail, (*TAILS, "both"), "tail") == "both" else (tail,)
    level = None if alpha is None else ratio(1, len(tails)) * as_level(alpha)
    table = form.table
    if not -(10**150) < table.values[0] <= table.values[-1] < 10**150:
        raise InputError(f"the values of {name} are too large to draw; divide it by a constant")
    ax = axes_or_new(ax)
    bars = _Bars(table, _INVISIBLE if level is None else min(_INVISIBLE, level / 10))
    bars.draw(ax, 0, len(table.values), color=_BODY, label="exact")
    for side in tails if level is not None else ():
        _draw_region(ax, bars, form, level, side)
    _draw_curve(ax, bars)
    ax.set_title(literal(name if alpha is None else f"{name}, {_level_text(as_level(alpha), tail)}"))
    ax.set_xlabel("x")
    ax.set_ylabel("P(X = x)" if bars.merged == 1 else f"probability in bins of {bars.width:.3g}")
    ax.set_ylim(0, 1.3 * ax.get_ylim()[1])
    ax.legend(frameon=False, ncols=2, loc="upper center", fontsize="small")
    return ax


def _level_text(alpha: Rational, tail: str) -> str:
    return f"{'two' if tail == 'both' else 'one'}-tailed α = {plain(alpha)}"


class _Bars:
    """The visible part of the lattice, cut into bars of one width. A bar holds one point, unless they are many."""

    def __init__(self, table: FrequencyTable, invisible: Any) -> None:
        self.table, self.total = table, table.below[-1]
        hidden = math.floor(ratio(*invisible.as_integer_ratio()) * self.total) * (len(table.values) > 60)
        first, last = bisect_right(table.below, hidden) - 1, bisect_left(table.below, self.total - hidden)
        grid = Lattice.through(table.values[first:last])
        # On a lattice that is mostly empty, as Kruskal and Wallis's is, single points would show no shape.
        most = _MOST_BARS if 2 * (last - first) > grid.degree else 60
        self.merged = grid.degree // most + 1
        self.width = float(self.merged * grid.step)
        start = grid.origin - ratio(1, 2) * grid.step
        edges = [start + k * self.merged * grid.step for k in range(grid.degree // self.merged + 2)]
        self.centres = [float(low + high) / 2 for low, high in pairwise(edges)]
        self._cuts = [bisect_left(table.values, edge) for edge in edges]

    def heights(self, start: int, stop: int) -> list[float]:
        """The probability in each bar of the values at these positions of the table."""
        sums = [self.table.below[min(max(cut, start), stop)] for cut in self._cuts]
        return [(high - low) / self.total for low, high in pairwise(sums)]

    def draw(self, ax: Any, start: int, stop: int, **style: Any) -> None:
        """The bars of the values at these positions."""
        shown = [(x, y) for x, y in zip(self.centres, self.heights(start, stop), strict=True) if y]
        width = self.width * (0.85 if len(self.centres) <= 100 else 1)
        ax.bar([x for x, _ in shown], [y for _, y in shown], width, linewidth=0, **style)


def _draw_region(ax: Any, bars: _Bars, form: Form, level: Any, tail: str) -> None:
    found, values = critical_value(form, level, tail, "conservative"), bars.table.values
    if found is None:
        ax.plot([], [], " ", label=f"no {tail} value qualifies")
        return
    position = bisect_left(values, found.value)
    start, stop, sign = (0, position + 1, "≤") if tail == "lower" else (position, len(values), "≥")
    label = f"P(X {sign} {plain(found.value)}) = {significant(found.probability, 3)}"
    bars.draw(ax, start, stop, color=_REJECTED, label=label)


def _draw_curve(ax: Any, bars: _Bars) -> None:
    """The normal density of the same mean and variance, on the scale of the bars."""
    values, weights = bars.table.values, [count / bars.total for count in bars.table.counts]
    offsets = [float(value - values[0]) for value in values]
    mean = _dot(weights, offsets)
    deviation = math.sqrt(_dot(weights, [(x - mean) ** 2 for x in offsets]))
    if deviation:
        curve = NormalDist(float(values[0]) + mean, deviation)
        low, high = bars.centres[0] - bars.width, bars.centres[-1] + bars.width
        xs = [low + (high - low) * k / 400 for k in range(401)]
        ax.plot(
            xs, [bars.width * curve.pdf(x) for x in xs], color=_CURVE, linewidth=1.2, label="normal curve"
        )


def _dot(a: Sequence[float], b: Sequence[float]) -> float:
    return math.fsum(x * y for x, y in zip(a, b, strict=True))
