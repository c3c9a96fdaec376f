"""Definite integrals."""

import sympy as sp
from flint import arb

from prioq_sym.evaluator.binding import as_function, in_mode, landmarks, largest, outer_limit, vanishes
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, translate
from prioq_sym.evaluator.quadrature import Mode, integrate, point_between
from prioq_sym.numeric.arithmetic import (
    ZERO,
    NotAnalytic,
    Value,
    as_ball,
    is_zero,
)
from prioq_sym.symbolic.named import unfold

_BY_CASES = (sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod)


@translate.register(sp.Integral)
def _integral(expr: sp.Integral) -> Program:
    body, variable, low, high = outer_limit(expr)
    if low == high:
        return lambda scope, run: ZERO
    orientation = -1 if low is sp.oo or high is -sp.oo else 1
    limits = [None if end in (sp.oo, -sp.oo) else compiled(end) for end in (low, high)[::orientation]]
    compiled(body)
    is_smooth = not unfold(body).has(*_BY_CASES)

    def program(scope: Scope, run: Run) -> Value:
        if run.mode is not Mode.POINT:
            raise NotAnalytic
        start, stop = (None if limit is None else limit(scope, run) for limit in limits)
        if start is not None and stop is not None and is_zero(stop - start):
            return ZERO
        function = as_function(body, variable, scope, run)

        def integrand(x: Value, mode: Mode) -> Value:
            with in_mode(run, mode):
                return as_ball(function(x))

        # One point shows that the other factors have a value, unless they go by cases.
        is_zero_there = is_smooth and integrand(point_between(start, stop), Mode.POINT).is_zero()
        if is_zero_there and vanishes(body, variable, scope, run):
            return ZERO
        reach = arb(16 + 4 * largest(landmarks(body, variable, scope), 10**12))
        value, proved = integrate(integrand, start, stop, reach)
        run.estimated, run.iterative = run.estimated or not proved, True
        return orientation * value

    return program
