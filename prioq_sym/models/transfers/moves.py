"""The priority system's transitions, for many states at once. A state is a row of counts, one a level."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from prioq_sym.models.transfers.system import System
from prioq_sym.solvers.rates import OUTSIDE, Rates


class Move(NamedTuple):
    """Each state makes `jump` at its entry of `multiples` times `block`, the rates between the phases."""

    jump: np.ndarray
    multiples: np.ndarray
    block: np.ndarray


# From the states of these numbers, to these, at these multiples of a block.
Steps = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


def in_service(states: np.ndarray, servers: int) -> np.ndarray:
    ahead = np.cumsum(states, axis=1) - states
    return np.clip(servers - ahead, 0, states)


def moves(system: System, states: np.ndarray) -> Iterator[Move]:
    same_phase, once = np.identity(system.stream.order, dtype=object), np.ones(len(states), dtype=int)
    busy, unit = in_service(states, system.servers), np.identity(system.levels, dtype=int)
    if system.stream.order > 1:
        yield Move(0 * unit[0], once, np.array(system.stream.D0) * (1 - same_phase))
    for level in range(system.levels):
        yield Move(
            unit[level], once, system.arrival[level] * same_phase if level else np.array(system.stream.D1)
        )
        yield Move(-unit[level], busy[:, level], system.service[level] * same_phase)
        for higher, share in enumerate(system.routing[level]):
            waiting = states[:, level] - busy[:, level]
            yield Move(unit[higher] - unit[level], waiting, system.transfer[level] * share * same_phase)


class Index:
    """Finds states, and those a jump away, among sorted `states`."""

    def __init__(self, states: np.ndarray) -> None:
        sizes = (states.max(axis=0) + 2).tolist()
        strides = [math.prod(sizes[level + 1 :]) for level in range(len(sizes))]
        self.strides = np.array(strides, dtype=np.int64 if math.prod(sizes) < 1 << 62 else object)
        self.keys = states @ self.strides

    def after(self, jump: np.ndarray) -> np.ndarray:
        """The number of each state's neighbour, or OUTSIDE."""
        return self.numbers(self.keys + jump @ self.strides)

    def numbers(self, keys: np.ndarray) -> np.ndarray:
        found = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[found] == keys, found, OUTSIDE)


def rates_of(steps: Iterable[Steps], states: np.ndarray, order: int) -> Rates:
    """State k in phase i has the number k * order + i."""
    listed = list(steps)
    denominator = math.lcm(*(rate.denominator for *_, block in listed for rate in block.flat))
    fastest = max(abs(rate) for *_, block in listed for rate in block.flat) * denominator
    kind = np.int64 if fastest < 1 << 24 else object
    sources, targets, numerators = [], [], []
    for origins, destinations, multiples, block in listed:
        for phase, next_phase in zip(*np.nonzero(block), strict=True):
            real = (multiples > 0) & ((origins != destinations) | (phase != next_phase))
            sources.append(origins[real] * order + phase)
            targets.append(np.maximum(destinations[real] * order + next_phase, OUTSIDE))
            numerators.append(multiples[real].astype(kind) * int(block[phase, next_phase] * denominator))
    points = np.repeat(states, order, axis=0)
    return Rates(
        len(points),
        np.concatenate(sources),
        np.concatenate(targets),
        np.concatenate(numerators),
        denominator,
        points,
    )
