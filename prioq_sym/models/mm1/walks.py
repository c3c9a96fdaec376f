"""The free random walk behind the queue: services less arrivals, as if the queue never emptied."""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from prioq_sym.models.mm1.laws import Queue
from prioq_sym.numeric.arithmetic import ZERO, Value
from prioq_sym.numeric.balls import to_ball, to_fmpq

# The most bits that all the exact probabilities of a slotted walk may hold together.
_EXACT_BUDGET_BITS = 30_000_000


@dataclass(frozen=True)
class Walk:
    """The walk at time t: in continuous time, or after so many `slots` of equal length."""

    queue: Queue
    t: Fraction
    slots: int | None = None

    @property
    def farthest(self) -> int | None:
        """The most that the walk can have fallen, if there is a most."""
        return self.slots if self.t else 0

    @property
    def is_exact(self) -> bool:
        if not self.t or self.slots is None:
            return not self.t
        chances = (rate * self.t / self.slots for rate in (self.queue.arrival, self.queue.service))
        return (
            self.slots**2 * sum(chance.denominator.bit_length() for chance in chances) <= _EXACT_BUDGET_BITS
        )

    def chances(self, first: int, stop: int) -> list[Value]:
        """P(fall = j) for first <= j < stop. The recurrences run downward, where they only add."""
        if not self.t:
            return [ZERO + (j == 0) for j in range(first, stop)]
        if self.slots is not None:
            return self._trinomial(self.slots, first, stop)
        up, down = self._means()
        above, here, chances = self._skellam(stop), self._skellam(stop - 1), []
        for j in range(stop - 1, first - 1, -1):
            chances.append(here)
            above, here = here, (j * here + up * above) / down
        return chances[::-1]

    def generating(self, v: arb) -> arb:
        """The mean of v**-fall."""
        up, down = self._means()
        exponent = down / v + up * v - up - down
        return exponent.exp() if self.slots is None else (1 + exponent / self.slots) ** self.slots

    def saddle(self, j: int) -> arb:
        """About the v at which v**j * generating(v), a bound of P(fall = j), is least."""
        up, down = self._means()
        return (2 * down / (j + (j * j + 4 * up * down).sqrt())).mid() if j else self.saddle(1)

    def _means(self) -> tuple[arb, arb]:
        return to_ball(self.queue.arrival * self.t), to_ball(self.queue.service * self.t)

    def _skellam(self, j: int) -> arb:
        up, down = self._means()
        if up.is_zero():
            return (-down).exp() * down**j / arb.fac_ui(j)
        return (-up - down).exp() * (down / up).sqrt() ** j * (2 * (up * down).sqrt()).bessel_i(j)

    def _trinomial(self, n: int, first: int, stop: int) -> list[Value]:
        number = to_fmpq if self.is_exact else to_ball
        up, down = (rate * self.t / n for rate in (self.queue.arrival, self.queue.service))
        alpha, beta, gamma = number(up), number(1 - up - down), number(down)
        above, here, chances = ZERO, gamma**n, []
        for j in range(n, first - 1, -1):
            if j < stop:
                chances.append(here)
            above, here = here, (beta * j * here + alpha * (n + j + 1) * above) / (gamma * (n - j + 1))
        return chances[::-1]
