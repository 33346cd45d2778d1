"""From what SciPy accepts as a sample to arrays that sort as its values do, with NaN for a missing one."""

from collections.abc import Sequence
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from nonpar_cas.data.doubts import warn
from nonpar_cas.data.sequences import Tally
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact.arrays import Array

_LARGEST_WHOLE_FLOAT = 2**53


class Sample(NamedTuple):
    """An array, or a sparse matrix, and which of its values are masked, if any is."""

    values: Any
    mask: Array | None = None


def is_sparse(values: Any) -> bool:
    """Whether this is a sparse matrix of SciPy's."""
    return hasattr(values, "tocsr")


def as_sample(given: Any) -> Sample:
    """With at least one dimension."""
    if is_sparse(given):
        return Sample(given) if given.ndim == 2 else as_sample(given.toarray())
    if isinstance(given, Tally):
        raise InputError("nonpar_cas.stats takes arrays; give a tally to a test such as mann_whitney_test")
    if getattr(getattr(given, "dtype", None), "ordered", False) and not _is_ascending(given.dtype.categories):
        warn(
            [
                "The declared order of the categories was ignored, as in SciPy. The package's own tests follow it."
            ]
        )
    try:
        values = np.atleast_1d(np.asarray(given))
    except ValueError as error:
        raise InputError(f"each sample must be an array of numbers, not {shown(given)}") from error
    mask = np.atleast_1d(np.ma.getmaskarray(given)) if np.ma.is_masked(given) else None
    return Sample(_numbers(values, mask) if values.dtype.kind not in "biufmM" else values, mask)


def _is_ascending(categories: Any) -> bool:
    return list(categories) == sorted(categories)


def _numbers(values: Array, mask: Array | None) -> Array:
    """An array of objects, in which None and pandas' NA become NaN."""
    items = values.astype(object)
    for place, item in np.ndenumerate(items):
        if item is None or type(item).__name__ == "NAType" or (mask is not None and mask[place]):
            items[place] = np.nan
        elif isinstance(item, complex) or not isinstance(item, Number | np.bool_):
            raise InputError(
                f"each sample must be an array of real numbers, but one has {shown(item)}. "
                "For ordered answers in words, the package's own tests take levels="
            )
    return items


def comparable(samples: Sequence[Sample]) -> list[Sample]:
    """The samples as they are if doubles keep their order and their ties; else as their places in the pooled order."""
    if all(is_sparse(values) or _fits_doubles(values) for values, _ in samples):
        return list(samples)
    arrays = [values.toarray() if is_sparse(values) else values for values, _ in samples]
    kinds = {array.dtype.kind for array in arrays}
    if len(kinds) > 1 and kinds & set("mM"):
        raise InputError("dates or durations can be compared only with others of their kind")
    pooled = np.concatenate(
        [array.astype(object) if len(kinds) > 1 else array for array in arrays], axis=None
    )
    present, places = pooled == pooled, np.full(len(pooled), np.nan)
    places[present] = np.unique(pooled[present], return_inverse=True)[1]
    parts = np.split(places, np.cumsum([array.size for array in arrays[:-1]]))
    return [Sample(p.reshape(a.shape), s.mask) for p, a, s in zip(parts, arrays, samples, strict=True)]


def _fits_doubles(values: Array) -> bool:
    if values.dtype.kind in "iu" and values.size:
        return bool(max(int(values.max()), -int(values.min())) <= _LARGEST_WHOLE_FLOAT)
    return values.dtype.kind in "biuf" and values.dtype.itemsize <= 8


def differences(x: Sample, y: Sample | None) -> Sample:
    """x − y, or x, as numbers that have the signs of those values and the order of their sizes."""
    samples = [x] if y is None else [x, y]
    arrays = [values.toarray() if is_sparse(values) else values for values, _ in samples]
    if any(a.dtype.kind in "iu" and not _fits_doubles(a) for a in arrays):
        arrays = [a.astype(object) for a in arrays]
    arrays = [a.astype(np.int64) if a.dtype.kind in "biu" else a for a in arrays]
    try:
        with np.errstate(invalid="ignore"):
            values = arrays[0] if y is None else arrays[0] - arrays[1]
    except TypeError as error:
        raise InputError(f"y cannot be subtracted from x: {error}") from error
    if values.dtype.kind == "M":
        raise InputError("dates have no sign; give them as x and y, or give durations")
    masks = [np.broadcast_to(mask, values.shape) for _, mask in samples if mask is not None]
    if not _fits_doubles(values):
        sizes, zero = comparable([Sample(abs(values)), Sample(np.zeros(1, values.dtype))])
        with np.errstate(invalid="ignore"):
            values = (sizes.values - zero.values) * np.where(values < np.zeros(1, values.dtype), -1, 1)
    return Sample(values, np.logical_or.reduce(masks) if masks else None)
