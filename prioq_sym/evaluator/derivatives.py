"""Derivatives."""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import sympy as sp
from flint import arb, fmpq

from prioq_sym.errors import quoted
from prioq_sym.evaluator.analytic import located
from prioq_sym.evaluator.cuts import corners
from prioq_sym.evaluator.exchange import Steps, exchanged, is_delicate, may_diverge, require_convergent
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, to_sympy, translate
from prioq_sym.evaluator.moving_corners import AT_A_CORNER, smooth_in
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.evaluator.taylor import NotElementary, taylor
from prioq_sym.evaluator.writing_out import require_same_function, substituted, written_out
from prioq_sym.numeric.arithmetic import (
    ZERO,
    NotAnalytic,
    Undecided,
    UndefinedError,
    UnsupportedError,
    Value,
    as_ball,
    equal,
    narrowed,
    natural,
    parts,
    whole,
)
from prioq_sym.symbolic.named import unfold
from prioq_sym.symbolic.trees import BINDERS, free_symbols

MAX_DERIVATIVE_ORDER = 1_000
# They have derivatives along the real line only.
_REAL_ONLY = (sp.Abs, sp.sign, sp.re, sp.im, sp.arg, sp.conjugate, sp.Heaviside, sp.Max, sp.Min, sp.atan2)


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
    if any(free_symbols(part).intersection(variables) for part in opened.atoms(sp.InverseLaplaceTransform)):
        raise UnsupportedError(f"no rule gives the derivative of {quoted(expr.expr)}")
    edges = [part for part in _edges(opened) if part.has(*variables)]
    open_edges = [compiled(part) for part in edges if free_symbols(part) <= free_symbols(expr)]
    moving = [node for node in opened.atoms(*BINDERS) if not free_symbols(node).isdisjoint(variables)]
    has_inner_corners = any(next(corners(node), None) is not None for node in moving)
    needs_exchange = any(is_delicate(node, variables) for node in moving)
    has_constants = any(
        may_diverge(node) and not is_delicate(node, variables) for node in opened.atoms(*BINDERS)
    )
    real_only = {x for x in variables for part in opened.atoms(*_REAL_ONLY) if x in free_symbols(part)}
    on_real_line = _with_corners_named(expr, opened)

    def differentiated(formula: sp.Expr, steps: Steps, scope: Scope, run: Run) -> sp.Expr:
        unreal = frozenset(x for x in variables if x not in real_only and not _is_real(scope.get(x, ZERO)))
        if not has_inner_corners:
            return _differentiated(formula, steps, unreal)
        formula = unfold(formula).replace(
            sp.Derivative, lambda inner, *more: differentiated(inner, more, scope, run)
        )
        for variable, order in steps:
            for _ in range(order):
                formula = _differentiated(smooth_in(formula, variable, scope, run), ((variable, 1),), unreal)
        return formula

    def value_of(formula: sp.Expr, steps: Steps, scope: Scope, run: Run) -> Value:
        if not needs_exchange or not any(order for _, order in steps):
            return compiled(differentiated(formula, steps, scope, run))(scope, run)
        return exchanged(lambda some: differentiated(formula, some, scope, run), steps, scope, run)

    def program(scope: Scope, run: Run) -> Value:
        orders = [natural(count(scope, run)) for count in counts]
        if any(order is None or order > MAX_DERIVATIVE_ORDER for order in orders):
            raise UnsupportedError(f"a derivative's order must be one of 0, ..., {MAX_DERIVATIVE_ORDER}")
        if on_real_line is not None and all(_is_real(scope.get(x, ZERO)) for x in variables):
            return compiled(on_real_line)(scope, run)
        if any(orders) and any(equal(edge(scope, run), ZERO) for edge in open_edges):
            raise UndefinedError(AT_A_CORNER)
        if any(orders) and run.mode is not Mode.ANALYTIC:
            for variable in real_only & scope.keys():
                _require_real(scope[variable])
        if any(orders) and run.mode is Mode.POINT:
            _require_no_crossing(opened, variables, scope, run)
        if has_constants and run.mode is Mode.POINT:
            require_convergent(opened, scope, run)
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


