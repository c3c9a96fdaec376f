"""Evaluating what binds a variable: sums, products, integrals and derivatives."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import combinations

import sympy as sp
from flint import arb, ctx, fmpq, fmpq_poly
from sympy.core.relational import Relational

from prioq_sym.errors import InputError, PrecisionError, quoted
from prioq_sym.evaluator.extrapolation import estimated_sum
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, to_sympy, translate
from prioq_sym.evaluator.quadrature import Mode, integrate, point_between
from prioq_sym.evaluator.taylor import NotElementary, taylor
from prioq_sym.evaluator.term_ratio import pieces, term_ratio
from prioq_sym.functions.values.ratio_series import NoTailBound, Term, hypergeometric_sum
from prioq_sym.numeric.arithmetic import (
    MAX_TERMS,
    ONE,
    ZERO,
    DivergenceError,
    NotAnalytic,
    Undecided,
    UndefinedError,
    UnsupportedError,
    Value,
    as_ball,
    equal,
    is_zero,
    manageable,
    narrowed,
    natural,
    product,
    size,
    whole,
)
from prioq_sym.symbolic.named import unfold
from prioq_sym.symbolic.trees import BINDERS, free_symbols

MAX_DERIVATIVE_ORDER = 1_000
_MAX_PATIENCE = 2_000
_BY_CASES = (sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod)


class _Constant(sp.Dummy):
    """Stands for a part of a term or an integrand that does not depend on the bound variable."""


@translate.register(_Constant)
def _constant(expr: _Constant) -> Program:
    return lambda scope, run: scope[expr]()


@contextmanager
def _in_mode(run: Run, mode: Mode) -> Iterator[None]:
    saved, run.mode = run.mode, mode
    try:
        yield
    finally:
        run.mode = saved


@lru_cache(maxsize=4096)
def _hoisted(body: sp.Expr, variable: sp.Symbol) -> tuple[Program, dict[_Constant, Program]]:
    """The body with its constant parts taken out, to be computed once, and only if they are needed."""
    constants: dict[sp.Expr, _Constant] = {}

    def collect(node: sp.Basic) -> None:
        if node.is_Atom or node.func in (sp.gamma, sp.factorial):  # 1/gamma must stay in one piece
            return
        if isinstance(node, sp.Expr) and variable not in free_symbols(node):
            constants.setdefault(node, _Constant("constant"))
        elif isinstance(node, sp.Add | sp.Mul | sp.Pow) or node.func is sp.exp:
            for argument in node.args:
                collect(argument)

    def rebuilt(node: sp.Basic) -> sp.Basic:
        if node in constants:
            return constants[node]
        if isinstance(node, sp.Add | sp.Mul | sp.Pow) or node.func is sp.exp:
            return node.func(*map(rebuilt, node.args), evaluate=False)
        return node

    collect(body)
    return compiled(rebuilt(body)), {name: compiled(part) for part, name in constants.items()}


def _as_function(body: sp.Expr, variable: sp.Symbol, scope: Scope, run: Run) -> Callable[[Value], Value]:
    program, constants = _hoisted(body, variable)
    inner, mode = dict(scope), run.mode

    def once(constant: Program) -> Callable[[], Value]:
        known: list[Value] = []

        def value() -> Value:
            if not known or known[1] < ctx.prec:
                with _in_mode(run, mode):
                    known[:] = constant(scope, run), ctx.prec
            return known[0]

        return value

    inner.update({name: once(constant) for name, constant in constants.items()})

    def function(value: Value) -> Value:
        inner[variable] = value
        return program(inner, run)

    return function


def outer_limit(expr: sp.Expr) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The body, the variable and the limits of the outermost of several sums or integrals."""
    *inner, outer = expr.limits
    if len(outer) != 3:
        raise UnsupportedError(f"an integral needs both its limits: {quoted(expr)}")
    return (expr.func(expr.function, *inner) if inner else expr.function), *outer


