"""The command `test`: any procedure in the catalogue, on a file or on typed numbers."""

import sys
from typing import Annotated, Any

import typer

from nonpar_cas.catalogue.registry import PROCEDURES, Procedure, find_procedure
from nonpar_cas.catalogue.wilcoxon_white import wilcoxon_white
from nonpar_cas.cli import anova_options
from nonpar_cas.cli import file_options as options
from nonpar_cas.cli.analysis import Report, analyse, names_a_file, read_samples
from nonpar_cas.cli.decus import BatchReport, run_batch
from nonpar_cas.cli.keywords import read_keywords, with_keyword_flags
from nonpar_cas.cli.options import refuse_unknown_options
from nonpar_cas.cli.output import Format, FormatOption, emit
from nonpar_cas.errors import InputError
from nonpar_cas.files import Dialect
from nonpar_cas.files.roles import Selection
from nonpar_cas.files.source import STANDARD_INPUT
from nonpar_cas.render.formats import printable


@with_keyword_flags
@options.with_dialect_flags
def test(
    name: Annotated[str, typer.Argument(metavar="TEST", help=f"One of {', '.join(sorted(PROCEDURES))}.")],
    data: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="DATA",
            show_default=False,
            help="A CSV, text, xlsx or ods file; - for standard input; or samples, as in 1,-2,3 b=4,5.",
        ),
    ] = None,
    columns: options.ColumnsOption = None,
    value: options.ValueOption = None,
    group: options.GroupOption = None,
    groups: options.GroupsOption = None,
    block: options.BlockOption = None,
    *,
    dialect: Dialect,
    means: anova_options.MeansOption = None,
    sizes: anova_options.SizesOption = None,
    mean_square: anova_options.MeanSquareOption = None,
    df: anova_options.DfOption = None,
    pairwise: Annotated[
        bool, typer.Option("--pairwise", help="After Kruskal–Wallis or Friedman, compare each two groups.")
    ] = False,
    format: FormatOption = Format.TEXT,
    **flags: Any,
) -> None:
    """Run a test on data, exactly and with ties.

    \b
    nonpar-cas test mann-whitney scores.csv --columns army,navy --alternative less
    nonpar-cas test kruskal-wallis scores.xlsx --value score --group school --pairwise
    nonpar-cas test signed-rank -1.5,2,3.25,4 --mu 0.5
    nonpar-cas test tukey-hsd --means 9.8,15.4,17.6 --sizes 5 --mean-square 8.06
    nonpar-cas test wilcoxon-white batch.txt
    """
    refuse_unknown_options([name, *(data or ())], [*test.__annotations__.keys() - {"name", "data", "flags"}])
    procedure = find_procedure(name)
    keywords = read_keywords(procedure, flags)
    selection = Selection(
        columns=options.split_names(columns),
        value=value,
        group=group,
        block=block,
        groups=options.split_names(groups),
    )
    if pairwise and not procedure.has_comparisons:
        raise InputError(f"{procedure.name} does not take --pairwise")
    if given := anova_options.read_summary(procedure, means, sizes, mean_square, df):
        if data or (dialect, selection) != (Dialect(), Selection()):
            raise InputError("--means stands in place of data; give one or the other")
        write(Report(None, procedure.function(given, **keywords)), format)
    else:
        write(_run(procedure, data or [], dialect, selection, keywords, pairwise), format)


def _run(
    procedure: Procedure,
    arguments: list[str],
    dialect: Dialect,
    selection: Selection,
    keywords: dict[str, Any],
    pairwise: bool,
) -> Report | BatchReport:
    """The report on a table, a batch file or typed numbers."""
    if not arguments and (sys.stdin is None or sys.stdin.isatty()):
        instead = ", or --means" * procedure.takes_summary
        raise InputError(f"{procedure.name} needs data: a file, or numbers as in 1,2,3 4,5,6{instead}")
    arguments = arguments or [STANDARD_INPUT]
    if procedure.function is wilcoxon_white and names_a_file(arguments) and selection == Selection():
        return run_batch(procedure, arguments[0], dialect, keywords)
    data = read_samples(procedure, arguments, dialect, selection)
    return analyse(procedure, data, keywords, pairwise=pairwise)


def write(report: Report | BatchReport, format: Format = Format.TEXT) -> None:
    """Write the report; then raise the fault of a batch that broke off."""
    emit(format, report, report._sheets_)
    if format is Format.CSV:  # CSV has no place for notes, and they must not be lost.
        for note in (note for sheet in report._sheets_() for note in sheet.notes):
            print(printable(note), file=sys.stderr)
    if isinstance(report, BatchReport) and report.fault:
        sys.stdout.flush()
        raise InputError(report.fault)
