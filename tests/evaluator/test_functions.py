"""Single functions: namesakes in mpmath, large parameters, and the sides of cuts."""

from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from sympy import I, Rational, exp, log, pi, sqrt

from prioq_sym import PrecisionError, evaluate
from prioq_sym.evaluator.evaluate import UndefinedError, UnsupportedError

a, b, n, x = sp.symbols("a b n x")
both_routes = pytest.mark.parametrize("route", ["balls", "mpmath"])


@both_routes
@pytest.mark.parametrize(
    "expr, values, truth",
    [
        (sp.betainc_regularized(2, 3, 0, x), {x: "1/2"}, Fraction(11, 16)),
        (sp.betainc_regularized(2, 3, x, 1), {x: "1/2"}, Fraction(5, 16)),
        (sp.betainc(2, 3, 0, x), {x: "1/2"}, Fraction(11, 192)),
        (sp.euler(n), {n: 10}, -50521),
        (sp.euler(n, x), {n: 3, x: 2}, Fraction(9, 4)),
        (sp.bell(n, x), {n: 3, x: 2}, 22),
        (sp.subfactorial(n), {n: 6}, 265),
        (sp.assoc_legendre(n, 1, x), {n: 2, x: "3/5"}, Fraction(-36, 25)),
        (sp.primepi(x), {x: "100.5"}, 25),
    ],
)
def test_a_function_is_sympys_and_not_its_namesake(expr, values, truth, route):
    assert evaluate(expr, values, route=route).exact == truth


@pytest.mark.parametrize("expr", [sp.mathieuc(1, 2, x), sp.totient(x), sp.meijerg([[], []], [[0], []], x)])
@both_routes
def test_a_function_without_a_record_is_refused(expr, route):
    with pytest.raises(UnsupportedError, match=f"{expr.func.__name__} cannot be evaluated"):
        evaluate(expr, {x: 3}, route=route)


@both_routes
def test_two_precisions_of_mpmath_that_agree_are_not_believed(route):
    result = evaluate(sp.besselk(n, x), {n: "1000.5", x: 700}, digits=15, route=route)
    assert (float(result), result.error) == (
        pytest.approx(1.16042996790536534e-30, rel=1e-14, abs=0),
        "bound",
    )


def test_the_mpmath_route_fails_when_mpmath_is_wrong(monkeypatch):
    monkeypatch.setattr(mpmath, "fsum", lambda terms: mpmath.mpf(1))
    with pytest.raises(PrecisionError, match="mpmath misses"):
        evaluate(exp(x) + 1, {x: 1}, route="mpmath")


@both_routes
@pytest.mark.parametrize(
    "expr, at, truth",
    [
        (sp.arg(exp(I * pi * x)), 1, pi),
        (sp.arg(exp(I * pi * x)), -3, pi),
        (sp.arg(exp(I * pi * x + x)), 1, pi),
        (log(exp(I * pi * x)), -1, I * pi),
        (sp.arg((1 + I * sqrt(x)) ** 3), 3, pi),
        (log((1 - I * sqrt(x)) ** 3), 3, log(8) + I * pi),
        (sqrt(exp(I * pi * x) + exp(2 * I * pi * x)), "2/3", I),
        (sqrt(exp(I * x) + exp(-I * x)), 2, I * sqrt(-2 * sp.cos(2))),
        (sp.atan((1 + I * sqrt(x)) ** 3 * I), 3, sp.atan(-8 * I)),
        (sp.arg(exp(I * pi * x)), 1 + Rational(1, 10**60), -pi),
        (sp.arg((1 + I * sqrt(x)) ** 3), 3 + Rational(1, 10**60), -pi),
    ],
)
def test_the_side_of_a_cut_is_decided_exactly(expr, at, truth, route):
    assert abs(complex(evaluate(expr, {x: at}, digits=20, route=route)) - complex(truth)) < 1e-14


@both_routes
def test_a_side_that_cannot_be_decided_is_not_guessed(route):
    with pytest.raises(PrecisionError):
        evaluate(
            sp.arg(exp(I * x)), {x: 4 * sp.atan(Rational(1, 2)) + 4 * sp.atan(Rational(1, 3))}, route=route
        )
    with pytest.raises(UndefinedError, match="branch cut"):
        evaluate(sp.hyper([1, 1, 1], [2, 2], -((1 + I * sqrt(x)) ** 3)), {x: 3}, route=route)


def test_the_lower_incomplete_gamma_function_at_a_large_order():
    result = evaluate(sp.lowergamma(a, x) / sp.gamma(a), {a: 10**5, x: 99000}, digits=15)
    assert (float(result), result.error) == (pytest.approx(0.00075741992117476797, rel=1e-14, abs=0), "bound")


@pytest.mark.parametrize("order", [101, 150, 3000])
@pytest.mark.parametrize("ratio", ["1/2", "99/100", "1", "102/100", "3"])
def test_incomplete_gamma_functions_are_poisson_tails(order, ratio):
    mean = order * Fraction(ratio)
    with mpmath.workdps(400):
        terms = [mpmath.exp(-mpmath.mpmathify(mean))]
        for k in range(1, 5 * order):
            terms.append(terms[-1] * mean.numerator / (k * mean.denominator))
        for function, tail in ((sp.uppergamma, terms[:order]), (sp.lowergamma, terms[order:])):
            result = evaluate(function(a, x) / sp.gamma(a), {a: order, x: mean}, digits=25)
            assert abs(result / mpmath.fsum(tail) - 1) < 1e-24


@pytest.mark.parametrize("p", ["1/10", "39/100", "2/5", "9/10"])
def test_the_incomplete_beta_function_is_a_binomial_tail(p):
    first, trials = 4000, 9999
    with mpmath.workdps(50):
        chance = mpmath.mpmathify(Fraction(p))
        terms = [(1 - chance) ** trials]
        for k in range(trials):
            terms.append(terms[-1] * (trials - k) / (k + 1) * chance / (1 - chance))
        for limits, tail in (((0, x), terms[first:]), ((x, 1), terms[:first])):
            result = evaluate(sp.betainc_regularized(a, b, *limits), {a: first, b: trials + 1 - first, x: p})
            assert abs(result / mpmath.fsum(tail) - 1) < 1e-29


def test_kummers_function_at_a_large_parameter():
    """1F1(1; a + 1; x) x^a / (e^x a!) is the regularized lower gamma function."""
    tail = sp.hyper([1], [a + 1], x) * x**a * exp(-x) / sp.factorial(a)
    assert float(evaluate(tail, {a: 10**5, x: 99000})) == pytest.approx(
        0.00075741992117476797, rel=1e-14, abs=0
    )


@pytest.mark.parametrize("quarters", [1, 3, -5])
def test_the_elliptic_integral_of_an_absolute_cosine(quarters):
    assert float(evaluate(sp.elliptic_e(x, a), {x: quarters * pi / 2, a: 1})) == quarters
