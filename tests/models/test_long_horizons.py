"""Inverted values are bounds. The facts that they rest on are held against cut chains in doubles."""

import random
from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import expm

from prioq_sym import MM1, Discretionary, EstimateWarning, PhaseType, PrecisionError, Preemptive
from prioq_sym.models.mm1.growth import Reach, sector_growths, stationary_distance
from prioq_sym.models.mm1.laws import Queue
from prioq_sym.models.preemptive import long_run, short_horizon, transforms
from prioq_sym.models.preemptive.growth import growths
from prioq_sym.models.preemptive.system import ANY, Cell, Event, Moment, Span, System
from prioq_sym.numeric.balls import to_ball, working_bits


def assert_same_bound(one, other):
    assert {one.error, other.error} <= {"bound", "exact"}
    assert str(one) == str(other)
    assert one.enclosure.overlaps(other.enclosure)


def test_slow_oscillations_are_seen():
    stages = [PhaseType.erlang(50, 100)] * 2
    nearly_periodic = Discretionary(["9/10", "1/20"], PhaseType.erlang(100, 100), stages)
    for result, right in [
        (MM1(1, 10, threshold=500).mean(t=30000, digits=11), "240.29121484"),
        (MM1(1, 10, threshold=50).mean(t=5550), "24.6111111111112455509872223901"),
        (nearly_periodic.sojourn_sf(level=2, x=50), "0.495464447304594312944686197564"),
    ]:
        assert (str(result), result.error) == (right, "bound")


@pytest.mark.parametrize("seed", range(12))
def test_mm1_inverted_agrees_with_the_bessel_series(seed):
    rng = random.Random(seed)
    queue = MM1(rng.choice(["1/3", "0.9999", 1, "21/20"]), 1, rng.choice([1, 2, 9]))
    when = {"t": rng.choice([60, 200]), "start": rng.choice([0, 4, 25]), "digits": 15}
    event = rng.choice([{}, {"avoid": 30}, {"visit": 12}, {"busy_period": 3}])
    for name, point in [("pmf", {"n": 5, **event}), (rng.choice(["variance", "wait-mean"]), {})]:
        assert_same_bound(*(queue.evaluate(name, route=r, **point, **when) for r in ("inversion", "bessel")))


@pytest.mark.parametrize("seed", range(6))
def test_preemptive_inverted_agrees_with_uniformization(seed):
    rng = random.Random(seed)
    servers, load = rng.randint(1, 3), Fraction(["0.4", "0.9999", "1.3"][seed % 3])
    queue = Preemptive([load * servers / 2, load * servers / 2], [2, "2/3"], servers)
    when = {"t": 120, "start": [rng.randint(0, 4), rng.randint(0, 9)], "digits": 8}
    for name, level in [("mean", 2), (rng.choice(["variance", "delay"]), rng.randint(1, 2))]:
        routes = ("finite", "uniformization")
        assert_same_bound(*(queue.evaluate(name, level=level, route=r, **when) for r in routes))


@pytest.mark.parametrize("t", [10**5, 10**8, 10**11, 10**30])
@pytest.mark.parametrize("load", ["0.5", "0.9999", "1", "1.05"])
def test_levels_that_share_a_rate_add_up_to_one_queue_at_any_time(load, t):
    rates = [Fraction(load) / 3, 2 * Fraction(load) / 3]
    high, low = (Preemptive(rates, 1).mean(level=k, t=t, start=[2, 5], digits=20) for k in (1, 2))
    whole = MM1(load, 1).mean(t=t, start=7, digits=20)
    assert {high.error, low.error, whole.error} == {"bound"}
    with working_bits(200):
        assert (high.enclosure + low.enclosure).overlaps(whole.enclosure)


@pytest.mark.parametrize("high", [1, 2, 3])
def test_overloaded_moments_are_the_same_by_the_long_run_and_by_a_sum(high, monkeypatch):
    """The high class is stable, critical and overloaded in turn."""
    queue, when = Preemptive([high, 2], [2, 1]), {"level": 2, "start": [3, 2], "digits": 10}
    names = ["mean"] if high == 2 else ["mean", "variance"]
    assert all(queue.evaluate(name, t=10**15, **when).error == "bound" for name in names)
    shortcuts = [queue.evaluate(name, t=4000, route="finite", **when) for name in names]
    monkeypatch.setattr(long_run, "_best", lambda *_: None)
    for name, shortcut in zip(names, shortcuts, strict=True):
        assert_same_bound(shortcut, queue.evaluate(name, t=4000, route="finite", **when))


def test_huge_times_reach_the_stationary_values():
    for queue, name, point, start in [
        (MM1(1, 10, threshold=10000), "variance", {}, 0),
        (MM1(1, 2), "pmf", {"n": 10**9}, 10**6),
        (MM1(0, 2), "pmf", {"n": 0}, 50),
        (Preemptive([2, "0.9998"], [2, 1], 2), "variance", {"level": 2}, [0, 0]),
        (Preemptive([10, "10/3"], [2, 1], 10), "pmf", {"n": (3, 12)}, [20, 5]),
    ]:
        assert_same_bound(queue.evaluate(name, t=10**14, start=start, **point), queue.evaluate(name, **point))


@pytest.mark.parametrize("s", ["1e-5", "1e-40"])
def test_a_slightly_overloaded_queue_has_a_transform_at_a_small_s(s):
    queue = Preemptive(["0.525", "0.525"], 1)
    assert_same_bound(queue.pmf(n=(0, 0), s=s), MM1("1.05", 1).pmf(n=0, s=s))


