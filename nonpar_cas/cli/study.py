"""The command `study`."""

from pathlib import Path
from typing import Annotated

import typer

from nonpar_cas.accuracy.probes import WHOLE_UP_TO
from nonpar_cas.accuracy.study import error_study
from nonpar_cas.cli import arguments as typed
from nonpar_cas.cli import sizes as ranges
from nonpar_cas.cli.output import Format, FormatOption, emit
from nonpar_cas.cli.subjects import LevelsOption, RangesArgument, parse_sizes, parse_subject, split
from nonpar_cas.errors import InputError, import_extra


def study(
    statistic: typed.StatisticArgument,
    sizes: RangesArgument = None,
    approximation: Annotated[
        str | None,
        typer.Option(
            metavar="LIST",
            show_default="all that suit the statistic",
            help="Of normal, normal-cc, t, t-cc, average, average-cc, chi-squared, f, f-1, beta, edgeworth, "
            "edgeworth-ORDER.",
        ),
    ] = None,
    tail: Annotated[
        str | None, typer.Option(metavar="lower|upper", help="By default, the usual one.")
    ] = None,
    between: Annotated[
        str, typer.Option(metavar="LOW,HIGH", help="Look only at exact tails in this range.")
    ] = "0,1",
    points: Annotated[bool, typer.Option("--points", help="Show the error at each point.")] = False,
    plot: Annotated[
        Path | None, typer.Option(help="Also draw the errors, to this .png, .pdf or .svg file.")
    ] = None,
    equal: ranges.EqualOption = False,
    groups: ranges.GroupsOption = None,
    ascending: ranges.AscendingOption = False,
    alpha: LevelsOption = None,
    whole_up_to: Annotated[int, typer.Option(help="Look at every point, up to so many.")] = WHOLE_UP_TO,
    p: typed.ChanceOption = None,
    sides: typed.SidesOption = None,
    format: FormatOption = Format.TEXT,
) -> None:
    """Compare approximations with the exact tail: their errors, the levels attained, and the sizes that they need.

    \b
    nonpar-cas study signed-rank 5..60 --between 0.001,0.2 --plot errors.png
    nonpar-cas study mann-whitney 9 9 --approximation normal-cc,average-cc --points
    nonpar-cas study kruskal-wallis 3..8 --equal --groups 3
    """
    subject = parse_subject(statistic, p, sides)
    designs = parse_sizes(subject, sizes, equal=equal, groups=groups, ascending=ascending)
    if plot is not None:
        _check_picture(plot)
    made = error_study(
        subject,
        designs,
        approximation and split([approximation]),
        tail=tail,
        between=split([between]),
        alphas=alpha and split([alpha]),
        whole_up_to=whole_up_to,
    )
    if plot is not None:
        made.plot().figure.savefig(plot, dpi=150)
    emit(format, made, made.point_sheet if points else made._sheets_)


def _check_picture(path: Path) -> None:
    kinds = import_extra("matplotlib.backend_bases", "plot").FigureCanvasBase.get_supported_filetypes()
    if path.suffix[1:].lower() not in kinds or not path.parent.is_dir():
        raise InputError(
            f"--plot must name a .png, .pdf or .svg file in a folder that exists, not {str(path)!r}"
        )
