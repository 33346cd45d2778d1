"""A statistic with ranges of sizes, as the commands of accuracy take it."""

from collections.abc import Sequence
from typing import Annotated, Any

import typer

from nonpar_cas.accuracy.subjects import SizeTuple, Subject
from nonpar_cas.catalogue.registry import find_statistic
from nonpar_cas.cli.sizes import parse_designs
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import as_rational

RangesArgument = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="SIZES...",
        show_default=False,
        help="A range or list for each size, as in 5..20 10,30; or as in 4x5,6x7. Any scores come first.",
    ),
]
LevelsOption = Annotated[
    str | None,
    typer.Option(
        metavar="LIST", show_default="0.001 to 0.1", help="The one-sided levels at which tests decide."
    ),
]


def parse_subject(name: str, p: str | None, sides: int | None) -> Subject:
    """The statistic with its options."""
    return Subject.of(name, p=None if p is None else as_rational(p, "--p"), sides=sides)


def parse_sizes(subject: Subject, words: Sequence[str] | None, **options: Any) -> list[SizeTuple]:
    """The factory's positional arguments, for each combination of sizes."""
    entry, words = find_statistic(subject.name), split(words, "")
    if "scores" not in entry.arguments:
        return list(parse_designs(entry, words, **options))
    scores = tuple(as_rational(word, "a score") for word in split(words[:1]))
    if not scores:
        raise InputError(f"{entry.name} takes a list of scores, as in 1,2.5,2.5,4")
    return [(scores, *design) for design in parse_designs(entry, words[1:], **options)]


def split(words: Sequence[str] | None, separator: str = ",") -> list[str]:
    """The items of typed lists. Unknown options arrive among the words, and are refused."""
    for word in words or ():
        if word.startswith("--"):
            raise InputError(f"there is no option {shown(word)}; --help lists them")
    return [
        item
        for word in words or ()
        for item in (map(str.strip, word.split(separator)) if separator else [word])
    ]
