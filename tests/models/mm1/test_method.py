"""`continuous_time` on chains whose law in continuous time is known by other means."""

import mpmath
import pytest
import sympy as sp

from prioq_sym import MM1, InputError, evaluate, unfold
from prioq_sym.forms.boehm_mohanty import A, B, C, alpha, k, lam, m, mu, n, phi, root, s, t
from prioq_sym.forms.discretization import continuous_time

POINT = {lam: 3, mu: 2, t: "3/4", m: 1, k: 3, n: 5}


def assert_gives(generating_function, truth):
    formula = continuous_time(generating_function)
    with mpmath.workdps(40):
        assert abs(evaluate(formula, POINT, digits=20) / truth() - 1) < 1e-20
    return formula


@pytest.mark.parametrize(
    "function", [phi(m, k), phi(1, 3, root(s)), unfold(phi(1, 3, root(s)))], ids=list("vsr")
)
def test_the_queue_in_v_in_s_and_as_a_radical(function):
    assert not assert_gives(function, lambda: MM1(3, 2).pmf(n=3, start=1, t="3/4")).has(n, s)


def test_a_function_of_both_s_and_v():
    assert_gives(A(1) * C(2) * B(2, 3), lambda: MM1(3, 2, 2).pmf(n=3, start=1, t="3/4", busy_period=1))


def test_a_radical_with_rates_of_its_own():
    at_origin = 1 / sp.sqrt((1 - (1 - 7 * t / n) * s) ** 2 - 24 * (t * s / n) ** 2)
    assert_gives(at_origin, lambda: mpmath.exp(-5.25) * mpmath.besseli(0, 1.5 * mpmath.sqrt(6)))


@pytest.mark.parametrize(
    "generator",
    [
        [[-1, 1, 0], [0, -1, 1], [0, 0, 0]],
        [[-1, 1, 0], [0, -1, 1], [1, 0, -1]],
        [[-3, 1, 0, 2], [2, -4, 1, 1], [0, 3, -3, 0], [1, 1, 2, -4]],
    ],
    ids=["a repeated pole", "complex poles", "a cubic"],
)
def test_finite_chains(generator):
    one = sp.eye(len(generator))
    slots = one - s * (one + sp.Matrix(generator) * t / n)
    entry = slots.cofactor(2, 0, method="berkowitz") / slots.det(method="berkowitz")
    assert not assert_gives(entry, lambda: mpmath.expm(mpmath.matrix(generator) * 0.75)[0, 2]).has(n)


def test_any_other_function_becomes_a_poisson_mixture():
    exactly_k = C(k) / (1 - (1 - alpha) * s)
    assert_gives(exactly_k, lambda: mpmath.exp(-2.25) * mpmath.mpf(2.25) ** 3 / 6)


@pytest.mark.parametrize("function", ["1/(1 - s)", 1 / s])
def test_what_is_no_generating_function_is_refused(function):
    with pytest.raises(InputError):
        continuous_time(function)
