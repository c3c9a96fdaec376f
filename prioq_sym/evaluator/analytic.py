"""SymPy's functions inside an integrand, where the quadrature must know that they are holomorphic."""

from functools import reduce
from typing import Any

import sympy as sp
from flint import acb

from prioq_sym.numeric.arithmetic import (
    NotAnalytic,
    Undecided,
    Value,
    as_complex,
    natural,
    sign,
    whole,
)

# FLINT gives no finite value over a pole, so these need no check.
MEROMORPHIC = {
    *(sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc, sp.sinc),
    *(sp.sinh, sp.cosh, sp.tanh, sp.coth, sp.sech, sp.csch, sp.erf, sp.erfc, sp.erfi),
    *(sp.gamma, sp.factorial, sp.beta, sp.binomial, sp.RisingFactorial, sp.FallingFactorial),
}
POLYNOMIALS = {
    *(sp.legendre, sp.jacobi, sp.laguerre, sp.assoc_laguerre),
    *(sp.gegenbauer, sp.chebyshevt, sp.chebyshevu, sp.hermite),
}

# Each of these is holomorphic piece by piece, provided that its arguments are real along the path.
PIECEWISE: dict[type, Any] = {
    sp.Abs: lambda x: x * sign(x.real),
    sp.sign: lambda x: acb(sign(x.real)),
    sp.Heaviside: lambda x, middle=None: acb(sign(x.real) + 1) / 2,
    sp.floor: lambda x: x.real_floor(analytic=True),
    sp.ceiling: lambda x: x.real_ceil(analytic=True),
    sp.frac: lambda x: x - x.real_floor(analytic=True),
    sp.Max: lambda *values: reduce(lambda x, y: x if sign((x - y).real) > 0 else y, values),
    sp.Min: lambda *values: reduce(lambda x, y: x if sign((x - y).real) < 0 else y, values),
}


def avoid_cut(value: Value) -> None:
    """Raise `Undecided` if a complex region meets the real numbers up to 0."""
    if type(value) is acb and value.imag.contains(0) and not value.real > 0:
        raise Undecided


def require_holomorphic(function: type, arguments: list[Value]) -> None:
    """Raise `Undecided` if a smaller region might do, and `NotAnalytic` if none can be vouched for."""
    if function in MEROMORPHIC:
        return
    first, z = arguments[0], as_complex(arguments[-1])
    if any(type(argument) is acb for argument in arguments[:-1]):
        raise NotAnalytic
    if function in POLYNOMIALS and natural(first) is not None:
        return
    if function in (sp.besseli, sp.besselj) and whole(first) is not None:
        return
    if function in (sp.lowergamma, sp.uppergamma) and natural(first):
        return
    if function in (sp.log, sp.besseli, sp.besselj, sp.besselk, sp.bessely, sp.lowergamma, sp.uppergamma):
        avoid_cut(z)
    elif function in (sp.asin, sp.acos, sp.atanh):
        avoid_cut(1 - z * z)
    elif function in (sp.atan, sp.asinh):
        avoid_cut(1 + z * z)
    else:
        raise NotAnalytic
