"""Reaching a verdict: a glance for slips, the search for a proof, and then the hunt for a counterexample."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import Any

from prioq_sym.errors import InputError
from prioq_sym.proof.budget import Budget, stop_if_spent
from prioq_sym.proof.kernel.certificate import Rejected, Step
from prioq_sym.proof.kernel.check import verify
from prioq_sym.proof.limits import one_line
from prioq_sym.proof.reading.goal import Goal
from prioq_sym.proof.reading.statement import require_integer_limits
from prioq_sym.proof.refuter.hunt import Refuter
from prioq_sym.proof.refuter.premises import with_premises_assumed
from prioq_sym.proof.refuter.repair import repairs
from prioq_sym.proof.refuter.sampling import Sampler
from prioq_sym.proof.search.find import complete, find_certificate
from prioq_sym.proof.verdict import Verdict
from prioq_sym.proof.writing.codec import decode_goal, decode_step, encode_goal, encode_step
from prioq_sym.proof.writing.formulas import Shown, shown
from prioq_sym.proof.writing.outline import outline

# Shares of the time limit, and what the stages that never run out of things to try may take of a long one.
_SEARCH_SHARE = 0.75
_HUNT_SHARE = 0.5
_GLANCE_SECONDS = 0.25
_SHORT_SEARCH_SECONDS = 3.0
_SHRINK_SECONDS = 3.0
_REPAIR_PROOF_SECONDS = 2.5


def certified(goal: Goal, certificate: Step) -> Verdict:
    """The only source of the verdict `proved`. It raises Rejected unless the kernel accepts `certificate`."""
    report = verify(goal, certificate)
    proof = None
    with suppress(InputError):
        proof = {"goal": encode_goal(goal), "certificate": encode_step(certificate)}
    poles = tuple(map(shown, report.poles))
    return Verdict(
        "proved", facts=tuple(report.facts), poles=poles, proof=proof, outline=tuple(outline(certificate))
    )


def decide(
    goal: Goal, seconds: float, supplied: Step | None, *, prove: bool, repair: bool
) -> Iterator[Verdict]:
    """Ever better verdicts for `goal`, planned to end within `seconds`."""
    deadline = time.process_time() + seconds

    def share(fraction: float) -> float:
        return fraction * (deadline - time.process_time())

    require_integer_limits(goal)
    has_points = Sampler(goal).confirm_not_empty()
    refuter = Refuter(Sampler(with_premises_assumed(goal)))
    with Budget(min(_GLANCE_SECONDS, share(0.2))):
        refuter.glance()

    notes = [] if has_points else ["no point of the domain was found, so it may be empty"]
    # A short search settles most true claims, and spares most false ones the wait for a long one.
    for patience in (seconds if supplied else _SHORT_SEARCH_SECONDS, seconds):
        if refuter.failure:
            break
        proof = None
        suspects: list[dict] = []
        with Budget(min(patience, share(_SEARCH_SHARE))) as search:
            proof = _proof(goal, supplied, suspects, notes) if prove and has_points else None
        if proof:
            yield replace(proof, notes=tuple(notes))
            return
        with Budget(min(seconds / 6, share(_HUNT_SHARE))):
            refuter.hunt(suspects)
        if not refuter.failure:
            yield _with_notes(refuter.verdict(), notes, search.ran_out)
        if supplied or not search.ran_out:
            break
    if not refuter.failure:
        with Budget(min(seconds / 6, share(_HUNT_SHARE))):
            refuter.hunt_further()
        with Budget(share(_HUNT_SHARE)):
            refuter.hunt_coarsely()
    if not refuter.failure:
        yield _with_notes(refuter.verdict(), notes, search.ran_out)
        return

    yield refuter.verdict()
    with Budget(min(_SHRINK_SECONDS, share(0.5))):
        refuter.shrink()
    verdict = refuter.verdict()
    yield verdict
    if repair:
        hints: list[Shown] = []
        with Budget(share(0.8)):
            hints.extend(repairs(refuter.sampler, refuter.failure[0], _is_provable))
        yield replace(verdict, repairs=tuple(hints))


def _with_notes(verdict: Verdict, notes: list[str], search_ran_out: bool) -> Verdict:
    lateness = ["the search for a proof ran out of time"] * search_ran_out
    return replace(verdict, notes=(*verdict.notes, *notes, *lateness))


def _proof(goal: Goal, supplied: Step | None, suspects: list[dict], notes: list[str]) -> Verdict | None:
    for start in [supplied, None] if supplied else [None]:
        which = "the supplied certificate" if start else "the certificate that was found"
        try:
            certificate = complete(goal, start, suspects) if start else find_certificate(goal, suspects)
            if certificate is not None:
                return certified(goal, certificate)
            if start:
                notes.append(f"{which} could not be completed")
        except Rejected as reason:
            notes.append(f"the kernel rejects {which}: {reason}")
        except Exception as error:  # the refuter may still settle what the search stumbles on
            stop_if_spent()
            notes.append(f"the search for a proof stopped at {one_line(error)}")
    return None


def _is_provable(goal: Goal) -> bool:
    with Budget(_REPAIR_PROOF_SECONDS):
        return _proof(goal, None, [], []) is not None
    return False


@dataclass(frozen=True)
class SavedProof:
    """A proof read from a file. What is shown of it is decoded from the very goal that the kernel checks."""

    document: dict[str, Any]

    def goal(self) -> Goal:
        with _decoding():
            return decode_goal(self.document["goal"])

    def verdict(self) -> Verdict:
        goal = self.goal()
        with _decoding():
            certificate = decode_step(self.document["certificate"])
        if not Sampler(goal).confirm_not_empty():
            return Verdict("undecided", notes=("no point of the domain was found, so it may be empty",))
        try:
            return certified(goal, certificate)
        except Rejected as reason:
            note = f"the kernel rejects the certificate: {reason}"
            return Verdict("undecided", rejected=True, notes=(note,))


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, RecursionError) as error:
        cause = error if isinstance(error, InputError) else one_line(error)
        raise InputError(f"the saved proof is malformed: {cause}") from None
