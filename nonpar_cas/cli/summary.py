"""The flags that give comparisons of means an analysis of variance in place of the data."""

import inspect
from typing import Annotated

from nonpar_cas.catalogue.registry import Procedure
from nonpar_cas.cli.dialect import panel_option
from nonpar_cas.cli.keywords import read_numbers
from nonpar_cas.errors import InputError
from nonpar_cas.inference.means import GroupSummary

_PANEL = "Comparing means from a summary"

MeansOption = Annotated[
    str | None, panel_option("--means", "A,B", _PANEL, "The groups' means, in place of data.")
]
SizesOption = Annotated[
    str | None, panel_option("--sizes", "A,B", _PANEL, "Their sizes, or one size for all.")
]
MeanSquareOption = Annotated[
    str | None, panel_option("--mean-square", "NUMBER", _PANEL, "The error mean square.")
]
DfOption = Annotated[
    str | None,
    panel_option("--df", "NUMBER", _PANEL, "Its degrees of freedom; by default, values less groups."),
]


def takes_summary(procedure: Procedure) -> bool:
    """Whether a `GroupSummary` can stand in place of the procedure's groups."""
    return GroupSummary.__name__ in f"{inspect.signature(procedure.function)}{procedure.function.__doc__}"


def read_summary(
    procedure: Procedure, means: str | None, sizes: str | None, mean_square: str | None, df: str | None
) -> GroupSummary | None:
    """The summary that the flags give, if any of them is given."""
    flags = {"--means": means, "--sizes": sizes, "--mean-square": mean_square, "--df": df}
    if not (given := [flag for flag, text in flags.items() if text is not None]):
        return None
    if not takes_summary(procedure):
        raise InputError(f"{procedure.name} does not take {given[0]}")
    if means is None or sizes is None or mean_square is None:
        raise InputError("a summary needs all of --means, --sizes and --mean-square")
    counts = read_numbers(sizes, "--sizes")
    return GroupSummary(
        read_numbers(means, "--means"), counts[0] if len(counts) == 1 else counts, mean_square, df
    )
