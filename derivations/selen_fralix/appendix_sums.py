"""Lemmas 2 to 4: two sums, and the recurrences of the polynomials b."""

import sympy as sp
from sympy import Expr, Sum, binomial, factorial

from prioq_sym import Claim
from prioq_sym.certificates import (
    ALGEBRA,
    Fact,
    Lemma,
    Step,
    at_value,
    by,
    equation,
    have,
    split,
    steps,
    subtract,
    telescope,
)
from prioq_sym.forms.selen_fralix import b, k, l, m

j, K, n, p, z = sp.symbols("j K n p z")
PAPER = "Selen and Fralix (2017)"

LEMMA_2 = Claim(
    "selen-fralix/lemma-2",
    equation(
        Sum(factorial(K - k + 2 * l) / factorial(K - k) * factorial(k + 2 * m) / factorial(k), (k, 0, K)),
        factorial(2 * l) * factorial(2 * m) * binomial(K + 2 * l + 2 * m + 1, 2 * l + 2 * m + 1),
    ),
    "K integer, l integer, m integer, K >= 0, l >= 0, m >= 0",
    says="A convolution of two rising factorials.",
    source=f"{PAPER}, Lemma 2",
    origin="rebuilt",
)

LEMMA_3 = Claim(
    "selen-fralix/lemma-3",
    equation(
        Sum(k / (l - k) * binomial(l - k, m), (k, j, l - m)),
        (l - m + j * m) / (m * (l + 1 - j)) * binomial(l + 1 - j, m + 1),
    ),
    "j integer, l integer, m integer, m >= 1, 0 <= j <= l - m",
    says="A weighted sum along a column of Pascal's triangle.",
    source=f"{PAPER}, Lemma 3",
    origin="rebuilt",
)

THREE_TERM = Lemma(
    "A.9",
    equation((K + 1) * b(K, z), (2 * K - 1) * (1 + 2 * z) * b(K - 1, z) - (K - 2) * b(K - 2, z)),
    integers=(K,),
    complexes=(z,),
    given=(K >= 2,),
)

LEMMA_4 = Claim(
    "selen-fralix/lemma-4",
    THREE_TERM.statement,
    "z complex, K integer, K >= 2",
    says="The polynomials b obey a three-term recurrence.",
    source=f"{PAPER}, Lemma 4, (A.9)",
    origin="printed",
)


def convolution(K: Expr, z: Expr = z, weight: Expr = sp.S.One) -> Sum:
    return Sum(weight * b(l, z) * b(K - l, z), (l, 0, K))


def balanced() -> Lemma:
    """A convolution reads the same backward, so the mean of its index is n/2."""
    weighted, reflected = convolution(n, weight=l), convolution(n, weight=n - l)
    mirror = equation(reflected, weighted)
    proof = steps(
        have(mirror, by("reindex", term=reflected, shift=n, sign=-1), ALGEBRA),
        subtract((-1, mirror)),
        telescope((p, 0, n), ALGEBRA),
        ALGEBRA,
    )
    return Lemma(
        "balanced", equation(2 * weighted, n * convolution(n)), integers=(n,), given=(n >= 0,), proof=proof
    )


def convolved_recurrence() -> tuple[sp.Eq, Step]:
    """Convolving (A.9) with b gives a recurrence for the convolution."""
    slope = 1 + 2 * z
    plain, weighted = (
        [convolution(K - back, weight=weight) for back in range(3)] for weight in (sp.S.One, l)
    )
    shifted = [
        Sum(factor * b(l - back, z) * b(K - l, z), (l, 2, K))
        for back, factor in enumerate([l + 1, -(2 * l - 1) * slope, l - 2])
    ]
    by_convolutions = [
        weighted[0] + plain[0] - b(K, z) - 2 * (1 + z) * b(K - 1, z),
        -slope * (2 * weighted[1] + plain[1] - b(K - 1, z)),
        weighted[2],
    ]
    values, moves = list(map(equation, shifted, by_convolutions)), []
    for back, value in enumerate(values):
        span = (p, 2 - back, K - back)
        cuts = [split(part[back], *span[1:]) for part in (plain, weighted)]
        shift = [by("reindex", term=value.lhs, shift=back)] if back else []
        merge = [*cuts, telescope(span, ALGEBRA)] if back < 2 else []
        moves.append(have(value, shift, merge, ALGEBRA))
    return equation(sp.Add(*by_convolutions), 0), steps(
        moves,
        subtract(*((-1, value) for value in values)),
        telescope((p, 2, K), subtract((b(K - p, z), THREE_TERM(K=p))), ALGEBRA),
        ALGEBRA,
    )


def quadratic_proof() -> Step:
    """Induction: both sides of (A.10) obey one recurrence of order two."""
    (recurrence, its_proof), middle = convolved_recurrence(), balanced()
    hypothesis, slope = Fact("hypothesis", QUADRATIC.statement), 1 + 2 * z
    return steps(
        have(THREE_TERM),
        have(middle),
        by("induction", on=K),
        at_value(K, 0, ALGEBRA),
        at_value(K, 1, ALGEBRA),
        have(recurrence, its_proof),
        subtract(
            (-2 * z, recurrence),
            (z, middle(n=K)),
            (-2 * z * slope, middle(n=K - 1)),
            (z, middle(n=K - 2)),
            (2 * K * slope, hypothesis(K=K - 1)),
            (2 - K, hypothesis(K=K - 2)),
            (1, THREE_TERM(K=K + 1)),
            (-1, THREE_TERM),
            scale=K + 2,
        ),
        ALGEBRA,
    )


QUADRATIC = Lemma(
    "A.10",
    equation(b(K + 1, z), b(K, z) + z * convolution(K)),
    integers=(K,),
    complexes=(z,),
    given=(K >= 0,),
    proof=quadratic_proof,
)

LEMMA_4_CONVOLUTION = Claim(
    "selen-fralix/lemma-4-convolution",
    QUADRATIC.statement,
    "z complex, K integer, K >= 0",
    proof=QUADRATIC.proof,
    says="They also obey a quadratic one.",
    source=f"{PAPER}, Lemma 4, (A.10)",
    origin="rebuilt",
)

LEMMA_4_HYPERGEOMETRIC = Claim(
    "selen-fralix/lemma-4-hypergeometric",
    equation(b(K, z), sp.hyper([-K, K + 1], [2], -z)),
    "K integer, K >= 0",
    says="They are terminating Gauss series.",
)
