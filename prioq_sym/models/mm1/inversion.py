"""Transforms at a given s, and their numerical inversion at times too long for a series."""

from collections.abc import Sequence
from fractions import Fraction

from flint import acb, arb, fmpq

from prioq_sym.evaluator.quadrature import Mode, integrate
from prioq_sym.models.mm1.laws import Queue
from prioq_sym.models.mm1.transform import Shape, Substitution, Transform
from prioq_sym.numeric.arithmetic import (
    ZERO,
    Undecided,
    Value,
    as_ball,
    divide,
    narrowed,
    power,
    product,
    size,
)
from prioq_sym.numeric.balls import to_ball, to_fmpq, working_bits
from prioq_sym.solvers.laplace import inverse_balls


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


def inverted(queue: Queue, transforms: Sequence[Transform], t: Fraction, bits: int) -> list[Value]:
    """Estimates at t > 0 of the means of nonnegative functions of the state."""
    present = [transform for transform in transforms if transform]
    # Such a mean falls no faster than the chain moves, so f(k t) <= exp(k) * scale. Dividing by the scale
    # brings a far tail into the range of the inversion.
    with working_bits(2 * bits):
        speed = to_ball(queue.arrival + queue.service + 1 / t)
        scales = [size(speed * value) for value in values_at(queue, present, to_ball(1 / t))]
    if not all(scale.is_finite() for scale in scales):
        return [arb("nan")] * len(transforms)

    def scaled(s: acb) -> list[Value]:
        return [value / scale for value, scale in zip(values_at(queue, present, s), scales, strict=True)]

    spare_bits = int(t * (queue.arrival + queue.service)).bit_length()
    found = iter(map(arb.__mul__, inverse_balls(scaled, t, bits + spare_bits), scales))
    return [next(found) if transform else ZERO for transform in transforms]


def square_at(queue: Queue, transform: Transform, s: Value) -> Value:
    """An estimate of the transform of the square of a function, by Parseval's theorem."""
    middle = as_ball(s) / 2

    def integrand(y: Value, mode: Mode) -> Value:
        points = [middle + acb(0, direction) * y * middle.real for direction in (1, -1)]
        if not all(point.real > 0 for point in points):
            raise Undecided
        return as_ball(product([values_at(queue, [transform], point)[0] for point in points]))

    reach = 4 * (size(s) + to_ball(queue.arrival + queue.service)) / middle.real
    total = integrate(integrand, ZERO, None, reach.upper())[0] * middle.real / arb.pi()
    return total.real if isinstance(narrowed(middle), arb) else total
