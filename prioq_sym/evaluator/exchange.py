"""Whether a derivative may be taken under an infinite sum or an integral."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from flint import arb, fmpq

from prioq_sym.errors import InputError, PrecisionError
from prioq_sym.evaluator.interpreter import Run, Scope, compiled
from prioq_sym.functions.registry import BY_HEAD
from prioq_sym.numeric.arithmetic import (
    DivergenceError,
    NotAnalytic,
    PoleError,
    Undecided,
    Value,
    as_ball,
    is_zero,
    size,
)
from prioq_sym.numeric.balls import working_bits
from prioq_sym.symbolic.trees import free_symbols

Steps = tuple[tuple[sp.Symbol, int], ...]

_BALL_BITS = 48
_QUOTIENT_BITS = 80
_FAILURES = (InputError, PrecisionError, Undecided, NotAnalytic)
_NOT_TERMWISE = "this derivative cannot be taken term by term, or under the integral sign"


def _is_unbounded(node: sp.Expr) -> bool:
    return any(end.is_infinite for _, *ends in node.limits for end in ends)


def _may_break(node: sp.Expr, variables: list[sp.Symbol]) -> bool:
    """Whether an integrand has a pole or a cut that may move through its range."""

    def is_moving(part: sp.Basic) -> bool:
        return part.has(*variables) and part.has(*node.variables)

    def has_cuts(part: sp.Function) -> bool:
        return part.func in BY_HEAD and not BY_HEAD[part.func].meromorphic

    return isinstance(node, sp.Integral) and (
        any(
            is_moving(part.base) and not (part.exp.is_Integer and part.exp > 0) for part in node.atoms(sp.Pow)
        )
        or any(is_moving(part) and has_cuts(part) for part in node.atoms(sp.Function))
    )


def is_delicate(node: sp.Expr, variables: list[sp.Symbol]) -> bool:
    """Of a sum, product or integral: whether its derivative may differ from that of the rules."""
    return not free_symbols(node.function).isdisjoint(variables) and (
        _is_unbounded(node) or _may_break(node, variables)
    )


def exchanged(derivative: Callable[[Steps], sp.Expr], steps: Steps, scope: Scope, run: Run) -> Value:
    """The value of `derivative(steps)`, a formula that was differentiated without regard to convergence.

    It is right if that formula and the function both converge uniformly around the point, which balls show.
    Where they do not, a difference quotient must bear it out, and it is an estimate.
    """
    steps = tuple(step for step in steps if step[1])
    variables = [variable for variable, _ in steps]
    function, formula = derivative(()), derivative(steps)
    own = replace(run, estimated=False)
    try:
        value = compiled(formula)(scope, own)
    except DivergenceError:
        compiled(function)(scope, run)
        raise PrecisionError(f"{_NOT_TERMWISE}: that diverges") from None
    except PoleError:
        if not formula.has(sp.nan, sp.zoo):
            raise
        compiled(function)(scope, run)
        raise PrecisionError(f"{_NOT_TERMWISE}: a singularity moves") from None
    run.iterative, run.borrowed = True, own.borrowed
    if own.estimated:
        run.estimated = True
        return value
    is_uniform = all(_is_bounded_around(part, variables, scope, run) for part in (function, formula))
    if not is_uniform:
        with working_bits(_BALL_BITS), suppress(PrecisionError, Undecided):
            compiled(function)(scope, run)  # which must have a value
        run.estimated = True
    if not is_uniform or any(_may_break(node, variables) for node in function.atoms(sp.Integral)):
        *earlier, (variable, order) = steps
        _compare(derivative((*earlier, (variable, order - 1))), value, variable, scope, run)
        if earlier or order > 1:
            first = compiled(derivative(((variables[0], 1),)))(scope, run)
            _compare(function, first, variables[0], scope, run)
    return value


def _aside(run: Run) -> Run:
    """For a check, which must leave no trace in the run."""
    return Run(run.functions)


def _is_bounded_around(formula: sp.Expr, variables: list[sp.Symbol], scope: Scope, run: Run) -> bool:
    trial = _aside(run)
    with working_bits(_BALL_BITS), suppress(*_FAILURES):
        blur = arb(0, arb(2) ** (8 - _BALL_BITS))
        near = {
            name: scope[name] + blur * (1 if is_zero(scope[name]) else size(scope[name]))
            for name in variables
        }
        return bool(as_ball(compiled(formula)(scope | near, trial)).is_finite()) and not trial.estimated
    return False


def _compare(function: sp.Expr, slope: Value, variable: sp.Symbol, scope: Scope, run: Run) -> None:
    """Raise if, on a side where the function can be evaluated, its difference quotients tend elsewhere."""
    trial, x = _aside(run), scope[variable]
    unit = fmpq(1) if is_zero(x) else size(x).upper().fmpq()

    def at(step: fmpq) -> Value:
        return as_ball(compiled(function)(scope | {variable: x + step}, trial))

    def is_wrong(step: fmpq) -> bool:
        def miss(h: fmpq) -> arb:
            return abs((at(h) - here) / h - as_ball(slope))

        near = miss(step)
        return bool(near > size(slope) / 2**12 and near > miss(64 * step) * 0.9)

    with working_bits(_QUOTIENT_BITS):
        verdicts = []
        for way in (1, -1):
            with suppress(*_FAILURES):
                here = at(fmpq(0))
                verdicts.append(is_wrong(way * unit / 2**24))
            if verdicts and not run.estimated:
                break
    if any(verdicts):
        raise PrecisionError(f"{_NOT_TERMWISE}: difference quotients do not tend to that value")
