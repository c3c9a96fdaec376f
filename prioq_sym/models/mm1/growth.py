"""A sector of complex times in which the queue's law stays bounded, however long the horizon.

Weigh the states by the invariant measure m, which exists at any load: 1 on each idle state, and
rho**k + ... + rho**(k - min(k, N) + 1) on k customers in a busy one. The flow m q is a symmetric part plus
one cycle through 2N states. The numerical range of a cycle lies in the polygon of its eigenvalues, so
exp(u Q) is a contraction of L2(m) for |arg u| <= pi/(2N). A taboo only restricts the range.
"""

from fractions import Fraction
from typing import NamedTuple

from flint import arb

from prioq_sym.models.mm1.laws import Queue
from prioq_sym.numeric.balls import to_ball
from prioq_sym.solvers.inversion_rule import Growth, polynomial_size

# Below pi, so that _PI/k <= tan(pi/k).
_PI = Fraction(314, 100)
_PERIOD_MARK = Fraction(1, 8)


class Reach(NamedTuple):
    """What a question names: its start, the highest count, and the period if any."""

    start: int
    top: int
    period: int | None = None


def sector_growths(queue: Queue, reach: Reach, t: Fraction) -> list[Growth]:
    """For every quantity of the model at a time. With no arrivals there is no measure, and no sector."""
    if not queue.arrival:
        return []
    rho, threshold, (start, top, period) = to_ball(queue.load), queue.threshold, reach
    # By Cauchy-Schwarz, this bounds the chance of any set of idle states and of counts up to `top`.
    mass = threshold * (1 + top * rho.max(arb(1)) ** top)
    at_start = (rho**start).max(rho ** (max(start - threshold, 0) + 1)) if start else arb(1)
    chance = (mass / at_start).sqrt().max(arb(1))
    # Tails are complements of such sets, and moments integrate them along their drifts at most twice.
    # A wait divides by a rate, and a density multiplies by one.
    unit = max(Fraction(1), queue.speed, 1 / queue.arrival, 1 / queue.service)
    size = chance * to_ball(16 * unit * polynomial_size(1 + start + threshold, queue.speed * t, 2))
    if period is None:
        return [Growth(size, Fraction(0), _PI / (2 * threshold) if threshold > 1 else None)]
    # Mark each restart by z, and take a coefficient on the circle |z| = r. At z = 0 the cycle runs through
    # one more state, where functions vanish; z moves its form by at most r times its real part.
    slope = (1 - _PERIOD_MARK) / ((2 * threshold + 1) / _PI + _PERIOD_MARK)
    return [Growth(size / to_ball(_PERIOD_MARK) ** period, Fraction(0), slope)]
