"""Bessel and Airy functions."""

from typing import Any

import mpmath
import sympy as sp

from prioq_sym.functions import calls
from prioq_sym.functions.calls import cos, exp, integral, rgamma, sin, total
from prioq_sym.functions.record import Function
from prioq_sym.functions.theory import Identity, Theory, a, b, k, m, n, u, x
from prioq_sym.functions.values.elementary import IMAGINARY_UNIT, from_flint
from prioq_sym.functions.values.hypergeometric import bessel, bessel_i_ratio
from prioq_sym.numeric.arithmetic import as_ball, whole
from prioq_sym.symbolic.terms import Term, at_most, call, equal, implies, less


def _first_kind(name: str, sign: int, *facts: Identity, **others: Any) -> Theory:
    """`sign` is 1 for I and -1 for J, whose series differ in nothing else."""

    def f(order: Any, z: Term = x) -> Term:
        return call(name, order, z)

    summand = sign**k * (x / 2) ** (2 * k + a) * rgamma(k + 1) * rgamma(k + a + 1)
    entire = (x / 2) ** a * rgamma(a + 1) * calls.hyper([], [a + 1], sign * x**2 / 4)
    odd, even = (exp(x) / 2 - exp(-x) / 2, exp(x) / 2 + exp(-x) / 2) if sign == 1 else (sin(x), cos(x))
    scale, source = sp.sqrt(2 / sp.pi) / sp.sqrt(x), "the series, term by term"
    return Theory(
        has_value=lambda at, order, z: (
            at.whole(order) or at.off_cut(z) or (at.fixed(order, z) and at.holds(at_most(0, order)))
        ),
        is_real=lambda at, order, z: at.whole(order) or at.holds(at_most(0, z)),
        simplest=lambda is_zero, order, z: call("if", equal(order, 0), 1, 0) if is_zero(z) else None,
        derivative={-1: lambda order, z: (f(order - 1, z) + sign * f(order + 1, z)) / 2},
        along_index=lambda at, step, z: (-step, (call("Abs", z) / (2 * step)) ** step, sp.oo),
        symmetric=True,
        at_infinity=lambda at, line, order: (
            (line[1] if sign == 1 else sp.S.Zero, -sp.S.Half)
            if len(line) == 2 and at.holds(less(0, line[1]))
            else None
        ),
        facts=(
            Identity(f"{name} as a series", f(a), total(summand), role="series", source="the definition"),
            Identity(
                f"{name} recurrence",
                f(a),
                sign * (f(a - 2) - 2 * (a - 1) / x * f(a - 1)),
                role="recurrence",
                source=source,
            ),
            Identity(f"{name} of negative order", f(n), sign**n * f(-n), role="reflection", source=source),
            Identity(f"{name} as a 0F1", f(a), entire, role="entire", source=source),
            Identity(f"{name} of order 1/2", f(sp.S.Half), scale * odd, role="value", source=source),
            Identity(f"{name} of order -1/2", f(-sp.S.Half), scale * even, role="value", source=source),
            *facts,
        ),
        **others,
    )


_ROOT = sp.sqrt(a**2 - b**2)
_TRANSFORM = Identity(
    "transform of besseli",
    integral(exp(-a * u) * call("besseli", m, b * u), 0, sp.oo),
    (b / (a + _ROOT)) ** m / _ROOT,
    (less(0, a), less(b**2, a**2), at_most(0, m)),
    role="table",
    source="Lipschitz's integral",
)


BESSEL_I = Function(
    head=sp.besseli,
    arities=(2,),
    text=("besseli",),
    latex=("I_n(x)",),
    called="a modified Bessel function",
    ball=bessel("bessel_i", regular=True),
    mpmath=mpmath.besseli,
    cuts=lambda order, z: [z] if whole(order) is None else [],
    order_ratio=bessel_i_ratio,
    theory=_first_kind(
        "besseli",
        1,
        _TRANSFORM,
        bounds=lambda v, order, z: [implies(call("and", at_most(0, order), less(0, z)), less(0, v))],
    ),
)
BESSEL_J = Function(
    head=sp.besselj,
    arities=(2,),
    text=("besselj",),
    latex=("J_n(x)",),
    called="a Bessel function",
    ball=bessel("bessel_j", regular=True),
    mpmath=mpmath.besselj,
    cuts=lambda order, z: [z] if whole(order) is None else [],
    theory=_first_kind("besselj", -1),
)
BESSEL_K = Function(
    head=sp.besselk,
    arities=(2,),
    text=("besselk",),
    latex=("K_n(x)",),
    called="a modified Bessel function",
    ball=bessel("bessel_k", regular=False),
    mpmath=mpmath.besselk,
    cuts=lambda order, z: [z],
)
BESSEL_Y = Function(
    head=sp.bessely,
    arities=(2,),
    ball=bessel("bessel_y", regular=False),
    mpmath=mpmath.bessely,
    cuts=lambda order, z: [z],
)
HANKEL_1 = Function(
    head=sp.hankel1,
    arities=(2,),
    ball=lambda order, z: BESSEL_J.ball(order, z) + IMAGINARY_UNIT * BESSEL_Y.ball(order, z),
    mpmath=mpmath.hankel1,
    cuts=lambda order, z: [z],
)
HANKEL_2 = Function(
    head=sp.hankel2,
    arities=(2,),
    ball=lambda order, z: BESSEL_J.ball(order, z) - IMAGINARY_UNIT * BESSEL_Y.ball(order, z),
    mpmath=mpmath.hankel2,
    cuts=lambda order, z: [z],
)

AIRY_AI = Function(head=sp.airyai, ball=from_flint("airy_ai"), mpmath=mpmath.airyai, meromorphic=True)
AIRY_BI = Function(head=sp.airybi, ball=from_flint("airy_bi"), mpmath=mpmath.airybi, meromorphic=True)
AIRY_AI_PRIME = Function(
    head=sp.airyaiprime,
    ball=lambda z: as_ball(z).airy_ai(derivative=1),
    mpmath=lambda z: mpmath.airyai(z, derivative=1),
    meromorphic=True,
)
AIRY_BI_PRIME = Function(
    head=sp.airybiprime,
    ball=lambda z: as_ball(z).airy_bi(derivative=1),
    mpmath=lambda z: mpmath.airybi(z, derivative=1),
    meromorphic=True,
)
