"""The evaluator must catch what a faulty kernel lets through, and leave sound proofs alone."""

import pytest
import sympy as sp

from prioq_sym import Claim
from prioq_sym.proof import decide
from prioq_sym.proof.decide import SavedProof, certified
from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.kernel.rules import RULES
from prioq_sym.proof.reading.statement import read_goal
from prioq_sym.proof.refuter import second_opinion
from prioq_sym.proof.refuter.hunt import Refuter
from prioq_sym.proof.search.find import by, fill, steps
from prioq_sym.proof.writing.codec import encode_goal, encode_step

NATURAL = "n integer, n >= 0"
HOLE = Step("hole")
a, k, n, x, y = sp.symbols("a k n x y")


@pytest.fixture(autouse=True)
def faulty_kernel(monkeypatch):
    """It has a rule that closes any goal, with a value or without. Time does not cut the trials short."""
    monkeypatch.setitem(RULES, "hole", lambda task: [])
    monkeypatch.setattr(second_opinion, "_SECONDS_A_POINT", 60)
    monkeypatch.setattr(decide, "SECONDS", 600)


def lemma(text, **data):
    return by("lemma", HOLE, statement=read_goal(text, "n, k integers").statement, **data)


def is_alarm(verdict, *words):
    return verdict == "undecided" and all(word in verdict.notes[0] for word in ("ALARM", *words))


@pytest.mark.parametrize(
    "statement, assume, where",
    [
        ("1 = 2", "", "the sides are 1 and 2"),
        ("(x + y)^2 = x^2 + y^2", "", "fails at"),
        ("Integral(exp(u), (u, x, y)) > 0", "x <= y", "the sides are 0 and 0"),
        ("Sum(k^2, (k, 7, n)) > 0", "n integer, n >= 6", "n = 6"),
        ("x^2 > 0", "", "x = 0"),
        ("rf(a, 3)^2 > 0", "a < -1", "a = -2"),
        ("Sum(k, (k, 1, n)) = n*(n + 1)/2", "n integer", "n = -2"),
        ("x < 17/5", "0 < x <= 17/5", "x = 17/5"),
        ("x + y = 6", "x = 2, y = 3", "x = 2, y = 3"),
        ("Implies(u(j + 1) = 2*u(j), u(j + 1) = 3*u(j))", "j integer", "fails at"),
    ],
)
def test_a_false_statement_is_not_proved_though_the_kernel_accepts_it(statement, assume, where):
    assert is_alarm(certified(read_goal(statement, assume), HOLE), "the statement", where)


def test_a_given_sequence_is_run():
    goal = read_goal("f(n) = n + 1", NATURAL, "f(0) = 1; f(n + 1) = 2*f(n)")
    assert is_alarm(certified(goal, HOLE), "the statement")


def test_a_pole_that_the_kernel_does_not_report_is_an_alarm(monkeypatch):
    report = decide.verify(read_goal("x = x"), HOLE)
    assert certified(read_goal("x/x = 1"), HOLE) == "proved"
    monkeypatch.setattr(decide, "verify", lambda goal, certificate: report)
    assert is_alarm(certified(read_goal("x/x = 1"), HOLE), "has no value at x = 0")


def test_a_saved_proof_gets_the_second_opinion():
    verdict = SavedProof(
        {"goal": encode_goal(read_goal("x^2 > 0")), "certificate": encode_step(HOLE)}
    ).verdict()
    assert is_alarm(verdict) and verdict.exit_status == 1 and verdict.proof is None


def test_a_proof_that_the_search_returns_gets_it_too(monkeypatch):
    monkeypatch.setattr(decide, "find_certificate", lambda *_: HOLE)
    monkeypatch.setattr(Refuter, "glance", lambda self: None)
    assert is_alarm(list(Claim("test", "x^2 > 0").verdicts(600))[-1])


def test_no_hint_is_called_proved_against_the_evaluator(monkeypatch):
    monkeypatch.setattr(decide, "find_certificate", lambda *_: HOLE)
    assert decide._is_provable(read_goal("x^2 >= 0")) and not decide._is_provable(read_goal("x^2 > 0"))


@pytest.mark.parametrize(
    "before, false",
    [
        ([], lemma("x + 1 = x")),
        ([], lemma("Integral(1, (u, 0, y)) = 1", reals=(y,), given=(sp.Eq(y, 0),))),
        ([], lemma("Sum(k, (k, 1, n)) > 0", integers=(n,), given=(n >= 0,))),
        ([by("cases", HOLE, condition=x > 5)], lemma("x < 5")),
        ([lemma("x^2 >= 0"), lemma("k^2 >= k", integers=(k,))], lemma("x^2 > 0")),
        ([lemma("x^2 + k^2 >= 0", integers=(k,), name="first")], lemma("x + y^2 > 0", reals=(y,))),
        ([by("generic", symbols=(x,))], lemma("x^2 = x")),
    ],
)
def test_a_false_lemma_of_a_true_statement_is_found(before, false):
    verdict = certified(read_goal("x + x = 2*x"), steps(*before, false, HOLE))
    assert is_alarm(verdict, "its lemma")


@pytest.mark.parametrize(
    "statement, assume, given, chain",
    [
        ("x + x = 2*x", "", (), [by("cases", HOLE, condition=x <= 5), lemma("x > 5")]),
        ("Implies(x > 2, x > 1)", "", (), [by("parts"), lemma("x^2 > 4")]),
        (
            "x + x = 2*x",
            "",
            (),
            [by("generic", symbols=(x,)), lemma("x != 0 and 7*x != 2 and floor(x) != x")],
        ),
        ("x + y = y + x", "", (), [by("generic", symbols=(x, y)), lemma("x != y")]),
        ("x + x = 2*x", "x > 0", (), [by("cases", HOLE, condition=x > 0), lemma("1 = 2")]),
        # A new y hides the conditions that made x positive, but what was proved from them stays.
        ("x > 0", "x > y, y > 0", (), [lemma("x > 0"), lemma("x + y^2 > 0", reals=(y,))]),
        (
            "x > 0",
            "x > y, y > 0",
            (),
            [lemma("x + k^2 > 0", integers=(k,), name="first"), lemma("x + y^2 > 0", reals=(y,))],
        ),
        ("g(x) > 0", "g(x) > 1", (), [lemma("g(x)^2 > 1")]),
        (
            "f(n) = 2^n",
            f"{NATURAL}, a = 2",
            "f(0) = 1; f(n + 1) = a*f(n)",
            [by("substitute", symbol=a, value=2), lemma("f(n + 1) = 2*f(n)")],
        ),
    ],
)
def test_a_lemma_is_tried_under_the_hypotheses_where_it_stands(statement, assume, given, chain):
    assert certified(read_goal(statement, assume, given), steps(*chain, HOLE)) == "proved"


def test_an_estimate_raises_no_alarm():
    goal = read_goal("Sum(KroneckerDelta(k^2, 10^40) + 2^(-k), (k, 0, oo)) = 3")
    report = decide.verify(read_goal("x = x"), HOLE)
    assert second_opinion.disagreement(goal, HOLE, report.poles, 600) is None


def test_an_evaluator_that_breaks_down_raises_no_alarm(monkeypatch):
    monkeypatch.setattr(second_opinion.Judge, "at", lambda judge, point: 1 / 0)
    goal = read_goal("(x + 1)^2 = x^2 + 2*x + 1")
    assert certified(goal, fill(goal, Step("search"))) == "proved"
