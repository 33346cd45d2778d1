"""Walks on unordered tuples, with a hash table of states and their counts modulo half-word primes."""

from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nonpar_cas.kernels.tally import Tally
from nonpar_cas.kernels.tuned.compiler import Indices, Words, compiled
from nonpar_cas.kernels.tuned.modular import add, moduli
from nonpar_cas.kernels.tuned.tally import HALF_WORD_BITS, tally, widened
from nonpar_cas.work import checkpoint, cores, progress, reporting, spread

if TYPE_CHECKING:
    from nonpar_cas.kernels.walk import Move, Walk

_BATCH_WORDS = 2**21
"""The work of one compiled call."""
_SHARED_TRANSITIONS = 2**17
"""A smaller step does not repay the merging of its shares."""
_SCRAMBLER = np.uint64(0x9E3779B97F4A7C15)


class Counted(NamedTuple):
    """States or moves, one to a row, and the residues of their counts."""

    tuples: Indices
    counts: Words


def count_walks(walk: "Walk") -> Tally:
    """The number of walks that end at each value."""
    primes = moduli(int(walk.total).bit_length(), HALF_WORD_BITS)
    run_starts = np.repeat(list(accumulate(walk.classes[:-1], initial=0)), walk.classes)
    words = np.array(primes, np.uint64)
    distinct = {id(moves): moves for moves in walk.steps}
    steps = {key: _as_arrays(moves, primes) for key, moves in distinct.items()}
    states = _as_arrays([(walk.start, 1)], primes)
    with progress("counting", len(walk.steps)) as advance, reporting(None):
        for moves in walk.steps:
            states = _shared_step(states, steps[id(moves)], run_starts, words)
            advance(1)
    rooms, sums = np.divmod(states.tuples.T, walk.unit)
    values = walk.value(widened(rooms, walk.greatest_value), widened(sums, walk.greatest_value))
    rows = [_filled(states.counts[:, i], rooms, prime) for i, prime in enumerate(primes)]
    return tally(values, rows, primes)


def _as_arrays(moves: Sequence["Move"], primes: tuple[int, ...]) -> Counted:
    ways = np.array([int(ways) for _, ways in moves], object)
    residues = ways[:, None] % np.array(primes, object)
    return Counted(np.array([move for move, _ in moves], np.int64), residues.astype(np.uint64))


def _filled(counts: Words, rooms: Indices, prime: int) -> Words:
    """The counts times the multinomial coefficients of their rooms, whose sum is the same in all."""
    left = int(rooms[:, 0].sum())
    if not left:
        return counts
    factorials = list(accumulate(range(1, left + 1), lambda f, i: f * i % prime, initial=1))
    inverses = np.array([pow(f, -1, prime) for f in factorials], np.uint64)
    counts = counts * np.uint64(factorials[-1]) % np.uint64(prime)
    for room in rooms:
        counts = counts * inverses[room] % np.uint64(prime)
    return counts


def _shared_step(states: Counted, moves: Counted, run_starts: Indices, primes: Words) -> Counted:
    """Each core moves a share of the states. Their results are merged by a move that goes nowhere."""
    if len(states.tuples) * len(moves.tuples) < _SHARED_TRANSITIONS or cores() == 1:
        return step([states], moves, run_starts, primes)
    shares = map(Counted, np.array_split(states.tuples, cores()), np.array_split(states.counts, cores()))
    moved = spread(step, [([share], moves, run_starts, primes) for share in shares])
    stay = Counted(np.zeros_like(moves.tuples[:1]), np.ones_like(moves.counts[:1]))
    return step(moved, stay, run_starts, primes)


def step(sources: list[Counted], moves: Counted, run_starts: Indices, primes: Words) -> Counted:
    """The states that one move leads to from any of the sources."""
    batch = max(1, _BATCH_WORDS // (moves.tuples.size + moves.counts.size))
    table = _Table(len(run_starts), len(primes))
    table.reserve(sum(len(source.tuples) for source in sources))
    for tuples, counts in sources:
        for first in range(0, len(tuples), batch):
            checkpoint()
            part = Counted(tuples[first : first + batch], counts[first : first + batch])
            table.reserve(table.size + len(part.tuples) * len(moves.tuples))
            table.size = _push(
                *part, *moves, run_starts, primes, table.tuples, table.counts, table.slots, table.size
            )
    counts = table.counts[: table.size]
    counts %= primes
    return Counted(table.tuples[: table.size], counts)


class _Table:
    """States in the order of their arrival, so that neighbours stay near; only `slots` is scattered.

    A slot holds 0, or 1 more than the row of a state. At most half of the slots are in use.
    """

    def __init__(self, coordinates: int, primes: int) -> None:
        self.tuples: Indices = np.empty((0, coordinates), np.int64)
        self.counts: Words = np.empty((0, primes), np.uint64)
        self.slots: Indices = np.zeros(1, np.int64)
        self.size = 0

    def reserve(self, rows: int) -> None:
        if rows <= len(self.tuples):
            return
        capacity = 1 << rows.bit_length()
        tuples = np.empty((capacity, self.tuples.shape[1]), np.int64)
        counts = np.zeros((capacity, self.counts.shape[1]), np.uint64)
        tuples[: self.size], counts[: self.size] = self.tuples[: self.size], self.counts[: self.size]
        self.tuples, self.counts, self.slots = tuples, counts, np.zeros(2 * capacity, np.int64)
        for first in range(0, self.size, _BATCH_WORDS):
            checkpoint()
            _enter(self.tuples, first, min(self.size, first + _BATCH_WORDS), self.slots)


@compiled
def _home(tuples: Indices, row: int, slots: int) -> int:
    """The first slot to try for this row."""
    code = np.uint64(0)
    for j in range(tuples.shape[1]):
        code = (code ^ np.uint64(tuples[row, j])) * _SCRAMBLER
        code ^= code >> np.uint64(32)
    return int(np.int64(code & np.uint64(slots - 1)))


@compiled
def _enter(tuples: Indices, first: int, last: int, slots: Indices) -> None:
    for row in range(first, last):
        slot = _home(tuples, row, len(slots))
        while slots[slot]:
            slot = (slot + 1) & (len(slots) - 1)
        slots[slot] = row + 1


@compiled
def _find(tuples: Indices, new: int, slots: Indices) -> int:
    """The row of the state that equals row `new`, which is entered if there is no other."""
    slot = _home(tuples, new, len(slots))
    while slots[slot]:
        row, differences = int(slots[slot]) - 1, 0
        for j in range(tuples.shape[1]):
            differences |= tuples[row, j] ^ tuples[new, j]
        if not differences:
            return row
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = new + 1
    return new


@compiled
def _push(
    sources: Indices,
    source_counts: Words,
    moves: Indices,
    ways: Words,
    run_starts: Indices,
    primes: Words,
    tuples: Indices,
    counts: Words,
    slots: Indices,
    size: int,
) -> int:
    """Add every move of every source to the table, and return its new size.

    Counts are kept modulo the squares of the primes, which takes no division.
    """
    for source in range(len(sources)):
        for move in range(len(moves)):
            signs = 0
            for j in range(len(run_starts)):
                rising = sources[source, j] + moves[move, j]
                signs |= rising
                for i in range(run_starts[j], j):
                    tuples[size, i], rising = min(tuples[size, i], rising), max(tuples[size, i], rising)
                tuples[size, j] = rising
            if signs < 0:
                continue
            row = _find(tuples, size, slots)
            size += row == size
            for i in range(len(primes)):
                gained = source_counts[source, i] * ways[move, i]
                counts[row, i] = add(counts[row, i], gained, primes[i] * primes[i])
    return size
