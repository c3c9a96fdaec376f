"""Transient values of a finite Markov chain by uniformization in fixed point, with a bound.

The rates are scaled to integers, so a step is an exact sparse product followed by a shift that rounds
down. Steps never enlarge an error's 1-norm: after k steps on n states it is below k*n last places.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly

from prioq_sym.numeric.balls import to_ball, widened, working_bits
from prioq_sym.solvers.fixed_point import IntegerMatrix, fixed_point_vector

# The target of a transition that leaves the states which were kept.
OUTSIDE = -1

# Rational weights of states; a state that is not listed has weight 0.
Weights = Mapping[int, Fraction | int]
# The same, or an array of states and one of their integer weights.
Reward = Weights | tuple[np.ndarray, np.ndarray]


@dataclass(frozen=True)
class Generator:
    """States 0, ..., size - 1, and a jump from `sources[k]` to `targets[k]` at rate `rates[k] * unit`.

    `rates` holds nonnegative integers (dtype object if they are long). Only the states up to the last
    that the chain has reached cost time, so number them by distance from the start.
    """

    size: int
    sources: np.ndarray
    targets: np.ndarray
    rates: np.ndarray
    unit: Fraction

    @classmethod
    def from_transitions(
        cls, size: int, transitions: Iterable[tuple[int, int, Fraction | int]]
    ) -> "Generator":
        listed = list(transitions)
        rates, unit = scaled_to_integers([rate for _, _, rate in listed])
        sources, targets = (np.array([entry[end] for entry in listed], dtype=np.int64) for end in (0, 1))
        return cls(size, sources, targets, rates, unit)


class Snapshot(NamedTuple):
    """At one time: each reward's mean over the paths that never went `OUTSIDE`, and a bound on the chance
    of the other paths. Only the caller knows what those could add."""

    values: list[arb]
    escaped: arb


def transient(
    generator: Generator,
    start: int | Weights,
    rewards: Sequence[Reward],
    times: Sequence[Fraction],
    bits: int,
) -> list[Snapshot]:
    """A snapshot for each time, from one pass. `start` is a state or a law.

    A radius is about 2**-bits times the reward's largest weight, so inside `settle` a far tail gets its
    digits as `bits` grows. A value that is zero by structure is the caller's to recognise.

    >>> switch = Generator.from_transitions(2, [(0, 1, Fraction(1, 2)), (1, 0, Fraction(1, 2))])
    >>> transient(switch, 0, [{1: 2}], [Fraction(1)], 100)[0].values[0].str(25, radius=False)  # 1 - 1/e
    '0.6321205588285576784044762'
    """
    reader, units, largest = _reward_matrix(rewards, generator.size)
    walk = _Walk(generator, {start: 1} if isinstance(start, int) else start, times, bits)
    with working_bits(walk.places + 2 * walk.last.bit_length() + 16):
        # Rounding takes at most 2**-(bits+1), and each end of the Poisson law 2**-(bits+2).
        error = arb(2) ** -bits
        snapshots = []
        for sums, lost in [walk.at_one_time(reader)] if len(times) == 1 else walk.at_many_times(reader):
            values = [
                widened(total * to_ball(unit), error * to_ball(top))
                for total, unit, top in zip(sums, units, largest, strict=True)
            ]
            snapshots.append(Snapshot(values, (lost + error).upper() if walk.leaks else arb(0)))
    return snapshots


class _Walk:
    """The uniformized chain's steps `first` to `last`, which hold nearly all of each time's Poisson law.

    k steps multiply the vector by the k-th power of the jump matrix, and by `gain(k)`, which is in (1/2, 1].
    """

    def __init__(self, generator: Generator, law: Weights, times: Sequence[Fraction], bits: int) -> None:
        step, self.speed = _uniformized(generator)
        self.law = law
        self.leaks = bool(np.any((generator.targets == OUTSIDE) & (generator.rates != 0)))
        self.means = [self.speed * generator.unit * t for t in times]
        self.first = poisson_window(min(self.means), bits + 2)[0]
        self.last = poisson_window(max(self.means), bits + 2)[1]
        self.places = bits + 2 + ((generator.size + 2 * len(law)) * (self.last + 1)).bit_length()
        self.vector = fixed_point_vector(step, self.places + 2, self.speed.bit_length())

    def shift(self, k: int) -> int:
        return math.ceil(k * math.log2(self.speed))

    def gain(self, k: int) -> arb:
        return arb(self.speed) ** k * arb(2) ** -self.shift(k)

    def advance(self, k: int) -> None:
        self.vector.advance(self.shift(k) - self.shift(k - 1))

    def add_start(self, weight: int) -> None:
        self.vector.add({state: weight * p.numerator // p.denominator for state, p in self.law.items()})

    def at_one_time(self, reader: IntegerMatrix) -> tuple[list[arb], arb]:
        """Horner's rule: the start goes in with each Poisson weight, so the vector is read only once."""
        x, one = to_ball(self.means[0]), arb(2) ** self.places
        weight = one * (-x).exp() * x**self.last / (arb.fac_ui(self.last) * self.gain(self.last))
        for k in range(self.last, -1, -1):
            if k >= self.first:
                self.add_start(int(weight.mid().floor().unique_fmpz()))
            if k > self.first:
                weight *= k * self.speed / (x * (1 << self.shift(k) - self.shift(k - 1)))
            if k:
                self.advance(k)
        return [total / one for total in self.vector.read(reader)], 1 - self.vector.total() / one

    def at_many_times(self, reader: IntegerMatrix) -> Iterator[tuple[list[arb], arb]]:
        """The vector is read at every step, and each time sums the readings with its own weights."""
        first, last = self.first, self.last
        weighings = {*range(last, first, -max((last - first) // 64, 4)), first}
        readings, lost = [], {}
        self.add_start(1 << self.places)
        for k in range(last + 1):
            if k:
                self.advance(k)
            if k >= first:
                scale = arb(2) ** -self.places / self.gain(k)
                factor = scale / arb.fac_ui(k)
                readings.append([factor * total for total in self.vector.read(reader)])
                if k in weighings:
                    lost[k] = 1 - scale * self.vector.total()
        series = [arb_poly(list(column)) for column in zip(*readings, strict=True)]
        escape = _escape_series(lost, first, last)
        for x in map(to_ball, self.means):
            front = (-x).exp() * x**first
            yield [front * terms(x) for terms in series], front * escape(x)


def poisson_window(mean: Fraction, bits: int) -> tuple[int, int]:
    """Counts such that a Poisson variable falls below the first, or above the second, with chance under
    2**-bits each, by Chernoff's bound."""
    if not mean:
        return 0, 0
    with working_bits(64 + math.ceil(mean).bit_length()):
        x, level = to_ball(mean), arb.const_log2() * bits

        def nearest_rare(common: int, rare: int) -> int:
            while abs(rare - common) > 1:
                k = (rare + common) // 2
                common, rare = (common, k) if x - k + (k * (k / x).log() if k else 0) > level else (k, rare)
            return rare

        centre = math.floor(mean)
        return nearest_rare(centre + 1, -1) + 1, nearest_rare(centre, 8 * (centre + 1) + bits) - 1


def scaled_to_integers(numbers: Sequence[Fraction | int]) -> tuple[np.ndarray, Fraction]:
    """The least integers that give `numbers` when multiplied by one unit, and that unit."""
    denominator = math.lcm(*{number.denominator for number in numbers})
    scaled = [number.numerator * (denominator // number.denominator) for number in numbers]
    common = math.gcd(*scaled) or 1
    short = max(map(abs, scaled), default=0) // common < 1 << 31
    integers = np.array([entry // common for entry in scaled], dtype=np.int64 if short else object)
    return integers, Fraction(common, denominator)


def _uniformized(generator: Generator) -> tuple[IntegerMatrix, int]:
    """The transpose of Q + speed * I in the generator's unit, and the least speed with no entry negative."""
    outflow = np.zeros(generator.size, dtype=generator.rates.dtype)
    np.add.at(outflow, generator.sources, generator.rates)
    speed = max(int(outflow.max()), 1)
    kept, states = generator.targets != OUTSIDE, np.arange(generator.size)
    rows, columns = (np.concatenate([ends[kept], states]) for ends in (generator.targets, generator.sources))
    entries = np.concatenate([generator.rates[kept], speed - outflow])
    return IntegerMatrix((generator.size, generator.size), rows, columns, entries), speed


def _reward_matrix(
    rewards: Sequence[Reward], size: int
) -> tuple[IntegerMatrix, list[Fraction], list[Fraction]]:
    """The rewards as rows of integers, with each row's unit and largest weight."""
    listed = [_integer_reward(reward) for reward in rewards]
    nothing = np.zeros(0, dtype=np.int64)
    rows = np.repeat(np.arange(len(listed)), [len(states) for states, _, _ in listed])
    columns = np.concatenate([nothing, *(states for states, _, _ in listed)])
    entries = np.concatenate([nothing, *(weights for _, weights, _ in listed)])
    largest = [int(np.abs(weights).max(initial=0)) * unit for _, weights, unit in listed]
    return IntegerMatrix((len(listed), size), rows, columns, entries), [unit for *_, unit in listed], largest


def _integer_reward(reward: Reward) -> tuple[np.ndarray, np.ndarray, Fraction]:
    if not isinstance(reward, tuple):
        return np.array(list(reward), dtype=np.int64), *scaled_to_integers(list(reward.values()))
    states, weights = reward
    return states, weights.astype(object) if np.abs(weights).max(initial=0) >> 31 else weights, Fraction(1)


def _escape_series(lost: Mapping[int, arb], first: int, last: int) -> arb_poly:
    """The chance of an escape within k steps, over k!. Between weighings, the next one bounds it."""
    terms, chance, factorial = [], arb(0), arb.fac_ui(last)
    for k in range(last, first - 1, -1):
        chance = lost.get(k, chance)
        terms.append(chance / factorial)
        factorial /= max(k, 1)
    return arb_poly(terms[::-1])
