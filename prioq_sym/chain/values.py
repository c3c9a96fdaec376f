"""From laws on cuts to digits of the whole chain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb

from prioq_sym.chain.cuts import Cut
from prioq_sym.chain.growth import Ladder
from prioq_sym.chain.laws import Weights
from prioq_sym.chain.rules import State, StateFunction
from prioq_sym.numeric.balls import to_ball, widened
from prioq_sym.numeric.precision import bits_for, settle
from prioq_sym.numeric.result import Result

# However few the digits, a cut must leak this little: a chain with no stationary law never does.
_LEAST_BITS = 40


@dataclass(frozen=True)
class Observable:
    """A function of the state. An indicator has the `event` that it indicates: a state or a condition."""

    at: StateFunction
    event: Any = None

    def weights(self, cut: Cut) -> Weights:
        if isinstance(self.event, tuple):
            return {cut.numbers[self.event]: 1} if self.event in cut.numbers else {}
        values = enumerate(map(self.at, cut.states))
        return {k: Fraction(int(value.numerator), int(value.denominator)) for k, value in values if value}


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
    unseen = [first.leaks and not observable.weights(first.cut) for observable in observables]
    zero = [bool(absent) and never(first.root, f) for f, absent in zip(observables, unseen, strict=True)]
    # What a chain does after it leaves the cut can only add what it lost to a probability.
    by_loss = hasattr(first, "lost") and all(observable.event is not None for observable in observables)

    def on_cut(law: Any, bits: int) -> tuple[list[Any], list[Weights]]:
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
            return [value if weights else 0 for value, weights in zip(values, functions, strict=True)]
        if by_loss:
            errors = [fine.lost()] * len(values)
        else:
            leak = arb(2) ** max(fine.leaks.values()) * fine.total
            errors = [
                abs(to_ball(value) - earlier)
                + leak * to_ball(Fraction(max(map(abs, weights.values()), default=1)))
                for value, earlier, weights in zip(values, on_cut(coarse, bits)[0], functions, strict=True)
            ]
        return [
            0 if zero[k % len(zero)] else widened(to_ball(value), errors[k]) for k, value in enumerate(values)
        ]

    return settle(compute, digits, route, error="bound" if by_loss or not first.leaks else "estimate")
