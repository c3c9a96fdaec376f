"""The stationary M/M/c queue, in rational arithmetic."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from flint import arb, fmpq, fmpz

from prioq_sym.numeric.balls import to_ball, to_fmpq, to_fraction

# A power longer than this is not worth holding exactly.
_LONGEST_EXACT_BITS = 20_000


@dataclass(frozen=True)
class MMc:
    """One class of customers and `servers` servers. The caller has checked that `load` is below 1.

    >>> queue = MMc(Fraction(1), Fraction(1), 2)
    >>> print(queue.pmf(0), queue.delay, queue.mean, queue.variance)
    1/3 1/3 4/3 20/9
    """

    arrival: Fraction
    service: Fraction
    servers: int

    @cached_property
    def load(self) -> Fraction:
        return self.arrival / (self.servers * self.service)

    @cached_property
    def _weights(self) -> tuple[list[fmpz], list[fmpz]]:
        """Integers in proportion to `pmf` and to `tail` at 0, ..., `servers`, which spares a gcd each."""
        up, down = (self.arrival / self.service).as_integer_ratio()
        spare = self.servers * down - up
        weights = [fmpz(down) ** self.servers * fmpz.fac_ui(self.servers) * spare]
        for count in range(1, self.servers + 1):
            weights.append(weights[-1] * up // (down * count))
        last_tail = weights[-1] // spare * self.servers * down
        return weights, list(accumulate(reversed(weights[:-1]), initial=last_tail))[::-1]

    def pmf(self, n: int) -> Fraction | arb:
        """P(n customers): a fraction, or a ball at the working precision if that would be very long."""
        return self._decayed(self._weights[0], n)

    def tail(self, n: int) -> Fraction | arb:
        """P(n customers or more), a fraction or a ball as in `pmf`."""
        return self._decayed(self._weights[1], n)

    @cached_property
    def delay(self) -> Fraction:
        """Erlang's C: the probability that all servers are busy. It keeps no list, so suits any size."""
        up, down = (self.arrival / self.service).as_integer_ratio()
        total = last = fmpz(1)
        for count in range(1, self.servers + 1):
            last *= up
            total = last + count * down * total
        load = to_fmpq(self.load)
        return to_fraction(last / (total * (1 - load) + load * last))

    @property
    def wait_mean(self) -> Fraction:
        return self.delay / (self.servers * self.service - self.arrival)

    @property
    def queue_mean(self) -> Fraction:
        return self.arrival * self.wait_mean

    @property
    def mean(self) -> Fraction:
        return self.queue_mean + self.arrival / self.service

    @property
    def variance(self) -> Fraction:
        offered, load = self.arrival / self.service, self.load
        waiting = self.queue_mean * (1 + load) / (1 - load) - self.queue_mean**2
        in_service = offered * (1 - self.delay)
        covariance = (self.servers - offered) * self.queue_mean
        return waiting + in_service + 2 * covariance

    def _decayed(self, weights: list[fmpz], n: int) -> Fraction | arb:
        head = fmpq(weights[min(n, self.servers)], self._weights[1][0])
        waiting = max(n - self.servers, 0)
        if not self.load or waiting * self.load.denominator.bit_length() <= _LONGEST_EXACT_BITS:
            return to_fraction(head * to_fmpq(self.load) ** waiting)
        return head * to_ball(self.load) ** waiting
