"""Finite pieces of a chain: the states reached from a start without leaving a box."""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import add
from typing import Any

import numpy as np

from prioq_sym.chain.rules import State
from prioq_sym.errors import InputError
from prioq_sym.solvers.rates import OUTSIDE, Rates

# The jumps that a state allows, each with its positive rate.
Moves = Callable[[State], Sequence[tuple[State, Any]]]

_SCOUTED_STATES = 300
_LAST_SCOUTED = 60
_FAR = 10**6


@dataclass(frozen=True)
class Cut:
    """`states[0]` is the start. Side 2k of the box is the low end of coordinate k, and side 2k + 1 the high.

    `exits[side]` lists the transitions of `rates` that cross that side; sides that none crosses are left out.
    """

    states: list[State]
    rates: Rates
    exits: dict[int, np.ndarray]

    @cached_property
    def numbers(self) -> dict[State, int]:
        return {state: number for number, state in enumerate(self.states)}

    def log2_leaks(self, log2_sizes: np.ndarray) -> dict[int, tuple[float, float]]:
        """For each side: the weight of the states that can cross it, and the flow across it."""
        leaks = {}
        for side, crossing in self.exits.items():
            weights = log2_sizes[self.rates.sources[crossing]]
            speeds = np.array([math.log2(rate) for rate in self.rates.numerators[crossing]])
            flow = np.logaddexp2.reduce(weights + speeds) - math.log2(self.rates.denominator)
            leaks[side] = float(np.logaddexp2.reduce(weights)), float(flow)
        return leaks


class Explorer:
    """A search from `start`, and from any `others`, that goes on where it stopped when the box grows."""

    def __init__(self, moves: Moves, start: State, others: Sequence[State] = ()) -> None:
        self._moves, self._start = moves, start
        self._waiting = list(dict.fromkeys([start, *others]))
        self._numbers = {state: number for number, state in enumerate(self._waiting)}
        self._visited: list[State] = []
        self._sources: list[int] = []
        self._targets: list[int] = []
        self._rates: list[Any] = []

    def cut(self, reach: Sequence[float], most_states: int) -> Cut | None:
        """The box extends `reach[side]` from the start. None if it holds more than `most_states`."""
        ranges = [(x - reach[2 * k], x + reach[2 * k + 1]) for k, x in enumerate(self._start)]
        numbers, queue, beyond = self._numbers, self._waiting, []
        for position, state in enumerate(queue):
            if not all(low <= x <= high for x, (low, high) in zip(state, ranges, strict=True)):
                beyond.append(state)
                continue
            if len(self._visited) >= most_states:
                self._waiting = beyond + queue[position:]
                return None
            for jump, rate in self._moves(state):
                target = tuple(map(add, state, jump))
                if target not in numbers:
                    numbers[target] = len(numbers)
                    queue.append(target)
                self._sources.append(len(self._visited))
                self._targets.append(numbers[target])
                self._rates.append(rate)
            self._visited.append(state)
        self._waiting = beyond
        return self._snapshot(ranges)

    def _snapshot(self, ranges: list[tuple[float, float]]) -> Cut:
        size = len(self._visited)
        position = np.full(len(self._numbers), OUTSIDE)
        position[[self._numbers[state] for state in self._visited]] = np.arange(size)
        sides = np.full(len(self._numbers), -1)
        for state in self._waiting:
            past = [
                test for x, (low, high) in zip(state, ranges, strict=True) for test in (x < low, x > high)
            ]
            sides[self._numbers[state]] = past.index(True)
        targets = np.array(self._targets, dtype=np.intp)
        exits = {
            side: np.flatnonzero(sides[targets] == side) for side in np.unique(sides[sides >= 0]).tolist()
        }
        rates = Rates.of(size, self._sources, position[targets], self._rates)
        return Cut(list(self._visited), replace(rates, points=np.array(self._visited)), exits)


def looks_finite(moves: Moves, start: State) -> bool:
    """A guess: head away from the start, then see if the chain would still go on much further that way."""
    frontier, seen = [(0, start)], {start}
    trail: list[State] = []
    while frontier and len(trail) < _SCOUTED_STATES:
        trail.append(heapq.heappop(frontier)[1])
        for target in {tuple(map(add, trail[-1], jump)) for jump, _ in moves(trail[-1])} - seen:
            seen.add(target)
            heapq.heappush(frontier, (-sum(abs(x - x0) for x, x0 in zip(target, start, strict=True)), target))
    if not frontier:
        return True
    last = np.array(trail[-_LAST_SCOUTED:])
    heading = np.sign(last[-1] - start) * (np.ptp(last, axis=0) > 2)
    heading *= np.ptp(trail, axis=0) > np.ptp(trail[: len(trail) // 2], axis=0)  # a phase only goes round
    try:
        far_moves = (move for state in (last + _FAR * heading).tolist() for move in moves(tuple(state)))
        return not any(heading @ jump > 0 for jump, _ in far_moves)
    except InputError:
        return True
