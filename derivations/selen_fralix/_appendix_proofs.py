"""Statements and certificates of (A.10) and Lemmas 7 to 9."""

from functools import partial

import sympy as sp
from sympy import Eq, Expr, Sum, oo

from prioq_sym import form
from prioq_sym.forms import selen_fralix as paper
from prioq_sym.forms.selen_fralix import alpha, b, k, l, lam, mu, theta
from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.search.find import steps
from prioq_sym.symbolic.trees import piecewise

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

i, K, n, p, x, z = sp.symbols("i K n p x z")
# The root of (2.5) is a free complex number here, and alpha is whatever makes it a root.
phi = sp.Symbol("phi")


@form("D")
def D(phi: Expr = phi, lam: Expr = lam, mu: Expr = mu) -> Expr:
    """lambda + mu + theta + alpha, by the quadratic of (2.5)."""
    return lam * phi + mu / phi


@form(r"\Delta")
def Delta(phi: Expr = phi, lam: Expr = lam, mu: Expr = mu) -> Expr:
    return D(phi, lam, mu) - 2 * lam * phi


@form("r")
def r(phi: Expr = phi, lam: Expr = lam, mu: Expr = mu) -> Expr:
    return lam * phi / mu


@form("W_1")
def W1(Delta: Expr = Delta(), theta: Expr = theta) -> Expr:
    return theta / Delta


@form("W_2")
def W2(Delta: Expr = Delta(), phi: Expr = phi, lam: Expr = lam) -> Expr:
    return lam * phi / Delta


g = partial(paper.g_from, r=r(), phi=phi, Delta=Delta())
w = partial(paper.w_from, phi=phi, W1=W1(), W2=W2())


def three_term(K: Expr, z: Expr = z) -> Eq:
    """(A.9)."""
    return equal((K + 1) * b(K, z), (2 * K - 1) * (1 + 2 * z) * b(K - 1, z) - (K - 2) * b(K - 2, z))


def convolution(K: Expr, z: Expr = z, weight: Expr = sp.S.One) -> Sum:
    return Sum(weight * b(l, z) * b(K - l, z), (l, 0, K))


def quadratic(K: Expr, z: Expr = z) -> Eq:
    """(A.10)."""
    return equal(b(K + 1, z), b(K, z) + z * convolution(K, z))


def _balanced(K: Expr) -> Eq:
    """A convolution reads the same backward, so the mean of its index is K/2."""
    return equal(2 * convolution(K, weight=l), K * convolution(K))


def _convolution_recurrence() -> tuple[Eq, Step]:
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
    statement = equal(sp.Add(*by_convolutions), 0)
    moves = []
    for back, (total, value) in enumerate(zip(shifted, by_convolutions, strict=True)):
        span = (p, 2 - back, K - back)
        cuts = [keep(part[back], *span[1:]) for part in (plain, weighted)]
        shift = [move("reindex", term=total, shift=back)] if back else []
        merge = [*cuts, termwise(span, ALGEBRA)] if back < 2 else []
        moves.append(move("lemma", steps(*shift, *merge, ALGEBRA), statement=equal(total, value)))
    return statement, steps(
        *moves,
        subtract(*((-1, equal(*pair)) for pair in zip(shifted, by_convolutions, strict=True))),
        termwise((p, 2, K), use("A.9", {n: p}), subtract((b(K - p, z), three_term(p))), ALGEBRA),
        ALGEBRA,
    )


def quadratic_proof() -> Step:
    """Induction: both sides of (A.10) obey one recurrence of order two."""
    recurrence, its_proof = _convolution_recurrence()
    slope = 1 + 2 * z
    reflected = Sum((n - l) * b(l, z) * b(n - l, z), (l, 0, n))
    return steps(
        lemma("A.9", three_term(n), (n,), (n >= 2,), SEARCH),
        lemma(
            "balanced",
            _balanced(n),
            (n,),
            (n >= 0,),
            move(
                "lemma",
                steps(move("reindex", term=reflected, shift=n, sign=-1), ALGEBRA),
                statement=equal(reflected, convolution(n, weight=l)),
            ),
            subtract((-1, equal(reflected, convolution(n, weight=l)))),
            termwise((p, 0, n), ALGEBRA),
            ALGEBRA,
        ),
        move("induction", on=K),
        *(case(Eq(K, first), move("substitute", symbol=K, value=first), ALGEBRA) for first in (0, 1)),
        move("lemma", its_proof, statement=recurrence),
        *(use("balanced", {n: K - back}) for back in range(3)),
        *(use("hypothesis", {K: K - back}) for back in (1, 2)),
        *(use("A.9", {n: K + ahead}) for ahead in (0, 1)),
        subtract(
            (-2 * z, recurrence),
            (z, _balanced(K)),
            (-2 * z * slope, _balanced(K - 1)),
            (z, _balanced(K - 2)),
            (2 * K * slope, quadratic(K - 1)),
            (2 - K, quadratic(K - 2)),
            (1, three_term(K + 1)),
            (-1, three_term(K)),
            scale=K + 2,
        ),
        ALGEBRA,
    )


def lemma_7(i: Expr = i) -> Eq:
    return equal(D() * w(i), theta * w(i - 1) + lam * Sum(w(i - k) * w(k), (k, 0, i)))


