from fractions import Fraction

import pytest
from flint import acb, arb

from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.numeric.exact import ExactComplex
from prioq_sym.solvers.absorption import AbsorptionTime
from prioq_sym.solvers.inversion_rule import Growth, Rule, truncation_error
from prioq_sym.solvers.laplace import LongProofError, inverse_balls, oscillating_terms, proved_inverse
from prioq_sym.solvers.parseval import proved_square

ONE = Fraction(1)


def ring(size):
    """The chance of being at the start of a ring that turns at rate 1: its transform, and itself."""

    def chance(t):
        roots = (acb(to_ball(Fraction(2 * k, size))).exp_pi_i() for k in range(size))
        return sum(((root - 1) * to_ball(t)).exp() for root in roots).real / size

    return (lambda s: [1 / ((s + 1) * (1 - (s + 1) ** -size))]), chance


def assert_sharp(ball, truth, bits):
    assert ball.contains(truth)
    assert ball.rad() < arb(2) ** (4 - bits)


@pytest.mark.parametrize("method", [None, "euler"])
@pytest.mark.parametrize("bits", [20, 120, 500])
@pytest.mark.parametrize("size, t", [(3, Fraction(1, 10**9)), (7, Fraction(7, 3)), (200, Fraction(9000))])
def test_a_ring_is_enclosed_while_it_still_oscillates(size, t, bits, method):
    transform, chance = ring(size)
    (ball,) = proved_inverse(transform, t, bits, [Growth(1, ONE)], 10**4, method=method)
    with working_bits(2 * bits + 64):
        assert_sharp(ball, chance(t), bits)


def test_a_sector_or_a_half_plane_bounds_the_work_at_any_time():
    t = Fraction(10**40)
    (turning,) = proved_inverse(ring(10)[0], t, 100, [Growth(1, Fraction(0), Fraction(3, 10))], 300)
    (walking,) = proved_inverse(
        lambda s: [1 / (s.sqrt() * (s + 2).sqrt())], t, 200, [Growth(1, 0 * ONE)], 130
    )
    with working_bits(400):
        assert_sharp(turning, arb(1) / 10, 100)
        assert_sharp(walking, to_ball(t).bessel_i(0, scaled=True), 200)
    with pytest.raises(LongProofError, match="more than 300 values"):
        proved_inverse(ring(10)[0], t, 100, [Growth(1, ONE)], 300)


@pytest.mark.parametrize(
    "t, head, degree, slope",
    [(10, 5, 4, None), (30, 11, 12, None), (400, 25, 20, "1/5"), (400, 40, 30, "1/3"), (2000, 90, 60, "1/7")],
)
def test_the_truncation_bound_holds_where_the_error_is_large_enough_to_see(t, head, degree, slope):
    """Each mode exp((w - 1) u) with |w| = 1 has the growth, and the worst comes near the bound."""
    rule, damping = Rule(head, degree, Growth(1, ONE), slope and Fraction(slope)), 12
    with working_bits(200):
        a, worst, weights = arb(2).log() * damping / 2, arb(0), rule.weights()
        for turn in range(1, 80):
            rate = acb(arb(turn**2) / 80**2).exp_pi_i() - 1
            nodes = [acb(a, arb.pi() * k) / t for k in range(rule.length)]
            terms = [(1 / (s - rate) + 1 / (s - rate.conjugate())).real / 2 for s in nodes]
            total = sum((-1) ** k * weights[k] * terms[k] for k in range(rule.length)) - terms[0] / 2
            with_aliases = ((rate * t).exp() / (1 - (2 * rate * t - 2 * a).exp())).real
            worst = worst.max(abs(total * a.exp() / t - with_aliases))
        assert worst < truncation_error(rule, Fraction(t), damping) < 10**5 * worst


def test_an_estimate_that_is_told_of_a_cycle_sees_it():
    (transform, chance), t = ring(200), Fraction(20000)
    with working_bits(200):
        assert not inverse_balls(transform, t, 40)[0].overlaps(chance(t))
        assert inverse_balls(transform, t, 40, head=oscillating_terms(200, 40))[0].contains(chance(t))


@pytest.mark.parametrize("real, imag", [(2, 0), ("1/100", 0), (10**6, 0), (1, 3), ("1/2", -4)])
def test_the_transform_of_a_square(real, imag):
    """One customer leaves at rate 3, so that the count's mean change is exp(-3t) - 1."""
    s = ExactComplex(Fraction(real), Fraction(imag))
    with working_bits(140):
        ball = proved_square(lambda p: -3 / (p * (p + 3)), s, Fraction(3), 100, 10**4)
    with working_bits(300):
        truth = acb(1 / to_ball(s) - 2 / (to_ball(s) + 3) + 1 / (to_ball(s) + 6))
        assert ball.contains(truth)
        assert ball.rad() < abs(truth) * arb(2) ** -90


def erlang(phases, most_terms=10**4):
    return AbsorptionTime(lambda s: (1 + s) ** -phases, ONE, phases, most_terms)


@pytest.mark.parametrize("phases, x", [(1, 1), (1, 80), (1, 500), (400, 410), (400, 900), (3, 10**30)])
def test_the_survival_of_an_absorption_time(phases, x):
    ball = erlang(phases).survival(Fraction(x), 100, True)
    with working_bits(400):
        assert_sharp(ball, arb(x).gamma_upper(phases, regularized=1), 100)


@pytest.mark.parametrize("phases, p", [(1, "1/2"), (1, "1e-30"), (400, "0.999999"), (5, "1e-9")])
def test_the_quantile_of_an_absorption_time(phases, p):
    result = erlang(phases).quantile(Fraction(p), 25, "inversion", Fraction(phases))
    assert result.error == "bound"
    with working_bits(400):
        ends = result.enclosure.lower(), result.enclosure.upper()
        below, above = (end.gamma_lower(phases, regularized=1) for end in ends)
        assert below < to_ball(Fraction(p)) < above
