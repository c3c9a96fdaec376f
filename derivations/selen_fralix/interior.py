"""The states with j >= c: Lemma 1, Theorems 2 and 3, and what follows from them."""

from functools import partial
from typing import Any

import sympy as sp
from sympy import Abs, Eq, Expr, Sum, binomial, oo

from prioq_sym import Claim, unfold
from prioq_sym.forms import selen_fralix as paper
from prioq_sym.forms.selen_fralix import alpha, c, k, l, lam1, lam2, mu2
from prioq_sym.symbolic.trees import replaced

from . import _interior_proofs as proofs
from ._interior_proofs import ANY_V1, ANY_V2, i, j, r2
from ._script import equal
from ._witnesses import CASES, DIGITS, cases, level_total, pi, row_function

z = sp.Symbol("z")
PAPER = "Selen and Fralix (2017)"
CONSTANTS = ["r2 complex, phi2 complex, Omega2 complex, j integer, j >= 1", Abs(proofs.V2) < 1]
ANY_CONSTANTS = "r2, phi2 and Omega2 are any complex numbers with |V2| < 1, as the paper's are by (2.5)."
Checked = partial(Claim, assume="alpha complex", digits=DIGITS, origin="rebuilt")
PLACES = cases(CASES, i=lambda c: (0, 1, 4), j=lambda c: (1, 3))
LEVELS = cases(CASES, i=lambda c: (0, 1, 4))
CLASS_2_QUEUE = (lam2, c * mu2, lam1, alpha)


def from_chain(formula: Expr) -> Expr:
    """`formula` with the chain's values for the unknown states with j < c."""

    def known(part: Any) -> Expr | None:
        if isinstance(part, paper.e):
            return pi(part.args[0], c - 1)
        return pi(*part.args) if part.func == sp.Function("pi") else None

    opened = replaced(
        formula, lambda part: unfold(part, 1) if isinstance(part, paper.interior_total) else None
    )
    return replaced(opened, known)


def written_out(level: int) -> Expr:
    """(3.11) at one level, with the recursion (3.12) run down to the e_i."""
    formula = replaced(
        paper.interior_from(paper.v, level, j),
        lambda part: (
            sp.Add(*(part.function.subs(k, n) for n in range(level + 1))) if isinstance(part, Sum) else None
        ),
    )
    while formula.has(paper.v):
        formula = replaced(formula, lambda part: part.definition() if isinstance(part, paper.v) else None)
    return formula


