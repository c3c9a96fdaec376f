"""Turning a SymPy tree into nested Python functions of the evaluator's numbers.

A tree is compiled once and can then be run at many points, at any precision.
"""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache, singledispatch
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom, BooleanFunction

from prioq_sym.errors import quoted
from prioq_sym.evaluator.analytic import avoid_cut, located, to_sympy
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.functions.values.factorials import reciprocal_gamma
from prioq_sym.numeric.arithmetic import (
    ONE,
    ZERO,
    Gaussian,
    NotAnalytic,
    PoleError,
    Undecided,
    UndefinedError,
    UnsupportedError,
    Value,
    as_complex,
    equal,
    from_number,
    is_exact,
    narrowed,
    power,
    product,
    sign,
    whole,
)
from prioq_sym.numeric.exact import rational
from prioq_sym.symbolic.trees import free_symbols


@dataclass
class Run:
    """What one evaluation knows besides the values of its symbols."""

    functions: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    mode: Mode = Mode.POINT
    estimated: bool = False
    # A quadrature or an infinite sum was needed, so high precision is costly.
    iterative: bool = False
    # mpmath stood in where a function has no ball.
    borrowed: bool = False
    memo: dict[Any, Value] = field(default_factory=dict)
    form_depth: int = 0


Scope = dict[sp.Symbol, Any]
Program = Callable[[Scope, Run], Any]

_CONSTANTS: dict[sp.Expr, Callable[[], Value]] = {
    sp.pi: arb.pi,
    sp.E: arb.const_e,
    sp.EulerGamma: arb.const_euler,
    sp.Catalan: arb.const_catalan,
    sp.GoldenRatio: lambda: (1 + arb(5).sqrt()) / 2,
    sp.I: lambda: Gaussian(ZERO, ONE),
}
_MAX_ALGEBRAIC_POWER = 32
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONNECTIVES: dict[type, Callable[..., bool]] = {
    sp.And: all,
    sp.Or: any,
    sp.Not: lambda truths: not next(truths),
    sp.Implies: lambda truths: not next(truths) or next(truths),
    sp.Xor: lambda truths: sum(truths) % 2 == 1,
    sp.ITE: lambda truths: next(truths) if next(truths) else list(truths)[1],
}


@lru_cache(maxsize=1 << 15)
def compiled(expr: sp.Basic) -> Program:
    return translate(expr)


@singledispatch
def translate(expr: sp.Basic) -> Program:
    """The program of one node. Functions, sums, integrals and forms register theirs in their own modules."""
    if expr in _CONSTANTS:
        constant = _CONSTANTS[expr]
        return lambda scope, run: constant()
    if expr in (sp.oo, -sp.oo, sp.zoo, sp.nan):
        return _undefined(f"the expression is {'undefined' if expr is sp.nan else 'infinite'} at this point")
    raise UnsupportedError(f"cannot evaluate {quoted(expr)}")


def _undefined(message: str) -> Program:
    def program(scope: Scope, run: Run) -> Value:
        raise PoleError(message)

    return program


@translate.register(sp.Rational)
@translate.register(sp.Float)
def _number(expr: sp.Number) -> Program:
    value = fmpq(expr.p, expr.q) if expr.is_Rational else from_number(rational(expr, "a number"))
    return lambda scope, run: value


@translate.register(sp.Symbol)
def _symbol(expr: sp.Symbol) -> Program:
    return lambda scope, run: scope[expr]


@translate.register(sp.UnevaluatedExpr)
def _unevaluated(expr: sp.UnevaluatedExpr) -> Program:
    return compiled(expr.args[0])


@translate.register(sp.Add)
def _add(expr: sp.Add) -> Program:
    first, *rest = map(compiled, expr.args)

    def program(scope: Scope, run: Run) -> Value:
        total = first(scope, run)
        for term in rest:
            total = total + term(scope, run)
        return total

    return program


@translate.register(sp.Mul)
def _multiply(expr: sp.Mul) -> Program:
    factors = [compiled(factor) for factor in expr.args]
    return lambda scope, run: product([factor(scope, run) for factor in factors])


