"""In every format, text stays text and numbers stay numbers."""

import csv
import io
from fractions import Fraction
from html.parser import HTMLParser

import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from nonpar_cas.render.formats import render
from nonpar_cas.render.latex import document
from nonpar_cas.render.panels import panels
from nonpar_cas.render.sheet import Notation, Numeral, Sheet, Starred
from tests.render.typesetting import typeset

AWKWARD = [
    r"\undefined{x}", "100% & $5 #1 a_b ^^41 ~", "[1pt]", "*bold* _it_ `code`", "a | b", "<b>x</b> &amp;",
    "[link](target) ![picture](p)", "# heading", "- item", "1. item", "> quote", "---", "~~gone~~", "back\\",
    "=1+1", "a--b !` \"q\"", "größe ąę ß", "身長", "α ≤ β²",
]  # fmt: skip
SPANNED = Sheet([[1, Starred("7"), 8], [2, 10, -9]], ["m", 5, 6], "Title", spans=["", "n", "n"])


class Page(HTMLParser):
    def __init__(self, source):
        super().__init__()
        self.tags, self.texts = set(), []
        self.feed(source)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, text):
        self.texts += [text] * bool(text.strip())


def everywhere(text):
    return Sheet([[text]], [text], text, [text])


@pytest.mark.parametrize("text", AWKWARD)
def test_markdown_and_html_show_the_text_itself(text):
    markdown = MarkdownIt().enable(["table", "strikethrough"]).render(render(everywhere(text), "markdown"))
    for page in Page(markdown), Page(render(everywhere(text), "html")):
        assert page.texts == [text] * 4
        assert page.tags <= {"div", "p", "strong", "table", "caption", "thead", "tbody", "tr", "th", "td"}


@given(st.text())
def test_no_text_steers_a_terminal_or_adds_a_line(text):
    lines = render(everywhere(f"x{text}")).splitlines()
    assert len(lines) == 4
    assert not any(ord(c) < 32 or 127 <= ord(c) < 160 or c == "\u202e" for c in "".join(lines))


@given(st.text(st.sampled_from('=+-@ \t\r\n",;a1')))
def test_no_text_is_a_formula_in_a_spreadsheet(text):
    ((cell, number),) = csv.reader(io.StringIO(render(Sheet([[text, -3]]), "csv")))
    assert not cell.lstrip().startswith(("=", "+", "-", "@"))
    assert not cell.startswith(("\t", "\r"))
    assert number == "-3"


def test_csv_keeps_numbers_in_full():
    sheet = Sheet(
        [[Fraction(-1, 3), 0.1 + 0.2, None, True, 'a,"b"', Numeral("-1e-9")]], title="no", notes=["no"]
    )
    assert render(sheet, "csv") == '-1/3,0.30000000000000004,,yes,"a,""b""",-1e-9\n'


def test_latex_compiles_whatever_the_text(tmp_path):
    codes = [*range(0x500), *range(0x2000, 0x2300), 0x1F600, 0xFEFF]
    alphabet = Sheet([["".join(map(chr, codes[k : k + 8]))] for k in range(0, len(codes), 8)])
    sheets = [*map(everywhere, AWKWARD), *(everywhere(Notation(text)) for text in AWKWARD), alphabet, SPANNED]
    assert "Missing character" not in typeset(
        document(render([*sheets, Sheet(title="Alone")], "latex")), tmp_path
    )


def test_latex_escapes():
    rows = [[r"\input{x} 5% a--b"], [-3], [Notation("Tukey's n1 ≤ m·a")], ["身"]]
    lines = [
        line.removesuffix("*").removesuffix(r" \\") for line in render(Sheet(rows), "latex").splitlines()
    ]
    assert lines[-5:-1] == [
        r"\textbackslash{}input\{x\} 5\% a-{}-b",
        "$-$3",
        r"Tukey's $n_{1}$ $\le$ $m$$\cdot$a",
        "{[}U+8EAB{]}",
    ]


def test_spans_and_stars():
    assert render(SPANNED).splitlines() == ["Title", "   -- n --", "m   5    6", "1   7*   8", "2  10   -9"]
    assert render(SPANNED, "csv").splitlines()[:2] == ["m,n = 5,n = 6", "1,7*,8"]
    assert r"| 1 | 7\* | 8 |" in render(SPANNED, "markdown")
    assert '<th colspan="2" style="text-align: center">n</th>' in render(SPANNED, "html")
    assert r"\cmidrule(lr){2-3}" in render(SPANNED, "latex")


def test_wide_characters_are_aligned():
    assert render(Sheet([["身長", 1], ["age", 2]], ["", "n"])).splitlines()[1:] == ["身長  1", "age   2"]


@given(st.lists(st.integers(0, 10**9), min_size=1, max_size=40), st.integers(20, 100))
def test_panels_keep_every_column_within_the_width(numbers, width):
    parts = panels(Sheet([["stub", *numbers]], ["", *range(len(numbers))], notes=["note"]), 1, width)
    assert [number for part in parts for number in part.rows[0][1:]] == numbers
    assert max(map(len, render(parts).splitlines())) <= width
    assert [part.continued for part in parts] == [False] + [True] * (len(parts) - 1)
    assert [note for part in parts for note in part.notes] == ["note"]
