import json
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp

from prioq_sym import Claim, InputError, evaluate, prove
from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.proof.kernel.check import verify
from prioq_sym.proof.refuter.hunt import Refuter
from prioq_sym.proof.refuter.points import Finding, Judge
from prioq_sym.proof.refuter.sampling import Sampler

IDENTITIES = json.loads((Path(__file__).parents[2] / "reference" / "identities.json").read_text())
TRUE = [pytest.param(entry, id=entry["name"]) for entry in IDENTITIES if entry["true"]]
FALSE = [pytest.param(entry, id=entry["name"]) for entry in IDENTITIES if not entry["true"]]
NATURAL = "n integer, n >= 0"


def verdict(statement, assume="", expected="refuted", **options):
    """In this process, and with no time spent on hints unless a proof is expected."""
    return list(Claim("test", statement, assume, expected=expected, **options).verdicts(120))[-1]


@pytest.mark.parametrize("entry", FALSE)
def test_a_near_miss_is_refuted_at_a_point_where_the_sides_differ(entry):
    refuted = verdict(entry["claim"], entry["assume"])
    assert refuted == "refuted" and not refuted.by_estimate
    statement = Claim("test", entry["claim"], entry["assume"]).goal.statement
    gap = evaluate(statement.lhs - statement.rhs, refuted.counterexample, digits=5)
    assert statement.func(int(gap > 0) - int(gap < 0), 0) is sp.false
    if set(entry["fails_at"]) == {"n"}:
        assert refuted.counterexample == entry["fails_at"]


@pytest.mark.parametrize(
    "statement, assume, point",
    [
        ("Sum(k, (k,1,n)) = n*(n+1)/2", "n integer", {"n": -2}),
        ("Sum(k, (k,1,n)) = n*(n+1)/2 + floor(n/5000)", NATURAL, {"n": 5000}),
        ("harmonic(n) < 10", "n integer, n >= 1", {"n": 12367}),
        ("n^2 < 2^n", "n integer, n >= 3", {"n": 3}),
        ("exp(x) > 1 + x", "", {"x": 0}),
        ("Sum(k*x/x, (k,0,3)) = 7", "", {"x": 1}),
        ("sqrt(x)*sqrt(y) = sqrt(x*y)", "", {"x": -1, "y": -1}),
        ("(x^3 - 2)^2 > 0", "", {"x": sp.cbrt(2)}),
        ("Sum(x^k, (k,0,oo)) = 1/(1-x)", "x > 0", {"x": 2}),
        ("exp(pi*sqrt(163)) = 262537412640768744", "", {}),
        ("Integral(x^n, (x,0,1)) = 1/(n+1) + 1e-60", NATURAL, {"n": 0}),
        ("Sum(f(k), (k,0,n)) = Sum(f(k), (k,1,n))", NATURAL, {"n": 0}),
    ],
)
def test_the_smallest_counterexample_is_found(statement, assume, point):
    assert verdict(statement, assume).counterexample == point


@pytest.mark.parametrize(
    "statement, assume",
    [
        ("sin(x) < 0.99999", "0 < x < 3"),
        ("x^2 + y^2 >= 2*x*y + 1e-70", "x > 0, y > 0"),
        ("a + b + c < 1/1000", "a, b, c > 0, a + b + c < 1/999"),
        ("x*y <= 1/5", "x + y = 1"),
        ("conjugate(z) = z", "z complex"),
        ("Implies(x^2 = 2, x^4 = 5)", ""),
        ("Implies(u(j+1) = sqrt(2)*u(j) and u(j+2) = sqrt(2)*u(j+1), u(j+2) = 3*u(j))", "j integer"),
    ],
)
def test_a_failure_on_a_thin_part_of_the_domain_is_found(statement, assume):
    assert verdict(statement, assume) == "refuted"


@pytest.mark.parametrize(
    "statement, assume",
    [
        ("Implies(u(i) > 0 and i = j, u(j) > 0)", ""),
        ("exp(-1/x) > 0", "x > 0"),
        ("x/x = 1", ""),
        ("1/Sum(1/k, (k,1,oo)) = 0", ""),
        ("sqrt(x)^2 >= x", "x >= 0"),
    ],
)
def test_what_is_not_false_is_not_refuted(statement, assume):
    assert verdict(statement, assume, conjecture=True) != "refuted"


def test_a_tiny_difference_shows_in_the_values():
    refuted = verdict("Sum(1/k^2, (k,1,oo)) = pi^2/6 + 1e-60")
    assert round((Fraction(refuted.right) - Fraction(refuted.left)) * 10**60, 3) == 1
    assert refuted.difference == "-1.00000e-60"


def test_a_recurrence_is_run_to_refute_its_closed_form():
    refuted = verdict("f(n) = n^2/2 + n/2 + 1", NATURAL, given="f(0) = 1; f(n+1) = 2*f(n)")
    assert (refuted.counterexample, refuted.left, refuted.right) == ({"n": 3}, "8", "7")


