from fractions import Fraction

import pytest
import sympy as sp
from flint import arb

from prioq_sym import Claim, InputError, form, witness
from prioq_sym.numeric.precision import settle

n, k, x = sp.symbols("n k x")


@form("S_{<n>}")
def geometric(n, x=x):
    return sp.Sum(x**k, (k, 0, n))


@witness("W")
def added_up(n, x):
    return sum(Fraction(x) ** power for power in range(n + 1))


@witness("E")
def estimated_root(x):
    return settle(lambda bits: [arb(x).sqrt()], 12, "test", error="estimate")[0]


def verdict(statement, *cases, assume="", **options):
    return list(Claim("test", statement, assume, cases=cases, **options).verdicts(60))[-1]


def test_a_form_is_checked_against_a_witness():
    checked = verdict(sp.Eq(geometric(n), added_up(n, x)), {n: 3, "x": "1/3"}, {n: 0, x: 2})
    assert checked == "checked" and not checked
    assert [case.point for case in checked.cases] == [{"n": 3, "x": sp.Rational(1, 3)}, {"n": 0, "x": 2}]


def test_a_refutation_has_its_point_and_both_values():
    refuted = verdict(sp.Eq(geometric(n + 1), added_up(n, x)), {n: 1, x: 0}, {n: 1, x: 2})
    assert (refuted.verdict, refuted.counterexample) == ("refuted", {"n": 1, "x": 2})
    assert (refuted.left, refuted.right, refuted.by_estimate) == ("7", "3", False)


@pytest.mark.parametrize("offset, word", [("1e-40", "checked"), ("1e-25", "refuted")])
def test_a_witness_is_held_to_the_digits_asked_for(offset, word):
    assert verdict(sp.Eq(added_up(1, x), 1 + x + sp.Rational(offset)), {x: 1}) == word


def test_without_a_witness_any_proved_difference_refutes():
    assert verdict("x + 1e-100 = x", {x: 1}) == "refuted"


def test_digits_are_relative_in_far_tails():
    assert verdict(sp.Eq(added_up(0, x) / 10**80, sp.Rational(2, 10**80)), {x: 1}) == "refuted"


def test_an_estimate_refutes_only_when_far_off_and_says_so():
    far = verdict(sp.Eq(estimated_root(x), sp.sqrt(x + 1)), {x: 2}, digits=10)
    assert far == "refuted" and far.by_estimate and "estimate" in str(far)
    assert verdict(sp.Eq(estimated_root(x), sp.sqrt(x)), {x: 2}, digits=10) == "checked"
    assert verdict(sp.Eq(estimated_root(x), sp.sqrt(x)), {x: 2}, digits=40) == "undecided"


@pytest.mark.parametrize(
    "statement, word",
    [
        ("sin(x)^2 + cos(x)^2 - 1 = 0", "checked"),
        ("sin(x)^2 + cos(x)^2 <= 1", "checked"),
        ("sin(x)^2 + cos(x)^2 < 1", "undecided"),
        ("x < 1", "refuted"),
        ("x != 1", "refuted"),
        ("0 < x < 2 and exp(x) > 2", "checked"),
        ("x > 0 and exp(x) > 3", "refuted"),
        ("x < 0 or x > 2", "refuted"),
        ("Implies(x > 0, x^2 = x)", "checked"),
        ("Implies(x > 0, x^2 = 2)", "refuted"),
        ("Implies(x < 0, x^2 = 2)", "undecided"),
        ("1/(x - 1) = 1/(x - 1)", "undecided"),
        ("sqrt(-x) < 2", "undecided"),
    ],
)
def test_relations_and_connectives(statement, word):
    assert verdict(statement, {x: 1}) == word


def test_a_complex_case():
    assert verdict("Abs(z)^2 = z*conjugate(z)", {"z": "1+1/2j"}, assume="z complex") == "checked"
    assert verdict("Abs(z)^2 = z^2", {"z": 1 + sp.I}, assume="z complex") == "refuted"


@pytest.mark.parametrize(
    "case, complaint",
    [
        ({n: -1, x: 1}, "outside"),
        ({n: "1/2", x: 1}, "outside"),
        ({n: 1, x: sp.I}, "outside"),
        ({n: 1}, "no value to x"),
    ],
)
def test_a_bad_case_is_an_error(case, complaint):
    with pytest.raises(InputError, match=complaint):
        verdict("x^n = x^n", case, assume="n integer, n >= 0")


@pytest.mark.parametrize(
    "options",
    [
        {"expected": "undecided"},
        {"origin": "mine"},
        {"expected": "proved", "conjecture": True},
        {"digits": 0},
    ],
)
def test_bad_labels_are_refused(options):
    with pytest.raises(InputError):
        Claim("test", "x = x", **options)


def test_a_conjecture_is_at_most_checked():
    assert verdict("x + x = 2*x", conjecture=True) == "checked"
