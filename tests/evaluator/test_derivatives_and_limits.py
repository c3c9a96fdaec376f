import pytest
import sympy as sp
from sympy import (
    Abs,
    Heaviside,
    Integral,
    Limit,
    Max,
    Min,
    Piecewise,
    Sum,
    exp,
    factorial,
    log,
    oo,
    pi,
    sin,
    sqrt,
)
from tables_of_values import HALF, assert_close

from prioq_sym import EstimateWarning, InputError, PrecisionError, evaluate
from prioq_sym.evaluator.evaluate import DivergenceError, PoleError, UndefinedError, UnsupportedError

x, u, v, k, n = sp.symbols("x u v k n")
R = sp.Rational


def slope(formula, point, order=1, **values):
    return evaluate(sp.Derivative(formula, (x, order)), {x: point, **values})


@pytest.mark.parametrize(
    "formula, point, order, truth",
    [
        (Integral(Heaviside(x - u) * exp(u), (u, 0, 1)), HALF, 1, exp(HALF)),
        (Integral(Heaviside(x - u) * exp(u), (u, 1, 0)), HALF, 2, -exp(HALF)),
        (Integral(Piecewise((u, u < x), (0, True)), (u, 0, 1)), HALF, 1, HALF),
        (Integral(Piecewise((x, u < x), (2 * x, u < 3 * x), (0, True)), (u, 0, oo)), 2, 1, 20),
        (Integral(Heaviside(x - u * u), (u, -1, 1)), R(1, 4), 1, 2),
        (Integral(Heaviside(x - u) * Heaviside(2 * u - x), (u, 0, 5)), 1, 1, HALF),
        (Integral(x * Heaviside(x - u), (u, 0, x)), 3, 1, 6),
        (Integral(x * Heaviside(x - sin(u)), (u, 0, 1)), 2, 1, 1),
        (Integral(Abs(x - u), (u, 0, 1)), R(1, 3), 1, -R(1, 3)),
        (Integral(Abs(x - u), (u, 0, 1)), R(1, 3), 2, 2),
        (Integral(Abs(u), (u, -1, x)) + x, 0, 1, 1),
        (Integral(Max(u - x, 0) * exp(-u), (u, 0, oo)), 2, 2, exp(-2)),
        (Integral(Min(u, x) * exp(-u), (u, 0, oo)), 2, 3, exp(-2)),
        (Integral(exp(-x * u) * sin(u) / u, (u, 0, oo)), 1, 1, -HALF),
        (Integral(log(1 + x * u), (u, 0, 1)), 1, 1, 1 - log(2)),
        (Integral(Heaviside(u - 1), (u, 0, x + v), (v, 0, 1)), HALF, 2, 1),
        (Sum(Abs(x - k), (k, 0, 5)), R(3, 2), 1, -2),
        (Sum(Min(x, k) / 2**k, (k, 0, oo)), R(5, 2), 1, R(1, 4)),
        (Sum(x**k / factorial(k), (k, 0, oo)), 1, 2, sp.E),
        (Sum(sin(k * x) / k**2, (k, 1, oo)), 1, 1, -log(2 * sin(HALF))),
        (Integral(1 / (u**2 + x), (u, -oo, oo)), 1, 1, -pi / 2),
        (Integral(sqrt(x - u), (u, 0, x)), 4, 1, 2),
        (Integral(sp.atan(x * u) / u / (1 + u * u), (u, 0, oo)), 1, 1, pi / 4),
        (Integral((u**x - 1) / log(u), (u, 0, 1)), 1, 1, HALF),
        (sqrt(x**2) * x**2, 1 + sp.I, 1, 6 * sp.I),
    ],
    ids=str,
)
def test_a_derivative_counts_what_moves(formula, point, order, truth):
    result = slope(formula, point, order)
    assert_close(result, truth)
    assert result.error != "estimate"


@pytest.mark.parametrize(
    "formula, point, order",
    [
        (Integral(sp.sign(u - 1), (u, 0, x)), 1, 1),
        (Integral(sp.floor(u), (u, 0, x)), 1, 1),
        (Integral(Abs(u), (u, -1, x)), 0, 2),
        (Integral(Abs(x * u), (u, 0, 1)), 0, 1),
        (Integral(Heaviside(x - u), (u, 0, 1)), 1, 1),
        (Integral(Heaviside(x - u) * Heaviside(u - 1), (u, 0, 2)), 1, 1),
        (Sum(Abs(x - k), (k, 0, 5)), 2, 1),
        (Sum(Min(x, k) / 2**k, (k, 0, oo)), 3, 1),
        (sqrt(x**2), 0, 1),
        (Sum(sqrt((x - sp.Symbol("j", integer=True)) ** 2), (sp.Symbol("j", integer=True), 0, 5)), 2, 1),
        (sqrt(sp.I * x - 1), 0, 1),
        (sp.acot(x), 0, 1),
        (sp.Subs(Abs(u), u, x), 0, 1),
    ],
    ids=str,
)
def test_there_is_no_derivative_at_a_corner(formula, point, order):
    with pytest.raises(UndefinedError, match="corner"):
        slope(formula, point, order)


