"""The stationary law of the priority system on a region, continued geometrically above it.

A customer who would join the top level at its last count is lost, and the phase moves as it would until
the level came back. That keeps the product form to which high levels tend (Theorem 4.3), so the error
falls with the next mode, much faster than the law itself, however near 1 the load is.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from flint import arb, arb_mat
from scipy.sparse.csgraph import breadth_first_order

from prioq_sym.models.transfers.top_level import GeometricTail, TopLevel
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.solvers import dense
from prioq_sym.solvers.rates import Rates
from prioq_sym.solvers.sparse import StationaryLaw

# From these states, to these, at these multiples of a matrix of rates between the phases.
_Move = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


class CutLaw:
    """`states` holds the counts of the levels, closed downwards and sorted. A `kind` is "pmf" or "tail"."""

    def __init__(self, top: TopLevel, states: np.ndarray, bits: int) -> None:
        self._top, self.bits, self._last = top, bits, int(states[-1, 0])
        with working_bits(bits + 32 + 2 * top.system.load.denominator.bit_length()):
            self._rate = top.rate_matrix()
            rates = _rates(top, states, bits)
            kept = np.zeros(rates.size, dtype=bool)
            kept[breadth_first_order(rates.graph(), 0, return_predecessors=False)] = True
            self._masses = StationaryLaw(rates if kept.all() else rates.within(kept)).weights(bits)
            numbers, self._phases = np.divmod(np.flatnonzero(kept), top.order)
            self._counts = states[numbers]
            self._whole = self._profile(slice(None))
            self._total = self._whole.tail(0)
        self._profiles: dict[tuple[str, tuple[int, ...]], GeometricTail] = {}

    def _profile(self, chosen: Any) -> GeometricTail:
        """The chosen states' masses by the count of the top level."""
        counts = self._counts[chosen, 0]
        sums = self._masses[chosen].sums(
            counts + self._phases[chosen] * (counts == self._last), self._last + self._top.order
        )
        return GeometricTail(sums[: self._last].tolist(), arb_mat([sums[self._last :].tolist()]), self._rate)

    @cached_property
    def _lower_marginals(self) -> dict[int, dict[str, list[arb]]]:
        order, at_last = self._top.order, self._counts[:, 0] == self._last
        onward = dense.solve(dense.identity(order, arb_mat) - self._rate, dense.ones(order, arb_mat))
        # Column 0 gathers the states below the last count, and the others those at it, by phase.
        columns, factors = at_last * (1 + self._phases), np.array([1, *onward.entries()], dtype=object)
        marginals = {}
        for level, counts in enumerate(self._counts.T[1:], 1):
            table = self._masses.sums(counts * (order + 1) + columns, (counts.max() + 2) * (order + 1))
            sums = table.reshape(-1, order + 1) @ factors
            pmf = (sums / self._total).tolist()
            marginals[level] = {"pmf": pmf, "tail": list(accumulate(reversed(pmf)))[::-1]}
        return marginals

    def marginal(self, kind: str, level: int, n: int) -> arb:
        if level == 0:
            return getattr(self._whole, kind)(n) / self._total
        values = self._lower_marginals[level][kind]
        return values[min(n, len(values) - 1)]

    def joint(self, kind: str, state: tuple[int, ...]) -> arb:
        if (kind, state[1:]) not in self._profiles:
            compare = np.equal if kind == "pmf" else np.greater_equal
            self._profiles[kind, state[1:]] = self._profile(
                compare(self._counts[:, 1:], state[1:]).all(axis=1)
            )
        return getattr(self._profiles[kind, state[1:]], kind)(state[0]) / self._total

    def mean(self, level: int) -> arb:
        return sum(self._lower_marginals[level]["tail"][1:]) if level else self._whole.mean / self._total

    def tail_constant(self) -> arb:
        system, rate = self._top.system, to_ball(self._top.decay_rate())
        boundary = np.flatnonzero(self._counts[:, 0] < system.servers)
        counts = self._counts[boundary]
        departures = _in_service(counts, system.servers) @ np.array(system.service, dtype=object)
        idle = [arb(0)] * self._top.order
        masses = self._masses[boundary].sums(np.arange(len(boundary)), len(boundary))
        for mass, phase, present, leaving in zip(
            masses, self._phases[boundary], counts.sum(axis=1).tolist(), departures, strict=True
        ):
            idle[phase] += mass * to_ball(system.capacity - leaving) / rate**present
        return self._top.tail_constant(idle) / self._total


