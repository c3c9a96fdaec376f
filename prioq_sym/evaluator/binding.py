"""A formula as a function of one bound variable, and the nodes that only bind."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache

import sympy as sp
from flint import ctx, fmpq, fmpq_poly
from sympy.core.relational import Relational

from prioq_sym.errors import quoted
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, translate
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.numeric.arithmetic import (
    ONE,
    ZERO,
    Undecided,
    UndefinedError,
    UnsupportedError,
    Value,
    is_zero,
    narrowed,
    product,
    size,
    whole,
)
from prioq_sym.symbolic.trees import BINDERS, free_symbols


class _Constant(sp.Dummy):
    """Stands for a part of a term or an integrand that does not depend on the bound variable."""


@translate.register(_Constant)
def _constant(expr: _Constant) -> Program:
    return lambda scope, run: scope[expr]()


@contextmanager
def in_mode(run: Run, mode: Mode) -> Iterator[None]:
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


def as_function(body: sp.Expr, variable: sp.Symbol, scope: Scope, run: Run) -> Callable[[Value], Value]:
    program, constants = _hoisted(body, variable)
    inner, mode = dict(scope), run.mode

    def once(constant: Program) -> Callable[[], Value]:
        known: list[Value] = []

        def value() -> Value:
            if not known or known[1] < ctx.prec:
                with in_mode(run, mode):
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


def vanishes(body: sp.Expr, variable: sp.Symbol, scope: Scope, run: Run) -> bool:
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


def landmarks(body: sp.Expr, variable: sp.Symbol, scope: Scope, integers_only: bool = False) -> list[float]:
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


def largest(marks: list[float], limit: int) -> int:
    return int(max((mark for mark in marks if mark <= limit), default=1))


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
