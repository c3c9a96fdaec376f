"""What a derivative needs must hold near its point, and not only at it."""

import pytest
import sympy as sp

from prioq_sym.proof.kernel.certificate import Valueless
from prioq_sym.proof.kernel.check import Rejected, verify
from prioq_sym.proof.reading.building import construct
from prioq_sym.proof.reading.goal import Definition, Domain, Goal
from prioq_sym.proof.search.find import by, steps

n, k, x, y, u, v = sp.symbols("n k x y u v")
f = sp.Function("f")
BY_HAND = steps(by("differentiate"), by("substitute", symbol=x, value=0), by("algebra"))


def at_origin(left, right, *conditions):
    domain = Domain(frozenset([n]), frozenset(), (sp.Eq(x, 0), *conditions))
    return Goal(sp.Eq(left, right, evaluate=False), domain)


def derivative(body, order=1):
    return sp.Derivative(body, (x, order), evaluate=False)


def integral(body, variable=u, upper=x):
    return construct(sp.Integral, [body, (variable, 0, upper)])


def over_itself(term):
    return sp.Mul(term, sp.Pow(term, -1, evaluate=False), evaluate=False)


@pytest.mark.parametrize(
    "of_factor",
    [
        lambda factor: derivative(integral(factor * u), 2),
        lambda factor: derivative(integral(integral(factor * v, v, u)), 3),
    ],
)
def test_an_integral_over_nothing_does_not_make_its_derivative_real(of_factor):
    verify(at_origin(sp.im(of_factor(2), evaluate=False), 0), by("algebra"))
    with pytest.raises(Rejected):
        verify(at_origin(sp.im(of_factor(sp.I), evaluate=False), 0), by("algebra"))


def test_a_formula_under_an_integral_over_nothing_is_checked_before_it_is_differentiated():
    second = derivative(integral(sp.hyper([-n], [-n], x - u, evaluate=False)), 2)
    verify(at_origin(second, 1, sp.Eq(n, 1)), BY_HAND)  # the integrand is 1 + x - u
    with pytest.raises(Valueless):
        verify(at_origin(second, 1, sp.Eq(n, 0)), BY_HAND)  # it is 1


@pytest.mark.parametrize(
    "left",
    [derivative(integral(over_itself(y))), derivative(integral(integral(over_itself(y), v, u)), 2)],
    ids=["single", "double"],
)
def test_a_pole_under_an_integral_over_nothing_spoils_its_derivative(left):
    verify(at_origin(left, 1, sp.Eq(y, 1)), BY_HAND)
    with pytest.raises(Valueless):
        verify(at_origin(left, 1, sp.Eq(y, 0)), BY_HAND)


def test_a_part_with_a_value_at_one_point_has_no_derivative_though_it_cancels():
    lonely = over_itself(sp.Piecewise((1, sp.Eq(x, 0))))
    with pytest.raises(Valueless):
        verify(at_origin(derivative(sp.Mul(x, lonely, evaluate=False)), 1), BY_HAND)


def test_a_series_of_integrals_over_nothing_must_converge_nearby():
    def goal(power):
        term = integral(u * sp.factorial(k) ** power / sp.factorial(k + n))
        slope = derivative(sp.Sum(term, (k, 0, sp.oo)))
        return at_origin(slope, slope, n >= x)

    verify(goal(0), by("algebra"))
    with pytest.raises(Rejected):
        verify(goal(2), by("algebra"))


def test_a_recursion_does_not_end_because_a_complex_sequence_was_taken_for_real():
    circular = sp.Piecewise((f(n) + 1, sp.Eq(f(0) ** 2, -n, evaluate=False)), (0, True), evaluate=False)
    proof = steps(by("use", fact="given 1"), by("use", fact="given 2", at={n: 1}), by("arithmetic"))

    def goal(start, value):
        given = Definition(f(0), start), Definition(f(n), circular, (n,), (n >= 1,))
        return Goal(sp.Eq(f(1), value), given=given)

    verify(goal(sp.S.One, 0), proof)
    with pytest.raises(Rejected, match="may not end"):
        verify(goal(sp.I, 7), proof)
