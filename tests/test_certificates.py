"""Each word of the vocabulary leads the kernel to a proof of what is true, and to none of what is false."""

import pytest
import sympy as sp
from sympy import Integral, Sum

from prioq_sym import Claim, InputError, form
from prioq_sym.certificates import (
    ALGEBRA,
    ARITHMETIC,
    SEARCH,
    Fact,
    Lemma,
    Rejected,
    Step,
    at_value,
    by,
    case,
    equation,
    fill,
    have,
    integrate,
    rewrite,
    split,
    steps,
    subtract,
    telescope,
    use,
)
from prioq_sym.proof.kernel.check import verify
from prioq_sym.proof.search import find

j, k, n, x, y = sp.symbols("j k n x y")
f = sp.Function("f")
COUNT = "n integer, n >= 0"
ODD = equation(Sum(2 * k - 1, (k, 1, n)), n**2)
BY_TELESCOPING = steps(telescope((j, 1, n), ALGEBRA, antidifference=(j - 1) ** 2), ALGEBRA)
ODD_LEMMA = Lemma("odd", ODD, integers=(n,), given=(n >= 0,), proof=lambda: BY_TELESCOPING)
DOUBLING = [equation(f(0), 1), (equation(f(n + 1), 2 * f(n)), "n >= 0")]


@form("T_{<n>}")
def odd_sum(n):
    return Sum(2 * k - 1, (k, 1, n))


PROOFS = {
    "telescope": (ODD, COUNT, BY_TELESCOPING),
    "induction": (
        ODD,
        COUNT,
        steps(
            by("induction", on=n),
            at_value(n, 0, ALGEBRA),
            split(odd_sum(n), 1, n - 1),
            subtract((1, Fact("hypothesis", ODD)(n=n - 1))),
            ALGEBRA,
        ),
    ),
    "a lemma's instance": (
        equation(odd_sum(2 * n), 4 * n**2),
        COUNT,
        steps(have(ODD_LEMMA), rewrite(ODD_LEMMA(n=2 * n)), ALGEBRA),
    ),
    "a lemma whose variable has a value outside it": (
        equation(odd_sum(n + 40), 1600),
        "n integer, 0 <= n <= 0",
        steps(at_value(n, 0, have(ODD_LEMMA), subtract((1, ODD_LEMMA(n=n + 40))), ALGEBRA), ARITHMETIC),
    ),
    "a local statement": (
        equation(x * ODD.lhs, x * n**2),
        COUNT,
        steps(have(ODD, BY_TELESCOPING), subtract((2 * x, ODD), scale=2), ALGEBRA),
    ),
    "rewriting by an equation": (
        equation(ODD.lhs**2, n**4),
        COUNT,
        steps(rewrite(ODD, BY_TELESCOPING), ALGEBRA),
    ),
    "a given equation": (
        equation(f(n + 1), 2 * f(n)),
        COUNT,
        steps(use(Fact("given 2", DOUBLING[1][0])), ARITHMETIC),
    ),
    "cases": (equation(sp.Max(x, 0) + sp.Min(x, 0), x), "", steps(case(x > 0, ALGEBRA), ARITHMETIC)),
    "a case by another condition": (
        equation(sp.Piecewise((x, sp.Eq(2 * x, 6)), (3, True)), 3),
        "",
        steps(at_value(x, 3, ALGEBRA, where=sp.Eq(2 * x, 6)), ARITHMETIC),
    ),
    "integrate": (
        equation(Integral(2 * x, (x, 0, 3)), 9),
        "",
        steps(integrate((y, 0, 3), ALGEBRA, antiderivative=y**2), ALGEBRA),
    ),
}


def goal_of(statement, assume):
    return Claim("", statement, assume, given=DOUBLING if statement.has(f) else ()).goal


@pytest.mark.parametrize("name", PROOFS)
def test_the_kernel_accepts_the_words_without_the_search(name):
    statement, assume, proof = PROOFS[name]
    verify(goal_of(statement, assume), proof)
    with pytest.raises(Rejected):
        verify(goal_of(equation(statement.lhs, statement.rhs + 1), assume), proof)


def test_what_is_left_open_goes_to_the_search():
    assert steps() == SEARCH
    goal = goal_of(equation(ODD.lhs**2, n**4), COUNT)
    verify(goal, fill(goal, steps(rewrite(ODD))))


def test_the_released_words_are_the_same():
    assert (find.by, find.steps, find.fill, find.Step) == (by, steps, fill, Step)


@pytest.mark.parametrize(
    "write, words",
    [
        (lambda: ODD_LEMMA(m=1), "unknown variable of 'odd'"),
        (lambda: ODD_LEMMA(n=1)(n=2), "an instance of 'odd' already"),
        (lambda: ODD_LEMMA(n="n + 1"), "a number or a SymPy expression"),
        (lambda: use("odd"), "use takes a Fact"),
        (lambda: subtract((1, x > 0)), "an equation is needed"),
        (lambda: rewrite(sp.Eq(x, x)), "an equation is needed"),
        (lambda: steps("algebra"), "made of steps"),
    ],
)
def test_a_misused_word_says_what_it_needs(write, words):
    with pytest.raises(InputError, match=words):
        write()
