"""The routes against each other, and against the brute-force chain, which shares no formula with them."""

import random
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy as sp

from prioq_sym import Chain, Preemptive
from prioq_sym.numeric.balls import to_ball


def assert_same(ours, theirs):
    if isinstance(ours, list):
        for pair in zip(ours, theirs, strict=True):
            assert_same(*pair)
        return
    assert str(ours) == str(theirs) or (ours.exact or theirs.exact) is not None
    with flint.ctx.workdps(ours.digits + 30):
        assert to_ball(ours).overlaps(to_ball(theirs)), f"{ours} is not {theirs}"


def brute_force(queue):
    """The chain, its counts, and the numbers waiting."""
    counts = sp.symbols(f"n1:{queue.levels + 1}")
    served = [sp.Max(sp.Min(n, queue.servers - sum(counts[:k])), 0) for k, n in enumerate(counts)]
    rules = []
    for k, (arrival, service) in enumerate(zip(queue.arrival, queue.service, strict=True)):
        up = [int(level == k) for level in range(queue.levels)]
        rules += [(up, sp.S(arrival)), ([-step for step in up], sp.S(service) * served[k])]
    return Chain(counts, rules), counts, [n - busy for n, busy in zip(counts, served, strict=True)]


def random_queue(rng, zero_rates=True):
    servers = rng.choice([1, 2, 3, 5])
    arrival = [Fraction(rng.randint(1, 9), rng.randint(2, 5)) for _ in range(2)]
    if zero_rates:
        arrival = [rate if rng.random() < 0.8 else 0 for rate in arrival]
    return Preemptive(arrival, [Fraction(rng.randint(1, 8), 3) for _ in range(2)], servers)


def scaled_to(load, queue):
    now = sum(a / s for a, s in zip(queue.arrival, queue.service, strict=True)) / queue.servers
    return Preemptive([rate * load / now for rate in queue.arrival], queue.service, queue.servers)


def questions(rng, queue):
    c = queue.servers
    states = [[rng.randint(0, c + 2), rng.randint(0, c + 3)] for _ in range(3)] + [[0, 0]]
    for name in ("pmf", "tail", "queue-pmf", "queue-tail"):
        yield name, {"n": states}
        for level in (1, 2):
            yield name, {"level": level, "n": [0, 1, c, c + rng.randint(1, 6)]}
    for name in ("mean", "variance", "delay"):
        for level in (1, 2):
            yield name, {"level": level}


def by_chain(brute, servers, name, arguments, **when):
    chain, counts, waiting = brute
    level = arguments.get("level")
    if name == "mean":
        return chain.mean(counts[level - 1], **when)
    if name == "delay":
        return chain.probability(sum(counts[:level]) >= servers, **when)
    seen, relation = waiting if "queue" in name else counts, sp.Ge if "tail" in name else sp.Eq
    if level:
        return chain.probability([relation(seen[level - 1], n) for n in arguments["n"]], **when)
    return chain.probability([sp.And(*map(relation, seen, state)) for state in arguments["n"]], **when)


@pytest.mark.parametrize("seed", range(8))
def test_inversion_agrees_with_uniformization(seed):
    rng = random.Random(seed)
    queue = random_queue(rng)
    when = {
        "t": Fraction(rng.randint(5, 40), 10),
        "start": [rng.randint(0, 7), rng.randint(0, 7)],
        "digits": 12,
    }
    for name, arguments in rng.sample(list(questions(rng, queue)), 6):
        bound = queue.evaluate(name, **arguments, **when, route="uniformization")
        assert_same(queue.evaluate(name, **arguments, **when, route="finite"), bound)


@pytest.mark.parametrize("seed", range(12))
def test_the_matrix_route_agrees_with_the_finite_one(seed):
    rng = random.Random(seed)
    queue = random_queue(rng, zero_rates=seed % 3)
    when = {"s": rng.choice(["2", "1+3j", "3/2-1j"]), "start": [rng.randint(0, 7), rng.randint(0, 7)]}
    if not seed % 3:
        queue, when = scaled_to(Fraction(1, 2), queue), {}
    for name, arguments in questions(rng, queue):
        if name != "variance" or not when:
            ours = (
                queue.evaluate(name, **arguments, **when, digits=15, route=r) for r in ("finite", "matrix")
            )
            assert_same(*ours)


@pytest.mark.parametrize("seed", range(6))
def test_the_chosen_route_agrees_with_the_chain(seed):
    rng = random.Random(seed)
    queue = random_queue(rng, zero_rates=False)
    start = [rng.randint(0, 5), rng.randint(0, 5)]
    when = [{"t": "3/4", "start": start}, {"s": "3+2j", "start": start}, {}][seed % 3] | {"digits": 15}
    queue = queue if seed % 3 < 2 else scaled_to(Fraction(1, 4), queue)
    brute = brute_force(queue)
    for name, arguments in questions(rng, queue):
        if name != "variance":
            assert_same(
                queue.evaluate(name, **arguments, **when),
                by_chain(brute, queue.servers, name, arguments, **when),
            )
        elif "s" not in when:
            count = brute[1][arguments["level"] - 1]
            first, second = brute[0].mean([count, count**2], **when | {"digits": 25})
            with mpmath.workdps(30):
                assert abs(queue.variance(**arguments, **when) / (second - first**2) - 1) < 1e-15


