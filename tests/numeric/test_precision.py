import decimal
import gc
import pickle
import random
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb

from prioq_sym import PrecisionError
from prioq_sym.numeric.balls import to_ball
from prioq_sym.numeric.precision import agree, exact_result, settle


def test_rounding_agrees_with_the_decimal_module():
    rng = random.Random(1)
    for _ in range(2000):
        digits = rng.randint(1, 40)
        near_power_of_ten = 1 + Fraction(rng.randint(-99, 99), 7 * 10 ** (digits + 1))
        mantissa = rng.choice([Fraction(rng.randint(1, 10**9), rng.randint(1, 10**9)), near_power_of_ten])
        value = rng.choice([1, -1]) * mantissa * Fraction(10) ** rng.randint(-400, 400)
        context = decimal.Context(prec=digits)
        expected = context.divide(value.numerator, value.denominator)
        (from_ball,) = settle(lambda bits, value=value: [to_ball(value)], digits, "test")
        for result in (exact_result(value, digits, "test"), from_ball):
            assert decimal.Decimal(str(result)) == expected
            assert len(decimal.Decimal(str(result)).as_tuple().digits) == digits


def test_a_value_just_beside_a_tie_is_rounded_to_its_own_side():
    for sign, expected in [(1, "0.13"), (-1, "0.12")]:
        (result,) = settle(lambda bits, sign=sign: [arb(1) / 8 + sign * arb(10) ** -100], 2, "test")
        assert str(result) == expected


def test_a_true_tie_goes_one_way_or_the_other():
    (result,) = settle(lambda bits: [arb(15) / 100], 1, "test")
    assert str(result) in ("0.1", "0.2")


def test_cancellation_is_paid_for_with_more_bits():
    (result,) = settle(lambda bits: [(arb(10) ** -300).exp() - 1], 5, "test")
    assert (str(result), result.error) == ("1.0000e-300", "bound")


def test_a_hidden_zero_is_reported_and_not_printed():
    with pytest.raises(PrecisionError, match=r"cannot be told from zero.*at most 1e-\d+"):
        settle(lambda bits: [arb.pi().sin()], 10, "test")


def test_an_error_that_does_not_shrink_is_reported_with_the_digits_reached():
    with pytest.raises(PrecisionError, match=r"only \d of the 30 digits"):
        settle(lambda bits: [arb(1, 1e-8)], 30, "test")


def test_agreement_is_an_estimate_and_a_float_zero_is_not_exact():
    (result,) = agree(lambda bits: [mpmath.exp(mpmath.mpf(10) ** -100) - 1], 10, "test")
    assert (str(result), result.error) == ("1.000000000e-100", "estimate")


def test_a_complex_value_counts_digits_from_its_larger_part():
    (result,) = settle(lambda bits: [acb(arb(1) / 300, -arb(2) / 3)], 5, "test")
    assert result.as_dict() == {
        "value": "0.00333",
        "imag": "-0.66667",
        "digits": 5,
        "error": "bound",
        "route": "test",
    }


def test_a_result_computes_as_an_mpmath_number_and_survives_pickling():
    (result,) = settle(lambda bits: [arb(2).sqrt()], 50, "test")
    copy = pickle.loads(pickle.dumps(result))
    assert isinstance(copy, mpmath.mpf)
    assert copy.as_dict() == result.as_dict()
    with mpmath.workdps(60):
        assert abs(copy * copy - 2) < mpmath.mpf(10) ** -49


def test_formatting_shows_no_unconfirmed_digit():
    (result,) = settle(lambda bits: [arb(2).sqrt()], 8, "test")
    assert f"{result:.3f} {result:>10}" == "1.414  1.4142136"
    with pytest.raises(ValueError, match="8 confirmed digits"):
        format(result, ".12f")


@pytest.mark.parametrize("enabled", [True, False])
def test_the_garbage_collector_is_left_as_it_was(enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        settle(lambda bits: [arb(2).sqrt()], 20, "closed-form")
        assert gc.isenabled() == enabled
    finally:
        gc.enable()
