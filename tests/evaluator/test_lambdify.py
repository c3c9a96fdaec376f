"""Each way in which plain `sympy.lambdify` loses digits or fails, on both routes."""

import mpmath
import pytest
import sympy as sp
from sympy import Integral, Piecewise, Product, Rational, Sum, binomial, exp, oo, pi, sqrt

from prioq_sym import InputError, evaluate, humbert_phi1
from prioq_sym.evaluator.evaluate import PoleError, UndefinedError, UnsupportedError

x, y, u, k, n = sp.symbols("x y u k n")
TINY = Rational(1, 10**40)

TRAPS = {
    "a float constant": (0.1 * sp.sin(x), {x: 1}, sp.sin(1) / 10),
    "integer arguments": (x / y, {x: 1, y: 3}, Rational(1, 3)),
    "a constant at the caller's precision": (pi * x, {x: "1/3"}, pi / 3),
    "an integer index": (Sum(k / (k + 1) + 3**-k * exp(x), (k, 1, 2)), {x: 1}, Rational(7, 6) + 4 * sp.E / 9),
    "an infinite limit": (Sum(x**k / sp.factorial(k), (k, 0, oo)), {x: 2}, exp(2)),
    "a computed limit": (Sum(sqrt(k), (k, 1, 2 * x)), {x: "3/2"}, 1 + sqrt(2) + sqrt(3)),
    "reversed limits": (1 + Sum(k, (k, 3, n)), {n: 0}, 1),
    "a product": (Product(sqrt(k), (k, 1, n)), {n: 5}, sqrt(120)),
    "a kink": (Integral(sp.Abs(u - x), (u, 0, 1)), {x: "1/3"}, Rational(5, 18)),
    "singular ends": (Integral(1 / sqrt(u * (1 - u)), (u, 0, 1)), {}, pi),
    "a tiny integral": (Integral(exp(-u), (u, 288, 300)), {}, exp(-288) - exp(-300)),
    "a binomial outside its range": (1 + binomial(n, k) + binomial(n, -k), {n: 3, k: 5}, 1),
    "F1 past mpmath's continuation": (
        sp.appellf1(1, 1, 1, 2, x, y),
        {x: -3, y: -20},
        sp.log(Rational(21, 4)) / 17,
    ),
    "Phi1 at a large argument": (humbert_phi1(1, 1, 2, x, y), {x: 0, y: -400}, (1 - exp(-400)) / 400),
    "a condition on rounded values": (
        Piecewise((1, sp.Eq(x**2, y)), (1 / (x**2 - y), True)),
        {x: "7/10", y: "49/100"},
        1,
    ),
    "cancellation": ((1 - sqrt(1 - x)) / x, {x: TINY}, 1 / (1 + sqrt(1 - TINY))),
    "cancellation that wipes a term out": (1 + (1 - sqrt(1 - x)) / x, {x: TINY**5}, Rational(3, 2)),
    "rounding that wipes a term out": (1 + sp.log(1 + x) / x, {x: TINY**5}, 2),
}


@pytest.mark.parametrize("route", ["mpmath", "balls"])
@pytest.mark.parametrize("trap", TRAPS)
def test_the_digits_are_right(trap, route):
    expr, values, truth = TRAPS[trap]
    result = evaluate(expr, values, digits=50, route=route)
    assert result.route == route
    with mpmath.workdps(80):
        assert abs(result / mpmath.mpmathify(sp.N(truth, 80)) - 1) < 1e-50


@pytest.mark.parametrize("route", ["mpmath", "balls"])
@pytest.mark.parametrize(
    "expr, error",
    [
        (sp.hyper([1, 1], [2], x), UndefinedError),
        (Piecewise((1, x < 0)), UndefinedError),
        (1 / (x - 2), PoleError),
        (sp.log(x - 2), PoleError),
    ],
)
def test_no_value_is_made_up(expr, error, route):
    with pytest.raises(error):
        evaluate(expr, {x: 2}, route=route)


@pytest.mark.parametrize(
    "expr, truth",
    [
        (sp.elliptic_k(x / 2), sp.gamma(Rational(1, 4)) ** 2 / (4 * sqrt(pi))),
        (Integral(sp.LambertW(u * x), (u, 0, sp.E)), sp.E - 1),
    ],
)
@pytest.mark.parametrize("route", [None, "balls", "mpmath"])
def test_rarer_functions_have_balls(expr, truth, route):
    result = evaluate(expr, {x: 1}, route=route)
    assert (result.route, result.error) == (route or "balls", "bound")
    with mpmath.workdps(50):
        assert abs(result / mpmath.mpmathify(sp.N(truth, 50)) - 1) < 1e-30


def test_mpmath_is_chosen_where_balls_lack_a_function():
    expr, truth = sp.hyper([1, 1, 1], [2, 2], -3 * x), -sp.polylog(2, -3) / 3
    result = evaluate(expr, {x: 1})
    assert (result.route, result.error) == ("mpmath", "estimate")
    with mpmath.workdps(50):
        assert abs(result / mpmath.mpmathify(sp.N(truth, 50)) - 1) < 1e-30
    with pytest.raises(UnsupportedError):
        evaluate(expr, {x: 1}, route="balls")


def test_a_symbol_name_is_never_code():
    odd = sp.Symbol("1/0 #")
    assert evaluate(exp(odd), {odd: 1}, route="mpmath", digits=5).as_dict()["value"] == "2.7183"


def test_a_misspelt_route_is_named():
    with pytest.raises(InputError, match="did you mean 'balls'"):
        evaluate(x, {x: 1}, route="ball")
