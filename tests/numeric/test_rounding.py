import random
from fractions import Fraction

import pytest
from flint import arb

from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.numeric.rounding import round_ball, round_fraction, round_reals


@pytest.mark.parametrize("digits", [1, 2, 30])
def test_a_sequence_rounds_as_each_value_does_alone(digits):
    """Values just either side of a power of ten tempt the last neighbour's decimal place."""
    draw = random.Random(digits)
    offsets = [
        Fraction(draw.randint(-99, 99) * 7 + 1, 7 * 10 ** draw.randint(digits, digits + 3))
        for _ in range(500)
    ]
    values = [draw.choice([1, 1, 3, -1]) * Fraction(10) ** draw.randint(-1, 1) * (1 + x) for x in offsets]
    with working_bits(200):
        rounded = list(round_reals(map(to_ball, values), digits))
    assert rounded == [round_fraction(value, digits) for value in values]


def test_what_cannot_be_rounded_is_passed_over():
    with working_bits(64):
        rounded = list(round_reals([arb("1.25"), arb(1.5, 0.1), Fraction(1, 3), arb("nan"), arb(0)], 3))
    assert rounded == [(125, -2), None, None, None, None]


def test_neighbours_may_differ_by_any_size():
    with working_bits(200):
        huge = arb(2) ** 10**15
        values = [arb(3), huge, arb(3), 1 / huge, arb(3), -(arb(10) ** 25) / 3, arb(2) / 3000]
        assert list(round_reals(values, 5)) == [round_ball(value, 5) for value in values]


@pytest.mark.parametrize("centre", ["1.235", "12.35", "0.1235"])
def test_a_ball_that_reaches_a_tie_is_not_rounded_after_a_neighbour(centre):
    with working_bits(200):
        ends = [arb(centre) + arb(side * 1e-30, 2e-30) for side in (1, -1)]
        assert [list(round_reals([arb("1.25"), ball], 3))[1] for ball in ends] == [None, None]
