"""The row p Q, in exact arithmetic, for the uncut generator Q and a law p with a geometric tail.

Above the last count N of the top level p is p(N) R, p(N) R^2, ..., where R solves the top level's quadratic
equation. So there the residual is r(N + 1), r(N + 1) R, ..., and its first row stands for the rest.
"""

import math
from collections.abc import Callable

import numpy as np
from flint import arb, arb_mat

from prioq_sym.models.transfers.moves import Index, moves
from prioq_sym.models.transfers.system import System


class Residual:
    """p is `scale` times the integers `masses`, with a row for each state and a column for each phase."""

    def __init__(
        self, system: System, states: np.ndarray, masses: np.ndarray, rate: arb_mat, scale: arb
    ) -> None:
        last = int(states[-1, 0])
        at_last, up = states[:, 0] == last, np.identity(system.levels, dtype=int)[0]
        onward = np.array(rate.tolist(), dtype=object)
        above = masses[at_last] @ onward
        states = np.vstack([states, states[at_last] + up, states[at_last] + 2 * up])
        masses = np.vstack([masses, above, above @ onward])

        index, listed = Index(states), list(moves(system, states))
        reached = [(index.keys + jump @ index.strides)[multiples > 0] for jump, multiples, _ in listed]
        keys = np.unique(np.concatenate([index.keys, *reached]))
        denominator = math.lcm(*(entry.denominator for move in listed for entry in move.block.flat))
        net = np.zeros((len(keys), masses.shape[1]), dtype=object)
        exits = np.zeros(masses.shape, dtype=object)
        for (_, multiples, block), target_keys in zip(listed, reached, strict=True):
            moving, targets = multiples > 0, np.searchsorted(keys, target_keys)
            for phase, next_phase in zip(*np.nonzero(block), strict=True):
                rates = multiples[moving].astype(object) * int(block[phase, next_phase] * denominator)
                net[targets, next_phase] += masses[moving, phase] * rates
                exits[moving, phase] += rates
        net[np.searchsorted(keys, index.keys)] -= masses * exits

        counts = np.column_stack(
            [keys // index.strides[0], keys[:, None] % index.strides[:-1] // index.strides[1:]]
        )
        wanted = counts[:, 0] <= last + 1
        self._counts, self._is_above = counts[wanted].astype(int), counts[wanted, 0] > last
        self._bits = np.array([_bit_length(size) for size in np.abs(net[wanted]).sum(axis=1)])
        self._scale = scale / denominator

    def sums(self, log2_weight: Callable[[np.ndarray], np.ndarray]) -> tuple[arb, arb]:
        """Bounds on the sum of |r| times a weight of the counts: up to N, and at N + 1."""
        terms = self._bits + log2_weight(self._counts)
        # One more bit covers the rounding of these logarithms in doubles.
        head, above = (
            self._scale * arb(2) ** (float(np.logaddexp2.reduce(part)) + 1)
            for part in (terms[~self._is_above], terms[self._is_above])
        )
        return head, above


def _bit_length(size: int | arb) -> float:
    if isinstance(size, int):
        return size.bit_length()
    if not size.is_finite():
        return math.inf
    mantissa, exponent = size.abs_upper().man_exp()
    return int(mantissa).bit_length() + int(exponent)
