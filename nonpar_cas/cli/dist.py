"""The command `dist`."""

from itertools import accumulate
from pathlib import Path
from typing import Annotated

import typer

from nonpar_cas.cli import arguments as typed
from nonpar_cas.cli.output import Format, FormatOption, emit
from nonpar_cas.distribution import Distribution
from nonpar_cas.errors import InputError
from nonpar_cas.exact import fraction_text, ratio
from nonpar_cas.render.sheet import Entry, Sheet, decimal, plain


def dist(
    statistic: typed.StatisticArgument,
    sizes: typed.SizesArgument = None,
    parity: typed.ParityOption = None,
    p: typed.ChanceOption = None,
    sides: typed.SidesOption = None,
    count: typed.CountOption = None,
    plot: Annotated[Path | None, typer.Option(help="Also draw it, to this .png, .pdf or .svg file.")] = None,
    alpha: Annotated[
        str | None, typer.Option(help="Shade the plot's rejection region at this level.")
    ] = None,
    format: FormatOption = Format.TEXT,
) -> None:
    """Show a whole null distribution: each value with its count and probabilities.

    \b
    nonpar-cas dist mann-whitney 4 5
    nonpar-cas dist linear-rank 1,2.5,2.5,4,5 2 --plot ties.png
    """
    if alpha is not None and plot is None:
        raise InputError("--alpha shades a plot, so it needs --plot; for critical values, use table")
    null = typed.build_discrete(statistic, sizes, parity=parity, p=p, sides=sides, count=count)
    data = {"statistic": repr(null), "support": null.support, "counts": null.counts, "total": null.total}
    if plot is not None:
        _save_plot(null, alpha, plot)
    emit(format, data, lambda: _sheet(null))


def _sheet(null: Distribution) -> Sheet:
    total = null.total
    rows: list[list[Entry]] = [
        [plain(x), count, *(decimal(ratio(c, total)) for c in (count, at_most, total - at_most + count))]
        for x, count, at_most in zip(null.support, null.counts, accumulate(null.counts), strict=True)
    ]
    title = f"{null}: {fraction_text(total)} equally likely arrangements"
    return Sheet(rows, ["x", "count", "P(X = x)", "P(X ≤ x)", "P(X ≥ x)"], title)


def _save_plot(null: Distribution, alpha: str | None, path: Path) -> None:
    figure = null.plot(alpha=alpha).figure
    if path.suffix[1:].lower() not in figure.canvas.get_supported_filetypes():
        raise InputError(f"--plot must name a picture, such as a .png, .pdf or .svg file, not {path.name!r}")
    figure.savefig(path, dpi=150)
