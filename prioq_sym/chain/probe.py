"""A look at the rules far beyond the cut, where no drift function vouches for them. It proves nothing.

Along an axis or a diagonal, the distance is held fixed, the rest of the state settles, and the flows outwards
and inwards are compared.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from operator import add
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from prioq_sym.chain.cuts import Cut, Explorer, Moves
from prioq_sym.chain.growth import MAX_STATES, first_reach
from prioq_sym.chain.laws import Stationary
from prioq_sym.chain.rules import Rounded, Rule, State, StateFunction, fraction
from prioq_sym.errors import InputError, PrecisionError
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.numeric.exact import ExactComplex, log2
from prioq_sym.solvers.sparse import Resolvent

# Past this length of a rate or a value, such as 2**-n or n!, it is not sought further out.
LONGEST_NUMBER_BITS = 30_000

_LONG_RUN = ExactComplex(Fraction(1, 1000), Fraction(0))
_FARTHEST = 10**7
# A chain that still moves outwards there is followed further.
_LAST_RESORTS = (10**9, 10**12, 10**15)
_FAR = 2_000
_PHASE_STATES = 400
_WIDEST_PHASE = 48
_WINDOW = 12
_SETTLED_BITS = 8
_LEAST_OUTWARD_SAMPLES = 3
_SMOOTH = (sp.Piecewise, sp.Abs, sp.sign, sp.exp, sp.log, sp.Heaviside, Rounded)


class Sample(NamedTuple):
    """`weight` is roughly the logarithm, base 2, of the probability near `state`, up to a constant."""

    state: State
    weight: float
    is_outward: bool
    # The logarithm of the flow outwards.
    speed: float = 0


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
        return self._is_long and all(sample.is_outward for sample in self.samples[-_LEAST_OUTWARD_SAMPLES:])

    @property
    def _is_long(self) -> bool:
        ends = [sample.state for sample in self.samples[:1] + self.samples[-1:]]
        return len(self.samples) > _LEAST_OUTWARD_SAMPLES and math.dist(*ends) > _FAR

    @property
    def explodes(self) -> bool:
        """Whether it escapes at a speed that grows clearly faster than the distance."""
        if not self.escapes:
            return False
        before, last = self.samples[-_LEAST_OUTWARD_SAMPLES], self.samples[-1]
        near, far = (1 + math.dist(sample.state, self.samples[0].state) for sample in (before, last))
        return last.weight > before.weight + 1e-3 * (
            far - near
        ) and last.speed - before.speed > 1.2 * math.log2(far / near)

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
                is_last = k == len(terms) - 1 and samples[k].weight > -math.inf
                return Rise(
                    samples[k].state, valley, is_last and (self._is_long or len(terms) < len(samples))
                )
        return None


def rays(
    names: Sequence[str], moves: Moves, rules: Sequence[Rule], start: State, formulas: Sequence[sp.Expr]
) -> Iterator[Ray]:
    """The samples also fall where one of `formulas` changes its branch."""
    first = Explorer(moves, start).cut(first_reach(len(start)), MAX_STATES)
    if first is None:
        return
    parts = sp.Tuple(*(part for rule in rules for part in rule[1:]))
    kinks = (sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside, sp.KroneckerDelta)
    borders = sp.Tuple(parts, *formulas).atoms(Relational, *kinks)
    marks = {abs(int(number)) for border in borders for number in border.atoms(sp.Rational)}
    for direction, origin in _directions(first):
        lead = int(np.flatnonzero(direction)[0])
        stride = math.gcd(*(rule.jump[lead] for rule in rules))
        moving = {name for name, step in zip(names, direction, strict=True) if step}
        width = stride * _period(parts, moving)
        distances = _distances([mark - direction[lead] * origin[lead] for mark in marks], stride)
        yield Ray(direction, list(_samples(moves, origin, direction, distances, width)))


def _period(parts: sp.Tuple, moving: set[str]) -> int:
    """After how many steps the rates may repeat a pattern; a guess where their form does not tell."""
    periods = [1]
    for part in parts.atoms(sp.Function, sp.Pow):
        if moving.isdisjoint(symbol.name for symbol in part.free_symbols) or isinstance(part, _SMOOTH):
            continue
        if isinstance(part, sp.Mod | sp.floor | sp.ceiling):
            quotient = sp.expand(part.args[0] / part.args[1] if isinstance(part, sp.Mod) else part.args[0])
            periods += [number.q for number in quotient.atoms(sp.Rational)]
        else:
            periods.append((2 if part.base.is_negative else 1) if part.is_Pow else _WINDOW)
    return min(math.lcm(*periods), 5 * _WINDOW)


def _directions(cut: Cut) -> Iterator[tuple[State, State]]:
    """Each open side, and diagonals between them; each with a likely state from which to set out."""
    sizes = Resolvent(cut.rates, (np.arange(cut.rates.size) == 0).astype(int), _LONG_RUN).log2_sizes()
    units = np.identity(len(cut.states[0]), dtype=int)
    outwards = {side: units[side // 2] * (-1, 1)[side % 2] for side in cut.exits}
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
    farthest, spaced = max([_FARTHEST, *(16 * mark for mark in marks)]), [8]
    while spaced[-1] < farthest:
        spaced.append(spaced[-1] * 3 // 2 if spaced[-1] < 2 * _FAR else spaced[-1] * 4)
    wanted = [
        0,
        *spaced,
        *(mark + step for mark in marks for step in range(-2 * multiple, 3 * multiple, multiple)),
    ]
    return sorted({distance // multiple * multiple for distance in wanted if distance >= 0})


def _samples(
    moves: Moves, origin: State, direction: State, distances: Sequence[int], width: int
) -> Iterator[Sample]:
    weight, misses, before = 0.0, 0, None
    further = [far * width for far in _LAST_RESORTS if far > distances[-1]]
    for distance in [*distances, *further]:
        if distance in further and not (before and before[1] >= 0):
            return
        state = tuple(x + distance * step for x, step in zip(origin, direction, strict=True))
        found = None
        with suppress(InputError, PrecisionError):
            found = _slope(moves, state, direction, width) or _flight(moves, state, direction)
        if found is None:
            misses += 1
            if misses == 3:
                return
            continue
        slope, speed = found
        if slope == -math.inf:
            yield Sample(state, slope, False)
            return
        if before:
            weight += (distance - before[0]) * (slope + before[1]) / 2
        misses, before = 0, (distance, slope)
        yield Sample(state, weight, slope >= 0, speed)


def _slope(moves: Moves, state: State, direction: State, width: int) -> tuple[float, float] | None:
    """log2 of (flow out / flow in) and of the flow out, on a ring of `width` levels, if it settles."""
    lead, moves = int(np.flatnonzero(direction)[0]), cache(moves)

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
        if out == 0:
            return -math.inf, -math.inf
        speed = float(to_ball(out).log_base(2))
        if back == 0:
            return LONGEST_NUMBER_BITS, speed
        slope = 0.0 if out == back else float((to_ball(out) / to_ball(back)).log_base(2))
    doubt = 2.0 ** (leak + 4) + (0 if law.is_exact else 2.0**-40)
    return (slope, speed) if abs(slope) >= doubt else (0, speed) if doubt < 2.0**-20 else None


def _flight(moves: Moves, state: State, direction: State) -> tuple[float, float] | None:
    """Where nothing settles beside a diagonal: outward, if the mean jump is, here and all along its line."""

    def mean_jump(at: State) -> list[Any]:
        return [sum(rate * jump[k] for jump, rate in moves(at)) for k in range(len(at))]

    heading = mean_jump(state)
    longest = max(map(abs, heading))
    for steps in (10**k for k in range(8)):
        ahead = tuple(x + int(steps * dx / (longest or 1)) for x, dx in zip(state, heading, strict=True))
        pairs = zip(mean_jump(ahead), direction, strict=True)
        if not longest or any(dx * sign < 0 or (dx and not sign) for dx, sign in pairs):
            return None
    return 1, 0


def _flows(moves: Moves, cut: Cut, lead: int, sign: int) -> dict[int, Any]:
    flows = (sum(rate * max(sign * jump[lead], 0) for jump, rate in moves(x)) for x in cut.states)
    return {k: fraction(flow) for k, flow in enumerate(flows) if flow}
