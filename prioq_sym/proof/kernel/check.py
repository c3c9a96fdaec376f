"""Check a certificate against a goal."""

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from prioq_sym.proof.kernel import analysis as analysis  # its rules join RULES
from prioq_sym.proof.kernel.algebra import algebra_of
from prioq_sym.proof.kernel.certificate import Rejected, Report, Step
from prioq_sym.proof.kernel.context import Context
from prioq_sym.proof.kernel.defined import flaw_in, require_statement, require_value
from prioq_sym.proof.kernel.definitions import define
from prioq_sym.proof.kernel.facts import TEXTBOOK
from prioq_sym.proof.kernel.meanings import read
from prioq_sym.proof.kernel.rules import RULES, THEOREMS, Task, require
from prioq_sym.proof.reading.goal import Goal
from prioq_sym.symbolic.terms import (
    Call,
    Term,
    at_most,
    call,
    fresh,
    is_call,
    negate,
    substitute,
    symbols_of,
)

__all__ = ["Rejected", "Report", "Step", "verify"]

# These may come before the statement is shown to have a value, since that can depend on them.
PRELIMINARY = ("growth", "cases", "substitute")

# What the normal form uses of a function, if a proof mentions it.
_BUILT_IN = {
    **dict.fromkeys(("gamma", "rgamma", "binomial", "RisingFactorial"), "the functional equations of gamma"),
    **dict.fromkeys(("sin", "cos"), "Euler's formula"),
    "fibonacci": "Binet's formula",
}


def verify(goal: Goal, certificate: Step) -> Report:
    """What the proof rests on. Raises `Rejected` unless `certificate` proves `goal`."""
    task, poles = first_task(goal)
    facts = {_BUILT_IN[part.name] for part in task.statement.atoms(Call) if part.name in _BUILT_IN}
    if task.statement.has(sp.oo):
        facts.add("ratio and comparison tests for convergence")
    waiting = [(task, certificate, False)]
    while waiting:
        task, step, has_value = waiting.pop()
        require(isinstance(step, Step), "a certificate is made of steps")
        if not has_value and step.rule not in PRELIMINARY:
            _require_as_written(task.checked().context, goal.statement, dict(task.eliminated))
        remaining = subtasks(task, step, has_value)
        require(len(remaining) == len(step.children), f"{step.rule} leaves {len(remaining)} goals")
        waiting += [(new, child, known) for (new, known), child in zip(remaining, step.children, strict=True)]
        if step.rule in THEOREMS:
            facts.add(THEOREMS[step.rule])
        if step.rule == "use" and step.data["fact"] in TEXTBOOK:
            facts.add(step.data["fact"])
    return Report(tuple(sorted(facts)), poles)


def subtasks(task: Task, step: Step, has_value: bool) -> list[tuple[Task, bool]]:
    """The tasks that `step` leaves, and for each whether its statement is known to have a value."""
    data = {
        key: tuple(value.items()) if isinstance(value, dict) else value for key, value in step.data.items()
    }
    remaining = apply(task, step.rule, {key: read(value) for key, value in data.items()})
    if has_value or step.rule not in PRELIMINARY:
        return [(new, True) for new in remaining]
    return [(new, step.rule == "growth" and new is not remaining[-1]) for new in remaining]


def apply(task: Task, rule: str, data: dict[str, Term]) -> list[Task]:
    """The tasks that a rule leaves."""
    require(rule in RULES, f"there is no rule named {rule!r}")
    try:
        return RULES[rule](task, **data)
    except Rejected as reason:
        raise Rejected(f"{rule}: {reason}") from None
    except (TypeError, AttributeError, ValueError, IndexError, ZeroDivisionError) as error:
        raise Rejected(f"{rule}: its data do not fit ({error})") from error


def first_task(goal: Goal) -> tuple[Task, tuple[Boolean, ...]]:
    """The goal as a task that leaves out its poles, and those. The statement may still lack a value."""
    domain = goal.domain
    complexes = frozenset(domain.complexes - domain.integers)
    context = Context(frozenset(domain.integers), complexes, real_functions=not complexes)
    # Simple conditions come first, since others may need them to have a value.
    for condition in sorted(read(domain.conditions), key=lambda c: len(c.atoms(Call, sp.Pow))):
        require_statement(context, condition)
        context = context.assume(condition)
    poles = []
    for divisor in _divisors(context, goal.statement):
        for factor in _vanishing_factors(context, read(divisor)):
            poles.append(sp.Eq(factor, 0, evaluate=False))
            context = context.assume(call("!=", factor, 0))
    require(not context.is_empty(), "the domain is empty, or the statement has a value nowhere on it")
    if goal.given:
        context = define(context, goal.given)
        _require_fixed_parameters(goal, context)
    return Task(context, read(goal.statement)), tuple(poles)


