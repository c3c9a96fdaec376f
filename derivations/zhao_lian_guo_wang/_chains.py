"""The queue and its relatives, described move by move. Nothing here uses a Kronecker block or a transform."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any

import sympy as sp

from prioq_sym import MAP, Chain, Discretionary, PhaseType

# `stage` is 0 for an idle server. `held` is 1 + the phase in which stage 1 was interrupted, or 0.
STATE = high, low, stage, phase, held, high_phase, low_phase = sp.symbols("n_H n_L stage k held j_H j_L")

Move = tuple[dict[sp.Symbol, int], Fraction, Any]


def parts(queue: Discretionary) -> tuple[MAP, MAP, dict[int, PhaseType]]:
    """The two arrival processes, and the law of each stage by its number."""
    laws = map(PhaseType.read, (*queue.stages, queue.service))
    return MAP.read(queue.arrival[0]), MAP.read(queue.arrival[1]), dict(enumerate(laws, 1))


def queue_chain(queue: Discretionary, cap: int | None = None, saturated: bool = False) -> Chain:
    """H arrivals that find `cap` others are lost. If `saturated`, L never runs out and is not counted."""
    high_arrivals, low_arrivals, laws = parts(queue)
    step, more_low, some_low = (0, sp.true, sp.true) if saturated else (1, low > 1, low > 0)
    room = sp.true if cap is None else high < cap
    moves = [*_hidden(high_arrivals, high_phase), *_progress(laws)]

    for jump, rate, now in _arrivals(high_arrivals, high_phase):
        moves += [(jump, rate, now & ~room), (jump | {high: 1}, rate, now & room & (stage >= 2))]
        moves += _begin(laws, (0, 0), 3, jump | {high: 1}, rate, now)
        for k in range(laws[1].order):
            moves += _begin(laws, (1, k), 3, jump | {high: 1, held: k + 1}, rate, now)
    if not saturated:
        moves += _hidden(low_arrivals, low_phase)
        for jump, rate, now in _arrivals(low_arrivals, low_phase):
            moves += [(jump | {low: 1}, rate, now & (stage > 0))]
            moves += _begin(laws, (0, 0), 1, jump | {low: 1}, rate, now)

    for k, rate in enumerate(laws[1].exits):
        moves += _begin(laws, (1, k), 2, {}, rate, sp.true)
    for k, rate in enumerate(laws[2].exits):
        for following, now in (
            (3, high > 0),
            (1, sp.Eq(high, 0) & more_low),
            (0, sp.Eq(high, 0) & ~more_low),
        ):
            moves += _begin(laws, (2, k), following, {low: -step}, rate, now)
    for k, rate in enumerate(laws[3].exits):
        moves += _begin(laws, (3, k), 3, {high: -1}, rate, high > 1)
        moves += _begin(laws, (3, k), 0, {high: -1}, rate, sp.Eq(high, 1) & ~some_low)
        for memory in range(laws[1].order + 1):
            law = {1: PhaseType(_restart_law(queue.restart, laws[1], memory), laws[1].generator)}
            now = sp.Eq(high, 1) & some_low & sp.Eq(held, memory)
            moves += _begin(law, (3, k), 1, {high: -1, held: -memory}, rate, now)
    return _chain(moves, {low: step, stage: 2, phase: _first_phase(laws[2])})


def auxiliary_chain(queue: Discretionary) -> Chain:
    """H alone, each customer served for a stage 2 and then a stage 3."""
    arrivals, _, laws = parts(queue)
    moves = [*_hidden(arrivals, high_phase), *_progress(laws)]
    for jump, rate, now in _arrivals(arrivals, high_phase):
        moves += [
            (jump | {high: 1}, rate, now & (stage > 0)),
            *_begin(laws, (0, 0), 2, jump | {high: 1}, rate, now),
        ]
    for k, rate in enumerate(laws[2].exits):
        moves += _begin(laws, (2, k), 3, {}, rate, sp.true)
    for (k, rate), (following, now) in product(
        enumerate(laws[3].exits), ((2, high > 1), (0, sp.Eq(high, 1)))
    ):
        moves += _begin(laws, (3, k), following, {high: -1}, rate, now)
    return _chain(moves, {high: 1, stage: 2, phase: _first_phase(laws[2])})


def _first_phase(law: PhaseType) -> int:
    return next(k for k, p in enumerate(law.initial) if p)


def _restart_law(rule: str, law: PhaseType, memory: int) -> Any:
    if rule == "resume" and memory:
        return [int(k == memory - 1) for k in range(law.order)]
    from_stationary = rule == "printed" or (rule == "stationary" and memory)
    return law.residual.initial if from_stationary else law.initial


def _entries(rows: Any) -> Iterator[tuple[int, int, Fraction]]:
    return ((i, j, rate) for i, row in enumerate(rows) for j, rate in enumerate(row) if rate > 0)


def _hidden(process: MAP, coordinate: sp.Symbol) -> list[Move]:
    return [({coordinate: j - i}, rate, sp.Eq(coordinate, i)) for i, j, rate in _entries(process.D0)]


def _arrivals(process: MAP, coordinate: sp.Symbol) -> list[Move]:
    return [({coordinate: j - i}, rate, sp.Eq(coordinate, i)) for i, j, rate in _entries(process.D1)]


def _progress(laws: dict[int, PhaseType]) -> list[Move]:
    return [
        ({phase: j - i}, rate, sp.Eq(stage, number) & sp.Eq(phase, i))
        for number, law in laws.items()
        for i, j, rate in _entries(law.generator)
    ]


def _begin(
    laws: dict[int, PhaseType], source: tuple[int, int], number: int, jump: dict, rate: Fraction, now: Any
) -> list[Move]:
    """From the stage and phase `source`, the server turns to stage `number`."""
    there = now & sp.Eq(stage, source[0]) & sp.Eq(phase, source[1])
    initial = laws[number].initial if number else (Fraction(1),)
    return [
        (jump | {stage: number - source[0], phase: k - source[1]}, rate * p, there)
        for k, p in enumerate(initial)
    ]


def _chain(moves: list[Move], start: dict[sp.Symbol, int]) -> Chain:
    rules = [
        (tuple(jump.get(coordinate, 0) for coordinate in STATE), rate, condition)
        for jump, rate, condition in moves
        if rate and any(jump.values()) and condition != sp.false
    ]
    return Chain(STATE, rules, start=tuple(start.get(coordinate, 0) for coordinate in STATE))
