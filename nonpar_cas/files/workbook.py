"""The rows of a sheet in an xlsx or ods workbook."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from nonpar_cas.errors import InputError, TooLargeError, shown
from nonpar_cas.files.grid import HEAD, MAX_CELLS, Dialect, RawRows, Row
from nonpar_cas.files.names import listed, match_name
from nonpar_cas.files.numerals import Field, is_numeral

MAX_UNPACKED_BYTES = 512 * 2**20

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,9})"[^<>/]*>')
_ODS_TAG = re.compile(rb"<table:(table-row|(?:covered-)?table-cell)(?![-\w])([^<>]*)>")
_REPEATS = re.compile(rb"-repeated=.(\d{1,30})")
# Calamine reads an error, or a formula that was never calculated, as an empty cell. Turned into text,
# it is named as a bad cell instead. Each rewrite is tried only where its clue is present.
_REWRITES = [
    (b't="e"', re.compile(rb'(<(?:\w+:)?c [^<>]*)\bt="e"'), rb'\1t="str"'),
    (
        b"<f",
        re.compile(rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'),
        rb'<c \1 t="str"><v>#UNCALCULATED</v></c>',
    ),
    (b'value-type="error"', re.compile(rb'(?:office:string-value="" )?calcext:value-type="error"'), b""),
]


def is_workbook(data: bytes) -> bool:
    """Whether the bytes begin as a workbook does, whatever the file is called."""
    return data.startswith((_ZIP, _COMPOUND_FILE))


def sheet_grid(data: bytes, name: str, dialect: Dialect) -> RawRows:
    """The rows of the sheet that is named, or else of the only one that holds data."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if data.startswith(_COMPOUND_FILE):
        raise InputError(f"{name} is an old xls workbook or has a password; save it as plain xlsx or CSV")
    with _reading(name):
        book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_shown(data, name)))
        if dialect.sheet is None:
            visible = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
            sheet = _only_data_sheet(book, visible or book.sheet_names, name)
        else:
            title = book.sheet_names[match_name(dialect.sheet, book.sheet_names, "sheet", name)]
            sheet = book.get_sheet_by_name(title)
        return RawRows(_rows(sheet, name, dialect.skip), sheet=sheet.name)


@contextmanager
def _reading(name: str) -> Iterator[None]:
    """Damage shows as any error of the archive, its decompressors or Calamine."""
    try:
        yield
    except (InputError, TooLargeError, MemoryError):
        raise
    except BaseException as error:
        # A panic in Calamine's Rust code is no Exception, and its class cannot be imported.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        if "limit exceeded" in str(error).lower():
            raise _too_many_cells(name) from None
        cause = shown(str(error))
        raise InputError(f"{name} is damaged, or is not an xlsx or ods workbook ({cause})") from None


def _with_errors_shown(data: bytes, name: str) -> bytes:
    """The workbook with its errors turned into text, once its size is known to be within the limits."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if (size := sum(part.file_size for part in archive.infolist())) > MAX_UNPACKED_BYTES:
        raise TooLargeError(
            f"{name} unpacks to {size >> 20:,} MB; the limit is {MAX_UNPACKED_BYTES >> 20} MB"
        )
    repacked = io.BytesIO()
    with zipfile.ZipFile(repacked, "w") as copy:
        for title in dict.fromkeys(archive.namelist()):
            with archive.open(title) as packed:
                part = packed.read(archive.getinfo(title).file_size)  # no more than it declares
            if "worksheets/" in title or title == "content.xml":
                # Calamine holds the whole rectangle around the filled cells, however few they are.
                if (_ods_extent if title == "content.xml" else _xlsx_extent)(part) > MAX_CELLS:
                    raise _too_many_cells(name)
                for clue, pattern, replacement in _REWRITES:
                    part = pattern.sub(replacement, part) if clue in part else part
            copy.writestr(title or "unnamed", part)
    return repacked.getvalue()


def _xlsx_extent(part: bytes) -> int:
    """The number of cells from A1 to the last filled row and column."""
    letters, last_row = set(), b"0"
    for cell in _FILLED_CELL.finditer(part):
        column, last_row = cell.groups()
        letters.add(column)
    numbers = [sum((c - 64) * 26**i for i, c in enumerate(reversed(column))) for column in letters]
    return max(numbers, default=0) * int(last_row)


def _ods_extent(part: bytes) -> int:
    """The same, over all sheets. A row or a cell may stand for any number of its like."""
    total = 0
    for sheet in part.split(b"<table:table "):
        row = column = height = width = 0
        for tag in _ODS_TAG.finditer(sheet):
            repeats = int(found[1]) if (found := _REPEATS.search(tag[2])) else 1
            if tag[1] == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value-type" in tag[2] or b"formula" in tag[2]:
                    height, width = row, max(width, column)
        total += height * width
    return total


def _too_many_cells(name: str) -> TooLargeError:
    return TooLargeError(f"a sheet of {name} spans more than the limit of {MAX_CELLS:,} cells")


def _only_data_sheet(book: Any, titles: list[str], name: str) -> Any:
    """The sheet with several rows of numbers; the others may be empty or hold notes."""
    if not titles:
        raise InputError(f"{name} has no sheets")
    if len(titles) == 1:
        return book.get_sheet_by_name(titles[0])
    counts = {
        title: sum(
            any(map(is_numeral, row.cells))
            for row in islice(_rows(book.get_sheet_by_name(title), name), HEAD)
        )
        for title in titles
    }
    filled = [title for title, count in counts.items() if count > 1] or [max(titles, key=counts.__getitem__)]
    if len(filled) > 1:
        raise InputError(f"{name} has data on the sheets {listed(filled)}; choose one with --sheet")
    return book.get_sheet_by_name(filled[0])


def _rows(sheet: Any, name: str, skip: int = 0) -> Iterator[Row]:
    if sheet.start is None:
        return
    if sheet.height * sheet.width > MAX_CELLS:
        raise _too_many_cells(name)
    margin: list[Field] = [""] * sheet.start[1]
    with _reading(name):
        for line, values in enumerate(islice(sheet.iter_rows(), skip, None), skip + 1):
            cells = margin + [value if type(value) is float else _cell(value) for value in values]
            if cells.count("") < len(cells):
                yield Row(line, cells)


def _cell(value: object) -> Field:
    return str(value).upper() if isinstance(value, bool) else str(value).strip()
