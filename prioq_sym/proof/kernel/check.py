"""Check a certificate."""

from prioq_sym.proof.goal import Goal
from prioq_sym.proof.kernel.certificate import Rejected, Report, Step

__all__ = ["Rejected", "Report", "Step", "verify"]


def verify(goal: Goal, certificate: Step) -> Report:
    raise Rejected(f"unknown rule {certificate.rule!r}")
