"""Evaluating what has a name: forms, witnesses, and functions that the caller supplies."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp
from flint import arb, ctx
from sympy.core.function import AppliedUndef

from prioq_sym.errors import InputError
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, to_sympy, translate
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.numeric.arithmetic import (
    NotAnalytic,
    UndefinedError,
    UnsupportedError,
    Value,
    fingerprint,
    from_number,
    is_exact,
    size,
    to_number,
    whole,
)
from prioq_sym.numeric.balls import widened
from prioq_sym.numeric.result import Result
from prioq_sym.symbolic.named import Form, Witness
from prioq_sym.symbolic.trees import free_symbols

MAX_RECURSION = 200_000
_STACK_DEPTH = 24


class _TooDeep(Exception):
    """Carries a call down to the outermost form, to be made from there before Python's stack fills."""

    def __init__(self, call: Callable[[], Value]) -> None:
        self.call = call


@translate.register(Form)
def _form(expr: Form) -> Program:
    kind, programs = type(expr), [compiled(argument) for argument in expr.args]
    literals = tuple(argument if argument.is_Rational else None for argument in expr.args)

    def program(scope: Scope, run: Run) -> Value:
        arguments, mode = [argument(scope, run) for argument in programs], run.mode
        key = (kind, mode, ctx.prec, *map(fingerprint, arguments))

        def call() -> Value:
            body, names = _body(kind, literals, arguments)
            saved = run.form_depth, run.mode
            run.form_depth, run.mode = run.form_depth + 1, mode
            try:
                run.memo[key] = body(dict(zip(names, arguments, strict=True)), run)
            finally:
                run.form_depth, run.mode = saved
            return run.memo[key]

        if key in run.memo:
            return run.memo[key]
        if run.form_depth >= _STACK_DEPTH:
            raise _TooDeep(call)
        return call() if run.form_depth else _outermost(call, kind.__name__)

    return program


def _outermost(call: Callable[[], Value], name: str) -> Value:
    waiting = [call]
    while len(waiting) * _STACK_DEPTH <= MAX_RECURSION:
        try:
            value = waiting[-1]()
        except _TooDeep as deeper:
            waiting.append(deeper.call)
            continue
        waiting.pop()
        if not waiting:
            return value
    raise InputError(f"the recursion of {name} is deeper than {MAX_RECURSION}, which is the limit")


def _body(
    kind: Any, literals: tuple[sp.Expr | None, ...], arguments: list[Value]
) -> tuple[Program, tuple[sp.Dummy, ...]]:
    """The most general definition that the form gives, so that one compilation serves many points."""
    definition = _definition(kind, literals)
    for known in (lambda value: whole(value) is not None, is_exact):
        if definition is None:
            definition = _definition(kind, tuple(to_sympy(v) if known(v) else None for v in arguments))
    if definition is None:
        raise UndefinedError(f"{kind.__name__} has no definition for these arguments")
    return definition


@lru_cache(maxsize=1 << 14)
def _definition(
    kind: Any, literals: tuple[sp.Expr | None, ...]
) -> tuple[Program, tuple[sp.Dummy, ...]] | None:
    names = _stand_ins(kind)
    folded = kind(
        *(name if literal is None else literal for name, literal in zip(names, literals, strict=True))
    )
    formula = folded.definition()
    if formula == folded:
        return None
    stray = free_symbols(formula) - set(names)
    if stray:
        raise UnsupportedError(
            f"the formula of {kind.__name__} holds {min(stray, key=str)}, which is no argument of it"
        )
    return compiled(formula), names


@lru_cache(maxsize=1024)
def _stand_ins(kind: Any) -> tuple[sp.Dummy, ...]:
    return tuple(sp.Dummy(name) for name in kind.signature.parameters)


@translate.register(Witness)
def _witness(expr: Witness) -> Program:
    name, programs = type(expr).__name__, [compiled(argument) for argument in expr.args]

    def program(scope: Scope, run: Run) -> Value:
        if run.mode is not Mode.POINT:
            raise NotAnalytic
        arguments = [argument(scope, run) for argument in programs]
        if not all(map(is_exact, arguments)):
            raise UnsupportedError(f"{name} is computed by a program, and needs rational arguments")
        return _received(type(expr).body(*map(to_number, arguments)), name, run)

    return program


@translate.register(AppliedUndef)
def _supplied(expr: AppliedUndef) -> Program:
    name, programs = expr.func.__name__, [compiled(argument) for argument in expr.args]

    def program(scope: Scope, run: Run) -> Value:
        if name not in run.functions:
            raise UnsupportedError(f"the function {name} has no definition")
        if run.mode is not Mode.POINT:
            raise NotAnalytic
        return _received(run.functions[name](*(to_number(part(scope, run)) for part in programs)), name, run)

    return program


def _received(answer: Any, name: str, run: Run) -> Value:
    """A program's answer as a value, noting whether its error is only estimated."""
    if type(answer) is tuple:
        answer, error = answer
        run.estimated |= error == "estimate"
    if isinstance(answer, Result):
        run.estimated |= answer.error == "estimate"
    elif isinstance(answer, float | complex | mpmath.mpf | mpmath.mpc):
        # Such a number does not tell its error, so we allow it the last few bits of its format.
        bits = 53 if isinstance(answer, float | complex) else ctx.prec
        ball, run.estimated = from_number(answer), True
        return widened(ball, size(ball) * arb(2) ** (8 - bits))
    try:
        return from_number(answer)
    except (TypeError, ValueError):
        raise InputError(f"{name} returned a {type(answer).__name__}, not a number") from None