@pytest.mark.parametrize("route", ["euler", "matrix", "finite", "uniformization"])
def test_every_route_gives_the_same_mean(route):
    mean = Preemptive([2, "2/3"], [2, 1], 2).mean(level=2, t=10, digits=12, route=route)
    assert (str(mean), mean.route) == ("1.94479794347", route)
    assert mean.error == ("estimate" if route == "matrix" else "bound")


@pytest.mark.parametrize("s", ["2", "1+3j", "1-1/2j"])
def test_the_transform_of_a_variance_in_pure_death(s):
    """Three customers on their own servers leave independently: the variance is 3 p (1 - p), p = exp(-t)."""
    variance = Preemptive([0], 1, 3).variance(s=s, start=3, digits=25)
    with mpmath.workdps(40):
        point = mpmath.mpmathify(s.replace("1/2", "0.5"))
        assert abs(variance / (3 / (point + 1) - 3 / (point + 2)) - 1) < 1e-25


def test_the_transform_of_the_low_variance_is_the_integral_of_its_curve():
    queue, s = Preemptive([1, "3/2"], [2, 1], 2), 12
    nodes, weights = mpmath.gauss_quadrature(24, "laguerre")
    curve = queue.variance(level=2, t=[f"{float(x) / s:.13f}" for x in nodes], start=[1, 2], digits=14)
    integral = mpmath.fdot(weights, curve) / s
    assert abs(queue.variance(level=2, s=s, start=[1, 2], digits=12) / integral - 1) < 1e-11


@pytest.mark.parametrize("level", [1, 2, 3])
def test_three_levels_merge_when_the_first_two_share_a_rate(level):
    queue, when = Preemptive(["1/2", "1/3", 1], [1, 1, 2], 2), {"t": "1/4", "start": [1, 2, 1], "digits": 10}
    brute = brute_force(queue)
    marginal = {"level": level, "n": [0, 1, 3]}
    asked = [(name, marginal) for name in ("pmf", "tail", "queue-pmf", "queue-tail")]
    asked += [("mean", {"level": level}), ("delay", {"level": level})]
    asked += [
        ("pmf", {"n": [[0, 0, level]]}),
        ("queue-pmf", {"n": [[0, 0, level]]}),
        ("tail", {"n": [[1, level, 0]]}),
    ]
    for name, arguments in asked:
        assert_same(queue.evaluate(name, **arguments, **when), by_chain(brute, 2, name, arguments, **when))


@pytest.mark.parametrize("when", [{}, {"t": 1, "start": [1, 0]}])
def test_conditioning_on_busy_servers(when):
    queue = Preemptive(["1/2", "1/3"], [3, 2], 2)
    chain, counts, waiting = brute_force(queue)
    busy = sum(counts) >= 2
    events = [busy, *(busy & sp.Eq(waiting[0], n) for n in (0, 2)), busy & sp.Eq(sum(waiting), 0)]
    total, *parts = chain.probability(events, digits=18, **when)
    ours = [
        *queue.queue_pmf(level=1, n=[0, 2], busy=True, **when),
        queue.queue_pmf(n=[0, 0], busy=True, **when),
    ]
    assert [float(value) for value in ours] == pytest.approx(
        [float(part / total) for part in parts], rel=1e-14
    )


def test_a_curve_shares_work_and_keeps_its_order():
    queue, times = Preemptive([2, "2/3"], [2, 1], 2), [10**5, 0, "1/2", 3, "1/2"]
    curve = queue.pmf(level=2, n=[0, 4], t=times, digits=15)
    assert [row[0].route for row in curve[:3]] == ["finite", "closed-form", "uniformization"]
    assert_same(curve, [[queue.pmf(level=2, n=n, t=t, digits=15) for n in (0, 4)] for t in times])


def test_the_matrix_route_does_not_cut_a_far_tail_short():
    queue = Preemptive([8 / Fraction(3), "1/300"], ["8/3", "7/4"], 2)
    assert_same(*(queue.pmf(level=2, n=40, digits=5, route=route) for route in ("matrix", "finite")))


def test_an_overloaded_queue_is_seldom_empty():
    queue = Preemptive([1, 3], [2, 1])
    values = [queue.pmf(n=[0, 0], t=100, digits=15, route=route) for route in ("finite", "uniformization")]
    assert values[0] < 1e-30
    assert_same(*values)
