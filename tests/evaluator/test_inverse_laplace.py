import pytest
import sympy as sp
from sympy import I, besseli, besselj, erfc, exp, factorial, log, pi, sin, sqrt
from tables_of_values import assert_close

from prioq_sym import MM1, EstimateWarning, InputError, evaluate

s, t, a = sp.symbols("s t a")
R = sp.Rational
BUSY_PERIOD = (s + 3 - sqrt((s + 3) ** 2 - 8)) / 2  # of M/M/1, with rates 1 and 2


def inverse(transform, time, **values):
    return evaluate(sp.InverseLaplaceTransform(transform, s, t, None), {t: time, **values})


@pytest.mark.parametrize(
    "transform, time, truth",
    [
        (1 / (s**2 + 1), 10**6, sin(10**6)),
        (1 / (s + 1) ** 3, 2, 2 * exp(-2)),
        (s / (s**2 + 4) ** 2, 3, 3 * sin(6) / 4),
        (s / (s + 1), 1, -exp(-1)),
        (1 / (2 * s**3), 3, R(9, 4)),
        (1 / (s + 1) + 1 / ((s + 1) ** 2 + 10**6), 1, exp(-1) * (1 + sin(1000) / 1000)),
        (exp(-2 * s) / (s + 1), 3, exp(-1)),
        (exp(-pi * s) / s + exp(-s) / s**2, 4, 4),
        (1 / (s * (1 + exp(-s))), R(5, 2), 1),
        (sp.tanh(s / 2) / s**2, R(21, 4), R(3, 4)),
        # Erlang's law of the wait in M/D/1, at load 1/2.
        (
            1 / (2 * s - 1 + exp(-s)),
            R(5, 2),
            sum((R(2 * j - 5, 4)) ** j / factorial(j) * exp(R(5 - 2 * j, 4)) for j in range(3)) / 2,
        ),
        (1 / (s**2 + pi), 40, sin(40 * sqrt(pi)) / sqrt(pi)),
        (1 / (s - sqrt(2)), 30, exp(30 * sqrt(2))),
        (1 / (s - I), 3, exp(3 * I)),
        (1 / sqrt(s**2 + 1), 50, besselj(0, 50)),
        (s**-pi, 2, 2 ** (pi - 1) / sp.gamma(pi)),
        (1 / (sqrt(s) + 1), 1, 1 / sqrt(pi) - sp.E * erfc(1)),
        (exp(-sqrt(s)) / s, R(1, 10), erfc(sqrt(10) / 2)),
        (exp(-1 / s) / s, 9, besselj(0, 6)),
        (log(s) / s, 3, -sp.EulerGamma - log(3)),
        (sp.atan(1 / s), 7, sin(7) / 7),
        (BUSY_PERIOD, 20, exp(-60) * sqrt(2) * besseli(1, 40 * sqrt(2)) / 20),
    ],
    ids=str,
)
def test_an_inverse_is_a_bound_where_the_singularities_can_be_enclosed(transform, time, truth):
    result = inverse(transform, time)
    assert_close(result, truth)
    assert result.error != "estimate"


def test_the_chance_of_an_empty_queue_agrees_with_the_model():
    assert str(inverse(1 / (s + 1 - BUSY_PERIOD), 3)) == str(MM1(arrival=1, service=2).pmf(n=0, t=3))


def test_nothing_happens_before_a_delay_has_passed():
    assert inverse(exp(-a * s) / sqrt(s), 1, a=2).exact == 0
    assert inverse(exp(-a * s) / s**2, 2, a=2).exact == 0
    assert inverse(1 / s, -1).exact == 0


def test_another_transform_gives_an_estimate():
    with pytest.warns(EstimateWarning):
        assert_close(inverse(sp.besselk(0, sqrt(s)) + 1 / (s**2 + 2500), 1), exp(-R(1, 4)) / 2 + sin(50) / 50)


@pytest.mark.parametrize(
    "transform, time",
    [
        (exp(-s) / s, 1),
        (1 / s + sp.besselk(0, s), 2),
        (exp(-sqrt(s * s + 1)), 2),
        (exp(-s * s), 1),
        (exp(I * s) / s, 1),
        (1 / (s + s**2 * exp(-s)), 3),
        (1 / (s * (1 - exp(-s))), R(2001, 2)),
    ],
    ids=str,
)
def test_a_jump_or_a_hidden_delay_is_refused(transform, time):
    with pytest.raises(InputError):
        inverse(transform, time)


@pytest.mark.parametrize(
    "transform, time",
    [
        (exp(-s) * besseli(0, s), R(1, 2)),
        (exp(-2 * s) * 2**s / s, R(3, 2)),
        (exp(-s) * exp(sqrt(s**2 + 1)) / s, R(1, 2)),
        (besseli(0, s) / s, -R(1, 2)),
        (exp(sqrt(s)), 1),
    ],
    ids=str,
)
def test_a_factor_that_grows_exponentially_is_refused_also_before_the_delay(transform, time):
    with pytest.raises(InputError, match="cannot invert"):
        inverse(transform, time)


def test_an_inverse_transform_can_be_integrated():
    density = sp.InverseLaplaceTransform(2 / (s + 2), s, t, None)
    with pytest.warns(EstimateWarning):
        assert_close(evaluate(sp.Integral(t * density, (t, 0, sp.oo))), R(1, 2))


def test_the_derivative_of_an_inverse_transform_is_refused():
    with pytest.raises(InputError, match="no rule"):
        evaluate(sp.Derivative(sp.InverseLaplaceTransform(1 / (s + a), s, t, None), a), {t: 1, a: 1})
