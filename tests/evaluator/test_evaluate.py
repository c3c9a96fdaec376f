import random
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from flint import arb
from sympy import Derivative, Integral, Piecewise, Product, Rational, Sum, binomial, exp, oo, pi, sqrt
from tables_of_values import assert_close

from prioq_sym import InputError, PrecisionError, RoundedInputWarning, evaluate, form, humbert_phi1, witness
from prioq_sym.evaluator.evaluate import DivergenceError, PoleError, UndefinedError, UnsupportedError, enclose

x, y, u, k, n = sp.symbols("x y u k n")
HALF = Rational(1, 2)


@pytest.mark.parametrize(
    "expr, values, expected",
    [
        (Sum(k, (k, 3, n)), {n: 0}, 0),
        (Sum(1 / (x - 1), (k, 1, n)), {n: 0, x: 1}, 0),
        (Sum(sp.Mul(k, x, 1 / x, evaluate=False), (k, 0, 3)), {x: 2}, 6),
        (Product(k, (k, 3, n)), {n: 1}, 1),
        (Sum(k**2 * binomial(2, k), (k, 0, n)), {n: 1}, 2),
        (Sum(u * k, (u, 0, k), (k, 0, n)), {n: 3}, 25),
        (Sum(binomial(n, k) * x**k, (k, 0, oo)), {n: 5, x: 3}, 1024),
        (binomial(n, k), {n: -1, k: -1}, 0),
        (binomial(n, k), {n: -3, k: 3}, -10),
        (binomial(n, k), {n: "1/2", k: 2}, Fraction(-1, 8)),
        (x**n, {x: 0, n: 0}, 1),
        (x**y, {x: "8/27", y: "-2/3"}, Fraction(9, 4)),
        (1 / sp.factorial(n), {n: -2}, 0),
        (sp.sin(pi * n) + sp.cos(pi * n), {n: 7}, -1),
        (sp.floor(sqrt(x)) + sp.Mod(n, 3), {x: 10, n: -1}, 5),
        (sp.Max(x, sqrt(2)) * sp.KroneckerDelta(n, 2), {x: 2, n: 2}, 2),
        (Piecewise((1, sp.Eq(sqrt(x) * sqrt(y), sqrt(x * y))), (2, True)), {x: 2, y: 3}, 1),
        (x * sp.conjugate(x), {x: "1/3+1/2j"}, Fraction(13, 36)),
        (sp.jacobi(n, k, y, x), {n: 1, k: 3, y: -3, x: "1/2"}, Fraction(7, 2)),
        (sp.hyper([-n, 1], [k], x), {n: 2, k: -2, x: 2}, 7),
        (Derivative(sp.legendre(n, x), x), {n: 5, x: 1}, 15),
        (Derivative(Sum(x**k, (k, 0, n)), x), {n: 5, x: 0}, 1),
        (Derivative(1 / sqrt(1 - 4 * x), (x, n)) / sp.factorial(n), {n: 10, x: 0}, 184756),
        (Derivative((x**2 - 1) ** n, (x, n)) / (2**n * sp.factorial(n)), {n: 80, x: 1}, 1),
        (Derivative(exp(x) * sp.log(1 + x), (x, 5)), {x: 0}, 9),
        (Derivative(sp.sin(x) * x, (x, 4)), {x: 0}, -4),
        (sp.Subs(Derivative(sp.Abs(u) ** 3, (u, 2)), u, x), {x: -2}, 12),
    ],
)
def test_rational_values_are_exact(expr, values, expected):
    assert enclose(expr, values, 64) == (expected, "exact")


WITH_AN_INDEX = [
    *(sp.factorial(n), sp.factorial2(n), sp.catalan(n), sp.harmonic(n), sp.harmonic(n, 2), sp.bernoulli(n)),
    *(sp.fibonacci(n), sp.fibonacci(-n), sp.lucas(n), sp.rf(x, n), sp.ff(x, n), sp.rf(x, -n), binomial(x, n)),
    *(sp.legendre(n, x), sp.jacobi(n, y, 2, x), sp.laguerre(n, x), sp.assoc_laguerre(n, y, x)),
    *(sp.chebyshevt(n, x), sp.chebyshevu(n, x), sp.hermite(n, x), sp.gegenbauer(n, y, x)),
    *(sp.besseli(n, x), sp.besseli(-n, x), sp.besselj(n, x), sp.besselk(n, y), sp.bessely(n, y)),
    *(sp.lowergamma(y, y + n), sp.uppergamma(x, y), sp.gamma(x), sp.beta(y, n + 1), sp.polygamma(n, y)),
    *(sp.hyper([x], [y], -n), sp.hyper([x, y], [y + 2], -n), sp.hyper([x, y, 1], [2, 3], HALF)),
    *(x**y, sp.log(x), sp.atan(x), sp.asin(x), sp.erf(x), sp.zeta(y + 1), sp.harmonic(y), sp.catalan(y)),
]


