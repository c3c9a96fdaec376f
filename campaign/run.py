"""Draw the cases, ask their questions, and record what came of each."""

import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple

from flint import ctx
from pebble import ProcessExpired, ProcessPool

from campaign.cases import Case, Question
from campaign.chain_cases import ChainCase
from campaign.judges import Opinion, opinions
from campaign.limits import OutOfTime, cpu_limit
from campaign.model_cases import ModelCase
from campaign.parameters import KINDS
from prioq_sym import EstimateWarning, InputError, PrecisionError
from prioq_sym.models.registry import MODELS

SUBJECTS = (*MODELS, "chain")
# The questions of a case share its brute-force chain.
QUESTIONS_A_CASE = 10
DIGITS = (3, 6, 10, 10, 15, 15, 20, 30, 30, 60)
# "no value" is the right refusal of a stationary question about an unstable queue.
OUTCOMES = ("exact", "bound", "estimate", "no value", "refused", "timed out", "crashed")


class Plan(NamedTuple):
    """`seconds` is the CPU time that a question may take."""

    seed: int
    seconds: float = 0.7
    subjects: tuple[str, ...] = SUBJECTS
    kinds: tuple[str, ...] = KINDS


@dataclass
class Record:
    subject: str
    kind: str
    quantity: str
    digits: int
    line: str
    outcome: str = "timed out"
    # The value with its route, or the error's message.
    said: str = ""
    faults: list[str] = field(default_factory=list)
    opinions: list[Opinion] = field(default_factory=list)
    seconds: float = 0
    seconds_judging: float = 0


def drawn(plan: Plan, number: int) -> tuple[Case, list[Question]]:
    """A case depends only on the plan and its number, so a longer run begins as a shorter one."""
    random, subject = Random(f"{plan.seed}/{number}"), plan.subjects[number % len(plan.subjects)]
    kind = random.choice(plan.kinds)
    case = ChainCase(random, kind) if subject == "chain" else ModelCase(subject, random, kind)
    questions = [case.draw(random).but(digits=random.choice(DIGITS)) for _ in range(QUESTIONS_A_CASE)]
    return case, [question.but(certify=True) if random.random() < 0.1 else question for question in questions]


def campaign(plan: Plan, count: int, workers: int) -> Iterator[Record]:
    sizes = [min(QUESTIONS_A_CASE, count - first) for first in range(0, count, QUESTIONS_A_CASE)]
    # Workers are renewed now and then, which empties the product's caches.
    pool = ProcessPool(workers, max_tasks=60)
    try:
        jobs = [pool.schedule(_run_case, [plan, number, size]) for number, size in enumerate(sizes)]
        for number, job in enumerate(jobs):
            try:
                yield from job.result()
            except ProcessExpired as death:
                case, questions = drawn(plan, number)
                for question in questions[: sizes[number]]:
                    record = _record(case, question)
                    record.outcome, record.said = (
                        "crashed",
                        f"a question of this case ended its process: {death}",
                    )
                    yield record
    finally:
        pool.stop()
        pool.join()


def _run_case(plan: Plan, number: int, size: int) -> list[Record]:
    case, questions = drawn(plan, number)
    return [tried(case, question, plan.seconds) for question in questions[:size]]


def tried(case: Case, question: Question, seconds: float) -> Record:
    record, began = _record(case, question), time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = _answer(case, question, seconds, record)
        record.seconds = time.process_time() - began
        if result is None:
            return record
        if any(warning.category is EstimateWarning for warning in caught) != (result.error == "estimate"):
            record.faults.append("a warning must come with an estimate, and only then")
        if result.error == "estimate" and question.arguments.get("certify"):
            record.faults.append("an estimate, in spite of certify")
        if not case.has_value(question):
            record.faults.append("there is no stationary law")
            return record
        with ctx.workdps(2 * record.digits + 40):
            # Further questions cost about as much as this one each, so a slow one gets few.
            allowed = min(0.03 + 6 * record.seconds, seconds / 3)
            try:
                record.opinions.extend(opinions(case, question, result, Random(record.line), allowed))
            except Exception as error:
                record.outcome, record.said = "crashed", f"while it was judged, {error!r}"
    record.faults += [
        f"{opinion.judge}: {opinion.objection}"
        for opinion in record.opinions
        if opinion.objection and not opinion.is_weaker
    ]
    record.seconds_judging = time.process_time() - began - record.seconds
    return record


def _answer(case: Case, question: Question, seconds: float, record: Record) -> Any:
    try:
        with cpu_limit(seconds):
            result = case.ask(question)
    except OutOfTime:
        return None
    except Exception as error:
        refusal = "refused" if case.has_value(question) else "no value"
        record.outcome = refusal if isinstance(error, InputError | PrecisionError) else "crashed"
        record.said = f"{type(error).__name__}: {error}"
        return None
    record.outcome, record.said = result.error, f"{result} by {result.route}"
    return result


def _record(case: Case, question: Question) -> Record:
    return Record(
        case.subject, case.kind, question.quantity, question.arguments["digits"], case.line(question)
    )
