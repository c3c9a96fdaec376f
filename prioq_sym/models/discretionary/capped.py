"""The paper's solution: level 1 is capped, and the number at level 2 is the level of a QBD."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

import sympy as sp
from flint import arb, arb_mat, fmpq, fmpq_mat

from prioq_sym.forms.zhao_lian_guo_wang import Arrivals, Blocks, Queue, Stage
from prioq_sym.models.discretionary.rectangle import rectangle_survival
from prioq_sym.models.discretionary.system import System
from prioq_sym.numeric.balls import to_fmpq
from prioq_sym.solvers import dense, qbd

MAX_LEVEL_STATES = 600


def paper_queue(system: System) -> Queue:
    high, low = (Arrivals(sp.Matrix(each.D0), sp.Matrix(each.D1)) for each in (system.high, system.low))
    laws = (system.first_stage, system.second_stage, system.service)
    first, second, third = (Stage(sp.Matrix([law.initial]), sp.Matrix(law.generator)) for law in laws)
    # Where the rules coincide, "repeat" has the fewest states.
    coincide = first.order == 1 or not system.high.rate
    return Queue(high, low, first, second, third, "repeat" if coincide else system.restart)


def to_flint(matrix: sp.MatrixBase) -> fmpq_mat:
    converted = fmpq_mat(*matrix.shape)
    for place, entry in matrix.todok().items():
        converted[place] = fmpq(int(entry.p), int(entry.q))
    return converted


def geometric_law(blocks: Blocks) -> qbd.GeometricLaw:
    """4.(17)-(21)."""
    A0, A1, A2, B0, B1, B2 = map(to_flint, blocks)
    return qbd.stationary_law(A0, A1, A2, boundary=B1, entering=B0, leaving=B2)


class CappedQueue:
    """Enclosures for the queue that turns away level 1 at `cap` customers. Both levels must have arrivals
    for their sojourn times to be asked."""

    def __init__(self, system: System, cap: int) -> None:
        self.system, self.cap, self.queue = system, cap, paper_queue(system)
        self.blocks = self.queue.blocks(cap)
        self.law = geometric_law(self.blocks)

    @cached_property
    def occupied(self) -> arb_mat:
        """The sum of the rows of all levels but 0."""
        return self.law.onward(self.law.first)

    def factorial_moments(self, level: int, count: int) -> list[arb]:
        if level == 1:
            law = self.marginal(1, self.cap)
            return [sum(p * arb(n - k + 1).rising(k) for n, p in enumerate(law)) for k in range(1, count + 1)]
        moments, row = [], self.occupied
        for k in range(1, count + 1):  # k! x1 R^(k-1) (I - R)^-(k+1) e
            row = self.law.onward(row) if k == 1 else self.law.onward(row * self.law.rate) * k
            moments.append(dense.total(row))
        return moments

    def stay_and_service(self, level: int) -> list[arb]:
        rate, system = to_fmpq(self.system.rate(level)), self.system
        if level == 1:
            service = arb(to_fmpq(system.service.mean))
        else:
            service = to_fmpq(system.second_stage.mean) + dense.total(self._first_stage()) / rate
        return [self.factorial_moments(level, 1)[0] / rate, service]

    def immediate(self, level: int) -> arb:
        system = self.system
        free = dense.part(self.law.boundary, [0], range(system.order))
        if level == 1:
            free += self._first_stage()
        return dense.total(free * (system.D1, system.D2)[level - 1]) / to_fmpq(system.rate(level))

    def marginal(self, level: int, top: int) -> list[arb]:
        if level == 2:
            return [dense.total(row) for _, row in zip(range(top + 1), self._rows(), strict=False)]
        parts = zip(self._by_high(self.law.boundary), self._by_high(self.occupied), strict=True)
        return [empty + occupied for empty, occupied in parts][: top + 1]

    def joint(self, high_top: int, low_top: int) -> list[list[arb]]:
        columns = [self._by_high(row) for _, row in zip(range(low_top + 1), self._rows(), strict=False)]
        return [[column[n] for column in columns] for n in range(high_top + 1)]

    def survival(self, level: int, xs: Sequence[Fraction], tolerance: arb) -> list[arb]:
        """5.(12) and 5.(24) by the Rectangle Iterative Algorithm: at most `tolerance` too small."""
        queue = self.queue
        blocks = (
            queue.high_sojourn_blocks()
            if level == 1
            else (queue.low_sojourn_diagonal(self.cap), self.blocks.A2)
        )
        local, down = map(to_flint, blocks)
        return rectangle_survival(self.starts(level), local, down, xs, tolerance)

    def starts(self, level: int) -> Iterator[arb_mat]:
        """5.(8)-(11) and 5.(19)-(23): the law just after an arrival, for each place in line in turn."""
        weight = 1 / to_fmpq(self.system.rate(level))
        if level == 2:
            entering, up = (arb_mat(to_flint(block) * weight) for block in (self.blocks.B0, self.blocks.A0))
            return (row * (up if n else entering) for n, row in enumerate(self._rows()))
        from_empty, from_occupied = map(to_flint, self.queue.high_arrival_blocks(self.cap))
        found = (self.law.boundary * from_empty + self.occupied * from_occupied) * weight
        places = pairwise(range(0, found.ncols() + 1, found.ncols() // (self.cap + 1)))
        return (dense.part(found, [0], range(*place)) for place in places)

    def _rows(self) -> Iterator[arb_mat]:
        yield self.law.boundary
        row = self.law.first
        while True:
            yield row
            row = row * self.law.rate

    def _first_stage(self) -> arb_mat:
        """The probability of stage 1, by arrival phase."""
        order, phases = self.system.order, self.system.first_stage.order
        states = dense.part(self.occupied, [0], range(order * phases))
        return states * dense.kron(dense.identity(order), dense.ones(phases))

    def _by_high(self, row: arb_mat) -> list[arb]:
        """A level's probabilities, summed for each number at level 1."""
        system, entries = self.system, row.entries()
        phases = 1 if row is self.law.boundary else system.first_stage.order + system.second_stage.order
        without_high = system.order * phases
        ends = accumulate([without_high] + [(len(entries) - without_high) // self.cap] * self.cap, initial=0)
        return [sum(entries[start:end]) for start, end in pairwise(ends)]
