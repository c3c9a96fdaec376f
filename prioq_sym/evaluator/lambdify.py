"""The guarded path from a SymPy expression to mpmath.

mpmath is handed one function at a time, as its record maps it, and the rest is done here:

- rationals and summation indices stay exact until a function needs them rounded;
- conditions and limits are decided on the exact inputs, and a sum with reversed limits is 0;
- what mpmath gets wrong (integrals, infinite sums, F1, Phi1, the side of a cut) goes to our evaluators;
- every rounded number is disturbed in its last bits, so that two precisions cannot agree on a value that
  cancellation has wiped out in both.
"""

import math
import random
from fractions import Fraction
from typing import Any

import mpmath
import sympy as sp
from flint import acb, fmpq

from prioq_sym.errors import PrecisionError
from prioq_sym.evaluator.analytic import located, straddles_axis
from prioq_sym.evaluator.binding import outer_limit
from prioq_sym.evaluator.interpreter import Run, Scope, compiled
from prioq_sym.evaluator.mpmath_functions import guarded
from prioq_sym.evaluator.sums import indices
from prioq_sym.functions.registry import BY_HEAD
from prioq_sym.numeric.arithmetic import PoleError, Undecided, as_ball, is_exact, power, whole
from prioq_sym.numeric.balls import to_fmpq, to_fraction, to_mpmath
from prioq_sym.symbolic.named import Form

Number = Any  # Fraction | mpf | mpc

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
            base, exponent = parts()
            is_whole = isinstance(exponent, Fraction) and exponent.denominator == 1
            return self._power(base if is_whole else self._sided(base, expr.base, scope), exponent)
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
        elif expr.func in BY_HEAD:
            return self._function(expr, scope, depth)
        return self._ours(compiled(expr)(scope, self.run))

    def _function(self, expr: sp.Function, scope: Scope, depth: int) -> Number:
        record, ours = BY_HEAD[expr.func], compiled(expr)(scope, self.run)
        if record.mpmath is None or is_exact(ours):
            return self._ours(ours)

        def argument(node: sp.Basic) -> Any:
            if isinstance(node, sp.Tuple):
                return [argument(entry) for entry in node]
            number = self.value(node, scope, depth)
            return self._rounded(number if record.meromorphic else self._sided(number, node, scope))

        arguments = [argument(node) for node in expr.args]
        try:
            value = guarded(record.mpmath, record.name)(*arguments)
        except (PoleError, PrecisionError):  # mpmath's own failure: ours has passed the point
            value = NotImplemented
        return self._ours(ours) if value is NotImplemented or mpmath.isnan(value) else self._disturbed(value)

    def _sided(self, number: Number, expr: sp.Expr, scope: Scope) -> Number:
        """`number`, on an axis if `expr` is, so that rounding does not pick the side of a cut."""
        if not isinstance(number, mpmath.mpc):
            return number
        ball = as_ball(located(compiled(expr)(scope, self.run), expr, scope))
        if type(ball) is not acb or ball.imag.is_zero():
            return number.real
        if straddles_axis(ball) and ball.imag.contains(0):
            raise Undecided
        return mpmath.mpc(0, number.imag) if ball.real.is_zero() else number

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
