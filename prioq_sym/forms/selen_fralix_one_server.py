"""Section 6 of Selen and Fralix: one server. Symbols and conventions are those of `selen_fralix`.

The paper gives fixed-point equations. One cubic, which it does not give, solves them all: `s` is the root
of `alpha = discount(s)` with a positive real part.
"""

import sympy as sp
from sympy import Expr

from prioq_sym.forms.selen_fralix import alpha, lam1, lam2, mu1, mu2
from prioq_sym.symbolic.named import form

s = sp.Symbol("s")


@form(r"\alpha")
def discount(s: Expr = s, lam1: Expr = lam1, lam2: Expr = lam2, mu1: Expr = mu1, mu2: Expr = mu2) -> Expr:
    """The alpha for which s is the root."""
    return s - lam1 * s / (mu1 + s) - lam2 * s / (mu2 + s)


def busy_step(busy: Expr) -> Expr:
    """The right side of (6.3), whose fixed point is the transform of the busy period."""
    total = lam1 + lam2
    slowed = alpha + total * (1 - busy)
    return lam1 / total * mu1 / (mu1 + slowed) + lam2 / total * mu2 / (mu2 + slowed)


@form("f")
def f(s: Expr = s, lam1: Expr = lam1, lam2: Expr = lam2, alpha: Expr = alpha) -> Expr:
    """The transform of the busy period of both classes together."""
    return 1 - (s - alpha) / (lam1 + lam2)


@form("R")
def R(s: Expr = s, lam1: Expr = lam1, lam2: Expr = lam2, alpha: Expr = alpha) -> Expr:
    """(6.4): the transform of the time between two visits to the empty state."""
    return (lam1 + lam2) * f(s, lam1, lam2, alpha) / (lam1 + lam2 + alpha)


@form(r"\pi_{\left(0, 0\right)}")
def empty(s: Expr = s, lam1: Expr = lam1, lam2: Expr = lam2, alpha: Expr = alpha) -> Expr:
    """(6.5)."""
    return 1 / (alpha + (lam1 + lam2) * (1 - f(s, lam1, lam2, alpha)))


@form("G")
def G(s: Expr = s, mu1: Expr = mu1) -> Expr:
    """The transform of the passage from (i, 0) to (i - 1, 0); it solves (6.7)."""
    return mu1 / (mu1 + s)


@form("N")
def N(s: Expr = s, mu1: Expr = mu1) -> Expr:
    """The discounted time in (i, 0) before (i - 1, 0) is reached; it equals (6.9)."""
    return 1 / (mu1 + s)


@form(r"y\left(G\right)")
def y_at_G(s: Expr = s, mu2: Expr = mu2) -> Expr:
    return mu2 / (mu2 + s)
