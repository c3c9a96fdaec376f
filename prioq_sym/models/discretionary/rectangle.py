"""The Rectangle Iterative Algorithm, 5.(14)-(17), for the time that a falling chain takes to empty."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import arb, arb_mat, fmpq_mat

from prioq_sym.errors import InputError
from prioq_sym.numeric import dense
from prioq_sym.numeric.balls import to_ball, to_fmpq

# In multiplications: steps x levels x the square of a level's order.
MAX_WORK = 5 * 10**9
MAX_STEPS = 20_000


def rectangle_survival(
    starts: Iterable[arb_mat], local: fmpq_mat, down: fmpq_mat, xs: Sequence[Fraction], tolerance: arb
) -> list[arb]:
    """P(time > x), too small by at most `tolerance`. `starts` yields the initial law, level by level."""
    order = local.nrows()
    speed = max(-local[i, i] for i in range(order))
    jumps = arb(speed * to_fmpq(max(xs)))
    epsilon = (tolerance / (2 + jumps)).lower()
    steps = int(
        max((2 * arb.const_e() * jumps).upper(), (1 / epsilon).log_base(2).upper()).floor().unique_fmpz()
    )
    _require_within_limit(steps, 1, order)

    rows, mass, out_of_reach = [], arb(0), arb(0)
    for row in starts:
        rows.append([row])
        mass += dense.total(row)
        if mass.mid() > 1 - epsilon:
            break
        if len(rows) > steps:
            # Not in the paper: the levels above cannot empty in so few steps, which spares listing them.
            out_of_reach = 1 - mass
            break
        _require_within_limit(steps, len(rows), order)

    law, levels = dense.block(rows), len(rows)
    stay, fall = arb_mat(dense.identity(order) + local * (1 / speed)), arb_mat(down * (1 / speed))
    shift = arb_mat(levels, levels, [int(j == i + 1) for i in range(levels) for j in range(levels)])
    remaining = [mass + out_of_reach]
    while len(remaining) <= steps and not remaining[-1] <= epsilon:
        law = law * stay + shift * (law * fall)
        remaining.append(dense.total(dense.row_sums(law)) + out_of_reach)
    return [_poisson_average(remaining, speed * to_ball(x)) for x in xs]


def _poisson_average(terms: Sequence[arb], mean: arb) -> arb:
    weight, total = (-mean).exp(), arb(0)
    for k, term in enumerate(terms, 1):
        total, weight = total + weight * term, weight * mean / k
    return total


def _require_within_limit(steps: int, levels: int, order: int) -> None:
    if steps > MAX_STEPS or steps * levels * order**2 > MAX_WORK:
        raise InputError(
            f"route 'qbd' needs {steps} steps on {levels * order} or more states, which is past its limit; "
            "ask for a smaller x or fewer digits, or use route 'transform'"
        )
