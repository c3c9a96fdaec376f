"""The states with j >= c: their equations, Lemma 1 and Theorem 2.

In the proofs r2, phi2 and Omega2 are free complex numbers, of which only |r2 phi2| < 1 is needed.
"""

from functools import partial
from typing import Any

import sympy as sp
from sympy import Abs, Eq, Expr, Sum, binomial, oo

from prioq_sym import Claim, unfold
from prioq_sym.certificates import (
    ALGEBRA,
    Fact,
    Lemma,
    Step,
    by,
    equation,
    have,
    rewrite,
    split,
    steps,
    subtract,
    telescope,
)
from prioq_sym.forms import selen_fralix as paper
from prioq_sym.forms.selen_fralix import alpha, c, e, k, l, lam1, lam2, m, mu2

from ._witnesses import CASES, DIGITS, cases, pi

i, j, p, q, r2, phi2, Omega2 = sp.symbols("i j p q r2 phi2 Omega2")
V2 = paper.V2(r2, phi2)
V1 = paper.V1(Omega2, V2)
v = sp.Function("v")
PAPER = "Selen and Fralix (2017)"
CONSTANTS = ["r2 complex, phi2 complex, Omega2 complex, j integer, j >= 1", Abs(V2) < 1]
ANY_CONSTANTS = "r2, phi2 and Omega2 are any complex numbers with |V2| < 1, as the paper's are by (2.5)."
Checked = partial(Claim, assume="alpha complex", digits=DIGITS, origin="rebuilt")

EQUATION_2_10 = Claim(
    "selen-fralix/equation-2.10",
    equation(paper.Omega2() * paper.Delta(lam2, c * mu2, lam1 + alpha), 1),
    "lambda1 >= 0, lambda2 > 0, mu2 > 0, c integer, c >= 1, alpha > 0",
    says="Omega2 is the reciprocal of the radical, so Upsilon is lambda1 times Lemma 6's g.",
    source=f"{PAPER}, (2.9), (2.10) and (3.9)",
    origin="printed",
)

EQUATION_3_5 = Checked(
    "selen-fralix/equation-3.5",
    Eq(pi(0, c - 1 + j), pi(0, c - 1) * paper.r2() ** j),
    cases=cases(CASES, j=lambda c: (1, 2, 5)),
    says="With no customer of class 1, the transforms are geometric in j.",
    source=f"{PAPER}, (3.5)",
    origin="printed",
)

EQUATION_3_10 = Checked(
    "selen-fralix/equation-3.10",
    Eq(
        pi(i + 1, c - 1 + j),
        paper.r2() ** j * pi(i + 1, c - 1) + Sum(pi(i, c - 1 + k) * paper.Upsilon(j, k), (k, 1, oo)),
    ),
    cases=cases(CASES[::2], i=lambda c: (1,), j=lambda c: (2,)),
    says="Each level follows from the one below it, and from its own state with j = c - 1.",
    source=f"{PAPER}, (3.9) and (3.10)",
)


def B(top: Expr, degree: Expr) -> Expr:
    return binomial(top - 1 + degree, degree, evaluate=False)


SCALE = lam1 * Omega2 * r2**j
FED = Sum(B(k, l) * r2**k * paper.Upsilon(j, k, r2, phi2, Omega2), (k, 1, oo))
REMAINDER = Sum(B(j, m) / (1 - V2) ** (l - m + 1), (m, 1, l))

LEMMA_1 = Claim(
    "selen-fralix/lemma-1",
    equation(FED, SCALE * (B(j, l + 1) + V2 * REMAINDER)),
    [*CONSTANTS, "l integer, l >= 0"],
    says="Upsilon maps a binomial times r2^k to a finite sum of such terms.",
    source=f"{PAPER}, Lemma 1",
    origin="rebuilt",
    remark=ANY_CONSTANTS,
)


def recursion(V1: Expr, V2: Expr) -> list[tuple[Eq, str]]:
    """(3.12), as the definition of the sequence v."""
    return [
        (Eq(v(i, 0), e(i)), "i >= 0"),
        (Eq(v(i + 1, j), paper.v_step(v, i, j, V1, V2)), "1 <= j <= i + 1"),
    ]


