"""Functions with corners and jumps, and the parts of a complex number."""

from functools import reduce

import sympy as sp
from flint import acb

from prioq_sym.functions.record import Function
from prioq_sym.functions.values.elementary import absolute, conjugate, floor, larger, real, signum
from prioq_sym.functions.values.factorials import HALF
from prioq_sym.numeric.arithmetic import ONE, ZERO, divide, equal, is_zero, parts, sign

ABS = Function(head=sp.Abs, text=("Abs", "abs"), ball=absolute, piece=lambda x: x * sign(x.real))
SIGN = Function(head=sp.sign, text=("sign",), ball=signum, piece=lambda x: acb(sign(x.real)))
HEAVISIDE = Function(
    head=sp.Heaviside,
    arities=(1, 2),
    ball=lambda x, middle=HALF: middle if is_zero(x) else (signum(real(x)) + 1) / 2,
    piece=lambda x, middle=None: acb(sign(x.real) + 1) / 2,
)
FLOOR = Function(head=sp.floor, text=("floor",), ball=floor, piece=lambda x: x.real_floor(analytic=True))
CEILING = Function(
    head=sp.ceiling,
    text=("ceiling", "ceil"),
    ball=lambda x: -floor(-x),
    piece=lambda x: x.real_ceil(analytic=True),
)
FRAC = Function(head=sp.frac, ball=lambda x: x - floor(x), piece=lambda x: x - x.real_floor(analytic=True))
MOD = Function(
    head=sp.Mod, arities=(2,), text=("Mod",), ball=lambda x, modulus: x - modulus * floor(divide(x, modulus))
)
MAX = Function(
    head=sp.Max,
    arities=range(2, 21),
    text=("Max", "max"),
    ball=lambda *values: reduce(larger, values),
    piece=lambda *values: reduce(lambda x, y: x if sign((x - y).real) > 0 else y, values),
)
MIN = Function(
    head=sp.Min,
    arities=range(2, 21),
    text=("Min", "min"),
    ball=lambda *values: -reduce(larger, (-value for value in values)),
    piece=lambda *values: reduce(lambda x, y: x if sign((x - y).real) < 0 else y, values),
)
KRONECKER_DELTA = Function(
    head=sp.KroneckerDelta,
    arities=(2,),
    text=("KroneckerDelta",),
    ball=lambda i, j: ONE if equal(i, j) else ZERO,
)

RE = Function(head=sp.re, text=("re", "Re"), ball=lambda z: parts(z)[0])
IM = Function(head=sp.im, text=("im", "Im"), ball=lambda z: parts(z)[1])
CONJUGATE = Function(head=sp.conjugate, text=("conjugate",), ball=conjugate)
ADJOINT = Function(head=sp.adjoint, ball=conjugate)
TRANSPOSE = Function(head=sp.transpose, ball=lambda z: z)