def _index(limit: Program, scope: Scope, run: Run) -> int:
    index = whole(limit(scope, run))
    if index is None:
        raise UndefinedError("a limit of a sum or product is not an integer at this point")
    return index


def indices(low: Program, high: Program, scope: Scope, run: Run) -> Iterator[fmpq]:
    first, last = _index(low, scope, run), _index(high, scope, run)
    if last - first >= MAX_TERMS:
        raise InputError(f"a sum or product has more than {MAX_TERMS} terms, which is the limit")
    return map(fmpq, range(first, last + 1))


@translate.register(sp.Sum)
def _sum(expr: sp.Sum) -> Program:
    body, index, low, high = outer_limit(expr)
    compiled(body)  # so that what cannot be evaluated is refused at once
    if low is sp.oo or high is -sp.oo:
        return lambda scope, run: ZERO
    if low is -sp.oo:
        with sp.evaluate(False):
            mirror = body.xreplace({index: -index})
        if high is not sp.oo:
            return _series(mirror, index, compiled(-high))
        left, right = _series(mirror, index, compiled(sp.S.One)), _series(body, index, compiled(sp.S.Zero))
        return lambda scope, run: left(scope, run) + right(scope, run)
    if high is sp.oo:
        return _series(body, index, compiled(low))
    first, last = compiled(low), compiled(high)

    def program(scope: Scope, run: Run) -> Value:
        term, total = _as_function(body, index, scope, run), ZERO
        for k in indices(first, last, scope, run):
            total = manageable(total + term(k))
        return total

    return program


@translate.register(sp.Product)
def _product(expr: sp.Product) -> Program:
    body, index, low, high = outer_limit(expr)
    if low.is_infinite or high.is_infinite:
        return compiled(sp.exp(sp.Sum(sp.log(body), (index, low, high)), evaluate=False))
    first, last = compiled(low), compiled(high)
    compiled(body)

    def program(scope: Scope, run: Run) -> Value:
        factor, total = _as_function(body, index, scope, run), ONE
        for k in indices(first, last, scope, run):
            total = manageable(product([total, factor(k)]))
        return total

    return program


def _series(body: sp.Expr, index: sp.Symbol, low: Program) -> Program:
    summands = pieces(unfold(body), index)

    def program(scope: Scope, run: Run) -> Value:
        if run.mode is not Mode.POINT:
            raise NotAnalytic
        start, run.iterative = _index(low, scope, run), True

        def terms(summand: sp.Expr) -> Term:
            term = _as_function(summand, index, scope, run)
            return lambda k: term(fmpq(k))

        try:
            ratios = [term_ratio(part, index, lambda part: compiled(part)(scope, run)) for part in summands]
            sums = zip(summands, ratios, strict=True)
            return sum((hypergeometric_sum(terms(part), start, ratio) for part, ratio in sums), ZERO)
        except DivergenceError:
            if len(summands) == 1:  # several pieces may diverge and yet cancel
                raise
        except (NoTailBound, UndefinedError):
            pass
        marks = _landmarks(body, index, scope, integers_only=True)
        patience = 16 + 2 * _largest(marks, _MAX_PATIENCE)
        has_far_features = max(marks, default=0) > _MAX_PATIENCE
        # Then one piece may die away long before another has risen, so each is followed to its own end.
        parts = summands if has_far_features else (body,)
        totals = [estimated_sum(terms(part), start, patience) for part in parts]
        # Far out, a term might be 0/0.
        if not has_far_features and all(map(is_zero, totals)) and _vanishes(body, index, scope, run):
            return ZERO
        run.estimated = True
        if has_far_features and any(map(is_zero, totals)):
            raise PrecisionError("the first terms of an infinite sum are all zero, but later ones may not be")
        return sum(totals, ZERO)

    return program


