"""From a file's bytes to exact samples, at sizes that show how time and memory grow."""

import io
import random
from collections.abc import Iterator
from functools import partial

from benchmarks.harness import Job, Python


def rows(count: int, layout: str) -> Iterator[tuple[object, object]]:
    """Measurements to four places, nearly all different."""
    draw = random.Random(0)
    yield ("army", "navy") if layout == "wide" else ("force", "score")
    for i in range(count):
        first = draw.randrange(10**8) / 10**4 if layout == "wide" else ("army", "navy")[i % 2]
        yield first, draw.randrange(10**8) / 10**4


def saved(count: int, layout: str, form: str) -> tuple[bytes]:
    """The bytes of the file."""
    buffer = io.BytesIO()
    if form == "xlsx":
        from openpyxl import Workbook

        book = Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in rows(count, layout):
            sheet.append(row)
        book.save(buffer)
    else:
        signs = str.maketrans(",.", ";,") if form == "CSV with decimal commas" else {}
        buffer.writelines(f"{a},{b}\n".translate(signs).encode() for a, b in rows(count, layout))
    return (buffer.getvalue(),)


def read(data: bytes) -> list[int]:
    """The sizes of the two samples."""
    from nonpar_cas.files import parse_table
    from nonpar_cas.files.layouts import arrange

    return [len(sample.values) for sample in arrange(parse_table(data, "scores"), "two-sample").samples]


JOBS = [
    Job(
        f"Read a {layout} {form}, {count:,} rows",
        Python(read, partial(saved, count, layout, form)),
        target="linear in the rows",
        slow=form == "xlsx" or count == 300_000,
    )
    for layout, form in [
        ("wide", "CSV"),
        ("long", "CSV"),
        ("long", "CSV with decimal commas"),
        ("long", "xlsx"),
    ]
    for count in (100_000, 300_000, 1_000_000)
]
