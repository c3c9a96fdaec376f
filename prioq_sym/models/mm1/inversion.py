"""Transforms at a given s, and their numerical inversion at times too long for a series."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import acb, arb, fmpq

from prioq_sym.models.mm1.growth import Reach, sector_growths
from prioq_sym.models.mm1.laws import Queue
from prioq_sym.models.mm1.transform import BallProgram, Shape, Substitution, Transform
from prioq_sym.numeric.arithmetic import (
    ZERO,
    Value,
    divide,
    power,
    product,
    size,
)
from prioq_sym.numeric.balls import to_ball, to_fmpq, working_bits
from prioq_sym.solvers.inversion_rule import Growth
from prioq_sym.solvers.laplace import inverse_balls, oscillating_terms, proved_inverse


def values_at(queue: Queue, transforms: Sequence[Transform], s: Value) -> list[Value]:
    """For Re s > 0; exact where the root is rational."""
    arrival, service = to_fmpq(queue.arrival), to_fmpq(queue.service)
    total = s + arrival + service
    # In this form the radicand has a positive real part, and nothing cancels.
    v = divide(2 * service, total * (1 + power(1 - divide(4 * arrival * service, total * total), fmpq(1, 2))))

    def monomial(shape: Shape, coefficient: Fraction) -> Value:
        powers = [power(arrival / service, fmpq(shape.rho_power)), power(v, fmpq(shape.v_power))]
        return product([to_fmpq(coefficient), *powers])

    value_of = Substitution(monomial, lambda x, exponent: power(1 - x, fmpq(exponent)))
    return [value_of(transform.terms) for transform in transforms]


class Inversion:
    """The means of nonnegative functions of the state at t > 0, to `bits` of their averages over time."""

    def __init__(self, queue: Queue, transforms: Sequence[Transform], t: Fraction, bits: int) -> None:
        self.queue, self.transforms, self.t = queue, transforms, t
        self.bits = bits + int(t * queue.speed).bit_length()
        present = [transform for transform in transforms if transform]
        self._program = BallProgram(queue.arrival, queue.service, present)
        # Such a mean has Growth(scale, speed). Dividing by the scale brings a far tail into range.
        with working_bits(2 * self.bits):
            speed = to_ball(queue.speed + 1 / t)
            self._scales = [size(speed * value) for value in self._program(acb(to_ball(1 / t)))]

    def proved(self, reach: Reach, most_terms: int) -> list[Value]:
        def invert() -> list[arb]:
            sectors = sector_growths(self.queue, reach, self.t)
            growths = [each._replace(size=each.size / min(self._scales)) for each in sectors]
            growths.append(Growth(1, self.queue.speed))
            return proved_inverse(self._scaled, self.t, self.bits, growths, most_terms)

        return self._unscaled(invert)

    def estimated(self) -> list[Value]:
        head = oscillating_terms(2 * self.queue.threshold, self.bits)
        return self._unscaled(lambda: inverse_balls(self._scaled, self.t, self.bits, head=head))

    def glimpsed(self) -> list[Value]:
        """Quick estimates that may miss an oscillation, and so give only the sizes."""
        return self._unscaled(lambda: inverse_balls(self._scaled, self.t, self.bits))

    def _scaled(self, s: acb) -> list[acb]:
        return [value / scale for value, scale in zip(self._program(s), self._scales, strict=True)]

    def _unscaled(self, invert: Callable[[], list[arb]]) -> list[Value]:
        if not all(scale.is_finite() and scale > 0 for scale in self._scales):
            return [arb("nan")] * len(self.transforms)
        found = iter(map(arb.__mul__, invert(), self._scales))
        return [next(found) if transform else ZERO for transform in self.transforms]
