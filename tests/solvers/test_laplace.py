from fractions import Fraction

import flint
import pytest
from flint import acb, arb

from prioq_sym import PrecisionError
from prioq_sym.solvers.laplace import invert


def assert_encloses(result, truth):
    with flint.ctx.workdps(result.digits + 50):
        value = truth()
        assert result.enclosure.overlaps(value)
        assert abs(result.enclosure / value - 1) < arb(10) ** -result.digits


@pytest.mark.parametrize("method", ["cohen", "euler"])
@pytest.mark.parametrize("digits", [3, 30, 200])
@pytest.mark.parametrize("t", [Fraction(1, 10**9), Fraction(7, 3), Fraction(5000)])
def test_a_branch_point_is_inverted_to_any_digits(t, digits, method):
    (result,) = invert(lambda s: [1 / (s.sqrt() * (s + 2).sqrt())], t, digits, "inversion", method=method)
    assert result.error == "estimate"
    assert_encloses(result, lambda: (arb(t.numerator) / t.denominator).bessel_i(0, scaled=True))


@pytest.mark.parametrize("count, t", [(100, 2), (0, 300), (2000, 2100), (2000, 2600)])
def test_far_tails_and_sharp_fronts_keep_their_digits(count, t):
    (result,) = invert(lambda s: [(s + 1) ** -(count + 1)], Fraction(t), 25, "inversion")
    assert_encloses(result, lambda: arb(-t).exp() * arb(t) ** count / arb.fac_ui(count))


def test_a_transform_that_loses_bits_is_given_more():
    (result,) = invert(lambda s: [1 / (s + 10**200 + 1 - 10**200)], Fraction(1), 30, "inversion")
    assert_encloses(result, lambda: arb(-1).exp())


def test_a_transform_without_finite_values_is_an_error():
    with pytest.raises(PrecisionError, match="loses more than"):
        invert(lambda s: [acb("nan")], Fraction(1), 10, "inversion")
