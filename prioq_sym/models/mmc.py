"""The stationary M/M/c queue, in rational arithmetic."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import arb, fmpq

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
    def _head(self) -> list[fmpq]:
        """The probabilities of 0, ..., `servers` customers."""
        offered = to_fmpq(self.arrival / self.service)
        weights = [fmpq(1)]
        for count in range(1, self.servers + 1):
            weights.append(weights[-1] * offered / count)
        total = sum(weights[:-1]) + weights[-1] / to_fmpq(1 - self.load)
        return [weight / total for weight in weights]

    @cached_property
    def _head_tails(self) -> list[fmpq]:
        tails = [fmpq(1)]
        for probability in self._head[:-1]:
            tails.append(tails[-1] - probability)
        return tails

    def pmf(self, n: int) -> Fraction | arb:
        """P(n customers): a fraction, or a ball at the working precision if that would be very long."""
        return self._decayed(self._head[min(n, self.servers)], n)

    def tail(self, n: int) -> Fraction | arb:
        """P(n customers or more), a fraction or a ball as in `pmf`."""
        return self._decayed(self._head_tails[min(n, self.servers)], n)

    @cached_property
    def delay(self) -> Fraction:
        """Erlang's C: the probability that all servers are busy."""
        return to_fraction(self._head[-1]) / (1 - self.load)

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

    def _decayed(self, at_servers: fmpq, n: int) -> Fraction | arb:
        waiting = max(n - self.servers, 0)
        if not self.load or waiting * self.load.denominator.bit_length() <= _LONGEST_EXACT_BITS:
            return to_fraction(at_servers * to_fmpq(self.load) ** waiting)
        return at_servers * to_ball(self.load) ** waiting
