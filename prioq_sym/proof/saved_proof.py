"""A proof read from a file, which the kernel alone checks."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from prioq_sym.errors import InputError
from prioq_sym.proof.decide import certified
from prioq_sym.proof.goal import Goal
from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.proof.limits import one_line
from prioq_sym.proof.sampling import Sampler
from prioq_sym.proof.verdict import Verdict
from prioq_sym.proof.writing.codec import decode_goal, decode_step


@dataclass(frozen=True)
class SavedProof:
    """What is shown of it is decoded from the very goal that the kernel checks."""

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
