"""The law of a cut chain: in the long run, as a Laplace transform, and at given times."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import arb, fmpq
from scipy.sparse.csgraph import breadth_first_order, connected_components

from prioq_sym.chain.cuts import Cut
from prioq_sym.chain.rules import State, state_text
from prioq_sym.errors import InputError
from prioq_sym.numeric.balls import to_ball, to_fmpq
from prioq_sym.numeric.exact import ExactComplex, log2
from prioq_sym.solvers import sparse
from prioq_sym.solvers.rates import OUTSIDE
from prioq_sym.solvers.scaled_vector import ScaledVector

MAX_EXACT_STATES = 200

_ROUGH_BITS = 4

# A function of the state, as its values where it is not zero, by the states' numbers in the cut.
Weights = dict[int, Any]


class Law(ABC):
    """A law on a cut. `leaks[side]` is the logarithm, base 2, of the share of it that reaches that side.

    All of it lies on states that the chain reaches from `root`. With no cut, its sum would be `total`.
    """

    cut: Cut
    root: State
    leaks: dict[int, float]
    total: Any = 1
    # How many values each function has: one, or one for each time.
    rows = 1
    # How far down a probability is sought before it is reported as not told from zero.
    smallest_bits = 16_000

    @abstractmethod
    def expectations(self, functions: Sequence[Weights], bits: int) -> list[Any]:
        """Each function's mean; for each time, if there are times."""

    def reaches(self, weights: Weights) -> bool:
        return bool(weights)

    def refuse_if_split(self) -> None:
        """Raises if the law is only one of several that the chain may end in."""
        return


class KilledLaw(Law):
    """The law of the chain that ends when it leaves the cut."""

    @abstractmethod
    def lost(self) -> arb:
        """A bound on what the cut takes from any probability."""

    @abstractmethod
    def later_moment(self, size: Any, degree: int, rate: fmpq, is_exponential: bool) -> arb:
        """A bound on the mean of size**degree over what was lost, which left the cut with at most `size`.

        The size is a function of the state, with finite level sets. Q size**degree is at most
        `rate` * size**(degree - 1), or if `is_exponential`, `rate` * size**degree.
        """


class Stationary(Law):
    """The law on the chain's closed class. A step out of the cut restarts the chain from `root`."""

    def __init__(self, cut: Cut) -> None:
        self.cut = cut
        root = _recurrent_state(cut)
        self.root: State = cut.states[root]
        self._kept = np.zeros(cut.rates.size, dtype=bool)
        self._kept[breadth_first_order(cut.rates.graph(), root, return_predecessors=False)] = True
        self._position = np.cumsum(self._kept) - 1
        self._rates = cut.rates.within(self._kept).restarted_from(self._position[root])
        self._law = sparse.StationaryLaw(self._rates, self._position[root])
        self.leaks = self._leaks() if cut.exits else {}

    def log2_sizes(self) -> np.ndarray:
        """The logarithms of the probabilities, roughly and cheaply."""
        sizes = np.full(self.cut.rates.size, -math.inf)
        sizes[self._kept] = self._law.log2_sizes()
        return sizes

    def likeliest(self) -> State:
        """By the proved weights, since the rough ones can be far off where the chain has several modes."""
        return self.cut.states[np.flatnonzero(self._kept)[np.argmax(self._law.weights(32).log2_sizes())]]

    def outflow(self) -> arb:
        """The rate at which the chain steps out of the cut."""
        rates = self.cut.rates
        leaving = (rates.targets == OUTSIDE) & self._kept[rates.sources]
        law = self._law.weights(32)
        flow = law[self._position[rates.sources[leaving]]].dot(rates.numerators[leaving].tolist())
        return flow / (law.total() * rates.denominator)

    @property
    def is_exact(self) -> bool:
        return not self.leaks and self._rates.size <= MAX_EXACT_STATES

    def _leaks(self) -> dict[int, float]:
        """The most of: the mass at a side, its flow for each visit to a likely state, early escapes."""
        rates, sizes = self.cut.rates, self.log2_sizes()
        visits = 0.0
        if self._rates.size > 1:
            likeliest = int(np.argmax(sizes))
            visits = sizes[likeliest] + log2(Fraction(int(rates.exits[likeliest]), rates.denominator))
        leaks = {side: max(mass, flow - visits) for side, (mass, flow) in self.cut.log2_leaks(sizes).items()}
        if not self._kept[0]:
            early = self.cut.log2_leaks(self._times_in(~self._kept))
            leaks = {side: max(leaks[side], flow) for side, (_, flow) in early.items()}
        return {side: leak for side, leak in leaks.items() if leak > -math.inf}

    def refuse_if_split(self) -> None:
        """All that enters a second class leaks in the end, but too slowly for the rough sizes to show it."""
        rates = self.cut.rates
        astray = ~rates.leading_to(self._kept)
        entering = np.flatnonzero((rates.targets != OUTSIDE) & astray[rates.targets] & ~astray[rates.sources])
        if len(entering):
            _, lost = replace(self.cut, exits={0: entering}).log2_leaks(
                self._times_in(~self._kept & ~astray)
            )[0]
            if lost > np.logaddexp2.reduce(list(self.leaks.values())) + _ROUGH_BITS:
                other = state_text(self.cut.states[rates.targets[entering[0]]])
                raise InputError(
                    "the chain seems to have several closed classes, such as those of the states "
                    f"{state_text(self.root)} and {other}, and so no single stationary law; "
                    "start it inside one of them"
                )

    def _times_in(self, allowed: np.ndarray) -> np.ndarray:
        """Roughly, the logarithms of the times spent in each state until the chain leaves a mask."""
        rates = self.cut.rates
        reached = np.flatnonzero(allowed)[breadth_first_order(rates.within(allowed).graph(), 0)[0]]
        early = np.isin(np.arange(rates.size), reached)
        sizes = np.full(rates.size, -math.inf)
        sizes[early] = sparse.Resolvent(rates.within(early), _first_only(len(reached))).log2_sizes()
        return sizes

    def reaches(self, weights: Weights) -> bool:
        return any(self._kept[k] for k in weights)

    @cached_property
    def _exact_law(self) -> np.ndarray:
        return sparse.exact_stationary_law(self._rates)

    def expectations(self, functions: Sequence[Weights], bits: int) -> list[Any]:
        kept = [
            {self._position[k]: value for k, value in weights.items() if self._kept[k]}
            for weights in functions
        ]
        if self.is_exact:
            return [
                sum(self._exact_law[k] * to_fmpq(value) for k, value in weights.items()) for weights in kept
            ]
        law = self._law.weights(bits)
        total = law.total()
        return [_weighted(law, weights) / total for weights in kept]


