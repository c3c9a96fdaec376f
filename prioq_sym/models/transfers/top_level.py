"""The top level while it keeps every server busy: a MAP/M/s queue fed by the arrivals of all levels."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

import numpy as np
from flint import arb, arb_mat, fmpq_mat, fmpq_poly

from prioq_sym.models.transfers.system import System
from prioq_sym.numeric.balls import to_ball, to_fmpq, to_fraction, working_bits
from prioq_sym.solvers import dense, qbd


class TopLevel:
    """`up`, `hidden` and `down` are the paper's B1, B0 and s mu I. Balls are at the working precision."""

    def __init__(self, system: System) -> None:
        self.system, self.order = system, system.stream.order
        unit = dense.identity(self.order)
        from_below = unit * to_fmpq(sum(system.arrival[1:], Fraction(0)))
        self.up = dense.rational(system.stream.D1) + from_below
        self.hidden = dense.rational(system.stream.D0) - from_below
        self.down = unit * to_fmpq(system.capacity)

    def rate_matrix(self) -> arb_mat:
        """R_u of (5.3)."""
        if self.order == 1:
            return arb_mat([[to_ball(self.system.load)]])
        return qbd.rate_matrix(self.up, self.hidden - self.down, self.down)

    def first_passage(self) -> arb_mat:
        """The law of the phase on first coming back to a level, from the one above."""
        return qbd.first_passage(self.up, self.hidden - self.down, self.down)

    @cached_property
    def _factors(self) -> list[fmpq_poly]:
        """The irreducible factors of det(B1 + z (B0 - s mu I) + s mu z^2 I), but for z - 1."""
        capacity, unit = to_fmpq(self.system.capacity), dense.identity(self.order)
        companion = dense.block([[unit * 0, unit], [-self.up / capacity, unit - self.hidden / capacity]])
        return [factor for factor, _ in companion.charpoly().factor()[1] if factor(1)]

    def decay_rate(self) -> Fraction | arb:
        """The Perron root of R_u, which is the largest root of that determinant below 1."""
        if self.order == 1 or not self.system.load:
            return self.system.load
        roots = [
            (root.real, factor)
            for factor in self._factors
            for root, _ in factor.complex_roots()
            if root.imag.is_zero()
        ]
        below = [(root, factor) for root, factor in roots if not root > 1]
        largest, factor = max(below, key=lambda pair: pair[0].mid())
        if not largest < 1 or sum(root.overlaps(largest) for root, _ in below) > 1:
            return arb("nan")
        return to_fraction(-factor[0] / factor[1]) if factor.degree() == 1 else largest

    def null_vectors(self, rate: arb) -> tuple[arb_mat, arb_mat]:
        """The row and the column, each of sum 1, that the decay rate's quadratic matrix takes to zero."""
        kernel = arb_mat(self.up) + arb_mat(self.hidden - self.down) * rate + arb_mat(self.down) * rate**2
        return dense.stationary_row(kernel), dense.stationary_row(kernel.transpose()).transpose()

    def tail_constant(self, idle_capacity: Sequence[arb]) -> arb:
        """The c of P(top level holds n) ~ c r^(n - s), from the states in which it leaves a server free.

        `idle_capacity[i]` sums pi(q, i) r^-|q| (s mu - d(q)) over them, where d(q) is the rate of departures.
        """
        system, rate = self.system, to_ball(self.decay_rate())
        left, right = self.null_vectors(rate)
        drift = (left * (arb_mat(self.up) / rate - arb_mat(self.down) * rate) * right)[0, 0]
        tilt = ((1 / rate - 1) * to_ball(sum(system.offered, Fraction(0)))).exp()
        return (1 - rate) * rate**system.servers * (arb_mat([idle_capacity]) * right)[0, 0] / (tilt * drift)

    @cached_property
    def decay_bits(self) -> float:
        """The bits by which the law falls with each level."""
        with working_bits(128 + 2 * self.system.load.denominator.bit_length()):
            return float(-to_ball(self.decay_rate()).log_base(2))

    @cached_property
    def mixing_bits(self) -> float:
        """The bits by which the law nears its product form with each level; it only sizes the cut.

        The next mode z solves: the Perron root of B1 / z + B0 + s mu (z - 1) is the slowest transfer rate.
        """
        system = self.system
        slowest = min(rate for rate, mean in zip(system.transfer, system.offered, strict=True) if mean)
        goal = float(min(slowest / system.capacity, Fraction(10**12)))
        up, hidden = (_floats(block / to_fmpq(system.capacity)) for block in (self.up, self.hidden))
        low, high = 0.0, 40.0
        while high - low > 1e-3 * high and high > 1e-12:
            bits = min((low + high) / 2 + self.decay_bits, 900)
            perron = np.linalg.eigvals(up * 2**bits + hidden).real.max() + 2**-bits - 1
            low, high = ((low + high) / 2, high) if perron < goal else (low, (low + high) / 2)
        return high


class GeometricTail:
    """Masses on 0, 1, 2, ...: those of `head`, and then the sums of `row`, `row` R, `row` R^2, ..."""

    def __init__(self, head: Sequence[arb], row: arb_mat, rate: arb_mat) -> None:
        self._head, self._row, self._rate = head, row, rate
        self._rest = dense.identity(rate.nrows(), arb_mat) - rate
        self._onward = dense.solve(self._rest, dense.ones(rate.nrows(), arb_mat))

    def _beyond(self, n: int) -> arb_mat:
        return self._row * self._rate ** (n - len(self._head))

    @cached_property
    def _head_tails(self) -> list[arb]:
        return list(accumulate(reversed(self._head), initial=self.tail(len(self._head))))[::-1]

    def pmf(self, n: int) -> arb:
        return self._head[n] if n < len(self._head) else dense.total(self._beyond(n))

    def tail(self, n: int) -> arb:
        return self._head_tails[n] if n < len(self._head) else (self._beyond(n) * self._onward)[0, 0]

    @property
    def mean(self) -> arb:
        beyond = self._row * self._rate * dense.solve(self._rest, self._onward)
        return sum(self._head_tails[1:], beyond[0, 0])


def _floats(matrix: fmpq_mat) -> np.ndarray:
    return np.array([[float(arb(entry)) for entry in row] for row in matrix.tolist()]).clip(-1e30, 1e30)
