"""Walks on unordered tuples, with a hash table of states and their counts modulo half-word primes."""

from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nonpar_cas.kernels.tally import Tally
from nonpar_cas.kernels.tuned.compiler import Indices, Words, compiled
from nonpar_cas.kernels.tuned.half_words import HALF_WORD_BITS
from nonpar_cas.kernels.tuned.modular import add, moduli
from nonpar_cas.kernels.tuned.tally import tally, widened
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
    return step(moved, _staying(moves), run_starts, primes)


def step(sources: list[Counted], moves: Counted, run_starts: Indices, primes: Words) -> Counted:
    """The states that one move leads to from any of the sources."""
    table = _Table(run_starts, primes, max(len(source.tuples) for source in sources) * 3 // 2)
    for source in sources:
        table.push(source, moves)
    states = table.states()
    np.remainder(states.counts, primes, out=states.counts)
    return states


def _staying(moves: Counted) -> Counted:
    return Counted(np.zeros_like(moves.tuples[:1]), np.ones_like(moves.counts[:1]))


class _Table:
    """States in the order of their arrival, so that neighbours stay near; only the slots are scattered.

    A slot holds 0, or 1 more than the row of a state. At most half of the slots are in use.
    """

    def __init__(self, run_starts: Indices, primes: Words, rows: int) -> None:
        self._run_starts, self._primes = run_starts, primes
        self._clear(rows)

    def _clear(self, rows: int) -> None:
        capacity = 1 << rows.bit_length()
        self._tuples = np.empty((capacity, len(self._run_starts)), np.int64)
        self._counts = np.zeros((capacity, len(self._primes)), np.uint64)
        self._slots = np.zeros(2 * capacity, np.uint32)
        self._size = 0

    def states(self) -> Counted:
        return Counted(self._tuples[: self._size], self._counts[: self._size])

    def push(self, source: Counted, moves: Counted) -> None:
        """Make every move from every state of the source, growing whenever the moves might not fit."""
        done, batch = 0, max(1, _BATCH_WORDS // (moves.tuples.size + moves.counts.size))
        while done < len(source.tuples):
            checkpoint()
            if self._size + len(moves.tuples) > len(self._tuples):
                held = self.states()
                self._clear(self._size + len(moves.tuples))
                self.push(held, _staying(moves))
            part = source.tuples[done : done + batch], source.counts[done : done + batch]
            table = self._tuples, self._counts, self._slots, self._size
            moved, self._size = _push(*part, *moves, self._run_starts, self._primes, *table)
            done += moved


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
    slots: NDArray[np.uint32],
    size: int,
) -> tuple[int, int]:
    """Move sources while there is room; return how many were moved, and the new size.

    A state is sorted into the first free row, and stays there if it is new. Counts are kept modulo the
    squares of the primes, which takes no division.
    """
    for source in range(len(sources)):
        if size + len(moves) > len(tuples):
            return source, size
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
    return len(sources), size


@compiled
def _find(tuples: Indices, new: int, slots: NDArray[np.uint32]) -> int:
    """The row of the state that equals row `new`, which is entered if there is no other."""
    code = np.uint64(0)
    for j in range(tuples.shape[1]):
        code = (code + np.uint64(tuples[new, j])) * _SCRAMBLER
        code ^= code >> np.uint64(32)
    differences, row = 1, new
    while differences:
        slot = code & np.uint64(len(slots) - 1)
        if not slots[slot]:
            slots[slot] = new + 1
        differences, row = 0, int(slots[slot]) - 1
        for j in range(tuples.shape[1]):
            differences |= tuples[row, j] ^ tuples[new, j]
        code += np.uint64(1)
    return row