def _vanishes(body: sp.Expr, variable: sp.Symbol, scope: Scope, run: Run) -> bool:
    """Whether a formula is 0 for all values of `variable`, as sin(n u) at n = 0. Samples cannot show that."""

    def constant(node: sp.Expr) -> Value | None:
        if variable not in free_symbols(node):
            return compiled(node)(scope, run)
        if node.is_Pow:
            return ONE if is_nothing(node.exp) else None
        if isinstance(node, sp.sin | sp.Mul) and any(map(is_nothing, node.args)):
            return ZERO
        values: list[Value] = list(map(constant, node.args)) if node.is_Add or node.is_Mul else [None]
        if any(value is None for value in values):
            return None
        return sum(values, ZERO) if node.is_Add else product(values)

    def is_nothing(node: sp.Expr) -> bool:
        return (value := constant(node)) is not None and is_zero(value)

    return is_nothing(body)


def _landmarks(body: sp.Expr, variable: sp.Symbol, scope: Scope, integers_only: bool = False) -> list[float]:
    """The sizes of the numbers in a formula: hints of how far out its features lie."""
    numbers = [fmpq(number.p, number.q) for number in body.atoms(sp.Rational)]
    numbers += [scope[symbol] for symbol in free_symbols(body) if symbol in scope]
    numbers = [x for x in numbers if not callable(x) and not (integers_only and whole(x) is None)]
    for offset in _offsets(body, variable):
        if free_symbols(offset) <= scope.keys():
            with suppress(UndefinedError, Undecided):
                numbers.append(compiled(offset)(scope, Run()))
    return [float(size(number)) for number in numbers]


@lru_cache(maxsize=1024)
def _offsets(body: sp.Expr, variable: sp.Symbol) -> list[sp.Expr]:
    """What the variable itself is added to or compared with, as n**2 in KroneckerDelta(k, n**2)."""
    return [
        part
        for node in body.atoms(sp.Add, Relational, sp.KroneckerDelta, sp.Min, sp.Max, sp.binomial)
        if variable in node.args or -variable in node.args
        for part in node.args
        if variable not in free_symbols(part) and not part.has(sp.Function, *BINDERS)
    ]


def _largest(marks: list[float], limit: int) -> int:
    return int(max((mark for mark in marks if mark <= limit), default=1))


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
        function = _as_function(body, variable, scope, run)

        def integrand(x: Value, mode: Mode) -> Value:
            with _in_mode(run, mode):
                return as_ball(function(x))

        # One point shows that the other factors have a value, unless they go by cases.
        is_zero_there = is_smooth and integrand(point_between(start, stop), Mode.POINT).is_zero()
        if is_zero_there and _vanishes(body, variable, scope, run):
            return ZERO
        reach = arb(16 + 4 * _largest(_landmarks(body, variable, scope), 10**12))
        value, proved = integrate(integrand, start, stop, reach)
        run.estimated, run.iterative = run.estimated or not proved, True
        return orientation * value

    return program


@translate.register(sp.RootSum)
def _root_sum(expr: sp.RootSum) -> Program:
    coefficients = [compiled(coefficient) for coefficient in reversed(expr.poly.all_coeffs())]
    (variable,), summand = expr.fun.variables, compiled(expr.fun.expr)

    def program(scope: Scope, run: Run) -> Value:
        values = [coefficient(scope, run) for coefficient in coefficients]
        if not all(type(value) is fmpq for value in values):
            raise UnsupportedError("a sum over roots needs a polynomial with rational coefficients")
        roots = fmpq_poly(values).complex_roots()
        return sum((count * summand(scope | {variable: narrowed(root)}, run) for root, count in roots), ZERO)

    return program


@translate.register(sp.Subs)
def _substitution(expr: sp.Subs) -> Program:
    body, points = compiled(expr.expr), dict(zip(expr.variables, map(compiled, expr.point), strict=True))
    return lambda scope, run: body(scope | {name: point(scope, run) for name, point in points.items()}, run)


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
