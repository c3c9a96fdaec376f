"""The verdict of one step: true in some reading that is in force, a slip in all of them, or neither."""

import itertools
import time
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.documents.meaning import decimals
from prioq_sym.documents.meaning.chains import ABOUT
from prioq_sym.documents.meaning.definitions import Context, Version, quantities, read_context, versions
from prioq_sym.documents.meaning.domains import goals_of
from prioq_sym.documents.meaning.formulas import read_formula, with_plain_names, without_terms
from prioq_sym.documents.meaning.loose import ANY, RANGE, starts_to_try
from prioq_sym.documents.meaning.matrices import entry_pairs
from prioq_sym.documents.meaning.question import Question
from prioq_sym.documents.meaning.slips import could_be_slip, find_repair, is_slip
from prioq_sym.documents.meaning.terms import ORDERS, filled, opaque_terms
from prioq_sym.documents.meaning.termwise import Part, agrees_to_order, has_unknown_tail, termwise
from prioq_sym.documents.meaning.trials import Trial, cannot_hold, first_verdict
from prioq_sym.documents.meaning.usage import FACTOR
from prioq_sym.documents.steps import Answer
from prioq_sym.errors import InputError, PrecisionError
from prioq_sym.proof.budget import Budget
from prioq_sym.proof.reading.building import construct, substitute
from prioq_sym.proof.reading.goal import Goal
from prioq_sym.proof.reading.lexicon import FUNCTION
from prioq_sym.proof.reading.vocabulary import RELATIONS
from prioq_sym.proof.refuter.hunt import Refuter
from prioq_sym.proof.refuter.listed_cases import refutation
from prioq_sym.proof.verdict import Verdict
from prioq_sym.proof.writing.formulas import shown, shown_domain, shown_point
from prioq_sym.symbolic.trees import free_symbols

_SECONDS_A_PROOF, _SECONDS_TO_SHRINK = 2.0, 0.3
_SHARE_FOR_VERSIONS, _SECONDS_FOR_VERSIONS = 0.5, 1.0
_POINTS_TO_HOLD, _POINTS_TO_FAIL = 3, 6
_MOST_UNSURE = 3
_SETTLED = ("proved", "checked")
_CHECK = "'% prioq: check' before the display says that it is an identity"


def answers(question: Hashable, seconds: float) -> Iterator[Answer]:
    """Ever better answers, planned to end within `seconds` of CPU time. Only the last can be `refuted`."""
    if isinstance(question, Answer):
        yield question
        return
    assert isinstance(question, Question)
    written = f"{question.left} {question.sign} {question.right}"
    yield Answer("undecided", written, reason="the time ran out")
    try:
        deadline = time.process_time() + seconds * _SHARE_FOR_VERSIONS
        entries = entry_pairs(question.left, question.right)
        yield _by_entries(question, entries, deadline) if entries else _answer(question, deadline)
    except (InputError, PrecisionError, RecursionError) as error:
        reason = f"it is not read: {error}; write it another way, or leave it out with '% prioq: skip'"
        yield Answer("skipped", written, reason=reason)


def _by_entries(question: Question, entries: list[tuple[str, str, str]], deadline: float) -> Answer:
    found = []
    for place, left, right in entries:
        answer = _answer(replace(question, left=left, right=right), deadline)
        if answer.verdict not in _SETTLED:
            return replace(answer, reason=f"in {place}: {answer.reason}")
        found.append(answer)
    statement = " and ".join(dict.fromkeys(answer.statement for answer in found))
    assumed = ", ".join(dict.fromkeys(answer.assumed for answer in found if answer.assumed))
    return Answer("checked", statement, assumed, f"it holds in each of its {len(found)} entries")


def _answer(question: Question, deadline: float) -> Answer:
    readings: list[_Reading] = []
    errors: list[InputError] = []
    for choice in _choices(question):
        try:
            readings.append(_Reading(question, choice, deadline))
        except InputError as error:
            errors.append(error)
    if not readings:
        raise errors[0]
    orders = [
        {filled(*term[2:]) for term in opaque_terms(side) if term.template.startswith(ORDERS)}
        for side in (question.left, question.right)
    ]
    if orders[1] and question.sign == "=" and agrees_to_order(readings[0].left, readings[0].right):
        return Answer(
            "checked", readings[0].statement, reason="the expansions of its sides agree to first order"
        )
    if orders[0] != orders[1]:
        return readings[0].skipped("it is an asymptotic statement, and its sides were not seen to agree")
    for reading in readings:
        if answer := reading.confirmed():
            return reading.with_range_noted(answer)
    if readings[0].start:
        return readings[0].skipped(
            "it does not hold term by term; write out the range of each sum and integral"
        )
    if excuse := next((reading.excuse for reading in readings if reading.excuse), None):
        return excuse
    if orders[0]:
        return readings[0].skipped("it may rest on the rules for orders of growth, which are not checked")
    # Of the readings in which it fails, the one that shows a slip is the one that was meant.
    blamed = [reading.blamed() for reading in readings]
    answer = next((each for each in blamed if each.verdict == "refuted"), blamed[0])
    if answer.verdict == "refuted" and not question.is_claimed and {a.verdict for a in blamed} != {"refuted"}:
        letter = question.unsure[0].replace("_", "_n")
        advice = f"write '% prioq: read {letter}(x) as product' or 'as function'"
        return readings[0].skipped(f"it fails, but {letter} before a bracket has two readings; {advice}")
    return answer


