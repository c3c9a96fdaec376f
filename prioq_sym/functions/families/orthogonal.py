"""The classical orthogonal polynomials, and their continuations in the degree."""

import mpmath
import sympy as sp

from prioq_sym.functions.record import Function
from prioq_sym.functions.values.hypergeometric import (
    associated_legendre,
    chebyshev_t,
    chebyshev_u,
    gegenbauer,
    hermite,
    jacobi,
    laguerre,
    legendre,
)
from prioq_sym.numeric.arithmetic import ZERO, Value, natural


def _polynomial_cuts(degree: Value, *others: Value) -> list[Value] | None:
    return None if natural(degree) is None else []


LEGENDRE = Function(
    head=sp.legendre,
    arities=(2,),
    text=("legendre",),
    latex=("P_n(x)",),
    ball=legendre,
    mpmath=mpmath.legendre,
    cuts=_polynomial_cuts,
)
ASSOCIATED_LEGENDRE = Function(
    head=sp.assoc_legendre, arities=(3,), ball=associated_legendre, mpmath=mpmath.legenp
)
JACOBI = Function(
    head=sp.jacobi,
    arities=(4,),
    text=("jacobi",),
    latex=("P_n^{(a)}(x)",),
    ball=jacobi,
    mpmath=mpmath.jacobi,
    cuts=_polynomial_cuts,
)
LAGUERRE = Function(
    head=sp.laguerre,
    arities=(2,),
    text=("laguerre",),
    latex=("L_n(x)",),
    ball=lambda n, x: laguerre(n, ZERO, x),
    mpmath=lambda n, x: mpmath.laguerre(n, 0, x),
    cuts=_polynomial_cuts,
)
ASSOCIATED_LAGUERRE = Function(
    head=sp.assoc_laguerre,
    arities=(3,),
    text=("assoc_laguerre",),
    latex=("L_n^{(a)}(x)",),
    ball=laguerre,
    mpmath=mpmath.laguerre,
    cuts=_polynomial_cuts,
)
GEGENBAUER = Function(
    head=sp.gegenbauer,
    arities=(3,),
    text=("gegenbauer",),
    latex=("C_n^{(a)}(x)",),
    ball=gegenbauer,
    mpmath=mpmath.gegenbauer,
    cuts=_polynomial_cuts,
)
CHEBYSHEV_T = Function(
    head=sp.chebyshevt,
    arities=(2,),
    text=("chebyshevt",),
    latex=("T_n(x)",),
    ball=chebyshev_t,
    mpmath=mpmath.chebyt,
    cuts=_polynomial_cuts,
)
CHEBYSHEV_U = Function(
    head=sp.chebyshevu,
    arities=(2,),
    text=("chebyshevu",),
    latex=("U_n(x)",),
    ball=chebyshev_u,
    mpmath=mpmath.chebyu,
    cuts=_polynomial_cuts,
)
HERMITE = Function(
    head=sp.hermite,
    arities=(2,),
    text=("hermite",),
    latex=("H_n(x)",),
    ball=hermite,
    mpmath=mpmath.hermite,
    cuts=_polynomial_cuts,
)
