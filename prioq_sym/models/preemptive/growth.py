"""How fast a measure can grow at complex times, which is what a proved inversion must know.

docs/models/inversion.md derives the three bounds: a disc for any chain, a half-plane for the high class
alone, and a sector for the low class under a stable high one.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

from flint import arb

from prioq_sym.models.preemptive.system import Event, Measure, Moment, System
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.solvers.inversion_rule import Growth, polynomial_size

_BOUNDING_BITS = 64
# The shares of the widest sector that are offered. Near its edge the drift counts for more.
_SHARES = (Fraction(1, 2), Fraction(7, 8))


def growths(system: System, measures: Sequence[Measure], t: Fraction) -> list[Growth]:
    """Each holds for all the measures."""
    sees_low = any(measure.sees_low for measure in measures)
    speed = system.speed if sees_low else system.lam2 + system.c * system.mu2
    power = max((measure.power for measure in measures if isinstance(measure, Moment)), default=0)
    start = system.i0 + system.j0
    found = [Growth(polynomial_size(start, speed * t, power), speed)]
    cells = [measure.cells for measure in measures if isinstance(measure, Event)]
    with working_bits(_BOUNDING_BITS):
        if system.lam2 and not sees_low:
            top = max([system.c, *(cell.high.first for some in cells for cell in some)])
            # Each weight up to `top` is at most the largest up to c, times the load to the remaining steps.
            mass = sum(_weights(system)) * (top + 1) * _high_load(system).max(arb(1)) ** (top - system.c)
            size = 16 * polynomial_size(system.c + start, speed * t, power + 1) * max(map(len, [[0], *cells]))
            found.append(
                Growth((mass / _start_weight(system)).sqrt().max(arb(1)) * to_ball(size), Fraction(0))
            )
        elif system.lam1 and 0 < system.lam2 < system.c * system.mu2:
            total, skew, drift = _low_sector(system)
            parts = system.c + max(map(len, cells), default=0)
            size = 8 * parts * polynomial_size(1 + start, speed * t, power + 1)
            bound = (total / _start_weight(system)).sqrt() * to_ball(size)
            for share in _SHARES:
                slope = min(share / skew, Fraction(1))
                secant = 1 + slope**2 / 2
                found.append(Growth(bound, secant * drift**2 / (system.lam1 * (1 - slope * skew)), slope))
    return found


def _high_load(system: System) -> arb:
    return to_ball(system.lam2 / (system.c * system.mu2))


@lru_cache(maxsize=16)
def _weights(system: System) -> list[arb]:
    """The high class's reversible measure at 0, ..., c."""
    offered = to_ball(system.lam2 / system.mu2)
    return list(accumulate(range(1, system.c + 1), lambda weight, j: weight * offered / j, initial=arb(1)))


def _start_weight(system: System) -> arb:
    return _weights(system)[min(system.j0, system.c)] * _high_load(system) ** max(system.j0 - system.c, 0)


@lru_cache(maxsize=16)
def _low_sector(system: System) -> tuple[arb, Fraction, Fraction]:
    """The total weight; K and the low class's drift v, for |Im| <= K X + |v| sqrt(2 X/lam1) at Re = -X."""
    c, weights = system.c, _weights(system)
    lam1, lam2, mu1, _, _ = system.rates()
    spare = c - system.lam2 / system.mu2
    crowded = weights[c] * c / to_ball(spare)
    # The flux over the edge above j: the sum over k <= j of weight k times (its free servers - their mean).
    # It is the same with the sign turned over k > j. From c - 1 on, its ratio to the weight stays the same.
    surpluses = [weights[k] * to_ball(c - k - spare) for k in range(c)]
    from_below = accumulate(surpluses)
    from_above = list(accumulate(surpluses[:0:-1], initial=-crowded * to_ball(spare)))[::-1]
    skews = [
        min(below.abs_upper(), above.abs_upper()) * ((1 / here + 1 / onward) / here).sqrt()
        for below, above, here, onward in zip(from_below, from_above, weights, weights[1:], strict=False)
    ]
    modulation = max(skew.upper() for skew in skews) * mu1 / (lam1 * lam2).sqrt()
    edge = arb(c - 1)
    skew = min(modulation.max(edge).upper(), (modulation + edge / (1 + lam1 / mu1).sqrt()).upper())
    mantissa, exponent = skew.man_exp()
    drift = system.lam1 - system.mu1 * spare
    return sum(weights[:c]) + crowded, int(mantissa) * Fraction(2) ** int(exponent), drift
