"""Saved proofs, as claims that the kernel alone checks."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from os import PathLike
from pathlib import Path

from prioq_sym.errors import InputError
from prioq_sym.proof.claim import Claim
from prioq_sym.proof.decide import certified
from prioq_sym.proof.goal import Goal
from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.proof.limits import one_line
from prioq_sym.proof.sampling import Sampler
from prioq_sym.proof.verdict import Verdict
from prioq_sym.proof.writing.codec import decode_goal, decode_step
from prioq_sym.proof.writing.saved import read_proofs


class SavedClaim(Claim):
    """Its `statement` is the encoded proof. What is shown is decoded from the goal that the kernel checks."""

    @cached_property
    def written(self) -> Goal:
        with _decoding():
            return decode_goal(self.statement["goal"])

    def verdicts(self, seconds: float) -> Iterator[Verdict]:
        with _decoding():
            certificate = decode_step(self.statement["certificate"])
        Sampler(self.goal).confirm_not_empty()
        try:
            yield certified(self.goal, certificate)
        except Rejected as reason:
            yield Verdict(
                "undecided", rejected=True, notes=(f"the kernel rejects the certificate: {reason}",)
            )


def load_saved(path: str | PathLike[str]) -> list[Claim]:
    return [
        SavedClaim(
            str(proof.get("id") or Path(path).stem),
            proof,
            says=proof.get("says", ""),
            source=proof.get("source", ""),
        )
        for proof in read_proofs(path)
    ]


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except (KeyError, IndexError, TypeError, ValueError, AttributeError, RecursionError) as error:
        cause = error if isinstance(error, InputError) else one_line(error)
        raise InputError(f"the saved proof is malformed: {cause}") from None
