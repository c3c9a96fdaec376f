"""The guarded path from a SymPy expression to mpmath.

`sympy.lambdify` is trusted with one smooth function at a time, and the rest is done here:

- rationals and summation indices stay exact until a function needs them rounded;
- conditions and limits are decided on the exact inputs, and a sum with reversed limits is 0;
- what mpmath gets wrong (binomials, integrals, infinite sums, F1, Phi1, branch cuts) goes to our evaluators;
- every rounded number is disturbed in its last bits, so that two precisions cannot agree on a value that
  cancellation has wiped out in both.
"""

import math
import random
from fractions import Fraction
from typing import Any

import mpmath
import sympy as sp
from flint import fmpq

from prioq_sym.evaluator import special
from prioq_sym.evaluator.binding import outer_limit
from prioq_sym.evaluator.interpreter import Run, Scope, compiled
from prioq_sym.evaluator.mpmath_functions import guarded, in_mpmath
from prioq_sym.evaluator.sums import indices
from prioq_sym.numeric.arithmetic import Undecided, as_ball, is_exact, power, whole
from prioq_sym.numeric.balls import to_fmpq, to_fraction, to_mpmath
from prioq_sym.symbolic.named import Form

Number = Any  # Fraction | mpf | mpc

_TRUSTED = {
    *(sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.erf, sp.erfc),
    *(sp.besseli, sp.besselj, sp.besselk, sp.bessely, sp.lowergamma, sp.uppergamma),
}
_MAX_UNFOLDING = 8
_power = guarded(mpmath.power, "a power")


class Lambdified:
    """One evaluation in mpmath, at the working precision."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.noise = random.Random(mpmath.mp.prec)

    def value(self, expr: sp.Expr, scope: Scope, depth: int = 0) -> Number:
        def parts() -> list[Number]:
            return [self.value(argument, scope, depth) for argument in expr.args]

        if expr.is_Add:
            return self._sum(parts())
        if expr.is_Mul:
            return self._product(parts())
        if expr.is_Pow and expr.base.func not in (sp.gamma, sp.factorial):
            return self._power(*parts())
        if isinstance(expr, sp.Piecewise):
            for case in expr.args:
                if compiled(case.cond)(scope, self.run):
                    return self.value(case.expr, scope, depth)
        elif isinstance(expr, sp.Sum | sp.Product) and not any(map(_is_infinite, expr.limits[-1])):
            body, index, low, high = outer_limit(expr)
            steps = indices(compiled(low), compiled(high), scope, self.run)
            terms = [self.value(body, scope | {index: k}, depth) for k in steps]
            return self._sum(terms) if isinstance(expr, sp.Sum) else self._product(terms)
        elif isinstance(expr, Form) and depth < _MAX_UNFOLDING and (formula := expr.definition()) != expr:
            if not formula.has(type(expr)):  # a recursion is better left to the memo of the ball route
                return self.value(formula, scope, depth + 1)
        elif _goes_to_mpmath(expr):
            arguments = parts()
            if expr.func not in _TRUSTED or arguments[-1] not in (0, 1):  # there our values are exact
                return self._disturbed(in_mpmath(expr.func, len(arguments))(*map(self._rounded, arguments)))
        return self._ours(compiled(expr)(scope, self.run))

    def _sum(self, terms: list[Number]) -> Number:
        exact = sum((term for term in terms if isinstance(term, Fraction)), Fraction(0))
        rounded = [term for term in terms if not isinstance(term, Fraction)]
        return self._disturbed(mpmath.fsum([self._rounded(exact), *rounded])) if rounded else exact

    def _product(self, factors: list[Number]) -> Number:
        exact = math.prod((factor for factor in factors if isinstance(factor, Fraction)), start=Fraction(1))
        rounded = [factor for factor in factors if not isinstance(factor, Fraction)]
        return mpmath.fprod([self._rounded(exact), *rounded]) if rounded and exact else exact

    def _power(self, base: Number, exponent: Number) -> Number:
        if isinstance(base, Fraction) and isinstance(exponent, Fraction):
            value = power(to_fmpq(base), to_fmpq(exponent))
            if is_exact(value) or whole(to_fmpq(exponent)) is not None:
                return self._ours(value)
        if not isinstance(base, Fraction) and not base:
            raise Undecided
        return self._disturbed(_power(self._rounded(base), self._rounded(exponent)))

    def _ours(self, value: Any) -> Number:
        if isinstance(value, fmpq):
            return to_fraction(value)
        ball = as_ball(value)
        if not ball.is_finite():
            raise Undecided
        return self._disturbed(to_mpmath(ball) + to_mpmath(ball.rad()) * self._jitter())

    def _rounded(self, number: Number) -> Number:
        if not isinstance(number, Fraction):
            return number
        return int(number) if number.denominator == 1 else self._disturbed(to_mpmath(number))

    def _disturbed(self, number: Number) -> Number:
        return number * (1 + mpmath.ldexp(self._jitter(), 6 - mpmath.mp.prec))

    def _jitter(self) -> float:
        return self.noise.choice((-1, 1)) * self.noise.uniform(0.25, 1)


def _is_infinite(limit: sp.Expr) -> bool:
    return limit in (sp.oo, -sp.oo)


def _goes_to_mpmath(expr: sp.Expr) -> bool:
    if expr.func in _TRUSTED:
        return True
    is_sympys = isinstance(expr, sp.Function) and (expr.func.__module__ or "").startswith("sympy.functions")
    return is_sympys and expr.func not in special.FUNCTIONS and not isinstance(expr, sp.hyper)