def _divisors(context: Context, expr: sp.Basic, held: frozenset[sp.Symbol] = frozenset()) -> list[sp.Expr]:
    """What the statement divides by wherever it is evaluated, innermost first."""
    if isinstance(expr, sp.Sum) and len(expr.limits) == 1:
        index, lower, upper = read(expr.limits[0])
        filled = not held and (upper is sp.oo or lower is -sp.oo or context.implies(at_most(lower, upper)))
        return _divisors(context, expr.function, frozenset([index])) if filled else []
    if isinstance(expr, sp.Piecewise | sp.Implies | sp.Subs) or hasattr(expr, "limits"):
        return []
    found = [divisor for part in expr.args for divisor in _divisors(context, part, held)]
    divides = expr.is_Pow and expr.exp.is_Rational and expr.exp < 0 and not expr.base.free_symbols & held
    return [*found, expr.base] if divides else found


def _require_as_written(context: Context, expr: sp.Basic, renamed: dict[sp.Symbol, sp.Symbol]) -> None:
    """Reading x/x gives 1, but each part that is so cancelled must have a value where it stood."""

    def term(part: sp.Basic) -> Term:
        return substitute(read(part), renamed)

    parts = expr.args
    if isinstance(expr, sp.Piecewise | sp.Implies):
        for value, condition in parts if isinstance(expr, sp.Piecewise) else [parts[::-1]]:
            _require_as_written(context, condition, renamed)
            if not context.assume(term(condition)).is_empty():
                _require_as_written(context.assume(term(condition)), value, renamed)
            context = context.assume(negate(term(condition)))
        return
    if isinstance(expr, sp.Sum | sp.Product | sp.Integral):
        for variable, *limits in reversed(expr.limits):
            new = fresh(context.symbols | expr.free_symbols | symbols_of(*renamed.values()))
            binder = call(type(expr).__name__.lower(), new, 0, *map(term, limits))
            context, renamed = context.inside(binder, new)[0], renamed | {variable: new}
        parts = () if context.is_empty() else (expr.function,)
    elif isinstance(expr, sp.Subs):
        points = dict(zip(expr.variables, map(term, expr.point), strict=True))
        _require_as_written(context, expr.expr, renamed | points)
        parts = expr.point
    elif (
        expr.is_Pow
        and isinstance(expr.base, sp.gamma | sp.factorial)
        and is_call(term(expr).as_base_exp()[0], "rgamma")
    ):
        expr, parts = sp.S.One, expr.base.args
    elif isinstance(expr, sp.Mod):
        parts = (*parts, sp.Pow(parts[1], -1, evaluate=False), sp.floor(parts[0], evaluate=False))
    elif isinstance(expr, sp.log) and len(parts) == 2:
        above, below = (sp.log(part, evaluate=False) for part in parts)
        parts = (above, sp.Pow(below, -1, evaluate=False))
    for part in parts:
        _require_as_written(context, part, renamed)
    if expr.is_Pow:
        require_value(context, sp.Pow(term(expr.base), term(expr.exp), evaluate=False))
    elif isinstance(expr, sp.Function | sp.Sum | sp.Product | sp.Integral | sp.Derivative):
        require_value(context, term(expr))


def _vanishing_factors(context: Context, divisor: Term) -> list[Term]:
    """The polynomials in the symbols that divide `divisor` and may be zero: their zeros are thin sets."""
    algebra = algebra_of(context)
    if flaw_in(context, divisor) is not None or algebra.is_nonzero(divisor):
        return []
    value = algebra.of(divisor)
    factors = value.numerator.factors()[1] if all(atom.term.is_Symbol for atom in value.atoms()) else []
    return [factor.term() for factor, _ in factors if not algebra.is_nonzero(factor.term())]


def _require_fixed_parameters(goal: Goal, context: Context) -> None:
    """A sequence depends on the parameters of its definition, so no sum or derivative may vary those."""
    parameters = frozenset().union(*(fact.symbols for fact in context.facts))
    for expr in (goal.statement, *(definition.value for definition in goal.given)):
        for part in sp.S(expr).atoms(sp.Sum, sp.Product, sp.Integral, sp.Derivative, sp.Subs):
            if part.has(AppliedUndef) and parameters.intersection(part.variables):
                raise Rejected(f"{part} varies a parameter of a given sequence")