@translate.register(sp.Pow)
def _power(expr: sp.Pow) -> Program:
    if expr.base.func in (sp.gamma, sp.factorial) and expr.exp.is_Integer and expr.exp < 0:
        argument, count = compiled(expr.base.args[0]), fmpq(-int(expr.exp))
        shift = int(expr.base.func is sp.factorial)
        return lambda scope, run: power(reciprocal_gamma(argument(scope, run) + shift), count)
    base_of, exponent_of = compiled(expr.base), compiled(expr.exp)

    def program(scope: Scope, run: Run) -> Value:
        base, exponent = base_of(scope, run), exponent_of(scope, run)
        if type(base) is acb and whole(exponent) is None:
            if run.mode is Mode.ANALYTIC:
                avoid_cut(base)
            elif run.mode is Mode.POINT:
                base = located(base, expr.base, scope)
        return power(base, exponent)

    return program


@translate.register(sp.Piecewise)
def _piecewise(expr: sp.Piecewise) -> Program:
    cases = [(compiled(case.expr), compiled(case.cond)) for case in expr.args]

    def program(scope: Scope, run: Run) -> Value:
        candidates = []
        for value, condition in cases:
            try:
                if not condition(scope, run):
                    continue
            except Undecided:
                if run.mode is not Mode.RANGE:
                    raise
                # The case changes within this stretch of an integral, so either value may occur.
                candidates.append(as_complex(value(scope, run)))
                continue
            chosen = value(scope, run)
            for candidate in candidates:
                chosen = narrowed(candidate.union(as_complex(chosen)))
            return chosen
        raise UndefinedError("no case of a Piecewise applies at this point")

    return program


@translate.register(BooleanAtom)
def _truth(expr: BooleanAtom) -> Program:
    return lambda scope, run: bool(expr)


@translate.register(BooleanFunction)
def _connective(expr: BooleanFunction) -> Program:
    if expr.func not in _CONNECTIVES:
        raise UnsupportedError(f"cannot evaluate {quoted(expr)}")
    combine, programs = _CONNECTIVES[expr.func], [compiled(part) for part in expr.args]
    return lambda scope, run: combine(part(scope, run) for part in programs)


@translate.register(Relational)
def _relation(expr: Relational) -> Program:
    if expr.lhs.is_infinite or expr.rhs.is_infinite:
        verdict = bool(expr.func(*(side if side.is_infinite else 0 for side in expr.args)))
        return lambda scope, run: verdict
    left, right = compiled(expr.lhs), compiled(expr.rhs)

    def holds(difference: Value) -> bool:
        if expr.rel_op in _ORDERINGS:
            return _ORDERINGS[expr.rel_op](sign(difference), 0)
        return equal(difference, ZERO) == (expr.rel_op == "==")

    def program(scope: Scope, run: Run) -> bool:
        difference = left(scope, run) - right(scope, run)
        if type(difference) is acb and run.mode is not Mode.POINT:
            if run.mode is Mode.RANGE:
                raise NotAnalytic
            difference = difference.real
        try:
            return holds(difference)
        except Undecided:
            if run.mode is Mode.POINT and is_algebraic_zero(expr.lhs - expr.rhs, scope):
                return holds(ZERO)
            raise

    return program


def is_algebraic_zero(expr: sp.Expr, scope: Scope) -> bool:
    """Whether a formula in radicals is exactly zero at an exact point, which no ball can show."""
    radicals = {node for node in expr.atoms(sp.Pow) if not node.exp.is_Integer}
    plain = all(
        isinstance(node, sp.Add | sp.Mul | sp.Pow | sp.Rational | sp.Symbol) or node is sp.I
        for node in sp.preorder_traversal(expr)
    )
    if not plain or not 0 < len(radicals) <= 4 or not all(is_exact(scope[x]) for x in free_symbols(expr)):
        return False
    exponents = [compiled(node.exp)(scope, Run()) for node in expr.atoms(sp.Pow)]
    if not all(type(e) is fmpq and e.q <= 4 and abs(e) <= _MAX_ALGEBRAIC_POWER for e in exponents):
        return False
    number = expr.xreplace({symbol: to_sympy(scope[symbol]) for symbol in free_symbols(expr)})
    try:
        return bool(sp.minimal_polynomial(number).is_Symbol)
    except (sp.polys.polyerrors.BasePolynomialError, NotImplementedError, ZeroDivisionError):
        return False
