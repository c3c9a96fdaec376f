"""Bessel and Airy functions."""

import mpmath
import sympy as sp

from prioq_sym.functions.record import Function
from prioq_sym.functions.values.elementary import IMAGINARY_UNIT, from_flint
from prioq_sym.functions.values.hypergeometric import bessel
from prioq_sym.numeric.arithmetic import as_ball, whole

BESSEL_I = Function(
    head=sp.besseli,
    arities=(2,),
    text=("besseli",),
    latex=("I_n(x)",),
    ball=bessel("bessel_i", regular=True),
    mpmath=mpmath.besseli,
    cuts=lambda order, z: [z] if whole(order) is None else [],
)
BESSEL_J = Function(
    head=sp.besselj,
    arities=(2,),
    text=("besselj",),
    latex=("J_n(x)",),
    ball=bessel("bessel_j", regular=True),
    mpmath=mpmath.besselj,
    cuts=lambda order, z: [z] if whole(order) is None else [],
)
BESSEL_K = Function(
    head=sp.besselk,
    arities=(2,),
    text=("besselk",),
    latex=("K_n(x)",),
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
