"""What is known of the law at any horizon: a sector where it stays bounded, and its distance to the limit.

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
    """For every quantity of the model at a time."""
    rho, threshold, (start, top, period) = to_ball(queue.load), queue.threshold, reach
    if queue.arrival:
        # By Cauchy-Schwarz, this bounds the chance of any set of idle states and of counts up to `top`.
        mass = threshold * (1 + top * rho.max(arb(1)) ** top)
        chance = (mass / _least_weight(queue, start)).sqrt().max(arb(1))
    else:
        # No such measure exists. Up to the angle pi/4, the chance of k services grows by 2**(k/2) at most.
        chance = 1 + arb(2).sqrt() ** start
    # Tails are complements of such sets, and moments integrate them along their drifts at most twice.
    size = chance * to_ball(16 * _unit(queue) * polynomial_size(1 + start + threshold, queue.speed * t, 2))
    if not queue.arrival:
        return [Growth(size, Fraction(0), Fraction(1))]
    if period is None:
        return [Growth(size, Fraction(0), _PI / (2 * threshold) if threshold > 1 else None)]
    # Mark each restart by z, and take a coefficient on the circle |z| = r. At z = 0 the cycle runs through
    # one more state, where functions vanish; z moves its form by at most r times its real part.
    slope = (1 - _PERIOD_MARK) / ((2 * threshold + 1) / _PI + _PERIOD_MARK)
    return [Growth(size / to_ball(_PERIOD_MARK) ** period, Fraction(0), slope)]


def stationary_distance(queue: Queue, start: int, t: Fraction) -> arb:
    """A bound on how far any quantity with no taboo or period is from its stationary value.

    In L2 of the stationary law, the distance falls at the least rate of the symmetrized chain. Without its
    restart, that is two paths from the empty state. Cauchy-Schwarz serves for the idle one, and Hardy's
    inequality (4 times the largest product of a tail's mass and the resistance up to it) for the busy one.
    """
    if not 0 < queue.load < 1:
        return arb("inf")
    threshold, stretch = queue.threshold, 1 / (1 - queue.load)
    relaxation = max(threshold**2 / queue.arrival, 8 * (threshold**2 + stretch) * stretch / queue.service)
    # The count's fourth moment is below 24 (N + stretch)**4, and the total weight is N stretch.
    norm = to_ball(5 * _unit(queue) * (threshold + stretch) ** 2)
    rarity = (to_ball(threshold * stretch) / _least_weight(queue, start)).sqrt()
    return (norm * rarity * (-to_ball(t / relaxation).lower()).exp()).upper()


def _least_weight(queue: Queue, start: int) -> arb:
    rho = to_ball(queue.load)
    return (rho**start).max(rho ** (max(start - queue.threshold, 0) + 1)) if start else arb(1)


def _unit(queue: Queue) -> Fraction:
    """A wait divides by a rate, and a density multiplies by one."""
    return max(Fraction(1), queue.speed, 1 / (queue.arrival or queue.service), 1 / queue.service)
