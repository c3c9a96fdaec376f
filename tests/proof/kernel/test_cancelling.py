"""A part without a value spoils a proof, wherever it stands and whatever it would cancel against."""

from pathlib import Path

import pytest
import sympy as sp
from classics import goal_of

from prioq_sym import Claim
from prioq_sym.proof.decide import SavedProof
from prioq_sym.proof.kernel.certificate import Valueless
from prioq_sym.proof.kernel.check import Rejected, verify
from prioq_sym.proof.reading.building import construct
from prioq_sym.proof.reading.goal import Definition, Domain, Goal
from prioq_sym.proof.search.find import by, find_certificate, steps

n, k, x, y, t, u = sp.symbols("n k x y t u")
f = sp.Function("f")
ONE_BUT_AT_0 = sp.Mul(y, sp.Pow(y, -1, evaluate=False), evaluate=False)
AT_0 = Domain(frozenset([n]), frozenset(), (sp.Eq(y, 0),))
OLD_PROOFS = Path(__file__).parent.parent / "writing" / "version-1-cancelling.json"


def equation(left, right):
    return sp.Eq(left, right, evaluate=False)


@pytest.mark.parametrize(
    ("left", "right"),
    [
        (construct(sp.Sum, [k, (k, 1, ONE_BUT_AT_0)]), 1),
        (construct(sp.Sum, [ONE_BUT_AT_0, (k, 1, 1)]), 1),
        (construct(sp.Integral, [x, (u, 1, ONE_BUT_AT_0)]), 0),
        (sp.Piecewise((ONE_BUT_AT_0, y >= 0), (1, True), evaluate=False), 1),
        (sp.Subs(sp.Mul(t, sp.Pow(t, -1, evaluate=False), evaluate=False), t, y), 1),
        (sp.Mul(0, sp.log(y), evaluate=False), 0),
        (sp.Mul(sp.sin(y), sp.cot(y), evaluate=False), sp.cos(y)),
        (sp.Mul(0, sp.Mod(x, y), evaluate=False), 0),
    ],
    ids=str,
)
def test_a_pole_in_the_statement_is_seen_wherever_it_stands(left, right):
    elsewhere = Domain(frozenset([n]), frozenset(), (sp.Eq(y, 1),))
    verify(Goal(equation(left, right), elsewhere), by("algebra"))
    with pytest.raises(Rejected):
        verify(Goal(equation(left, right), AT_0), by("algebra"))


def test_a_list_is_no_number():
    term = sp.exp(sp.Tuple(1, 2), evaluate=False)
    with pytest.raises(Rejected, match="Tuple"):
        verify(Goal(equation(term, term)), by("algebra"))


def test_a_substitution_before_the_check_hides_nothing():
    goal = Goal(equation(sp.Mul(y, sp.log(x), evaluate=False), 0), Domain(conditions=(sp.Eq(y, 0),)))
    with pytest.raises(Valueless, match="log"):
        verify(goal, steps(by("substitute", symbol=y, value=0), by("algebra")))


@pytest.mark.parametrize("first", [(), (by("substitute", symbol=y, value=0),)])
def test_a_clause_says_nothing_where_it_has_no_value(first):
    goal = Goal(equation(f(0), 1), AT_0, (Definition(f(0), ONE_BUT_AT_0),))
    with pytest.raises(Valueless):
        verify(goal, steps(*first, by("use", fact="given 1"), by("arithmetic")))


def test_the_range_of_a_clause_is_not_widened_by_cancelling():
    where = (equation(sp.Mul(n, sp.Pow(n, -1, evaluate=False), evaluate=False), 1),)
    goal = Goal(equation(f(0), 1), given=(Definition(f(n), sp.S.One, (n,), where),))
    with pytest.raises(Valueless):
        verify(goal, steps(by("use", fact="given 1", at={n: 0}), by("arithmetic")))


def test_the_ends_of_an_antiderivative_are_checked_where_the_limits_coincide():
    step = by("integrate", by("arithmetic"), by("algebra"), index=t, lower=0, upper=y, antiderivative=t / y)
    with pytest.raises(Valueless):
        verify(Goal(equation(sp.Integral(1, (u, 0, y)), 1), AT_0), step)


@pytest.mark.parametrize(
    ("claim", "domain"),
    [
        ("diff(hyper([-n], [-n], z), z, 2) == exp(z)", "n integer, 0 < n, n < 2"),
        ("diff(hyper([-n], [-n], z), z) == hyper([1 - n], [1 - n], z)", "n integer, n >= 0"),
        ("b*diff(hyper([-n], [b], z), z) == -n*hyper([1 - n], [b + 1], z)", "n integer, n >= 0, b == -n"),
    ],
)
def test_a_derivative_with_a_factor_0_over_0_proves_nothing(claim, domain):
    assert find_certificate(goal_of(claim, domain), []) is None


def test_a_true_statement_saved_with_a_pole_that_cancels_is_mended():
    for claim in Claim.load(OLD_PROOFS):
        verdict = claim.check(timeout=300)
        assert verdict == "proved" and "mended" in verdict.notes[0]
        verdict_again = Claim("again", SavedProof(verdict.proof)).check(timeout=300)
        assert verdict_again == "proved" and not verdict_again.notes
