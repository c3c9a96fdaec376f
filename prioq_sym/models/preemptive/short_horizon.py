"""Transient values by uniformization, on the states that the queue is at all likely to visit in time.

The cut is chosen in floats from Chernoff bounds, and only steers the work: the mass that leaves it is
measured, and goes into the radius.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb

from prioq_sym.models.preemptive.system import Measure, Moment, System
from prioq_sym.numeric.balls import to_ball, widened
from prioq_sym.numeric.uniformization import OUTSIDE, Generator, poisson_window, scaled_to_integers, transient

_MOST_STEPS = 10**8
_MOST_HIGH_COUNTS = 10**6
_MOST_WORDS = 2 * 10**7


class Cut(NamedTuple):
    """Row j = first_high + k keeps the low counts from `first_low` up to `last_lows[k]`."""

    first_low: int
    first_high: int
    last_lows: np.ndarray

    @property
    def widths(self) -> np.ndarray:
        return np.maximum(self.last_lows - self.first_low + 1, 0)


def values(
    system: System, measures: Sequence[Measure], times: Sequence[Fraction], bits: int
) -> list[list[arb]]:
    """For each time, balls of radius about 2**-bits that hold the measures."""
    bits += _spare_bits(measures)
    cut = _likely_states(system, max(times), bits)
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


def seconds(system: System, measures: Sequence[Measure], times: Sequence[Fraction], bits: int) -> float:
    """A rough forecast of the time that `values` takes; infinite if it would not fit in memory."""
    bits += _spare_bits(measures)
    cut = _likely_states(system, max(times), bits)
    if cut is None:
        return math.inf
    states, jumps = float(cut.widths.sum()), float(_speed(system) * max(times))
    steps = jumps + math.sqrt(1.4 * bits * jumps) + bits / math.log2(2 + bits / (jumps + 1e-300))
    unit = scaled_to_integers([system.lam1, system.lam2, system.mu1, system.mu2])[1]
    rate_bits = int(2 * _speed(system) / unit).bit_length()
    words = (
        (bits + 30) / (62 - rate_bits) + 0.5 if rate_bits < 30 else 100 + bits / 16 * (1 + rate_bits / 200)
    )
    if states * (words + 30) > 3 * _MOST_WORDS or steps * len(measures) * (words + 8) > 4 * _MOST_WORDS:
        return math.inf
    reading = len(measures) * (2e-6 + 2e-10 * bits * len(times)) * (1 + bits / 500)
    return 1e-3 + states * 3e-7 + steps * (2e-5 + reading + 4e-9 * states * words)


def _speed(system: System) -> Fraction:
    return system.lam1 + system.lam2 + system.c * max(system.mu1, system.mu2)


def _spare_bits(measures: Sequence[Measure]) -> int:
    """A small probability needs more bits than the precision loop's first guess, and a mean fewer."""
    return max(6 * measure.power - 8 if isinstance(measure, Moment) else 12 for measure in measures)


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


@lru_cache(maxsize=8)
def _likely_states(system: System, t: Fraction, bits: int) -> Cut | None:
    """The states with x i + v j below a level, for many tilts (x, v); None if they are far too many."""
    speed, c, i0, j0 = _speed(system), system.c, system.i0, system.j0
    if speed * t > _MOST_STEPS:
        return None
    # Expected numbers of events up to t.
    lam1, lam2, mu1, mu2 = (float(rate * t) for rate in (system.lam1, system.lam2, system.mu1, system.mu2))
    jumps = float(speed * t)
    level = bits * math.log(2) + math.log1p(jumps) / 2

    def most_events(mean: Fraction) -> int:
        return poisson_window(mean, bits + 2)[1]

    first_low = max(i0 - most_events(c * system.mu1 * t), 0) if i0 else 0
    first_high = max(j0 - most_events(c * system.mu2 * t), 0) if j0 else 0
    tilts = np.geomspace(level / (jumps + 4 * level), 6 + math.log1p(level / (jumps + 1e-3)), 40)
    x, v = np.meshgrid(np.append(0, tilts), np.append(0, tilts), indexing="ij")
    low_births, high_births = lam1 * np.expm1(x), lam2 * np.expm1(v)
    low_deaths, high_deaths = -c * mu1 * np.expm1(-x), -c * mu2 * np.expm1(-v)
    start = x * i0 + v * j0
    # The growth of exp(x i + v j): if nobody leaves; if only the high class does; if no server is idle.
    room = level + np.minimum.reduce(
        [
            start + low_births + high_births,
            x * i0 + v * max(j0, c) + low_births + np.maximum(high_births - high_deaths, 0),
            np.maximum(start, c * np.maximum(x, v))
            + np.maximum(low_births + high_births - np.minimum(low_deaths, high_deaths), 0),
        ]
    )
    last_high = int((room[0, 1:] / tilts).min()) if system.lam2 else j0
    if last_high - first_high > _MOST_HIGH_COUNTS:
        return None
    highs = np.arange(first_high, last_high + 1)
    last_lows = np.full(len(highs), i0)
    if system.lam1:
        # Each tilt v keeps the x that is best near its own part of the border, so all pairs are tried.
        limits = [
            ((room[1:, k, None] - tilt * highs) / tilts[:, None]).min(axis=0) for k, tilt in enumerate(v[0])
        ]
        last_lows = np.floor(np.minimum.reduce(limits)).astype(np.int64)
    return Cut(first_low, first_high, last_lows)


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
    ones = np.ones(len(low), dtype=object if _speed(system) / unit >= 1 << 31 else np.int64)
    rates = [
        ones * lam1,
        ones * lam2,
        ones * np.clip(c - high, 0, low) * mu1,
        ones * np.minimum(high, c) * mu2,
    ]
    ends = [targets(1, 0), targets(0, 1), targets(-1, 0), targets(0, -1)]
    sources = np.tile(np.arange(len(low)), 4)
    return low, high, Generator(len(low), sources, np.concatenate(ends), np.concatenate(rates), unit)
