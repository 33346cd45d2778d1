"""The order of answers in words: the usual rating scales, and labels that carry their own number."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cache

_NEUTRAL = "neutral|neither|undecided|neither {0} nor {1}|neither {1} nor {0}|neither {0} or {1}"
_STRONG = "strongly {0}|very {0}|completely {0}|totally {0}|extremely {0}|{0} strongly"
_MILD = "somewhat {0}|slightly {0}|tend to {0}|fairly {0}|{0} somewhat|{0} slightly"
_OPPOSITES = (
    ("disagree", "agree"),
    ("dissatisfied", "satisfied"),
    ("unsatisfied", "satisfied"),
    ("unlikely", "likely"),
    ("unimportant", "important"),
    ("unhappy", "happy"),
    ("difficult", "easy"),
    ("oppose", "support"),
    ("negative", "positive"),
    ("worse", "better"),
)
_ONE_WAY = (
    "no < yes",
    "false < true",
    "absent < present",
    "never < rarely|seldom < sometimes|occasionally < often|frequently|usually < always|very often",
    "never < rarely|seldom < sometimes|occasionally < often|frequently < very often|usually < always",
    "never < almost never|very rarely < rarely|seldom < sometimes|occasionally < often|frequently"
    " < almost always|very frequently < always",
    "never < rarely < occasionally < sometimes < frequently|often < usually < always",
    "never < yearly < monthly < weekly < daily",
    "low < medium|moderate|middle|mid|intermediate < high",
    "none < low < medium|moderate|middle|mid|intermediate < high",
    "very low < low < medium|moderate|middle|average < high < very high",
    "none < very low < low < medium|moderate|middle|average < high < very high",
    "small < medium < large",
    "none|absent < mild|slight < moderate < severe < very severe|extreme",
    "poor < fair < good < very good < excellent",
    "very poor|very bad < poor|bad < fair|average|acceptable|neutral < good < very good|excellent",
    "very poor|very bad < poor|bad < fair|average|acceptable < good < very good < excellent",
    "not at all < slightly|a little < moderately|somewhat < very|quite a bit|a lot < extremely|very much",
    "much worse < worse|somewhat worse < same|the same|about the same|no change|unchanged"
    " < better|somewhat better < much better",
)
_NON_ANSWER = re.compile(
    r"|n/?a|nan|null|missing|not applicable|(do not|don'?t) know|dk|no (answer|opinion|response)|not sure|unsure"
    r"|unknown|refused|skipped|prefer not to (say|answer)|[-.?]"
)
_NUMBER_FIRST = re.compile(r"[(\[]?([-+]?\d{1,3})(?:\s*[-–—=:.)\]]\s*|\s+(?=\())\(?([^\W\d_].*?)\)?")
_NUMBER_LAST = re.compile(r"([^\W\d_].*?)\s*[(\[]([-+]?\d{1,3})[)\]]")
_UNIT_OF_TIME = re.compile(r"(second|minute|hour|day|week|month|year)s?\b")
_BARE_NUMBER = re.compile(r"[-+]?\d{1,3}")


def normalised(label: str) -> str:
    """The label without what does not change its meaning: case, spacing, and a final full stop."""
    spaced = re.sub(r"(?<=[^\W\d])[-_](?=[^\W\d])", " ", label.replace("’", "'"))
    return " ".join(spaced.casefold().split()).removesuffix(".")


def is_non_answer(label: str) -> bool:
    """Whether the label, such as "N/A" or "9 - Don't know", says that there is no answer."""
    numbered = _number_and_words(label)
    return bool(_NON_ANSWER.fullmatch(normalised(numbered[1] if numbered and numbered[1] else label)))


def usual_order(labels: Iterable[str]) -> list[str] | None:
    """The distinct labels from the lowest, if they are numbered or are all of one of the usual scales.

    >>> usual_order(["Often", "never", "Sometimes"]), usual_order(["2 - b", "1 - c"]), usual_order(["red"])
    (['never', 'Sometimes', 'Often'], ['1 - c', '2 - b'], None)
    """
    scores = usual_scores(dict.fromkeys(labels))
    return None if scores is None else sorted(scores, key=scores.__getitem__)


def usual_scores(labels: Collection[str]) -> dict[str, int] | None:
    """For each label its own number, or its place from 1 in the first usual scale that has them all."""
    if not labels or any(map(is_non_answer, labels)):
        return None
    if (numbers := _own_numbers(labels)) is not None:
        return numbers
    words = {label: normalised(label) for label in labels}
    distinct = set(words.values())
    for places in _scales():
        if distinct <= places.keys() and len({places[word] for word in distinct}) == len(distinct):
            return {label: places[word] for label, word in words.items()}
    return None


def strangers(labels: Collection[str]) -> list[str]:
    """The few labels that keep the others from being a usual scale, if it is only a few."""
    words = {label: normalised(label) for label in labels}
    nearest = max(_scales(), key=lambda places: len(places.keys() & words.values()))
    others = [label for label, word in words.items() if word not in nearest]
    return others if 2 * len(others) < len(labels) else []


def _own_numbers(labels: Collection[str]) -> dict[str, int] | None:
    """Only the ends of a scale need have words: "1 - Never", "2", "3", "4 - Always"."""
    numbers: dict[str, int] = {}
    meanings: dict[int, str] = {}
    for label in labels:
        if (found := _number_and_words(label)) is None:
            return None
        numbers[label], words = found[0], normalised(found[1])
        if _UNIT_OF_TIME.match(words) or (words and meanings.setdefault(found[0], words) != words):
            return None
    # The same words after different numbers are a unit or a name, as in "3-fold" and "Plot (2)".
    return numbers if meanings and len(set(meanings.values())) == len(meanings) else None


def _number_and_words(label: str) -> tuple[int, str] | None:
    text = label.strip().replace("−", "-")
    if match := _NUMBER_FIRST.fullmatch(text):
        return int(match[1]), match[2]
    if match := _NUMBER_LAST.fullmatch(text):
        return int(match[2]), match[1]
    return (int(text), "") if _BARE_NUMBER.fullmatch(text) else None


@cache
def _scales() -> list[dict[str, int]]:
    """For each scale, the place of each wording."""
    two_way = [scale for low, high in _OPPOSITES for scale in _two_way(low, high)]
    return [
        {word: place for place, step in enumerate(scale.split(" < "), 1) for word in step.split("|")}
        for scale in (*_ONE_WAY, *two_way)
    ]


def _two_way(low: str, high: str) -> Iterator[str]:
    """The scales of five and of seven steps between two opposites."""
    below, above = ([_STRONG.format(word), word, _MILD.format(word)] for word in (low, high))
    middle = _NEUTRAL.format(low, high)
    yield " < ".join([below[0], low, middle, high, above[0]])
    yield " < ".join([below[0], below[2], middle, above[2], above[0]])
    yield " < ".join([*below, middle, *reversed(above)])
