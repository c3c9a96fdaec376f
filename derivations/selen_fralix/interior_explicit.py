"""The states with j >= c in closed form: Theorem 3, and what follows from it.

Theorem 3 and (4.13) hold whatever V1 and V2 are.
"""

from functools import partial

import sympy as sp
from sympy import Abs, Eq, Expr, Sum, binomial, oo

from prioq_sym import Claim, unfold
from prioq_sym.certificates import (
    ALGEBRA,
    SEARCH,
    Fact,
    Lemma,
    Step,
    at_value,
    by,
    equation,
    have,
    rewrite,
    split,
    steps,
    subtract,
    telescope,
    use,
)
from prioq_sym.forms import selen_fralix as paper
from prioq_sym.forms.selen_fralix import alpha, c, e, k, l, lam1, lam2, m, mu2

from ._witnesses import CASES, cases, level_total, pi, row_function
from .interior import PAPER, B, Checked, from_chain, recursion, recursion_facts, v

i, j, n, p, q, z, r2, V1, V2 = sp.symbols("i j n p q z r2 V1 V2")
PLACES = cases(CASES, i=lambda c: (0, 1, 4), j=lambda c: (1, 3))
LEVELS = cases(CASES, i=lambda c: (0, 1, 4))
CLASS_2_QUEUE = (lam2, c * mu2, lam1, alpha)
a = partial(paper.a, V2=V2)
explicit = partial(paper.v_explicit, V1=V1, V2=V2)


def by_coefficients(row: Expr, column: Expr) -> Eq:
    return equation(a(row, column), Sum(paper.T(row, column, m) * V2**m, (m, 1, row - column)))


def differenced() -> Lemma:
    """(3.12) for the polynomials a, differenced in j. V2 a(n, j) telescopes against its shifted copy."""
    statement = equation(a(n + 1, j) - a(n + 1, j + 1), a(n, j - 1) - (1 - V2) * a(n, j))
    polynomials = [(n + 1, j), (n + 1, j + 1), (n, j - 1), (n, j)]
    proof = steps(
        at_value(j, n, ALGEBRA),
        [rewrite(by_coefficients(*place), ALGEBRA) for place in polynomials],
        split(by_coefficients(n + 1, j).rhs, 1, n - j),
        split(by_coefficients(n, j - 1).rhs, 1, n - j),
        telescope((p, 1, n - j), ALGEBRA, antidifference=-paper.T(n, j, p - 1) * V2**p),
        ALGEBRA,
    )
    return Lemma("differenced", statement, integers=(n, j), given=(j >= 1, j <= n), proof=proof)


def theorem_3_proof() -> Step:
    """Induction on i: the polynomials a obey (3.12) themselves, and the sums over k inherit it."""
    first_column, next_row = recursion_facts(V1, V2)
    hypothesis, difference = Fact("hypothesis", equation(v(i, j), explicit(i, j))), differenced()
    for_a = equation(a(n + 1, j), paper.v_step(a, n, j, sp.S.One, V2))
    summed = Lemma("summed", for_a, integers=(n, j), given=(j >= 1, j <= n + 1))
    weight = V1**k * e(i - 1 - k)
    column_sums = Sum(explicit(i - 1, l), (l, j, i - 1))
    by_row = Sum(weight * Sum(a(k, m), (m, j, k)), (k, j - 1, i - 1))
    return steps(
        have(difference),
        have(
            summed,
            telescope(
                (q, j, n), subtract((1, difference(j=q))), ALGEBRA, antidifference=a(n + 1, q) - a(n, q - 1)
            ),
            ALGEBRA,
        ),
        by("induction", on=i, generalize=(j,)),
        at_value(
            j,
            0,
            rewrite(first_column),
            split(explicit(i, 0), 1, i),
            telescope(
                (q, 1, i), rewrite(by_coefficients(q, 0), ALGEBRA), telescope((p, 1, q), ALGEBRA), ALGEBRA
            ),
            ALGEBRA,
        ),
        rewrite(next_row(i=i - 1)),
        rewrite(hypothesis(i=i - 1, j=j - 1)),
        rewrite(
            equation(Sum(v(i - 1, m), (m, j, i - 1)), column_sums),
            telescope((q, j, i - 1), use(hypothesis(i=i - 1, j=q)), SEARCH),
            ALGEBRA,
        ),
        rewrite(
            equation(column_sums, by_row),
            by("swap", term=column_sums, index=q, outer=(j, i - 1), inner=(j, q)),
            split(by_row, j, i - 1),
            telescope((q, j, i - 1), telescope((p, j, q), ALGEBRA), ALGEBRA),
            ALGEBRA,
        ),
        by("reindex", term=explicit(i, j), shift=1),
        telescope((q, j - 1, i - 1), subtract((-V1 * weight.subs(k, q), summed(n=q))), ALGEBRA),
        ALGEBRA,
    )


