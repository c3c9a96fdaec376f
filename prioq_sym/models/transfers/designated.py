"""The designated system, whose levels are independent: (3.4), and (5.4) for a MAP."""

import math
from fractions import Fraction
from typing import Any

from flint import arb, arb_mat

from prioq_sym.models.mmc import MMc
from prioq_sym.models.transfers.top_level import GeometricTail, TopLevel
from prioq_sym.numeric.balls import to_ball, to_fmpq
from prioq_sym.solvers import dense


class Poisson:
    """The law of a lower level."""

    def __init__(self, mean: Fraction) -> None:
        self.mean = mean

    def pmf(self, n: int) -> Any:
        if not self.mean:
            return int(n == 0)
        mean = to_ball(self.mean)
        return (-mean).exp() * mean**n / arb.fac_ui(n)

    def tail(self, n: int) -> Any:
        if not (n and self.mean):
            return int(n == 0)
        return to_ball(self.mean).gamma_lower(n, regularized=1)


class DesignatedLaw:
    """The law at the working precision. A `kind` is "pmf" or "tail"."""

    def __init__(self, top: TopLevel) -> None:
        system, self._top = top.system, top
        self._is_mmc = top.order == 1 or not system.load
        self._marginals: list[Any] = [Poisson(mean) for mean in system.offered]
        if self._is_mmc:
            self._marginals[0] = MMc(sum(system.arrival, Fraction(0)), system.service[0], system.servers)
        else:
            rate = top.rate_matrix()
            *self._rows, full = _levels_up_to_servers(top, rate)
            self._marginals[0] = GeometricTail([dense.total(row) for row in self._rows], full, rate)

    def marginal(self, kind: str, level: int, n: int) -> Any:
        return 1 if kind == "tail" and n == 0 else getattr(self._marginals[level], kind)(n)

    def joint(self, kind: str, state: tuple[int, ...]) -> Any:
        factors = [self.marginal(kind, level, n) for level, n in enumerate(state)]
        if any(not isinstance(factor, arb) and factor == 0 for factor in factors):
            return 0
        return math.prod(map(to_ball, factors) if any(isinstance(f, arb) for f in factors) else factors)

    def mean(self, level: int) -> Any:
        return self._marginals[level].mean

    def tail_constant(self) -> Any:
        system = self._top.system
        if self._is_mmc:
            return self._marginals[0].pmf(system.servers)
        rate = to_ball(self._top.decay_rate())
        tilt = ((1 / rate - 1) * to_ball(sum(system.offered, Fraction(0)))).exp()
        weighted = [
            row * (tilt * to_ball((system.servers - busy) * system.service[0]) / rate**busy)
            for busy, row in enumerate(self._rows)
        ]
        return self._top.tail_constant(sum(weighted[1:], weighted[0]).entries())


def _levels_up_to_servers(top: TopLevel, rate: arb_mat) -> list[arb_mat]:
    """psi_0, ..., psi_s of (5.2): from the top down, each level is a matrix multiple of the one below."""
    servers, unit = top.system.servers, dense.identity(top.order)
    service = unit * to_fmpq(top.system.service[0])
    steps = [rate]
    for busy in range(servers, 0, -1):
        staying = steps[-1] * arb_mat(service * min(busy + 1, servers)) + arb_mat(top.hidden - service * busy)
        steps.append(dense.divide(arb_mat(top.up), -staying))
    rows = [dense.stationary_row(arb_mat(top.hidden) + steps[-1] * arb_mat(service))]
    for step in reversed(steps[1:]):
        rows.append(rows[-1] * step)
    total = GeometricTail([dense.total(row) for row in rows[:-1]], rows[-1], rate).tail(0)
    return [row / total for row in rows]
