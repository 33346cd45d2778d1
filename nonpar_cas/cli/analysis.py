"""A procedure applied to a file or to typed numbers, and the report of it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from nonpar_cas.catalogue.registry import Procedure
from nonpar_cas.cli.file_options import split_names
from nonpar_cas.cli.keywords import keywords_of
from nonpar_cas.errors import InputError, shown
from nonpar_cas.files import Dialect, read_table
from nonpar_cas.files.layouts import arrange
from nonpar_cas.files.roles import SHAPES, Selection
from nonpar_cas.files.samples import Dataset
from nonpar_cas.files.typed import looks_typed, typed_samples
from nonpar_cas.render.json import Bare
from nonpar_cas.render.sheet import Sheet


@dataclass(frozen=True)
class Report:
    """What was read, what the procedure found, and the comparisons if they were asked for."""

    data: Dataset | None
    result: Any
    comparisons: Any = None

    def _sheets_(self) -> list[Sheet]:
        parts = (self.data, self.result, self.comparisons)
        return [sheet for part in parts if part is not None for sheet in part._sheets_()]

    def _json_(self) -> dict[str, Any]:
        found = dict(self.result._json_())
        if self.data and "dropped" in found:
            found["dropped"] = Bare(self.data.dropped)
        if self.comparisons is not None:
            found["comparisons"] = self.comparisons
        return found | {"data": self.data}


def names_a_file(arguments: Sequence[str]) -> bool:
    """Whether the arguments are the name of a file, and not typed numbers."""
    # Unlike Path.exists, this takes a long list of numbers for a name that does not exist.
    return len(arguments) == 1 and (os.path.isfile(arguments[0]) or not looks_typed(arguments[0]))  # noqa: PTH113


def read_samples(
    procedure: Procedure, arguments: Sequence[str], dialect: Dialect, selection: Selection
) -> Dataset:
    """The samples in one file, or typed one to an argument."""
    shape = SHAPES[procedure.layout]
    if selection.block is not None and not shape.is_matched and "strata" not in keywords_of(procedure):
        raise InputError(f"{procedure.name} does not take --block: it has no pairs, blocks or strata")
    if names_a_file(arguments):
        table = read_table(arguments[0], dialect, least_columns=shape.counts[0])
        return arrange(table, procedure.layout, selection)
    if paths := [a for a in arguments if os.path.isfile(a) and not looks_typed(a)]:  # noqa: PTH113
        raise InputError(f"give one file, or typed numbers, but not {shown(paths[0])} with other data")
    for_files = vars(replace(dialect, decimal_mark=None)) | vars(selection)
    if not shape.is_matched:
        del for_files["block"]
    for name, value in for_files.items():
        if value or (name == "header" and value is False):
            raise InputError(f"--{name} is for a file, not for typed numbers")
    strata = None if selection.block is None else split_names([selection.block])
    return typed_samples(arguments, procedure.layout, dialect.decimal_mark, strata)


def analyse(
    procedure: Procedure, data: Dataset, keywords: Mapping[str, Any], *, pairwise: bool = False
) -> Report:
    """Call the procedure, with the names and the strata of the samples if it takes them."""
    samples = data.samples
    from_data: dict[str, Any] = {}
    if "names" in keywords_of(procedure):
        from_data["names"] = [sample.name for sample in samples]
    if samples[0].strata is not None:
        from_data["strata"] = tuple(sample.strata for sample in samples)
    if data.dropped and keywords.get("nan_policy") == "raise":
        raise InputError(f"{data.first_missing} is missing; without --nan-policy raise it would be left out")
    result = procedure.function(*(sample.values for sample in samples), **{**from_data, **keywords})
    return Report(data, result, result.comparisons if pairwise else None)
