"""The paper's own method, on the blocks of `prioq_sym.forms`, in balls at the working precision."""

from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate, islice, pairwise
from typing import Any

import sympy as sp
from flint import arb, arb_mat

from prioq_sym import Discretionary, InputError
from prioq_sym.forms.zhao_lian_guo_wang import Arrivals, Blocks, Queue, Stage

from .._numbers import ball, ball_matrix, identity, rate_matrix, row
from ._chains import parts

_MOST_STEPS = 2000


def matrices(model: Discretionary) -> Queue:
    *processes, laws = parts(model)
    high, low = (Arrivals(sp.Matrix(each.D0), sp.Matrix(each.D1)) for each in processes)
    first, second, third = (
        Stage(sp.Matrix([law.initial]), sp.Matrix(law.generator)) for law in laws.values()
    )
    return Queue(high, low, first, second, third, model.restart)


def total(matrix: arb_mat) -> arb:
    return sum(matrix.entries())


class GeometricLaw:
    """3.(5)-(9) and 4.(17)-(21): level 0 has the row x0, and level n >= 1 the row x1 R^(n-1)."""

    def __init__(self, blocks: Blocks) -> None:
        A0, A1, A2, B0, B1, B2 = map(ball_matrix, blocks)
        self.R = rate_matrix(A0, A1, A2)
        self.onward = (identity(A0.nrows()) - self.R).inv()
        to_first = B0 * (-(A1 + self.R * A2)).inv()
        # One balance equation is redundant, and the total mass takes its place.
        balance, order = B1 + to_first * B2, B1.nrows()
        for i, above in enumerate((to_first * self.onward).tolist()):
            balance[i, 0] = 1 + sum(above)
        self.x0 = row([1] + [0] * (order - 1)) * balance.inv()
        self.x1 = self.x0 * to_first

    def levels(self) -> Iterator[arb_mat]:
        yield self.x0
        level = self.x1
        while True:
            yield level
            level = level * self.R

    def level(self, n: int) -> arb_mat:
        return next(islice(self.levels(), n, None))

    def exceeding(self, n: int) -> arb:
        """3.(10)."""
        return total(self.level(n + 1) * self.onward)

    def mean(self) -> arb:
        return total(self.x1 * self.onward * self.onward)


class CappedQueue:
    """The queue that turns H away at `cap` customers. The level is the number of L."""

    def __init__(self, model: Discretionary, cap: int) -> None:
        self.queue, self.cap = matrices(model), cap
        self.blocks = self.queue.blocks(cap)
        self.law = GeometricLaw(self.blocks)
        self._rates = [ball(process.rate) for process in parts(model)[:2]]

    def pmf(self, high: int, low: int) -> arb:
        entries = self.law.level(low).entries()
        without_high = self.queue.level_order()[0] if low else self.queue.D0.rows
        sizes = [without_high] + [(len(entries) - without_high) // self.cap] * self.cap
        start, end = list(pairwise(accumulate(sizes, initial=0)))[high]
        return sum(entries[start:end])

    @cached_property
    def _high_start(self) -> list[Any]:
        from_empty, from_occupied = map(ball_matrix, self.queue.high_arrival_blocks(self.cap))
        return (
            (self.law.x0 * from_empty + self.law.x1 * self.law.onward * from_occupied) / self._rates[0]
        ).entries()

    def starts(self, level: int) -> Iterator[arb_mat]:
        """5.(8)-(11) and 5.(19)-(23): the law just after an arrival, for each place in line in turn."""
        if level == 1:
            size = len(self._high_start) // (self.cap + 1)
            return (row(self._high_start[n * size : (n + 1) * size]) for n in range(self.cap + 1))
        entering, up = (ball_matrix(block) / self._rates[1] for block in (self.blocks.B0, self.blocks.A0))
        return (found * (up if n else entering) for n, found in enumerate(self.law.levels()))

    def sojourn_blocks(self, level: int) -> tuple[sp.MatrixBase, sp.MatrixBase]:
        """5.(2) and 5.(18): the moves that keep a customer's place in line, and those that advance it."""
        if level == 1:
            return self.queue.high_sojourn_blocks()
        return self.queue.low_sojourn_diagonal(self.cap), self.blocks.A2

    def survival(self, level: int, x: arb, tolerance: arb) -> arb:
        """5.(14)-(17), the Rectangle Iterative Algorithm: uniformization, cut in steps and in places."""
        local, down = self.sojourn_blocks(level)
        speed = max(-local.diagonal())
        stay, advance = ball_matrix(sp.eye(local.rows) + local / speed), ball_matrix(down / speed)
        jumps = ball(speed) * x
        epsilon = tolerance / (2 + jumps)
        steps = max(2 * arb.const_e() * jumps, (1 / epsilon).log_base(2))
        if not (x >= 0 and steps < _MOST_STEPS):
            raise InputError(f"x must not be negative, nor take more than {_MOST_STEPS} steps")
        places, mass = [], arb(0)
        for start in self.starts(level):
            places.append(start.entries())
            mass += total(start)
            if not mass < 1 - epsilon:
                break
        waiting, weight, survival = arb_mat(places), (-jumps).exp(), arb(0)
        for step in range(1, int(float(steps)) + 2):
            survival, weight = survival + weight * total(waiting), weight * jumps / step
            if total(waiting) < epsilon:
                break
            moved_up = [*(waiting * advance).tolist()[1:], [0] * local.rows]
            waiting = waiting * stay + arb_mat(moved_up)
        return survival
