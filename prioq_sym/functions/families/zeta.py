"""Zeta functions and polylogarithms."""

import mpmath
import sympy as sp

from prioq_sym.functions.record import Function
from prioq_sym.functions.values.factorials import zeta
from prioq_sym.functions.values.transcendents import dirichlet_eta, lerch_phi, polylog, stieltjes

ZETA = Function(
    head=sp.zeta,
    arities=(1, 2),
    text=("zeta",),
    latex=("zeta(x)",),
    called="the zeta function",
    ball=zeta,
    mpmath=mpmath.zeta,
)
ETA = Function(head=sp.dirichlet_eta, ball=dirichlet_eta, mpmath=mpmath.altzeta, meromorphic=True)
POLYLOG = Function(head=sp.polylog, arities=(2,), text=("polylog",), ball=polylog, mpmath=mpmath.polylog)
LERCH_PHI = Function(head=sp.lerchphi, arities=(3,), ball=lerch_phi, mpmath=mpmath.lerchphi, iterative=True)
STIELTJES = Function(
    head=sp.stieltjes,
    arities=(1, 2),
    ball=stieltjes,
    mpmath=lambda n, a=1: mpmath.stieltjes(n, a) if a.real > 0 and not a.imag else NotImplemented,
    iterative=True,
)
