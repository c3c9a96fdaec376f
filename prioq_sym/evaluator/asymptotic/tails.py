"""The integral, or the sum, of the terms of an expansion over its ray."""

import math
from collections.abc import Callable, Iterator
from itertools import count

from flint import acb, arb, ctx, fmpq

from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.constants import ball
from prioq_sym.evaluator.asymptotic.convergence import frequency, mass, power_integral, total_mass
from prioq_sym.evaluator.asymptotic.expansion import Expansion
from prioq_sym.evaluator.asymptotic.monomials import (
    LINEAR,
    LOGARITHMIC,
    Exponent,
    Monomial,
    Ray,
    Shape,
    TooNear,
    derivative,
)
from prioq_sym.numeric.arithmetic import ZERO, Value, size
from prioq_sym.numeric.balls import to_fmpq, widened

# The factor of one exponential: a sum of c x**p log(x)**q.
Amplitude = dict[Shape, Value]

_FAST_RATE = 0.25


def total_of_terms(f: Expansion, tolerance: arb) -> Value:
    """Each part that is left out is bounded by `tolerance`, and is covered by the ball."""
    ray, total = f.ray, acb(0)
    amplitudes: dict[Exponent, Amplitude] = {}
    for m, coefficient in f.terms.items():
        bound = size(ball(coefficient)) * total_mass(ray, m)
        if bound <= tolerance:
            total = widened(total, bound)
        else:
            amplitudes.setdefault(m.exponent, {})[m[1:]] = ball(coefficient)
    method = _sum if ray.is_discrete else _integral
    return sum((method(ray, *wave, tolerance) for wave in amplitudes.items()), total)


def _plus_product(total: Amplitude, left: Amplitude, right: Amplitude) -> Amplitude:
    for (a, b), c in left.items():
        for (p, q), d in right.items():
            total[a + p, b + q] = total.get((a + p, b + q), 0) + c * d
    return total


def _descent(
    ray: Ray,
    exponent: Exponent,
    amplitude: Amplitude,
    tolerance: arb,
    step: Callable[[Amplitude], tuple[Amplitude, Amplitude]],
    weights: Iterator[tuple[Value, arb]],
) -> Value:
    """Integration by parts, again and again, until the integral that is left is negligible.

    `step` gives an amplitude whose value at X counts, and the next amplitude. Each of `weights` is the
    factor of that value, and a bound of the kernel against which the next amplitude is integrated.
    """
    front, total, least = ray.exponential_at(exponent), acb(0), arb("inf")
    for weight, kernel in weights:
        counted, following = step(amplitude)
        total += weight * front * sum(c * ray.shape_at(shape) for shape, c in counted.items())
        amplitude, height, scale = {}, arb(0), kernel * size(front)
        ray.spend(8 * len(following))
        for shape, c in following.items():
            part = scale * size(c) * ray.shape_at(shape)
            if part <= tolerance:
                bound = kernel * size(c) * mass(ray, Monomial(exponent, *shape))
                if bound <= tolerance:
                    total = widened(total, bound)
                    continue
            amplitude[shape], height = c, height + part
        if not amplitude:
            return total
        if not height < 256 * least:  # the series is only asymptotic, and has begun to rise
            break
        least = min(least, height.upper())
    raise TooNear


def _integral(ray: Ray, exponent: Exponent, amplitude: Amplitude, tolerance: arb) -> Value:
    if exponent.lead <= LOGARITHMIC:
        return sum(c * power_integral(ray, Monomial(exponent, *shape)) for shape, c in amplitude.items())
    if exponent.lead == LINEAR and exponent.items.keys() <= {LINEAR, LOGARITHMIC}:
        z = acb(-ball(exponent.items[LINEAR]) * ray.x)
        if abs(z) < 2 * ctx.prec and not any(q for _, q in amplitude):
            shift = exponent.items.get(LOGARITHMIC, ZERO)
            powers = [(c, ball(shift + to_fmpq(p))) for (p, _), c in amplitude.items()]
            total = sum((c * ray.x ** (p + 1) * z.expint(-p) for c, p in powers), acb(0))
            if total.rad() <= tolerance * 2**16 + size(total) * arb(2) ** -(ctx.prec // 2):
                return total
    if not ray.is_discrete and exponent.real is exponent:
        raise TooNear  # with no waves, going further costs less
    ((a, b), lead), *others = exponent.derivative.items()
    slower = dict(others)

    def by_parts(g: Amplitude) -> tuple[Amplitude, Amplitude]:
        h = {(p - a, q - b): -c / lead for (p, q), c in g.items()}
        return h, _plus_product(derivative(h), slower, h)

    return _descent(ray, exponent, amplitude, tolerance, by_parts, iter([(1, arb(1))] * ctx.prec))


def _sum(ray: Ray, exponent: Exponent, amplitude: Amplitude, tolerance: arb) -> Value:
    """The sum of z**k g(k) is z**X g(X) under the operator 1 / (1 - z exp(d/dx)), taken as a series.

    For z = 1 that is Euler and Maclaurin's formula, and for z = -1 it is Boole's.
    """
    if exponent.lead > LINEAR:
        raise TooNear
    turns = (frequency(exponent).mid() + 0.5).floor().unique_fmpz()
    if turns:
        whole_turns = constants.imaginary_unit() * constants.pi() * fmpq(-2 * turns)
        exponent = Exponent([*exponent.items.items(), (LINEAR, whole_turns)])
    rate = ball(exponent.items.get(LINEAR, ZERO))
    if rate.real < -_FAST_RATE:
        raise TooNear  # more terms cost less
    is_slow = rate.real < 0 and abs(rate) < 1 and abs(rate) * ray.x < ctx.prec
    is_twisted = not (rate.contains(0) or is_slow)
    slower = Exponent(item for item in exponent.items.items() if not (is_twisted and item[0] == LINEAR))

    def differentiate(g: Amplitude) -> tuple[Amplitude, Amplitude]:
        return g, _plus_product(derivative(g), slower.derivative, g)

    weights = _weights(rate.exp() if is_twisted else None)
    total = _descent(ray, exponent, amplitude, tolerance, differentiate, weights)
    return total if is_twisted else total + _integral(ray, exponent, amplitude, tolerance)


def _weights(z: Value | None) -> Iterator[tuple[Value, arb]]:
    """The coefficients of 1 / (1 - z exp(t)), without the pole if z is None, which stands for 1.

    After m of them, Taylor's theorem bounds the kernel by the sum of |c_j| / (m - 1 - j)!.
    """
    found: list[Value] = []
    inverses = [arb(1)]
    for m in count(1):
        if m > 2 * ctx.prec:
            return
        inverses.append(inverses[-1] / m)
        if z is None:
            found.append(arb(-fmpq.bernoulli(m) / math.factorial(m)))
        else:
            earlier = sum(c * inverses[m - 1 - j] for j, c in enumerate(found))
            found.append((z * earlier if found else 1) / (1 - z))
        kernel = sum(size(c) * inverses[m - 1 - j] for j, c in enumerate(found))
        yield found[-1], kernel + (inverses[m] if z is None else 0)
