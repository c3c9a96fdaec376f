"""The stationary waiting and sojourn times, first come first served, under the N-policy.

An arrival who finds k customers waits for their services and, if the server is off, first for
N - 1 - k more arrivals. Summing over the stationary law leaves Erlang laws of order N and one exponential.
"""

from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx

from prioq_sym.models.mm1.laws import Queue
from prioq_sym.numeric.balls import to_ball, widened


@dataclass(frozen=True)
class Passage:
    """The wait, or with `with_service` the sojourn. At a zero arrival rate, the limit."""

    queue: Queue
    with_service: bool

    def survival(self, x: Fraction) -> Fraction | arb:
        queue = self.queue
        if queue.threshold == 1:
            delayed = Fraction(1) if self.with_service else queue.load
            return to_ball(delayed) * self._exponential(x) if x and delayed else delayed
        if not x:
            return Fraction(1)
        survival, density, _ = self._sojourn(x)
        return survival if self.with_service else survival - density / to_ball(queue.service)

    def wait_density(self, x: Fraction) -> Fraction | arb:
        queue = self.queue
        if queue.threshold > 1 and x:
            _, density, slope = self._sojourn(x)
            return density + slope / to_ball(queue.service)
        # Near 0, the arrival has one event left to wait for.
        rate = queue.arrival + (queue.arrival + queue.service if queue.threshold == 2 else 0)
        at_zero = (1 - queue.load) * rate / queue.threshold
        return to_ball(at_zero) * self._exponential(x) if x and at_zero else at_zero

    def _exponential(self, x: Fraction) -> arb:
        return to_ball((self.queue.arrival - self.queue.service) * x).exp()

    def _sojourn(self, x: Fraction) -> tuple[arb, arb, arb]:
        """The survival function, the density and its derivative, for N >= 2."""
        n = self.queue.threshold
        lam, mu, at = to_ball(self.queue.arrival), to_ball(self.queue.service), to_ball(x)
        gap, decay = to_ball(self.queue.service - self.queue.arrival), self._exponential(x)

        def poisson(rate: arb, count: int) -> arb:
            return (-rate * at).exp() * (rate * at) ** count / arb.fac_ui(count)

        def erlang(rate: arb, order: int) -> arb:
            return rate * poisson(rate, order - 1)

        unserved, unfilled = (_poisson_below(n, rate * at) for rate in (mu, lam))
        # N services, convolved with the exponential.
        relative_tail = (1 - unfilled) / poisson(lam, n) if lam * at > n else _relative_tail(n, lam * at)
        mixed = poisson(mu, n) * relative_tail
        survival = unserved + (n - 1 - lam * at) * unfilled + n * poisson(lam, n)
        survival += lam * (unserved + mixed - decay) / gap
        density = erlang(mu, n) - erlang(lam, n) + lam * (unfilled - decay + mixed)
        slope = mu * erlang(mu, n - 1) - lam * erlang(lam, n - 1) - gap * erlang(mu, n)
        slope += lam * gap * (decay - mixed)
        return survival / n, density / n, slope / n


# These two are summed here because python-flint can take minutes when the mean is near a large n.
def _poisson_below(n: int, mean: arb) -> arb:
    total = arb(1)
    for count in range(n - 1, 0, -1):
        total = 1 + total * mean / count
    return total * (-mean).exp()


def _relative_tail(n: int, mean: arb) -> arb:
    """P(a Poisson count >= n) / P(it = n), for a mean up to about n."""
    total, term, count = arb(1), arb(1), n + 1
    while term > arb(2) ** -ctx.prec:
        term *= mean / count
        total, count = total + term, count + 1
    return widened(total, term * mean / (count - mean))
