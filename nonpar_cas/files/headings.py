"""What headings and labels usually mean. A name is one sign among others, and decides nothing by itself."""

import re
from collections.abc import Sequence


def _any_of(words: str, suffix: str = "") -> re.Pattern[str]:
    return re.compile(f"(?:{'|'.join(words.split())}){suffix}[.:]?".replace("~", "[ _.]?"), re.IGNORECASE)


def _containing(words: str) -> re.Pattern[str]:
    return re.compile(rf"(?:.*[\W_])?(?:{'|'.join(words.split())})(?:[\W_\d].*)?", re.IGNORECASE)


_PEOPLE = "subject subj participant patient person student respondent pair block case"
_UNITS = "name animal mouse rat bird fish plant plot child judge rater volunteer athlete item"

IDENTIFIER = _any_of(
    rf"id .*[\s_.]id no nr # index row obs observation unnamed:~0 {_PEOPLE}", "(?:~(?:id|no|nr|number|#))?"
)
"""A column so named tells the rows apart, even if it holds numbers."""
INDIVIDUAL = _any_of(f"{_UNITS} first~name last~name surname initials")
"""A column so named does too, unless its labels repeat."""
GROUPING = _any_of(
    "group grp gruppe groupe grupo treatment trt condition arm category class cohort sex gender variable",
    "(?:~(?:id|no|code))?",
)
"""A column so named holds the labels of groups, if it repeats a few values."""
FACTOR = _any_of(
    "dose dosage diet feed drug genotype strain variety method version therapy fertili[sz]er species"
)
"""A column so named is set by the experimenter, and is no outcome."""
DESIGN = _any_of(
    "day week month year visit batch plate well cage tank site run trial rep replicate session order sample dose",
    "(?:~(?:no|nr|number|#))?",
)
"""Whole numbers under such a name say when or where a value was measured."""
COVARIATE = _containing("age alter edad âge bmi height weight")
RATING = _containing(
    "answer answers response rating ratings score grade stars likert level scale severity stage outcome "
    "satisfaction agreement opinion pain antwort bewertung réponse respuesta"
)
"""A column so named holds the levels of an ordered outcome."""
OUTCOME = re.compile(
    rf"{RATING.pattern}|{_containing('result value rank duration').pattern}|q\d.*|.*\?", re.I
)
DEGREE = _containing("very strongly somewhat slightly extremely much sehr eher très plutôt muy очень")
"""A label with such a word is a step of some scale."""
FREQUENCY = _any_of(
    r"n counts? freq frequency frequencies number num cases tally responses respondents people patients votes "
    r"anzahl häufigkeit effectif frecuencia (?:n|no|number)~of~\w+ n[_.]\w+ .*[\s_(](?:n|count)\)?"
)
TOTAL = _any_of(r"n all totals? size trials tested examined at~risk (?:total|n)~(?:n|total|tested|\w+s)")
EVENT = _containing("events? status died dead death relapsed? failed failure observed")
HAPPENED = _any_of("1 true t yes y event dead died death deceased failed relapsed")
NOT_HAPPENED = _any_of("0 false f no n censored alive lost withdrawn")
CENSORING = _containing("cens censor censored censoring")
REPLICATE = _any_of("rep replicate repl r run trial measurement reading obs value sample", r"~#?\d+")
NUMBERED_INDIVIDUAL = _any_of(f"{_PEOPLE} {_UNITS}", r"~#?\d+")
SUMMARY = _any_of("(?:grand~)?totals? sum summe gesamt mean average avg median mittelwert moyenne")
"""A last row or a column so named is computed from the data."""
CONTROL = _any_of("controls? ctrl healthy placebo")
TREATED = _any_of("case patient treatment trt student participant")
UNTREATED = _any_of("controls? ctrl placebo sham vehicle untreated none baseline wt wild~type")
SAMPLE = _containing(
    "controls? ctrl placebo sham vehicle (?:un)?treated before after pre post baseline low high"
)
"""A column so named is one of several samples."""


def has_siblings(heading: str, others: Sequence[str]) -> bool:
    """Whether another heading differs only in its last number or letter.

    >>> has_siblings("group A", ["group B"]), has_siblings("t1", ["t12"]), has_siblings("trial", ["a"])
    (True, True, False)
    """
    return bool(heading) and _stem(heading) in map(_stem, filter(None, others))


def _stem(heading: str) -> str:
    return re.sub(r"\d+$|(?:^|(?<=[\W_]))[^\W\d]$|(?<=[a-z])[A-Z]$", "*", heading).lower()