@pytest.mark.parametrize("expr", WITH_AN_INDEX, ids=str)
def test_functions_agree_with_sympy(expr):
    draw = random.Random(str(expr))
    for irrational in (1, 1, sqrt(2)):
        point = {
            n: draw.randint(1, 9),
            x: irrational * Rational(7 * draw.randint(-4, 4) + 1, 7),
            y: Rational(5 * draw.randint(0, 4) + 2, 5),
        }
        assert_close(evaluate(expr, point), expr.subs(point))


@pytest.mark.parametrize(
    "series, truth, error",
    [
        (Sum(k / ((k + 2) * (k + 4) * (k + 8)), (k, 1, oo)), Rational(4, 35), "bound"),
        (Sum((-1) ** k / (k + 1), (k, 0, oo)), sp.log(2), "bound"),
        (Sum(sp.I**k / k, (k, 1, oo)), -sp.log(1 - sp.I), "bound"),
        (Sum(1 / (k**2 + 1), (k, -oo, oo)), pi / sp.tanh(pi), "bound"),
        (Sum(1 / k - 1 / (k + 100), (k, 1, oo)), sp.harmonic(100), "bound"),
        (Sum(sp.catalan(k) / 4**k, (k, 0, oo)), 2, "bound"),
        (Sum(binomial(k, 75) / 2**k, (k, 0, oo)), 2, "bound"),
        (Sum((-100) ** k / sp.factorial(k), (k, 0, oo)), exp(-100), "bound"),
        (Sum(sp.besseli(k, 3), (k, 1, oo)), (exp(3) - sp.besseli(0, 3)) / 2, "bound"),
        (Sum(sp.legendre(k, HALF) / 3**k, (k, 0, oo)), 3 / sqrt(7), "bound"),
        (Sum(sp.KroneckerDelta(k, 300) + HALF ** (k * k) * 0, (k, 0, oo)), 1, "exact"),
        (Sum(k ** Rational(-3, 2), (k, 1, oo)), sp.zeta(Rational(3, 2)), "bound"),
        (Sum(sp.harmonic(k) / k**2, (k, 1, oo)), 2 * sp.zeta(3), "bound"),
        (Sum(sp.harmonic(k) ** 2 / k**2, (k, 1, oo)), 17 * pi**4 / 360, "bound"),
        (Sum((-1) ** k * sp.harmonic(k) / k, (k, 1, oo)), sp.log(2) ** 2 / 2 - pi**2 / 12, "bound"),
        (Product(1 - 1 / (4 * k**2), (k, 1, oo)), 2 / pi, "bound"),
    ],
    ids=str,
)
def test_infinite_sums(series, truth, error):
    result = evaluate(series)
    assert_close(result, truth)
    assert result.error == error


def test_proved_tails_hold_the_sum_at_low_precision():
    """At few bits the tail is most of the radius, so a bound that is too small would show."""
    draw = random.Random(5)
    gauss = Sum(sp.rf(x, k) * sp.rf(y, k) / (sp.rf(n, k) * sp.factorial(k)) * u**k, (k, 0, oo))
    for _ in range(60):
        a, b = (Rational(7 * draw.randint(-9, 9) + 2, 7) for _ in range(2))
        c, z = a + b + Rational(draw.randint(1, 40), 11), draw.choice([1, -1, HALF, Rational(-9, 10)])
        ball, error = enclose(gauss, {x: a, y: b, n: c, u: z}, draw.randint(8, 40))
        with mpmath.workdps(40):
            truth = mpmath.hyp2f1(*map(mpmath.mpmathify, (a, b, c, z)))
        assert error == "bound" and ball.is_finite() and ball.contains(arb(truth))


