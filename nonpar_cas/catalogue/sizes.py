"""The sample sizes that a table covers. One choice of all of a statistic's sizes is a design."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, islice, pairwise, product
from typing import Any, TypeAlias

from nonpar_cas.catalogue.registry import Statistic
from nonpar_cas.errors import InputError, TooLargeError, shown
from nonpar_cas.exact import Real, as_count, as_list, as_real, is_collection

Sizes: TypeAlias = tuple[Real, ...]
"""The sizes in the order of the factory's arguments; for k samples, the size of each group."""

MAX_DESIGNS = 250_000
MAX_GROUPS = 1000


@lru_cache(maxsize=64)
def size_names(statistic: Statistic) -> tuple[str, ...]:
    """The arguments that vary over a table. Scores do not: they are the same in all its cells."""
    return tuple(name for name in statistic.arguments if name != "scores")


def takes_groups(statistic: Statistic) -> bool:
    """Whether its one argument lists the sizes of any number of groups."""
    return size_names(statistic) == ("sizes",)


def headings(statistic: Statistic, designs: Iterable[Sizes]) -> tuple[str, ...]:
    """A name for each size: the factory's, or n1, n2, … for groups."""
    if takes_groups(statistic):
        return tuple(f"n{j + 1}" for j in range(max(map(len, designs))))
    return size_names(statistic)


def size_arguments(statistic: Statistic, design: Sizes) -> dict[str, Any]:
    """The design as the factory's keyword arguments."""
    if takes_groups(statistic):
        return {"sizes": design}
    return dict(zip(size_names(statistic), design, strict=True))


def designs_of(
    statistic: Statistic, sizes: Any, *, equal: bool = False, groups: Any = None, ascending: bool = False
) -> list[Sizes]:
    """The designs that the sizes stand for, in their order and each once. `table` describes the forms."""
    names = size_names(statistic)
    if groups is not None and not (equal and takes_groups(statistic)):
        raise InputError("groups is the number of equal groups of a k-sample statistic, and goes with equal")
    sizes = [] if sizes is None else sizes
    if not names:
        if _items(sizes) not in ([], [()]):
            raise InputError(f"{statistic.name} has no sizes: it depends on the scores alone")
        return [()]
    found = _equal(statistic, sizes, groups) if equal else _listed(statistic, sizes)
    designs = [d for d in dict.fromkeys(found) if not ascending or all(a <= b for a, b in pairwise(d))]
    if not designs:
        raise InputError("none of the sizes are in ascending order" if found else "no sizes were given")
    for design in designs:
        if len(design) < 2 if takes_groups(statistic) else len(design) != len(names):
            raise InputError(_miscounted(statistic, design))
    return designs


def crossed(axes: Sequence[Sequence[Real]]) -> list[Sizes]:
    """Every way to take one size from each axis."""
    require_few(math.prod(map(len, axes)))
    return list(product(*axes))


def require_few(count: int) -> None:
    """Refuse more designs than one table may have."""
    if count > MAX_DESIGNS:
        raise TooLargeError(
            f"these are more than {MAX_DESIGNS:,} combinations of sizes, which is the limit; "
            "take shorter ranges or longer steps, or make several tables"
        )


def _miscounted(statistic: Statistic, design: Sizes) -> str:
    if takes_groups(statistic):
        return (
            f"{statistic.name} needs the sizes of two or more groups, or equal sizes and a number of groups"
        )
    names = size_names(statistic)
    hint = "; give a range for each, or ask for equal sizes" if len(design) < len(names) else ""
    return f"{statistic.name} takes {' and '.join(names)}, but the sizes come {len(design)} at a time{hint}"


def _equal(statistic: Statistic, sizes: Any, groups: Any) -> list[Sizes]:
    names = size_names(statistic)
    if "k" in names:
        raise InputError(f"equal sizes make no sense for {statistic.name}, which takes {' and '.join(names)}")
    if takes_groups(statistic) and groups is None:
        raise InputError(f"equal sizes for {statistic.name} need the number of groups too")
    counts = [len(names)] if groups is None else [as_count(k, "groups", 2) for k in _items(groups)]
    if max(counts, default=0) > MAX_GROUPS:
        raise InputError(f"groups must be at most {MAX_GROUPS}")
    items = _items(sizes)
    if any(map(is_collection, items)):
        raise InputError("equal sizes take one range or list of sizes, not one for each sample")
    return [(n,) * int(k) for k, n in crossed([counts, _axis(items)])]


def _listed(statistic: Statistic, sizes: Any) -> list[Sizes]:
    names = size_names(statistic)
    if isinstance(sizes, Mapping):
        if set(sizes) != set(names) or takes_groups(statistic):
            raise InputError(f"{statistic.name} cannot take sizes named {shown(list(sizes))}")
        return crossed([_axis(sizes[name]) for name in names])
    items = _items(sizes)
    single = len(names) == 1 and not takes_groups(statistic)
    if single or isinstance(sizes, range):
        return list(chain.from_iterable(_alone(item) for item in items))
    # A tuple is one design, whose places may hold several sizes each; any other collection lists designs.
    if items and all(
        isinstance(item, tuple) if isinstance(sizes, tuple) else _is_design(item) for item in items
    ):
        return [tuple(_axis(item)) for item in items]
    return crossed(list(map(_axis, items))) if items else []


def _is_design(item: Any) -> bool:
    return is_collection(item) and not isinstance(item, range)


def _alone(item: Any) -> list[Sizes]:
    return [(n,) for n in _axis(item)] if isinstance(item, range) else [tuple(_axis(item))]


def _axis(sizes: Any) -> list[Real]:
    return [as_real(size, "a size") for size in _items(sizes)]


def _items(values: Any) -> list[Any]:
    """The items of a collection, which may be endless, or the one value."""
    if not is_collection(values):
        return [values]
    items = as_list(values, "sizes") if hasattr(values, "shape") else list(islice(values, MAX_DESIGNS + 1))
    require_few(len(items))
    return items
