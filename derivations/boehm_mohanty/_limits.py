"""Limits and contour integrals, written so that they can be evaluated."""

import sympy as sp
from sympy import Expr

from prioq_sym.forms.boehm_mohanty import n

_ORDER = 14
# What `extrapolated` reaches in the cases of the catalogue.
LIMIT_DIGITS = 16
EXTRAPOLATION = f"The limit is Richardson's extrapolation in 1/n from {_ORDER} values of n."

q, theta = sp.symbols("q theta")


def extrapolated(sequence: Expr, step: int = 6) -> Expr:
    """The limit in n of a sequence that has a series in 1/n, from n = step, 2 step, and so on."""
    weight = (-1) ** (_ORDER - q) * q**_ORDER / (sp.factorial(q) * sp.factorial(_ORDER - q))
    return sp.Sum(weight * sequence.subs(n, step * q), (q, 1, _ORDER))


def constant_term(function: Expr, variable: sp.Symbol, radius: Expr) -> Expr:
    """The Laurent coefficient of order 0: the mean over a circle."""
    on_circle = function.subs(variable, radius * sp.exp(sp.I * theta))
    return sp.Integral(on_circle, (theta, -sp.pi, sp.pi)) / (2 * sp.pi)
