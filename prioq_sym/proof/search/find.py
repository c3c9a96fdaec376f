"""Look for a certificate. Nothing here is trusted."""

from prioq_sym.proof.goal import Goal
from prioq_sym.proof.kernel.certificate import Step


def find_certificate(goal: Goal, suspects: list[dict]) -> Step | None:
    """A certificate for `goal`, if one is found. Points that failed attempts hint at join `suspects`."""
    return complete(goal, Step("search"), suspects)


def complete(goal: Goal, step: Step, suspects: list[dict] | None = None) -> Step | None:
    """`step` with every `Step("search")` in it replaced by a proof, if they are all found."""
    return None
