"""Proving or refuting one statement."""

from typing import Any

from prioq_sym.proof.claim import Claim
from prioq_sym.proof.limits import DEFAULT_MEMORY, DEFAULT_TIMEOUT
from prioq_sym.proof.verdict import Verdict


def prove(
    statement: Any,
    assume: Any = "",
    *,
    given: Any = (),
    timeout: float = DEFAULT_TIMEOUT,
    memory: int = DEFAULT_MEMORY,
) -> Verdict:
    """Prove or refute an equation or inequality: a SymPy relation, text in SymPy's spelling, or LaTeX.

    Symbols are real unless `assume` says otherwise. `given` lists the equations that define a sequence.
    After `timeout` seconds, or `memory` MiB, the verdict is `undecided`.

    >>> prove("Sum(binomial(n, k), (k, 0, n)) = 2^n", "n integer, n >= 0").verdict
    'proved'
    >>> prove("Sum(binomial(n, k), (k, 0, 4)) = 2^n", "n integer, n >= 0").counterexample
    {'n': 5}
    """
    return Claim("", statement, assume, given=given).check(timeout=timeout, memory=memory)
