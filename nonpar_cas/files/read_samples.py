"""The command line's reader, for use in Python."""

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from nonpar_cas.data.containers import Sample
from nonpar_cas.data.doubts import warn
from nonpar_cas.errors import InputError, one_of
from nonpar_cas.exact import as_count
from nonpar_cas.files.doubt import AmbiguousTableError, NoReadingError
from nonpar_cas.files.frames import frame_table
from nonpar_cas.files.grid import Dialect
from nonpar_cas.files.layouts import arrange
from nonpar_cas.files.numerals import Mark
from nonpar_cas.files.samples import Dataset
from nonpar_cas.files.selection import SHAPES, SampleShape, Selection, TableLayout, as_layout
from nonpar_cas.files.table import read_table

_FLAG = re.compile(
    r"(?<![\w'-])--(no-header|all-rows|header|[a-z-]+)(?: (-?\d+|counts|rows|wide|long|point|comma)\b)?"
)
_SWITCHES = {"no-header": "header=False", "header": "header=True", "all-rows": "all_rows=True"}


def read_samples(
    source: Any,
    *,
    columns: Any = None,
    value: str | int | None = None,
    group: str | int | None = None,
    groups: Any = None,
    block: str | int | None = None,
    frequency: str | int | None = None,
    levels: Any = None,
    layout: TableLayout | None = None,
    where: Any = None,
    paired: bool = False,
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal_mark: Literal["point", "comma"] | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip: int = 0,
    missing: Any = None,
    all_rows: bool = False,
) -> tuple[Sample, ...]:
    """The named samples in a file, a data frame of pandas or polars, or a mapping of columns.

    The keywords are the flags of `nonpar-cas test`; `where` may also be a mapping from columns to labels.
    Missing values are left out. With `paired=True`, or a `block` that matches the rows of a long table, they
    take their whole pair or block along. A strong doubt about the table raises `InputError`, which gives the
    keywords of each reading; a weak one is a `DataWarning`.

    >>> frame = {"arm": ["A", "B", "A", "B"], "answer": ["Disagree", "Agree", "Neutral", "Agree"]}
    >>> read_samples(frame)
    (Sample(['Disagree', 'Neutral'], name='A'), Sample(['Agree', 'Agree'], name='B'))
    """
    selection = Selection(
        layout=as_layout(layout, "layout"),
        columns=_texts(columns),
        value=_text(value),
        group=_text(group),
        groups=_texts(groups),
        block=_text(block),
        frequency=_text(frequency),
        levels=_texts(levels),
        where=_conditions(where),
    )
    dialect = Dialect(
        sheet=_text(sheet),
        delimiter=delimiter,
        decimal_mark=decimal_mark and Mark(one_of(decimal_mark, tuple(Mark), "decimal_mark")),
        encoding=encoding,
        header=header,
        skip=as_count(skip, "skip"),
        missing=_texts(missing),
        all_rows=all_rows,
    )
    is_single = 1 in (len(selection.columns), len(selection.groups)) or layout in ("rows", "counts")
    shape = SHAPES["blocks" if paired or block is not None else "groups"]
    shape = shape._replace(counts=range(1, shape.counts.stop)) if is_single else shape
    try:
        is_path = isinstance(source, str | os.PathLike)
        table = read_table(os.fspath(source), dialect) if is_path else frame_table(source, dialect)
        try:
            data = arrange(table, shape, selection)
        except NoReadingError:
            if paired:
                raise
            data = arrange(table, "one-sample", selection)
    except AmbiguousTableError as error:
        question = _in_python(error.question).replace("flags", "keywords")
        raise InputError(AmbiguousTableError(question, error.offers).spelt(_keywords)) from None
    except InputError as error:
        raise InputError(_in_python(str(error))) from None
    warn([*map(_in_python, data.warnings), *_broken_pairs(data, shape)])
    return tuple(data.arguments())


def _text(name: object) -> str | None:
    return None if name is None else str(name)


def _texts(names: Any) -> tuple[str, ...]:
    is_several = isinstance(names, Iterable) and not isinstance(names, str)
    return tuple(map(str, names if is_several else [] if names is None else [names]))


def _conditions(where: Any) -> tuple[str, ...]:
    if not isinstance(where, Mapping):
        return _texts(where)
    quoted = {name: (text.replace('"', '""') for text in _texts(labels)) for name, labels in where.items()}
    return tuple(f'{name}="' + '","'.join(texts) + '"' for name, texts in quoted.items())


def _in_python(message: str) -> str:
    """The message with keywords in place of flags."""

    def keyword(flag: re.Match[str]) -> str:
        name, word = flag.groups()
        given = "" if word is None else word if word[-1].isdigit() else repr(word)
        return _SWITCHES.get(name) or f"{name.replace('-', '_')}={given}"

    return _FLAG.sub(keyword, message)


def _keywords(selection: Selection) -> str:
    given = {
        name: list(own) if isinstance(own, tuple) else own for name, own in vars(selection).items() if own
    }
    return f"read_samples(…, {', '.join(f'{name}={own!r}' for name, own in given.items())})"


def _broken_pairs(data: Dataset, shape: SampleShape) -> list[str]:
    """Columns that lose different rows, but equally many, would pass for pairs."""
    is_wide = (data.origin or {}).get("layout") in ("wide", "rows")
    if shape.is_matched or not is_wide or len({sample.size for sample in data.samples}) > 1:
        return []
    rows = {tuple(i for i, value in enumerate(raw.values) if value is not None) for raw in data.raw}
    doubt = (
        "The samples lost different rows as missing, so they no longer line up; for pairs, pass paired=True."
    )
    return [doubt] * (len(rows) > 1)
