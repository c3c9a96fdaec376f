"""Choosing the cut: each side of the box grows until almost nothing leaks across it."""

import math
from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

import numpy as np

from prioq_sym.chain.cuts import Cut, Explorer, Moves, looks_finite
from prioq_sym.chain.laws import Law
from prioq_sym.chain.rules import State
from prioq_sym.errors import PrecisionError, TooLargeError
from prioq_sym.numeric.precision import bits_for

MAX_STATES = 400_000
# The states divided by the longest side of the box. The factors of the matrix grow with its square.
MAX_CROSS_SECTION = 2_500

_FIRST_BOX_STATES = 300
_MOST_GROWTH = 4
_COMPARISON_BITS = 10
_SMALL_LEAK_BITS = 24


Solution = TypeVar("Solution", bound=Law)


class Ladder(Generic[Solution]):
    """Solutions on ever larger cuts. The two largest are kept, and serve every later question."""

    def __init__(
        self, moves: Moves, start: State, names: list[str], solve: Callable[[Cut], Solution]
    ) -> None:
        self._explorer, self._names, self._solve = Explorer(moves, start), names, solve
        self._start = start
        self._history: list[tuple[list[int], dict[int, float]]] = []
        self._coarse: Solution | None = None
        sides = 2 * len(start)
        whole = self._explorer.cut([math.inf] * sides, MAX_STATES) if looks_finite(moves, start) else None
        if whole is not None and cross_section(whole) <= MAX_CROSS_SECTION:
            self.top = solve(whole)
            return
        self._explorer = Explorer(moves, start)
        self._climb(first_reach(len(start)), 0)

    def reaching(self, bits: int) -> Solution:
        """A solution that leaks at most 2**-bits on each side."""
        while _depth(self.top) < bits:
            self._refuse_if_far_out_of_reach(bits)
            self._climb(self._next_reach(bits), bits)
        return self.top

    def cover(self, states: Sequence[State]) -> None:
        """Grow the box until it holds these states, on the sides that the chain can cross."""
        while states and self.top.cut.exits:
            offsets, now = np.array(states, dtype=object) - self._start, self._history[-1][0]
            needed = np.column_stack([-offsets.min(axis=0), offsets.max(axis=0)]).ravel().tolist()
            reach = [max(now[side], needed[side] * (side in self.top.cut.exits)) for side in range(len(now))]
            if reach == now:
                return
            if not self._fits(reach):
                raise TooLargeError(f"a cut that holds the states that matter is past {_limit()}")
            self._climb(reach, 0)

    def pair(self, bits: int) -> tuple[Solution, Solution]:
        """Two solutions to compare. The second reaches further on every side, and leaks far less."""
        while self.top.leaks and not self._comparable(bits):
            coarse = self.reaching(bits - _COMPARISON_BITS)
            if coarse.leaks:
                goal = min(_depth(coarse), bits) + _COMPARISON_BITS
                self._climb(self._next_reach(goal, every_side=True), bits)
                self.reaching(math.floor(goal))
                self._coarse = coarse
        return self._coarse if self._coarse and self.top.leaks else self.top, self.top

    def _comparable(self, bits: int) -> bool:
        return self._coarse is not None and _depth(self._coarse) >= bits - _COMPARISON_BITS

    def _climb(self, reach: list[int], bits: int) -> None:
        fits = not self._history or self._fits(reach)
        cut = self._explorer.cut(reach, MAX_STATES) if fits else None
        if cut is None or cross_section(cut) > MAX_CROSS_SECTION:
            raise self._refusal(bits)
        self.top = self._solve(cut)
        self._history.append((reach, self.top.leaks))

    def _slope(self, side: int, skip: int = 0) -> float:
        """The bits gained for each step by which the side last moved out; 0 if that is not known."""
        seen = list({reach[side]: leaks[side] for reach, leaks in self._history if side in leaks}.items())
        if len(seen) < 2 + skip:
            return 0
        (near, near_leak), (far, far_leak) = seen[-2 - skip], seen[-1 - skip]
        return max(0, (near_leak - far_leak) / (far - near))

    def _needed_reach(self, bits: float) -> list[float]:
        """By extrapolation; infinite on a side whose leak does not fall."""
        reach: list[float] = list(self._history[-1][0])
        for side, leak in self.top.leaks.items():
            if leak > -bits:
                slope = self._slope(side)
                reach[side] += 1.02 * (leak + bits + 1) / slope if slope else math.inf
        return reach

    def _next_reach(self, bits: float, every_side: bool = False) -> list[int]:
        now, needed = self._history[-1][0], self._needed_reach(bits)
        # Far from its goal a side goes first and alone: an unstable one is then found out in a thin box.
        urgent = [side for side, leak in self.top.leaks.items() if leak > -min(_SMALL_LEAK_BITS, bits)]
        moving = urgent or [side for side, leak in self.top.leaks.items() if every_side or leak > -bits]
        reach = list(now)
        for side in moving:
            most = now[side] * (2 if side in urgent else _MOST_GROWTH)
            reach[side] = math.ceil(max(min(needed[side], most), now[side] * 1.03 + 1))
        return reach

    def _fits(self, reach: list[int] | list[float], slack: float = 1) -> bool:
        """Whether the cut will be within the limits, if it grows in proportion to its box."""
        before = _extents(self.top.cut).astype(float)
        after = before.copy()
        for side in self.top.cut.exits:
            after[side // 2] += reach[side] - self._history[-1][0][side]
        states = len(self.top.cut.states) * float(np.prod(after / before))
        return states <= slack * MAX_STATES and states / after.max() <= slack * MAX_CROSS_SECTION

    def _refuse_if_far_out_of_reach(self, bits: int) -> None:
        """Leaks that fall geometrically tell the size of the last cut long before it is built."""
        reach: list[float] = list(self._history[-1][0])
        for side in self.top.leaks:
            slope, earlier = self._slope(side), self._slope(side, 1)
            if slope * reach[side] > 8 and 0.7 * earlier <= slope <= 1.2 * earlier:
                reach[side] = self._needed_reach(bits)[side]
        if not self._fits(reach, slack=1.5):
            raise self._refusal(bits)

    def _refusal(self, bits: int) -> Exception:
        limit = _limit()
        if not self._history:
            return TooLargeError(f"even the smallest cut is past {limit}; no digits are within reach")
        side = max(self.top.leaks, key=self.top.leaks.__getitem__)
        digits = 0
        while bits_for(digits + 1) < bits and self._fits(self._needed_reach(bits_for(digits + 1) + 8)):
            digits += 1 + digits // 20
        if _depth(self.top) < _SMALL_LEAK_BITS and not digits:
            edge = (
                f"{self._history[-1][0][side]} steps {('down', 'up')[side % 2]} in {self._names[side // 2]}"
            )
            return PrecisionError(
                f"the values do not settle as the cut grows: the chain still reaches its edge {edge}, "
                f"at {limit}; it may be unstable"
            )
        return TooLargeError(
            f"the cut for these digits is past {limit}; about {digits} digits are within reach"
        )


def first_reach(dimension: int) -> list[int]:
    return [max(1, min(16, int(_FIRST_BOX_STATES ** (1 / dimension))))] * 2 * dimension


def _limit() -> str:
    return f"the limit of {MAX_STATES} states, and {MAX_CROSS_SECTION} in a cross-section"


def _depth(solution: Law) -> float:
    return -max(solution.leaks.values(), default=-math.inf)


def _extents(cut: Cut) -> np.ndarray:
    return np.ptp(np.asarray(cut.rates.points), axis=0) + 1


def cross_section(cut: Cut) -> float:
    return len(cut.states) / _extents(cut).max()