CLAIMS = [
    Claim(
        "selen-fralix/equation-2.10",
        equal(paper.Omega2() * paper.Delta(lam2, c * mu2, lam1 + alpha), 1),
        "lambda1 >= 0, lambda2 > 0, mu2 > 0, c integer, c >= 1, alpha > 0",
        says="Omega2 is the reciprocal of the radical, so Upsilon is lambda1 times Lemma 6's g.",
        source=f"{PAPER}, (2.9), (2.10) and (3.9)",
        origin="printed",
    ),
    Checked(
        "selen-fralix/equation-3.5",
        Eq(pi(0, c - 1 + j), pi(0, c - 1) * paper.r2() ** j),
        cases=cases(CASES, j=lambda c: (1, 2, 5)),
        says="With no customer of class 1, the transforms are geometric in j.",
        source=f"{PAPER}, (3.5)",
        origin="printed",
    ),
    Checked(
        "selen-fralix/equation-3.10",
        Eq(
            pi(i + 1, c - 1 + j),
            paper.r2() ** j * pi(i + 1, c - 1) + Sum(pi(i, c - 1 + k) * paper.Upsilon(j, k), (k, 1, oo)),
        ),
        cases=cases(CASES[::2], i=lambda c: (1,), j=lambda c: (2,)),
        says="Each level follows from the one below it, and from its own state with j = c - 1.",
        source=f"{PAPER}, (3.9) and (3.10)",
    ),
    Claim(
        "selen-fralix/lemma-1",
        proofs.lemma_1(),
        [*CONSTANTS, "l integer, l >= 0"],
        proof=proofs.lemma_1_proof,
        says="Upsilon maps a binomial times r2^k to a finite sum of such terms.",
        source=f"{PAPER}, Lemma 1",
        origin="rebuilt",
        remark=ANY_CONSTANTS,
    ),
    Claim(
        "selen-fralix/theorem-2",
        proofs.THEOREM_2,
        [*CONSTANTS, "i integer, i >= 0"],
        given=proofs.recursion(proofs.V1, proofs.V2),
        proof=proofs.theorem_2_proof,
        says="With v from (3.12), formula (3.11) solves (3.5) and (3.10), which fix all states j >= c.",
        source=f"{PAPER}, Theorem 2, (3.11) and (3.12)",
        origin="printed",
        remark=f"In (3.10) the finite sum stands outside the series. {ANY_CONSTANTS}",
    ),
    Checked(
        "selen-fralix/theorem-2-chain",
        [Eq(pi(level, c - 1 + j), from_chain(written_out(level))) for level in (1, 2)],
        cases=cases(CASES, j=lambda c: (1, 3)),
        says="Formula (3.11) gives the transforms of the queue itself.",
        source=f"{PAPER}, Theorem 2",
        origin="printed",
    ),
    Claim(
        "selen-fralix/theorem-3",
        equal(proofs.v(i, j), unfold(proofs.explicit(i, j), 1)),
        "V1 complex, V2 complex, i integer, j integer, 0 <= j <= i",
        given=proofs.recursion(ANY_V1, ANY_V2),
        proof=proofs.theorem_3_proof,
        says="The recursion (3.12) has an explicit solution, with a(k, j) a sum of binomials.",
        source=f"{PAPER}, Theorem 3, (4.1)",
        origin="rebuilt",
    ),
    Claim(
        "selen-fralix/equation-4.13",
        equal(
            paper.interior_from(proofs.explicit, i, j, r2, ANY_V2),
            unfold(paper.interior(i, j, r2, ANY_V1, ANY_V2), 1),
        ),
        "r2 complex, V1 complex, V2 complex, i integer, j integer, i >= 0, j >= 1",
        proof=proofs.equation_4_13_proof,
        says="Theorems 2 and 3 together give each state with j >= c from the e_i alone.",
        source=f"{PAPER}, (4.13)",
        origin="rebuilt",
    ),
    Checked(
        "selen-fralix/equation-4.13-chain",
        Eq(pi(i, c - 1 + j), from_chain(unfold(paper.interior(i, j), 1))),
        cases=PLACES,
        says="Those are the transforms of the queue itself.",
        source=f"{PAPER}, (4.13)",
    ),
    Checked(
        "selen-fralix/equation-4.14",
        Eq(level_total(i), from_chain(unfold(paper.low_marginal(i), 1))),
        cases=LEVELS,
        says="The transform of the law of class 1 alone.",
        source=f"{PAPER}, (4.14) and (4.15)",
    ),
    Claim(
        "selen-fralix/equation-4.16",
        equal(Sum(binomial(j - 1 + k, k) * r2**j, (j, 1, oo)), r2 / (1 - r2) ** (k + 1)),
        ["r2 complex, k integer, k >= 0", Abs(r2) < 1],
        says="The negative binomial series, which sums (4.13) over j.",
        source=f"{PAPER}, (4.16)",
        origin="rebuilt",
    ),
    Checked(
        "selen-fralix/short-form",
        [
            Eq(pi(i, c - 1 + j), from_chain(unfold(paper.interior_short(i, j), 1))),
            Eq(c * mu2 * pi(i, c), lam2 * Sum(paper.w(l, *CLASS_2_QUEUE) * pi(i - l, c - 1), (l, 0, i))),
        ],
        cases=PLACES,
        says="(4.13) with one sum fewer, and at j = 1 a convolution with w.",
        origin="new",
    ),
    Checked(
        "selen-fralix/short-form-generating-function",
        Eq(
            row_function(0, 0, c - 1 + j, z),
            row_function(0, 0, c - 1, z) * (lam2 * paper.y(z) / (c * mu2)) ** j,
        ),
        cases=cases(CASES, j=lambda c: (1, 2), z=lambda c: (sp.Rational(1, 3),)),
        says="The generating functions of the rows j >= c - 1 are geometric in j.",
        origin="new",
    ),
]