def recursion_facts(V1: Expr, V2: Expr) -> list[Fact]:
    return [Fact(f"given {number}", clause) for number, (clause, _) in enumerate(recursion(V1, V2), 1)]


WEIGHT = v(i, l) * (1 - V2) ** l
# (3.10), with (3.11) for pi(i, .) put in, and its finite sum taken outside the series.
FED_BY_LEVEL = Sum(WEIGHT * FED, (l, 0, i))


def theorem_2_proof() -> Step:
    """Lemma 1 makes the series finite, and exchanging its two sums gives (3.12)."""
    lemma_1 = Lemma("lemma 1", LEMMA_1.statement, integers=(l,), given=(l >= 0,))
    first_column, next_row = recursion_facts(V1, V2)
    raised, double = (Sum(WEIGHT * part, (l, 0, i)) for part in (B(j, l + 1), REMAINDER))
    next_level = Sum(v(i + 1, k) * (1 - V2) ** k * B(j, k), (k, 0, i + 1))
    later = Sum((1 - V2) ** (m - 1) * B(j, m) * Sum(v(i, l), (l, m, i)), (m, 1, i + 1))
    from_level_to_level = steps(
        have(lemma_1),
        rewrite(
            equation(FED_BY_LEVEL, SCALE * (raised + V2 * double)),
            telescope((q, 0, i), subtract((WEIGHT.subs(l, q), lemma_1(l=q))), ALGEBRA),
            ALGEBRA,
        ),
        rewrite(
            equation(double, later),
            by("swap", term=double, index=q, outer=(1, i), inner=(q, i)),
            split(later, 1, i),
            telescope((q, 1, i), telescope((p, q, i), ALGEBRA), ALGEBRA),
            ALGEBRA,
        ),
        by("reindex", term=raised, shift=-1),
        split(next_level, 1, i + 1),
        rewrite(first_column(i=i + 1)),
        telescope((q, 1, i + 1), rewrite(next_row(j=q)), ALGEBRA),
        ALGEBRA,
    )
    return by("parts", from_level_to_level, steps(rewrite(first_column(i=0)), ALGEBRA))


THEOREM_2 = Claim(
    "selen-fralix/theorem-2",
    [
        equation(paper.interior_from(v, sp.S.Zero, j, r2, V2), r2**j * e(0)),
        equation(paper.interior_from(v, i + 1, j, r2, V2), r2**j * e(i + 1) + FED_BY_LEVEL),
    ],
    [*CONSTANTS, "i integer, i >= 0"],
    given=recursion(V1, V2),
    proof=theorem_2_proof,
    says="With v from (3.12), formula (3.11) solves (3.5) and (3.10), which fix all states j >= c.",
    source=f"{PAPER}, Theorem 2, (3.11) and (3.12)",
    origin="printed",
    remark=f"In (3.10) the finite sum stands outside the series. {ANY_CONSTANTS}",
)


def from_chain(formula: Expr) -> Expr:
    """`formula` with the chain's values for the unknown states with j < c."""
    opened = formula.xreplace({total: unfold(total, 1) for total in formula.atoms(paper.interior_total)})
    known = {part: pi(part.args[0], c - 1) for part in opened.atoms(e)}
    return opened.xreplace(known | {part: pi(*part.args) for part in opened.atoms(sp.Function("pi"))})


def written_out(level: int) -> Any:
    """(3.11) at one level, with the recursion (3.12) run down to the e_i."""
    formula = paper.interior_from(paper.v, level, j)
    terms = {
        total: sp.Add(*(total.function.subs(k, n) for n in range(level + 1))) for total in formula.atoms(Sum)
    }
    formula = formula.xreplace(terms)
    while formula.has(paper.v):
        formula = formula.xreplace({part: unfold(part, 1) for part in formula.atoms(paper.v)})
    return formula


THEOREM_2_CHAIN = Checked(
    "selen-fralix/theorem-2-chain",
    [Eq(pi(level, c - 1 + j), from_chain(written_out(level))) for level in (1, 2)],
    cases=cases(CASES, j=lambda c: (1, 3)),
    says="Formula (3.11) gives the transforms of the queue itself.",
    source=f"{PAPER}, Theorem 2",
    origin="printed",
)
