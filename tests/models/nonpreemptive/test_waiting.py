import random
from fractions import Fraction

import mpmath
import pytest
import sympy as sp

from prioq_sym import Chain, NonPreemptive
from prioq_sym.models.nonpreemptive.loads import Loads
from prioq_sym.models.nonpreemptive.waiting import Wait
from prioq_sym.numeric.balls import working_bits

TINY = Fraction(1, 10**12)
F = Fraction
# Loads of the high and the low level, and the number of servers.
CASES = {
    "pole": (F(1, 5), F(7, 10), 3),
    "no-pole": (F(17, 20), F(1, 20), 2),
    "critical": (F(81, 100), F(9, 100), 1),
    "just-pole": (F(81, 100) - TINY, F(9, 100) + TINY, 2),
    "just-no-pole": (F(81, 100) + TINY, F(9, 100) - TINY, 20),
    "heavy": (F(998, 1000), F(1, 1000), 5),
    "no-high": (F(0), F(1, 3), 2),
    "no-high-and-service-as-fast-as-the-wait": (F(0), F(1, 2), 2),
    "no-low": (F(1, 2), F(0), 3),
    "tiny-high": (TINY, F(1, 2), 2),
    "tiny-low": (F(1, 2), TINY, 3),
    "service-at-the-pole": (F(1, 10), F(2, 5), 5),
    "service-at-pole-and-branch-point": (F(1, 4), F(1, 4), 4),
    "service-slower-than-the-cut": (F(1, 10), F(1, 10), 30),
}


def queue_of(name):
    high, low, servers = CASES[name]
    return NonPreemptive([high, low], F(1, servers), servers)


def assert_close(ours, theirs, digits):
    with mpmath.workdps(digits + 20):
        assert abs(ours - theirs) <= abs(ours) * mpmath.mpf(10) ** -digits


def by_counting_steps(high, low, servers, t):
    """Density, survival and P(in service), from the walk of those ahead at Poisson steps of rate 2."""
    h, r, rate, t = (mpmath.mpmathify(x) for x in (high, high + low, F(1, servers), t))
    steps = int(2 * t + 25 * mpmath.sqrt(2 * t) + 60)
    ahead, serving = [(1 - r) * r**k for k in range(2 * steps)], 0
    density = survival = in_service = 0
    weight, waiting = mpmath.exp(-2 * t), 1
    for step in range(1, steps):
        density, survival = density + weight * ahead[0], survival + weight * waiting
        in_service += weight * serving
        serving, waiting = serving * (1 - rate / 2) + ahead[0] / 2, waiting - ahead[0] / 2
        ahead = [
            (h * a + (1 - h) * b + c) / 2 for a, b, c in zip([0, *ahead], ahead, ahead[1:], strict=False)
        ]
        weight *= 2 * t / step
    return density, survival, in_service


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("x", [F(1, 1000), F(3)])
def test_laws_match_the_tagged_customers_walk(name, x):
    queue = queue_of(name)
    with mpmath.workdps(50):
        busy = mpmath.mpmathify(queue.delay(level=2).exact)
        density, survival, in_service = (busy * part for part in by_counting_steps(*CASES[name], x))
        sojourn = (1 - busy) * mpmath.exp(-mpmath.mpmathify(x * queue.service)) + survival + in_service
        expected = {
            "wait-pdf": density,
            "wait-sf": survival,
            "wait-cdf": 1 - survival,
            "sojourn-sf": sojourn,
            "sojourn-cdf": 1 - sojourn,
        }
    for quantity, value in expected.items():
        ours = queue.evaluate(quantity, level=2, x=x)
        assert ours.error == "bound"
        assert_close(ours, value, 30)


def test_the_wait_matches_a_brute_force_chain():
    ahead, high, low = sp.Symbol("ahead"), F(1, 5), F(1, 10)
    chain = Chain(state=(ahead,), rules=[((1,), 2 * high, ahead > 0), ((-1,), 2, ahead > 0)])
    queue = NonPreemptive([2 * high, 2 * low], 1, 2)
    with mpmath.workdps(30):
        r = mpmath.mpf(3) / 10
        waits = [chain.probability(ahead > 0, t=2, start=(k + 1,), digits=15) for k in range(28)]
        expected = queue.delay(level=2) * sum((1 - r) * r**k * wait for k, wait in enumerate(waits))
    assert_close(queue.wait_sf(level=2, x=2), expected, 13)


