"""Derivatives."""

import math
from contextlib import suppress
from functools import lru_cache

import sympy as sp

from prioq_sym.errors import quoted
from prioq_sym.evaluator.cuts import corners
from prioq_sym.evaluator.exchange import Steps, exchanged, is_delicate
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, to_sympy, translate
from prioq_sym.evaluator.moving_corners import AT_A_CORNER, smooth_in
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.evaluator.taylor import NotElementary, taylor
from prioq_sym.evaluator.writing_out import require_same_function, written_out
from prioq_sym.numeric.arithmetic import (
    ZERO,
    NotAnalytic,
    UndefinedError,
    UnsupportedError,
    Value,
    equal,
    natural,
    whole,
)
from prioq_sym.symbolic.named import unfold
from prioq_sym.symbolic.trees import BINDERS, free_symbols

MAX_DERIVATIVE_ORDER = 1_000


@translate.register(sp.Derivative)
def _derivative(expr: sp.Derivative) -> Program:
    variables = [variable for variable, _ in expr.variable_count]
    if not all(variable.is_Symbol for variable in variables):
        raise UnsupportedError(f"a derivative must be taken with respect to a symbol: {quoted(expr)}")
    for series in expr.atoms(sp.hyper):
        # SymPy would cancel the pair, and with it the end of a series such as 1F1(-n; -n; x).
        if any(not shared.is_positive for shared in set(series.ap) & set(series.bq)):
            raise UnsupportedError(f"no rule gives the derivative of {quoted(series)}")
    counts = [compiled(count) for _, count in expr.variable_count]
    opened, parameters = unfold(expr.expr), free_symbols(expr.expr) - set(variables)
    edges = [part for part in corners(opened) if part.has(*variables)]
    open_edges = [compiled(part) for part in edges if free_symbols(part) <= free_symbols(expr)]
    moving = [node for node in opened.atoms(*BINDERS) if not free_symbols(node).isdisjoint(variables)]
    has_inner_corners = any(next(corners(node), None) is not None for node in moving)
    needs_exchange = any(is_delicate(node, variables) for node in moving)

    def differentiated(formula: sp.Expr, steps: Steps, scope: Scope, run: Run) -> sp.Expr:
        if not has_inner_corners:
            return _differentiated(formula, steps)
        formula = unfold(formula).replace(
            sp.Derivative, lambda inner, *more: differentiated(inner, more, scope, run)
        )
        for variable, order in steps:
            for _ in range(order):
                formula = _differentiated(smooth_in(formula, variable, scope, run), ((variable, 1),))
        return formula

    def value_of(formula: sp.Expr, steps: Steps, scope: Scope, run: Run) -> Value:
        if not needs_exchange or not any(order for _, order in steps):
            return compiled(differentiated(formula, steps, scope, run))(scope, run)
        return exchanged(lambda some: differentiated(formula, some, scope, run), steps, scope, run)

    def program(scope: Scope, run: Run) -> Value:
        orders = [natural(count(scope, run)) for count in counts]
        if any(order is None or order > MAX_DERIVATIVE_ORDER for order in orders):
            raise UnsupportedError(f"a derivative's order must be one of 0, ..., {MAX_DERIVATIVE_ORDER}")
        if any(orders) and any(equal(edge(scope, run), ZERO) for edge in open_edges):
            raise UndefinedError(AT_A_CORNER)
        if run.mode is not Mode.POINT and (has_inner_corners or needs_exchange):
            raise NotAnalytic
        steps = tuple((variable, order or 0) for variable, order in zip(variables, orders, strict=True))
        if len(steps) == 1 and (order := steps[0][1]) > 1 and run.mode is Mode.POINT:
            with suppress(NotElementary):
                series = taylor(opened, variables[0], order + 1, lambda part: compiled(part)(scope, run))
                return series[order] * math.factorial(order)
        try:
            return value_of(expr.expr, steps, scope, run)
        except (UndefinedError, UnsupportedError):
            # With its indices known, a recursive form unfolds and a polynomial loses its false poles.
            known = {name: to_sympy(scope[name]) for name in parameters if whole(scope[name]) is not None}
            explicit = written_out(expr.expr, known)
            orders_given = [(variable, order) for variable, order in steps if order]
            if explicit == opened or not orders_given:
                raise
            require_same_function(expr.expr, explicit, variables, scope, run)
            return compiled(sp.Derivative(explicit, *orders_given, evaluate=False))(scope, run)

    return program


@lru_cache(maxsize=1024)
def _differentiated(expr: sp.Expr, steps: Steps) -> sp.Expr:
    """By the rules of differentiation alone: `doit` would also try to close sums, and can get them wrong."""
    result = unfold(expr).replace(sp.Derivative, lambda inner, *steps: _differentiated(inner, steps))
    for variable, order in steps:
        if order > 1 and not result.has(sp.Sum, sp.Integral, sp.Derivative):
            result = _differentiated(result, ((variable, order - 1),))
            # Without this, each product rule doubles the size of the formula.
            result, order = sp.expand_mul(result, deep=False), 1
        real = sp.Dummy(variable.name, real=True)
        for _ in range(order):
            result = result.xreplace({variable: real}).diff(real).xreplace({real: variable})
    if result.has(sp.Derivative):
        raise UnsupportedError(f"no rule gives the derivative of {quoted(expr)}")
    return result.replace(sp.DiracDelta, lambda *_: sp.S.Zero)
