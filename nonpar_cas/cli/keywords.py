"""A flag for every keyword of every procedure in the catalogue, found from their signatures."""

import inspect
import re
from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

import nonpar_cas.catalogue  # noqa: F401
from nonpar_cas.catalogue.registry import PROCEDURES, Procedure
from nonpar_cas.cli.file_options import split_names
from nonpar_cas.cli.options import Command, flag, optional, with_parameters
from nonpar_cas.errors import InputError, one_of, shown
from nonpar_cas.exact import parse_number
from nonpar_cas.files.numerals import Mark
from nonpar_cas.files.typed import typed_numbers

MEANINGS = {
    "alternative": "What the test looks for; greater: the first sample is larger, or the trend is positive",
    "two_sided": "A two-sided p-value is twice the smaller tail, or counts all outcomes as far from the mean",
    "method": "How the p-value is found; auto is exact while that takes a few seconds",
    "confidence": "The confidence level of intervals",
    "decimals": "Round the data to so many places first",
    "nan_policy": "Stop at a missing value, or (as by default) leave it out and count it",
    "seed": "The seed of the Monte Carlo method",
    "resamples": "The number of Monte Carlo resamples",
    "mu": "The median, or the difference, under the null hypothesis",
    "zeros": "Drop the zero differences before ranking (wilcoxon) or after (pratt)",
    "names": "The names of the groups",
    "p": "The quantile, as a proportion",
    "scores": "A score for each rank of the pooled samples, from the lowest",
    "slope": "The slope under the null hypothesis",
    "pairwise_test": "The test that --pairwise runs on each two treatments",
    "weights": "How the strata are weighted",
    "predict": "Values of x at which to predict y",
    "alpha": "The significance level",
}
"""Only words for the help: a keyword that is not here has its flag all the same."""

_RENAMED = {"pairwise": "pairwise_test"}
"""For a keyword whose name the command needs for a flag of its own."""


@cache
def keywords_of(procedure: Procedure) -> dict[str, inspect.Parameter]:
    """The parameters that are not samples, under the names of their flags."""
    parameters = inspect.signature(procedure.function).parameters
    return {
        _RENAMED.get(name, name): p
        for name, p in parameters.items()
        if name not in ("x", "y") and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    }


def choices(parameter: inspect.Parameter) -> tuple[str, ...]:
    """The words that the parameter takes, if it takes one of a few."""
    return get_args(parameter.annotation) if get_origin(parameter.annotation) is Literal else ()


def takes_list(parameter: inspect.Parameter) -> bool:
    """Whether the parameter is a sequence."""
    annotation = str(parameter.annotation)
    return parameter.name == "names" or bool(re.search(r"Sequence|Iterable|list\[", annotation))


def with_keyword_flags(command: Command) -> Command:
    """Show Typer an option for each keyword, in place of the command's `**flags`."""
    signature = inspect.signature(command)
    own = {name: p for name, p in signature.parameters.items() if p.kind is not p.VAR_KEYWORD}
    takers: dict[str, list[Procedure]] = {}
    for procedure in PROCEDURES.values():
        for keyword in keywords_of(procedure).keys() - {*own, "strata"}:  # The strata are part of the data.
            takers.setdefault(keyword, []).append(procedure)
    added = [_option(name, takers[name]) for name in sorted(takers, key=lambda k: (-len(takers[k]), k))]
    return with_parameters(command, [*own.values(), *added])


def _option(keyword: str, takers: list[Procedure]) -> inspect.Parameter:
    parameters = [keywords_of(procedure)[keyword] for procedure in takers]
    words = dict.fromkeys(word for parameter in parameters for word in choices(parameter))
    help = f"{MEANINGS.get(keyword, f'The keyword {keyword}')}."
    if words:
        help += f" One of {', '.join(words)}."
    is_shared = 2 * len(takers) > len(PROCEDURES)
    if not is_shared:
        help += f" For {', '.join(procedure.name for procedure in takers)}."
    if isinstance(parameters[0].default, bool):
        both = f"{flag(keyword)}/{flag(f'no_{keyword}')}"
        annotation: Any = Annotated[
            bool | None,
            typer.Option(
                both,
                help=help,
            ),
        ]
    else:
        metavar = "WORD" if words else "A,B" if takes_list(parameters[0]) else "NUMBER"
        option = typer.Option(
            flag(keyword),
            help=help,
            metavar=metavar,
        )
        annotation = Annotated[str | None, option]
    return optional(keyword, annotation)


def read_keywords(procedure: Procedure, flags: Mapping[str, str | bool | None]) -> dict[str, Any]:
    """The values of the flags that were given, as the procedure takes them."""
    parameters = keywords_of(procedure)
    given = {keyword: text for keyword, text in flags.items() if text is not None}
    for keyword in given:
        if keyword not in parameters:
            own = ", ".join(map(flag, parameters))
            raise InputError(f"{procedure.name} does not take {flag(keyword)}; its options are {own}")
    for keyword, parameter in parameters.items():
        if parameter.default is parameter.empty and keyword not in given:
            raise InputError(f"{procedure.name} needs {flag(keyword)}")
    return {
        parameters[key].name: read_keyword(parameters[key], text, flag(key)) for key, text in given.items()
    }


def read_keyword(parameter: inspect.Parameter, text: str | bool, name: str) -> Any:
    """A word, a list of names, a number or a list of numbers, as the annotation suggests."""
    if isinstance(text, bool):
        return text
    if words := choices(parameter):
        return one_of(text.strip().lower(), words, name)
    if isinstance(parameter.default, str):
        return text
    if parameter.name == "names":
        return list(split_names([text]))
    if not takes_list(parameter):
        return _number(text, name)
    return read_numbers(text, name)


def read_numbers(text: str, name: str) -> list[Any]:
    """The numbers between commas that a flag is given."""
    numbers = typed_numbers(text, name, Mark.POINT)
    if None in numbers:
        raise InputError(f"{name} must be numbers between commas, not {shown(text)}")
    return numbers


def _number(text: str, name: str) -> Any:
    """A percentage is a natural way to give a level."""
    return parse_number(f"{text[:-1]}e-2" if re.fullmatch(r"[\d.]+%", text) else text, name)