@pytest.mark.parametrize("name", ["pole", "no-pole", "critical", "just-pole", "heavy", "tiny-low"])
def test_the_density_matches_humberts_function_also_late(name):
    times = [0, 20, 10**5]
    closed = queue_of(name).wait_pdf(level=2, x=times, route="closed-form")
    assert list(map(str, closed)) == list(map(str, queue_of(name).wait_pdf(level=2, x=times)))


@pytest.mark.parametrize("name", CASES)
def test_balls_of_few_bits_hold_those_of_many(name):
    """Rounding is negligible in both, so a bound on the quadrature that is too small shows."""
    draw, (high, low, servers) = random.Random(name), CASES[name]
    for _ in range(12):
        t = F(draw.randint(1, 99), 10) * F(10) ** draw.randint(-2, 8)
        with working_bits(600):
            coarse, fine = (Wait(Loads(high, low), t, bits) for bits in (draw.randint(100, 130), 400))
            for law in (Wait.density, Wait.survival, lambda wait: wait.in_service(F(1, servers))):
                assert law(coarse).overlaps(law(fine))
                assert law(fine).rel_accuracy_bits() > 200


@pytest.mark.parametrize("name", ["pole", "no-pole", "critical", "no-low", "service-at-the-pole"])
@pytest.mark.parametrize("kind", ["wait", "sojourn"])
def test_the_mean_is_the_area_under_the_survival_function(name, kind):
    queue = queue_of(name)
    # The trapezoid rule in log x converges geometrically.
    times = [F(1.25**k) for k in range(-110, 45)]
    heights = queue.evaluate(f"{kind}-sf", level=2, x=times, digits=12)
    area = mpmath.log(1.25) * sum(float(t) * height for t, height in zip(times, heights, strict=True))
    assert_close(queue.evaluate(f"{kind}-mean", level=2), area, 9)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("kind, beyond", [("wait", F(1, 10**40)), ("sojourn", F(1, 2))])
def test_a_quantile_is_where_the_cdf_crosses_p(name, kind, beyond):
    queue = queue_of(name)
    x = queue.evaluate(f"{kind}-quantile", level=2, p=1 - beyond, digits=25)
    around = [F(str(x)) * (1 + side * F(1, 10**24)) for side in (-1, 1)]
    before, after = (F(str(value)) for value in queue.evaluate(f"{kind}-sf", level=2, x=around, digits=40))
    assert x.error == "bound"
    assert before > beyond > after


def test_the_atom_at_zero_is_exact():
    queue = NonPreemptive(["1/2", "1/2"], 1, 2)
    assert queue.wait_cdf(level=2, x=0).exact == F(2, 3)
    assert queue.wait_pdf(level=2, x=0).exact == F(1, 3)
    assert queue.sojourn_cdf(level=2, x=0).exact == 0
    assert [x.exact for x in queue.wait_quantile(level=2, p=[0, "1/2", "2/3"])] == [0, 0, 0]
    assert_close(queue.wait_quantile(level=2, p=F(2, 3) + F(1, 10**60)), mpmath.mpf("3e-60"), 15)


def test_an_empty_queue_has_no_wait():
    queue = NonPreemptive([0, 0], 2, 3)
    assert (queue.wait_cdf(level=2, x=1).exact, queue.wait_quantile(level=2, p="0.99").exact) == (1, 0)
    assert str(queue.sojourn_quantile(level=2, p="3/4", digits=20)) == "0.69314718055994530942"


def test_a_middle_level_sees_those_above_as_one():
    three, two = NonPreemptive(["1/4", "1/4", "1/5", "1/10"], 1), NonPreemptive(["1/2", "1/5"], 1)
    with mpmath.workdps(40):
        assert_close(three.wait_sf(level=3, x=4), two.wait_sf(level=2, x=4) * 8 / 7, 29)


def test_a_tail_whose_exponent_no_float_can_hold():
    value = NonPreemptive("1/2", 1).wait_sf(x=2 * 10**25, digits=20)
    with mpmath.workdps(80):
        assert str(value) == mpmath.nstr(mpmath.exp(-(10**25)) / 2, 20, strip_zeros=False)
