"""What lies beyond a cut: a proof of how little it can add, or else a look at it. See docs/chain.md."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import arb, fmpq

from prioq_sym.chain import probe
from prioq_sym.chain.atlas import Atlas, axes, guessed_borders
from prioq_sym.chain.cells import Linear, UnprovedError, UnreadableError
from prioq_sym.chain.cuts import Explorer, Moves
from prioq_sym.chain.drift import Drift, find_drift, growth_rate
from prioq_sym.chain.growth import MAX_CROSS_SECTION, MAX_STATES, Ladder, cross_section
from prioq_sym.chain.laws import KilledLaw, Law, Stationary
from prioq_sym.chain.rules import Rule, State, StateFunction, state_text
from prioq_sym.contract import bound_demanded
from prioq_sym.errors import InputError, PrecisionError, TooLargeError, UnstableError
from prioq_sym.numeric.balls import widened
from prioq_sym.solvers.regeneration import choose_anchor, time_before_anchor

_FINER_BORDERS = ((1, 2), (8, 64, 512, 4096, 32768), (1, 2, 3, 4, 8, 16, 64))
_WIDENINGS = 4
_SETTLED_BITS = 12
_SHORT_STAY_BITS = 24


class CutError(NamedTuple):
    """A mean m on the cut is within (`absolute` + `relative` * |m|) / (1 - `relative`) of the true one."""

    absolute: arb
    relative: arb

    def around(self, mean: Any) -> Any:
        if not self.relative < 1:
            return widened(mean, arb("inf"))
        return widened(mean, (self.absolute + self.relative * abs(mean)) / (1 - self.relative))

    def lost_bits(self, law: Law) -> float:
        """By how much the error exceeds the law's leak."""
        error = (self.absolute + self.relative).upper()
        if not error.is_finite():
            return math.inf
        return float(error.log_base(2)) - max(law.leaks.values()) if error > 0 and law.leaks else 0


ErrorBound = Callable[[Any], CutError]


class NoStationaryLawError(UnstableError, PrecisionError):
    """The chain is not pulled back from far away, so its values do not settle either."""