THEOREM_3 = Claim(
    "selen-fralix/theorem-3",
    equation(v(i, j), unfold(explicit(i, j), 1)),
    "V1 complex, V2 complex, i integer, j integer, 0 <= j <= i",
    given=recursion(V1, V2),
    proof=theorem_3_proof,
    says="The recursion (3.12) has an explicit solution, with a(k, j) a sum of binomials.",
    source=f"{PAPER}, Theorem 3, (4.1)",
    origin="rebuilt",
)


def equation_4_13_proof() -> Step:
    """Exchange the two sums."""
    by_column = Sum(explicit(i, l) * (1 - V2) ** l * B(j, l), (l, 0, i))
    return steps(
        by("swap", term=by_column, index=q, outer=(0, i), inner=(0, q)),
        telescope((q, 0, i), telescope((p, 0, q), ALGEBRA), ALGEBRA),
        ALGEBRA,
    )


EQUATION_4_13 = Claim(
    "selen-fralix/equation-4.13",
    equation(
        paper.interior_from(explicit, i, j, r2, V2),
        unfold(paper.interior(i, j, r2, V1, V2), 1),
    ),
    "r2 complex, V1 complex, V2 complex, i integer, j integer, i >= 0, j >= 1",
    proof=equation_4_13_proof,
    says="Theorems 2 and 3 together give each state with j >= c from the e_i alone.",
    source=f"{PAPER}, (4.13)",
    origin="rebuilt",
)

EQUATION_4_13_CHAIN = Checked(
    "selen-fralix/equation-4.13-chain",
    Eq(pi(i, c - 1 + j), from_chain(unfold(paper.interior(i, j), 1))),
    cases=PLACES,
    says="Those are the transforms of the queue itself.",
    source=f"{PAPER}, (4.13)",
)

EQUATION_4_14 = Checked(
    "selen-fralix/equation-4.14",
    Eq(level_total(i), from_chain(unfold(paper.low_marginal(i), 1))),
    cases=LEVELS,
    says="The transform of the law of class 1 alone.",
    source=f"{PAPER}, (4.14) and (4.15)",
)

EQUATION_4_16 = Claim(
    "selen-fralix/equation-4.16",
    equation(Sum(binomial(j - 1 + k, k) * r2**j, (j, 1, oo)), r2 / (1 - r2) ** (k + 1)),
    ["r2 complex, k integer, k >= 0", Abs(r2) < 1],
    says="The negative binomial series, which sums (4.13) over j.",
    source=f"{PAPER}, (4.16)",
    origin="rebuilt",
)

SHORT_FORM = Checked(
    "selen-fralix/short-form",
    [
        Eq(pi(i, c - 1 + j), from_chain(unfold(paper.interior_short(i, j), 1))),
        Eq(c * mu2 * pi(i, c), lam2 * Sum(paper.w(l, *CLASS_2_QUEUE) * pi(i - l, c - 1), (l, 0, i))),
    ],
    cases=PLACES,
    says="(4.13) with one sum fewer, and at j = 1 a convolution with w.",
    origin="new",
)

SHORT_FORM_GENERATING_FUNCTION = Checked(
    "selen-fralix/short-form-generating-function",
    Eq(
        row_function(0, 0, c - 1 + j, z),
        row_function(0, 0, c - 1, z) * (lam2 * paper.y(z) / (c * mu2)) ** j,
    ),
    cases=cases(CASES, j=lambda c: (1, 2), z=lambda c: (sp.Rational(1, 3),)),
    says="The generating functions of the rows j >= c - 1 are geometric in j.",
    origin="new",
)
