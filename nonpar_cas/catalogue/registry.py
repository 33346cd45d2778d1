"""The lists of statistics and of procedures on data, which the commands, tables and audits read."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache, wraps
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, Literal, ParamSpec, TypeAlias, TypeVar, cast

from nonpar_cas.distribution import Distribution
from nonpar_cas.errors import InputError, shown

P = ParamSpec("P")
T = TypeVar("T")
Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = __name__.rpartition(".")[0]

Layout: TypeAlias = Literal["one-or-paired", "one-sample", "two-sample", "paired", "groups", "blocks"]
"""The positional arguments: x or paired x, y; x; independent x, y; paired x, y; *groups; *treatments."""


@dataclass(frozen=True)
class Statistic:
    """A factory of null distributions."""

    name: str
    title: str
    factory: Callable[..., Any]
    tail: str
    """The tail that a table shows unless it is told otherwise."""

    @property
    def arguments(self) -> tuple[str, ...]:
        """The names of the required arguments. `sizes` and `scores` are lists; the others are numbers."""
        return tuple(p.name for p in self._parameters if p.default is p.empty)

    @property
    def options(self) -> tuple[str, ...]:
        """The names of the arguments that have defaults."""
        return tuple(p.name for p in self._parameters if p.default is not p.empty)

    @property
    def _parameters(self) -> list[inspect.Parameter]:
        return list(inspect.signature(self.factory).parameters.values())


@dataclass(frozen=True)
class Procedure:
    """A test, an interval or a set of comparisons on data."""

    name: str
    title: str
    function: Callable[..., Any]
    layout: Layout
    question: str
    """What it finds out, as a question in plain words."""
    assumes: str
    """Its assumptions, in a sentence."""


class _Entries(Mapping[str, T]):
    """Entries by name. A file of the catalogue enters its own, and is imported only when they are wanted."""

    def __init__(self) -> None:
        self.entered: dict[str, T] = {}

    def __getitem__(self, name: str) -> T:
        if name not in self.entered:
            _import([name] if name in _file_names() else _file_names())
        return self.entered[name]

    def __iter__(self) -> Iterator[str]:
        _import(_file_names())
        return iter(sorted(self.entered))

    def __len__(self) -> int:
        return sum(1 for _ in self)


@cache
def _file_names() -> list[str]:
    return [_hyphenated(module.name) for module in iter_modules(import_module(_PACKAGE).__path__)]


def _import(names: list[str]) -> None:
    for name in names:
        import_module(f"{_PACKAGE}.{name.replace('-', '_')}")


STATISTICS = _Entries[Statistic]()
PROCEDURES = _Entries[Procedure]()


def statistic(
    title: str, *, tail: Literal["both", "upper"] = "both"
) -> Callable[[Callable[P, T]], Callable[P, T]]:
    """Enter a factory in the catalogue. Its distributions are named after the call that made them."""

    def enter(factory: Callable[P, T]) -> Callable[P, T]:
        @wraps(factory)
        def named(*arguments: P.args, **options: P.kwargs) -> T:
            made = factory(*arguments, **options)
            if isinstance(made, Distribution):
                return cast("T", made._named(_call_text(factory.__name__, arguments, options)))
            return made

        name = _hyphenated(factory.__name__)
        STATISTICS.entered[name] = Statistic(name, title, named, tail)
        return named

    return enter


def procedure(title: str, layout: Layout, *, question: str, assumes: str) -> Callable[[Function], Function]:
    """Enter a function of data in the catalogue, under its name without `_test`."""

    def enter(function: Function) -> Function:
        name = _hyphenated(function.__name__.removesuffix("_test"))
        PROCEDURES.entered[name] = Procedure(name, title, function, layout, question, assumes)
        return function

    return enter


def find_statistic(key: object) -> Statistic:
    """The entry for a factory, or for its name with hyphens or underscores."""
    for entry in list(STATISTICS.entered.values()):
        if entry.factory is key:
            return entry
    return _find(STATISTICS, key, "statistic")


def find_procedure(name: str) -> Procedure:
    """The entry for the name of a test, with hyphens or underscores."""
    return _find(PROCEDURES, _hyphenated(name).removesuffix("-test"), "test")


def _find(entries: Mapping[str, T], key: object, kind: str) -> T:
    name = _hyphenated(key) if isinstance(key, str) else ""
    if name in entries:
        return entries[name]
    close = get_close_matches(name[:100], entries, n=1)
    hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(sorted(entries))}"
    raise InputError(f"there is no {kind} {shown(key)}; {hint}")


def _hyphenated(name: str) -> str:
    return name.lower().replace("_", "-")


def _call_text(name: str, arguments: tuple[Any, ...], options: Mapping[str, Any]) -> str:
    def brief(value: Any) -> str:
        return "[...]" if isinstance(value, list | tuple) and len(value) > 12 else shown(value)

    return f"{name}({', '.join([*map(brief, arguments), *(f'{k}={brief(v)}' for k, v in options.items())])})"