def _is_real(value: Value) -> bool:
    return isinstance(narrowed(value), fmpq | arb)


def _require_real(value: Value) -> None:
    if not _is_real(value):
        if as_ball(parts(value)[1]).contains(0):
            raise Undecided
        raise UndefinedError("a function such as Abs or re has no derivative off the real line")


def _edges(formula: sp.Expr) -> Iterator[sp.Expr]:
    """Expressions at whose zeros there is no derivative."""
    yield from corners(formula)
    yield from (part.args[0] for part in formula.atoms(sp.acot))
    for part in formula.atoms(sp.Subs):
        places = dict(zip(part.variables, part.point, strict=True))
        yield from (substituted(edge, places) for edge in _edges(part.expr))


def _with_corners_named(expr: sp.Derivative, opened: sp.Expr) -> sp.Expr | None:
    """The same derivative at a real point, if a root hides a corner there, as sqrt(x**2) does."""
    if all(power.exp.is_Integer for power in opened.atoms(sp.Pow)):
        return None
    reals = {x: sp.Dummy(x.name, real=True) for x, _ in expr.variable_count}
    named = opened.xreplace(reals).xreplace({real: x for x, real in reals.items()})
    is_new = named.count(sp.Abs) > opened.count(sp.Abs)
    return sp.Derivative(named, *expr.variable_count, evaluate=False) if is_new else None


def _require_no_crossing(formula: sp.Expr, variables: list[sp.Symbol], scope: Scope, run: Run) -> None:
    """A root or a logarithm jumps where its argument crosses the negative numbers."""
    if not formula.has(sp.I) and all(_is_real(scope[x]) for x in free_symbols(formula) & scope.keys()):
        return
    for part in formula.atoms(sp.Pow, sp.log, sp.arg):
        inner = part.args[0]
        if (part.is_Pow and part.exp.is_Integer) or not free_symbols(inner) <= scope.keys():
            continue
        if free_symbols(inner).isdisjoint(variables) or inner.has(*BINDERS):
            continue
        with suppress(UndefinedError, UnsupportedError):
            value = narrowed(located(compiled(inner)(scope, run), inner, scope))
            if not (_is_real(value) and value < 0) or (part.is_Pow and _is_whole(part.exp, scope, run)):
                continue
            slopes = (compiled(_differentiated(inner, ((x, 1),)))(scope, run) for x in variables)
            if any(not as_ball(parts(slope)[1]).contains(0) for slope in slopes):
                break
    else:
        return
    raise UndefinedError(AT_A_CORNER)


def _is_whole(exponent: sp.Expr, scope: Scope, run: Run) -> bool:
    """One with an index in it is taken to be."""
    return not free_symbols(exponent) <= scope.keys() or whole(compiled(exponent)(scope, run)) is not None


@lru_cache(maxsize=1024)
def _differentiated(expr: sp.Expr, steps: Steps, unreal: frozenset[sp.Symbol] = frozenset()) -> sp.Expr:
    """By the rules of differentiation alone: `doit` would also try to close sums, and can get them wrong."""
    result = unfold(expr).replace(sp.Derivative, lambda inner, *steps: _differentiated(inner, steps, unreal))
    for variable, order in steps:
        if order > 1 and not result.has(sp.Sum, sp.Integral, sp.Derivative):
            result = _differentiated(result, ((variable, order - 1),), unreal)
            # Without this, each product rule doubles the size of the formula.
            result, order = sp.expand_mul(result, deep=False), 1
        plain = sp.Dummy(variable.name) if variable in unreal else sp.Dummy(variable.name, real=True)
        for _ in range(order):
            result = result.xreplace({variable: plain}).diff(plain).xreplace({plain: variable})
    if result.has(sp.Derivative):
        raise UnsupportedError(f"no rule gives the derivative of {quoted(expr)}")
    return result.replace(sp.DiracDelta, lambda *_: sp.S.Zero)
