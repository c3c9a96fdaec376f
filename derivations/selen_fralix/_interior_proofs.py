"""Statements and certificates of Lemma 1, Theorems 2 and 3, and (4.13).

The constants r2, phi2 and Omega2 are free complex numbers here. The proofs need only |r2 phi2| < 1.
"""

from functools import partial

import sympy as sp
from sympy import Eq, Expr, Sum, binomial, oo

from prioq_sym.forms import selen_fralix as paper
from prioq_sym.forms.selen_fralix import e, k, l, lam1, m
from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.search.find import steps

from ._script import (
    ALGEBRA,
    SEARCH,
    case,
    equal,
    keep,
    lemma,
    move,
    rewrite,
    rewrite_by,
    subtract,
    termwise,
    use,
)

i, j, n, p, q = sp.symbols("i j n p q")
r2, phi2, Omega2 = sp.symbols("r2 phi2 Omega2")
V2 = paper.V2(r2, phi2)
V1 = paper.V1(Omega2, V2)
# Theorem 3 and (4.13) hold whatever V1 and V2 are.
ANY_V1, ANY_V2 = sp.symbols("V1 V2")
v = sp.Function("v")


def recursion(first: Expr, second: Expr) -> list[tuple[Eq, str]]:
    """(3.12), as the definition of the sequence v."""
    return [
        (Eq(v(i, 0), e(i)), "i >= 0"),
        (Eq(v(i + 1, j), paper.v_step(v, i, j, first, second)), "1 <= j <= i + 1"),
    ]


def B(top: Expr, degree: Expr) -> Expr:
    return binomial(top - 1 + degree, degree, evaluate=False)


def fed(degree: Expr, lower: Expr = sp.S.One, upper: Expr = oo) -> Sum:
    """The left side of Lemma 1."""
    return Sum(B(k, degree) * r2**k * paper.Upsilon(j, k, r2, phi2, Omega2), (k, lower, upper))


def remainder(degree: Expr) -> Sum:
    return Sum(B(j, m) / (1 - V2) ** (degree - m + 1), (m, 1, degree))


SCALE = lam1 * Omega2 * r2**j


def lemma_1(degree: Expr = l) -> Eq:
    return equal(fed(degree), SCALE * (B(j, degree + 1) + V2 * remainder(degree)))


def lemma_1_proof() -> Step:
    """Induction on l. (1 - V2) times the series, less the one before, telescopes on each side of k = j."""
    fall = V2 ** (p - j) * (V2**j - 1)
    before = B(p - 2, l + 1) - V2 * B(p - 1, l + 1) + V2**p * B(p - 1, l)
    return steps(
        move("induction", on=l),
        case(
            Eq(l, 0),
            move("substitute", symbol=l, value=0),
            keep(fed(sp.S.Zero), 1, j),
            termwise((p, 1, j), ALGEBRA, antidifference=SCALE * (p + V2**p / (1 - V2))),
            termwise((p, j + 1, oo), ALGEBRA, antidifference=SCALE * fall / (1 - V2)),
            ALGEBRA,
        ),
        use("hypothesis", {l: l - 1}),
        subtract((1, lemma_1(l - 1)), scale=1 - V2),
        keep(remainder(l), 1, l - 1),
        termwise((p, 1, l - 1), ALGEBRA),
        keep(fed(l), 1, j),
        keep(fed(l - 1), 1, j),
        termwise((p, 1, j), ALGEBRA, antidifference=SCALE * before),
        termwise((p, j + 1, oo), ALGEBRA, antidifference=SCALE * fall * B(p - 1, l)),
        ALGEBRA,
    )


def _weighted(degree: Expr) -> Expr:
    return v(i, degree) * (1 - V2) ** degree


# (3.10), with (3.11) for pi(i, .) put in, and its finite sum taken outside the series.
_FED_BY_LEVEL = Sum(_weighted(l) * fed(l), (l, 0, i))
THEOREM_2 = [
    equal(paper.interior_from(v, sp.S.Zero, j, r2, V2), r2**j * e(0)),
    equal(paper.interior_from(v, i + 1, j, r2, V2), r2**j * e(i + 1) + _FED_BY_LEVEL),
]


def theorem_2_step() -> Step:
    """Lemma 1 makes the series finite, and exchanging its two sums gives (3.12)."""
    raised = Sum(_weighted(l) * B(j, l + 1), (l, 0, i))
    double = Sum(_weighted(l) * remainder(l), (l, 0, i))
    next_level = Sum(v(i + 1, k) * (1 - V2) ** k * B(j, k), (k, 0, i + 1))
    later = Sum((1 - V2) ** (m - 1) * B(j, m) * Sum(v(i, l), (l, m, i)), (m, 1, i + 1))
    return steps(
        lemma("lemma 1", lemma_1(), (l,), (l >= 0,), lemma_1_proof()),
        rewrite(
            _FED_BY_LEVEL,
            SCALE * (raised + V2 * double),
            termwise((q, 0, i), use("lemma 1", {l: q}), subtract((_weighted(q), lemma_1(q))), ALGEBRA),
            ALGEBRA,
        ),
        rewrite(
            double,
            later,
            move("swap", term=double, index=q, outer=(1, i), inner=(q, i)),
            keep(later, 1, i),
            termwise((q, 1, i), termwise((p, q, i), ALGEBRA), ALGEBRA),
            ALGEBRA,
        ),
        move("reindex", term=raised, shift=-1),
        keep(next_level, 1, i + 1),
        rewrite_by("given 1", {i: i + 1}, v(i + 1, 0), e(i + 1)),
        termwise(
            (q, 1, i + 1), rewrite_by("given 2", {j: q}, v(i + 1, q), paper.v_step(v, i, q, V1, V2)), ALGEBRA
        ),
        ALGEBRA,
    )