def _choices(question: Question) -> Iterator[dict[str, str]]:
    likeliest = dict(question.readings)
    unsure = question.unsure[:_MOST_UNSURE]
    ranges = [
        {RANGE: start} for start in starts_to_try(without_terms(f"{question.left} = {question.right}")[0])
    ] or [{}]
    for count in range(len(unsure) + 1):
        for keys, start in itertools.product(itertools.combinations(unsure, count), ranges):
            yield (
                likeliest | start | {key: FACTOR if likeliest[key] == FUNCTION else FUNCTION for key in keys}
            )


@dataclass
class _Failure:
    version: Version
    trials: list[Trial] = field(default_factory=list)


class _Reading:
    """A step with one choice for each letter that stands before a bracket."""

    def __init__(self, question: Question, readings: Mapping[str, str], deadline: float) -> None:
        self.question, self.deadline = question, deadline
        self.read = partial(read_formula, readings=readings)
        self.sides = decimals.without_dots(question.left), decimals.without_dots(question.right)
        self.left, self.right = map(self.read, self.sides)
        self.relation = RELATIONS.get(question.sign, sp.Eq)
        is_numerical = not quantities(self.left) and not quantities(self.right)
        self.context = Context([], [], []) if is_numerical else read_context(question.facts, readings)
        self.statement = shown(with_plain_names([construct(self.relation, [self.left, self.right])])[0]).text
        self.statement = self.statement.replace(" = ", " ≈ ", question.sign == ABOUT)
        self.start = readings.get(RANGE, "")
        self.failures: list[_Failure] = []
        self.excuse: Answer | None = None  # why it is not to be refuted, though it is not settled either

    def skipped(self, reason: str) -> Answer:
        return Answer("skipped", self.statement, reason=reason)

    def with_range_noted(self, answer: Answer) -> Answer:
        if self.start == ANY:
            written = f"{self.question.left} {self.question.sign} {self.question.right}"
            assumed = [part for part in answer.assumed.split(", ") if "?" not in part]
            return Answer("checked", written, ", ".join(assumed), "it holds term by term, over any range")
        note = f"a sum with no first index starts at {self.start}" if self.start else ""
        return replace(answer, assumed=", ".join(filter(None, (answer.assumed, note))))

    def confirmed(self) -> Answer | None:
        """`proved` or `checked`, if some definitions in force and some natural domain make it so."""
        deadline = self.deadline
        for number, version in enumerate(versions(self.left, self.right, self.context.rules)):
            if number == 1:
                deadline = min(deadline, time.process_time() + _SECONDS_FOR_VERSIONS)
            if time.process_time() > deadline:
                self._excuse(self.skipped(self._why_skipped()))
                break
            if version.is_guess and (self.excuse or self.relation is not sp.Eq):
                break
            try:
                if answer := self._confirmed(version):
                    return answer
            except InputError:
                if not version.used:
                    raise
        return None

    def _confirmed(self, version: Version) -> Answer | None:
        statement = construct(self.relation, [version.left, version.right])
        if has_unknown_tail(statement):
            return None if version.is_guess or self.relation is not sp.Eq else self._term_by_term(version)
        failure = _Failure(version)
        self.failures.append(failure)
        if cannot_hold(with_plain_names([statement])[0]) and not self.question.is_claimed:
            return None
        searches = 0
        for goal in goals_of(statement, self._conditions(version)):
            count = _POINTS_TO_HOLD if self.relation is sp.Eq else _POINTS_TO_FAIL
            trial = Trial(goal).run(count, stops_at="fails")
            failure.trials.append(trial)
            if version.used and version.one_sided and trial.failures():
                break
            if (
                trial.points("fails")
                or trial.is_empty
                or len(trial.points("undefined")) == len(trial.findings)
            ):
                continue
            if version.is_guess or (version.used and not trial.points("holds")):
                if trial.points("holds"):
                    lets = "; ".join(f"'% prioq: let {rule}'" for rule in version.used)
                    self._excuse(
                        self.skipped(f"it holds by what is not known to be meant here; write {lets}")
                    )
                return None
            verdict = first_verdict(goal, _SECONDS_A_PROOF)
            if verdict in _SETTLED:
                return self._answer(verdict, goal, version)
            if (
                verdict.verdict == "refuted"
                and trial.points("holds")
                and self.relation is sp.Eq
                and not version.used
            ):
                self._excuse(self._partly_true(shown_point(verdict.counterexample or {}).text))
            elif verdict.verdict == "undecided":
                self._excuse(self._unsettled(verdict, goal, version, bool(trial.points("holds"))))
                if (searches := searches + 1) == 2 or time.process_time() > self.deadline:
                    break
        return None if version.is_guess and self.excuse else self._to_printed_digits(version)

    def _term_by_term(self, version: Version) -> Answer | None:
        for parts in termwise(version.left, version.right):
            goals = [self._likely_goal(part, version) for part in parts]
            if all(goals) and all(
                first_verdict(goal, _SECONDS_A_PROOF) in _SETTLED for goal in goals if goal
            ):
                domains = dict.fromkeys(shown_domain(goal.domain).text for goal in goals if goal)
                assumed = [*map(str, version.used), *filter(None, domains), "its sums and integrals converge"]
                return Answer("checked", self.statement, ", ".join(assumed), "it holds term by term")
        return None

    def _likely_goal(self, part: Part, version: Version) -> Goal | None:
        statement = construct(sp.Eq, part[:2])
        conditions = [*self._conditions(version), *(("beside", each) for each in part.conditions)]
        for goal in () if cannot_hold(with_plain_names([statement])[0]) else goals_of(statement, conditions):
            trial = Trial(goal).run(_POINTS_TO_HOLD, stops_at="fails")
            if trial.points("holds") and not trial.points("fails"):
                return goal
        return None

    def _unsettled(self, verdict: Verdict, goal: Goal, version: Version, was_seen_to_hold: bool) -> Answer:
        if goal.statement.atoms(AppliedUndef) and not was_seen_to_hold:
            return self.skipped("it rests on facts about unknown terms; give them with '% prioq: let ...'")
        return self._answer(verdict, goal, version)

    def _conditions(self, version: Version) -> list[Any]:
        conditions = []
        for standing, condition in self.context.conditions:
            for rule in version.used:
                condition = substitute(condition, rule.replacements(condition))
            conditions.append((standing, condition))
        return conditions

    def _excuse(self, answer: Answer) -> None:
        self.excuse = self.excuse or answer

    def _partly_true(self, place: str) -> Answer | None:
        if self.question.is_claimed:
            return None
        return self.skipped(
            f"it holds for some values, but not at {place}; give its range with '% prioq: assume ...'"
        )

    def _answer(self, verdict: Verdict, goal: Goal, version: Version) -> Answer:
        assumed = [*map(str, version.used), shown_domain(goal.domain).text]
        reason = "" if verdict else "; ".join(verdict.notes[:2])
        evidence = tuple(verdict.evidence())
        return Answer(
            verdict.verdict, self.statement, ", ".join(filter(None, assumed)), reason, evidence, verdict.proof
        )

    def _printed(self, version: Version) -> tuple[Any, Any, Any] | None:
        """The exact side, the printed one, and the worth of its last digit."""
        sides = version.left, version.right
        if self.relation is not sp.Eq or quantities(sides[0]) or quantities(sides[1]):
            return None
        units = [decimals.last_place(side) for side in self.sides]
        is_about = self.question.sign == ABOUT
        places = [
            p for p in (1, 0) if units[p] and (is_about or "." in self.sides[p] or "%" in self.sides[p])
        ]
        place = max(places, key=lambda each: units[each] or 0, default=None)
        return None if place is None else (sides[1 - place], sides[place], units[place])

    def _to_printed_digits(self, version: Version) -> Answer | None:
        printed = self._printed(version)
        agreement = decimals.agreement(*printed) if printed else ""
        if agreement not in ("rounded", "cut off"):
            return None
        assumed = ", ".join(map(str, version.used))
        if version.is_guess:
            self._excuse(self.skipped(f"it holds if {assumed}; say so with '% prioq: let ...'"))
            return None
        return Answer("checked", self.statement, assumed, f"the printed digits are right, {agreement}")

    def blamed(self) -> Answer:
        """`refuted`, if it is plainly meant as an identity; else `skipped`."""
        question = self.question
        candidates = [each for each in self.failures if each.trials and self._may_blame(each.version)]
        for failure in sorted(candidates, key=lambda each: bool(each.version.one_sided))[:2]:
            trials = [trial.run(_POINTS_TO_FAIL, stops_at="holds") for trial in failure.trials]
            failing = [trial for trial in trials if trial.failures()]
            if not failing:
                continue
            if any(trial.points("holds") for trial in trials) and not question.is_claimed:
                if self.relation is not sp.Eq:
                    break
                return self._partly_true(
                    shown_point({str(s): v for s, v in failing[0].failures()[0][0].items()}).text
                ) or self.skipped("")
            if obstacle := self._obstacle(failure.version):
                return self.skipped(f"it does not hold as written, but {obstacle}")
            # The narrowest domain that the text supports gives the most telling counterexample.
            trial = failing[min(2, len(failing) - 1)]
            is_numerical = not quantities(failure.version.left) and not quantities(failure.version.right)
            repair = None if is_numerical else find_repair(trial, not failure.version.one_sided)
            if is_numerical or question.is_claimed or is_slip(question, failure.version, trial, repair):
                return self._refuted(failure.version, trial, repair)
        return self.skipped(self._why_skipped())

    def _may_blame(self, version: Version) -> bool:
        if version.is_guess or self.question.is_claimed:
            return not version.is_guess and not (
                version.one_sided and len(self.failures) > 1 and not version.used
            )
        # A number in the text may belong to another example, and a general term to a narrower range.
        is_sure = all(
            rule.standing != "text" or not (rule.is_special_case or rule.is_solved or rule.variables)
            for rule in version.used
        )
        return is_sure and could_be_slip(version) and not (version.used and version.one_sided)

    def _obstacle(self, version: Version) -> str:
        """Why a certain failure is still no slip."""
        question = self.question
        is_numerical = not quantities(version.left) and not quantities(version.right)
        printed = self._printed(version)
        if question.sign == ABOUT and not (
            printed
            and decimals.agreement(*printed) == "apart"
            and decimals.may_be_rounded(" ".join(self.sides))
        ):
            return "it is only meant as an approximation"
        if question.is_claimed:
            return ""
        if question.doubt:
            return f"{question.doubt}; {_CHECK}"
        if self.context.unread:
            return f"its condition {self.context.unread[0]} is not read; give it with '% prioq: assume ...'"
        if self.relation is sp.Ne or version.left.is_infinite or version.right.is_infinite:
            return f"it may be a condition; {_CHECK}"
        if is_numerical and (
            all(map(decimals.last_place, self.sides))
            or (question.is_posed and question.is_first and "=" not in question.sign)
        ):
            return f"it may be meant as a contradiction; {_CHECK}"
        if is_numerical and r"\log" in " ".join(self.sides).replace(r"\log_", ""):
            return f"the base of its logarithm is not given; {_CHECK}"
        is_written_out = is_numerical and not version.used
        if is_written_out and self.relation is sp.Eq and decimals.within_rounding(self.sides, self.read):
            return "rounding may account for the difference"
        if not is_written_out and decimals.may_be_rounded(" ".join(self.sides)) and not printed:
            return f"its decimals may be rounded; {_CHECK}"
        return ""

    def _refuted(self, version: Version, trial: Trial, repair: Any) -> Answer:
        refuter = Refuter(trial.sampler)
        refuter.failure = trial.failures()[0]
        refuter.judge = trial.judge
        with Budget(_SECONDS_TO_SHRINK):
            if free_symbols(trial.goal.statement):
                refuter.shrink()
        verdict = refutation(trial.judge, *refuter.failure)
        hints = (repair.hint(trial),) if repair else ()
        answer = self._answer(replace(verdict, repairs=hints), trial.goal, version)
        place = f"at {shown_point(verdict.counterexample).text} " if verdict.counterexample else ""
        reason = f"{place}the left side is {verdict.left} and the right side is {verdict.right}"
        return replace(answer, reason="; ".join([reason, *(hint.text for hint in hints)]))

    def _why_skipped(self) -> str:
        if self.question.sign == ABOUT:
            return "it is an approximation, and only printed decimals are checked"
        if self.relation is not sp.Eq:
            return "it is a condition, or rests on other facts; give those with '% prioq: assume ...'"
        sides = with_plain_names([self.left, self.right])
        names = sorted(map(str, quantities(sides[0]) ^ quantities(sides[1])))
        if names:
            listed = ", ".join(names[:4])
            return (
                f"it is a hypothesis, or uses facts about {listed}, which only one side has; "
                f"give them as in '% prioq: let {names[0]} = ...'"
            )
        return f"it is no identity as it stands, and may be a hypothesis or use other facts; {_CHECK}"