@pytest.mark.parametrize(
    "integral, truth, error",
    [
        (Integral((2 + sqrt(3) * sp.cos(u)) ** 30, (u, 0, pi)), pi * sp.legendre(30, 2), "bound"),
        (Integral(sqrt(u * (1 - u)), (u, 0, 1)), pi / 8, "bound"),
        (Integral(sqrt(u), (u, 4, 1)), Rational(-14, 3), "bound"),
        (Integral(sp.floor(u), (u, 0, Rational(7, 2))), Rational(9, 2), "bound"),
        (Integral(sp.Max(u, 1 - 2 * u), (u, 0, 1)), Rational(2, 3), "bound"),
        (Integral(Piecewise((u, 3 * u < 1), (1, True)), (u, 0, 1)), Rational(13, 18), "bound"),
        (Integral(1 / u, (u, 1, sp.I)), sp.I * pi / 2, "bound"),
        (Integral(sp.log(u - sp.I / 100), (u, -1, 1)), None, "bound"),
        (Integral(sp.Abs(exp(sp.I * u) + 2) ** 2, (u, 0, pi)), 5 * pi, "estimate"),
        (Integral(u ** Rational(-9, 10), (u, 0, 1)), 10, "bound"),
        (Integral(sp.log(u) * sp.Abs(3 * u - 1), (u, 0, 1)), -Rational(1, 4) - sp.log(3) / 3, "bound"),
        (Integral(exp(-u) * u**50, (u, 0, oo)), sp.factorial(50), "bound"),
        (Integral(exp(-((u - 1000) ** 2)), (u, -oo, oo)), sqrt(pi), "bound"),
        (Integral(exp(-u / 10**6) * u**3, (u, 0, oo)), 6 * 10**24, "bound"),
        (Integral(exp(-2 * u) * sp.besseli(1, u) / u, (u, 0, oo)), 2 - sqrt(3), "bound"),
        (Integral(exp(-10 * u) * sp.besseli(2, 6 * u), (u, 0, oo)), Rational(1, 72), "bound"),
        (Integral(u * y, (u, 0, y), (y, 0, 1)), Rational(1, 8), "bound"),
    ],
    ids=str,
)
def test_integrals(integral, truth, error):
    if truth is None:
        antiderivative = (u - sp.I / 100) * sp.log(u - sp.I / 100) - u
        truth = antiderivative.subs(u, 1) - antiderivative.subs(u, -1)
    result = evaluate(integral)
    assert_close(result, truth)
    assert result.error == error


@pytest.mark.parametrize(
    "expr, values, error",
    [
        (1 / (x - 1), {x: 1}, PoleError),
        (sp.gamma(x), {x: -3}, PoleError),
        (sp.log(x), {x: 0}, PoleError),
        (Sum(HALF**k / (k - 700), (k, 0, oo)), {}, PoleError),
        (Sum(1 / k, (k, 1, oo)), {}, DivergenceError),
        (Sum(x**k, (k, 0, oo)), {x: -1}, DivergenceError),
        (Sum(sp.factorial(k) * x**k, (k, 0, oo)), {x: "1e-9"}, DivergenceError),
        (Sum(1 / sqrt(k), (k, 1, oo)), {}, DivergenceError),
        (Sum((-1) ** k * sqrt(k), (k, 1, oo)), {}, DivergenceError),
        (Sum(1 / (k * sp.log(k)), (k, 2, oo)), {}, DivergenceError),
        (Integral(1 / u, (u, 0, 1)), {}, DivergenceError),
        (Integral(1 / u, (u, -1, 2)), {}, DivergenceError),
        (Integral(1 / (1 + u), (u, 0, oo)), {}, DivergenceError),
        (Integral(sp.cos(u), (u, 0, pi)), {}, PrecisionError),
        (Derivative(sp.Abs(x), x), {x: 0}, UndefinedError),
        (Sum(k, (k, 0, n)), {n: "1/2"}, UndefinedError),
        (Sum(k, (k, 0, n)), {n: 10**12}, InputError),
        (x ** (x**x), {x: 10**6}, PrecisionError),
        (sp.Function("f")(x), {x: 1}, UnsupportedError),
        (x + y, {x: 1}, InputError),
        ("x + 1", {x: 1}, InputError),
        (x, {x: "two"}, InputError),
    ],
    ids=str,
)
def test_what_has_no_value_is_refused(expr, values, error):
    with pytest.raises(error):
        evaluate(expr, values)


