"""Power series in a small parameter, held as block Toeplitz matrices.

Sums, products and inverses of such matrices are those of the series, so the code that gives a transform's
value also gives its derivatives. A series of rows is the first block row alone.
"""

from collections.abc import Sequence

from flint import fmpq_mat

from prioq_sym.solvers import dense
from prioq_sym.solvers.dense import Matrix


def lifted(coefficients: Sequence[Matrix], terms: int) -> Matrix:
    """The series that begins with these square coefficients, cut after `terms` terms."""
    zero = fmpq_mat(coefficients[0].nrows(), coefficients[0].ncols())
    padded = [*coefficients, *[zero] * terms]
    return dense.block([[zero] * shift + padded[: terms - shift] for shift in range(terms)])


def padded(rows: Matrix, width: int) -> Matrix:
    """`rows` followed by zeros: as a series, a constant."""
    missing = width - rows.ncols()
    return dense.block([[rows, fmpq_mat(rows.nrows(), missing)]]) if missing else rows


def coefficient(series: Matrix, power: int, order: int) -> Matrix:
    """One coefficient of a series whose coefficients have `order` columns."""
    return dense.part(series, range(min(order, series.nrows())), range(power * order, (power + 1) * order))


def divide_singular(row: Matrix, series: Matrix, order: int) -> Matrix:
    """row / series, where the constant term of `series` has zero row sums. The last term is lost."""
    width = series.ncols()
    # Each term's first equation follows from its others; the sum of the next term's takes its place.
    chosen = fmpq_mat(width, width - order)
    for column in range(width - order):
        for source in [column] if column % order else range(column + order, column + 2 * order):
            chosen[source, column] = 1
    system = dense.part(series, range(width - order), range(width)) * chosen
    return padded(dense.divide(row * chosen, system), width)
