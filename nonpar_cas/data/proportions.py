"""Events among totals, in ordered groups that each have a score."""

from itertools import compress
from typing import Any, NamedTuple

from nonpar_cas.data import doubts
from nonpar_cas.data.containers import MAX_TALLY, as_sample, unpack
from nonpar_cas.errors import InputError, shown
from nonpar_cas.exact import Rational, as_count, as_rational
from nonpar_cas.render.sheet import plain

_SCORES_SHOWN = 12


class Proportions(NamedTuple):
    """Groups of which none is empty."""

    events: list[int]
    totals: list[int]
    scores: list[Rational]
    notes: tuple[str, ...]
    doubts: tuple[str, ...]


def read_proportions(events: Any, totals: Any, scores: Any) -> Proportions:
    """The scores are 1, 2, 3, … by default. An empty group is left out, and the others keep their scores."""
    given = {"events": unpack(events, "events"), "totals": unpack(totals, "totals")}
    hits, sizes = (
        [as_count(count, f"{name}[{i}]") for i, count in enumerate(as_sample(column, name))]
        for name, column in given.items()
    )
    if len(hits) != len(sizes):
        raise InputError(
            f"each group needs its events and its total, but there are {len(hits)} and {len(sizes)}"
        )
    if len(sizes) < 2:
        raise InputError(f"a trend needs at least two groups, not {len(sizes)}")
    for i, (count, size) in enumerate(zip(hits, sizes, strict=True)):
        if count > size:
            raise InputError(
                f"events[{i}] is {shown(count)}, more than its total of {shown(size)}; "
                "a total counts the subjects with the event and those without"
            )
    if not 0 < sum(sizes) < MAX_TALLY:
        raise InputError(f"the totals must add up to at least 1 and less than {MAX_TALLY:,}")
    given["scores"] = unpack(list(range(1, len(sizes) + 1)) if scores is None else scores, "scores")
    values = [as_rational(s, f"scores[{i}]") for i, s in enumerate(as_sample(given["scores"], "scores"))]
    if len(values) != len(sizes):
        raise InputError(f"scores must hold a score for each of the {len(sizes)} groups, not {len(values)}")
    listed = ", ".join(map(plain, values[:_SCORES_SHOWN])) + ", …" * (len(values) > _SCORES_SHOWN)
    notes = [f"The scores of the groups, in order, are {listed}."]
    if empty := sizes.count(0):
        notes.append(f"Left out {empty:,} empty group{'s' * (empty > 1)}.")
    found = tuple(doubts.misaligned({name: column.row_labels for name, column in given.items()}))
    doubts.warn(found)
    kept = list(compress(hits, sizes)), list(compress(sizes, sizes)), list(compress(values, sizes))
    return Proportions(*kept, tuple(notes), found)