@pytest.mark.parametrize("s", ["1/50", "1+2j"])
def test_the_transform_of_a_variance_is_a_bound(s):
    one, other = (queue.variance(s=s, start=3, digits=20) for queue in (MM1(3, 2), Preemptive([3], 2)))
    assert_same_bound(one, other)


def test_sojourn_laws_are_bounds_in_heavy_traffic_too():
    alone, plain = Discretionary(["0.9999", 0], 1, [1, 1]), MM1("0.9999", 1)
    for name, point in [("sf", {"x": 30000}), ("cdf", {"x": "1e15"}), ("quantile", {"p": "0.99"})]:
        ours = alone.evaluate(f"sojourn-{name}", level=1, digits=15, **point)
        assert_same_bound(ours, plain.evaluate(f"sojourn-{name}", digits=15, **point))
    both = Discretionary(["1/2", "0.4999"], 1, [2, 2])
    quantile = both.sojourn_quantile(level=2, p="3/4", digits=15)
    survival = both.sojourn_sf(level=2, x=str(quantile), digits=12)
    assert (quantile.error, survival.error, str(survival)) == ("bound", "bound", "0.250000000000")


def test_a_proof_that_is_too_long_gives_a_warning_or_a_refusal():
    stiff = Discretionary([0, 1], 1, [3, "1e60"])
    with pytest.warns(EstimateWarning):
        assert str(stiff.sojourn_sf(level=2, x="1/2", digits=10)) == "0.3678794412"
    with pytest.raises(PrecisionError, match="a proved error would take more than"):
        stiff.sojourn_sf(level=2, x="1/2", certify=True)


def policy_generator(queue, top):
    """Idle states first. The last busy state turns arrivals away."""
    n, up, down = queue.threshold, float(queue.arrival), float(queue.service)
    moves = np.zeros((n + top, n + top))
    for k in range(n):
        moves[k, k + 1 if k + 1 < n else 2 * n - 1] = up
    for k in range(1, top + 1):
        moves[n + k - 1, n + k - 2 if k > 1 else 0] = down
        moves[n + k - 1, n + min(k, top - 1)] += up
    return moves - np.diag(moves.sum(axis=1)), np.array([*range(n), *range(1, top + 1)])


@pytest.mark.parametrize("arrival, threshold", [("1/10", 6), ("1/2", 2), ("1/3", 15), ("1/2", 1)])
def test_the_sector_and_the_distance_of_mm1(arrival, threshold):
    queue = Queue(Fraction(arrival), Fraction(1), threshold)
    generator, counts = policy_generator(queue, 90)
    limit = float(MM1(arrival, 1, threshold).mean())
    for t in (30, 1000, 10**4, 10**5):
        (growth,) = sector_growths(queue, Reach(0, 0), Fraction(t))
        u = t * np.exp(1j * (np.arctan(float(growth.slope)) if growth.slope else 1.5))
        assert abs(expm(u * generator)[0] @ counts) < growth.size
        distance = abs(expm(t * generator)[0] @ counts - limit)
        assert distance < stationary_distance(queue, 0, Fraction(t)) + 1e-8


def random_system(rng, loads):
    c, load, share = rng.choice([1, 2, 4]), Fraction(rng.choice(loads)), Fraction(rng.randint(1, 6), 10)
    mu1, mu2 = (Fraction(rng.choice(["1/3", 1, 3])) for _ in range(2))
    return System(load * c * (1 - share) * mu1, load * c * share * mu2, mu1, mu2, c)


@pytest.mark.parametrize("seed", range(12))
def test_the_low_sector_holds_the_numerical_range_of_the_differences(seed):
    system = random_system(random.Random(seed), ["0.5", "1", "1.2"])
    lam1, lam2, mu1, mu2, c = (float(rate) for rate in system.rates())
    low, high = np.arange(20), np.arange(14)
    # The high class in its symmetric form, which absorbs the weights.
    coupling = np.diag(np.sqrt(lam2 * mu2 * np.minimum(high[1:], c)), 1)
    matrix = np.kron(coupling + coupling.T - np.diag(lam2 + mu2 * np.minimum(high, c)), np.eye(len(low)))
    for j in high:
        served = mu1 * np.minimum(low + 1, max(c - j, 0))
        block = lam1 * np.eye(len(low), k=1) + np.diag(served[:-1], -1) - np.diag(lam1 + served)
        matrix += np.kron(np.diag(high == j), block)
    _, *sectors = growths(system, [Moment(True, 1)], Fraction(1))
    assert sectors
    for growth in sectors:
        angle = np.arctan(float(growth.slope))
        turned = np.exp(1j * angle) * matrix
        assert np.linalg.eigvalsh(turned + turned.conj().T)[-1] / 2 <= growth.speed * (1 - np.cos(angle))


@pytest.mark.parametrize("seed", range(8))
def test_the_long_run_line_is_as_near_as_claimed_at_times_that_uniformization_reaches(seed):
    rng = random.Random(seed)
    plain = random_system(rng, [["0.3"], ["0.5"], ["3"]][seed % 3])
    system = System(
        plain.lam1, plain.lam2, plain.mu1, plain.mu2, plain.c, rng.randint(0, 6), rng.randint(0, 3)
    )
    measures = [Moment(True, 1), Event((Cell(Span(2, onward=True), ANY),)), Event((Cell(ANY, Span(1)),))]
    t = Fraction(8)
    while not (found := long_run.approach(system, measures, t, 4)):
        t *= Fraction(3, 2)
    with working_bits(100):
        lines = long_run.values(lambda s: transforms.finite_values(system, measures, s), found, t, 40, 64)
        (truths,) = short_horizon.values(system, measures, [t], 40)
    for line, truth in zip(lines, truths, strict=True):
        assert line.contains(truth) and line.rad() < to_ball(Fraction(1, 15))
