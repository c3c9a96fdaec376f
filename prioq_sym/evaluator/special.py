"""Which of our functions evaluates each of SymPy's, and the elementary ones among them."""

from collections.abc import Callable
from functools import reduce

import sympy as sp
from flint import acb, arb, fmpq

from prioq_sym.functions.humbert import humbert_phi1
from prioq_sym.functions.values import appell
from prioq_sym.functions.values.factorials import (
    HALF,
    bernoulli,
    binomial,
    catalan,
    double_factorial,
    fibonacci,
    gamma,
    harmonic,
    library,
    pole_free,
    polygamma,
    reciprocal_gamma,
    rising,
    three_terms,
    zeta,
)
from prioq_sym.functions.values.hypergeometric import (
    bessel,
    chebyshev_t,
    chebyshev_u,
    gegenbauer,
    jacobi,
    laguerre,
    legendre,
    lower_gamma,
    upper_gamma,
)
from prioq_sym.numeric.arithmetic import (
    ONE,
    ZERO,
    PoleError,
    Undecided,
    Value,
    as_ball,
    divide,
    equal,
    gaussian,
    is_exact,
    is_zero,
    narrowed,
    parts,
    power,
    product,
    sign,
    whole,
)


def _elementary(method: str, exact: dict[int, int], poles: tuple[int, ...] = ()) -> Callable[[Value], Value]:
    def function(x: Value) -> Value:
        if whole(x) in poles:
            raise PoleError(f"{method} is infinite at {x}")
        return fmpq(exact[int(x)]) if whole(x) in exact else library(method, x)

    return function


def _real(x: Value) -> Value:
    x = narrowed(x)
    if not isinstance(x, fmpq | arb):
        sign(x)  # raises, saying whether more bits could help
    return x


def _absolute(x: Value) -> Value:
    real, imag = parts(x)
    return power(real**2 + imag**2, HALF) if is_exact(x) and imag else abs(x)


def _floor(x: Value) -> Value:
    x = _real(x)
    below = x.floor() if type(x) is fmpq else x.floor().unique_fmpz()
    return x.floor() if below is None else fmpq(below)


def _larger(x: Value, y: Value) -> Value:
    x, y = _real(x), _real(y)
    try:
        return x if sign(x - y) >= 0 else y
    except Undecided:
        return as_ball(x).max(as_ball(y))


def _sign(x: Value) -> Value:
    if not isinstance(narrowed(x), fmpq | arb):
        return divide(x, _absolute(x))
    try:
        return fmpq(sign(x))
    except Undecided:
        return arb(0, 1)


def _conjugate(x: Value) -> Value:
    return x.conjugate() if type(x) is acb else gaussian(parts(x)[0], -parts(x)[1])


_log = _elementary("log", {1: 0}, poles=(0,))
_ODD = ("sin", "tan", "sinh", "tanh", "asin", "atan", "asinh", "erf", "erfi")

FUNCTIONS: dict[type, Callable[..., Value]] = {
    **{getattr(sp, name): _elementary(name, {0: 0}) for name in _ODD},
    **{
        getattr(sp, name): _elementary(name, {0: 1}) for name in ("exp", "cos", "cosh", "sec", "sech", "erfc")
    },
    **{getattr(sp, name): _elementary(name, {}, poles=(0,)) for name in ("cot", "csc", "coth", "csch")},
    **{getattr(sp, name): _elementary(name, {1: 0}) for name in ("acos", "acosh")},
    sp.atanh: _elementary("atanh", {0: 0}, poles=(-1, 1)),
    sp.sinc: _elementary("sinc", {0: 1}),
    sp.Ei: _elementary("ei", {}, poles=(0,)),
    sp.log: lambda x, base=None: _log(x) if base is None else divide(_log(x), _log(base)),
    sp.Abs: _absolute,
    sp.re: lambda x: parts(x)[0],
    sp.im: lambda x: parts(x)[1],
    sp.conjugate: _conjugate,
    sp.sign: _sign,
    sp.Heaviside: lambda x, middle=HALF: middle if is_zero(x) else (_sign(_real(x)) + 1) / 2,
    sp.floor: _floor,
    sp.ceiling: lambda x: -_floor(-x),
    sp.frac: lambda x: x - _floor(x),
    sp.Mod: lambda x, modulus: x - modulus * _floor(divide(x, modulus)),
    sp.Max: lambda *values: reduce(_larger, values),
    sp.Min: lambda *values: -reduce(_larger, (-value for value in values)),
    sp.KroneckerDelta: lambda i, j: ONE if equal(i, j) else ZERO,
    sp.gamma: gamma,
    sp.loggamma: lambda x: library("lgamma", pole_free(x, "log gamma")),
    sp.factorial: lambda n: gamma(n + 1),
    sp.factorial2: double_factorial,
    sp.RisingFactorial: rising,
    sp.FallingFactorial: lambda x, k: rising(x - k + 1, k),
    sp.binomial: binomial,
    sp.beta: lambda a, b: product([gamma(a), gamma(b), reciprocal_gamma(a + b)]),
    sp.catalan: catalan,
    sp.harmonic: harmonic,
    sp.fibonacci: fibonacci,
    sp.lucas: lambda n: fibonacci(n - 1) + fibonacci(n + 1),
    sp.bernoulli: bernoulli,
    sp.zeta: zeta,
    sp.polygamma: polygamma,
    sp.legendre: legendre,
    sp.jacobi: jacobi,
    sp.laguerre: lambda n, x: laguerre(n, ZERO, x),
    sp.assoc_laguerre: laguerre,
    sp.gegenbauer: gegenbauer,
    sp.chebyshevt: chebyshev_t,
    sp.chebyshevu: chebyshev_u,
    sp.hermite: lambda n, x: three_terms(n, 2 * x, lambda k, last, before: 2 * (x * last - k * before)),
    sp.besseli: bessel("bessel_i", regular=True),
    sp.besselj: bessel("bessel_j", regular=True),
    sp.besselk: bessel("bessel_k", regular=False),
    sp.bessely: bessel("bessel_y", regular=False),
    sp.lowergamma: lower_gamma,
    sp.uppergamma: upper_gamma,
    sp.expint: lambda order, x: library("expint", x, order),
    sp.appellf1: appell.appell_f1,
    humbert_phi1: appell.humbert_phi1,
}
