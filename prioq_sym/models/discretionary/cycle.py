"""The time from one start of stage 2 to the next, as matrix transforms over the arrival phase."""

from typing import NamedTuple

from flint import fmpq_mat

from prioq_sym.models.discretionary.busy_period import busy_period, busy_period_series
from prioq_sym.models.discretionary.series import lifted, padded
from prioq_sym.models.discretionary.system import System
from prioq_sym.solvers import dense
from prioq_sym.solvers.dense import Matrix


class Boundary(NamedTuple):
    """All that the queue's transforms need to know about its lowest states, as rows over the arrival phase.

    `empty` is the probability of an empty system, and `cleared` the rate at which a busy period of
    level 1 ends with no customer of level 2 present.
    """

    empty: Matrix
    cleared: Matrix

    def left_multiplied(self, factor: Matrix) -> "Boundary":
        return Boundary(factor * self.empty, factor * self.cleared)


class Cycle:
    """Stage 2, the level-1 work that it held up, and the next customer's stage 1 with its interruptions.

    With the marked moves D and the busy period G, the parts are:
    `quiet`, stage 2 with no level-1 arrival; `contested`, stage 2 with some, and their busy periods;
    `fresh`, stage 1 begun by a server that level 1 has not just left, and `delayed`, stage 1 begun by one
    that it has. The `efforts` are the times in service within those two. `whole` is the cycle.
    """

    def __init__(self, system: System, D: Matrix, D1: Matrix, G: Matrix) -> None:
        self.D, self.D1, self.G = D, D1, G
        interruption = D1 * G
        q = D + interruption
        D = type(q)(D)
        unit = dense.identity(q.nrows(), type(q))
        if system.rule == "resume":
            self.efforts = (system.first.during(q),) * 2
        else:
            attempt, first_attempt = system.restarted.during(D), system.first.during(D)
            restarted = dense.solve(unit - attempt * interruption, attempt)
            effort = first_attempt + first_attempt * interruption * restarted
            self.efforts = effort, restarted if system.rule == "printed" else effort
        self.fresh, self.delayed = (unit + effort * q for effort in self.efforts)
        self.quiet = system.second.after(D)
        self.contested = system.second.after(q) - self.quiet
        self.whole = self.quiet * self.fresh + self.contested * self.delayed

    @classmethod
    def at(cls, system: System, D: Matrix, D1: Matrix | None = None, near: Matrix | None = None) -> "Cycle":
        D1 = system.D1 if D1 is None else D1
        return cls(system, D, D1, busy_period(system.third, D, D1, near))

    @classmethod
    def expansion(cls, system: System, slope: fmpq_mat, terms: int) -> "Cycle":
        """Series in h for the moves D0 + D2 + h slope. With D2 as the slope, h is z - 1."""
        D = system.D0 + system.D2
        G = busy_period_series(system.third, D, slope, system.D1, terms)
        return cls(system, lifted([D, slope], terms), lifted([system.D1], terms), G)

    def boundary_starts(self, boundary: Boundary) -> tuple[Matrix, Matrix]:
        """What running out of level-2 customers adds to the rates of fresh and of delayed starts."""
        empty, cleared = (padded(rows, self.D.ncols()) for rows in boundary)
        return empty * self.D + cleared, empty * self.D1 * self.G - cleared

    def boundary_term(self, boundary: Boundary) -> Matrix:
        """The right side of c(z) (I - A(z)/z) = ..., where c counts level 2 at the starts of stage 2."""
        fresh, delayed = self.boundary_starts(boundary)
        return fresh * self.fresh + delayed * self.delayed