def theorem_2_proof() -> Step:
    first_level = steps(rewrite_by("given 1", {i: 0}, v(0, 0), e(0)), ALGEBRA)
    return Step("parts", children=(theorem_2_step(), first_level))


a = partial(paper.a, V2=ANY_V2)
explicit = partial(paper.v_explicit, V1=ANY_V1, V2=ANY_V2)


def differenced(row: Expr, column: Expr) -> Eq:
    """(3.12) for the polynomials a, differenced in j."""
    return equal(
        a(row + 1, column) - a(row + 1, column + 1), a(row, column - 1) - (1 - ANY_V2) * a(row, column)
    )


def _summed(row: Expr, column: Expr) -> Eq:
    return equal(a(row + 1, column), paper.v_step(a, row, column, sp.S.One, ANY_V2))


def _coefficients(row: Expr, column: Expr) -> Sum:
    return Sum(paper.T(row, column, m) * ANY_V2**m, (m, 1, row - column))


def _differenced_proof() -> Step:
    """Coefficient by coefficient; V2 a(n, j) telescopes against its shifted copy."""
    polynomials = [(n + 1, j), (n + 1, j + 1), (n, j - 1), (n, j)]
    return steps(
        case(Eq(j, n), move("substitute", symbol=j, value=n), ALGEBRA),
        *(rewrite(a(*place), _coefficients(*place), ALGEBRA) for place in polynomials),
        keep(_coefficients(n + 1, j), 1, n - j),
        keep(_coefficients(n, j - 1), 1, n - j),
        termwise((p, 1, n - j), ALGEBRA, antidifference=-paper.T(n, j, p - 1) * ANY_V2**p),
        ALGEBRA,
    )


def theorem_3_proof() -> Step:
    """Induction on i: the polynomials a obey (3.12) themselves, and the sums over k inherit it."""
    weight = ANY_V1**k * e(i - 1 - k)
    column_sums = Sum(explicit(i - 1, l), (l, j, i - 1))
    by_row = Sum(weight * Sum(a(k, m), (m, j, k)), (k, j - 1, i - 1))
    return steps(
        lemma("differenced", differenced(n, j), (n, j), (j >= 1, j <= n), _differenced_proof()),
        lemma(
            "summed",
            _summed(n, j),
            (n, j),
            (j >= 1, j <= n + 1),
            termwise(
                (q, j, n),
                use("differenced", {j: q}),
                subtract((1, differenced(n, q))),
                ALGEBRA,
                antidifference=a(n + 1, q) - a(n, q - 1),
            ),
            ALGEBRA,
        ),
        move("induction", on=i, generalize=(j,)),
        case(
            Eq(j, 0),
            move("substitute", symbol=j, value=0),
            rewrite_by("given 1", {}, v(i, 0), e(i)),
            keep(explicit(i, 0), 1, i),
            termwise(
                (q, 1, i),
                rewrite(a(q, 0), _coefficients(q, 0), ALGEBRA),
                termwise((p, 1, q), ALGEBRA),
                ALGEBRA,
            ),
            ALGEBRA,
        ),
        rewrite_by("given 2", {i: i - 1}, v(i, j), paper.v_step(v, i - 1, j, ANY_V1, ANY_V2)),
        rewrite_by("hypothesis", {i: i - 1, j: j - 1}, v(i - 1, j - 1), explicit(i - 1, j - 1)),
        rewrite(
            Sum(v(i - 1, m), (m, j, i - 1)),
            column_sums,
            termwise((q, j, i - 1), use("hypothesis", {i: i - 1, j: q}), SEARCH),
            ALGEBRA,
        ),
        rewrite(
            column_sums,
            by_row,
            move("swap", term=column_sums, index=q, outer=(j, i - 1), inner=(j, q)),
            keep(by_row, j, i - 1),
            termwise((q, j, i - 1), termwise((p, j, q), ALGEBRA), ALGEBRA),
            ALGEBRA,
        ),
        move("reindex", term=explicit(i, j), shift=1),
        termwise(
            (q, j - 1, i - 1),
            use("summed", {n: q}),
            subtract((-ANY_V1 * weight.subs(k, q), _summed(q, j))),
            ALGEBRA,
        ),
        ALGEBRA,
    )


def equation_4_13_proof() -> Step:
    by_column = Sum(explicit(i, l) * (1 - ANY_V2) ** l * B(j, l), (l, 0, i))
    return steps(
        move("swap", term=by_column, index=q, outer=(0, i), inner=(0, q)),
        termwise((q, 0, i), termwise((p, 0, q), ALGEBRA), ALGEBRA),
        ALGEBRA,
    )
