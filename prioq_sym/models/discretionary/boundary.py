"""The boundary rows, found without isolating the roots of det(z I - A(z)).

At the starts of stage 2, the number at level 2 and the arrival phase form a chain of M/G/1 type whose
steps have the generating function A(z). The roots in the unit disc are the eigenvalues of its first-passage
matrix, the solution of Gamma = sum of A_k Gamma^k, and that equation stays regular when roots coincide.
"""

from flint import acb, acb_mat, arb, arb_mat, ctx

from prioq_sym.models.discretionary import busy_period
from prioq_sym.models.discretionary.cycle import Boundary, Cycle
from prioq_sym.models.discretionary.newton import newton
from prioq_sym.models.discretionary.series import coefficient
from prioq_sym.models.discretionary.spectral import ACCURACY, Spectrum, nudge
from prioq_sym.models.discretionary.system import System
from prioq_sym.numeric import dense
from prioq_sym.numeric.balls import working_bits


def unscaled_boundary(system: System) -> Boundary:
    """An enclosure of the boundary, up to a positive factor, when level 2 is stable and has arrivals."""
    if system.order == 1:
        return _per_lone_start(system)
    with working_bits(int(ctx.prec / ACCURACY)):
        rows = _per_lone_start(system)
        returns = _phase_at_next_lone_start(system, rows)
        return rows.left_multiplied(dense.stationary_row(returns - dense.identity(system.order)))


def _per_lone_start(system: System) -> Boundary:
    """The boundary for each phase in which the only level-2 customer starts stage 2, at unit rate."""
    alone = Cycle.at(system, system.D0)
    interruption = system.D1 * alone.G
    empty = dense.divide(alone.quiet + alone.contested, -(system.D0 + interruption))
    return Boundary(empty, alone.contested + empty * interruption)


def _phase_at_next_lone_start(system: System, rows: Boundary) -> arb_mat:
    """An enclosure of the sum of B_k Gamma^k, where B(z) counts the other customers one cycle on."""
    order = system.order
    unit = dense.identity(order, arb_mat)
    guess = newton(lambda near: _improved(system, near), arb_mat(order, order), ACCURACY)
    if not dense.norm(guess).is_finite():
        return dense.inflated(unit, arb("inf"))
    spectrum = Spectrum(dense.magnitudes(guess))
    cycles = [Cycle.at(system, _marked(system, z)) for z in spectrum.values]

    at_one = Cycle.expansion(system, system.D2, 2)
    step_slope = dense.norm(coefficient(at_one.whole, 1, order))
    lone_slope = step_slope + dense.norm(coefficient(at_one.boundary_term(rows), 1, order))
    image = spectrum.evaluate([cycle.whole for cycle in cycles], step_slope).real
    # Gamma is stochastic and the guess nonnegative, so the row norms n of the error obey n <= U n + residual,
    # with U the sum of A_k (I + guess + ... + guess^(k-1)).
    feedback = dense.divide(coefficient(at_one.whole, 0, order) - image, unit - spectrum.matrix)
    error = dense.inverse_norm(unit - feedback) * dense.norm(image - spectrum.matrix)

    lone = [
        (cycle.whole + cycle.boundary_term(rows)) * (1 / z)
        for z, cycle in zip(spectrum.values, cycles, strict=True)
    ]
    return dense.inflated(spectrum.evaluate(lone, lone_slope).real, lone_slope * error)


def _improved(system: System, near: arb_mat) -> arb_mat:
    """A Newton step, which from zero rises to Gamma. It splits into one small system for each eigenvector."""
    spectrum = Spectrum(near)
    values, vectors, columns = spectrum.values, spectrum.vectors, spectrum.columns
    steps = [_approximate_step(system, z) for z in values]
    corrections = []
    for j, (z, step) in enumerate(zip(values, steps, strict=True)):
        beside = (z + nudge() * (acb(0, 0.5) - z)).mid()
        others = list(zip(values, steps, strict=True))
        others[j] = beside, _approximate_step(system, beside)
        slopes = [(step - other) * v * (1 / (z - y)) for (y, other), v in zip(others, columns, strict=True)]
        residual = step * columns[j] - columns[j] * z
        corrections.append(vectors * dense.solve_midpoints(vectors - dense.block([slopes]), residual))
    change = dense.solve_midpoints(vectors.transpose(), dense.block([corrections]).transpose())
    return spectrum.matrix + change.transpose().real


def _approximate_step(system: System, z: acb) -> acb_mat:
    D = _marked(system, z)
    return Cycle(system, D, system.D1, busy_period.approximate(system.third, D, system.D1)).whole.mid()


def _marked(system: System, z: acb) -> acb_mat:
    return acb_mat(system.D2) * z + system.D0
