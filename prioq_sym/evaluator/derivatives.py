"""Derivatives."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import combinations

import sympy as sp
from sympy.core.relational import Relational

from prioq_sym.errors import quoted
from prioq_sym.evaluator.binding import outer_limit
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, to_sympy, translate
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.evaluator.taylor import NotElementary, taylor
from prioq_sym.numeric.arithmetic import (
    ZERO,
    UndefinedError,
    UnsupportedError,
    Value,
    equal,
    natural,
    whole,
)
from prioq_sym.symbolic.named import unfold
from prioq_sym.symbolic.trees import free_symbols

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
    corners = [
        compiled(part)
        for part in _corners(opened)
        if part.has(*variables) and free_symbols(part) <= free_symbols(expr)
    ]

    def program(scope: Scope, run: Run) -> Value:
        orders = [natural(count(scope, run)) for count in counts]
        if any(order is None or order > MAX_DERIVATIVE_ORDER for order in orders):
            raise UnsupportedError(f"a derivative's order must be one of 0, ..., {MAX_DERIVATIVE_ORDER}")
        if any(orders) and any(equal(corner(scope, run), ZERO) for corner in corners):
            raise UndefinedError("a derivative is taken at a corner or a jump")
        steps = tuple(zip(variables, orders, strict=True))
        if len(steps) == 1 and (order := orders[0] or 0) > 1 and run.mode is Mode.POINT:
            with suppress(NotElementary):
                series = taylor(opened, variables[0], order + 1, lambda part: compiled(part)(scope, run))
                return series[order] * math.factorial(order)
        try:
            return compiled(_differentiated(expr.expr, steps))(scope, run)
        except (UndefinedError, UnsupportedError):
            # With its indices known, a recursive form unfolds and a polynomial loses its false poles.
            known = {name: to_sympy(scope[name]) for name in parameters if whole(scope[name]) is not None}
            explicit = unfold(expr.expr.xreplace(known)).replace(_has_known_limits, _written_out)
            return compiled(_differentiated(explicit, steps))(scope, run)

    return program


def _corners(expr: sp.Expr) -> Iterator[sp.Expr]:
    """Expressions at whose zeros the rules of differentiation may fail."""
    for node in sp.preorder_traversal(expr):
        if isinstance(node, sp.Abs | sp.sign | sp.Heaviside):
            yield node.args[0]
        elif isinstance(node, sp.Max | sp.Min | Relational):
            yield from (a - b for a, b in combinations(node.args, 2))


def _has_known_limits(node: sp.Basic) -> bool:
    return isinstance(node, sp.Sum | sp.Product) and all(end.is_Integer for end in node.limits[-1][1:])


def _written_out(expr: sp.Sum | sp.Product) -> sp.Expr:
    body, index, low, high = outer_limit(expr)
    terms = (
        unfold(body.subs(index, k)).replace(_has_known_limits, _written_out) for k in range(low, high + 1)
    )
    return sp.Add(*terms) if isinstance(expr, sp.Sum) else sp.Mul(*terms)


@lru_cache(maxsize=1024)
def _differentiated(expr: sp.Expr, steps: tuple[tuple[sp.Symbol, int], ...]) -> sp.Expr:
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
