"""Users' samples, read exactly.

Floats are in the same order as the decimals that they print as, so they are ranked as they come.
They become integers over a common denominator only when there is arithmetic to do.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import chain, compress
from numbers import Integral
from typing import Any, Protocol

import gmpy2

from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Exact, Rational, Real, as_list, as_real, tidy
from nonpar_cas.exact.arrays import Key
from nonpar_cas.lazy import lazy

_FLOAT_INTEGERS = 2**53
"""Up to here a whole float prints as the integer that it equals."""
_WIDEST_DENOMINATOR = 2048
"""In bits. Past this, fractions take less room than their numerators over a common denominator."""


class ReadingRules(Protocol):
    """The keywords of a test that say how its samples are read."""

    @property
    def nan_policy(self) -> str: ...

    @property
    def decimals(self) -> int | None: ...


@dataclass(frozen=True)
class Data:
    """Samples of keys, which can be compared across the samples.

    >>> from nonpar_cas.inference.options import Options
    >>> data = read_groups({"x": [0.5, "1/4"], "y": [2]}, Options())
    >>> data.whole.samples, data.whole.denominator
    (([2, 1], [8]), 4)
    """

    samples: tuple[list[Key], ...]
    denominator: int | None
    """An observation is its key over this; or, if this is None, the decimal that its key prints as."""
    dropped: int = 0
    row: str = "value"
    """What is dropped when a value is missing: a value, a pair or a block."""

    @property
    def sizes(self) -> tuple[int, ...]:
        """The length of each sample."""
        return tuple(map(len, self.samples))

    @lazy
    def whole(self) -> "Data":
        """The same data in keys that add and subtract exactly: integers as a rule, and ±infinity."""
        if self.denominator is not None:
            return self
        samples, denominator = _shift_points(self.samples)
        return replace(self, samples=samples, denominator=denominator)

    def number(self, key: Key) -> Real:
        """The observation for a key; in whole data also for a sum, difference or mean of keys."""
        if self.denominator is None or type(key) is float:
            return as_real(key, "a value")
        return tidy(gmpy2.mpq(key.numerator, key.denominator * self.denominator))

    def shifted(self, mu: Rational) -> "Data":
        """With mu subtracted from the first sample."""
        if not mu:
            return self
        denominator = math.lcm(self.whole.denominator or 1, mu.denominator)
        factor, shift = denominator // (self.whole.denominator or 1), int(mu * denominator)
        samples = tuple(
            [key if type(key) is float else key * factor - offset for key in sample]
            for sample, offset in zip(self.whole.samples, [shift, *[0] * len(self.samples)], strict=False)
        )
        return replace(self, samples=samples, denominator=denominator)

    def differences(self) -> "Data":
        """One sample: the first minus the second, pair by pair."""
        return replace(self.whole, samples=(list(map(difference, *self.whole.samples)),))


def difference(a: Key, b: Key) -> Key:
    """a − b for whole keys. Equal infinities are tied, so they differ by 0."""
    if type(a) is float or type(b) is float:
        return 0 if a == b else math.inf if a > b else -math.inf
    return a - b


def numbered(samples: Sequence[Any], kind: str) -> dict[str, Any]:
    """Two or more samples under the names that messages call them: "group 1", "group 2", …"""
    if len(samples) < 2:
        raise InputError(f"at least two {kind}s are needed, each as its own argument, not {len(samples)}")
    return {f"{kind} {i}": sample for i, sample in enumerate(samples, 1)}


def read_groups(samples: Mapping[str, Any], options: ReadingRules) -> Data:
    """Independent samples, by name. A missing value is dropped alone."""
    columns = {name: _column(values, name, options) for name, values in samples.items()}
    if options.nan_policy == "raise":
        return _data(columns, options, 0, "value")
    kept = {name: [value for value in column if value == value] for name, column in columns.items()}
    dropped = sum(map(len, columns.values())) - sum(map(len, kept.values()))
    return _data(kept, options, dropped, "value")


def read_blocks(samples: Mapping[str, Any], options: ReadingRules, row: str = "pair") -> Data:
    """Samples of one length, by name. A missing value takes its whole pair or block with it."""
    columns = {name: _column(values, name, options) for name, values in samples.items()}
    lengths = {name: len(column) for name, column in columns.items()}
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise InputError(f"the samples must have the same length, one value for each {row}, but {found}")
    if options.nan_policy == "raise":
        return _data(columns, options, 0, row)
    complete = list(map(all, zip(*([v == v for v in column] for column in columns.values()), strict=True)))
    kept = {name: list(compress(column, complete)) for name, column in columns.items()}
    return _data(kept, options, complete.count(False), row)


def is_missing(value: Any) -> bool:
    """Whether this is None, a NaN of any kind, or the missing value of pandas or of a masked array."""
    if isinstance(value, Decimal):
        return value.is_nan()
    if value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return True
    return not getattr(value, "shape", ()) and bool(value != value)


def items(values: Any, name: str) -> list[Any]:
    """The items of a sample, as Python's own numbers where that changes none of them."""
    if len(shape := getattr(values, "shape", ())) > 1:
        raise InputError(f"{name} must have one dimension, not the shape {shape}")
    dtype = getattr(values, "dtype", None)
    if shape and (getattr(dtype, "kind", None) in ("i", "u") or getattr(dtype, "char", None) == "d"):
        return list(values.tolist())
    return as_list(values, name)


