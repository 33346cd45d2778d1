"""The options that say how a data file is written, and which of its columns to take."""

import csv
import inspect
import io
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Annotated, Any

import typer

from nonpar_cas.cli.options import with_parameters
from nonpar_cas.errors import InputError, shown
from nonpar_cas.files import Dialect, Mark
from nonpar_cas.files.roles import Selection

ColumnsOption = Annotated[
    list[str] | None,
    typer.Option("--columns", metavar="A,B", help="Wide table: a column for each sample, by name or number."),
]
ValueOption = Annotated[str | None, typer.Option("--value", metavar="COLUMN", help="Long table: the values.")]
GroupOption = Annotated[
    str | None, typer.Option("--group", metavar="COLUMN", help="Long table: the groups' labels.")
]
GroupsOption = Annotated[
    list[str] | None,
    typer.Option("--groups", metavar="A,B", help="Long table: the groups to take, in this order."),
]
BlockOption = Annotated[
    str | None,
    typer.Option(
        "--block",
        "--strata",
        metavar="COLUMN",
        help="The pairs or blocks of a long table, or the strata of a two-sample test. "
        "With typed numbers: a stratum for each value, as in a,a,b,a,b.",
    ),
]

SheetOption = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="A workbook's sheet, by name or number.")
]
DelimiterOption = Annotated[
    str | None,
    typer.Option("--delimiter", metavar="NAME", help="comma, semicolon, tab, space, bar, none, or one sign."),
]
MarkOption = Annotated[
    Mark | None,
    typer.Option("--decimal-mark", case_sensitive=False, help="What stands before the decimals."),
]
EncodingOption = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="Such as utf-8 or cp1251.")
]
HeaderOption = Annotated[
    bool | None,
    typer.Option(
        "--header/--no-header",
        show_default=False,
        help="Whether a row names the columns.",
    ),
]
SkipOption = Annotated[
    int,
    typer.Option("--skip", min=0, max=10**9, metavar="N", help="Ignore the first N lines."),
]
MissingOption = Annotated[
    list[str] | None,
    typer.Option(
        "--missing", metavar="TEXT", help="Another way of writing a missing value, such as -999. Repeatable."
    ),
]


def _dialect(
    *,
    sheet: SheetOption = None,
    delimiter: DelimiterOption = None,
    decimal_mark: MarkOption = None,
    encoding: EncodingOption = None,
    header: HeaderOption = None,
    skip: SkipOption = 0,
    missing: MissingOption = None,
) -> Dialect:
    return Dialect(
        sheet=sheet,
        delimiter=delimiter,
        decimal_mark=decimal_mark,
        encoding=encoding,
        header=header,
        skip=skip,
        missing=tuple(missing or ()),
    )


def with_dialect_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the flags for reading a file in place of the command's keyword-only `dialect`."""
    flags, signature = inspect.signature(_dialect).parameters, inspect.signature(command)

    @wraps(command)
    def run(**arguments: Any) -> None:
        command(dialect=_dialect(**{name: arguments.pop(name) for name in flags}), **arguments)

    parameters = [
        parameter
        for own in signature.parameters.values()
        for parameter in (flags.values() if own.name == "dialect" else [own])
    ]
    return with_parameters(run, parameters)


def split_names(arguments: Sequence[str] | None) -> tuple[str, ...]:
    """Names between commas; one that holds a comma stands in quotation marks.

    >>> split_names(['army, "navy, reserve"', "air"])
    ('army', 'navy, reserve', 'air')
    """
    names: list[str] = []
    for argument in arguments or ():
        try:
            names += next(csv.reader([argument], skipinitialspace=True)) or [""]
        except csv.Error:
            raise InputError(f"{shown(argument)} is not a list of names between commas") from None
    return tuple(name.strip() for name in names)


def as_flags(settings: Dialect | Selection) -> list[str]:
    """The flags that make these settings.

    >>> as_flags(Dialect(header=False, missing=("-9", "x"))), as_flags(Selection(columns=("a", "b, c")))
    (['--no-header', '--missing', '-9', '--missing', 'x'], ['--columns', 'a,"b, c"'])
    """
    flags: list[str] = []
    for name, value in vars(settings).items():
        flag = f"--{name.replace('_', '-')}"
        if isinstance(value, bool):
            flags.append(flag if value else f"--no-{name}")
        elif name == "missing":
            flags += [word for code in value for word in (flag, code)]
        elif value and isinstance(value, tuple):
            line = io.StringIO()
            csv.writer(line, lineterminator="").writerow(value)
            flags += [flag, line.getvalue()]
        elif value:
            flags += [flag, str(value)]
    return flags
