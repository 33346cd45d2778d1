"""Samples that are typed, on the command line or in the guide."""

import re
from collections.abc import Sequence

from nonpar_cas.catalogue.registry import Layout
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Real
from nonpar_cas.files.names import tidied
from nonpar_cas.files.numerals import Mark, is_missing, is_numeral, read_number, take_apart
from nonpar_cas.files.roles import SHAPES
from nonpar_cas.files.samples import Dataset, RawSample, complete

_COMMA_IN_NUMBER = re.compile(r"\d,\d")
_THOUSANDS = re.compile(r"\d,0\d\d(?!\d)")


def looks_typed(argument: str) -> bool:
    """Whether the argument is rather numbers, perhaps after a name and `=`, than the name of a file."""
    words = re.split(r"[\s,;]+", argument.rpartition("=")[2].strip(" []"))
    return any(map(is_numeral, words)) and not re.search(r"\.[A-Za-z]{2,4}$", argument)


def split_numbers(text: str, mark: Mark | None) -> list[str]:
    """The words between commas, semicolons or spaces. An empty one between two commas is missing."""
    text = text.strip().removeprefix("[").removesuffix("]").strip(" \t\n,;")
    if mark is Mark.COMMA:
        return re.split(r"\s*;\s*|,?\s+", text)
    is_mixed = _COMMA_IN_NUMBER.search(text) and re.search(r";|[^,\s]\s+[^,\s]", text)
    if mark is None and (is_mixed or _THOUSANDS.search(text)):
        raise InputError(
            f"in {shown(text)}, a comma could separate numbers or be part of one; write decimals with "
            "a point and thousands with no separator, or pass --decimal-mark comma"
        )
    return re.split(r"\s*;\s*|,?\s+" if is_mixed else r"\s*[,;]\s*|\s+", text)


def typed_value(word: str, mark: Mark | None) -> Real | None:
    """The number, or None for a missing one."""
    return None if is_missing(word) else read_number(word, mark or Mark.POINT)


def typed_numbers(text: str, name: str, mark: Mark | None = None) -> list[Real | None]:
    """A list of numbers.

    >>> typed_numbers("-1.5, 2 NA", "x")
    [-3/2, 2, None]
    """
    values = []
    for i, word in enumerate(split_numbers(text, mark), 1):
        try:
            values.append(typed_value(word, mark))
        except InputError as error:
            raise InputError(f"{name}, value {i}: {error}") from None
    return values


def typed_samples(
    arguments: Sequence[str], layout: Layout, mark: Mark | None = None, strata: Sequence[str] | None = None
) -> Dataset:
    """One sample from each argument, such as `35,30,55` or `army=35,30,55`; or one from bare numbers."""
    shape = SHAPES[layout]
    if len(arguments) > 1 and all(_is_bare(argument, mark) for argument in arguments):
        if 1 in shape.counts:
            arguments = [" ".join(arguments)]
        elif len(arguments) > 2:
            raise InputError(
                f"this takes {shape.in_words}: join the values of each by commas, as in 1,2,3 4,5"
            )
    if len(arguments) not in shape.counts:
        raise InputError(
            f"this takes {shape.in_words}, not {len(arguments)}: type each as one argument, as in 1,2,3 4,5,6"
        )
    series = []
    for i, argument in enumerate(arguments):
        name, _, numbers = argument.rpartition("=")
        name = tidied(name) or default_name(layout, i)
        series.append(RawSample(name, typed_numbers(numbers, name, mark)))
    if strata is not None:
        series = _stratified(series, strata)
    return complete(series, shape.is_matched, "the typed numbers")


def _stratified(series: list[RawSample], strata: Sequence[str]) -> list[RawSample]:
    if len(strata) != (count := sum(len(one.values) for one in series)):
        raise InputError(
            f"--strata needs a label for each of the {count} typed values, and has {len(strata)}"
        )
    labels = iter(strata)
    return [one._replace(strata=[next(labels) for _ in one.values]) for one in series]


def default_name(layout: Layout, index: int) -> str:
    """What a sample is called if the user gives it no name."""
    kind = {"groups": "group", "blocks": "treatment"}.get(layout)
    return f"{kind} {index + 1}" if kind else "xy"[index]


def _is_bare(argument: str, mark: Mark | None) -> bool:
    word = argument.rstrip(",;")
    is_number = bool(take_apart(word).spellings) and " " not in word
    return is_missing(word) or (is_number and ("," not in word or mark is Mark.COMMA))
