"""Special functions that SymPy lacks."""

from typing import Any

import sympy as sp
from sympy.core.function import ArgumentIndexError


class humbert_phi1(sp.Function):
    r"""Humbert's confluent function of two variables.

    For |x| < 1 it is the sum over i, j >= 0 of (a)_{i+j} (b)_i x^i y^j / ((c)_{i+j} i! j!).
    Elsewhere it is that sum's continuation, with a cut along x > 1.

    >>> a, b, c, x, y = sp.symbols("a b c x y")
    >>> print(sp.latex(humbert_phi1(a, b, c, x, y)))
    \Phi_1\left(a, b; c; x, y\right)
    >>> humbert_phi1(a, b, c, x, y).diff(y)
    a*humbert_phi1(a + 1, b, c + 1, x, y)/c
    """

    @classmethod
    def eval(cls, a: sp.Expr, b: sp.Expr, c: sp.Expr, x: sp.Expr, y: sp.Expr) -> sp.Expr | None:
        return sp.S.One if x.is_zero and y.is_zero else None

    def fdiff(self, argindex: int = 5) -> sp.Expr:
        a, b, c, x, y = self.args
        if argindex == 4:
            return a * b / c * humbert_phi1(a + 1, b + 1, c + 1, x, y)
        if argindex == 5:
            return a / c * humbert_phi1(a + 1, b, c + 1, x, y)
        raise ArgumentIndexError(self, argindex)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        a, b, c, x, y = (printer._print(argument) for argument in self.args)
        power = "" if exp is None else f"^{{{exp}}}"
        return rf"\Phi_1{power}\left({a}, {b}; {c}; {x}, {y}\right)"

    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not all(argument.is_number for argument in self.args):
            return None
        # Imported here because the evaluator itself imports this module.
        from prioq_sym.numeric.evaluate import evaluate

        return sp.Expr._from_mpmath(evaluate(self, digits=prec // 3 + 3), prec)
