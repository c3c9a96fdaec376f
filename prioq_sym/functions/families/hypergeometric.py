"""Hypergeometric functions of one and of two variables."""

import mpmath
import sympy as sp

from prioq_sym.functions.humbert import humbert_phi1
from prioq_sym.functions.record import Function
from prioq_sym.functions.values import appell
from prioq_sym.functions.values.hypergeometric import hyper

# Its first two arguments are lists, so the reader has a form of its own for it.
HYPER = Function(
    head=sp.hyper,
    arities=(3,),
    ball=hyper,
    mpmath=mpmath.hyper,
    cuts=lambda upper, lower, z: [1 - z] if len(upper) > len(lower) else [],
)
APPELL_F1 = Function(
    head=sp.appellf1,
    arities=(6,),
    text=("appellf1",),
    latex=("F_1(x)",),
    ball=appell.appell_f1,
    iterative=True,
)
HUMBERT_PHI1 = Function(
    head=humbert_phi1,
    arities=(5,),
    text=("humbert_phi1",),
    latex=("Phi_1(x)",),
    ball=appell.humbert_phi1,
    iterative=True,
)
