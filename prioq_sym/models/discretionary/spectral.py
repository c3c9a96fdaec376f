"""Power series with matrix coefficients, evaluated at a matrix from values at its eigenvalues.

The matrix is first moved by a tiny amount in a fixed, patternless direction. That separates repeated
eigenvalues, defective ones too; the callers' error bounds count the move.
"""

import random
from collections.abc import Sequence

from flint import acb_mat, arb, arb_mat, ctx

from prioq_sym.solvers import dense
from prioq_sym.solvers.dense import Matrix

# The share of the working bits that survive. The eigenvectors of a defective matrix cost as many again.
ACCURACY = 0.4


class Spectrum:
    """An exact `matrix` near the given one and of norm below 1, with approximate `values` and `vectors`."""

    def __init__(self, near: Matrix, accuracy: float = ACCURACY) -> None:
        self.nudge = arb(2) ** (8 - int(accuracy * ctx.prec))
        order, generator = near.nrows(), random.Random(0)
        direction = arb_mat(order, order, [generator.random() / order for _ in range(order**2)])
        shrunk = near.mid() * ((1 - 2 * self.nudge) / max(dense.norm(near.mid()), arb(1)))
        self.matrix = (shrunk + direction * self.nudge).mid()
        values, vectors = acb_mat(self.matrix).eig(right=True, algorithm="approx", nonstop=True)
        self.values, self.vectors = [value.mid() for value in values], vectors.mid()
        self.columns = [dense.part(self.vectors, range(order), [j]) for j in range(order)]

    @classmethod
    def sharpest(cls, near: Matrix) -> "Spectrum":
        """With the least move that the conditioning of the eigenvectors allows."""
        spectrum = cls(near, accuracy=1)
        inverse = dense.solve(spectrum.vectors, dense.identity(near.nrows()))
        return spectrum if dense.norm(inverse) < arb(2) ** (ctx.prec // 4) else cls(near)

    def evaluate(self, samples: Sequence[Matrix], slope: arb) -> acb_mat:
        """The sum of F_k matrix^k, from F at `values`. The norm of the sum of k |F_k| is at most `slope`."""
        inside = all(abs(value) <= 1 for value in self.values)
        pairs = zip(self.values, self.columns, samples, strict=True)
        columns = [
            dense.inflated(sample * v, slope * dense.norm(self.matrix * v - v * z) if inside else arb("inf"))
            for z, v, sample in pairs
        ]
        return dense.divide(dense.block([columns]), self.vectors)