@pytest.mark.parametrize(
    "assume", ["x > 1, x < 0", "x integer, 0 < x < 1", "x^2 + y^2 < 2*x*y", "exp(x) < 0", "1 > 2"]
)
def test_an_empty_domain_is_bad_input(assume):
    with pytest.raises(InputError, match="empty"):
        prove("x = x + 1", assume)


def test_a_domain_that_may_be_empty_proves_nothing():
    assert verdict("x + x = 2*x", "besselj(0, x) > 2", expected="proved") == "undecided"


def test_a_limit_must_be_an_integer():
    with pytest.raises(InputError, match="n integer"):
        prove("Sum(k, (k,0,n)) = n*(n+1)/2", "n >= 0")


def test_a_pole_is_reported_with_the_proof():
    proved = verdict("(x^2 - 1)/(x - 1) = x + 1", expected="proved")
    assert proved == "proved" and proved.poles and "no value if" in str(proved)


@pytest.mark.parametrize(
    "statement, assume, hint",
    [
        ("(x - y)^2 = x^2 + 2*x*y + y^2", "", "sign"),
        ("Sum(binomial(n,k), (k,1,n)) = 2^n", NATURAL, "limit"),
        ("Sum(binomial(n,k), (k,0,n)) = 2^(n+1)", NATURAL, "index"),
        ("Sum(k, (k,1,n)) = n*(n-1)/2", NATURAL, "proved"),
        (
            "Sum(k, (k,1,n)) = n*(n+1)/7",
            NATURAL,
            "factor on the right it is proved: Sum(k, (k, 1, n)) == n*(n + 1)/2",
        ),
        ("Sum(binomial(n,k)*x^k, (k,0,n)) = (1+x)^n*x^n", NATURAL + ", x > 0", "factor"),
        ("Sum((-1)^k*binomial(n,k), (k,0,n)) = 0", NATURAL, "n >= 1"),
        ("(a + b - sqrt((a+b)^2 - 4*a*b))/(2*a) = 1", "a, b > 0", "a <= b"),
        ("x^2 + 1 > 2*x", "", "equality allowed"),
    ],
)
def test_a_small_repair_is_offered(statement, assume, hint):
    refuted = verdict(statement, assume, expected="proved")
    assert refuted == "refuted" and any(hint in offered for offered in refuted.hints), refuted


def test_a_repair_that_is_true_only_where_it_was_tried_is_not_offered():
    refuted = verdict("Sum(k, (k,1,n)) = n*(n+1) + KroneckerDelta(n, 900)", NATURAL, expected="proved")
    assert refuted == "refuted" and not any("factor" in hint for hint in refuted.hints)


@pytest.mark.parametrize("entry", TRUE)
def test_a_true_identity_is_proved_and_its_false_mutants_are_not(entry):
    claim = Claim("test", entry["claim"], entry["assume"])
    proved = verdict(claim.statement, claim.assume, expected="proved")
    assert proved == "proved"
    statement, rng = claim.goal.statement, random.Random(entry["name"])
    symbol = min(
        claim.goal.domain.integers or statement.free_symbols, key=lambda each: (each.name != "n", each.name)
    )
    lowest = int("n >= 1" in entry["assume"])
    if symbol in claim.goal.domain.integers:
        defects = [sp.KroneckerDelta(symbol, lowest), sp.binomial(symbol, rng.randint(61, 99))]
    else:
        defects = [sp.Max(0, sp.Rational(1, 9) - symbol)]
    for defect in defects:
        wrong = statement.func(statement.lhs + defect * 10, statement.rhs, evaluate=False)
        with pytest.raises(Rejected):
            verify(replace(claim.goal, statement=wrong), proved.certificate)
        assert "refuted" in replace(claim, statement=wrong).verdicts(300), wrong


@pytest.mark.parametrize("offset, word", [(0, "checked"), (1, "refuted")])
def test_sides_too_slow_for_all_digits_are_compared_to_a_few(monkeypatch, offset, word):
    quickly = Judge.at

    def at(judge, point):
        too_slow = Finding("unknown", reason="its evaluation takes too long")
        return quickly(judge, point) if judge.digits <= 10 else too_slow

    monkeypatch.setattr(Judge, "at", at)
    found = verdict(f"digamma(x + 1) = digamma(x) + 1/x + {offset}", "x > 0", conjecture=True)
    assert found == word
    assert {case.digits for case in found.cases} == (set() if offset else {10})


def test_a_single_coarse_case_does_not_make_up_for_many_unsettled_points(monkeypatch):
    refuter = Refuter(Sampler(Claim("test", "digamma(x + 1) = digamma(x) + 1/x", "x > 0").goal))
    with monkeypatch.context() as slow:
        slow.setattr(Judge, "at", lambda judge, point: Finding("unknown", reason="too slow"))
        refuter.hunt([])
    monkeypatch.setattr(refuter.sampler, "draw", lambda simple: {sp.Symbol("x"): sp.S.One})
    refuter.hunt_coarsely()
    assert (refuter.verdict(), len(refuter.verdict().cases)) == ("undecided", 1)
