"""The kind of each argument of a statistic or a procedure, for the commands that must read it from text."""

import inspect
from collections.abc import Callable, Iterable
from types import UnionType
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias, Union, get_args, get_origin

Kind: TypeAlias = Literal["number", "numbers", "choice", "flag", "text", "names", "column"]
"""A "column" is part of the data: a label or a flag for each observation."""

_BY_NAME: dict[str, Kind] = {
    "names": "names",
    "levels": "names",
    "scores": "numbers",
    "strata": "column",
    "events": "column",
}


class Argument(NamedTuple):
    """A named argument. Its kind follows from its name or its type, unless that is `Annotated` with a kind."""

    name: str
    kind: Kind
    default: Any
    choices: tuple[str, ...]
    """The words that it takes, perhaps besides values of its kind."""

    @property
    def is_required(self) -> bool:
        """Whether it has no default."""
        return self.default is inspect.Parameter.empty


def arguments_of(function: Callable[..., Any], skip: int = 0) -> dict[str, Argument]:
    """The function's arguments, but for the first few."""
    return {p.name: _argument(p) for p in list(inspect.signature(function).parameters.values())[skip:]}


def _argument(parameter: inspect.Parameter) -> Argument:
    name, annotation = parameter.name, parameter.annotation
    if get_origin(annotation) is Annotated:
        return Argument(name, get_args(annotation)[1], parameter.default, ())
    types = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else (annotation,)
    choices = tuple(word for kind in types if get_origin(kind) is Literal for word in get_args(kind))
    lists = [
        kind
        for kind in types
        if isinstance(get_origin(kind), type) and issubclass(get_origin(kind), Iterable)
    ]
    found: dict[Kind, Any] = {
        "numbers": lists,
        "choice": choices,
        "flag": bool in types,
        "text": str in types,
    }
    kind: Kind = next((kind for kind, holds in found.items() if holds), "number")
    return Argument(name, _BY_NAME.get(name, kind), parameter.default, choices)
