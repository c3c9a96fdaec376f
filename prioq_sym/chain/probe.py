"""A look at the rules far beyond the cut, where no drift function vouches for them. It proves nothing.

Along an axis or a diagonal, the distance is held fixed, the rest of the state settles, and the flows outwards
and inwards are compared.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from operator import add
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from prioq_sym.chain.cuts import Cut, Explorer, Moves
from prioq_sym.chain.laws import Stationary
from prioq_sym.chain.rules import Rule, State, StateFunction, fraction
from prioq_sym.errors import InputError, PrecisionError
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.numeric.exact import log2

# Past this length of a rate or a value, such as 2**-n or n!, it is not sought further out.
LONGEST_NUMBER_BITS = 30_000

_FARTHEST = 10**7
_SPACING = 1.5
_PHASE_STATES = 400
_WIDEST_PHASE = 48
_WINDOW = 12
_SETTLED_BITS = 8
_LEAST_OUTWARD_SAMPLES = 3


class Sample(NamedTuple):
    """`weight` is roughly the logarithm, base 2, of the probability near `state`, up to a constant."""

    state: State
    weight: float
    is_outward: bool


class Rise(NamedTuple):
    """The terms of a mean rise as far as `state`, after the weights have fallen by `valley` bits."""

    state: State
    valley: float
    is_endless: bool


class Ray(NamedTuple):
    direction: State
    samples: list[Sample]

    @property
    def escapes(self) -> bool:
        """Whether nothing pulls the chain back, as far out as was looked."""
        last = self.samples[-_LEAST_OUTWARD_SAMPLES:]
        return len(last) == _LEAST_OUTWARD_SAMPLES and all(sample.is_outward for sample in last)

    def last_rise(self, function: StateFunction, bits: int) -> Rise | None:
        """The farthest one that may matter. Weights are rough, so that includes some far below 2**-bits."""
        samples, terms = self.samples, []
        with suppress(InputError):
            for sample in samples:
                size = max(abs(fraction(function(sample.state))), Fraction(1))
                terms.append(sample.weight + log2(size))
                if size.numerator.bit_length() > LONGEST_NUMBER_BITS:
                    break
        floor = max(terms, default=0) - 4 * bits
        for k in range(len(terms) - 1, 0, -1):
            is_level = terms[k] > terms[k - 1] - 1e-6 * (1 + abs(terms[k]))
            if (samples[k - 1].is_outward or is_level) and max(terms[k - 1], terms[k]) > floor:
                weights = np.array([sample.weight for sample in samples[:k]])
                falls = np.maximum.accumulate(weights) - weights
                valley = max((falls[j] for j in range(k) if samples[j].is_outward), default=0)
                return Rise(samples[k].state, valley, k == len(terms) - 1 and samples[k].weight > -math.inf)
        return None


def rays(moves: Moves, rules: Sequence[Rule], law: Stationary) -> Iterator[Ray]:
    parts = sp.Tuple(*(part for rule in rules for part in rule[1:]))
    borders = parts.atoms(Relational, sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside, sp.KroneckerDelta)
    marks = {abs(int(number)) for border in borders for number in border.atoms(sp.Rational)}
    smooth = (sp.Piecewise, sp.Abs, sp.sign, sp.exp, sp.log, sp.Heaviside)
    may_alternate = any(not isinstance(f, smooth) for f in parts.atoms(sp.Function)) or any(
        power.base.is_negative for power in parts.atoms(sp.Pow)
    )
    for direction, origin in _directions(law):
        lead = int(np.flatnonzero(direction)[0])
        stride = math.gcd(*(rule.jump[lead] for rule in rules))
        width = stride * (_WINDOW if may_alternate else 1)
        distances = _distances([mark - direction[lead] * origin[lead] for mark in marks], 2 * stride)
        yield Ray(direction, list(_samples(moves, origin, direction, distances, width)))


def _directions(law: Stationary) -> Iterator[tuple[State, State]]:
    """Each side that leaks, and diagonals between them; each with a state from which to set out."""
    cut, sizes = law.cut, law.log2_sizes()
    units = np.identity(len(cut.states[0]), dtype=int)
    outwards = {side: units[side // 2] * (-1, 1)[side % 2] for side in law.leaks}
    for side, direction in outwards.items():
        edge = cut.rates.sources[cut.exits[side]]
        yield tuple(direction.tolist()), cut.states[edge[np.argmax(sizes[edge])]]
    groups = {*itertools.combinations(outwards, 2), tuple(outwards)}
    for sides in sorted(groups):
        if len({side // 2 for side in sides}) == len(sides) > 1:
            direction = np.sum([outwards[side] for side in sides], axis=0)
            heights = (np.array(cut.states) * direction)[:, direction != 0].min(axis=1)
            corner = np.flatnonzero(heights == heights.max())
            yield tuple(direction.tolist()), cut.states[corner[np.argmax(sizes[corner])]]


def _distances(marks: Sequence[int], multiple: int) -> list[int]:
    """Ever wider apart, and on both sides of each number that the rules compare with."""
    farthest = max([_FARTHEST, *(8 * mark for mark in marks)])
    spaced = (8 * _SPACING**k for k in range(math.ceil(math.log(farthest / 8, _SPACING)) + 1))
    wanted = [0, *spaced, *(mark + step for mark in marks for step in (-multiple, multiple))]
    return sorted({int(distance) // multiple * multiple for distance in wanted if distance >= 0})


def _samples(
    moves: Moves, origin: State, direction: State, distances: Sequence[int], width: int
) -> Iterator[Sample]:
    weight, misses, before = 0.0, 0, None
    for distance in distances:
        state = tuple(x + distance * step for x, step in zip(origin, direction, strict=True))
        slope = None
        with suppress(InputError, PrecisionError):
            slope = _slope(moves, state, direction, width)
        if slope is None:
            misses += 1
            if misses == 3:
                return
            continue
        if slope == -math.inf:
            yield Sample(state, slope, False)
            return
        if before:
            weight += (distance - before[0]) * (slope + before[1]) / 2
        misses, before = 0, (distance, slope)
        yield Sample(state, weight, slope >= 0)


def _slope(moves: Moves, state: State, direction: State, width: int) -> float | None:
    """log2(flow out / flow in), on `width` levels joined into a ring. None if that cannot be told."""
    lead = int(np.flatnonzero(direction)[0])

    def around(phase: State) -> Iterator[tuple[State, Any]]:
        for jump, rate in moves(phase):
            if max(rate.numerator, rate.denominator).bit_length() > LONGEST_NUMBER_BITS:
                raise PrecisionError
            turns = (phase[lead] + jump[lead] - state[lead]) * direction[lead] // width
            if any(step := tuple(map(add, jump, (-turns * width * dx for dx in direction)))):
                yield step, rate

    reach = min(_WIDEST_PHASE, int(_PHASE_STATES ** (1 / max(len(state) - 1, 1))))
    reaches = [width if side // 2 == lead else reach + width for side in range(2 * len(state))]
    cut = Explorer(lambda phase: list(around(phase)), state).cut(reaches, 8 * _PHASE_STATES)
    if cut is None:
        return None
    with working_bits(64):
        law = Stationary(cut)
        leak = max(law.leaks.values(), default=-math.inf)
        if leak > -_SETTLED_BITS:
            return None
        out, back = law.expectations(
            [_flows(moves, cut, lead, sign * direction[lead]) for sign in (1, -1)], 48
        )
        if out == 0 or back == 0:
            return -math.inf if out == 0 else float(LONGEST_NUMBER_BITS)
        slope = 0.0 if out == back else float((to_ball(out) / to_ball(back)).log_base(2))
    doubt = 2.0 ** (leak + 4) + (2.0**-40 if law.leaks or not law.is_exact else 0)
    return slope if abs(slope) >= doubt else 0.0 if doubt < 2.0**-20 else None


def _flows(moves: Moves, cut: Cut, lead: int, sign: int) -> dict[int, Any]:
    flows = (sum(rate * max(sign * jump[lead], 0) for jump, rate in moves(x)) for x in cut.states)
    return {k: fraction(flow) for k, flow in enumerate(flows) if flow}
