"""What a test needs of a table, and what the user says about which part of it to take."""

import csv
import io
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias, cast, get_args

from nonpar_cas.catalogue.registry import Layout
from nonpar_cas.errors import one_of
from nonpar_cas.files.grid import Dialect

TableLayout: TypeAlias = Literal["wide", "long", "rows", "counts"]
"""A column for each sample; values beside their groups; a line for each sample; a line for each level."""

_SEVERAL = range(2, 2**31)


class SampleShape(NamedTuple):
    """The samples that a test takes."""

    counts: range
    in_words: str
    is_matched: bool
    """Whether each sample has one value for each pair or block."""
    kind: Literal["values", "variables", "symbols", "table", "counts", "events-of-totals"] = "values"
    """Values are on one scale, and variables each on its own; symbols have no order. The rest are counted."""
    is_ordered: bool = False
    """Whether the order of the samples is part of the hypothesis."""
    has_strata: bool = False
    has_events: bool = False
    """Whether a value may be a time at which the event had not yet happened."""

    @property
    def is_counted(self) -> bool:
        """Whether the test takes a table of counts in place of samples."""
        return self.kind in ("table", "counts", "events-of-totals")


SHAPES: dict[Layout, SampleShape] = {
    "one-sample": SampleShape(range(1, 2), "one sample", False),
    "one-or-paired": SampleShape(range(1, 3), "one sample or two paired ones", True),
    "two-sample": SampleShape(range(2, 3), "two samples", False),
    "paired": SampleShape(range(2, 3), "two paired samples", True, "variables"),
    "groups": SampleShape(_SEVERAL, "two or more groups", False),
    "blocks": SampleShape(_SEVERAL, "two or more treatments", True),
    "sequence": SampleShape(range(1, 2), "one sequence", False, "symbols"),
    "table": SampleShape(_SEVERAL, "two or more rows of counts", True, "table"),
    "counts": SampleShape(range(1, 2), "one list of counts", False, "counts"),
    "events-of-totals": SampleShape(
        range(2, 3), "a list of events and one of totals", True, "events-of-totals"
    ),
}


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The flags that give columns their roles and choose rows. What is left out is found from the table."""

    layout: TableLayout | None = None
    columns: tuple[str, ...] = ()
    value: str | tuple[str, ...] | None = None
    """Several are tested one after another."""
    group: str | None = None
    block: str | None = None
    groups: tuple[str, ...] = ()
    frequency: str | None = None
    event: str | None = None
    """A column, perhaps with `=` and the label that marks an event."""
    levels: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    by: tuple[str, ...] = ()

    @property
    def values(self) -> tuple[str, ...]:
        """The names under `value`."""
        return (self.value,) if isinstance(self.value, str) else self.value or ()


def as_layout(word: str | None, name: str) -> TableLayout | None:
    """The word, if it is a layout."""
    return None if word is None else cast("TableLayout", one_of(word, get_args(TableLayout), name))


def as_flags(settings: Dialect | Selection) -> list[str]:
    """The flags that make these settings.

    >>> as_flags(Dialect(header=False, missing=("-9", "x"))), as_flags(Selection(columns=("a", "b, c")))
    (['--no-header', '--missing', '-9', '--missing', 'x'], ['--columns', 'a,"b, c"'])
    """
    flags: list[str] = []
    for name, value in vars(settings).items():
        flag = f"--{name.replace('_', '-')}"
        if name == "header" and value is False:
            flags.append("--no-header")
        elif value is True:
            flags.append(flag)
        elif value and isinstance(value, tuple) and name in ("columns", "groups", "levels"):
            line = io.StringIO()
            csv.writer(line, lineterminator="").writerow(value)
            flags += [flag, line.getvalue()]
        elif value:
            flags += [
                word
                for item in (value if isinstance(value, tuple) else [value])
                for word in (flag, str(item))
            ]
    return flags
