"""Special functions that SymPy lacks."""

from typing import Any

import sympy as sp
from flint import fmpq
from sympy.core.function import ArgumentIndexError

from prioq_sym.contract import public_call
from prioq_sym.functions.values import appell
from prioq_sym.numeric.balls import to_ball
from prioq_sym.numeric.precision import agree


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

    @public_call
    def _eval_evalf(self, prec: int) -> sp.Expr | None:
        if not all(argument.is_number for argument in self.args):
            return None
        digits = prec // 3 + 3
        [value] = agree(lambda bits: [appell.humbert_phi1(*_rounded(self.args, bits))], digits, "balls")
        return sp.Expr._from_mpmath(value, prec)


def _rounded(numbers: tuple[sp.Expr, ...], bits: int) -> list[Any]:
    return [
        fmpq(number.p, number.q) if number.is_Rational else to_ball(number._to_mpmath(bits))
        for number in numbers
    ]
