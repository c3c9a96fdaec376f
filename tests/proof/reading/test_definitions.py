"""A definition means the same among the assumptions as in `given`."""

import pytest

from prioq_sym import Claim, InputError, prove
from prioq_sym.proof.reading.building import requirements
from prioq_sym.proof.reading.statement import read_goal
from prioq_sym.proof.reading.text import read_text

NATURAL = "n integer, n >= 0"


def both_ways(claim, assume, definition):
    return Claim("", claim, [assume, definition]), Claim("", claim, assume, given=definition)


@pytest.mark.parametrize(
    "claim, assume, definition, verdict",
    [
        (r"\frac{H}{H} + H = 1 + H", "m integer, m >= 1, a > 0", "H = Sum(a^k/k!,(k,0,m))", "proved"),
        ("2*S = n*(n + 1)", NATURAL, "S = Sum(k, (k, 0, n))", "proved"),
        ("2*S = n*(n - 1)", NATURAL, "S = Sum(k, (k, 0, n))", "refuted"),
        ("P = 1 - r", "0 < r < 1", r"P = 1/G, G = \sum_{k=0}^\infty r^k", "proved"),
        ("M = 1/a", "a > 0", "M = Integral(exp(-a*t), (t, 0, oo))", "proved"),
        ("rho/(1 - rho) = a/(b - a)", "0 < a < b", "rho = a/b", "proved"),
        ("y^2 = x", "x > 0", "y = sqrt(x)", "proved"),
        ("Sum(S*k, (k, 0, n)) = S^2", NATURAL, "S = Sum(k, (k, 0, n))", "proved"),
        ("Sum(S*k, (k, 0, 2)) = 6*k", "", "S = Sum(j*k, (j, 1, 1))*2", "proved"),
        ("f(x + 1) - f(x) = 2*x + 1", "", "f(x) = x^2", "proved"),
        ("diff(g(x), x) = 4*x^3", "", "f(x) = x^2; g(x) = f(f(x))", "proved"),
        ("s(k) = k*(k + 1)/2", "k integer, k >= 0", "s(n) = Sum(k, (k, 0, n))", "proved"),
        ("s(k) = 3*k", "", "s(x) = Sum(k*x, (k, 0, 2))", "proved"),
        ("s(n+1) = s(n) + n + 1", NATURAL, "s(n) = Sum(k, (k, 0, n))", "proved"),
        ("Sum(p(k), (k, 0, oo)) = 1", f"{NATURAL}, 0 < r < 1", "p(n) = (1 - r)*r^n", "proved"),
        ("f(2*x) = 4*f(x)", "x > 0", "f(x) = x^2", "proved"),
        ("f(n) = 2^n", NATURAL, "f(0) = 1, f(n+1) = 2*f(n)", "proved"),
        ("f(n) = 3^n", NATURAL, "f(0) = 1, f(n+1) = 2*f(n)", "refuted"),
    ],
)
def test_a_definition_works_alike_in_assume_and_given(claim, assume, definition, verdict):
    assert [each.check().verdict for each in both_ways(claim, assume, definition)] == [verdict, verdict]


@pytest.mark.parametrize(
    "claim, definition",
    [
        ("diff(y, x) = 0", "y = x^2"),
        ("diff(z, x) = 0", "z = y + 1, y = x^2"),
        ("Integral(y, (x, 0, 1)) = y", "y = x^2"),
        ("f(2) = 2", "r = n + 1, f(0) = 1, f(n+1) = r*f(n)"),
        ("f(2) = 2", "g(x) = x + n, f(0) = 1, f(n+1) = g(1)*f(n)"),
        ("Sum(f(1), (a, 0, 2)) = 3", "f(x) = a*x"),
    ],
)
def test_a_variable_that_a_definition_hides_is_refused(claim, definition):
    for each in both_ways(claim, "", definition):
        with pytest.raises(InputError, match="depends on"):
            each.check()


@pytest.mark.parametrize(
    "claim, assume",
    [("f(b) = 0", "f(a) = 0"), ("f(y) = y", "f(x) = x"), ("f(n+2) = 4*f(n)", "f(n+1) = 2*f(n)")],
)
def test_a_hypothesis_about_some_values_is_no_definition(claim, assume):
    assert prove(claim, assume, timeout=5) != "proved"


@pytest.mark.parametrize("claim", ["f(-1) = 1", "f(1/2) = 1/4"])
def test_an_assumed_formula_holds_only_where_its_argument_is_assumed_to_lie(claim):
    assert prove(claim, f"{NATURAL}, f(n) = n^2", timeout=5) != "proved"


def test_the_variable_of_a_derivative_may_be_given_a_value():
    assert prove("diff(x^2, x) = 2*sqrt(2)", "x = sqrt(2)") == "proved"


def test_a_range_after_a_comma_is_no_definition():
    with pytest.raises(InputError):
        read_goal("f(2) = 4", given="f(0) = 1, f(n+1) = 2*f(n), n = 1")


@pytest.mark.parametrize(
    "equation, divisor",
    [
        ("n*f(n+1) = 2*n*f(n)", "n"),
        ("n*(f(n+1) - 2*f(n)) = 0", "n"),
        ("f(n)*f(n+1) = 2*f(n)^2", "f(n)"),
        ("a*f(n+1) = 0", "a"),
        ("f(n+1)/n = f(n)", "n"),
    ],
)
def test_a_solved_equation_keeps_its_divisor(equation, divisor):
    value = read_goal("f(n) = 2^n", NATURAL, f"f(0) = 1; {equation}").given[-1].value
    assert requirements(read_text(f"1/{divisor}")) <= requirements(value) or value.has(read_text("1/(1/n)"))


def test_nothing_is_proved_of_a_term_that_no_equation_determines():
    given = "f(0)=1; n*f(n+1)=2*n*f(n)"
    assert prove("f(n) == 2**n", NATURAL, given=given, timeout=5) != "proved"
    assert prove("f(n) == 2**n", "n integer, n >= 1", given=given.replace("f(0)=1", "f(1)=2")) == "proved"
