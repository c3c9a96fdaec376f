import random
from fractions import Fraction

import flint
import pytest
from flint import arb, arb_mat

from prioq_sym.numeric.balls import to_ball
from prioq_sym.numeric.precision import settle
from prioq_sym.solvers.uniformization import OUTSIDE, Generator, poisson_window, transient


@pytest.mark.parametrize("seed", range(40))
def test_balls_hold_the_matrix_exponential_and_are_narrow(seed):
    rng = random.Random(seed)
    size, bits = rng.randint(1, 9), rng.choice([20, 124, 700])
    unvisited = rng.choice([0, 500])  # with many states, the vector is held in limbs
    scale = rng.choice([1, 7, 10**4, 10**7, 10**32])
    jumps = [
        (rng.randrange(size), rng.randrange(-1, size), Fraction(rng.randint(0, 3 * scale), scale))
        for _ in range(3 * size)
    ]
    heaviest = rng.choice([5, 10**8, 10**30])
    rewards = [{state: Fraction(rng.randint(-heaviest, heaviest), 3) for state in range(size)}, {0: 1}, {}]
    start = {0: Fraction(1, 3), size - 1: Fraction(2, 3)} if size > 1 else {0: 1}
    times = rng.choice([[Fraction(0), Fraction(1, 3), Fraction(9)], [Fraction(40)]])
    snapshots = transient(Generator.from_transitions(size + unvisited, jumps), start, rewards, times, bits)
    with flint.ctx.workprec(bits + 300):
        q = arb_mat(size, size)
        for source, target, rate in jumps:
            q[source, source] -= to_ball(rate)
            if target != OUTSIDE:
                q[source, target] += to_ball(rate)
        first = arb_mat([[to_ball(start.get(state, 0)) for state in range(size)]])
        for t, snapshot in zip(times, snapshots, strict=True):
            law = (first * (q * to_ball(t)).exp()).entries()
            assert not snapshot.escaped < 1 - sum(law)
            for reward, value in zip(rewards, snapshot.values, strict=True):
                assert value.contains(sum(law[state] * to_ball(w) for state, w in reward.items()))
                assert value.rad() <= heaviest * arb(2) ** (1 - bits)


def test_a_far_tail_of_a_long_chain_gets_relative_digits():
    size = 1500
    births = Generator.from_transitions(
        size, [(n, n + 1 if n + 1 < size else OUTSIDE, 3) for n in range(size)]
    )
    (result,) = settle(
        lambda bits: transient(births, 0, [{900: 1}], [Fraction(100)], bits)[0].values, 30, "u"
    )
    with flint.ctx.workdps(400):
        assert result.enclosure.contains(arb(-300).exp() * arb(300) ** 900 / arb.fac_ui(900))
    assert transient(births, 0, [], [Fraction(100)], 100)[0].escaped < arb(2) ** -98


@pytest.mark.parametrize("mean", [Fraction(1, 10**20), Fraction(5, 2), Fraction(1000)])
def test_the_poisson_window_leaves_out_little(mean):
    low, high = poisson_window(mean, 80)
    with flint.ctx.workprec(300):
        x = to_ball(mean)
        assert 1 - sum((-x).exp() * x**k / arb.fac_ui(k) for k in range(low, high + 1)) < arb(2) ** -79
