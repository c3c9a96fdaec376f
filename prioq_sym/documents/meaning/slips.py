"""What tells a slip from a hypothesis: the shape of the step, and a small repair that makes it true."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.documents.meaning.definitions import Version
from prioq_sym.documents.meaning.formulas import bound_variables
from prioq_sym.documents.meaning.question import Question
from prioq_sym.documents.meaning.trials import Trial, first_verdict
from prioq_sym.numeric.balls import to_ball
from prioq_sym.proof.budget import Budget
from prioq_sym.proof.reading.building import construct, rebuilt
from prioq_sym.proof.refuter.mutations import slips
from prioq_sym.proof.refuter.repair import variants_that_hold
from prioq_sym.proof.writing.formulas import Shown, shown
from prioq_sym.symbolic.trees import free_symbols

_WORDS = {
    "sign": "a sign changed",
    "index": "an index or exponent shifted by one",
    "limit": "a limit shifted by one",
    "number": "a number changed",
    "letter": "one letter changed",
    "term": "a term added on the right",
    "factor": "a factor or a shift on the right",
    "reversed": "the inequality reversed",
}
_SECONDS_TO_FIND, _SECONDS_TO_PROVE = 1.5, 1.5
_POINTS_OF_A_CONSTANT = 5
_REVERSED = {sp.Lt: sp.Gt, sp.Gt: sp.Lt, sp.Le: sp.Ge, sp.Ge: sp.Le}


class Repair(NamedTuple):
    kind: str
    statement: Any

    def hint(self, trial: Trial) -> Shown:
        is_proved = (
            first_verdict(replace(trial.goal, statement=self.statement), _SECONDS_TO_PROVE) == "proved"
        )
        words = f"with {_WORDS[self.kind]} it {'is proved' if is_proved else 'holds where it was tried'}:"
        text, latex = shown(self.statement)
        return Shown(f"{words} {text}", rf"\text{{{words} }} {latex}")


def find_repair(trial: Trial, is_alike: bool) -> Repair | None:
    """Where the sides differ in their quantities, only a change that lets one cancel says anything."""
    statement = trial.goal.statement
    kinds = _WORDS if is_alike else ("sign", "limit", "index") if bound_variables(statement) else ("sign",)
    with Budget(_SECONDS_TO_FIND):
        for repair in _candidates(trial, is_alike):
            if repair.kind in kinds and repair.statement is not None and trial.holds(repair.statement):
                return repair
    return None


def is_slip(question: Question, version: Version, trial: Trial, repair: Repair | None) -> bool:
    """Whether a step that fails at every typical point was meant as an identity."""
    statement = trial.goal.statement
    is_alike = not version.one_sided
    is_open = question.is_first or question.is_posed  # it stands where an equation to be solved would
    if not isinstance(statement, sp.Eq):
        return is_alike and not is_open and not version.used
    if any(rule.variables and rule.standing == "text" for rule in version.used):
        # A general term may be meant for a narrower range, or for another model.
        return repair is not None and repair.kind == "sign" and not is_open
    if not version.used and not question.is_posed and _is_constant(trial):
        return True
    if repair is None:
        if any(fact.value and fact.standing != "stated" for fact in question.facts):
            return False  # the text ties its letters together somehow
        is_worked_out = (
            bool(statement.lhs.atoms(sp.Sum, sp.Integral, sp.Derivative)) and not question.is_posed
        )
        return (
            is_alike and not version.used and _has_free_letters(statement) and (is_worked_out or not is_open)
        )
    is_trivial = repair.statement.lhs == repair.statement.rhs
    is_loose = repair.kind in ("term", "factor") or (is_trivial and is_open)
    if is_loose and any(rule.standing == "text" for rule in version.used):
        return False  # more likely the letter has another definition here
    if repair.kind in ("sign", "limit"):
        return True
    if repair.kind == "letter" and is_trivial:
        return not is_open and _has_free_letters(statement)
    return not (question.is_posed and question.is_first and (is_trivial or repair.kind == "factor"))


def _is_constant(trial: Trial) -> bool:
    """Whether a number is set equal to a formula that is some other number whatever its letters are."""
    left, right = trial.goal.statement.args
    values = [found.left for _, found in trial.failures()]
    if (
        not right.is_number
        or len(values) < _POINTS_OF_A_CONSTANT
        or left.has(sp.Piecewise, sp.Max, sp.Min, sp.floor, sp.ceiling, sp.Limit)
    ):
        return False
    return all(to_ball(value).overlaps(to_ball(values[0])) for value in values)


def _has_free_letters(statement: Any) -> bool:
    """Terms of one sequence, moments and probabilities are tied by facts that the step does not show."""
    names = [symbol.name for symbol in free_symbols(statement)]
    stems = {name.partition("_")[0] for name in names}
    is_plain = all(name.replace("_", "").isalnum() and name[0].islower() for name in names)
    return is_plain and len(stems) == len(names) and not statement.atoms(AppliedUndef)


def _candidates(trial: Trial, is_alike: bool) -> Iterator[Repair]:
    statement = trial.goal.statement
    if statement.func in _REVERSED:
        yield Repair("reversed", construct(_REVERSED[statement.func], statement.args))
        return
    # The right side comes first: in a derivation it is the newer one.
    for slip in sorted(slips(statement), key=lambda slip: (slip.kind != "sign", -slip.path[0][1])):
        if is_alike or slip.kind == "sign" or bound_variables(statement):
            yield Repair(slip.kind, slip.result())
    if not is_alike:
        return
    letters = sorted(free_symbols(statement), key=str)
    for kind in ("number", "letter"):
        yield from (Repair(kind, changed) for changed in _with_one_changed(statement, kind, letters))
    if not bound_variables(statement) and sp.count_ops(statement) < 60:
        gap = sp.factor(sp.expand(statement.lhs - statement.rhs))
        if not sp.numer(gap).has(sp.Add):
            yield Repair("term", construct(sp.Eq, [statement.lhs, construct(sp.Add, [statement.rhs, gap])]))
    yield from (Repair("factor", each) for each in variants_that_hold(trial.sampler, trial.failures()[0][0]))


def _with_one_changed(formula: Any, kind: str, letters: list[sp.Symbol]) -> Iterator[Any]:
    if kind == "number" and formula.is_Rational:
        yield from (sp.Rational(formula.p + step, formula.q) for step in (1, -1) if formula.p + step)
        yield from (sp.Rational(formula.p, formula.q + step) for step in (1, -1) if formula.q + step)
    elif kind == "letter" and formula in letters:
        yield from (letter for letter in letters if letter != formula)
    for place in reversed(range(len(formula.args))):
        for new in _with_one_changed(formula.args[place], kind, letters):
            with suppress(ValueError, TypeError):
                yield rebuilt(formula, [*formula.args[:place], new, *formula.args[place + 1 :]])