@form("F_{<n>}")
def two_step(n, x=x):
    if n.is_Integer:
        return n if n < 2 else x * two_step(n - 1, x) + two_step(n - 2, x)


def test_a_recursive_form_is_memoised_and_may_be_deep():
    assert enclose(two_step(n), {n: 1500, x: 1}, 64) == (sp.fibonacci(1500), "exact")
    assert_close(evaluate(two_step(n), {n: 60, x: sqrt(2)}), sp.fibonacci(60, x).subs(x, sqrt(2)))
    assert evaluate(Derivative(two_step(n), x), {n: 4, x: 2}).exact == 14


def test_witnesses_and_supplied_functions_pass_on_their_kind_of_error():
    @witness("w")
    def estimated(a):
        return evaluate(sp.LambertW(f(x)), {x: a}, digits=40, functions={f: lambda j: (j, "estimate")})

    f = sp.Function("f")
    assert enclose(Sum(f(k), (k, 1, 3)), {}, 64, functions={f: lambda j: Fraction(1, j)})[0] == Fraction(
        11, 6
    )
    assert enclose(f(2), {}, 64, functions={"f": lambda j: arb(j).sqrt()})[1] == "bound"
    result = evaluate(estimated(x) * exp(estimated(x)), {x: 3})
    assert_close(result, 3)
    assert result.error == "estimate"


def test_inputs_are_exact():
    long = "0.12345678901234567890123456789012"
    assert str(evaluate(x, {"x": long}, digits=32)) == long
    assert evaluate(sqrt(x) * sqrt(y) - sqrt(x * y), {x: 2, y: 3}).exact == 0
    with pytest.warns(RoundedInputWarning):
        evaluate(x, {x: 1 / 3})


def picard(a, c, smooth):
    """Euler's integral by mpmath, in the angle that removes the singular ends, on a graded mesh."""
    mesh = [0, *(mpmath.pi / 2**j for j in range(22, 0, -1))]
    ends = lambda th: 2 * mpmath.sin(th) ** (2 * a - 1) * mpmath.cos(th) ** (2 * (c - a) - 1)  # noqa: E731
    return mpmath.quad(lambda th: ends(th) * smooth(mpmath.sin(th) ** 2), mesh) / mpmath.beta(a, c - a)


@pytest.mark.parametrize(
    "power, first, second", [(1001, "-0.4", "-30"), (5, "-3", "-20"), (300, "-9", "-1e6")]
)
def test_f1_at_large_negative_arguments_and_indices(power, first, second):
    result = evaluate(sp.appellf1(3 * HALF, n, 1, 3, x, y), {n: power, x: first, y: second}, digits=25)
    with mpmath.workdps(45):
        a, b = mpmath.mpf(first), mpmath.mpf(second)
        truth = picard(1.5, 3, lambda v: (1 - a * v) ** -power / (1 - b * v))
        assert abs(result / truth - 1) < 1e-25 and result.error == "bound"


@pytest.mark.parametrize("first, second", [("-7", "-368"), ("9/10", "25"), ("1", "-3")])
def test_phi1_where_the_double_series_fails(first, second):
    result = evaluate(humbert_phi1(3 * HALF, 1, 3, x, y), {x: first, y: second}, digits=20)
    with mpmath.workdps(60):
        a, b = mpmath.mpmathify(first), mpmath.mpmathify(second)
        truth = picard(1.5, 3, lambda v: mpmath.exp(b * v) / (1 - a * v + mpmath.eps))
        assert abs(result / truth - 1) < 1e-20


@pytest.mark.parametrize("a, c", [(10**20, HALF), (-(10**20) - HALF, 2), (HALF, 10**20)])
def test_f1_and_phi1_refuse_huge_parameters(a, c):
    for function in (sp.appellf1(a, 1, 1, c, x, y), humbert_phi1(a, 1, c, x, y)):
        with pytest.raises(InputError, match="limited to 10,000,000"):
            evaluate(function, {x: "1/3", y: "1/5"})


@pytest.mark.parametrize(
    "formula",
    [
        Integral(n * sp.besseli(n, u) * exp(-2 * u) / u, (u, 0, oo)),
        Integral(1 - (1 - exp(-u)) ** n, (u, 0, oo)),
        Sum(sp.sin(n * k) * sp.harmonic(k) / 2**k, (k, 0, oo)),
    ],
)
def test_an_integral_or_series_of_nothing_is_exactly_zero(formula):
    assert evaluate(formula, {n: 0}).exact == 0


