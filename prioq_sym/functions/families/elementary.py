"""The exponential, the circular and hyperbolic functions, and their inverses."""

import mpmath
import sympy as sp
from flint import arb

from prioq_sym.functions.record import Function
from prioq_sym.functions.values.elementary import (
    IMAGINARY_UNIT,
    exponential,
    from_flint,
    lambert_w,
    logarithm,
    of_reciprocal,
    phase,
    real,
)
from prioq_sym.functions.values.factorials import HALF
from prioq_sym.numeric.arithmetic import ZERO, is_zero

EXP = Function(head=sp.exp, text=("exp",), ball=exponential, mpmath=mpmath.exp, meromorphic=True)
LOG = Function(
    head=sp.log,
    arities=(1, 2),
    text=("log", "ln"),
    ball=logarithm,
    mpmath=mpmath.log,
    cuts=lambda z, base=None: [z],
    variable=0,
)
LAMBERT_W = Function(
    head=sp.LambertW,
    arities=(1, 2),
    ball=lambert_w,
    mpmath=mpmath.lambertw,
    cuts=lambda z, branch=ZERO: [z + arb(-1).exp() if is_zero(branch) else z],
    variable=0,
)

SIN = Function(
    head=sp.sin, text=("sin",), ball=from_flint("sin", {0: 0}), mpmath=mpmath.sin, meromorphic=True
)
COS = Function(
    head=sp.cos, text=("cos",), ball=from_flint("cos", {0: 1}), mpmath=mpmath.cos, meromorphic=True
)
TAN = Function(
    head=sp.tan, text=("tan",), ball=from_flint("tan", {0: 0}), mpmath=mpmath.tan, meromorphic=True
)
COT = Function(
    head=sp.cot, text=("cot",), ball=from_flint("cot", poles=(0,)), mpmath=mpmath.cot, meromorphic=True
)
SEC = Function(
    head=sp.sec, text=("sec",), ball=from_flint("sec", {0: 1}), mpmath=mpmath.sec, meromorphic=True
)
CSC = Function(
    head=sp.csc, text=("csc",), ball=from_flint("csc", poles=(0,)), mpmath=mpmath.csc, meromorphic=True
)
SINC = Function(head=sp.sinc, ball=from_flint("sinc", {0: 1}), mpmath=mpmath.sinc, meromorphic=True)
SINH = Function(
    head=sp.sinh, text=("sinh",), ball=from_flint("sinh", {0: 0}), mpmath=mpmath.sinh, meromorphic=True
)
COSH = Function(
    head=sp.cosh, text=("cosh",), ball=from_flint("cosh", {0: 1}), mpmath=mpmath.cosh, meromorphic=True
)
TANH = Function(
    head=sp.tanh, text=("tanh",), ball=from_flint("tanh", {0: 0}), mpmath=mpmath.tanh, meromorphic=True
)
COTH = Function(
    head=sp.coth, text=("coth",), ball=from_flint("coth", poles=(0,)), mpmath=mpmath.coth, meromorphic=True
)
SECH = Function(head=sp.sech, ball=from_flint("sech", {0: 1}), mpmath=mpmath.sech, meromorphic=True)
CSCH = Function(head=sp.csch, ball=from_flint("csch", poles=(0,)), mpmath=mpmath.csch, meromorphic=True)

ASIN = Function(
    head=sp.asin,
    text=("asin", "arcsin"),
    ball=from_flint("asin", {0: 0}),
    mpmath=mpmath.asin,
    cuts=lambda z: [1 - z * z],
)
ACOS = Function(
    head=sp.acos,
    text=("acos", "arccos"),
    ball=from_flint("acos", {1: 0}),
    mpmath=mpmath.acos,
    cuts=lambda z: [1 - z * z],
)
ATAN = Function(
    head=sp.atan,
    text=("atan", "arctan"),
    ball=from_flint("atan", {0: 0}),
    mpmath=mpmath.atan,
    cuts=lambda z: [1 + z * z],
)
ASINH = Function(
    head=sp.asinh,
    text=("asinh",),
    ball=from_flint("asinh", {0: 0}),
    mpmath=mpmath.asinh,
    cuts=lambda z: [1 + z * z],
)
ACOSH = Function(
    head=sp.acosh,
    text=("acosh",),
    ball=from_flint("acosh", {1: 0}),
    mpmath=mpmath.acosh,
    cuts=lambda z: [z - 1],
)
ATANH = Function(
    head=sp.atanh,
    text=("atanh",),
    ball=from_flint("atanh", {0: 0}, poles=(-1, 1)),
    mpmath=mpmath.atanh,
    cuts=lambda z: [1 - z * z],
)
ACSC = Function(head=sp.acsc, ball=of_reciprocal(ASIN.ball), mpmath=mpmath.acsc)
ASEC = Function(head=sp.asec, ball=of_reciprocal(ACOS.ball), mpmath=mpmath.asec)
ACOT = Function(
    head=sp.acot,
    ball=of_reciprocal(ATAN.ball, at_zero=HALF),
    mpmath=lambda z: mpmath.acot(z) if z else mpmath.pi / 2,
)
ACSCH = Function(head=sp.acsch, ball=of_reciprocal(ASINH.ball), mpmath=mpmath.acsch)
ASECH = Function(head=sp.asech, ball=of_reciprocal(ACOSH.ball), mpmath=mpmath.asech)
ACOTH = Function(
    head=sp.acoth,
    ball=of_reciprocal(ATANH.ball, at_zero=IMAGINARY_UNIT * HALF),
    mpmath=lambda z: mpmath.acoth(z) if z else mpmath.j * mpmath.pi / 2,
)
ARG = Function(head=sp.arg, ball=phase, mpmath=mpmath.arg)
ATAN2 = Function(
    head=sp.atan2,
    arities=(2,),
    ball=lambda y, x: phase(real(x) + IMAGINARY_UNIT * real(y)),
    mpmath=mpmath.atan2,
)
