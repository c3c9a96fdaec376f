"""Transient values by uniformization, on the states that the queue is at all likely to visit in time.

The mass that leaves those states is measured, and goes into the radius.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb

from prioq_sym.models.preemptive.chernoff import Cut, likely_states
from prioq_sym.models.preemptive.system import Measure, Moment, System
from prioq_sym.numeric.balls import to_ball, widened
from prioq_sym.solvers.uniformization import OUTSIDE, Generator, scaled_to_integers, transient


def values(
    system: System, measures: Sequence[Measure], times: Sequence[Fraction], bits: int
) -> list[list[arb]]:
    """For each time, balls of radius about 2**-bits that hold the measures."""
    cut = likely_states(system, max(times), bits)
    assert cut is not None, "the caller has asked for the cost"
    low, high, generator = _chain(system, cut)

    # Neighbouring tails differ in few states, so their differences are much cheaper to read.
    rewards, chained, previous = [], [], np.zeros_like(low)
    for measure in measures:
        weights = _weights(measure, low, high)
        chained.append(np.count_nonzero(weights - previous) < np.count_nonzero(weights))
        reward = weights - previous if chained[-1] else weights
        states = np.flatnonzero(reward)
        rewards.append((states, reward[states]))
        previous = weights

    answers = []
    for t, (inside, escaped) in zip(times, transient(generator, 0, rewards, times, bits), strict=True):
        for index in np.flatnonzero(chained):
            inside[index] += inside[index - 1]
        outside = [_outside_part(system, measure, t, escaped, bits) for measure in measures]
        answers.append([widened(*parts) for parts in zip(inside, outside, strict=True)])
    return answers


def _outside_part(system: System, measure: Measure, t: Fraction, escaped: arb, bits: int) -> arb:
    """A bound on what the paths that left the cut add to a measure."""
    if not isinstance(measure, Moment):
        return escaped
    rate, start = (system.lam1, system.i0) if measure.sees_low else (system.lam2, system.j0)
    # By Bernstein, more arrivals than this have chance 4**-bits; Cauchy-Schwarz bounds their share.
    arrivals = math.ceil(rate * t) + math.isqrt(3 * bits * math.ceil(rate * t)) + bits + 1
    beyond = to_ball(system.count_ceiling(measure.sees_low, t)) ** measure.power * arb(2) ** -bits
    return (start + arrivals) ** measure.power * escaped + beyond


def _weights(measure: Measure, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    if isinstance(measure, Moment):
        return (low if measure.sees_low else high) ** measure.power
    inside = np.zeros(len(low), dtype=bool)
    for cell in measure.cells:
        inside |= cell.low.holds(low) & cell.high.holds(high)
    return inside.astype(np.int64)


def _chain(system: System, cut: Cut) -> tuple[np.ndarray, np.ndarray, Generator]:
    """Both counts of each state, nearest to the start first, and the generator."""
    widths, c = cut.widths, system.c
    row_starts = np.cumsum(widths) - widths
    row = np.repeat(np.arange(len(widths)), widths)
    column = np.arange(len(row)) - row_starts[row]
    distance = abs(column + cut.first_low - system.i0) + abs(row + cut.first_high - system.j0)
    order = np.argsort(distance, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    row, column = row[order], column[order]
    low, high = column + cut.first_low, row + cut.first_high

    def targets(across: int, up: int) -> np.ndarray:
        new_row, new_column = row + up, column + across
        kept = (new_column >= 0) & (new_column < np.append(widths, 0)[new_row])
        return np.where(
            kept, rank[np.where(kept, row_starts[new_row % len(widths)] + new_column, 0)], OUTSIDE
        )

    (lam1, lam2, mu1, mu2), unit = scaled_to_integers([system.lam1, system.lam2, system.mu1, system.mu2])
    ones = np.ones(len(low), dtype=object if system.speed / unit >= 1 << 31 else np.int64)
    rates = [
        ones * lam1,
        ones * lam2,
        ones * np.clip(c - high, 0, low) * mu1,
        ones * np.minimum(high, c) * mu2,
    ]
    ends = [targets(1, 0), targets(0, 1), targets(-1, 0), targets(0, -1)]
    sources = np.tile(np.arange(len(low)), 4)
    return low, high, Generator(len(low), sources, np.concatenate(ends), np.concatenate(rates), unit)
