"""The matrix-geometric law of a quasi-birth-and-death process, in balls at the working precision.

`up`, `local` and `down` are the generator's blocks for a move one level up, within a level, and one down.
Where the precision does not suffice, the balls come out infinite or NaN and the precision loop tries again.
"""

from typing import NamedTuple

from flint import arb, arb_mat, ctx

from prioq_sym.solvers import dense
from prioq_sym.solvers.dense import Matrix

# From this order on, a solution in doubles with a few corrections is cheaper than a reduction in balls.
_LARGE_ORDER = 24
_MOST_DOUBLINGS = 48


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
        rest = dense.identity(self.rate.nrows(), arb_mat) - self.rate
        return _solve_m_matrix(rest.transpose(), row.transpose()).transpose()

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
    refined = _refined_from_doubles(up, local, down) if local.nrows() >= _LARGE_ORDER else None
    guess = dense.magnitudes(cyclic_reduction(up, local, down) if refined is None else refined)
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
    stay = _solve_m_matrix(-censored, dense.identity(local.nrows(), arb_mat))
    to_first = entering * stay
    # (I - R)^-1 e, from (I - R) censored = censored + up.
    mass = -censored * _solve_m_matrix(-(censored + up), dense.ones(local.nrows(), arb_mat))
    weights = dense.ones(boundary.nrows(), arb_mat) + to_first * mass
    empty = dense.stationary_row(boundary + to_first * leaving, weights)
    return GeometricLaw(empty, empty * to_first, up * stay)


def _solve_m_matrix(matrix: arb_mat, right: arb_mat) -> arb_mat:
    """With no positive entry off the diagonal, plain elimination keeps balls narrow, and is the cheapest."""
    return matrix.solve(right, nonstop=True, algorithm="lu")


def _refined_from_doubles(up: arb_mat, local: arb_mat, down: arb_mat) -> arb_mat | None:
    """G by cyclic reduction in doubles, then Newton steps whose residuals alone have full precision.

    None if doubles cannot hold the blocks, or are too coarse for the steps to converge.
    """
    import numpy as np

    def doubles(matrix: arb_mat) -> np.ndarray:
        return np.array([float(entry) for entry in matrix.entries()]).reshape(matrix.nrows(), -1)

    def reduced(up: np.ndarray, local: np.ndarray, down: np.ndarray) -> np.ndarray:
        censored = local
        for _ in range(_MOST_DOUBLINGS):
            rise, fall = np.hsplit(np.linalg.solve(-local, np.hstack([up, down])), 2)
            censored = censored + up @ fall
            if rise.sum(axis=1).max() < 1e-10:
                break
            up, local, down = up @ rise, local + up @ fall + down @ rise, down @ fall
        return censored

    with np.errstate(all="ignore"):
        try:
            stay = np.linalg.inv(-reduced(doubles(up), doubles(local), doubles(down)))
        except np.linalg.LinAlgError:
            return None
        rise, passage = stay @ doubles(up), stay @ doubles(down)
        guess, size = arb_mat(passage.tolist()), arb(1)
        while size > arb(2) ** (30 - ctx.prec):
            residual = (down + (local + up * guess).mid() * guess).mid()
            # The correction E = stay residual + rise E G is a series, summed by doubling.
            correction, left, right = stay @ doubles(residual * (1 / size).mid()), rise, passage
            for _ in range(_MOST_DOUBLINGS):
                correction, left, right = correction + left @ correction @ right, left @ left, right @ right
                if left.sum(axis=1).max() < 1e-16:
                    break
            shrink = np.abs(correction).sum(axis=1).max()
            if not shrink < 2.0**-12:
                return None
            guess, size = (guess + arb_mat(correction.tolist()) * size).mid(), (size * shrink).mid()
    return guess
