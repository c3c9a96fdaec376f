from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

from prioq_sym import InputError
from prioq_sym.numeric import exact


@pytest.mark.parametrize(
    "value, expected",
    [
        (0.1, "1/10"),
        (np.float64(0.1), "1/10"),
        (np.int64(3), "3"),
        (" 1/3 ", "1/3"),
        ("1e-6", "1/1000000"),
        ("−2.5", "-5/2"),
        ("0.5/3", "1/6"),
        (Decimal("0.30"), "3/10"),
        (sp.Rational(2, 7), "2/7"),
        (sp.Float("0.25"), "1/4"),
        ("0.12345678901234567890123456789012", "12345678901234567890123456789012/1" + "0" * 32),
    ],
)
def test_numbers_are_read_exactly(value, expected):
    assert exact.rational(value, "x") == Fraction(expected)


@pytest.mark.parametrize(
    "value",
    [
        "",
        "one",
        "1/0",
        "1e99999",
        "9" * 5000,
        "2**3",
        "1_0",
        "٣",
        True,
        None,
        [1],
        float("nan"),
        float("inf"),
        1j,
        sp.pi,
    ],
)
def test_what_is_no_rational_number_is_refused_by_name(value):
    with pytest.raises(InputError, match="rate"):
        exact.rational(value, "rate")


@pytest.mark.parametrize(
    "value, real, imag",
    [
        ("1+1/2j", 1, "1/2"),
        ("2j", 0, 2),
        ("1e-3-j", "1/1000", -1),
        (0.1 + 2j, "1/10", 2),
        (1 + sp.I / 3, 1, "1/3"),
        (4, 4, 0),
    ],
)
def test_complex_numbers_are_read_exactly(value, real, imag):
    assert exact.complex_rational(value, "s") == (Fraction(real), Fraction(imag))


def test_an_endless_range_is_refused_without_being_listed():
    with pytest.raises(InputError, match="limit"):
        exact.entries(range(10**30), "n")
