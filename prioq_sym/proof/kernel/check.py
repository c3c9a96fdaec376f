"""Check a certificate against a goal."""

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from prioq_sym.functions.registry import theory_of
from prioq_sym.proof.kernel import analysis as analysis  # its rules join RULES
from prioq_sym.proof.kernel.algebra import algebra_of
from prioq_sym.proof.kernel.certificate import Rejected, Report, Step
from prioq_sym.proof.kernel.context import Context
from prioq_sym.proof.kernel.defined import flaw_in, require_statement
from prioq_sym.proof.kernel.definitions import define
from prioq_sym.proof.kernel.facts import TEXTBOOK
from prioq_sym.proof.kernel.meanings import as_written, read
from prioq_sym.proof.kernel.rules import RULES, THEOREMS, Task, require
from prioq_sym.proof.kernel.written import cancelled
from prioq_sym.proof.reading.goal import Goal
from prioq_sym.symbolic.terms import (
    Call,
    Term,
    at_most,
    call,
)

__all__ = ["Rejected", "Report", "Step", "verify"]

# These may come before the statement is shown to have a value, since that can depend on them.
PRELIMINARY = ("growth", "cases", "substitute")


def verify(goal: Goal, certificate: Step) -> Report:
    """What the proof rests on. Raises `Rejected` unless `certificate` proves `goal`."""
    task, poles = first_task(goal)
    facts = {theory_of(part.name).rests_on for part in task.statement.atoms(Call)} - {""}
    if task.statement.has(sp.oo):
        facts.add("ratio and comparison tests for convergence")
    waiting = [(task, certificate)]
    while waiting:
        task, step = waiting.pop()
        require(isinstance(step, Step), "a certificate is made of steps")
        remaining = tasks_left(task, step)
        require(len(remaining) == len(step.children), f"{step.rule} leaves {len(remaining)} goals")
        waiting += zip(remaining, step.children, strict=True)
        if step.rule in THEOREMS:
            facts.add(THEOREMS[step.rule])
        if step.rule == "use" and step.data["fact"] in TEXTBOOK:
            facts.add(step.data["fact"])
    return Report(tuple(sorted(facts)), poles)


def tasks_left(task: Task, step: Step) -> list[Task]:
    """The tasks that `step` leaves. Its data are only witnesses, so they may be taken as they cancel."""
    data = {
        key: tuple(value.items()) if isinstance(value, dict) else value for key, value in step.data.items()
    }
    return apply(task, step.rule, {key: read(value) for key, value in data.items()})


def subtasks(task: Task, step: Step, has_value: bool = False) -> list[tuple[Task, bool]]:
    """The tasks that `step` leaves, and for each whether its statement is known to have a value."""
    return [(new, new.unchecked is None) for new in tasks_left(task, step)]


def apply(task: Task, rule: str, data: dict[str, Term]) -> list[Task]:
    """The tasks that a rule leaves."""
    require(rule in RULES, f"there is no rule named {rule!r}")
    if task.unchecked is not None and rule not in PRELIMINARY:
        task = task.checked()
    try:
        return RULES[rule](task, **data)
    except Rejected as reason:
        reason.args = (f"{rule}: {reason}",)
        raise
    except (TypeError, AttributeError, ValueError, IndexError, ZeroDivisionError) as error:
        raise Rejected(f"{rule}: its data do not fit ({error})") from error


def first_task(goal: Goal) -> tuple[Task, tuple[Boolean, ...]]:
    """The goal as a task that leaves out its poles, and those. The statement may still lack a value."""
    domain = goal.domain
    complexes = frozenset(domain.complexes - domain.integers)
    context = Context(frozenset(domain.integers), complexes, real_functions=not complexes)
    # Simple conditions come first, since others may need them to have a value. Cancelling only widens them.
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
    written = as_written(goal.statement)
    return Task(context, cancelled(written), written), tuple(poles)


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
