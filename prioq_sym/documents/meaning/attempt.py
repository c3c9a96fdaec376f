"""The attempt to confirm a step in one reading, over the definitions in force and the natural domains."""

import re
import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.documents.meaning import decimals
from prioq_sym.documents.meaning.chains import ABOUT
from prioq_sym.documents.meaning.definitions import (
    Context,
    Version,
    hidden_dependence,
    quantities,
    read_context,
    scopes_in,
    versions,
)
from prioq_sym.documents.meaning.domains import goals_of
from prioq_sym.documents.meaning.formulas import NONSENSE, read_formula, with_plain_names
from prioq_sym.documents.meaning.loose import ANY, RANGE
from prioq_sym.documents.meaning.question import Question
from prioq_sym.documents.meaning.scope import keys_of
from prioq_sym.documents.meaning.termwise import Part, has_unknown_tail, termwise
from prioq_sym.documents.meaning.trials import Trial, cannot_hold, first_verdict
from prioq_sym.documents.steps import Answer
from prioq_sym.proof.budget import stop_if_spent
from prioq_sym.proof.reading.building import construct, substitute
from prioq_sym.proof.reading.goal import Goal
from prioq_sym.proof.reading.lexicon import Lexicon
from prioq_sym.proof.reading.vocabulary import RELATIONS
from prioq_sym.proof.verdict import Verdict
from prioq_sym.proof.writing.formulas import shown, shown_domain, shown_point

SETTLED = ("proved", "checked")
CHECK = "'% prioq: check' before the display says that it is an identity"
POINTS_TO_FAIL = 6
_POINTS_TO_HOLD = 3
_SECONDS_A_PROOF, _SECONDS_FOR_DEFINITIONS = 2.0, 1.0
_ABOUT_AN_UNKNOWN_START = re.compile(
    r"a_\S*\?\S* (?:integer|[<>]).*|\w+ >= a_\S*\?\S*|a_.*\? ?\} (?:integer|[<>]).*"
)


@dataclass
class Failure:
    """A version that was not confirmed, with its points in each domain."""

    version: Version
    trials: list[Trial] = field(default_factory=list)