def _column(values: Any, name: str, options: ReadingRules) -> list[Any]:
    """Floats, which mean their decimals, and exact numbers. NaN marks a missing value."""
    column = items(values, name)
    if not column:
        raise InputError(f"{name} is empty; a sample needs at least one value")
    kinds = set(map(type, column))
    if not kinds <= {int, float, Fraction, Exact}:
        column = [_value(value, name, i) for i, value in enumerate(column)]
    if options.nan_policy == "raise" and kinds != {int}:
        for i, value in enumerate(column):
            if type(value) is float and value != value:
                raise InputError(f'{name}[{i}] is missing (NaN); nan_policy="omit" drops missing values')
    return column


def _value(value: Any, name: str, index: int) -> Any:
    if isinstance(value, float):
        return float(value)
    if is_missing(value):
        return math.nan
    if type(value).__name__ in ("bool", "bool_"):
        raise InputError(f"{name}[{index}] must be a number, not {shown(value)}; convert it to 0 or 1")
    number = int(value) if isinstance(value, Integral) else as_real(value, f"{name}[{index}]")
    return int(number) if isinstance(number, int) else number


def _data(columns: Mapping[str, list[Any]], options: ReadingRules, dropped: int, row: str) -> Data:
    for name, column in columns.items():
        if not column:
            raise InputError(f"{name} is empty once the {row}s that are missing have been dropped")
    samples = tuple(columns.values())
    kinds = set(map(type, chain(*samples)))
    if kinds == {int}:
        data = Data(samples, 1, dropped, row)
    elif kinds == {float} or (kinds == {int, float} and _mix_with_floats(chain(*samples))):
        data = Data(samples, None, dropped, row)
    else:
        data = Data(*_clear_denominators(samples), dropped, row)
    return data if options.decimals is None else _rounded(data.whole, options.decimals)


def _mix_with_floats(values: Iterable[Any]) -> bool:
    return all(abs(value) <= _FLOAT_INTEGERS for value in values if type(value) is int)


def _shift_points(samples: Sequence[list[Any]]) -> tuple[tuple[list[Key], ...], int]:
    """Floats as integers over a power of ten."""
    read = [_digits_and_places(sample) for sample in samples]
    most = max(0, *(max(places) for _, places in read))
    powers = {place: 10 ** (most - place) for _, places in read for place in set(places)}
    return tuple(
        [d if type(d) is float else d * powers[place] for d, place in zip(digits, places, strict=True)]
        for digits, places in read
    ), 10**most


def _digits_and_places(sample: list[Any]) -> tuple[list[Key], list[int]]:
    digits: list[Key] = []
    places = []
    for text in map(repr, sample):
        mantissa, _, exponent = text.partition("e")
        whole, _, decimals = mantissa.partition(".")
        digits.append(float(text) if text[-1] == "f" else int(whole + decimals))
        places.append(len(decimals) - int(exponent) if exponent else len(decimals))
    return digits, places


def _clear_denominators(samples: Sequence[list[Any]]) -> tuple[tuple[list[Key], ...], int]:
    exact = tuple(
        [Fraction(Decimal(repr(v))) if type(v) is float and math.isfinite(v) else v for v in sample]
        for sample in samples
    )
    common = 1
    for denominator in {value.denominator for value in chain(*exact) if type(value) is not float}:
        common = math.lcm(common, int(denominator))
        if common.bit_length() > _WIDEST_DENOMINATOR:
            return tuple(
                [v if type(v) is float else gmpy2.mpq(v.numerator, v.denominator) for v in sample]
                for sample in exact
            ), 1
    return tuple(
        [v if type(v) is float else int(v.numerator) * (common // int(v.denominator)) for v in sample]
        for sample in exact
    ), common


def _rounded(data: Data, decimals: int) -> Data:
    """To so many places, a tie going to the even digit."""
    denominator, grain = 10 ** max(decimals, 0), 10 ** max(-decimals, 0)
    factor = gmpy2.mpq(denominator, grain * (data.denominator or 1))
    samples = tuple(
        [key if type(key) is float else int(round(key * factor)) * grain for key in sample]  # noqa: RUF046
        for sample in data.samples
    )
    return replace(data, samples=samples, denominator=denominator)
