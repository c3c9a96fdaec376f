"""Series of positive terms, for the large parameters at which python-flint's transformations cancel."""

from collections.abc import Callable

from flint import arb, ctx, fmpq

from prioq_sym.numeric.arithmetic import MAX_TERMS, Value, as_ball

LARGE = 100


def are_narrow_and_positive(*values: Value) -> bool:
    return all(isinstance(v, fmpq | arb) and v > 0 and as_ball(v).rel_accuracy_bits() > 30 for v in values)


def falling_sum(ratio: Callable[[int], arb], most: int = MAX_TERMS) -> arb:
    """1 + r(0) + r(0) r(1) + ..., for positive ratios that do not rise. Not finite past `most` terms."""
    total, term, unit = arb(0), arb(1), arb(2) ** -ctx.prec
    most = min(most, MAX_TERMS)
    if ratio(most) ** most > unit:
        return arb("nan")
    for k in range(most):
        step = ratio(k)
        if term < unit and step < 1:
            return total + arb(0, (term / (1 - step)).upper())
        total, term = total + term, term * step
    return arb("nan")
