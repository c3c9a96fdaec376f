"""Special functions of expansions. Each rule gets the reader first, to fall back on a Taylor series."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, Protocol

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
)
from prioq_sym.evaluator.asymptotic.expansion import Expansion, lifted
from prioq_sym.evaluator.asymptotic.monomials import UNIT, TooNear
from prioq_sym.numeric.arithmetic import ONE, ZERO, natural, whole

LARGEST_DEGREE = 200


class Calls(Protocol):
    def call(self, head: Callable[..., sp.Expr], *arguments: Any) -> Expansion:
        """A function of arguments that are constant or bounded."""


def fixed(f: Expansion) -> Constant:
    """A real parameter."""
    if real(f).constant is None:
        raise NoExpansion
    return f.constant


def reciprocal_on_right(z: Expansion) -> Expansion:
    """1/z, for a z that grows and keeps to Re z >= 0."""
    w = inverse(z)
    if w.trend >= 0 or real_part(z).sign() not in (0, 1):
        raise NoExpansion
    return w


@cache
def hypergeometric(upper: int, lower: int) -> Callable[..., sp.Expr]:
    return lambda *row: sp.hyper(row[:upper], row[upper : upper + lower], row[-1])


_1F1, _2F2 = hypergeometric(1, 1), hypergeometric(2, 2)


def log_gamma(calls: Calls, z: Expansion) -> Expansion:
    """Stirling's series. Its error is the first term left out, times sec(arg z / 2)**(2 n) <= 2**n."""
    if z.trend <= 0:
        return calls.call(sp.loggamma, z + 1) - real(log(z))
    w = reciprocal_on_right(z)
    count = w.orders() | 1
    *coefficients, last = (fmpq.bernoulli(j + 1) / (j * (j + 1)) for j in range(1, count + 1))
    bound = arb(abs(last)) * (1 if z.is_real else 2 ** (count // 2 + 1))
    series = w.series([constants.log(pi() * 2) * HALF, *coefficients], bound, is_real=z.is_real)
    return (z - HALF) * log(z) - z + series


def gamma(calls: Calls, z: Expansion) -> Expansion:
    if z.trend > 0 and real_part(z).sign() != -1:
        return exp(log_gamma(calls, z))
    return inverse(reciprocal_gamma(calls, z))


def reciprocal_gamma(calls: Calls, z: Expansion) -> Expansion:
    if z.trend > 0 and real_part(z).sign() != -1:
        return exp(-log_gamma(calls, z))
    if z.trend > 0 or (z.constant is None and natural(-z.terms.get(UNIT, ZERO)) is not None):
        return sin(z * pi()) * gamma(calls, 1 - z) * constants.inverse(pi())
    return calls.call(one_over_gamma, z)


def one_over_gamma(z: sp.Expr) -> sp.Expr:
    return 1 / sp.gamma(z)


def alternating(k: Expansion) -> Expansion:
    return power(lifted(k.ray, -1), k)


def rising(calls: Calls, x: Expansion, k: Expansion) -> Expansion:
    count = None if k.constant is None else natural(k.constant)
    if count is not None and count <= 16:
        return math.prod((x + j for j in range(count)), start=lifted(x.ray, 1))
    return gamma(calls, x + k) * reciprocal_gamma(calls, x)


def binomial(calls: Calls, n: Expansion, k: Expansion) -> Expansion:
    if is_whole(k) and (side := (k + HALF).sign()) != 1:
        if side is None:
            raise NoExpansion
        return lifted(k.ray, 0)
    if is_whole(k) and k.constant is None and (k - n).sign() == 1:
        return alternating(k) * rising(calls, -n, k) * reciprocal_gamma(calls, k + 1)
    return rising(calls, n - k + 1, k) * reciprocal_gamma(calls, k + 1)


def _hurwitz(s: fmpq, z: Expansion) -> Expansion:
    """zeta(s, z) for s > 0, and -digamma(z) for s = 1, by Euler and Maclaurin's formula.

    The derivatives of x**-s keep their signs, so the error is at most the first term left out.
    """
    w = reciprocal_on_right(real(z))
    count, weight, coefficients = w.orders() | 1, s / 2, [HALF]
    for j in range(1, count + 1):
        coefficients.append(fmpq.bernoulli(j + 1) * weight)
        weight *= (s + j) / (j + 2)
    series = w.series(coefficients[:-1], arb(abs(coefficients[-1])), is_real=True)
    return series * power(z, -s) + (-log(z) if s == 1 else power(z, 1 - s) * (1 / (s - 1)))


def zeta(calls: Calls, s: Expansion, z: Expansion | None = None) -> Expansion:
    if z is None and s.trend > 0 and (real(s) - 3).sign() == 1:
        # From 3**-s on, the terms add up to at most 3**-s (1 + 3 / (s - 1)).
        return power(lifted(s.ray, 2), -s) + (power(lifted(s.ray, 3), -s) * 3).blurred() + 1
    if z is None or z.trend <= 0 or type(s.constant) is not fmpq or s.constant <= 0 or s.constant == 1:
        raise NoExpansion
    return _hurwitz(s.constant, z)


def polygamma(calls: Calls, order: Expansion, z: Expansion) -> Expansion:
    n = natural(fixed(order))
    if n is None or n > LARGEST_DEGREE or z.trend <= 0:
        raise NoExpansion
    return _hurwitz(fmpq(n + 1), z) * ((-1) ** (n + 1) * math.factorial(n))


def harmonic(calls: Calls, n: Expansion, order: Expansion | None = None) -> Expansion:
    if n.trend <= 0:
        raise NoExpansion
    if order is None or whole(fixed(order)) == 1:
        return -_hurwitz(ONE, n + 1) + euler()
    return calls.call(sp.zeta, order) - zeta(calls, order, n + 1)


def euler() -> Constant:
    return constants.named("EulerGamma", arb.const_euler())


def fibonacci(calls: Calls, n: Expansion, x: Expansion | None = None) -> Expansion:
    if x is not None or not is_whole(n):
        raise NoExpansion
    root = constants.power(fmpq(5), HALF)
    rate = n * constants.log((root + 1) * HALF)
    return (exp(rate) - alternating(n) * exp(-rate)) * constants.inverse(root)


def upper_gamma(calls: Calls, a: Expansion, z: Expansion) -> Expansion:
    if a.trend > 0 or z.trend < 0:
        if a.is_zero:
            return z * calls.call(_2F2, 1, 1, 2, 2, -z) - log(z) - euler()
        if a.constant is not None and (steps := natural(-a.constant)) and steps <= 16:
            return (upper_gamma(calls, a + 1, z) - power(z, a) * exp(-z)) * inverse(a)
        return gamma(calls, a) - lower_gamma(calls, a, z)
    # It is z**(a-1) exp(-z) times the mean of (1 + T/z)**(a-1), for an exponential T. Expand that by Taylor.
    w, shape = reciprocal_on_right(z), fixed(a)
    falling = [ONE]
    for j in range(1, w.orders() + 1):
        falling.append(falling[-1] * (shape - j))
    *coefficients, last = falling
    room = 1 - (ball(shape) - len(falling)).max(0) * w.supremum()
    if not room > 0:
        raise TooNear
    is_ended = constants.vanishes(last)
    series = (
        sum(
            (power(w, j) * c for j, c in enumerate(coefficients) if not constants.vanishes(c)),
            lifted(z.ray, 0),
        )
        if is_ended
        else w.series(coefficients, ball(last).abs_upper() / room ** len(falling), is_real=z.is_real)
    )
    return power(z, a - 1) * exp(-z) * series


def lower_gamma(calls: Calls, a: Expansion, z: Expansion) -> Expansion:
    if a.trend > 0 and z.trend <= 0 and (real(a) - z.supremum() * 2).sign() == 1:
        # The terms of its series after the first are each at most |z|/a times the one before.
        return power(z, a) * exp(-z) * inverse(a) * (1 + (z * inverse(a) * 2).blurred())
    if z.trend < 0:
        return power(z, fixed(a)) * inverse(a) * calls.call(_1F1, a, a + 1, -z)
    if a.trend > 0 or z.trend == 0:
        raise NoExpansion
    return gamma(calls, a) - upper_gamma(calls, a, z)


def kummer(a: Expansion, b: Expansion, z: Expansion) -> Expansion:
    """A bound of 1F1 for b > 0 and a real z that grows."""
    if (side := real(z).sign()) is None or constants.sign(fixed(b)) <= 0:
        raise NoExpansion
    if side < 0:
        return exp(z) * kummer(b - a, b, -z)
    # Term by term it is at most 1F1(b + m; b; z), which is exp(z) times a polynomial of degree m.
    excess = (ball(fixed(a)).abs_upper() - ball(b.constant)).max(0).upper().ceil().unique_fmpz()
    return (exp(z) * power(z * inverse(b) + 1, int(excess))).blurred()


def erfi(calls: Calls, z: Expansion) -> Expansion:
    if z.trend <= 0:
        raise NoExpansion
    return (
        z
        * kummer(lifted(z.ray, HALF), lifted(z.ray, 3 * HALF), real(z) * z)
        * (constants.power(pi(), -HALF) * 2)
    )


def erfc(calls: Calls, z: Expansion) -> Expansion:
    scale = constants.power(pi(), -HALF)
    if z.trend < 0:
        return 1 - z * calls.call(_1F1, HALF, 3 * HALF, -z * z) * (scale * 2)
    if z.trend == 0 or (side := real(z).sign()) is None:
        raise NoExpansion
    tail = upper_gamma(calls, lifted(z.ray, HALF), z * z) * scale
    return tail if side > 0 else 2 - tail


def _e1(calls: Calls, z: Expansion) -> Expansion:
    return upper_gamma(calls, lifted(z.ray, 0), z)


def positive(z: Expansion) -> Expansion:
    if real(z).sign() != 1:
        raise NoExpansion
    return z


def realness(z: Expansion) -> Constant:
    """A factor of size 1 that keeps a bound real only if z is."""
    return ONE if z.is_real else imaginary_unit()


def _on_ellipse(calls: Calls, n: Expansion, x: Expansion) -> Expansion:
    """Legendre's and Chebyshev's polynomials are at most r**n, if x is within the ellipse of radius r."""
    if x.constant is None or not is_whole(n) or n.sign() != 1:
        raise NoExpansion
    z = ball(x.constant)
    axis = (abs(z - 1) + abs(z + 1)).upper() / 2
    is_inside = x.is_real and abs(z) <= 1
    radius = ONE if is_inside else (axis + (axis * axis - 1).abs_upper().sqrt()).upper()
    return power(lifted(x.ray, radius), n).blurred() * realness(x)


def _polynomial(head: type, growing: Callable[..., Expansion] | None = None) -> Callable[..., Expansion]:
    def rule(calls: Calls, n: Expansion, *others: Expansion) -> Expansion:
        *parameters, x = others
        if n.constant is None and growing:
            return growing(calls, n, x)
        degree, given = natural(fixed(n)), [fixed(parameter) for parameter in parameters]
        if degree is None or degree > LARGEST_DEGREE or any(type(c) is not fmpq for c in given):
            raise NoExpansion
        unknown = sp.Dummy()
        formula = head(degree, *(sp.Rational(int(c.p), int(c.q)) for c in given), unknown)
        if not formula.is_polynomial(unknown) or formula.has(sp.nan, sp.zoo):
            raise NoExpansion
        total = lifted(x.ray, 0)
        for c in sp.Poly(formula, unknown, domain="QQ").all_coeffs():
            total = total * x + fmpq(c.p, c.q)
        return total

    return rule


RULES: dict[type, Callable[..., Expansion]] = {
    sp.gamma: gamma,
    sp.loggamma: log_gamma,
    sp.factorial: lambda calls, n: gamma(calls, n + 1),
    sp.RisingFactorial: rising,
    sp.FallingFactorial: lambda calls, x, k: binomial(calls, x, k) * gamma(calls, k + 1),
    sp.binomial: binomial,
    sp.beta: lambda calls, a, b: gamma(calls, a) * gamma(calls, b) * reciprocal_gamma(calls, a + b),
    sp.catalan: lambda calls, n: binomial(calls, n * 2, n) * inverse(n + 1),
    sp.harmonic: harmonic,
    sp.polygamma: polygamma,
    sp.zeta: zeta,
    sp.fibonacci: fibonacci,
    sp.lucas: lambda calls, n: fibonacci(calls, n - 1) + fibonacci(calls, n + 1),
    sp.uppergamma: upper_gamma,
    sp.lowergamma: lower_gamma,
    sp.expint: lambda calls, order, z: power(z, order - 1) * upper_gamma(calls, 1 - order, z),
    sp.Ei: lambda calls, z: -_e1(calls, positive(-z)),
    sp.Si: lambda calls, x: (
        real_part(_e1(calls, positive(x) * imaginary_unit()) * -imaginary_unit()) + pi() * HALF
    ),
    sp.Ci: lambda calls, x: -real_part(_e1(calls, positive(x) * imaginary_unit())),
    sp.erfc: erfc,
    sp.erfi: erfi,
    sp.erf: lambda calls, z: 1 - erfc(calls, z),
    sp.legendre: _polynomial(sp.legendre, _on_ellipse),
    sp.chebyshevt: _polynomial(sp.chebyshevt, _on_ellipse),
    sp.chebyshevu: _polynomial(sp.chebyshevu, lambda calls, n, x: _on_ellipse(calls, n, x) * (n + 1)),
    **{head: _polynomial(head) for head in (sp.hermite, sp.laguerre, sp.assoc_laguerre, sp.gegenbauer)},
}
