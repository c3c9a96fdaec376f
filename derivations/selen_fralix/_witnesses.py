"""What programs compute for the claims: a brute-force chain, and entries of the paper's matrices."""

from fractions import Fraction
from functools import cache
from typing import Any

import sympy as sp

from prioq_sym import Chain, witness
from prioq_sym.forms.selen_fralix import alpha, c, lam1, lam2, mu1, mu2

# Claims compare at DIGITS. Witnesses carry more, since some statements subtract.
DIGITS = 25
WITNESS_DIGITS = DIGITS + 10

_R = sp.Rational
# One, two and three servers; real and complex alpha; the last queue is overloaded.
CASES = [
    {lam1: _R(1, 3), lam2: _R(1, 2), mu1: 1, mu2: _R(3, 2), c: 1, alpha: 3},
    {lam1: _R(2, 5), lam2: _R(3, 4), mu1: _R(1, 2), mu2: _R(5, 4), c: 2, alpha: 3 + sp.I},
    {lam1: _R(3, 2), lam2: _R(4, 5), mu1: _R(1, 2), mu2: 2, c: 3, alpha: 5},
]

_low, _high = sp.symbols("i j")
QUEUE = Chain(
    state=(_low, _high),
    rules=[
        ((1, 0), lam1),
        ((0, 1), lam2),
        ((-1, 0), mu1 * sp.Max(sp.Min(_low, c - _high), 0)),
        ((0, -1), mu2 * sp.Min(_high, c)),
    ],
    start=(0, 0),
)


@cache
def chain(*rates: Fraction | int) -> Any:
    """The queue at these values of lam1, lam2, mu1, mu2 and c. It keeps its solves."""
    return QUEUE.subs(dict(zip((lam1, lam2, mu1, mu2, c), rates, strict=True)))


@witness(r"\pi_{\left(<i>, <j>\right)}")
@cache
def pi(
    i: Any,
    j: Any,
    lam1: Any = lam1,
    lam2: Any = lam2,
    mu1: Any = mu1,
    mu2: Any = mu2,
    c: Any = c,
    alpha: Any = alpha,
) -> Any:
    """The transform of the probability of state (i, j), from the empty queue; 0 if a count is negative."""
    if min(i, j) < 0:
        return 0
    return chain(lam1, lam2, mu1, mu2, c).pmf((i, j), s=alpha, digits=WITNESS_DIGITS)
