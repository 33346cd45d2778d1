"""The guide's way to typed numbers, in which a slip costs only the value that it is in."""

from nonpar_cas.catalogue.registry import Procedure
from nonpar_cas.cli.guide.data import Entered, ask_mark, is_right
from nonpar_cas.cli.guide.prompts import ask, choose, complain, confirm, read_line, say
from nonpar_cas.errors import InputError
from nonpar_cas.exact import Real, as_count
from nonpar_cas.files import Mark
from nonpar_cas.files.roles import SHAPES
from nonpar_cas.files.typed import default_name, split_numbers, typed_samples, typed_value
from nonpar_cas.render.sheet import plain

_MOST_GROUPS = 1000


def from_keyboard(procedure: Procedure, samples: list[list[Real | None]]) -> Entered:
    """Take typed samples. They are kept in the caller's list, so that going back loses none."""
    layout, shape = procedure.layout, SHAPES[procedure.layout]
    count = shape.counts[0]
    if len(shape.counts) == 2:
        count = choose("What do you have?", {"One sample": 1, "Two paired samples, as before and after": 2})
    elif len(shape.counts) > 2:
        count = ask(f"How many {'treatments' if shape.is_matched else 'groups'}", _group_count)
    say("Type or paste the values with spaces or commas between, and NA for a missing one.")
    say(
        "An empty line ends a sample."
        + " Keep the same order in every sample." * (shape.is_matched and count > 1)
    )
    names = [default_name(layout, i) for i in range(count)]
    samples += [[] for _ in range(count - len(samples))]
    for name, values in zip(names, samples, strict=False):
        if not values or not confirm(f"Keep the {len(values)} values that you typed for {name}?"):
            values[:] = _type_values(name)
    while True:
        arguments = [f"{name}={_joined(values)}" for name, values in zip(names, samples, strict=False)]
        try:
            data = typed_samples(arguments, layout, Mark.POINT)
        except InputError as error:
            complain(error)
        else:
            if is_right(data):
                return Entered(data, arguments)
        _amend(names, samples)


def _group_count(text: str) -> int:
    if (count := as_count(text, "the answer", 2)) > _MOST_GROUPS:
        raise InputError(f"for more than {_MOST_GROUPS}, use a file")
    return count


def _amend(names: list[str], samples: list[list[Real | None]]) -> None:
    shown = {f"{name}: {_joined(samples[i]).replace(',', ' ')}": i for i, name in enumerate(names)}
    index = choose("Which sample needs a change?", shown)
    name, values = names[index], samples[index]
    change = choose(
        "What change?", {"Add values": "add", "Change or remove one": "one", "Type it again": "all"}
    )
    if change == "one":
        places = {str(i + 1): i for i in range(len(values))}
        place = ask(f"Which, from 1 to {len(values)}", lambda text: _place(text, places))
        values[place : place + 1] = _replacement(_joined([values[place]]), None)
    else:
        values[:] = [*(values if change == "add" else ()), *_type_values(name)]


def _place(text: str, places: dict[str, int]) -> int:
    if text not in places:
        raise InputError(f"type a number from 1 to {len(places)}")
    return places[text]


def _type_values(name: str) -> list[Real | None]:
    """All lines are taken before any is judged: a question in between would swallow a pasted line."""
    lines = [ask(f"Values of {name}", str)]
    while line := read_line("... "):
        lines.append(line)
    text, mark = " ".join(lines), None
    try:
        words = split_numbers(text, None)
    except InputError:
        mark = ask_mark("A point: my commas only separate the numbers")
        words = split_numbers(text.replace(",", " ") if mark is Mark.POINT else text, mark)
    values: list[Real | None] = []
    for number, word in enumerate(words, 1):
        try:
            values.append(typed_value(word, mark))
        except InputError as error:
            say(f"Value {number}: {error}. The others are kept.")
            values += _replacement(word, mark)
    return values or _type_values(name)


def _replacement(word: str, mark: Mark | None) -> list[Real | None]:
    def read(text: str) -> list[Real | None]:
        return [] if text.lower() == "remove" else [typed_value(w, mark) for w in split_numbers(text, mark)]

    return ask(f"In place of {word[:20]} (or: remove)", read)


def _joined(values: list[Real | None]) -> str:
    return ",".join("NA" if v is None else str(v) if isinstance(v, float) else plain(v) for v in values)
