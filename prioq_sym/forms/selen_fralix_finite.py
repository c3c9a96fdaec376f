"""Selen and Fralix (2017), the states with j < c: the paper's matrices, and a finite route that is not in it.

The symbols are those of `selen_fralix`, so class 2 has priority. Matrices are given by their entries.

>>> from prioq_sym import unfold
>>> unfold(u(1, z), levels=1)
d(0, z)/lambda2
"""

import sympy as sp
from sympy import Expr
from sympy import KroneckerDelta as delta

from prioq_sym.forms.selen_fralix import alpha, c, lam1, lam2, mu1, mu2, y
from prioq_sym.symbolic.named import form

z = sp.Symbol("z")


@form(r"A_{-1}^{(<i>)}\left[<j>\right]")
def A_down(i: Expr, j: Expr, mu1: Expr = mu1, c: Expr = c) -> Expr:
    """(5.1)-(5.2): the diagonal of the matrix of class 1's services, for j < c."""
    return mu1 * sp.Min(i, c - j)


@form(r"A_0^{(<i>)}\left[<row>, <column>\right]")
def A_local(
    i: Expr,
    row: Expr,
    column: Expr,
    lam1: Expr = lam1,
    lam2: Expr = lam2,
    mu1: Expr = mu1,
    mu2: Expr = mu2,
    c: Expr = c,
) -> Expr:
    """(5.1)-(5.2): the rates within level i."""
    leaving = lam1 + lam2 + row * mu2 + A_down(i, row, mu1, c)
    return lam2 * delta(row + 1, column) + row * mu2 * delta(row - 1, column) - leaving * delta(row, column)


@form(r"d_{<j>}\left(<z>\right)")
def d(
    j: Expr,
    z: Expr,
    lam1: Expr = lam1,
    lam2: Expr = lam2,
    mu1: Expr = mu1,
    mu2: Expr = mu2,
    c: Expr = c,
    alpha: Expr = alpha,
) -> Expr:
    """The diagonal of the tridiagonal matrix M(z) that the generating functions of the rows j < c obey."""
    return alpha + lam1 * (1 - z) + lam2 + j * mu2 + (c - j) * mu1 * (1 - 1 / z)


@form(r"u_{<j>}\left(<z>\right)")
def u(
    j: Expr,
    z: Expr,
    lam1: Expr = lam1,
    lam2: Expr = lam2,
    mu1: Expr = mu1,
    mu2: Expr = mu2,
    c: Expr = c,
    alpha: Expr = alpha,
) -> Expr | None:
    """The vector that M(z) maps to zero, save in its last entry; by its recurrence."""
    if not j.is_Integer:
        return None
    if j <= 0:
        return sp.Integer(int(j == 0))
    rates = lam1, lam2, mu1, mu2, c, alpha
    earlier, before = (u(j - back, z, *rates) if j > back else int(j == back) for back in (1, 2))
    return (d(j - 1, z, *rates) * earlier - (j - 1) * mu2 * before) / lam2


@form(r"f_{<z>}\left(<i>, <j>\right)")
def f(
    z: Expr,
    i: Expr,
    j: Expr,
    lam1: Expr = lam1,
    lam2: Expr = lam2,
    mu1: Expr = mu1,
    mu2: Expr = mu2,
    c: Expr = c,
    alpha: Expr = alpha,
) -> Expr:
    """At a root z of u_c = y u_{c-1}, the generator maps this to alpha f wherever all servers are busy."""
    above = y(z, lam1, lam2, mu2, c, alpha) ** sp.Max(j - c + 1, 0)
    return z**i * u(sp.Min(j, c - 1), z, lam1, lam2, mu1, mu2, c, alpha) * above
