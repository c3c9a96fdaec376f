"""Claims that once got the wrong verdict, and wrong certificates that aim at one side condition each."""

from fractions import Fraction

import pytest
import sympy as sp

from prioq_sym import Claim
from prioq_sym.errors import InputError, PrecisionError
from prioq_sym.evaluator.evaluate import evaluate
from prioq_sym.proof.kernel.certificate import Rejected, Step
from prioq_sym.proof.kernel.check import verify
from prioq_sym.proof.reading.source import read_source
from prioq_sym.proof.reading.statement import read_goal
from prioq_sym.proof.refuter.points import Judge
from prioq_sym.proof.search.find import by, fill, steps

a, k, m, n, t, u, x, y = sp.symbols("a k m n t u x y")
NATURAL = "n integer, n >= 0"


def equation(left, right):
    return sp.Eq(left, right, evaluate=False)


def is_accepted(goal, certificate):
    try:
        verify(goal, fill(goal, certificate))
    except Rejected:
        return False
    return True


@pytest.mark.parametrize(
    ("statement", "assume", "given"),
    [
        ("diff(exp(x), (x, n)) = 0", NATURAL, ()),
        (r"\frac{d^n}{dx^n} e^x = 0", NATURAL, ()),
        ("sqrt((Sum(k, (k, 3, 1)) + 1)^2) = -1", "", ()),
        ("2*sqrt((Sum(k, (k, 3, 1)) + 1)^2) = -2", "", ()),
        ("Abs(binomial(-2, -2) - 1/2) = -1/2", "", ()),
        ("diff(Abs(x), x) - diff(Abs(x), x) = 0", "", ()),
        ("0^n*0^(-n) = 1", "n integer", ()),
        ("diff(legendre(n, 1 + I*x), x)^2 >= 0", "n integer, n >= 1, x = 0", ()),
        ("im(diff(legendre(n, 1 + I*x), x)) = 0", "n integer, n >= 1, x = 0", ()),
        ("f(0)^2 >= 0", "", "f(0) = asin(2)"),
        ("f(0)^2 >= 0", "", "f(0) = chebyshevt(1/2, -3)"),
        ("f(n)^2 >= 0", NATURAL, "f(n) = asin(n) - pi/2"),
        ("Mod(x, 0) = x", "", ()),
        (equation(sp.log(x, x, evaluate=False), 1), "", ()),
        (equation(sp.Subs(x / sp.sin(x), x, 0), 0), "", ()),
        (equation(sp.Subs(x * sp.gamma(x), x, 0), 0), "", ()),
        (equation(sp.Subs(sp.sin(x) / sp.sin(y), (x, y), (0, 0)), 1), "", ()),
        ("Max(n, 1/2) >= 1", "n integer", ()),
        ("Piecewise((1/2, n > 0), (n, True)) = 0", NATURAL, ()),
        ("Piecewise((1, x > 0), (1, x < 0)) = 1", "", ()),
    ],
    ids=str,
)
@pytest.mark.parametrize("rule", ["algebra", "arithmetic"])
def test_one_step_does_not_prove_what_is_false_or_has_no_value(statement, assume, given, rule):
    with pytest.raises(Rejected):
        verify(read_goal(statement, assume, given), Step(rule))


def geometric(upper):
    return by("telescope", index=m, lower=0, upper=upper, antidifference=x**m / (x - 1))


def solves(variable, *coefficients, count):
    return by("ode", variable=variable, point=0, along=t, coefficients=coefficients, count=count)


# Each certificate proves the first claim, and fails for the second on one condition.
TWINS = {
    "reversed limits": (
        geometric(n),
        ("Sum(x^k, (k, 0, n)) = (x^(n + 1) - 1)/(x - 1)", "n integer, n >= -1, x > 1"),
        ("Sum(x^k, (k, 0, n)) = (x^(n + 1) - 1)/(x - 1)", "n integer, n >= -2, x > 1"),
    ),
    "an antidifference that does not vanish": (
        by("telescope", index=m, lower=0, upper=sp.oo, antidifference=-(x**m)),
        ("Sum((1 - x)*x^k, (k, 0, oo)) = 1", "0 < x < 1"),
        ("Sum((1 - x)*x^k, (k, 0, oo)) = 1", "0 < x <= 1"),
    ),
    "a jump of the antiderivative": (
        by("integrate", index=t, lower=x, upper=1, antiderivative=t / sp.sqrt(t**2) + t**2),
        ("Integral(2*u, (u, x, 1)) = 2 - x^2 - x/sqrt(x^2)", "0 < x < 1"),
        ("Integral(2*u, (u, x, 1)) = 2 - x^2 - x/sqrt(x^2)", "x < 0"),
    ),
    "a late root of the indicial polynomial": (
        solves(x, -n, t, count=1),
        ("(n + 1)*x^0 = n + 1", "n integer, n < 0"),
        ("x^n = 0", "n integer, n >= 1"),
    ),
    "a branch point on the way": (
        solves(x, 1, 1 - t, count=1),
        ("sqrt((1 - x)^2) = 1 - x", "x < 1"),
        ("sqrt((1 - x)^2) = 1 - x", "x > 1"),
    ),
    "a generic symbol under a kink": (
        by("generic", symbols=(x,)),
        ("x*gamma(x) = gamma(x + 1)", "x > 0"),
        ("KroneckerDelta(x, 1) = 0", "x > 0"),
    ),
    "a strict inequality at its starting point": (
        by("monotone", variable=x, point=0, along=t),
        ("x < exp(x) - 1", "x > 0"),
        ("x < exp(x) - 1", "x >= 0"),
    ),
    "a lemma whose variable hides a symbol": (
        steps(
            by("lemma", name="sign", statement=x > 0, reals=(x,), given=(x > a,)),
            by("use", fact="sign", at={x: y}),
            by("arithmetic"),
        ),
        ("y > 0", "x > 0, a >= 0, y > a"),
        ("y > 0", "x > 0, y > a"),
    ),
    "a textbook fact at a pole that cancels": (
        steps(by("use", fact="besseli recurrence", at={a: 1, x: y}), by("search")),
        ("besseli(1, y) = besseli(-1, y)", "y > 0"),
        ("besseli(1, y) = besseli(-1, y)", "y >= 0"),
    ),
    "a multiplier that vanishes": (
        by("combine", scale=n, equations=((1, sp.Eq(n * x, 0)),)),
        ("x = 0", "n integer, n >= 1, n*x = 0"),
        ("x = 0", "n integer, n >= 0, n*x = 0"),
    ),
}


