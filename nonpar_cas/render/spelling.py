"""ASCII spellings of the signs that a terminal with a legacy encoding lacks."""

import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from nonpar_cas.render.latex import GREEK

_SPELLINGS = GREEK | {
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "−": "-", "–": "-", "—": "--", "×": "x", "·": "*", "±": "+/-",
    "∞": "inf", "²": "^2", "³": "^3", "⁺": "+", "⁻": "-", "½": "1/2", "√": "sqrt", "→": "->", "⋮": ":", "∑": "Sum",
    "‘": "'", "’": "'", "“": '"', "”": '"', "′": "'", "″": "''", "ε": "epsilon", "φ": "phi",
}  # fmt: skip

_encoding: ContextVar[str | None] = ContextVar("encoding", default=None)


def ascii_spelling(character: str) -> str:
    """Its usual spelling; or the letter without its accent; or else its code.

    >>> [ascii_spelling(character) for character in "≤αé₁中"]
    ['<=', 'alpha', 'e', '1', '\\\\u4e2d']
    """
    bare = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(character) or bare or ascii(character)[1:-1]


@contextmanager
def spelling_for(encoding: str | None) -> Iterator[None]:
    """Within the block, text tables spell out what this encoding lacks before they measure their columns."""
    token = _encoding.set(encoding)
    try:
        yield
    finally:
        _encoding.reset(token)


def respelled(text: str) -> str:
    """The text in characters that the encoding in force has."""
    encoding = _encoding.get()
    if encoding is None or text.isascii():
        return text
    return "".join(c if c.encode(encoding, "ignore") else ascii_spelling(c) for c in text)
