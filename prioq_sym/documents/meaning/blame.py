"""Whether a step that could not be confirmed is refuted: only if it is plainly meant as an identity."""

import re
from dataclasses import replace

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.documents.meaning import decimals
from prioq_sym.documents.meaning.attempt import CHECK, POINTS_TO_FAIL, Attempt
from prioq_sym.documents.meaning.chains import ABOUT
from prioq_sym.documents.meaning.definitions import Rule, Version, quantities
from prioq_sym.documents.meaning.slips import Repair, find_repair, is_slip
from prioq_sym.documents.meaning.trials import Trial
from prioq_sym.documents.steps import Answer
from prioq_sym.proof.budget import Budget
from prioq_sym.proof.refuter.hunt import Refuter
from prioq_sym.proof.refuter.listed_cases import refutation
from prioq_sym.proof.writing.formulas import shown_point

_SECONDS_TO_SHRINK = 0.3
_VERSIONS_TRIED = 2
_ENDLESS_DOTS = re.compile(r"[-+]\s*(?:\\[lc]?dots[a-z]?\b|\.\.\.)(?!(?:\s|\\,)*[-+])")
_NATURAL_RUNG = 2  # this domain has what the text says, and probabilities below 1


def blamed(attempt: Attempt) -> Answer:
    """`refuted` or `skipped`."""
    question = attempt.question
    candidates = [each for each in attempt.failures if each.trials and _may_blame(attempt, each.version)]
    for failure in sorted(candidates, key=lambda each: len(each.version.one_sided))[:_VERSIONS_TRIED]:
        version = failure.version
        trials = [trial.run(POINTS_TO_FAIL, stops_at="holds") for trial in failure.trials]
        failing = [trial for trial in trials if trial.failures()]
        if not failing:
            continue
        if any(trial.points("holds") for trial in trials) and not question.is_claimed:
            is_telling = attempt.relation is sp.Eq and not version.one_sided
            return attempt.partly_true(failing[0].failures()[0][0]) if is_telling else attempt.unexplained()
        if obstacle := _obstacle(attempt, version):
            return attempt.skipped(f"it does not hold as written, but {obstacle}")
        trial = failing[min(_NATURAL_RUNG, len(failing) - 1)]
        repair = None if version.is_numerical else find_repair(trial, not version.one_sided)
        if attempt.was_cut_short and (repair is None or repair.kind in ("term", "factor")):
            continue
        if version.is_numerical or question.is_claimed or is_slip(question, version, trial, repair):
            return _refuted(attempt, version, trial, repair)
    return attempt.unexplained()


def _may_blame(attempt: Attempt, version: Version) -> bool:
    question = attempt.question
    if version.is_guess or question.is_claimed:
        return not version.is_guess
    left, right = quantities(attempt.left), quantities(attempt.right)
    is_open = question.is_first or question.is_posed
    if is_open and any(
        side.is_Symbol or isinstance(side, AppliedUndef) for side in (attempt.left, attempt.right)
    ):
        return False  # an equation for that quantity
    if not version.used:
        # A side that brings in quantities while it loses others uses some fact about them.
        return left <= right or right <= left
    from_text = [rule for rule in version.used if rule.standing == "text"]
    is_sure = not from_text or (
        bool(left and right) and not version.is_numerical and all(map(_is_lasting, from_text))
    )
    return is_sure and not version.one_sided


def _is_lasting(rule: Rule) -> bool:
    """A number or a solved unknown may belong to another example."""
    is_unknown = bool(rule.head.args) and rule.value.has(rule.head.func)
    return not (rule.is_special_case or rule.is_solved or is_unknown)


def _obstacle(attempt: Attempt, version: Version) -> str:
    """Why a certain failure is still no slip."""
    question, written = attempt.question, " ".join(attempt.sides)
    printed = attempt.printed(version)
    is_rounded = bool(decimals.may_be_rounded(written))
    if question.sign == ABOUT and not (printed and is_rounded and decimals.agreement(*printed) == "apart"):
        return "it is only meant as an approximation"
    if question.is_claimed:
        return ""
    if question.doubt:
        return f"{question.doubt}; {CHECK}"
    if any(map(_ENDLESS_DOTS.search, (*attempt.sides, *(rule.latex for rule in version.used)))):
        return f"its dots may stand for other terms, as in a Taylor series; {CHECK}"
    if attempt.context.unread:
        return f"its condition {attempt.context.unread[0]} is not read; give it with '% prioq: assume ...'"
    if attempt.relation is sp.Ne or version.left.is_infinite or version.right.is_infinite:
        return f"it may be a condition; {CHECK}"
    if not version.is_numerical or version.used:
        return f"its decimals may be rounded; {CHECK}" if is_rounded and not printed else ""
    if all(map(decimals.last_place, attempt.sides)) or (question.is_posed and attempt.relation is not sp.Eq):
        return f"it may be meant as a contradiction; {CHECK}"
    if r"\log" in written.replace(r"\log_", ""):
        return f"the base of its logarithm is not given; {CHECK}"
    if attempt.relation is sp.Eq and decimals.within_rounding(attempt.sides, attempt.read):
        return "rounding may account for the difference"
    return ""


def _refuted(attempt: Attempt, version: Version, trial: Trial, repair: Repair | None) -> Answer:
    refuter = Refuter(trial.sampler)
    refuter.failure, refuter.judge = trial.failures()[0], trial.judge
    with Budget(_SECONDS_TO_SHRINK):
        if not version.is_numerical:
            refuter.shrink()
    hints = (repair.hint(trial),) if repair else ()
    verdict = replace(refutation(trial.judge, *refuter.failure), repairs=hints)
    place = f"at {shown_point(verdict.counterexample).text} " if verdict.counterexample else ""
    reason = f"{place}the left side is {verdict.left} and the right side is {verdict.right}"
    answer = attempt.with_notes(attempt.answer(verdict, trial.goal, version))
    return replace(answer, reason="; ".join([reason, *(hint.text for hint in hints)]))