def _in_service(states: np.ndarray, servers: int) -> np.ndarray:
    ahead = np.cumsum(states, axis=1) - states
    return np.clip(servers - ahead, 0, states)


def _rates(top: TopLevel, states: np.ndarray, bits: int) -> Rates:
    moves = list(_moves(top, states, bits))
    denominator = math.lcm(*(rate.denominator for *_, block in moves for rate in block.flat))
    fastest = max(abs(rate) for *_, block in moves for rate in block.flat) * denominator
    kind = np.int64 if fastest < 1 << 24 else object
    sources, targets, numerators = [], [], []
    for origins, destinations, multiples, block in moves:
        for phase, next_phase in zip(*np.nonzero(block), strict=True):
            real = (multiples > 0) & ((origins != destinations) | (phase != next_phase))
            sources.append(origins[real] * top.order + phase)
            targets.append(destinations[real] * top.order + next_phase)
            numerators.append(multiples[real].astype(kind) * int(block[phase, next_phase] * denominator))
    points = np.repeat(states, top.order, axis=0)
    return Rates(
        len(points),
        np.concatenate(sources),
        np.concatenate(targets),
        np.concatenate(numerators),
        denominator,
        points,
    )


def _moves(top: TopLevel, states: np.ndarray, bits: int) -> Iterator[_Move]:
    system, everyone = top.system, np.arange(len(states))
    sizes = (states.max(axis=0) + 2).tolist()
    strides = [math.prod(sizes[level + 1 :]) for level in range(system.levels)]
    keys = states @ np.array(strides)

    def neighbour(origins: np.ndarray, level: int, step: int) -> np.ndarray:
        """The state with one more or one fewer in a level; the same state if that is not in the region."""
        wanted = keys[origins] + step * strides[level]
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        return np.where(keys[found] == wanted, found, origins)

    def joining(level: int, after: np.ndarray, multiples: np.ndarray, block: np.ndarray) -> Iterator[_Move]:
        lost = (states[:, 0] == states[-1, 0]) & (level == 0)
        yield everyone[~lost], neighbour(after[~lost], level, 1), multiples[~lost], block
        if lost.any():
            yield everyone[lost], after[lost], multiples[lost], block @ returning

    same_phase, once = np.identity(top.order, dtype=object), np.ones(len(states), dtype=int)
    returning = same_phase if top.order == 1 else _rounded(top.first_passage(), bits + 16)
    busy = _in_service(states, system.servers)
    yield everyone, everyone, once, np.array(system.stream.D0)
    for level in range(system.levels):
        arrivals = system.arrival[level] * same_phase if level else np.array(system.stream.D1)
        yield from joining(level, everyone, once, arrivals)
        one_fewer = neighbour(everyone, level, -1)
        yield everyone, one_fewer, busy[:, level], system.service[level] * same_phase
        for higher, share in enumerate(system.routing[level]):
            waiting = states[:, level] - busy[:, level]
            yield from joining(higher, one_fewer, waiting, system.transfer[level] * share * same_phase)


def _rounded(matrix: arb_mat, bits: int) -> np.ndarray:
    scaled = [
        [int((entry.mid() * 2**bits).floor().unique_fmpz()) for entry in row] for row in matrix.tolist()
    ]
    return np.array([[Fraction(max(entry, 0), 2**bits) for entry in row] for row in scaled])
