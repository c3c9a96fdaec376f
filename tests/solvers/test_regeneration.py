from fractions import Fraction

import numpy as np
import pytest

from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.solvers.rates import OUTSIDE, Rates
from prioq_sym.solvers.regeneration import time_before_anchor
from prioq_sym.solvers.sparse import StationaryLaw


def walk(size, up, down):
    """On 0, ..., size - 1; a step up from the last state leaves."""
    targets = [*range(1, size), OUTSIDE, *range(size - 1)]
    return Rates.of(size, [*range(size), *range(1, size)], targets, [up] * size + [down] * (size - 1))


@pytest.mark.parametrize("far, size", [(5, 30), (100, 400)])
def test_the_time_to_climb_against_the_drift_is_bounded_closely(far, size):
    """From 0, each step up from k takes 2**(k + 1) - 1. The second chain is too stiff for doubles."""
    truth = sum(2 ** (k + 1) - 1 for k in range(far))
    bound = time_before_anchor(walk(size, 1, 2), far, np.arange(size) <= far)
    assert truth <= bound < 2 * far * truth


def test_a_state_that_cannot_get_to_the_anchor_gives_no_bound():
    inside = np.ones(3, dtype=bool)
    assert time_before_anchor(Rates.of(3, [0, 1], [1, 2], [1, 1]), 0, inside) is None
    assert time_before_anchor(Rates.of(3, [0, 1, 2], [1, 2, OUTSIDE], [1, 1, 1]), 0, inside) is None


def test_a_wide_chain_with_two_deep_wells_is_solved_around_them():
    length, width, moves = 161, 50, []
    for x, y in np.ndindex(length, width):
        steps = [(1, 0, 1 if x < 80 else 3), (-1, 0, 2 if x <= 80 else 1), (0, 1, 1), (0, -1, 2)]
        moves += [
            (x * width + y, (x + dx) * width + y + dy, rate)
            for dx, dy, rate in steps
            if 0 <= x + dx < length and 0 <= y + dy < width
        ]
    with working_bits(120):
        weights = StationaryLaw(Rates.of(length * width, *zip(*moves, strict=True))).weights(60)
        ratio = weights[[160 * width + 3]].total() / weights[[0]].total()
        assert ratio.overlaps(to_ball(Fraction(3, 2) ** 80 / 8)) and ratio.rel_accuracy_bits() > 50