class Transform(KilledLaw):
    """The Laplace transform in time, at `s`."""

    def __init__(self, cut: Cut, s: ExactComplex) -> None:
        self.cut, self.root, self._s = cut, cut.states[0], s
        self._law = sparse.Resolvent(cut.rates, _first_only(cut.rates.size), s)
        self.total = to_ball(1 / s.real)
        flows = cut.log2_leaks(self._law.log2_sizes()) if cut.exits else {}
        self.leaks = {side: flow for side, (_, flow) in flows.items()}

    @cached_property
    def _damped(self) -> sparse.Resolvent:
        real = ExactComplex(self._s.real, Fraction(0))
        return (
            sparse.Resolvent(self.cut.rates, _first_only(self.cut.rates.size), real)
            if self._s.imag
            else self._law
        )

    def expectations(self, functions: Sequence[Weights], bits: int) -> list[Any]:
        return [_weighted(self._law.row(bits), weights) for weights in functions]

    def lost(self) -> arb:
        rates, law = self.cut.rates, self._damped.row(16)
        leaving = rates.targets == OUTSIDE
        flow = law[rates.sources[leaving]].dot(rates.numerators[leaving].tolist()) / rates.denominator
        return flow / to_ball(self._s.real)

    def later_moment(self, size: Any, degree: int, rate: fmpq, is_exponential: bool) -> arb:
        share = rate / to_fmpq(self._s.real)
        if is_exponential:
            return arb(size**degree / (1 - share)) if share < 1 else arb("inf")
        return arb(size + share) ** degree


def _weighted(law: ScaledVector, weights: Weights) -> Any:
    return law[np.array(list(weights), dtype=int)].dot(list(weights.values()))


def _first_only(size: int) -> np.ndarray:
    return (np.arange(size) == 0).astype(int)


def _recurrent_state(cut: Cut) -> int:
    """The first state of the closed class; if none is closed in this cut, of the one that holds the chain."""
    rates = cut.rates
    count, classes = connected_components(rates.graph(), connection="strong")
    if count == 1:
        return 0
    leaving = (rates.targets == OUTSIDE) | (classes[rates.sources] != classes[rates.targets])
    closed = np.setdiff1d(np.arange(count), classes[rates.sources[leaving]])
    if len(closed) > 1:
        first, second = (state_text(cut.states[int(np.argmax(classes == label))]) for label in closed[:2])
        raise InputError(
            f"the chain has several closed classes, such as those of the states {first} and {second}, "
            "so it has no single stationary law; start it inside one of them"
        )
    label = closed[0] if len(closed) else classes[sparse.likeliest_state(rates, 0)]
    return int(np.argmax(classes == label))
