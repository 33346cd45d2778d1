"""A statistic, its sizes and its options, as they are typed."""

from typing import Annotated, Any

import typer

from nonpar_cas.catalogue.registry import Statistic, find_statistic
from nonpar_cas.cli.options import refuse_unknown_options
from nonpar_cas.distribution import Distribution
from nonpar_cas.errors import InputError
from nonpar_cas.exact import parse_number
from nonpar_cas.forms.tied_ranks import polynomial_scores
from nonpar_cas.symbolic.parsing import parse_formula
from nonpar_cas.symbolic.sizes import is_symbolic

StatisticArgument = Annotated[
    str, typer.Argument(metavar="STATISTIC", help="Its name; `nonpar-cas list` shows them all.")
]
SizesArgument = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="SIZES",
        show_default=False,
        help="Its arguments: numbers, or formulas such as m and 2n. Scores are one list, as in 1,2.5,2.5,4.",
    ),
]
ParityOption = Annotated[str | None, typer.Option(metavar="even|odd", help="Whether m + n is even or odd.")]
ChanceOption = Annotated[str | None, typer.Option("--p", help="For sign: the chance of a positive sign.")]
SidesOption = Annotated[int | None, typer.Option(help="For kolmogorov-smirnov: 2 for D, 1 for D⁺.")]
CountOption = Annotated[
    str | None, typer.Option(metavar="N", help="The scores are a polynomial in the rank i, for i = 1, …, N.")
]


def build(name: str, texts: list[str] | None, *, count: str | None = None, **options: Any) -> Any:
    """What the statistic's factory makes of the typed arguments. Options that are None were not given."""
    entry, texts = find_statistic(name), texts or []
    refuse_unknown_options(texts)
    given = {option: value for option, value in options.items() if value is not None}
    for option in [*given, *["count"] * (count is not None and "scores" not in entry.arguments)]:
        if option not in entry.options:
            raise InputError(f"{entry.name} does not take --{option}")
    if "p" in given:
        given["p"] = parse_formula(given["p"], "--p")
    typed = zip(entry.arguments, _grouped(entry, texts), strict=True)
    return entry.factory(*(_parsed(argument, text, count) for argument, text in typed), **given)


def build_discrete(name: str, texts: list[str] | None, **options: Any) -> Distribution:
    """As `build`, for a command that needs a generating function."""
    made = build(name, texts, **options)
    if not isinstance(made, Distribution):
        raise InputError(f"{name} is continuous, and has no generating function; use prob or table")
    return made


def _grouped(entry: Statistic, texts: list[str]) -> list[str]:
    """One text for each argument. A list may be typed with spaces as well as commas."""
    spare = len(texts) - len(entry.arguments)
    if spare > 0 and entry.arguments[0] in ("sizes", "scores"):
        return [",".join(text.strip(",") for text in texts[: spare + 1]), *texts[spare + 1 :]]
    if spare:
        raise InputError(f"{entry.name} takes {' and '.join(entry.arguments)}, but {len(texts)} were given")
    return texts


def _parsed(argument: str, text: str, count: str | None) -> Any:
    if argument == "df":
        return parse_number(text, argument)
    if argument == "scores" and count is not None:
        from sympy import Symbol

        return polynomial_scores(
            parse_formula(text, "the score"), Symbol("i"), parse_formula(count, "--count")
        )
    if argument not in ("sizes", "scores"):
        return parse_formula(text, argument)
    values = [parse_formula(item, f"one of the {argument}") for item in text.split(",")]
    if argument == "scores" and len(values) == 1 and is_symbolic(*values):
        raise InputError("a formula for the scores needs --count, the number of ranks i")
    return values
