"""Bessel functions of expansions: at a large argument, a small one, or a growing order."""

import math
from collections.abc import Callable

import sympy as sp
from flint import arb, fmpq

from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion, ball, imaginary_unit, pi
from prioq_sym.evaluator.asymptotic.elementary import (
    HALF,
    exp,
    inverse,
    is_whole,
    log,
    power,
    real,
    real_part,
    sin,
    sqrt,
)
from prioq_sym.evaluator.asymptotic.expansion import Expansion, lifted
from prioq_sym.evaluator.asymptotic.higher import (
    LARGEST_DEGREE,
    Calls,
    alternating,
    euler,
    fixed,
    hypergeometric,
    positive,
    realness,
    reciprocal_gamma,
    reciprocal_on_right,
)
from prioq_sym.numeric.arithmetic import ONE, whole


def _hankel(order: Constant, w: Expansion) -> Expansion:
    """K(order, z) exp(z) sqrt(2 z / pi) in powers of w = 1/z, with Olver's bound for |arg z| <= pi."""
    square, terms = order * order * 4, [ONE]
    for j in range(1, w.orders() + 1):
        terms.append(terms[-1] * (square - (2 * j - 1) ** 2) * fmpq(1, 8 * j))
    growth = (ball(square - 1).abs_upper() * w.supremum() * arb.pi() / 8).exp()
    return w.series(terms[:-1], 2 * len(terms) * ball(terms[-1]).abs_upper() * growth, is_real=w.is_real)


def _large_k(order: Expansion, z: Expansion) -> Expansion:
    w = reciprocal_on_right(z)
    return sqrt(w * (pi() * HALF)) * exp(-z) * _hankel(fixed(order), w)


def _first_hankel(order: Expansion, x: Expansion) -> Expansion:
    """J + i Y."""
    turn = exp((order + 1) * (imaginary_unit() * pi() * -HALF)) * (constants.inverse(pi()) * 2)
    return _large_k(order, positive(x) * -imaginary_unit()) * turn


def _regular_bessel(calls: Calls, order: Expansion, z: Expansion, sign: int) -> Expansion:
    """I for the sign 1, and J for -1."""
    if is_whole(order) and order.sign() == -1:
        return _regular_bessel(calls, -order, z, sign) * (1 if sign > 0 else alternating(order))
    if z.trend > 0 and sign < 0:
        return real_part(_first_hankel(order, z))
    if z.trend > 0:
        # I(x) is K(-x) / (pi i), give or take K(x) / pi.
        w = reciprocal_on_right(positive(z))
        main = sqrt(w * constants.inverse(pi() * 2)) * exp(z) * _hankel(fixed(order), -w)
        return main + _large_k(order, z).blurred()
    front = power(z * HALF, order) * reciprocal_gamma(calls, order + 1)
    if order.trend > 0:
        # The series after that factor is at most exp(|z|**2 / (4 order)), and also exp|z|.
        w, reach = reciprocal_on_right(real(order)), z.supremum()
        most = (reach**2 / 4 * w.supremum()).min(reach).exp()
        return front * (1 + (w * (reach**2 / 4 * most).upper()).blurred() * realness(z))
    if z.trend == 0:
        raise NoExpansion
    return front * calls.call(hypergeometric(0, 1), order + 1, z * z * fmpq(sign, 4))


def _singular_bessel(calls: Calls, order: Expansion, z: Expansion, sign: int) -> Expansion:
    """K for the sign 1, and -pi Y / 2 for -1, where z tends to zero."""
    if z.trend == 0:
        raise NoExpansion
    n = whole(fixed(order))
    regular = _regular_bessel(calls, order, z, sign)
    if n is None:
        twist = 1 if sign > 0 else sin((order + HALF) * pi())
        gap = _regular_bessel(calls, -order, z, sign) - regular * twist
        return gap * inverse(sin(order * pi())) * (pi() * HALF)
    if not 0 <= n <= LARGEST_DEGREE:
        raise NoExpansion
    u = z * z * fmpq(sign, 4)
    count = u.orders()
    # H(j) + H(n + j) <= n + 2 j, which makes the coefficients at most 3 / (j - 1)!.
    sums = [
        (fmpq.harmonic(j) + fmpq.harmonic(n + j)) / (math.factorial(j) * math.factorial(n + j))
        for j in range(count)
    ]
    series = u.series(sums, 3 * u.supremum().exp() / math.factorial(count - 1), is_real=z.is_real)
    poles = lifted(z.ray, 0)
    for j in reversed(range(n)):
        poles = poles * -u + fmpq(math.factorial(n - j - 1), math.factorial(j))
    logarithmic = series * power(z * HALF, n) * HALF - (log(z * HALF) + euler()) * regular
    return poles * power(z * HALF, -n) * HALF + logarithmic * (-sign) ** n


def bessel_k(calls: Calls, order: Expansion, z: Expansion) -> Expansion:
    return _large_k(order, z) if z.trend > 0 else _singular_bessel(calls, order, z, 1)


def bessel_y(calls: Calls, order: Expansion, z: Expansion) -> Expansion:
    if z.trend > 0:
        return real_part(_first_hankel(order, z) * -imaginary_unit())
    return _singular_bessel(calls, order, z, -1) * (constants.inverse(pi()) * -2)


RULES: dict[type, Callable[..., Expansion]] = {
    sp.besseli: lambda calls, order, z: _regular_bessel(calls, order, z, 1),
    sp.besselj: lambda calls, order, z: _regular_bessel(calls, order, z, -1),
    sp.besselk: bessel_k,
    sp.bessely: bessel_y,
}
