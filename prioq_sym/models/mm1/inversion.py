"""Transforms at a given s, and their numerical inversion at times too long for a series."""

from collections.abc import Sequence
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


def inverted(
    queue: Queue,
    transforms: Sequence[Transform],
    reach: Reach,
    t: Fraction,
    bits: int,
    most_terms: int | None,
) -> list[Value]:
    """The means of nonnegative functions of the state at t > 0; estimates if there are no `most_terms`."""
    present = [transform for transform in transforms if transform]
    # Such a mean has Growth(scale, speed). Dividing by the scale brings a far tail into range.
    with working_bits(2 * bits):
        speed = to_ball(queue.speed + 1 / t)
        scales = [size(speed * value) for value in values_at(queue, present, to_ball(1 / t))]
    if not all(scale.is_finite() and scale > 0 for scale in scales):
        return [arb("nan")] * len(transforms)
    program = BallProgram(queue.arrival, queue.service, present)

    def scaled(s: acb) -> list[Value]:
        return [value / scale for value, scale in zip(program(s), scales, strict=True)]

    bits += int(t * queue.speed).bit_length()
    if most_terms is None:
        values = inverse_balls(scaled, t, bits, head=oscillating_terms(2 * queue.threshold, bits))
    else:
        sectors = [each._replace(size=each.size / min(scales)) for each in sector_growths(queue, reach, t)]
        values = proved_inverse(scaled, t, bits, [Growth(1, queue.speed), *sectors], most_terms)
    found = iter(map(arb.__mul__, values, scales))
    return [next(found) if transform else ZERO for transform in transforms]
