"""Infinite sums with a proved tail, for terms whose ratio is known."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest

from flint import acb_poly, arb, ctx

from prioq_sym.errors import PrecisionError
from prioq_sym.numeric.arithmetic import (
    ZERO,
    DivergenceError,
    Undecided,
    Value,
    as_ball,
    as_complex,
    is_exact,
    is_zero,
    parts,
    size,
)
from prioq_sym.numeric.balls import widened, working_bits

Term = Callable[[int], Value]

MAX_SERIES_TERMS = 500_000
_EXACT_TERMS = 2_000


class NoTailBound(Exception):
    """The ratio of terms does not settle whether the series converges."""


@dataclass(frozen=True)
class Ratio:
    """term(k + 1) / term(k) = z * product of (k + a) / product of (k + b), for k >= `first_index()`.

    With `is_bound`, the right side only bounds the size of the left.
    """

    z: Value
    upper: list[Value]
    lower: list[Value]
    is_bound: bool = False

    def first_index(self) -> int:
        """From here on, every linear factor has a positive real part."""
        reach = [-as_ball(shift).real for shift in self.upper + self.lower]
        return max([1, *(_ceiling(value) + 1 for value in reach)])

    def shifts(self) -> list[tuple[arb | None, arb]]:
        """Real pairs (a, b) with |ratio| <= |z| * product of (k + a) / (k + b). A missing a counts as 1."""
        upper = sorted((ball.real + abs(ball.imag)).upper() for ball in map(as_ball, self.upper))
        lower = sorted(as_ball(shift).real.lower() for shift in self.lower)
        return list(zip_longest(upper[::-1], lower[::-1]))


def hypergeometric_sum(term: Term, start: int, ratio: Ratio) -> Value:
    """The sum from `start` on, in a ball that covers its tail; exact if the terms end."""
    first = max(start, ratio.first_index())
    if first - start > MAX_SERIES_TERMS:
        raise _too_slow()
    total = ZERO
    for k in range(start, first):
        total = total + (term(k) if k - start < _EXACT_TERMS else as_ball(term(k)))
    if is_zero(term(first)):
        return total
    excess, modulus = len(ratio.upper) - len(ratio.lower), abs(as_ball(ratio.z))
    if excess < 0 or (excess == 0 and modulus < 1):
        return _geometric_sum(term, first, ratio, as_ball(total))
    if ratio.is_bound or as_ball(term(first)).contains(0):
        raise NoTailBound
    if excess > 0 or modulus > 1:
        raise DivergenceError("an infinite sum diverges here: its terms grow")
    real, imag = parts(ratio.z)
    if not (is_exact(ratio.z) and real**2 + imag**2 == 1):
        raise NoTailBound
    # The terms behave like z**k * k**order.
    order = sum(ratio.upper, ZERO) - sum(ratio.lower, ZERO)
    margin = parts(order)[0] + (1 if real == 1 else 0)
    if margin >= 0:
        raise DivergenceError("an infinite sum diverges here: its terms fall too slowly, if at all")
    if not margin < 0:
        raise NoTailBound
    cut = (
        first + ctx.prec + 4 * max((_ceiling(size(shift)) for shift in ratio.upper + ratio.lower), default=0)
    )
    if cut - start > MAX_SERIES_TERMS:
        raise _too_slow()
    total = sum((as_ball(term(k)) for k in range(first, cut)), as_ball(total))
    return total + as_ball(term(cut)) * _slow_tail(ratio, cut)


def _geometric_sum(term: Term, first: int, ratio: Ratio, total: Value) -> Value:
    shifts, modulus, unit = ratio.shifts(), size(ratio.z), arb(2) ** -ctx.prec
    if len(ratio.upper) == len(ratio.lower) and (1 - modulus) * MAX_SERIES_TERMS < ctx.prec / 2:
        raise _too_slow()
    for k in range(first, first + MAX_SERIES_TERMS):
        value = as_ball(term(k))
        if not value.is_finite():
            raise Undecided
        if size(value) <= size(total) * unit:
            # Each factor is monotone in k, so this bounds every later ratio.
            factors = (1 / (k + b) if a is None else ((k + a) / (k + b)).max(1) for a, b in shifts)
            rate = math.prod(factors, start=modulus)
            if rate < 1:
                return widened(total + value, size(value) * rate / (1 - rate))
        total = total + value
    raise _too_slow()


def _slow_tail(ratio: Ratio, cut: int) -> Value:
    """The sum of term(k) / term(cut) over k >= cut, when |z| = 1.

    We build R(k), a sum of c_j / (k)_j, for which term(k) R(k) nearly telescopes:
    R(k) - ratio(k) R(k + 1) = 1 - rest(k) / (bottom(k) (k)_j), where `rest` keeps a low degree.
    """
    bits = ctx.prec
    with working_bits(2 * bits):
        k = acb_poly([0, 1])
        top = math.prod((k + as_complex(a) for a in ratio.upper), start=acb_poly([as_complex(ratio.z)]))
        bottom = math.prod((k + as_complex(b) for b in ratio.lower), start=acb_poly([1]))
        degree, at_one = len(ratio.lower), is_zero(ratio.z - 1)
        lead = degree if at_one else degree + 1
        # For k >= cut, |ratio(k)| <= (k + growth) / k and |bottom(k)| >= floor * k**degree.
        growth, floor = arb(1), arb(1)
        for a, b in ratio.shifts():
            shrink = (1 + b / cut).min(1)
            growth, floor = growth * (1 + (a - b).max(0) / (shrink * cut)), floor * shrink
        growth = cut * (growth - 1)

        j = -1 if at_one else 0
        basis = arb(cut - 1) if at_one else arb(1)
        pending, total, error = bottom if at_one else bottom * k, as_complex(ZERO), arb("inf")
        while j < 2 * cut and not error < size(total) * arb(2) ** -bits:
            image = bottom * (k + j) - top * k
            coefficient = pending[lead] / image[lead]
            rest = (pending - image * coefficient).coeffs()[:lead]
            total += coefficient * basis
            basis /= cut + j
            j += 1
            pending = acb_poly(rest) * (k + j)
            if j > growth + 1:
                height = sum((size(c) * arb(cut) ** (i - degree) for i, c in enumerate(rest)), arb(0))
                error = height / floor * basis * (cut + j - 1) / (j - growth - 1)
    is_real = all(is_zero(parts(value)[1]) for value in (ratio.z, sum(ratio.upper + ratio.lower, ZERO)))
    real_ratio = is_real and all(c.imag.is_zero() for c in top.coeffs() + bottom.coeffs())
    return widened(total.real if real_ratio else total, error)


def _ceiling(value: arb) -> int:
    if not value.is_finite():
        raise Undecided
    return int(value.upper().ceil().fmpq())


def _too_slow() -> PrecisionError:
    return PrecisionError(f"an infinite sum needs more than {MAX_SERIES_TERMS} terms, which is the limit")
