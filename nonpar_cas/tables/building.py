"""From what the user asks for to a finished table."""

import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nonpar_cas.catalogue.registry import STATISTICS, Statistic, find_statistic
from nonpar_cas.catalogue.sizes import Sizes, designs_of, size_names, takes_groups
from nonpar_cas.distribution import Distribution
from nonpar_cas.distribution.critical import RULES, TAILS
from nonpar_cas.errors import InputError, one_of, shown
from nonpar_cas.exact import as_level, as_list, is_collection
from nonpar_cas.tables.question import Outcome, Question, form_of, require_room
from nonpar_cas.tables.schedule import outcomes
from nonpar_cas.work import progress, workers

if TYPE_CHECKING:
    from nonpar_cas.tables.critical import CriticalTable
    from nonpar_cas.tables.probabilities import ProbabilityTable

DEFAULT_ALPHAS = ("0.005", "0.01", "0.025", "0.05")


def table(
    statistic: str | Callable[..., Any],
    sizes: Any = None,
    alphas: Any = DEFAULT_ALPHAS,
    *,
    equal: bool = False,
    groups: Any = None,
    ascending: bool = False,
    tail: str | None = None,
    two_sided: bool = False,
    rule: str = "conservative",
    times: str | Sequence[str] = (),
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **options: Any,
) -> "CriticalTable":
    """The critical values of a statistic, given by its factory or its name, each with the probability attained.

    `sizes` is a list of tuples, `[(4, 5), (6, 7)]`; or one tuple with a range or list for each size, of which
    every combination is taken, `([5, 10], range(1, 21))`; or the same by name, `{"m": [5, 10], "n": range(1, 21)}`;
    or one range or list, for a statistic of one size or with `equal=True`.
    Equal sizes of a k-sample statistic need the number of `groups`. `ascending` keeps only m ≤ n.

    `tail` is `lower`, `upper` or `both`; by default, those in which the statistic's test rejects. Each tail gets
    all of α, or half of it if `two_sided`. `rule` is as in `Distribution.critical_value`. `times=("m", "n")`
    tabulates m·n·X. Other keywords, such as `sides` or `scores`, go to the factory.

    The work goes to the `executor` if there is one. Finished cells are kept in the file `checkpoint`, from which
    the same call resumes. Sizes past the limits on work are marked `too-large`, and the rest are computed.

    >>> table("mann-whitney", [(4, 5)], 0.05, tail="lower").cells
    (Cell(sizes=(4, 5), alpha=1/20, tail='lower', value=2, probability=2/63, status='ok'),)
    """
    from nonpar_cas.tables.critical import CriticalTable

    entry = _entry(statistic)
    designs = designs_of(entry, sizes, equal=equal, groups=groups, ascending=ascending)
    levels = tuple(
        dict.fromkeys(map(as_level, as_list(alphas, "alphas") if is_collection(alphas) else [alphas]))
    )
    if not levels:
        raise InputError("alphas must hold at least one level")
    side = one_of(entry.tail if tail is None else tail, (*TAILS, "both"), "tail")
    question = replace(
        _question(entry, options, times, designs),
        alphas=levels,
        tails=TAILS if side == "both" else (side,),
        two_sided=bool(two_sided),
        rule=one_of(rule, RULES, "rule"),
    )
    if two_sided and question.looks_both_ways:
        raise InputError(
            f"the upper tail of {entry.name} is a two-sided test already, so α must not be halved"
        )
    require_room(len(designs) * len(question.columns))
    return CriticalTable(question, _gathered(question, designs, executor, checkpoint))


def probability_table(
    statistic: str | Callable[..., Any],
    sizes: Any = None,
    *,
    equal: bool = False,
    groups: Any = None,
    ascending: bool = False,
    tail: str | None = None,
    times: str | Sequence[str] = (),
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    **options: Any,
) -> "ProbabilityTable":
    """Every attainable value at each of the sizes, with its probability and both its tails.

    The arguments are those of `table`. `tail` is the one that a grid shows.

    >>> [cell.at_most for cell in probability_table("signed-rank", 2).cells]
    [1/4, 1/2, 3/4, 1]
    """
    from nonpar_cas.tables.probabilities import ProbabilityTable

    entry = _entry(statistic)
    designs = designs_of(entry, sizes, equal=equal, groups=groups, ascending=ascending)
    side = one_of(
        ("upper" if entry.tail == "upper" else "lower") if tail is None else tail,
        TAILS,
        "tail",
    )
    question = _question(entry, options, times, designs)
    if not question.exact:
        raise InputError(
            f"{entry.name} is continuous, so it has critical values but no list of probabilities"
        )
    return ProbabilityTable(question, _gathered(question, designs, executor, checkpoint), side)


def _entry(statistic: Any) -> Statistic:
    """The catalogue's entry, or one made for a function of the user's own."""
    if callable(statistic) and all(entry.factory is not statistic for entry in STATISTICS.values()):
        name = getattr(statistic, "__name__", "statistic").strip("<>")
        return Statistic(name, name, statistic, "both")
    return find_statistic(statistic)


def _question(entry: Statistic, options: Mapping[str, Any], times: Any, designs: list[Sizes]) -> Question:
    """A question with no levels. The factory sees each size once here, so that a bad one is refused at once."""
    for name in options:
        if name not in entry.options and (name != "scores" or name not in entry.arguments):
            raise InputError(f"{entry.name} does not take {shown(name)}")
    if "scores" in entry.arguments and "scores" not in options:
        raise InputError(f"{entry.name} needs scores")
    listed = {
        name: as_list(value, name) if is_collection(value) else value for name, value in options.items()
    }
    question = Question(entry, listed)
    first = question.null(designs[0])
    if not hasattr(first, "critical_value"):
        raise InputError(f"{entry.name} must return a distribution, not {shown(first)}")
    factors = tuple(as_list(times.split(",") if isinstance(times, str) else times, "times"))
    exact = isinstance(first, Distribution)
    if factors and (not exact or takes_groups(entry) or not size_names(entry)):
        raise InputError(f"{entry.name} cannot be multiplied by its sizes")
    if exact:
        form_of(first)
    for design in dict.fromkeys({size: d for d in designs for size in enumerate(d)}.values()):
        question.null(design)
    return replace(question, exact=exact, times=tuple(one_of(f, size_names(entry), "times") for f in factors))


def _gathered(question: Question, designs: list[Sizes], executor: Any, path: Any) -> dict[Sizes, Outcome]:
    """The outcome for each design, in order: from the checkpoint, or computed and added to it."""
    found: dict[Sizes, Outcome] = {}
    with ExitStack() as stack:
        if executor is not None:
            stack.enter_context(workers(executor))
        if path is not None:
            from nonpar_cas.tables.checkpoint import opened

            kept = stack.enter_context(opened(Path(path), question, designs))
            found.update(kept.answers)
        advance = stack.enter_context(progress(question.statistic.name, len(designs)))
        advance(len(found))
        left, rows = [design for design in designs if design not in found], 0
        for design, outcome in stack.enter_context(closing(outcomes(question, left))):
            found[design] = outcome
            if path is not None and not isinstance(outcome, str):
                kept.keep(design, outcome)
            if not question.alphas:  # The length of a whole table is not known beforehand.
                require_room(rows := rows + len(outcome))
            advance(1)
    return {design: found[design] for design in designs}
