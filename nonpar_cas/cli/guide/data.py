"""The guide's way to the data in a file, with a question for each doubt that the reader has."""

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from nonpar_cas.catalogue.registry import Procedure
from nonpar_cas.catalogue.wilcoxon_white import wilcoxon_white
from nonpar_cas.cli.analysis import read_samples
from nonpar_cas.cli.file_options import as_flags, split_names
from nonpar_cas.cli.guide.prompts import Back, ask, choose, complain, confirm, say
from nonpar_cas.cli.keywords import keywords_of
from nonpar_cas.errors import InputError, TooLargeError
from nonpar_cas.exact import as_count
from nonpar_cas.files import Dialect, Mark, read_table
from nonpar_cas.files.delimited import DELIMITERS
from nonpar_cas.files.names import listed
from nonpar_cas.files.roles import SHAPES, Selection
from nonpar_cas.files.samples import Dataset
from nonpar_cas.files.typed import looks_typed
from nonpar_cas.posthoc.group_means import GroupSummary
from nonpar_cas.render.formats import render


class Entered(NamedTuple):
    """The data, and the arguments that give the command `test` the same."""

    samples: Dataset | None
    arguments: list[str]
    summary: GroupSummary | None = None


def is_right(data: Dataset) -> bool:
    """Show what was read, and ask."""
    print(f"\n{render(data._sheets_())}")
    return confirm("Is that right?")


def ask_path() -> str:
    """The name of a file, perhaps as a terminal quotes one that is dragged into it."""

    def read(answer: str) -> str:
        for text in (answer, answer.strip("'\""), answer.replace("\\", "")):
            if os.path.isfile(path := os.path.expanduser(text)):  # noqa: PTH111, PTH113
                return f"./{path}" if path.startswith("-") else path
        hint = "; to type numbers, answer back" if looks_typed(answer) else f" in {Path.cwd()}"
        raise InputError(f"there is no file {answer[:200]}{hint}")

    return ask("Name of the file", read)


def from_file(procedure: Procedure) -> Entered:
    """Read a file until the user agrees with what was read."""
    path, dialect, selection = ask_path(), Dialect(), Selection()
    while True:
        try:
            samples = read_samples(procedure, [path], dialect, selection)
        except (InputError, TooLargeError) as error:
            complain(error)
            flags = re.findall(r"--([a-z-]+)", str(error))
        else:
            if is_right(samples):
                return Entered(
                    samples, [path, *as_flags(_explicit(procedure, selection, samples)), *as_flags(dialect)]
                )
            flags = [flag for flag in _REMEDIES if flag != "strata" or "strata" in keywords_of(procedure)]
        flags += ["value"] * ("group" in flags or "block" in flags)
        remedies = {words: flag for flag, words in _REMEDIES.items() if flag in flags}
        remedies |= {"Read the file again (I have corrected it)": "again", "Take another file": "file"}
        remedy = choose("What now?", remedies)
        try:
            if remedy == "file":
                path, dialect, selection = ask_path(), Dialect(), Selection()
            elif remedy in ("columns", "value", "groups", "strata"):
                selection = _select(procedure, path, dialect, selection, remedy)
            elif remedy != "again":
                dialect = replace(dialect, **_describe(remedy, dialect))
        except Back:
            continue
        except (InputError, TooLargeError) as error:
            complain(error)


_REMEDIES = {
    "columns": "Choose the columns, one for each sample",
    "value": "Choose the column of values and the column that names their groups",
    "groups": "Choose the groups and their order",
    "strata": "Choose a column of strata, within which the groups are compared",
    "sheet": "Choose the sheet",
    "delimiter": "Say what separates the columns",
    "decimal-mark": "Say what stands before the decimals",
    "header": "Say whether a row names the columns",
    "skip": "Ignore some lines at the top",
    "missing": "Say how a missing value is written",
    "encoding": "Name the encoding",
}


def _explicit(procedure: Procedure, selection: Selection, data: Dataset) -> Selection:
    """Where the command would take a file with no flags for a batch, the columns must be named."""
    if procedure.function is not wilcoxon_white or selection != Selection() or not data.origin:
        return selection
    if data.origin["layout"] == "long":
        return Selection(value=data.origin["value"], group=data.origin["group"])
    return Selection(columns=tuple(data.origin["columns"]))


def _select(procedure: Procedure, path: str, dialect: Dialect, before: Selection, remedy: str) -> Selection:
    if remedy == "groups":
        return replace(before, columns=(), groups=split_names([ask("The groups, with commas between", str)]))
    shape = SHAPES[procedure.layout]
    table = read_table(path, dialect, least_columns=shape.counts[0])
    say(f"The columns are {listed([column.name for column in table.columns])}. Give names or numbers.")

    def known(name: str) -> str:
        table.column(name)
        return name

    if remedy == "strata":
        return replace(before, block=ask("The column of strata", known))
    if remedy == "columns":
        names = ask("The columns, with commas between", lambda text: tuple(map(known, split_names([text]))))
        return Selection(columns=names)
    value, group = ask("The column of values", known), ask("The column of groups", known)
    block = ask("The column that tells the pairs or blocks apart", known) if shape.is_matched else None
    return Selection(value=value, group=group, block=block)


def _describe(remedy: str, dialect: Dialect) -> dict[str, Any]:
    match remedy:
        case "delimiter":
            names = {"nothing: there is one column" if name == "none" else name: name for name in DELIMITERS}
            return {"delimiter": choose("What separates the columns?", names)}
        case "decimal-mark":
            return {"decimal_mark": ask_mark("A point, as in 1,234.5")}
        case "header":
            return {"header": confirm("Does the table's first row name the columns?")}
        case "skip":
            return {"skip": ask("How many lines", lambda text: min(as_count(text, "the answer"), 10**9))}
        case "missing":
            return {"missing": (*dialect.missing, ask("A missing value is written", str))}
    return {remedy: ask(f"The {remedy}", str)}


def ask_mark(point: str) -> Mark:
    """The decimal mark, with these words for the point."""
    return choose("What stands before the decimals?", {point: Mark.POINT, "A comma, as in 1,5": Mark.COMMA})