@pytest.mark.parametrize(
    "formula, point, order",
    [
        (Integral(Heaviside(x - sin(u)), (u, 0, 1)), HALF, 1),
        (Integral(Heaviside(x - u - v), (u, 0, 1), (v, 0, 1)), HALF, 1),
        (Integral(sp.atan(1 / (u - x)), (u, 0, 1)), R(1, 3), 1),
        (Integral(log(Abs(u - x)), (u, 0, 1)), R(1, 3), 1),
        (Integral(x**3 * exp(-x * x * u), (u, 0, oo)), 0, 1),
        (Sum(sin(k * x) / k, (k, 1, oo)), 1, 1),
        (Integral(log(exp(sp.I * (u + x))), (u, 0, 2 * pi)), R(1, 10**20), 1),
        (Integral(sqrt((u - x) ** 2), (u, 0, 1)), R(1, 3), 2),
        (Integral(x * u + sp.atan(1 / (u - x)) / 10**6, (u, 0, 1)), R(1, 3), 1),
        (Integral(sp.tanh(sp.tan(u + x)), (u, 0, pi)), R(1, 3), 1),
        (Integral(x**3 * exp(-x * x / u) / u**2, (u, 0, 1)), 0, 1),
    ],
    ids=str,
)
def test_a_derivative_that_the_rules_would_get_wrong_is_refused_but_not_denied(formula, point, order):
    with pytest.raises((PrecisionError, UnsupportedError)):
        slope(formula, point, order)


@pytest.mark.parametrize(
    "formula",
    [
        Sum(x**k / factorial(k) + 1, (k, 0, oo)),
        Integral(exp(-x * u) / u, (u, 0, 1)),
        Integral(1 / u, (u, 0, x)),
        x + Sum(1 / k, (k, 1, oo)),
    ],
    ids=str,
)
def test_the_function_itself_must_converge(formula):
    with pytest.raises(DivergenceError):
        slope(formula, 1)


def test_a_branch_point_inside_the_range_makes_a_derivative_an_estimate():
    with pytest.warns(EstimateWarning):
        assert_close(slope(Integral(sqrt((u - x) ** 2), (u, 0, 1)), R(1, 3)), -R(1, 3))


@pytest.mark.parametrize("head", [Abs, sp.re, sp.conjugate])
def test_what_is_not_holomorphic_has_no_derivative_at_a_complex_point(head):
    with pytest.raises(UndefinedError, match="real line"):
        slope(head(x), 1 + sp.I)


def test_at_the_edge_of_convergence_a_derivative_is_an_estimate():
    with pytest.warns(EstimateWarning):
        assert_close(slope(Sum(x**k / k**3, (k, 1, oo)), 1), pi**2 / 6)


def test_writing_a_sum_out_keeps_its_poles_its_index_and_a_limit():
    with pytest.raises(PoleError):
        slope(Sum((-1) ** k / x, (k, 0, n)), 0, n=1)
    assert slope(k * Sum(x**k, (k, 0, n)), 0, n=3, k=5).exact == 5
    with pytest.raises(InputError, match="10000 terms"):
        slope(Sum(x**k, (k, 0, n)), 0, n=10**5)


whole = sp.Symbol("m", integer=True)


@pytest.mark.parametrize(
    "limit, truth",
    [
        (Limit((x - sin(x)) / x**3, x, 0, "+-"), R(1, 6)),
        (Limit(x**x, x, 0), 1),
        (Limit(Abs(x) / x, x, 0, "-"), -1),
        (Limit((1 + 2 / x) ** x, x, oo), exp(2)),
        (Limit(sp.atan(x), x, -oo), -pi / 2),
        (Limit(sp.harmonic(x) - log(x), x, oo), sp.EulerGamma),
        (Limit(factorial(x) * exp(x) / x ** (x + HALF), x, oo), sqrt(2 * pi)),
        (Limit((pi / 2 - x) * sp.tan(x), x, pi / 2, "+-"), 1),
        (Limit(sp.cos(2 * pi * whole), whole, oo), 1),
        (Limit(whole * sin(2 * pi * sqrt(whole**2 + 1)), whole, oo), pi),
    ],
    ids=str,
)
def test_limits(limit, truth):
    assert_close(evaluate(limit, certify=True), truth)


@pytest.mark.parametrize(
    "limit", [Limit(1 / x, x, 0), Limit(sp.sign(x), x, 0, "+-"), Limit(sin(x), x, oo)], ids=str
)
def test_a_limit_that_does_not_exist_is_refused(limit):
    with pytest.raises(UndefinedError):
        evaluate(limit)
