"""The verdict of one step: true in some reading that is in force, a slip in all of them, or neither."""

import itertools
import re
import time
from collections.abc import Hashable, Iterator
from dataclasses import replace

from prioq_sym.documents.meaning.attempt import SETTLED, Attempt
from prioq_sym.documents.meaning.blame import blamed
from prioq_sym.documents.meaning.formulas import NONSENSE, without_terms
from prioq_sym.documents.meaning.loose import RANGE, starts_to_try
from prioq_sym.documents.meaning.matrices import entry_pairs
from prioq_sym.documents.meaning.question import Question
from prioq_sym.documents.meaning.terms import ORDERS, filled, opaque_terms
from prioq_sym.documents.meaning.termwise import agrees_to_order
from prioq_sym.documents.meaning.usage import FACTOR
from prioq_sym.documents.steps import Answer
from prioq_sym.errors import InputError
from prioq_sym.proof.budget import stop_if_spent
from prioq_sym.proof.reading.lexicon import FUNCTION

_SHARE_TO_CONFIRM = 0.5
_MOST_UNSURE = 3
_OF_AN_INDEX = re.compile(r"o\([ijklmnKMN]\)")  # which grows


def answers(question: Hashable, seconds: float) -> Iterator[Answer]:
    """Ever better answers, planned to end within `seconds` of CPU time. Only the last can be `refuted`."""
    if isinstance(question, Answer):
        yield question
        return
    assert isinstance(question, Question)
    yield Answer("undecided", question.written, reason="the time ran out")
    deadline = time.process_time() + seconds * _SHARE_TO_CONFIRM
    try:
        entries = entry_pairs(question.left, question.right)
        answer = _by_entries(question, entries, deadline) if entries else _answer(question, deadline)
    except NONSENSE as error:
        stop_if_spent()
        reason = f"it is not read: {error}; write it another way, or leave it out with '% prioq: skip'"
        answer = Answer("skipped", question.written, reason=reason)
    yield answer


def _by_entries(question: Question, entries: list[tuple[str, str, str]], deadline: float) -> Answer:
    found = []
    for place, left, right in entries:
        answer = _answer(replace(question, left=left, right=right), deadline)
        if answer.verdict not in SETTLED:
            return replace(answer, reason=f"in {place}: {answer.reason}")
        found.append(answer)
    statement = " and ".join(dict.fromkeys(answer.statement for answer in found))
    assumed = ", ".join(dict.fromkeys(answer.assumed for answer in found if answer.assumed))
    return Answer("checked", statement, assumed, f"it holds in each of its {len(found)} entries")


def _answer(question: Question, deadline: float) -> Answer:
    attempts = _attempts(question, deadline)
    first = attempts[0]
    left_orders, right_orders = map(_orders, (question.left, question.right))
    is_small = right_orders and not any(map(_OF_AN_INDEX.fullmatch, right_orders))
    if is_small and question.sign == "=" and agrees_to_order(first.left, first.right):
        assumed = f"{min(right_orders)[2:-1]} tends to 0"
        return Answer("checked", first.statement, assumed, "the expansions of its sides agree to first order")
    if left_orders != right_orders:
        return first.skipped("it is an asymptotic statement, and its sides were not seen to agree")
    for attempt in attempts:
        if answer := attempt.confirmed():
            return answer
    if first.start:
        return first.skipped("it does not hold term by term; write out the range of each sum and integral")
    if excuse := next((attempt.excuse for attempt in attempts if attempt.excuse), None):
        return excuse
    if left_orders:
        return first.skipped("it may rest on the rules for orders of growth, which are not checked")
    found = [blamed(attempt) for attempt in attempts[: 1 if question.is_claimed else None]]
    if len({answer.verdict for answer in found}) > 1:
        letter = question.unsure[0].replace("_", "_n")
        advice = f"write '% prioq: read {letter}(x) as product' or 'as function'"
        return first.skipped(f"it fails, but {letter} before a bracket has two readings; {advice}")
    return found[0]


def _orders(latex: str) -> set[str]:
    terms = opaque_terms(latex)
    return {filled(term.template, term.fillers) for term in terms if term.template.startswith(ORDERS)}


def _attempts(question: Question, deadline: float) -> list[Attempt]:
    """One for each plausible reading, the likeliest first."""
    attempts, errors = [], []
    for readings in _choices(question):
        try:
            attempts.append(Attempt(question, readings, deadline))
        except InputError as error:
            errors.append(error)
    if not attempts:
        raise errors[0]
    return attempts


def _choices(question: Question) -> Iterator[dict[str, str]]:
    likeliest = dict(question.readings)
    unsure = question.unsure[:_MOST_UNSURE]
    ranges = [{RANGE: start} for start in starts_to_try(without_terms(question.written)[0])] or [{}]
    for count in range(len(unsure) + 1):
        for keys, start in itertools.product(itertools.combinations(unsure, count), ranges):
            others = {key: FACTOR if likeliest[key] == FUNCTION else FUNCTION for key in keys}
            yield likeliest | start | others
