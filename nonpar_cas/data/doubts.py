"""Signs that the samples are not what their user meant. Each doubt is a sentence, and none stops a test."""

import math
import sys
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, groupby, pairwise
from operator import sub
from types import FrameType
from typing import Any

from nonpar_cas.data.containers import SPLIT_ADVICE, in_another_order
from nonpar_cas.data.levels import is_non_answer, usual_order
from nonpar_cas.data.scales import PLAIN_TYPES, read_value, read_values
from nonpar_cas.data.sequences import Tally, listed_values
from nonpar_cas.errors import DataWarning
from nonpar_cas.exact.arrays import Key

_EXAMINED = 2000
"""Of a longer sample, about so many evenly spaced values are examined."""
_ROUNDING_ERROR = 1e-11
"""Relative. It allows for the difference of two numbers that are 10⁴ times as large."""
_CHANCE = 1e-5
"""Among k values, a relative gap of this over k² is as unlikely as this to arise by chance."""
_LAST_BITS = 1e-15
_SHARE_OF_RANGE = 1e-6
"""A larger gap is no rounding error, however far the values are from zero."""
_MOST_LABELS = 10
_INFINITIES = {math.inf, -math.inf}

_silent: ContextVar[bool] = ContextVar("silent", default=False)


@contextmanager
def silenced() -> Iterator[None]:
    """Raise no doubts, while a test is run on samples that have been read, and doubted, already."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def are_silenced() -> bool:
    """Whether this is within `silenced`."""
    return _silent.get()


def warn(doubts: Sequence[str]) -> None:
    """Issue each doubt as a `DataWarning` from the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    depth = 1
    while frame and str(frame.f_globals.get("__name__")).partition(".")[0] == "nonpar_cas":
        frame, depth = frame.f_back, depth + 1
    for doubt in doubts:
        warnings.warn(doubt, DataWarning, stacklevel=depth)


def misaligned(row_labels: Mapping[str, Any]) -> Iterator[str]:
    """Series that are paired by position, though their indexes would pair them otherwise."""
    indexed = [(name, labels) for name, labels in row_labels.items() if labels is not None]
    for name, labels in indexed[1:]:
        if in_another_order(indexed[0][1], labels):
            yield (
                f"The indexes of {indexed[0][0]} and {name} hold the same labels in different orders, and the "
                "values were paired by position. To pair them by label, use reindex or sort_index first."
            )
            return


def declared_levels(name: str, order: list[Any], samples: Sequence[Any]) -> Iterator[str]:
    """An order that was more likely made by default than chosen."""
    if not all(isinstance(level, str) for level in order):
        return
    for level in filter(is_non_answer, order):
        if any(isinstance(value, str) and value == level for value in chain(*samples)):
            yield f"{level!r} was ranked in its declared place. If it means no answer, make it missing."
    are_numbers = set(map(type, read_values(order))) <= PLAIN_TYPES
    usual = sorted(order, key=read_value) if are_numbers else usual_order(order)
    if usual and usual != order == sorted(order):
        yield (
            f"The levels of {name} are declared in alphabetical order, which was followed. "
            f"Their usual order is given by levels={usual}."
        )


def rounding_errors(samples: Sequence[Sequence[Key]], *, signed: bool = False) -> Iterator[str]:
    """Floats that would be tied but for a rounding error. If `signed`, their sizes are compared."""
    found = chain(*map(_examined, samples))
    values = sorted(set(map(abs, found) if signed else found) - _INFINITIES)
    if len(values) < 2:
        return
    tolerance = min(_ROUNDING_ERROR, _CHANCE / len(values) ** 2)
    if min(map(sub, values[1:], values)) > tolerance * max(values[-1], -values[0]):
        return
    widest = _SHARE_OF_RANGE * (values[-1] - values[0])
    for low, high in pairwise(values):
        size = max(high, -low)
        close = high - low <= max(min(tolerance * size, widest), _LAST_BITS * size)
        if close and any(float(f"{value:.14g}") != value and value % 1 for value in (low, high)):
            yield (
                f"The {'sizes' if signed else 'values'} {low!r} and {high!r} are only a rounding error apart, "
                "but were not taken as tied. Give decimals= to round the values, or give paired samples as "
                "x and y, whose differences are then exact."
            )
            return


def labels_as_sample(names: Sequence[str], samples: Sequence[Sequence[Key]], one: int) -> Iterator[str]:
    """Two samples of one length, of which one looks like the numbers of the other's groups. `one` is 1's key."""
    if len(samples[0]) != len(samples[1]) or Tally in map(type, samples):
        return
    for i in (1, 0):
        if not samples[i][0] % one and _are_codes(_examined(samples[i]), _examined(samples[1 - i]), one):
            yield (
                f"{names[i]} looks like the labels of groups for {names[1 - i]}, but was tested as a sample. "
                f"If it holds labels, {SPLIT_ADVICE}."
            )
            return


def _are_codes(codes: Sequence[Key], values: Sequence[Key], one: int) -> bool:
    """Whether these are 0, 1, … or 1, 2, …, laid out as a design is, beside values of quite another kind."""
    labels = set(codes)
    k, n = len(labels), len(codes)
    if not 2 <= k <= min(_MOST_LABELS, n // 3) or min(labels) not in (0, one):
        return False
    if labels != {min(labels) + i * one for i in range(k)} or len(set(values)) <= 2 * k:
        return False
    if 5 * sum(value in labels for value in values) > n:
        return False
    in_turn = codes[k:] == codes[:-k]
    balanced = len(set(Counter(codes).values())) == 1
    in_blocks = sum(1 for _ in groupby(codes)) == k
    fractional = any(value % one for value in values if value not in _INFINITIES)
    return in_turn or (in_blocks and (balanced or fractional)) or (n >= 12 and (balanced or fractional))


def _examined(sample: Sequence[Key]) -> Sequence[Key]:
    if type(sample) is list and len(sample) <= _EXAMINED:
        return sample
    values = listed_values(sample)
    # An odd stride does not keep to one of two alternating groups.
    return values[:: len(values) // _EXAMINED | 1]
