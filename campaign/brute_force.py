"""Any chain, cut to a box and solved in doubles. It shares no code with prioq_sym.

A state is a tuple whose first entries are the unbounded counts. Nothing is subtracted except on the diagonal
of a matrix, so small probabilities keep their relative accuracy. The errors are generous guesses, not proofs.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from flint import acb, arb
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import gammaln

State = tuple[int, ...]
# The rate of each jump and where it leads. A jump to None ends the chain.
Moves = Callable[[State], Iterable[tuple[Any, State | None]]]

_MOST_STATES = 6000
_MOST_SECONDS = 0.2  # as forecast from the size, so that a verdict does not depend on the machine
_FIRST_CAP = 12
_WANTED = 1e-10
_ROUNDING = 1e-14


class OutOfReach(Exception):
    """The judge has no opinion."""


class Cut:
    """The states within `caps` that can be reached from `starts`, which come first."""

    def __init__(self, moves: Moves, starts: Iterable[State], caps: tuple[int, ...]) -> None:
        self.caps, self.states = caps, list(starts)
        size = max(_MOST_STATES, len(self.states))
        self.out, self.leaks = np.zeros(size), np.zeros((len(caps), size))
        index = {state: row for row, state in enumerate(self.states)}
        entries = []
        for row, state in enumerate(self.states):
            if len(self.states) > size:
                raise OutOfReach
            total = 0.0
            for rate, to in moves(state):
                if not rate or to == state:
                    continue
                total += rate
                if to is not None and to not in index:
                    if past := [axis for axis, cap in enumerate(caps) if to[axis] > cap]:
                        self.leaks[past[0], row] += rate
                        continue
                    index[to] = len(self.states)
                    self.states.append(to)
                if to is not None:
                    entries.append((rate, index[to], row))
            self.out[row] = total
        size = len(self.states)
        self.out, self.leaks = self.out[:size], self.leaks[:, :size]
        rates, targets, sources = zip(*entries or [(0.0, 0, 0)], strict=True)
        self.inflow = sparse.csc_array((rates, (targets, sources)), shape=(size, size), dtype=float)


class Law(NamedTuple):
    """A weight for each state, off by up to its `noise`; and for each axis, the weight `lost` past it."""

    weights: np.ndarray
    noise: np.ndarray
    lost: np.ndarray


class BruteForce:
    def __init__(self, moves: Moves, axes: int, start: Mapping[State, float]) -> None:
        self.moves, self.start = moves, start
        self.first = tuple(max(state[axis] for state in start) + _FIRST_CAP for axis in range(axes))
        self._cuts: dict[tuple[int, ...], Cut | None] = {}
        self._laws: dict[Any, Law] = {}

    def mean(self, of: Callable[[State], Any], t: Any = None, s: Any = None, slots: int | None = None) -> acb:
        """A ball round the mean: stationary, at time t (reached in `slots` steps), or transformed at s."""
        return self.refined(of, t, s, slots)[0]

    def refined(
        self, of: Callable[[State], Any], t: Any = None, s: Any = None, slots: int | None = None
    ) -> tuple[acb, Cut, Law]:
        """Double the sides of the box until they no longer matter, or it is too large."""
        caps, best = self.first, None
        with suppress(OutOfReach):
            while True:
                cut = self._cut(caps)
                key = caps, t, s, slots
                if key not in self._laws:
                    self._laws[key] = self._law(cut, t, s, slots)
                law = self._laws[key]
                values = np.array([of(state) for state in cut.states], dtype=float)
                value, lost = complex(law.weights @ values), law.lost * 10 * max(1, abs(values).max())
                error = law.noise @ abs(values) + lost.sum() + 1e-140
                if not math.isfinite(error + abs(value)):
                    raise OutOfReach
                # Where the edge is likely, the weight that it loses says nothing of what lies beyond.
                if law.lost.sum() < 1e-4 * abs(law.weights).sum():
                    best = acb(arb(value.real, error), arb(value.imag, error if s else 0)), cut, law
                short = lost > max(_WANTED * abs(value), 1e-140)
                if not short.any():
                    break
                caps = tuple(2 * cap if more else cap for cap, more in zip(caps, short, strict=True))
        if best is None:
            raise OutOfReach
        return best

    def _cut(self, caps: tuple[int, ...]) -> Cut:
        if caps not in self._cuts:
            self._cuts[caps] = None
            self._cuts[caps] = Cut(self.moves, self.start, caps)
        if (cut := self._cuts[caps]) is None:
            raise OutOfReach
        return cut

    def _law(self, cut: Cut, t: Any, s: Any, slots: int | None) -> Law:
        start = np.zeros(len(cut.states))
        start[: len(self.start)] = list(self.start.values())
        with np.errstate(all="ignore"):
            if s is not None:
                return _transform(cut, start, complex(s))
            return _stationary(cut) if t is None else _at_time(cut, start, float(t), slots)


def _factors(diagonal: np.ndarray, inflow: Any) -> Any:
    try:
        return splu(sparse.csc_array(sparse.diags_array(diagonal) - inflow), "MMD_AT_PLUS_A", 0)
    except RuntimeError:
        raise OutOfReach from None


def _stationary(cut: Cut) -> Law:
    """The time spent in each state between two visits to one of them, which had better be a likely one."""
    out, home = cut.inflow.sum(axis=0), 0
    if len(out) == 1:
        return Law(np.ones(1), np.zeros(1), 1.0 * (cut.leaks[:, 0] > 0))
    for _ in range(2):
        factors = _factors(out, sparse.diags_array(1.0 * (np.arange(len(out)) != home)) @ cut.inflow)
        weights = np.zeros(len(out))
        weights[home] = out[home]
        weights = factors.solve(weights)
        if abs(weights).max() < 1e3:
            break
        home = int(np.nanargmax(abs(weights)))
    weights /= weights.sum()
    jumps_to_home = abs(factors.solve(out, "T")).max()
    if not jumps_to_home < 1e9 or weights.min() < 0:
        raise OutOfReach
    noise = (_WANTED + _ROUNDING * jumps_to_home) * weights
    # A jump that is dropped at the edge misleads the chain until it is next at home.
    time_to_home = factors.solve(np.ones(len(out)), "T").max()
    return Law(weights, noise, 2 * time_to_home * cut.leaks @ weights)


def _transform(cut: Cut, start: np.ndarray, s: complex) -> Law:
    sizes = _factors(cut.out + s.real, cut.inflow).solve(start)
    weights = _factors(cut.out + s, cut.inflow).solve(start + 0j) if s.imag else sizes
    noise = (_WANTED + _ROUNDING * cut.out.max() / s.real) * abs(sizes)
    return Law(weights, noise, cut.leaks @ abs(sizes) / s.real)


def _at_time(cut: Cut, start: np.ndarray, t: float, slots: int | None) -> Law:
    """Uniformization, with one more state for what is lost past each side."""
    size, axes = len(start), len(cut.caps)
    rate = slots / t if slots else cut.out.max() or 1
    stay = sparse.diags_array(np.maximum(1 - cut.out / rate, 0))
    step = sparse.block_array(
        [[stay + cut.inflow / rate, None], [cut.leaks / rate, sparse.eye_array(axes)]], format="csr"
    )
    vector, jumps = np.append(start, np.zeros(axes)), rate * t
    steps = slots or int(jumps + 12 * jumps**0.5 + 40 + sum(cut.caps))
    squarings = max(0, math.ceil(math.log2(2 * jumps + 1e-300)))
    by_steps, by_squaring = steps * (8e-6 + 2e-9 * step.nnz), (squarings + 5) * (1e-4 + size**3 * 6e-11)
    if slots or by_steps < min(max(by_squaring, 0.01), _MOST_SECONDS):
        chances = np.arange(steps + 1) == steps if slots else _poisson(jumps, steps)
        vector, omitted = _mixture(step, vector, chances), 0 if slots else chances[-1] * steps
    elif by_squaring < _MOST_SECONDS:
        power = _mixture(step, np.eye(size + axes), _poisson(jumps / 2**squarings, 30))
        for _ in range(squarings):
            power[power < 1e-150] = 0  # products below the doubles' range are slow
            power = power @ power
        vector, omitted = power @ vector, 1e-42 * 2**squarings
    else:
        raise OutOfReach
    weights = vector[:size]
    return Law(weights, (_WANTED + 10 * _ROUNDING * jumps) * weights + omitted, vector[size:])


def _poisson(mean: float, last: int) -> np.ndarray:
    counts = np.arange(last + 1)
    return np.exp(counts * math.log(mean) - mean - gammaln(counts + 1)) if mean else 1.0 * (counts == 0)


def _mixture(step: Any, vector: np.ndarray, chances: np.ndarray) -> np.ndarray:
    total = np.zeros_like(vector)
    for chance in chances:
        if chance:
            total += chance * vector
        vector = step @ vector
    return total
