"""Estimating an infinite sum whose terms have no known ratio."""

import math
from itertools import accumulate

from flint import acb_mat, arb, ctx

from prioq_sym.errors import PrecisionError
from prioq_sym.functions.values.ratio_series import MAX_SERIES_TERMS, Term
from prioq_sym.numeric.arithmetic import Undecided, Value, as_ball, narrowed, size
from prioq_sym.numeric.balls import widened, working_bits

_MAX_LEVIN_BITS = 1_500
_MAX_FIT_BITS = 260
_LOGARITHMS = 3


def estimated_sum(term: Term, start: int, patience: int, *, may_extrapolate: bool = True) -> Value:
    """The sum from `start` on, with a radius that is an estimate.

    No term is taken as a sign of the end before `patience` terms have been seen.
    """
    unit, total = arb(2) ** -ctx.prec, arb(0)
    count, masses = 0, []
    while count < MAX_SERIES_TERMS // 4:
        block = [as_ball(term(start + count + step)) for step in range(8 + count // 4)]
        total, count = sum(block, total), count + len(block)
        if not total.is_finite():
            raise Undecided
        masses.append(sum((size(value.mid()) for value in block), arb(0)).mid())
        if count < patience or len(masses) < 4:
            continue
        older, old, new = masses[-3:]
        if new <= old and old <= size(total) * unit + 4 * total.rad():
            return widened(total, old + size(total) * unit)
        if (
            may_extrapolate
            and count >= 128 + patience
            and not (older.is_zero() or old.is_zero() or new.is_zero())
        ):
            # Blocks grow in proportion, so terms like a power of k give them a steady ratio.
            if abs((new * older / old**2).log()) < 0.002:
                alternates = (block[-1] / block[-2]).real < 0 and new < old * 1.22
                if not (new < old * 0.99 or alternates):
                    raise PrecisionError("an infinite sum appears to diverge: its terms fall too slowly")
                return _extrapolated(term, start, count)
            if count > 5_000 + 4 * patience and new > 2 * old:
                break
    raise PrecisionError(f"an infinite sum shows no sign of converging in {count} terms")


def _extrapolated(term: Term, start: int, seen: int) -> Value:
    """A method is believed if it gives the same limit from two stretches of the series."""
    for method, most_bits in ((_levin, _MAX_LEVIN_BITS), (_fitted, _MAX_FIT_BITS)):
        bits = min(ctx.prec, most_bits)
        with working_bits(ctx.prec + 5 * bits):
            near, far, scale = method(term, start, seen, bits)
        gap = size(near - far)
        if gap < scale * arb(2) ** -(bits // 2):
            return narrowed(widened(far, 4 * gap + scale * arb(2) ** -bits))
    raise PrecisionError("an infinite sum converges too slowly, or too unevenly, to be extrapolated")


def _levin(term: Term, start: int, seen: int, bits: int) -> tuple[Value, Value, arb]:
    """Levin's u transform, for terms like z**k times a series in powers of k."""
    order = bits // 3 + 10
    terms = [as_ball(term(start + k)) for k in range(2 * seen + order + 1)]
    sums = list(accumulate(terms))

    def limit(offset: int) -> Value:
        weights = [
            (-1) ** j * math.comb(order, j) * arb(offset + j + 1) ** (order - 2) / terms[offset + j]
            for j in range(order + 1)
        ]
        return sum(w * s for w, s in zip(weights, sums[offset:], strict=False)) / sum(weights)

    return limit(seen), limit(2 * seen), size(sums[-1])


def _fitted(term: Term, start: int, seen: int, bits: int) -> tuple[Value, Value, arb]:
    """Richardson's method with logarithms, for terms with harmonic numbers. Steps of 12 allow signs."""
    powers = bits // 7 + 2
    nodes = [seen + 12 * step for step in range(_LOGARITHMS * powers + 9)]
    sums = list(accumulate(as_ball(term(start + k)) for k in range(nodes[-1])))

    def limit(counts: list[int]) -> Value:
        shapes = [(p, q) for p in range(1, powers + 1) for q in range(_LOGARITHMS)]
        rows = [[1, *((arb(seen) / n) ** p * arb(n).log() ** q for p, q in shapes)] for n in counts]
        value = acb_mat(rows).solve(acb_mat([[sums[n - 1]] for n in counts]), algorithm="approx")[0, 0]
        return value.real if type(narrowed(sums[-1])) is arb else value

    return limit(nodes[:-8]), limit(nodes[8:]), size(sums[-1])
