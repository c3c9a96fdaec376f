"""The gamma function, its quotients, its logarithmic derivatives and its incomplete forms."""

import mpmath
import sympy as sp

from prioq_sym.functions.record import Function
from prioq_sym.functions.values.factorials import (
    beta,
    binomial,
    double_factorial,
    gamma,
    library,
    pole_free,
    polygamma,
    rising,
)
from prioq_sym.functions.values.incomplete import incomplete_beta, lower_gamma, regularized_beta, upper_gamma
from prioq_sym.numeric.arithmetic import ONE, ZERO, natural

GAMMA = Function(
    head=sp.gamma,
    text=("gamma", "Gamma"),
    latex=("Gamma(x)",),
    ball=gamma,
    mpmath=mpmath.gamma,
    meromorphic=True,
)
LOG_GAMMA = Function(
    head=sp.loggamma,
    text=("loggamma",),
    ball=lambda z: library("lgamma", pole_free(z, "log gamma")),
    mpmath=mpmath.loggamma,
    cuts=lambda z: [z],
)
FACTORIAL = Function(
    head=sp.factorial,
    text=("factorial",),
    ball=lambda n: gamma(n + 1),
    mpmath=mpmath.factorial,
    meromorphic=True,
)
DOUBLE_FACTORIAL = Function(head=sp.factorial2, text=("factorial2",), ball=double_factorial)
RISING = Function(
    head=sp.RisingFactorial,
    arities=(2,),
    text=("RisingFactorial", "rf", "pochhammer"),
    ball=rising,
    mpmath=mpmath.rf,
    meromorphic=True,
)
FALLING = Function(
    head=sp.FallingFactorial,
    arities=(2,),
    text=("FallingFactorial", "ff"),
    ball=lambda x, k: rising(x - k + 1, k),
    mpmath=mpmath.ff,
    meromorphic=True,
)
BINOMIAL = Function(
    head=sp.binomial,
    arities=(2,),
    text=("binomial",),
    ball=binomial,
    mpmath=mpmath.binomial,
    meromorphic=True,
)
BETA = Function(
    head=sp.beta,
    arities=(2,),
    text=("beta",),
    latex=("B(x)",),
    ball=beta,
    mpmath=mpmath.beta,
    meromorphic=True,
)

POLYGAMMA = Function(
    head=sp.polygamma,
    arities=(2,),
    text=("polygamma",),
    ball=polygamma,
    mpmath=lambda order, z: mpmath.psi(order, z) if mpmath.isint(order) and order >= 0 else NotImplemented,
)
DIGAMMA = Function(
    head=sp.digamma, ball=lambda z: polygamma(ZERO, z), mpmath=mpmath.digamma, meromorphic=True
)
TRIGAMMA = Function(
    head=sp.trigamma, ball=lambda z: polygamma(ONE, z), mpmath=lambda z: mpmath.psi(1, z), meromorphic=True
)

LOWER_GAMMA = Function(
    head=sp.lowergamma,
    arities=(2,),
    text=("lowergamma",),
    ball=lower_gamma,
    mpmath=lambda a, z: mpmath.mpmathify(z) ** a * mpmath.hyp1f1(a, a + 1, -z) / a,
    cuts=lambda a, z: [] if natural(a) else [z],
)
UPPER_GAMMA = Function(
    head=sp.uppergamma,
    arities=(2,),
    text=("uppergamma",),
    ball=upper_gamma,
    mpmath=mpmath.gammainc,
    cuts=lambda a, z: [] if natural(a) else [z],
)
INCOMPLETE_BETA = Function(head=sp.betainc, arities=(4,), ball=incomplete_beta, mpmath=mpmath.betainc)
REGULARIZED_BETA = Function(
    head=sp.betainc_regularized,
    arities=(4,),
    ball=regularized_beta,
    mpmath=lambda a, b, start, end: mpmath.betainc(a, b, start, end, regularized=True),
)
