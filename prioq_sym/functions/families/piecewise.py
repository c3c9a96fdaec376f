"""Functions with corners and jumps, and the parts of a complex number."""

from functools import reduce
from typing import Any

import sympy as sp
from flint import acb

from prioq_sym.functions.record import Function
from prioq_sym.functions.theory import Place, Theory, always
from prioq_sym.functions.values.elementary import absolute, conjugate, floor, larger, real, signum
from prioq_sym.functions.values.factorials import HALF
from prioq_sym.numeric.arithmetic import ONE, ZERO, divide, equal, is_zero, parts, sign
from prioq_sym.symbolic.terms import Term, at_most, call, less


def _stepwise(x: Term, below: Any, at: Any, above: Any) -> Term:
    return call("if", less(x, 0), below, call("if", less(0, x), above, at))


_NOWHERE_ANALYTIC = Theory(has_value=Place.fixed)


ABS = Function(
    head=sp.Abs,
    text=("Abs", "abs"),
    ball=absolute,
    piece=lambda x: x * sign(x.real),
    theory=_NOWHERE_ANALYTIC,
)
SIGN = Function(
    head=sp.sign,
    text=("sign",),
    ball=signum,
    piece=lambda x: acb(sign(x.real)),
    theory=Theory(means=lambda x: _stepwise(x, -1, 0, 1)),
)
HEAVISIDE = Function(
    head=sp.Heaviside,
    arities=(1, 2),
    ball=lambda x, middle=HALF: middle if is_zero(x) else (signum(real(x)) + 1) / 2,
    piece=lambda x, middle=None: acb(sign(x.real) + 1) / 2,
    theory=Theory(means=lambda x, middle=sp.S.Half: _stepwise(x, 0, middle, 1)),
)
FLOOR = Function(
    head=sp.floor,
    text=("floor",),
    ball=floor,
    piece=lambda x: x.real_floor(analytic=True),
    theory=Theory(
        has_value=lambda at, x: at.fixed(x) and at.real(x),
        is_real=always,
        bounds=lambda v, x: (at_most(v, x), less(x, v + 1)),
    ),
)
CEILING = Function(
    head=sp.ceiling,
    text=("ceiling", "ceil"),
    ball=lambda x: -floor(-x),
    piece=lambda x: x.real_ceil(analytic=True),
    theory=Theory(means=lambda x: -call("floor", -x)),
)
FRAC = Function(head=sp.frac, ball=lambda x: x - floor(x), piece=lambda x: x - x.real_floor(analytic=True))
MOD = Function(
    head=sp.Mod,
    arities=(2,),
    text=("Mod",),
    ball=lambda x, modulus: x - modulus * floor(divide(x, modulus)),
    theory=Theory(means=lambda a, b: a - b * call("floor", a / b)),
)
MAX = Function(
    head=sp.Max,
    arities=range(2, 21),
    text=("Max", "max"),
    ball=lambda *values: reduce(larger, values),
    piece=lambda *values: reduce(lambda x, y: x if sign((x - y).real) > 0 else y, values),
    theory=Theory(means=lambda *parts: reduce(lambda a, b: call("if", at_most(a, b), b, a), parts)),
)
MIN = Function(
    head=sp.Min,
    arities=range(2, 21),
    text=("Min", "min"),
    ball=lambda *values: -reduce(larger, (-value for value in values)),
    piece=lambda *values: reduce(lambda x, y: x if sign((x - y).real) < 0 else y, values),
    theory=Theory(means=lambda *parts: reduce(lambda a, b: call("if", at_most(a, b), a, b), parts)),
)
KRONECKER_DELTA = Function(
    head=sp.KroneckerDelta,
    arities=(2,),
    text=("KroneckerDelta",),
    ball=lambda i, j: ONE if equal(i, j) else ZERO,
    theory=Theory(means=lambda a, b: call("if", call("==", a, b), 1, 0)),
)

RE = Function(head=sp.re, text=("re", "Re"), ball=lambda z: parts(z)[0], theory=_NOWHERE_ANALYTIC)
IM = Function(head=sp.im, text=("im", "Im"), ball=lambda z: parts(z)[1], theory=_NOWHERE_ANALYTIC)
CONJUGATE = Function(
    head=sp.conjugate,
    text=("conjugate",),
    ball=conjugate,
    theory=Theory(means=lambda z: call("re", z) - sp.I * call("im", z)),
)
ADJOINT = Function(head=sp.adjoint, ball=conjugate)
TRANSPOSE = Function(head=sp.transpose, ball=lambda z: z)