def _solved_for_last(w: paper.Sequence, i: Expr) -> Expr:
    """w_i by Lemma 7, once the two terms of the sum that hold it are moved to the left."""
    return (theta * w(i - 1) + lam * Sum(w(i - k) * w(k), (k, 1, i - 1))) / Delta()


def _closed_form_recursion(i: sp.Symbol) -> list[Step]:
    """Moves that prove w(i) == _solved_for_last(w, i), which is (A.10) at z = W2."""
    inner = Sum(w(i - k) * w(k), (k, 1, i - 1))
    factor = phi**2 * W1() ** i
    return [
        case(Eq(i, 1), move("substitute", symbol=i, value=1), ALGEBRA),
        move(
            "lemma",
            quadratic_proof(),
            name="A.10",
            statement=quadratic(K),
            integers=(K,),
            complexes=(z,),
            given=(K >= 0,),
        ),
        rewrite(
            inner,
            factor * convolution(i - 2, W2()),
            move("reindex", term=inner, shift=1),
            termwise((p, 0, i - 2), ALGEBRA),
            ALGEBRA,
        ),
        use("A.10", {K: i - 2, z: W2()}),
        subtract((factor / phi, quadratic(i - 2, W2()))),
        ALGEBRA,
    ]


def _closed_form_lemma() -> Step:
    index = sp.Symbol("j")
    statement = equal(w(index), _solved_for_last(w, index))
    return lemma("recursion", statement, (index,), (index >= 1,), *_closed_form_recursion(index))


def lemma_7_proof() -> Step:
    return steps(
        _closed_form_lemma(),
        use("recursion", {sp.Symbol("j"): i}),
        keep(Sum(w(i - k) * w(k), (k, 0, i)), 1, i - 1),
        subtract((Delta(), equal(w(i), _solved_for_last(w, i)))),
        ALGEBRA,
    )


counted = sp.Function("w")
LEMMA_7_AS_DEFINITION = [Eq(counted(0), phi), (Eq(counted(i), _solved_for_last(counted, i)), "i >= 1")]


def lemma_8_proof() -> Step:
    def known(place: Expr) -> Step:
        return rewrite_by("hypothesis", {i: place}, counted(place), w(place))

    return steps(
        _closed_form_lemma(),
        move("induction", on=i),
        case(
            Eq(i, 0),
            move("substitute", symbol=i, value=0),
            rewrite_by("given 1", {}, counted(0), phi),
            ALGEBRA,
        ),
        rewrite_by("given 2", {}, counted(i), _solved_for_last(counted, i)),
        known(i - 1),
        use("recursion", {sp.Symbol("j"): i}),
        subtract((-1, equal(w(i), _solved_for_last(w, i)))),
        termwise((p, 1, i - 1), known(p), known(i - p), ALGEBRA),
        ALGEBRA,
    )


LEMMA_9 = equal(Sum(paper.w(i) * z**i, (i, 0, oo)), paper.phi(lam, mu, theta * (1 - z) + alpha))


def lemma_9_proof() -> Step:
    """(A.9) bounds the growth of w, and makes both sides solve one differential equation in z."""
    w, root, argument = paper.w, paper.Delta_watched(), paper.W2()
    total = lam + mu + theta + alpha
    slowed = total - theta * x
    recurrence = move(
        "lemma", SEARCH, name="A.9", statement=three_term(K), integers=(K,), reals=(z,), given=(K >= 2,)
    )
    ends = -(root**2) * p * w(p) * x ** (p - 1) + theta**2 * (p - 2) * w(p - 1) * x**p
    first_terms = (case(Eq(p, first), move("substitute", symbol=p, value=first), ALGEBRA) for first in (0, 1))
    solves_equation = steps(
        move("differentiate"),
        termwise(
            (p, 0, oo),
            *first_terms,
            use("A.9", {K: p, z: argument}),
            subtract((paper.phi_watched() * paper.W1() ** (p + 1) * root**2 * x**p, three_term(p, argument))),
            ALGEBRA,
            antidifference=piecewise((ends, p >= 1), (-2 * mu * theta, True)),
        ),
        ALGEBRA,
    )
    agrees_at_zero = steps(
        termwise(
            (p, 0, oo),
            case(Eq(p, 0), move("substitute", symbol=p, value=0), ALGEBRA),
            ALGEBRA,
            antidifference=piecewise((0, p >= 1), (-paper.phi_watched(), True)),
        ),
        ALGEBRA,
    )
    return steps(
        move(
            "growth",
            steps(
                recurrence,
                use("A.9", {K: n + 1, z: argument}),
                subtract((root**2 * paper.W1() ** (n + 2), three_term(n + 1, argument))),
                ALGEBRA,
            ),
            SEARCH,
            term=paper.w_from(n, phi=1),
            index=n,
            start=1,
            coefficients=(
                theta**2 * (n - 1),
                -total * theta * (2 * n + 1),
                (total**2 - 4 * lam * mu) * (n + 2),
            ),
            rate=1,
        ),
        recurrence,
        move(
            "ode",
            solves_equation,
            agrees_at_zero,
            variable=z,
            point=0,
            along=x,
            coefficients=(theta * slowed, slowed**2 - 4 * lam * mu),
            count=1,
        ),
    )