@pytest.mark.parametrize(("certificate", "sound", "unsound"), TWINS.values(), ids=TWINS)
def test_each_side_condition_is_checked(certificate, sound, unsound):
    assert is_accepted(read_goal(*sound), certificate)
    assert not is_accepted(read_goal(*unsound), certificate)


A, B = sp.symbols("A B", commutative=False)


@pytest.mark.parametrize(
    ("statement", "assume", "given", "complaint"),
    [
        ("diff(exp(x), x, n) = 0", NATURAL, (), r"write diff\(f, \(x, n\)\)"),
        ("Sum(I^2, (I, 1, n)) = -n", NATURAL, (), "I is a constant"),
        (r"\int_0^1 e^2 \, de = e^2", "", (), "e is a constant"),
        (r"{a}_{k+1} = (a+k) {a}_{k}", "k integer, k >= 0", (), "both as a number and"),
        ("(n+1)!=(n+1)*n!", NATURAL, (), "ambiguous"),
        ("5!=121", "", (), "ambiguous"),
        ("n!=gamma(n+1)", NATURAL, (), "ambiguous"),
        ("f(0) = n/(n + 1)", NATURAL, "Sum(f(k), (k, 0, n)) = n", "alone on the left"),
        ("diff(f(n), x) = n*x^(n - 1)", NATURAL, "f(0) = 1; f(n+1) = x*f(n)", "depends on x"),
        ("Sum(g(n), (a, 0, 2)) = 3", NATURAL, "g(n) = f(n); f(0) = a; f(n+1) = f(n)", "depends on a"),
        (equation(A * B, B * A), "", (), "commutative"),
        (sp.Ge(sp.Symbol("z", real=False) ** 2, 0, evaluate=False), "", (), "not real"),
        (equation(sp.im(sp.Function("f", complex=True)(x)), 0), "", (), "assumptions on the function"),
    ],
    ids=str,
)
def test_a_claim_that_would_be_misread_is_refused(statement, assume, given, complaint):
    with pytest.raises(InputError, match=complaint):
        read_goal(statement, assume, given)


def test_a_symbolic_order_of_a_derivative_is_an_order():
    third = sp.Derivative(x**5, (x, n))
    assert read_source("diff(x^5, (x, n))") == read_source(r"\frac{d^n}{dx^n} x^5") == third
    assert read_source("diff(x^5, x, 2, y)") == sp.Derivative(x**5, (x, 2), y)


@pytest.mark.parametrize(
    ("statement", "point"),
    [
        ("(x > 0 implies x > -1) or x > 5", {x: -1}),
        ("Sum(KroneckerDelta(k, n^2), (k, 0, oo)) = 1", {n: 9}),
        ("Sum(2^(-k) + KroneckerDelta(k, n^3), (k, 0, oo)) = 3", {n: 11}),
        ("Sum(KroneckerDelta(k, n), (k, 0, oo)) = 1", {n: 10**6}),
        ("Sum(Piecewise((1, 90 < k/7 <= 100), (0, True)), (k, 0, oo)) = 70", {}),
        ("Integral(sqrt(u), (u, -1, 1)) = 2/3 + 2*I/3", {}),
        ("Integral(exp(-(u - x^2)^2), (u, 0, oo)) > 1", {x: 40}),
        ("diff(hyper([-n], [-n], x), x) = Sum(x^k/k!, (k, 0, n - 1))", {n: 2, x: 1}),
        ("diff((x^2 - 1)^n, (x, n)) = 2^n*n!*legendre(n, x)", {n: 3, x: 2}),
        ("Abs(legendre(2, 1/sqrt(3) - 10^(-40))) > 0", {}),
    ],
    ids=str,
)
def test_what_is_true_at_a_point_does_not_fail_there(statement, point):
    finding = Judge(read_goal(statement), 20).at({symbol: sp.S(value) for symbol, value in point.items()})
    assert finding.outcome != "fails"


def test_an_integrand_may_vanish_in_the_middle_of_its_range():
    # The inner series keeps the integrand from being enclosed, so the integral is estimated.
    integrand = (2 * u - 1) ** 2 * sp.Sum((u / 3) ** k * (3 - u) / 3, (k, 0, sp.oo))
    result = evaluate(sp.Integral(integrand, (u, 0, 1)), digits=12)
    assert abs(Fraction(str(result)) - Fraction(1, 3)) < Fraction(1, 10**12)


def test_a_series_is_not_zero_because_it_starts_with_zeros():
    with pytest.raises(PrecisionError, match="more than 300000 terms"):
        evaluate(sp.Sum(sp.KroneckerDelta(k, n), (k, 0, sp.oo)), {n: 10**6})


def test_a_letter_that_a_case_sets_is_not_suspected_of_being_a_constant():
    assert Claim("mine/i", "i^2 = -1", cases=[{"i": 1}]).check().notes == ()
    assert "i was read as a variable" in Claim("mine/i", "i^2 = -1").check().notes[0]
