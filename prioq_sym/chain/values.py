"""From laws on cuts to digits of the whole chain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import arb

from prioq_sym.chain.cuts import Cut
from prioq_sym.chain.growth import Ladder
from prioq_sym.chain.laws import KilledLaw, Law, Weights
from prioq_sym.chain.rules import State, StateFunction, compiled, fraction
from prioq_sym.errors import PrecisionError
from prioq_sym.numeric.balls import to_ball, widened
from prioq_sym.numeric.precision import bits_for, settle
from prioq_sym.numeric.result import Result

# However few the digits, a cut must leak this little: a chain with no stationary law never does.
_LEAST_BITS = 40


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


def expectations(
    ladder_for: Callable[[int], Ladder],
    observables: Sequence[Observable],
    digits: int,
    route: str,
    never: Callable[[State, Observable], bool],
) -> list[Result]:
    """Each observable's mean, for each time if there are times.

    `never(root, observable)` may prove that the observable is zero wherever the chain can go from `root`.
    """
    first = ladder_for(max(bits_for(digits), _LEAST_BITS)).top
    zero = [
        bool(first.leaks) and not first.reaches(f.weights(first.cut)) and never(first.root, f)
        for f in observables
    ]
    are_indicators = all(observable.formula is None for observable in observables)
    spreads: list[arb] = []
    # What a chain does after it leaves the cut can only add what it lost to a probability.
    by_loss = isinstance(first, KilledLaw) and are_indicators

    def on_cut(law: Law, bits: int) -> tuple[list[Any], list[Weights]]:
        functions = [observable.weights(law.cut) for observable in observables]
        values = law.expectations(functions, bits)
        return values, functions * (len(values) // len(functions))

    def compute(bits: int) -> list[Any]:
        bits = max(bits, _LEAST_BITS)
        ladder = ladder_for(bits)
        if all(zero):
            coarse = fine = ladder.top
        else:
            coarse, fine = (ladder.reaching(bits),) * 2 if by_loss else ladder.pair(bits)
        values, functions = on_cut(fine, bits)
        if not fine.leaks:
            return [
                value if fine.reaches(weights) else 0
                for value, weights in zip(values, functions, strict=True)
            ]
        if by_loss:
            errors = [fine.lost()] * len(values)
        else:
            leak = arb(2) ** max(fine.leaks.values()) * fine.total
            errors = [
                abs(to_ball(value) - earlier)
                + leak * to_ball(Fraction(max(map(abs, weights.values()), default=1)))
                for value, earlier, weights in zip(values, on_cut(coarse, bits)[0], functions, strict=True)
            ]
        spreads.append(max(error.upper() for error in errors))
        if not are_indicators and len(spreads) > 2 and spreads[-1] > spreads[-2] > spreads[-3]:
            raise PrecisionError("the values do not settle as the cut grows; the mean may be infinite")
        return [
            0 if zero[k % len(zero)] else widened(to_ball(value), errors[k]) for k, value in enumerate(values)
        ]

    # A probability may be tiny, but a mean that stays hidden is most likely zero by symmetry.
    most_bits = 4 * bits_for(digits) + (first.smallest_bits if are_indicators else 1024)
    return settle(
        compute,
        digits,
        route,
        error="bound" if by_loss or not first.leaks else "estimate",
        max_bits=most_bits,
    )