def test_terms_that_are_zero_only_where_they_are_first_sampled_do_not_vanish():
    late = Integral(sp.Max(u - 3, 0) / binomial(n, sp.floor(u)), (u, 0, 4))
    assert str(evaluate(late, {n: -1}, digits=10)) == "-0.5000000000"
    with pytest.raises(PrecisionError):
        evaluate(Sum(sp.KroneckerDelta(k, 10**6) / binomial(n, k), (k, 0, oo)), {n: -1}, digits=10)
    with pytest.raises(PoleError):
        evaluate(Sum((n + 1) * sp.harmonic(k) / (k - 10**5) / 2**k, (k, 0, oo)), {n: -1}, digits=10)


def test_zero_over_zero_is_no_integrand():
    with pytest.raises(InputError):
        evaluate(Integral(n / (n * u + n), (u, 0, 1)), {n: 0})


def test_f1_near_and_at_one():
    f1 = sp.appellf1(1, 1, 1, 4, x, y)
    assert str(evaluate(f1, {x: "9/10", y: "9/10"}, digits=15)) == "2.17894231029297"
    assert_close(evaluate(f1, {x: 1, y: 1}), 3)
    near = 1 - Rational(1, 10**20)
    closed = 3 * (near * (2 - near) + 2 * (1 - near) * sp.log(1 - near)) / near**3
    assert_close(evaluate(f1, {x: near, y: near}), closed)
    with pytest.raises(DivergenceError):
        evaluate(sp.appellf1(1, 2, 1, 4, x, y), {x: 1, y: 1})
    with pytest.raises(UndefinedError, match="cut"):
        evaluate(f1, {x: 2, y: 0})


@pytest.mark.parametrize(
    "a, c", [("-7/3", "1/2"), ("5/2", "1/3"), (-3, "2/3"), (4, 2), ("1/2", "1/2"), ("1+1j", 3)]
)
def test_f1_and_phi1_for_any_parameters_agree_with_their_series(a, c):
    point = {"a": a, "c": c, x: "1/5", y: "-1/4+1/8j"}
    top, bottom = sp.symbols("a c")
    f1 = evaluate(sp.appellf1(top, HALF, -2 - HALF, bottom, x, y), point)
    phi1 = evaluate(humbert_phi1(top, HALF, bottom, x, y), point)
    with mpmath.workdps(50):
        a, c, first, second = mpmath.mpmathify(a), mpmath.mpmathify(c), mpmath.mpf(1) / 5, -0.25 + 0.125j
        assert abs(f1 / mpmath.appellf1(a, 0.5, -2.5, c, first, second) - 1) < 1e-30
        assert abs(phi1 / mpmath.hyper2d({"m+n": [a], "m": [0.5]}, {"m+n": [c]}, first, second) - 1) < 1e-30


def test_f1_at_one_with_a_terminating_transform():
    """c - a = -1, so Euler's transformation ends; b1 = -1 makes the argument 1 harmless."""
    series = sum(
        sp.rf(3, j) * (-1) ** j / sp.rf(2, j) * sp.hyper([3 + j, HALF], [2 + j], HALF) for j in range(2)
    )
    assert_close(evaluate(sp.appellf1(3, n, HALF, 2, x, HALF), {n: -1, x: 1}), series)


def test_gauss_function_at_a_huge_parameter():
    result = evaluate(sp.hyper([n, HALF], [2], x), {n: 100_002, x: -36}, digits=20)
    with mpmath.workdps(40):
        assert abs(result / picard(0.5, 2, lambda v: (1 + 36 * v) ** -100_002) - 1) < 1e-20


def test_phi1_evaluates_through_sympy():
    assert abs(humbert_phi1(1, 1, 2, HALF, 0).evalf(30) - 2 * sp.log(2)) < 1e-29
    assert abs(humbert_phi1(1, 1, 2, 1 - 1 / sp.E, 0).evalf(30) - 1 / (1 - 1 / sp.E)) < 1e-29


def test_an_estimated_series_finds_a_piece_that_rises_after_another_has_died():
    late = exp(-2500) * 2500**k / sp.factorial(k)
    assert_close(evaluate(Sum(sp.Min(k, 1) * (HALF**k + late), (k, 0, oo))), 2 - exp(-2500))
