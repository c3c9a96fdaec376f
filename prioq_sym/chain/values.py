"""From laws on cuts to digits of the whole chain."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import cycle
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from prioq_sym.chain.beyond import Beyond
from prioq_sym.chain.cuts import Cut
from prioq_sym.chain.growth import Ladder
from prioq_sym.chain.laws import KilledLaw, Law, Weights
from prioq_sym.chain.rules import State, StateFunction, compiled, fraction
from prioq_sym.contract import bound_demanded
from prioq_sym.errors import PrecisionError, TooLargeError
from prioq_sym.numeric.balls import to_ball, widened, working_bits
from prioq_sym.numeric.precision import bits_for, estimated_zero, exact_result, settle
from prioq_sym.numeric.result import ErrorKind, Result

# However few the digits, a cut must leak this little: a chain with no stationary law never does.
_LEAST_BITS = 40
# Of the bits that `settle` adds to decide the rounding, a bound may use up these.
_SPARE_BITS = 10
# Unless a bound is demanded, it may cost twice the bits of the digits, and these.
_AFFORDABLE_BITS = 400
# In more coordinates the search for a drift function takes many seconds, so it waits for certify=True.
_MOST_COORDINATES = 5


@dataclass(frozen=True)
class Observable:
    """A function of the state. `nonzero` is the one state, or the condition, where it is not zero.

    Without a `formula` it is the indicator of that.
    """

    at: StateFunction
    nonzero: Any
    formula: sp.Expr | None = None

    @classmethod
    def of(cls, formula: sp.Expr, coordinates: Sequence[sp.Symbol]) -> "Observable":
        return cls(compiled(formula, coordinates, "the expression"), sp.Ne(formula, 0), formula)

    def weights(self, cut: Cut) -> Weights:
        if isinstance(self.nonzero, tuple):
            return {cut.numbers[self.nonzero]: 1} if self.nonzero in cut.numbers else {}
        values = enumerate(map(self.at, cut.states))
        return {k: fraction(value) for k, value in values if value}


@dataclass(frozen=True)
class Question:
    """`never(root, observable)` may prove it zero wherever the chain can go from `root`."""

    ladder_for: Callable[[int], Ladder]
    beyond: Beyond
    never: Callable[[State, Observable], bool]
    digits: int
    route: str

    def means(self, observables: Sequence[Observable]) -> list[Result]:
        """Each observable's mean, for each time if there are times."""
        ladder = self.ladder_for(self._bits)
        if not ladder.top.leaks:
            return self._settled(observables, self._on_whole)
        is_costly = len(ladder.top.root) > _MOST_COORDINATES and not isinstance(ladder.top, KilledLaw)
        bounds = dict.fromkeys(f.formula for f in observables)
        if bound_demanded() or not is_costly:
            with working_bits(64):
                bounds = {formula: self.beyond.error_bound(ladder, formula) for formula in bounds}
        groups: dict[Any, list[int]] = defaultdict(list)
        for k, f in enumerate(observables):
            groups[self._kind(ladder.top, f, bool(bounds[f.formula]))].append(k)
        columns: dict[int, list[Result]] = {}
        for kind, members in groups.items():
            chosen = [observables[k] for k in members]
            if kind == "zero":
                results = [exact_result(0, self.digits, self.route)] * (len(chosen) * ladder.top.rows)
            elif kind == "bound":
                results = self._proved(chosen, bounds)
            elif kind == "left":
                results = self._left_behind(chosen)
            else:
                results = self._estimated(chosen)
            columns |= {k: results[place :: len(members)] for place, k in enumerate(members)}
        return [columns[k][row] for row in range(ladder.top.rows) for k in range(len(observables))]

    @property
    def _bits(self) -> int:
        return max(bits_for(self.digits), _LEAST_BITS)

    def _kind(self, law: Law, f: Observable, has_bound: bool) -> str:
        """A bound also shows that the chain gets to the root, and not to another class or to infinity."""
        if not self._vanishes(law, f):
            return "bound" if has_bound else "estimate"
        start = law.cut.states[0]
        if has_bound or law.root == start or _leads_to_root(law, f.nonzero) or self.never(start, f):
            return "zero"
        return "left"

    def _vanishes(self, law: Law, f: Observable) -> bool:
        return not law.reaches(f.weights(law.cut)) and self.never(law.root, f)

    def _left_behind(self, observables: Sequence[Observable]) -> list[Result]:
        """Those that are zero from the root on, which the chain must at least seem sure to reach."""
        valley = self._look_beyond(observables)
        law = self.ladder_for(self._bits).reaching(self._bits + valley)
        law.refuse_if_split()
        return [
            estimated_zero(self.digits, self.route) if self._vanishes(law, f) else self._estimated([f])[0]
            for f in observables
        ]

    def _on_whole(self, observables: Sequence[Observable], bits: int) -> list[Any]:
        return _on_cut(self.ladder_for(bits).reaching(bits), observables, bits)

    def _proved(self, observables: Sequence[Observable], bounds: Mapping[Any, Any]) -> list[Result]:
        """If the cut that the proof needs is past a limit, a smaller one may still give an estimate."""

        def compute(chosen: Sequence[Observable], bits: int) -> list[Any]:
            law = self.ladder_for(bits).reaching(bits)
            values = _on_cut(law, chosen, bits)
            if not law.leaks:
                return values
            errors = {formula: bounds[formula](law) for formula in {f.formula for f in chosen}}
            return [
                errors[f.formula].around(to_ball(value))
                for f, value in zip(cycle(chosen), values, strict=False)
            ]

        top = self.ladder_for(self._bits).top
        if isinstance(top, KilledLaw) and all(f.formula is None for f in observables):
            return self._settled(observables, compute)
        with working_bits(64):
            lost_bits = max(
                bounds[formula](top).lost_bits(top) for formula in {f.formula for f in observables}
            )
        # A growth that is loosely bounded may cost any number of bits; a stationary bound's loss is real.
        is_thrifty = isinstance(top, KilledLaw) and not bound_demanded()
        if lost_bits < (2 * self._bits + _AFFORDABLE_BITS if is_thrifty else math.inf):
            with suppress(TooLargeError):
                return self._settled(observables, compute, max(0, math.ceil(lost_bits) - _SPARE_BITS))
        return self._estimated(observables)

    def _estimated(self, observables: Sequence[Observable]) -> list[Result]:
        """Two cuts must agree."""
        spreads: list[arb] = []

        def compute(chosen: Sequence[Observable], bits: int) -> list[Any]:
            coarse, fine = self.ladder_for(bits).pair(bits)
            fine.refuse_if_split()
            values = _on_cut(fine, chosen, bits)
            if not fine.leaks:
                return values
            leak = arb(2) ** max(fine.leaks.values()) * fine.total
            sizes = [Fraction(max(map(abs, f.weights(fine.cut).values()), default=1)) for f in chosen]
            errors = [
                abs(to_ball(value) - earlier) + leak * to_ball(size)
                for value, earlier, size in zip(
                    values, _on_cut(coarse, chosen, bits), cycle(sizes), strict=False
                )
            ]
            spreads.append(max(error.upper() for error in errors))
            has_means = any(f.formula is not None for f in chosen)
            if has_means and len(spreads) > 2 and spreads[-1] > spreads[-2] > spreads[-3]:
                raise PrecisionError("the values do not settle as the cut grows; the mean may be infinite")
            return [widened(to_ball(value), error) for value, error in zip(values, errors, strict=True)]

        return self._settled(observables, compute, self._look_beyond(observables), "estimate")

    def _look_beyond(self, observables: Sequence[Observable]) -> int:
        """Refuses what may not be estimated; returns the bits by which the cut must leak less."""
        functions = {f.formula: f.at for f in observables}
        valley = self.beyond.look(self.ladder_for(self._bits), functions, self._bits)
        if bound_demanded():
            raise PrecisionError(
                "the digits cannot be certified: no bound on what lies beyond the cut was proved within the "
                "limits; without certify, you may get an estimate"
            )
        return valley

    def _settled(
        self,
        observables: Sequence[Observable],
        compute: Callable[[Sequence[Observable], int], list[Any]],
        guard_bits: int = 0,
        error: ErrorKind = "bound",
    ) -> list[Result]:
        # A probability may be tiny, but a mean that stays hidden is most likely zero by symmetry.
        are_indicators = all(f.formula is None for f in observables)
        depth = self.ladder_for(self._bits).top.smallest_bits if are_indicators else 1024
        return settle(
            lambda bits: compute(observables, max(bits, _LEAST_BITS)),
            self.digits,
            self.route,
            error=error,
            guard_bits=guard_bits,
            max_bits=4 * bits_for(self.digits) + depth + guard_bits,
        )


def _leads_to_root(law: Law, state: Any) -> bool:
    """One that the root never leads back to is then transient, wherever else the chain may go."""
    cut = law.cut
    if state not in cut.numbers:
        return False
    return bool(cut.rates.leading_to(np.arange(cut.rates.size) == cut.numbers[law.root])[cut.numbers[state]])


def _on_cut(law: Law, observables: Sequence[Observable], bits: int) -> list[Any]:
    functions = [observable.weights(law.cut) for observable in observables]
    pairs = zip(law.expectations(functions, bits), cycle(functions), strict=False)
    return [value if law.leaks or law.reaches(weights) else 0 for value, weights in pairs]
