"""Digits of the priority system: its law on two regions, one inside the other, must agree."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from flint import arb

from prioq_sym.errors import InputError
from prioq_sym.models.transfers.cut_law import CutLaw
from prioq_sym.models.transfers.region import MAX_STATES, Region, poisson_bits
from prioq_sym.models.transfers.top_level import TopLevel
from prioq_sym.numeric.balls import widened
from prioq_sym.numeric.exact import log2
from prioq_sym.numeric.precision import bits_for, settle
from prioq_sym.numeric.result import Result

_INNER_BITS = 12
_OUTER_BITS = 6
_FIRST_CAP = 64


class PrioritySolver:
    """Keeps its last pair of laws, for every question that they cover."""

    def __init__(self, top: TopLevel) -> None:
        self._top = top
        self._solved: tuple[Region, CutLaw, CutLaw] | None = None

    def answer(
        self,
        read: Callable[[CutLaw], list[arb]],
        digits: int,
        route: str,
        states: Sequence[Sequence[int]] = (),
        tilted: bool = False,
    ) -> list[Result]:
        """What `read` finds in the law. It looks at `states`, or with `tilted` at the tail constant's sum."""
        servers = self._top.system.servers
        height = max((state[0] - servers for state in states if state[0] > servers), default=0)
        rarity = self._rarity(states)

        def compute(bits: int) -> list[arb]:
            inner, outer = self._laws(Region(bits - _INNER_BITS + rarity, height, tilted), bits, digits)
            # Two zeros mean that neither region reaches the state, not that they agree.
            return [
                arb(0, 1) if value.is_zero() else widened(value, value.mid() - rougher.mid())
                for value, rougher in zip(read(outer), read(inner), strict=True)
            ]

        return settle(compute, digits, route, error="estimate")

    def _rarity(self, states: Sequence[Sequence[int]]) -> float:
        """The bits by which the rarest of these states is rare for its lower levels."""
        if not states:
            return 0
        columns = zip(self._top.system.offered, np.array(states).T, strict=True)
        return float(np.max(sum(poisson_bits(log2(mean), counts) for mean, counts in columns if mean)))

    def _laws(self, wanted: Region, bits: int, digits: int) -> tuple[CutLaw, CutLaw]:
        if self._solved is None or not self._solved[0].covers(wanted) or self._solved[1].bits < bits:
            self._solved = None
            self._solved = self._solve(wanted, bits, digits)
        return self._solved[1:]

    def _solve(self, wanted: Region, bits: int, digits: int) -> tuple[Region, CutLaw, CutLaw]:
        """Served levels can be far shorter than the designated system says, so a long one is first capped."""
        top, cap = self._top, _FIRST_CAP
        longest = max(len(costs) for costs in wanted.costs(top)[1:]) - top.system.servers
        while True:
            is_capped = 3 * cap < longest and cap < 2 * max(top.system.offered) and not wanted.tilted
            region = replace(wanted, cap=cap) if is_capped else wanted
            inner_states, outer_states = region.states(top), _outer(region).states(top)
            if inner_states is None or outer_states is None:
                raise self._refusal(region, digits)
            inner = CutLaw(top, inner_states, bits)
            edges = [
                inner.marginal("tail", level, top.system.servers + cap)
                for level in range(1, top.system.levels)
            ]
            if not is_capped or sum(edges) < arb(2) ** -(region.depth + region.height * top.decay_bits):
                return wanted, inner, CutLaw(top, outer_states, bits)
            cap *= 2

    def _refusal(self, region: Region, digits: int) -> InputError:
        def fits(fewer: int) -> bool:
            shallower = replace(region, depth=region.depth - bits_for(digits) + bits_for(fewer))
            return _outer(shallower).states(self._top) is not None

        low, high = 0, digits
        while high - low > 1:
            low, high = ((low + high) // 2, high) if fits((low + high) // 2) else (low, (low + high) // 2)
        return InputError(
            f"{digits} digits need a cut past the limit on states ({MAX_STATES}, and fewer for a wide cut); "
            f"{f'about {low}' if low else 'no'} digits are within reach"
        )


def _outer(region: Region) -> Region:
    return replace(region, depth=region.depth + _OUTER_BITS, cap=math.ceil(1.1 * region.cap), margin=1)
