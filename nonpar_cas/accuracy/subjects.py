"""The statistic under study, at each of its sizes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import Any, TypeAlias

from nonpar_cas.catalogue.registry import STATISTICS, find_statistic
from nonpar_cas.catalogue.studentized_range import StudentizedRange
from nonpar_cas.distribution import Distribution
from nonpar_cas.errors import InputError, TooLargeError, shown
from nonpar_cas.exact import Rational, Real, as_real, is_collection, ratio
from nonpar_cas.render.sheet import Numeral, plain
from nonpar_cas.work import checkpoint, progress

SizeTuple: TypeAlias = tuple[Any, ...]
"""The factory's positional arguments as the user gave them; for k samples, perhaps the sizes of the groups."""

MAX_SIZES = 100_000


@dataclass(frozen=True)
class Subject:
    """A factory of distributions: one from the catalogue with its options, or the user's own."""

    name: str
    factory: Callable[..., Any]
    arguments: tuple[str, ...] | None
    """The names of its required arguments; None for the user's own."""
    options: Mapping[str, Any]
    tail: str = "lower"
    """The one that is usually tabled."""

    @staticmethod
    def of(statistic: Any, **options: Any) -> "Subject":
        """From a factory or its name. Options that are None were not given."""
        if isinstance(statistic, Subject):
            return statistic
        given = {name: value for name, value in options.items() if value is not None}
        if callable(statistic) and all(statistic is not entry.factory for entry in STATISTICS.values()):
            return Subject(getattr(statistic, "__name__", "statistic"), statistic, None, given)
        if isinstance(statistic, Distribution | StudentizedRange):
            raise InputError(
                f"statistic must be a factory or its name, without sizes, not {shown(statistic)}"
            )
        entry = find_statistic(statistic)
        for option in given.keys() - entry.options:
            raise InputError(f"{entry.name} does not take {option}")
        return Subject(entry.name, entry.factory, entry.arguments, given, entry.tail.replace("both", "lower"))

    @property
    def title(self) -> str:
        """The name, with the options."""
        return ", ".join([self.name, *(f"{name}={value}" for name, value in self.options.items())])

    def at(self, size: SizeTuple) -> "Case":
        """The statistic at one size. This does no counting."""
        arguments = size
        if self.arguments == ("sizes",) and not (len(size) == 1 and is_collection(size[0])):
            arguments = (size,)
        elif self.arguments is not None:
            most = len(self.arguments) + (self.name in ("sign", "kolmogorov-smirnov") and not self.options)
            if not len(self.arguments) <= len(size) <= most:
                names = ", ".join(self.arguments)
                raise InputError(
                    f"each size of {self.name} is ({names}), not {shown(size)}; list such tuples"
                )
        law = self.factory(*arguments, **self.options)
        if not isinstance(law, Distribution | StudentizedRange):
            raise InputError(f"statistic must make a distribution, but {self.name} gave {shown(law)}")
        if isinstance(law, Distribution) and law._form.is_symbolic:
            raise InputError(f"sizes must be numbers, not {shown(size)}")
        return Case(self, size, law)

    def cases(self, sizes: Any, task: str) -> Iterator["Case"]:
        """The statistic at each size in turn, once all the sizes have been checked."""
        listed = _listed(sizes)
        for size in listed:
            self.at(size)
        with progress(task, len(listed)) as advance:
            for size in listed:
                checkpoint()
                yield self.at(size)
                advance(1)


@dataclass(frozen=True)
class Case:
    """A statistic at one size."""

    subject: Subject
    size: SizeTuple
    law: Any
    """A `Distribution`, or the studentized range."""

    @property
    def is_discrete(self) -> bool:
        """Whether its probabilities are exact fractions."""
        return isinstance(self.law, Distribution)

    def nearest_value(self, x: Rational) -> Rational:
        """The attainable value that is nearest to x."""
        below = self.law.cdf(x)
        neighbours = self.law.ppf(below), self.law.ppf(min(1, below + ratio(1, self.law.total)))
        nearest: Rational = min(neighbours, key=lambda value: abs(value - x))
        return nearest


def numbers_of(size: SizeTuple) -> list[Real]:
    """The sizes as exact numbers, with any list spread out."""
    return [as_real(n, "a size") for item in size for n in (item if is_collection(item) else [item])]


def magnitude(size: SizeTuple) -> tuple[Real, list[Real]]:
    """What orders sizes: their sum, and then each in turn."""
    numbers = numbers_of(size)
    return sum(numbers), numbers


def size_text(size: SizeTuple) -> Numeral:
    """The sizes as a cell.

    >>> size_text((4, 5)), size_text(([2, 2, 3],))
    ('4×5', '2×2×3')
    """
    return Numeral("×".join(str(n) if isinstance(n, float) else plain(n) for n in numbers_of(size)))


def size_json(size: SizeTuple) -> list[Any]:
    """The sizes as plain JSON values: whole numbers, or else text."""
    return [n if isinstance(n, int) else str(size_text((n,))) for n in numbers_of(size)]


def _listed(sizes: Any) -> list[SizeTuple]:
    """A tuple of ranges stands for all their combinations."""
    if isinstance(sizes, Mapping):
        raise InputError(f"sizes must be a sequence, not {shown(sizes)}")
    if (
        isinstance(sizes, Sequence)
        and sizes
        and isinstance(sizes[0], range)
        and all(map(is_collection, sizes))
    ):
        sizes = product(*(islice(axis, MAX_SIZES + 1) for axis in sizes))
    items = list(islice(sizes, MAX_SIZES + 1)) if is_collection(sizes) else [sizes]
    if len(items) > MAX_SIZES:
        raise TooLargeError(f"these are more than {MAX_SIZES:,} sizes, which is the limit; take fewer")
    if not items:
        raise InputError("sizes is empty, so there is nothing to check")
    return [tuple(item) if is_collection(item) else (item,) for item in items]
