"""The Rectangle Iterative Algorithm, 5.(14)-(17), for the time that a falling chain takes to empty."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from prioq_sym.errors import InputError
from prioq_sym.numeric.balls import to_ball, to_fmpq, widened
from prioq_sym.solvers import dense
from prioq_sym.solvers.fixed_point import IntegerMatrix, fixed_point_vector

MAX_STEPS = 20_000
# The most steps times states.
MAX_WORK = 5 * 10**8


def rectangle_survival(
    starts: Iterable[arb_mat], local: fmpq_mat, down: fmpq_mat, xs: Sequence[Fraction], tolerance: arb
) -> list[arb]:
    """P(time > x), too small by at most `tolerance`. `starts` yields the initial law, level by level."""
    order = local.nrows()
    speed = max(-local[i, i] for i in range(order))
    jumps = arb(speed * to_fmpq(max(xs)))
    epsilon = (tolerance / (2 + jumps)).lower()
    longest = max((2 * arb.const_e() * jumps).upper(), (1 / epsilon).log_base(2).upper())
    steps = int(longest.floor().unique_fmpz())

    start: list[arb] = []
    mass = out_of_reach = arb(0)
    for levels, row in enumerate(starts, 1):
        _require_within_limit(steps, levels * order)
        start += row.entries()
        mass += dense.total(row)
        if not mass.is_finite():
            return [mass] * len(xs)
        if mass.mid() > 1 - epsilon:
            break
        if levels > steps:
            # Not in the paper: the levels above cannot empty in so few steps, which spares listing them.
            out_of_reach = 1 - mass
            break

    remaining = []
    for left in _mass_left(start, dense.identity(order) + local * (1 / speed), down * (1 / speed), steps):
        remaining.append(left + out_of_reach)
        if remaining[-1] <= epsilon:
            break
    return [_poisson_average(remaining, speed * to_ball(x)) for x in xs]


def _mass_left(start: list[arb], stay: fmpq_mat, fall: fmpq_mat, steps: int) -> Iterator[arb]:
    """After 0, 1, ..., `steps` steps, in fixed point. A step loses less than two last places a state."""
    step, denominator = _sparse_step(stay, fall, len(start) // stay.nrows())
    places = ctx.prec + (len(start) * (steps + 1)).bit_length() + 2
    vector = fixed_point_vector(step, places + 2, denominator.bit_length())
    vector.add(
        {i: max(0, int((p.mid() * 2**places).mid().floor().unique_fmpz())) for i, p in enumerate(start)}
    )
    error = sum(p.rad() for p in start) * 2 + arb(2) ** -ctx.prec
    shifted = 0
    for k in range(steps + 1):
        if k:
            shift = (denominator**k - 1).bit_length() - shifted
            vector.advance(shift)
            shifted += shift
        yield widened(arb(fmpq(vector.total() << shifted, denominator**k << places)), error)


def _sparse_step(stay: fmpq_mat, fall: fmpq_mat, levels: int) -> tuple[IntegerMatrix, int]:
    """The transposed step on all levels, times the denominator that makes it whole, and that denominator."""
    order = stay.nrows()
    moves = [
        (drop, index // order, index % order, p)
        for drop, block in enumerate((stay, fall))
        for index, p in enumerate(block.entries())
        if p
    ]
    denominator = math.lcm(*(int(p.q) for *_, p in moves))
    drops, sources, targets = (np.tile([move[part] for move in moves], levels) for part in range(3))
    whole = np.array([int(p * denominator) for *_, p in moves], dtype=int if denominator < 2**31 else object)
    level = np.repeat(np.arange(levels), len(moves))
    kept = level >= drops
    rows, columns = (level - drops) * order + targets, level * order + sources
    return IntegerMatrix(
        (levels * order,) * 2, rows[kept], columns[kept], np.tile(whole, levels)[kept]
    ), denominator


def _poisson_average(terms: Sequence[arb], mean: arb) -> arb:
    weight, total = (-mean).exp(), arb(0)
    for k, term in enumerate(terms, 1):
        total, weight = total + weight * term, weight * mean / k
    return total


def _require_within_limit(steps: int, states: int) -> None:
    if steps > MAX_STEPS or steps * states > MAX_WORK:
        raise InputError(
            f"route 'qbd' needs {steps} steps on {states} or more states, which is past its limit; "
            "ask for a smaller x or fewer digits, or use route 'transform'"
        )
