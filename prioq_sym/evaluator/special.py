"""Evaluating a function by its record."""

from typing import Any

import sympy as sp
from flint import acb, arb, fmpq
from sympy.functions.elementary.miscellaneous import MinMaxBase

from prioq_sym.errors import quoted
from prioq_sym.evaluator.analytic import located, require_holomorphic
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, translate
from prioq_sym.evaluator.mpmath_functions import estimate
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.functions.record import Function, NoBall
from prioq_sym.functions.registry import BY_HEAD
from prioq_sym.functions.values.elementary import exp_pi_i, exponential, sin_pi
from prioq_sym.functions.values.factorials import HALF
from prioq_sym.numeric.arithmetic import NotAnalytic, UnsupportedError, Value, as_complex, product


def record_of(expr: sp.Function) -> Function:
    record = BY_HEAD.get(expr.func)
    if record is None:
        raise UnsupportedError(
            f"the function {expr.func.__name__} cannot be evaluated: write {quoted(expr)} another way, "
            "as SymPy's rewrite or expand_func may do"
        )
    return record


@translate.register(sp.Function)
@translate.register(MinMaxBase)
def _function(expr: sp.Function) -> Program:
    record = record_of(expr)
    if (exact_at_quarter_turns := _circular(expr)) is not None:
        return exact_at_quarter_turns
    programs = [argument_program(argument, record) for argument in expr.args]

    def program(scope: Scope, run: Run) -> Value:
        arguments = [argument(scope, run) for argument in programs]
        if run.mode is not Mode.POINT and not all(map(_is_real, arguments)):
            if record.piece:
                if run.mode is Mode.RANGE:
                    raise NotAnalytic
                return record.piece(*map(as_complex, arguments))
            if run.mode is Mode.ANALYTIC:
                require_holomorphic(record, arguments)
        run.iterative |= record.iterative
        try:
            return record.ball(*arguments)
        except NoBall:
            if run.mode is not Mode.POINT:
                raise NotAnalytic from None
            run.estimated = run.borrowed = True
            return estimate(record, arguments)

    return program


def argument_program(argument: sp.Basic, record: Function) -> Program:
    """A row of parameters gives a list. A number that lies on a cut is put there, not near it."""
    if isinstance(argument, sp.Tuple):
        row = [compiled(entry) for entry in argument]
        return lambda scope, run: [entry(scope, run) for entry in row]
    value_of = compiled(argument)
    if record.meromorphic:
        return value_of

    def program(scope: Scope, run: Run) -> Value:
        value = value_of(scope, run)
        return located(value, argument, scope) if type(value) is acb and run.mode is Mode.POINT else value

    return program


def _is_real(argument: Any) -> bool:
    return all(map(_is_real, argument)) if type(argument) is list else isinstance(argument, fmpq | arb)


def _circular(expr: sp.Function) -> Program | None:
    """sin or cos of a multiple of pi, or exp of a sum with a multiple of i pi."""
    if expr.func in (sp.sin, sp.cos) and (multiple := expr.args[0].as_coefficient(sp.pi)) is not None:
        half_turns, shift = compiled(multiple), HALF * (expr.func is sp.cos)
        return lambda scope, run: sin_pi(half_turns(scope, run) + shift)
    if expr.func is not sp.exp or not expr.args[0].has(sp.pi):
        return None
    turns, others = [], []
    for factors in _terms(expr.args[0]):
        if sp.I in factors and sp.pi in factors:
            factors.remove(sp.I)
            factors.remove(sp.pi)
            turns.append(compiled(sp.Mul(*factors, evaluate=False)))
        else:
            others.append(compiled(sp.Mul(*factors, evaluate=False)))

    def program(scope: Scope, run: Run) -> Value:
        angle, rest = (sum((term(scope, run) for term in terms), fmpq(0)) for terms in (turns, others))
        return product([exp_pi_i(angle), exponential(rest)])

    return program if turns else None


def _terms(expr: sp.Expr) -> list[list[sp.Expr]]:
    """The factors of each term, with a bracket that holds i multiplied out. `expand` would cancel poles."""
    if expr.is_Add:
        return [factors for term in expr.args for factors in _terms(term)]
    factors = list(sp.Mul.make_args(expr))
    for bracket in factors:
        if bracket.is_Add and bracket.has(sp.I):
            factors.remove(bracket)
            return [factors + inner for inner in _terms(bracket)]
    return [factors]
