"""The waiting time of a customer who finds all servers busy, with time in units of 1/(c μ).

Its density mixes exponentials exp(−s t): one at the pole s = γ, and one for each s = 1 + h − 2 g cos θ on
the cut. The paper's mid-point rule integrates over the cut. Only the nodes near θ = 0 matter at a late time,
so the work depends on the digits and not on t.
"""

from fractions import Fraction
from functools import cached_property

from flint import acb, arb

from prioq_sym.models.nonpreemptive.loads import Loads
from prioq_sym.models.nonpreemptive.surds import rational_root
from prioq_sym.numeric.balls import to_ball, widened, working_bits


class Wait:
    """The law at one time t > 0, in balls at the working precision of `bits`."""

    def __init__(self, loads: Loads, t: Fraction, bits: int) -> None:
        self.loads, self.t, self.bits = loads, t, bits
        self.gamma = (1 - loads.r) * (loads.l / loads.r if loads.h else 1)

    def density(self) -> arb:
        return self._pole(self.gamma) + self._cut_at_gamma

    def survival(self) -> arb:
        if self.gamma:
            return (self.density() - self._cut(Fraction(0))) / to_ball(self.gamma)
        # With no arrivals of its own level the quotient is a derivative. A step puts 1/(s + step) for 1/s
        # in the mixture, and s is at least (1 − h)²/4.
        step = (1 - self.loads.h) ** 2 / 2 ** (self.bits + 2)
        with working_bits(2 * self.bits):
            finer = Wait(self.loads, self.t, 2 * self.bits)
            below = (finer._cut_at_gamma - finer._cut(-step)) / to_ball(step)
        return widened(below, below * arb(2) ** -self.bits)

    def in_service(self, rate: Fraction) -> arb:
        """The probability that the wait is over, and an exponential service of this rate is not."""
        if rate != self.gamma:
            return (self.density() - self._pole(rate) - self._cut(rate)) / to_ball(rate - self.gamma)
        # Again a derivative. A step in the rate lowers the probability by a factor of exp(step t) at most.
        step = Fraction(1, 2**self.bits)
        with working_bits(2 * self.bits):
            below = Wait(self.loads, self.t, 2 * self.bits).in_service(rate + step)
        return widened(below, below * to_ball(step * self.t).expm1())

    @cached_property
    def _cut_at_gamma(self) -> arb:
        return self._cut(self.gamma)

    @cached_property
    def _rule(self) -> "_MidpointRule":
        return _MidpointRule(self.loads.h, self.t, self.bits)

    def _cut(self, rate: Fraction) -> arb:
        """With `_pole`, the inverse of (p + γ)/(p + rate) times the density's Laplace transform."""
        h, r = self.loads.h, self.loads.r
        return to_ball((1 - r) * h / r) * self._rule.average(rate) if h else arb(0)

    def _pole(self, rate: Fraction) -> arb:
        h, r = self.loads.h, self.loads.r
        decay = to_ball(1 - r) * to_ball(-rate * self.t).exp()
        if not h:
            return decay
        centre = (1 + h - rate) / 2
        square = max(centre**2 - h, Fraction(0))
        # A rational root keeps the weight exactly 0 where there is no pole.
        root = rational_root(square)
        weight = to_ball(r - centre) + to_ball(square).sqrt() if root is None else to_ball(r - centre + root)
        return decay * weight / to_ball(r)


class _MidpointRule:
    """Averages over 0 < θ < π of 2 sin²θ exp(−s t)/(s − rate), principal values for a rate on the cut."""

    def __init__(self, h: Fraction, t: Fraction, bits: int) -> None:
        self.h, self.t, self.g = h, to_ball(t), to_ball(h).sqrt()
        self.edge = (to_ball(1 - h) / (1 + self.g)) ** 2
        depth = bits * arb(2).log()
        # Where s is this much below the cut's edge, or above it, exp(−s t) has changed by a factor 2**bits.
        self.reach = depth / self.t
        # With a multiple of 4, no node has a rational cos²θ, so none meets a rational rate.
        self.intervals = 4 * int((depth / (4 * self._height(self.reach)) + 1).upper().ceil().unique_fmpz())
        self.nodes: list[tuple[arb, arb]] = []
        self.largest_dropped = arb(0)
        for index in range(self.intervals):
            haversine = (arb(2 * index + 1) / (4 * self.intervals)).sin_pi() ** 2
            lift = 4 * self.g * haversine
            decay = (-lift * self.t).exp()
            if lift > self.reach:
                self.largest_dropped = 2 * decay
                break
            self.nodes.append((lift, 8 * haversine * (1 - haversine) * decay))

    def average(self, rate: Fraction) -> arb:
        g, intervals, centre = self.g, self.intervals, (1 + self.h - rate) / 2
        # The integrand's pole is at exp(iθ) = x, inside the unit circle or on it.
        root = acb(to_ball(centre**2 - self.h)).sqrt()
        x = g / (to_ball(centre) + root)
        x_power = (2 * intervals * x.log()).exp()
        gap = 2 * to_ball(centre**2 - self.h) / (to_ball(centre) + g)
        rule = sum(weight / (lift + gap) for lift, weight in self.nodes) / intervals

        # Markov's inequality for the Chebyshev polynomial keeps every node this far from the pole.
        dropped = self.largest_dropped * intervals**2 / (g * abs(1 + x_power))
        # The rule's error is bounded on a line above the real axis that keeps clear of the pole. There s runs
        # round an ellipse, which is nowhere nearer to the rate than this distance.
        rise = self.reach * (1.25 if abs(gap / self.reach - 1) < 0.1 else 1)
        height, distance = self._height(rise), rise - gap.max(arb(0))
        largest = 2 * height.cosh() ** 2 * (rise * self.t).exp() / abs(distance)
        error = dropped + 2 * largest / (2 * intervals * height).expm1()
        value = widened(rule, error) * (-self.edge * self.t).exp()
        if distance > 0:
            residue = (2 * root * x_power / (1 + x_power)).real / to_ball(self.h)
            value -= residue * (-to_ball(rate) * self.t).exp()
        return value

    def _height(self, rise: arb) -> arb:
        """The imaginary θ at which s is `rise` below the cut's edge."""
        return 2 * (rise / (4 * self.g)).sqrt().asinh()