class Attempt:
    def __init__(self, question: Question, readings: Mapping[str, str], deadline: float) -> None:
        self.question, self.deadline = question, deadline
        self.read = partial(read_formula, readings=readings)
        self.start = readings.get(RANGE, "")
        self.sides = decimals.without_dots(question.left), decimals.without_dots(question.right)
        self.record = Lexicon()
        self.left, self.right = (self.read(side, record=self.record) for side in self.sides)
        self.relation = RELATIONS.get(question.sign, sp.Eq)
        is_numerical = Version(self.left, self.right).is_numerical
        self.context = Context([], [], []) if is_numerical else read_context(question.facts, readings)
        self.statement = shown(with_plain_names([construct(self.relation, [self.left, self.right])])[0]).text
        if self.start == ANY or question.sign == ABOUT:
            self.statement = question.written
        self.failures: list[Failure] = []
        self.was_cut_short = False  # some definitions were not tried
        self.excuse: Answer | None = None  # why it is not to be refuted, though it is not settled either

    def confirmed(self) -> Answer | None:
        """`proved` or `checked`, if some definitions in force and some natural domain make it so."""
        if hidden := hidden_dependence(self.record.scopes, self.context.rules):
            self.excuse = self.skipped(f"{hidden}; write it out before the evaluation bar")
            return None
        deadline = self.deadline
        rules = self.context.rules if self.start in ("", ANY) else []
        shared = keys_of(self.question.left) & keys_of(self.question.right)
        for number, version in enumerate(versions(self.left, self.right, rules, shared)):
            if number == 1:
                deadline = min(deadline, time.process_time() + _SECONDS_FOR_DEFINITIONS)
            if time.process_time() > deadline:
                self.was_cut_short = True
                break
            if version.is_guess and (self.excuse or self.relation is not sp.Eq):
                break
            try:
                if answer := self._confirmed(version):
                    scopes = scopes_in(sp.Tuple(version.left, version.right))
                    if not (hidden := hidden_dependence(scopes, self.context.rules)):
                        return self.with_notes(self._with_range_noted(answer))
                    self._excuse(self.skipped(f"it holds as written, but {hidden}; write that out"))
            except NONSENSE:
                stop_if_spent()
                if not version.used:
                    raise
        return None

    def with_notes(self, answer: Answer) -> Answer:
        """Saying how dots, primes and evaluation bars were read."""
        notes = (re.sub(r"\{?\\mathrm\{term[A-J]+\}\}?", "...", note) for note in self.record.notes.values())
        return replace(answer, assumed=", ".join(filter(None, (answer.assumed, *notes))))

    def skipped(self, reason: str) -> Answer:
        return Answer("skipped", self.statement, reason=reason)

    def partly_true(self, point: Mapping[Any, Any]) -> Answer:
        place = shown_point({str(symbol): value for symbol, value in point.items()}).text
        advice = "give its range with '% prioq: assume ...'"
        return self.skipped(f"it holds for some values, but not at {place}; {advice}")

    def unexplained(self) -> Answer:
        """The step fails as it stands, but nothing shows that it is meant to hold by itself."""
        if self.question.sign == ABOUT:
            return self.skipped("it is an approximation, and only printed decimals are checked")
        if self.relation is not sp.Eq:
            return self.skipped("it is a condition, or rests on facts that '% prioq: assume ...' can give")
        left, right = with_plain_names([self.left, self.right])
        if names := sorted(map(str, quantities(left) ^ quantities(right))):
            return self.skipped(
                f"it is a hypothesis, or uses facts about {', '.join(names[:4])}, which only one side has; "
                "give them with '% prioq: let ... = ...'"
            )
        return self.skipped(f"it is no identity as it stands, and may be a hypothesis or use one; {CHECK}")

    def answer(self, verdict: Verdict, goal: Goal, version: Version) -> Answer:
        assumed = ", ".join(filter(None, [*map(str, version.used), shown_domain(goal.domain).text]))
        reason = "" if verdict else "; ".join(verdict.notes[:2])
        evidence = tuple(verdict.evidence())
        return Answer(verdict.verdict, self.statement, assumed, reason, evidence, verdict.proof)

    def printed(self, version: Version) -> tuple[Any, Any, Fraction] | None:
        """The exact side, the printed one, and the worth of its last digit."""
        if self.relation is not sp.Eq or not version.is_numerical:
            return None
        units = {
            place: unit
            for place, side in reversed(list(enumerate(self.sides)))
            if (unit := decimals.last_place(side))
            and (self.question.sign == ABOUT or re.search("[.%]", side))
        }
        if not units:
            return None
        place, sides = max(units, key=units.__getitem__), (version.left, version.right)
        return sides[1 - place], sides[place], units[place]

    def _confirmed(self, version: Version) -> Answer | None:
        statement = construct(self.relation, [version.left, version.right])
        is_equation = self.relation is sp.Eq
        if has_unknown_tail(statement):
            return self._term_by_term(version) if is_equation and not version.is_guess else None
        self.failures.append(failure := Failure(version))
        if cannot_hold(with_plain_names([statement])[0]) and not self.question.is_claimed:
            return None
        searches = 0
        for goal in goals_of(statement, self._conditions(version)):
            trial = Trial(goal).run(_POINTS_TO_HOLD if is_equation else POINTS_TO_FAIL, stops_at="fails")
            failure.trials.append(trial)
            if version.used and version.one_sided and trial.failures():
                break
            if trial.points("fails") or len(trial.points("undefined")) == len(trial.findings):
                continue
            was_seen_to_hold = bool(trial.points("holds"))
            if version.is_guess or (version.used and not was_seen_to_hold):
                self._excuse(self._if_meant(version) if was_seen_to_hold else None)
                return None
            verdict = first_verdict(goal, _SECONDS_A_PROOF)
            if verdict == "proved" or (verdict == "checked" and self.start != ANY):
                return self.answer(verdict, goal, version)
            if verdict == "refuted" and self.question.is_claimed:
                self.excuse = self.answer(verdict, goal, version)
            elif verdict == "refuted" and was_seen_to_hold and is_equation and not version.used:
                self._excuse(self.partly_true(verdict.counterexample or {}))
            elif verdict == "undecided":
                if is_equation and not searches and (answer := self._term_by_term(version)):
                    return answer
                is_opaque = (
                    bool(goal.statement.atoms(AppliedUndef) or version.one_sided) and not was_seen_to_hold
                )
                self._excuse(self.unexplained() if is_opaque else self.answer(verdict, goal, version))
                if (searches := searches + 1) == 2 or time.process_time() > self.deadline:
                    break
        return self._to_printed_digits(version)

    def _term_by_term(self, version: Version) -> Answer | None:
        for parts in termwise(version.left, version.right):
            goals = [goal for part in parts if (goal := self._likely_goal(part, version))]
            if len(goals) == len(parts) and all(first_verdict(g, _SECONDS_A_PROOF) in SETTLED for g in goals):
                domains = filter(None, dict.fromkeys(shown_domain(goal.domain).text for goal in goals))
                assumed = [*map(str, version.used), *domains, "its sums, integrals and limits converge"]
                return Answer("checked", self.statement, ", ".join(assumed), "it holds term by term")
        return None

    def _likely_goal(self, part: Part, version: Version) -> Goal | None:
        statement = construct(sp.Eq, part[:2])
        conditions = [
            each for each in self._conditions(version) if part.running.isdisjoint(each[1].free_symbols)
        ]
        conditions += [("beside", each) for each in part.conditions]
        if cannot_hold(with_plain_names([statement])[0]):
            return None
        for goal in goals_of(statement, conditions, part.running):
            trial = Trial(goal).run(_POINTS_TO_HOLD, stops_at="fails")
            if trial.points("holds") and not trial.points("fails"):
                return goal
        return None

    def _to_printed_digits(self, version: Version) -> Answer | None:
        printed = self.printed(version)
        agreement = decimals.agreement(*printed) if printed else ""
        if agreement not in ("rounded", "cut off"):
            return None
        if version.is_guess:
            self._excuse(self._if_meant(version))
            return None
        assumed = ", ".join(map(str, version.used))
        return Answer("checked", self.statement, assumed, f"the printed digits are right, {agreement}")

    def _with_range_noted(self, answer: Answer) -> Answer:
        if self.start == ANY:
            assumed = [
                part for part in answer.assumed.split(", ") if not _ABOUT_AN_UNKNOWN_START.fullmatch(part)
            ]
            return Answer(
                "checked", self.statement, ", ".join(assumed), "it holds term by term, on any range"
            )
        note = f"a sum with no first index starts at {self.start}" if self.start else ""
        return replace(answer, assumed=", ".join(filter(None, (answer.assumed, note))))

    def _conditions(self, version: Version) -> list[Any]:
        conditions = []
        for standing, condition in self.context.conditions:
            for rule in version.used:
                condition = substitute(condition, rule.replacements(condition))
            conditions.append((standing, condition))
        return conditions

    def _if_meant(self, version: Version) -> Answer:
        lets = " and ".join(f"'% prioq: let {rule.latex or rule}'" for rule in version.used)
        return self.skipped(f"it holds by what is not known to be meant here; write {lets}")

    def _excuse(self, answer: Answer | None) -> None:
        self.excuse = self.excuse or answer
