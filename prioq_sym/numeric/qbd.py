"""The matrix-geometric law of a quasi-birth-and-death process, in balls at the working precision.

`up`, `local` and `down` are the generator's blocks for a move one level up, within a level, and one down.
Where the precision does not suffice, the balls come out infinite or NaN and the precision loop tries again.
"""

from typing import NamedTuple

from flint import arb, arb_mat, ctx

from prioq_sym.numeric import dense
from prioq_sym.numeric.dense import Matrix


class GeometricLaw(NamedTuple):
    """Level 0 has the row `boundary`, and level n >= 1 the row `first` R^(n-1), where R is `rate`."""

    boundary: arb_mat
    first: arb_mat
    rate: arb_mat

    def level(self, n: int) -> arb_mat:
        if n == 0:
            return self.boundary
        if n > self.rate.nrows():
            return self.first * self.rate ** (n - 1)
        row = self.first
        for _ in range(n - 1):
            row = row * self.rate
        return row

    def onward(self, row: arb_mat) -> arb_mat:
        """row (I - R)^-1: for a level's row, the sum over that level and all above it."""
        return dense.divide(row, dense.identity(self.rate.nrows(), arb_mat) - self.rate)

    def mean_level(self) -> arb:
        return dense.total(self.onward(self.onward(self.first)))


def cyclic_reduction(up: Matrix, local: Matrix, down: Matrix) -> Matrix:
    """Midpoints of the minimal G with down + local G + up G^2 = 0; the blocks may be complex.

    Each step removes every other level, so the error is squared.
    """
    order, kind = local.nrows(), type(local)
    unit = dense.identity(order, kind)
    first_down = down = down.mid()
    up, local = up.mid(), local.mid()
    censored = local
    for _ in range(ctx.prec):
        stay = dense.solve_midpoints(-local, unit)
        rise, fall = (stay * up).mid(), (stay * down).mid()
        returns = (up * fall).mid()
        censored = (censored + returns).mid()
        # The next correction is of the size of this one's square.
        if not arb(2) ** (-ctx.prec // 2) < dense.norm(rise) * dense.norm(fall) < arb("inf"):
            break
        local = (local + returns + down * rise).mid()
        up, down = (up * rise).mid(), (down * fall).mid()
    return dense.solve_midpoints(-censored, first_down)


def first_passage(up: Matrix, local: Matrix, down: Matrix) -> arb_mat:
    """An enclosure of G, the law of the phase on first reaching the level below, for a stable process."""
    up, local, down = arb_mat(up), arb_mat(local), arb_mat(down)
    guess = dense.magnitudes(cyclic_reduction(up, local, down))
    censored = local + up * guess
    # The error E obeys -censored E = up E G + residual, and G is stochastic.
    growth = dense.inverse_norm(-(censored + up))
    return dense.inflated(guess, growth * dense.norm(down + censored * guess))


def rate_matrix(up: Matrix, local: Matrix, down: Matrix) -> arb_mat:
    """An enclosure of the minimal nonnegative R with up + R local + R^2 down = 0, for a stable process.

    >>> rate_matrix(arb_mat([[1]]), arb_mat([[-5]]), arb_mat([[4]]))[0, 0].str(10, radius=False)
    '0.2500000000'
    """
    up = arb_mat(up)
    return dense.divide(up, -(arb_mat(local) + up * first_passage(up, local, down)))


def stationary_law(
    up: Matrix, local: Matrix, down: Matrix, *, boundary: Matrix, entering: Matrix, leaving: Matrix
) -> GeometricLaw:
    """The stationary law, when level 0 has blocks of its own.

    They are `boundary` within level 0, `entering` from level 0 to 1, and `leaving` from level 1 to 0.
    """
    up, local, down, boundary, entering, leaving = map(
        arb_mat, (up, local, down, boundary, entering, leaving)
    )
    censored = local + up * first_passage(up, local, down)
    stay = dense.solve(-censored, dense.identity(local.nrows(), arb_mat))
    to_first = entering * stay
    # (I - R)^-1 e, from (I - R) censored = censored + up.
    mass = censored * dense.solve(censored + up, dense.ones(local.nrows(), arb_mat))
    weights = dense.ones(boundary.nrows(), arb_mat) + to_first * mass
    empty = dense.stationary_row(boundary + to_first * leaving, weights)
    return GeometricLaw(empty, empty * to_first, up * stay)
