"""Resuming from a file of finished cells."""

import json

import pytest

import nonpar_cas as npc
from nonpar_cas.tables import probability_table, table
from nonpar_cas.tables.question import Question

SIZES = [(3, 4), (3, 5), (4, 5)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "cells"


def test_the_format(path):
    table("mann-whitney", (4, 5), [0.001, 0.05], tail="lower", checkpoint=path)
    header, line = map(json.loads, path.read_text().splitlines())
    assert (header["format"], header["version"]) == ("nonpar-cas table checkpoint", 1)
    assert (line["sizes"], line["cells"]) == ([4, 5], [None, ["2", "2/63"]])


def test_a_file_cut_anywhere_resumes_to_the_same_bytes(path):
    whole = table("freund-ansari-bradley", SIZES, 0.1, checkpoint=path).render("json")
    content = path.read_bytes()
    ends = [k + shift for k, byte in enumerate(content) if byte == ord("\n") for shift in (0, 1, 2)]
    for length in {*range(0, len(content), 23), *ends}:
        path.write_bytes(content[:length])
        assert table("freund-ansari-bradley", SIZES, 0.1, checkpoint=path).render("json") == whole
        assert path.read_bytes() == content


@pytest.mark.parametrize(
    "make",
    [
        lambda **keywords: table("kruskal-wallis", [(2, 2, 3), (3, 4)], **keywords),
        lambda **keywords: table("sign", 15000, "1e-4400", tail="lower", **keywords),
        lambda **keywords: table("studentized-range", (3, [2.5, "inf"]), **keywords),
        lambda **keywords: table("studentized-range", (2, "inf"), 0.05, tail="upper", digits=18, **keywords),
        lambda **keywords: probability_table("mood", SIZES, **keywords),
    ],
)
def test_finished_cells_are_read_and_not_computed(make, path, monkeypatch):
    first = make(checkpoint=path)
    monkeypatch.delattr(Question, "_answer")
    again = make(checkpoint=path)
    assert all(again.render(format) == first.render(format) for format in ("text", "csv", "json"))


@pytest.mark.parametrize(
    "change",
    [
        {"statistic": "kendall"},
        {"sizes": [8, 10]},
        {"alphas": [0.01]},
        {"tail": "lower"},
        {"two_sided": True},
        {"rule": "best-fit"},
        {"times": "n"},
        {"p": 0.4},
    ],
)
def test_other_parameters_are_refused(change, path):
    parameters = {"statistic": "sign", "sizes": [8, 9], "alphas": [0.05], "tail": "upper"}
    table(**parameters, checkpoint=path)
    content = path.read_bytes()
    with pytest.raises(npc.InputError, match="of another table"):
        table(**parameters | change, checkpoint=path)
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda _: b"my data\n1,2\n", "not the checkpoint"),
        (lambda _: b"\x80\x04no newline", "not the checkpoint"),
        (lambda _: b'{"a":' + b"[" * 10**5, "not the checkpoint"),
        (lambda content: content.replace(b'"version":1', b'"version":2'), "version 2"),
        (lambda content: content.replace(b"1/35", b"1/36"), "line 2 .* is damaged"),
        (lambda content: content + b"[]\n", "line 5 .* is damaged"),
    ],
)
def test_a_foreign_or_damaged_file_is_left_alone(spoil, message, path):
    table("mann-whitney", SIZES, 0.05, checkpoint=path)
    path.write_bytes(content := spoil(path.read_bytes()))
    with pytest.raises(npc.InputError, match=message):
        table("mann-whitney", SIZES, 0.05, checkpoint=path)
    assert path.read_bytes() == content


def test_higher_limits_fill_in_what_was_too_large(path):
    sizes = [(4, 5), (120, 120)]
    with npc.limits(gigabytes=1e-4):
        assert list(table("mann-whitney", sizes, 0.05, checkpoint=path).refusals) == [(120, 120)]
    assert (
        table("mann-whitney", sizes, 0.05, checkpoint=path).cells == table("mann-whitney", sizes, 0.05).cells
    )
