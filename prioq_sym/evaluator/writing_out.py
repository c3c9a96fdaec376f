"""Writing finite sums and products out term by term, which lets SymPy simplify, and checking the outcome."""

from typing import Any

import sympy as sp
from flint import fmpq

from prioq_sym.errors import InputError, quoted
from prioq_sym.evaluator.binding import outer_limit
from prioq_sym.evaluator.interpreter import Run, Scope, compiled
from prioq_sym.numeric.arithmetic import (
    UndefinedError,
    UnsupportedError,
    as_ball,
    is_exact,
    is_zero,
)
from prioq_sym.symbolic.named import unfold
from prioq_sym.symbolic.trees import BINDERS, binder, free_symbols, replaced

MAX_WRITTEN_TERMS = 10_000
_NEARBY = fmpq(1, 1009)


def substituted(expr: Any, values: dict[sp.Symbol, sp.Expr]) -> Any:
    """Only where a symbol is free. The values must hold no symbol that `expr` binds."""

    def replacement(node: sp.Basic) -> Any:
        if node.is_Symbol or free_symbols(node).isdisjoint(values):
            return values.get(node, node)
        if isinstance(node, BINDERS):
            body, index, *ends = outer_limit(node)
            inner = substituted(body, {name: value for name, value in values.items() if name != index})
            return binder(node.func, inner, [(index, *(substituted(end, values) for end in ends))])
        is_special = isinstance(node, sp.Subs | sp.Derivative | sp.Limit | sp.RootSum)
        return node.subs(values) if is_special else None

    return replaced(expr, replacement)


def written_out(expr: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """With `values` put in, and no sum or product left whose limits are integers."""
    budget = MAX_WRITTEN_TERMS

    def terms(node: sp.Basic) -> sp.Expr | None:
        nonlocal budget
        if not (isinstance(node, sp.Sum | sp.Product) and all(end.is_Integer for end in node.limits[-1][1:])):
            return None
        body, index, low, high = outer_limit(node)
        budget -= max(high - low + 1, 0)
        if budget < 0:
            raise InputError(f"this derivative needs more than {MAX_WRITTEN_TERMS} terms, which is the limit")
        parts = (opened(body, {index: sp.Integer(k)}) for k in range(low, high + 1))
        return sp.Add(*parts) if isinstance(node, sp.Sum) else sp.Mul(*parts)

    def opened(formula: sp.Expr, given: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
        return replaced(unfold(substituted(formula, given)), terms)

    return opened(expr, values)


def require_same_function(
    original: sp.Expr, explicit: sp.Expr, variables: list[sp.Symbol], scope: Scope, run: Run
) -> None:
    """SymPy cancels poles, and has conventions of its own. So compare, at the point and beside it."""
    for step in (0, _NEARBY):
        point = scope | {name: scope[name] + step for name in variables}
        try:
            gap = compiled(original)(point, run) - compiled(explicit)(point, run)
        except UndefinedError:
            if not step:
                raise
            continue
        if not (is_zero(gap) if is_exact(gap) else as_ball(gap).contains(0)):
            raise UnsupportedError(f"no rule gives the derivative of {quoted(original)}")
