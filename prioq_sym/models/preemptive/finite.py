"""The finite route: the transforms on the triangle i + j < c, from one linear equation for each root.

Nothing is truncated, so the balls are bounds. With alpha = 0 the same equations give the stationary law.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from flint import acb, acb_mat, acb_poly, arb, arb_mat, arb_poly

from prioq_sym.models.preemptive.roots import characteristic_roots, minors
from prioq_sym.models.preemptive.system import Rates, System
from prioq_sym.numeric.balls import to_ball

# Row i holds the c - i states (i, 0), ..., (i, c - 1 - i).
Triangle = list[list[Any]]


def triangle(system: System, alpha: arb | acb) -> Triangle:
    """Raises ZeroDivisionError if the working precision cannot tell the equations apart."""
    rates, c, stationary = system.rates(), system.c, alpha.is_zero()
    roots = characteristic_roots(rates, alpha)
    if roots is None:
        raise ZeroDivisionError("the roots were not separated")
    matrix, vector = (arb_mat, arb_poly) if isinstance(alpha, arb) else (acb_mat, acb_poly)
    start = None if stationary else (system.i0, system.j0)

    # A polynomial serves as a vector: coefficient j < c multiplies pi(0, j), and coefficient c is constant.
    units = [vector([0] * j + [1]) for j in range(c + 1)]
    rim = [entry for row in _balanced_rows(rates, alpha, units[:c], start, units[c]) for entry in row[-2:]]
    rim_matrix = matrix([(entry.coeffs() + [0] * (c + 1))[: c + 1] for entry in rim])
    equations = [_root_equation(system, rates, alpha, kappa) for kappa in roots]
    rows = (matrix([weights for weights, _ in equations]) * rim_matrix).tolist() if roots else []
    if stationary:
        left, right = [*(row[:c] for row in rows), [1] + [0] * (c - 1)], [0] * (c - 1) + [1]
    else:
        left = [row[:c] for row in rows]
        right = [source - row[c] for row, (_, source) in zip(rows, equations, strict=True)]
    bottom = matrix(left).solve(matrix(c, 1, right), algorithm="lu").entries()
    values = list(_balanced_rows(rates, alpha, bottom, start, 1))
    if stationary:
        scale = to_ball(c * (1 - system.load)) / idle_servers(values)
        return [[value * scale for value in row] for row in values]
    return values


def idle_servers(values: Triangle) -> Any:
    """The mean number of idle servers, or its transform."""
    return sum((len(row) - j) * value for row in values for j, value in enumerate(row))


def guard_bits(system: System) -> int:
    """About the bits that `triangle` loses."""
    return math.ceil(2.1 * system.c * math.log2(system.c)) + 16


def _balanced_rows(
    rates: Rates, alpha: Any, bottom: Sequence[Any], start: tuple[int, int] | None, one: Any
) -> Iterator[list[Any]]:
    """The triangle from its row i = 0: the balance equation of (i, j) gives the state (i + 1, j)."""
    lam1, lam2, mu1, mu2, c = rates
    leaving = [alpha + lam1 + lam2 + j * mu2 for j in range(c)]
    returning = [(j + 1) * mu2 for j in range(c)]
    below: Sequence[Any] = ()
    row = list(bottom)
    for i in range(c):
        yield row
        service, reciprocal = i * mu1, 1 / ((i + 1) * mu1)
        above = []
        for j in range(c - i - 1):
            flow = row[j] * (leaving[j] + service) - row[j + 1] * returning[j]
            if i:
                flow -= below[j] * lam1
            if j:
                flow -= row[j - 1] * lam2
            if (i, j) == start:
                flow -= one
            above.append(flow * reciprocal)
        below, row = row, above


def _root_equation(system: System, rates: Rates, alpha: Any, kappa: Any) -> tuple[list[Any], Any]:
    """The weights of the last two states of each row of the triangle, and the right side.

    They come from f(i, j) = z**i u_j, which the generator maps to alpha f wherever all servers are busy.
    """
    lam1, lam2, mu1, mu2, c = rates
    z = mu1 / (mu1 + kappa)
    discount = alpha + lam1 * (1 - z)
    y = rates.busy_period(discount)[0]
    # Scaled from the top, so that nothing divides by lam2.
    u, scale = minors(rates, alpha, kappa)[1:], arb(1)
    for j in range(c - 1, 0, -1):
        scale /= j * mu2
        u[j - 1] *= scale
    u.append(y)
    weights, power, lam1_z, leaving = [], arb(1), lam1 * z, discount + lam2
    for i in range(c):
        j = c - 1 - i
        if j:
            weights.append(-power * (lam1_z * u[j - 1] + lam2 * u[j]))
        weights.append(power * ((leaving + (i * mu1 + j * mu2)) * u[j] - lam2 * u[j + 1]))
        power *= z
    i0, j0 = system.i0, system.j0
    if i0 + j0 < c - 1:
        return weights, 0
    return weights, z**i0 * (u[j0] if j0 < c else y ** (j0 - c + 1))
