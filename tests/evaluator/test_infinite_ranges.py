"""Sums, products and integrals with infinite or singular ends."""

import warnings
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from flint import acb, arb
from sympy import Abs, Integral, Max, Min, Product, Sum, cos, exp, factorial, floor, log, oo, pi, sin, sqrt
from tables_of_values import DIVERGES, HALF, INTEGRALS, SUMS, R, k, over, poisson, series, x, y

from prioq_sym import EstimateWarning, PrecisionError, evaluate
from prioq_sym.evaluator.evaluate import DivergenceError
from prioq_sym.numeric.balls import working_bits

a, b, j, n, t = sp.symbols("a b j n t")
f = sp.Function("f")

FURTHER = [
    (series(Min(k, 5000) / k**3), sp.zeta(2) - sp.zeta(2, 5001) + 5000 * sp.zeta(3, 5001)),
    (series(sp.harmonic(k) / k**2), 2 * sp.zeta(3)),
    (series((-1) ** floor(k / 2) / (2 * k + 1), 0), pi / sqrt(8)),
    (series((-1) ** (k * (k - 1) / 2) / (2 * k + 1), 0), pi / sqrt(8)),
    (series(sp.Piecewise((1 / k**2, sp.Eq(sp.Mod(k, 3), 0)), (0, True))), pi**2 / 54),
    (series(sin(k / 100) / k), (pi - R(1, 100)) / 2),
    (series(k ** (-2 - sp.I)), sp.zeta(2 + sp.I)),
    (series(Min(k, 10**9) / 2**k), 2),
    (series(Sum(1 / j**2, (j, 1, k)) / 2**k), pi**2 / 6 - log(2) ** 2),
    (series(Sum(1 / (2**j * 3**k), (j, k, oo))), R(2, 5)),
    (Product(1 + (-1) ** (k + 1) / (2 * k - 1), (k, 1, oo)), sqrt(2)),
    (over(exp(-(10**6) * (x - 10**5) ** 2)), sqrt(pi) / 1000),
    (over(sin(x / 1000) / x), pi / 2),
    (over(sin(x) * sin(sqrt(2) * x) / x**2), pi / 2),
    (over(cos(x**3)), sp.gamma(R(4, 3)) * sqrt(3) / 2),
    (over(log(Abs(cos(x))), 0, 3 * pi), -3 * pi * log(2)),
    (over(log(log(1 / x)), 0, 1), -sp.EulerGamma),
    (over(1 / x**2, oo, 1), -1),
    (over(1 / sqrt(x), 1, 0), -2),
    (over(exp(x) / sqrt(-x - 3), -oo, -3), sqrt(pi) * exp(-3)),
    (over(exp(-x) * sp.hyper([3], [2], x / 2)), 3),
    (Integral(y * exp(x - 2 * y), (x, 0, y), (y, 0, oo)), R(3, 4)),
    (Integral(exp(-x * x - y * y), (x, 0, oo), (y, 0, oo)), pi / 4),
    (series(exp(k / R(10**6)) / k ** R(7, 2)), DIVERGES),
    (series(sp.Mod(k, 2) / k), DIVERGES),
    (series((-1) ** floor(k / 2)), DIVERGES),
    (Product(1 + 1 / k, (k, 1, oo)), DIVERGES),
    (over(1 / cos(x) ** 2, 0, 50), DIVERGES),
]
CASES = SUMS + INTEGRALS + FURTHER
VALUED = [case for case in CASES if case[1] is not DIVERGES]
NAMES = [str(formula) for formula, _ in VALUED]


def holds(ball, truth):
    """`truth` is a closed form, which SymPy evaluates by code that we do not use."""
    with working_bits(200):
        value = mpmath.mpc(mpmath.mpmathify(sp.N(truth, 55)))
        return acb(ball).overlaps(acb(value.real, value.imag) * arb(1, 1e-50))


@pytest.mark.parametrize("formula, truth", VALUED, ids=NAMES)
def test_a_known_value_is_enclosed(formula, truth):
    result = evaluate(formula, digits=20, certify=True)
    assert holds(result.enclosure, truth)
    assert isinstance(result, mpmath.mpf) == sp.N(truth).is_real


@pytest.mark.parametrize("formula", [formula for formula, truth in CASES if truth is DIVERGES], ids=str)
def test_divergence_is_proved(formula):
    with pytest.raises(DivergenceError):
        evaluate(formula)


def test_a_second_hump_is_counted():
    mixture = log(k + 1) * (poisson(a * t) + poisson(b * t)) / 2
    result = evaluate(series(mixture, 0), {a: "1/10", b: 50, t: 20}, certify=True)
    assert str(result) == "3.94312675169032181011788496919"
    density = (exp(-x) + a**n * x ** (n - 1) * exp(-a * x) / factorial(n - 1)) / 2
    assert str(evaluate(over(density), {a: "1/1000", n: 1000}, digits=15, certify=True)) == "1.00000000000000"


def test_many_digits():
    assert holds(evaluate(series(sin(k) / k), digits=150, certify=True).enclosure, (pi - 1) / 2)
    result = evaluate(over(log(x) * exp(-x)), digits=120, certify=True)
    assert str(result) == str(sp.N(-sp.EulerGamma, 120))


def test_a_product_with_a_factor_zero_is_zero():
    assert evaluate(Product(1 - 4 / k**2, (k, 1, oo))).exact == 0


def estimated(formula, values=None):
    with pytest.warns(EstimateWarning):
        return str(evaluate(formula, values, digits=15, functions={f: lambda _: Fraction(1)}))


def test_an_estimate_looks_past_the_humps_of_the_parts_that_can_be_read():
    values = {a: "1/10", b: "101/2", t: "41/2"}
    assert estimated(series(f(k) * (poisson(a * t) + poisson(b * t)), 0), values) == "2.00000000000000"
    assert estimated(series(f(k) * Min(k, 10**9) / 2**k)) == "2.00000000000000"
    late = sp.Piecewise((0, k < exp(7)), (HALF ** (k - 1097), True))
    assert estimated(series(f(k) * (HALF**k + late))) == "3.00000000000000"


@pytest.mark.parametrize(
    "formula",
    [
        series(f(k) * Min(k, 10**6) / k**3),
        series(f(k) * exp(k / R(10**5)) / k**4),
        series(HALF**k + exp(-((k - 10**7) ** 2))),
        series(f(k) * (HALF**k + exp(-((k - 10**7) ** 2)))),
        over(Abs(sin(x)) / x, 1),
    ],
    ids=str,
)
def test_where_doubt_is_real_there_is_no_estimate(formula):
    with pytest.raises(PrecisionError):
        evaluate(formula, digits=10, functions={f: lambda _: Fraction(1)})


def test_an_estimate_of_a_real_series_is_real():
    assert estimated(series(f(k) * sp.harmonic(k) / k**2)) == "2.40411380631919"


def test_a_kink_far_out_is_cut_at():
    with warnings.catch_warnings(action="error"):
        result = evaluate(over(Max(x - a, 0) * exp(-x / b) / b), {a: 10**5, b: 1000})
    assert holds(result.enclosure, 1000 * exp(-100))


def test_an_estimate_is_cut_at_a_narrow_peak():
    peak = 10**5 * exp(-(10**10) * (x - R(1, 3)) ** 2) / sqrt(pi)
    assert estimated(over(f(x) * (1 + peak), 0, 1)) == "2.00000000000000"