class Beyond:
    """The states that a chain reaches from `start`, all of them. What is found out is kept."""

    def __init__(self, names: Sequence[str], rules: Sequence[Rule], moves: Moves, start: State) -> None:
        self._names, self._rules, self._moves, self._start = names, rules, moves, start
        self._atlases: dict[int, Atlas | None] = {}
        self._drifts: dict[int, Drift] = {}
        self._failed: set[tuple[int, bool]] = set()
        self._times: dict[int, arb | None] = {}
        self._probed: tuple[Any, list[probe.Ray]] | None = None

    def error_bound(self, ladder: Ladder, formula: sp.Expr | None) -> ErrorBound | None:
        """For the mean of `formula`, or for any probability. None if no bound is proved."""
        magnitude = (fmpq(1), 0) if formula is None else self._first(lambda atlas: atlas.magnitude(formula))
        if magnitude is None:
            return None
        factor, degree = magnitude
        if isinstance(ladder.top, KilledLaw):
            return self._killed_bound(factor, degree)
        return self._stationary_bound(ladder, factor, max(degree, 1))

    def _killed_bound(self, factor: fmpq, degree: int) -> ErrorBound | None:
        growth = self._first(lambda atlas: growth_rate(atlas, degree)) if degree else (fmpq(0), False)
        # Where the size itself may grow fast, a drift function may still grow slowly.
        drift = self._drift(degree) if growth is None or growth[1] else None
        multiple = drift and drift.multiple_above_weight()
        if growth is None and not multiple:
            return None

        def bound(law: KilledLaw) -> CutError:
            extents, moments = self._extents(law), []
            if growth:
                moments.append(law.later_moment(1 + sum(extents), degree, *growth).upper())
            if drift and multiple:
                moments.append(
                    (multiple * law.later_moment(drift.largest(extents), 1, drift.excess, False)).upper()
                )
            return CutError(factor * law.lost() * min(moments), arb(0))

        return bound

    def _stationary_bound(self, ladder: Ladder, factor: fmpq, degree: int) -> ErrorBound | None:
        drift = self._drift(degree)
        if drift is None:
            return None
        try:
            ladder.cover(drift.exceptions)
            if degree not in self._times:
                self._times[degree] = self._time_among(
                    drift.exceptions, ladder.reaching(_SETTLED_BITS).likeliest()
                )
        except TooLargeError:
            return None
        time = self._times[degree]
        if time is None:
            return None

        def bound(law: Stationary) -> CutError:
            # What flows out is put back at the root, so the residual has each flow twice.
            residual = 2 * law.outflow() * (drift.largest(self._extents(law)) + drift.excess * time)
            return CutError(factor * residual, residual)

        return bound

    def _extents(self, law: Law) -> list[int]:
        """Bounds on the coordinates' absolute values, in the cut and one jump outside it."""
        jumps = np.abs([rule.jump for rule in self._rules]).max(axis=0)
        return (np.abs(np.asarray(law.cut.rates.points)).max(axis=0) + jumps).tolist()

    def _time_among(self, states: Sequence[State], likely: State) -> arb | None:
        """A bound on the time spent in `states` before the chain reaches the likeliest state near them."""
        offsets = np.array([likely, *states]) - likely
        hull = np.column_stack([-offsets.min(axis=0), offsets.max(axis=0)]).ravel()
        explorer, listed = Explorer(self._moves, likely, states), set(states)
        for widening in range(_WIDENINGS):
            room = (2 + np.ptp(offsets, axis=0).repeat(2) // 8) * 3**widening + self._longest_jump
            cut = explorer.cut((hull + room).tolist(), MAX_STATES)
            if cut is None or cross_section(cut) > MAX_CROSS_SECTION:
                return None
            inside = np.array([state in listed for state in cut.states])
            time = time_before_anchor(cut.rates, choose_anchor(cut.rates, 0, inside), inside)
            if time is not None:
                return time
        return None

    @cached_property
    def _longest_jump(self) -> int:
        return max(abs(step) for rule in self._rules for step in rule.jump)

    def _drift(self, degree: int) -> Drift | None:
        def search(atlas: Atlas) -> Drift:
            if atlas is self._atlases[0]:
                with suppress(UnprovedError):
                    return find_drift(atlas, degree, by_zone=False)
            return find_drift(atlas, degree, by_zone=True)

        attempt = degree, bound_demanded()
        if degree not in self._drifts and attempt not in self._failed:
            if (drift := self._first(search)) is None:
                self._failed.add(attempt)
            else:
                self._drifts[degree] = drift
        return self._drifts.get(degree)

    def _first(self, reasoning: Callable[[Atlas], Any]) -> Any:
        """The result on the coarsest atlas that gives one."""
        for atlas in self._ever_finer():
            with suppress(UnprovedError):
                atlas.renew()
                return reasoning(atlas)
        return None

    def _ever_finer(self) -> Iterator[Atlas]:
        # In several dimensions the finest take seconds, and seldom help.
        is_thorough = len(self._start) == 1 or bound_demanded()
        for fineness in range(2 + (len(_FINER_BORDERS) if is_thorough else 1)):
            if fineness not in self._atlases:
                try:
                    atlas = Atlas(self._names, self._rules, self._start, self._borders(fineness))
                except UnreadableError:
                    return
                except UnprovedError:
                    self._atlases[fineness] = None
                else:
                    self._atlases[fineness] = atlas
            if (found := self._atlases[fineness]) is not None:
                yield found

    def _borders(self, fineness: int) -> list[Linear]:
        if not fineness:
            return []
        marks = _FINER_BORDERS[fineness - 2] if fineness > 1 else ()
        return [*self._guessed, *(Linear(axis, -mark) for axis in axes(len(self._start)) for mark in marks)]

    @cached_property
    def _guessed(self) -> list[Linear]:
        try:
            return guessed_borders(self._moves, self._start) if len(self._start) > 1 else []
        except InputError:
            return []

    def look(self, ladder: Ladder, functions: Mapping[Any, StateFunction], bits: int) -> int:
        """Before the means of these, by formula, are estimated: widen the cut to what matters, or refuse.

        Returns the bits of the deepest valley, by which a leak must be smaller not to starve a far mode.
        """
        formulas = [formula for formula in functions if formula is not None]
        if self._probed is None or self._probed[0] != formulas:
            self._probed = (
                formulas,
                list(probe.rays(self._names, self._moves, self._rules, self._start, formulas)),
            )
        if isinstance(ladder.top, KilledLaw):
            for ray in self._probed[1]:
                if ray.explodes:
                    raise PrecisionError(
                        f"the mean may be infinite: the chain may explode as it moves {self._heading(ray)}"
                    )
            return 0
        # A long stay among a drift function's exceptions means a valley too.
        times = [time for time in self._times.values() if time is not None and time > 1]
        valleys = [float(time.log_base(2)) - _SHORT_STAY_BITS for time in times]
        for ray in self._probed[1]:
            if ray.escapes and self._drift(1) is None:
                raise NoStationaryLawError(
                    f"the chain seems unstable or null recurrent, so its values do not settle: nothing pulls "
                    f"it back as it moves {self._heading(ray)}, even at {state_text(ray.samples[-1].state)}; "
                    "bound it with space=, or ask at a time t"
                )
            for rise in filter(None, (ray.last_rise(function, bits) for function in functions.values())):
                with suppress(TooLargeError):
                    if not rise.is_endless:
                        ladder.cover([rise.state])
                        valleys.append(rise.valley)
                        continue
                raise PrecisionError(
                    f"the values do not settle: the states {self._heading(ray)} gain weight as far out as "
                    f"{state_text(rise.state)}, beyond any cut; there may be a second mode, "
                    "or an infinite mean"
                )
        return math.ceil(max([0, *valleys]))

    def _heading(self, ray: probe.Ray) -> str:
        steps = zip(self._names, ray.direction, strict=True)
        return " and ".join(f"{'up' if step > 0 else 'down'} in {name}" for name, step in steps if step)
