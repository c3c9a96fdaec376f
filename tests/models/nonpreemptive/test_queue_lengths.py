import random
from fractions import Fraction
from functools import cache
from itertools import product

import mpmath
import numpy as np
import pytest
import sympy as sp
from reference_values import assert_reproduced, records

from prioq_sym import Chain, NonPreemptive
from prioq_sym.models.nonpreemptive.loads import Loads, Symbols
from prioq_sym.models.nonpreemptive.queues import ROUTES, pmf_route
from prioq_sym.numeric.balls import working_bits

TINY = Fraction(1, 10**12)
R = Fraction(9, 10)
HARD_LOADS = {
    "critical": (R**2, R - R**2),
    "just-pole": (R**2 - TINY, R - R**2 + TINY),
    "just-no-pole": (R**2 + TINY, R - R**2 - TINY),
    "heavy": (Fraction(1, 2), Fraction(499, 1000)),
    "heavy-no-pole": (Fraction(9985, 10000), Fraction(5, 10000)),
    "tiny-high": (TINY, R),
    "tiny-low": (R, TINY),
    "both-tiny": (TINY, TINY),
}


def random_loads(seed, levels=2, total=None):
    draw = random.Random(seed)
    shares = [draw.randint(1, 12) ** 2 for _ in range(levels)]
    total = total or Fraction(draw.randint(5, 97), 100)
    return [total * share / sum(shares) for share in shares]


def texts(results):
    return [str(result) for result in results]


def assert_close(ours, theirs, digits):
    with mpmath.workdps(digits + 20):
        for one, other in zip(ours, theirs, strict=True):
            assert abs(one - other) <= abs(one) * mpmath.mpf(10) ** -digits


@cache
def brute_force(arrival, servers):
    """The state is the number of busy servers, then the number waiting at each level. Service has rate 1."""
    busy, *waiting = sp.symbols(f"busy q1:{len(arrival) + 1}")
    rules, ahead = [], 0
    for level, rate in enumerate(arrival):
        step = [int(other == level) for other in range(len(arrival))]
        rules.append(((0, *step), rate, sp.Eq(busy, servers)))
        rules.append(((0, *(-x for x in step)), servers, sp.Eq(ahead, 0) & (waiting[level] > 0)))
        ahead += waiting[level]
    stay = [0] * len(arrival)
    rules += [((1, *stay), sum(arrival), busy < servers), ((-1, *stay), busy, sp.Eq(ahead, 0))]
    return Chain(state=(busy, *waiting), rules=rules), busy, waiting


@pytest.mark.parametrize("record", records("nonpreemptive"))
def test_reference_record(record):
    assert assert_reproduced(record).error in ("exact", "bound")


@pytest.mark.parametrize("seed, levels, load", [(1, 2, "1/3"), (2, 2, "1/5"), (4, 3, "1/30")])
def test_queues_match_the_brute_force_chain(seed, levels, load):
    servers = 1 + seed % 3
    arrival = tuple(servers * share for share in random_loads(seed, levels, Fraction(load)))
    queue, (chain, busy, waiting) = NonPreemptive(arrival, 1, servers), brute_force(arrival, servers)
    states = list(product(range(3), repeat=levels))
    for law, relation in [(queue.queue_pmf, sp.Eq), (queue.queue_tail, sp.Ge)]:
        events = [sp.And(*map(relation, waiting, state)) for state in states]
        assert_close(law(n=states), chain.probability(events, digits=13), 12)
        for level, count in enumerate(waiting, 1):
            events = [relation(count, n) for n in range(4)]
            assert_close(law(level=level, n=range(4)), chain.probability(events, digits=13), 12)
    assert_close([queue.delay(level=1)], [chain.probability(sp.Eq(busy, servers), digits=13)], 12)
    means = [float(queue.mean(level=level).exact - rate) for level, rate in enumerate(arrival, 1)]
    assert_close(means, chain.mean(waiting, digits=13), 10)


def test_numbers_in_the_system_match_a_chain_that_knows_who_is_served():
    served, high, low = sp.symbols("served high low")
    first, second = Fraction(1, 11), Fraction(1, 13)
    rules = [((1, 0, 0), first, sp.Eq(served, 0)), ((2, 0, 0), second, sp.Eq(served, 0))]
    rules += [((0, 1, 0), first, served > 0), ((0, 0, 1), second, served > 0)]
    for level in (1, 2):
        rules += [
            ((1 - level, -1, 0), 1, sp.Eq(served, level) & (high > 0)),
            ((2 - level, 0, -1), 1, sp.Eq(served, level) & sp.Eq(high, 0) & (low > 0)),
            ((-level, 0, 0), 1, sp.Eq(served, level) & sp.Eq(high + low, 0)),
        ]
    chain, queue = Chain(state=(served, high, low), rules=rules), NonPreemptive([first, second], 1)
    for level, count in [(1, high + served * (2 - served)), (2, low + served * (served - 1) / 2)]:
        for law, relation in [(queue.pmf, sp.Eq), (queue.tail, sp.Ge)]:
            expected = chain.probability([relation(count, n) for n in range(5)], digits=14)
            assert_close(law(level=level, n=range(5)), expected, 13)
        mean, square = map(float, chain.mean([count, count**2], digits=14))
        assert_close([queue.mean(level=level), queue.variance(level=level)], [mean, square - mean**2], 12)


def test_one_level_is_the_plain_multi_server_queue():
    queue = NonPreemptive(1, 1, 2)
    assert [value.exact for value in queue.pmf(n=range(4))] == [Fraction(1, k) for k in (3, 3, 6, 12)]
    assert [value.exact for value in queue.queue_pmf(n=range(3))] == [Fraction(k, 24) for k in (20, 2, 1)]
    assert (queue.mean().exact, queue.variance().exact) == (Fraction(4, 3), Fraction(20, 9))


@pytest.mark.parametrize("route", ROUTES[1:])
@pytest.mark.parametrize("loads", [*HARD_LOADS.values(), *map(random_loads, range(6))], ids=str)
def test_every_route_prints_the_same_digits(route, loads):
    queue = NonPreemptive([3 * load for load in loads], 1, 3)
    for question in ({"level": 2, "n": [0, 1, 2, 17]}, {"n": [(0, 0), (0, 1), (1, 0), (5, 2), (3, 12)]}):
        ours = queue.queue_pmf(**question, route=route, digits=25)
        assert texts(ours) == texts(queue.queue_pmf(**question, digits=25))
        assert (ours[1].route, ours[1].error) == (route, "bound")


@pytest.mark.parametrize(
    "loads", [HARD_LOADS["critical"], HARD_LOADS["just-pole"], *map(random_loads, range(3))]
)
def test_the_closed_forms_print_the_same_digits(loads):
    queue = NonPreemptive([2 * load for load in loads], 1, 2)
    for question in ({"level": 2, "n": [0, 40]}, {"n": [(0, 0), (2, 3)]}):
        assert texts(queue.queue_pmf(**question, route="closed-form")) == texts(queue.queue_pmf(**question))


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("seed", range(8))
def test_a_ball_of_few_bits_still_holds_the_exact_value(route, seed):
    """Rounding is made negligible beside the truncation, so a bound on that which is too small shows."""

    class Coarse(Symbols):
        def guarded(self, guard_bits):
            return super().guarded(guard_bits + 200) if route != "recurrence" else super().guarded(guard_bits)

    loads, states = random_loads(seed), [(0, 1), (2, 7), (6, 3), (1, 60)]
    exact = NonPreemptive(loads, 1).queue_pmf(n=states, busy=True, exact=True)
    with working_bits(300):
        balls = pmf_route(route)(Coarse(Loads(*loads), 12), states)
        for ball, value in zip(balls, exact, strict=True):
            assert ball.is_finite()
            assert ball.overlaps(value.exact.ball())


@pytest.mark.parametrize("name", ["critical", "just-no-pole", "heavy", "tiny-high"])
def test_a_hundred_thousand_waiting(name):
    queue = NonPreemptive(HARD_LOADS[name], 1)
    question = {"level": 2, "n": 100_000}
    assert str(queue.queue_pmf(**question)) == str(queue.queue_pmf(**question, route="trapezoid"))


def test_a_far_tail_without_a_pole_needs_no_long_numbers():
    queue = NonPreemptive(["1/2", TINY], 1)
    value = queue.queue_pmf(level=2, n=100_000)
    assert value.enclosure.bits() < 300
    assert str(value) == str(queue.queue_pmf(level=2, n=100_000, route="trapezoid"))


@pytest.mark.parametrize("loads", HARD_LOADS.values(), ids=HARD_LOADS)
@pytest.mark.parametrize("n", [1, 30, 3000])
def test_tails_differ_by_the_probabilities(loads, n):
    queue = NonPreemptive(loads, 1)
    here, beyond = queue.queue_tail(level=2, n=[n, n + 1], digits=50)
    corners = queue.queue_tail(n=[(2, n), (3, n), (2, n + 1), (3, n + 1)], digits=70)
    with mpmath.workdps(90):
        differences = [here - beyond, corners[0] - corners[1] - corners[2] + corners[3]]
    assert_close([queue.queue_pmf(level=2, n=n), queue.queue_pmf(n=(2, n))], differences, 29)


def test_a_far_tail_is_the_sum_of_what_lies_beyond():
    queue = NonPreemptive(["1/2", "1/100"], 1)
    with mpmath.workdps(50):
        beyond = sum(queue.queue_pmf(level=2, n=range(2000, 2060), digits=40))
    assert_close([queue.queue_tail(level=2, n=2000)], [beyond], 29)


@pytest.mark.parametrize("seed", range(4))
def test_merging_two_of_many_levels_sums_their_probabilities(seed):
    loads = random_loads(seed, levels=3 + seed % 2)
    draw = random.Random(seed)
    at, state = draw.randrange(len(loads) - 1), [draw.randint(1, 25) for _ in loads[1:]]
    merged = NonPreemptive([*loads[:at], loads[at] + loads[at + 1], *loads[at + 2 :]], 1)
    splits = [(*state[:at], part, state[at] - part, *state[at + 1 :]) for part in range(state[at] + 1)]
    with mpmath.workdps(50):
        total = sum(NonPreemptive(loads, 1).queue_pmf(n=splits, digits=40))
    assert_close([merged.queue_pmf(n=state)], [total], 29)


def test_a_level_without_arrivals_never_waits():
    queue, without = NonPreemptive(["1/3", 0, "1/2"], 1), NonPreemptive(["1/3", "1/2"], 1)
    assert str(queue.queue_pmf(n=(2, 0, 3))) == str(without.queue_pmf(n=(2, 3)))
    zeros = [queue.queue_pmf(n=(0, 1, 0)), queue.queue_tail(n=(1, 1, 1)), queue.queue_tail(level=2, n=1)]
    assert [(str(zero), zero.error) for zero in zeros] == [("0", "exact")] * 3
    assert NonPreemptive([0, "1/2"], 1).queue_pmf(n=(0, 2), busy=True).exact == Fraction(1, 8)
    assert NonPreemptive(["1/2", 0], 1).queue_pmf(n=(2, 0)).exact == Fraction(1, 16)
    assert NonPreemptive([0, 0], 1).queue_pmf(n=(0, 0)).exact == 1


def test_rational_values_are_exact_unasked():
    square = NonPreemptive(["3/5", "3/10"], 1).queue_pmf(level=2, n=range(3), busy=True)
    assert [value.exact for value in square] == [Fraction(1, 6), Fraction(5, 44), Fraction(945, 10648)]
    queue = NonPreemptive(["1/5", "7/10"], 1)
    assert queue.queue_pmf(n=(0, 0)).exact == Fraction(19, 100)
    assert queue.queue_tail(n=(2, 0), busy=True).exact == Fraction(1, 25)
    assert queue.queue_tail(level=2, n=0).exact == 1


@pytest.mark.parametrize("loads", [*HARD_LOADS.values(), random_loads(0)], ids=str)
def test_exact_values_on_request(loads):
    queue = NonPreemptive([2 * load for load in loads], 1, 2)
    for law, question in product((queue.queue_pmf, queue.queue_tail), ({"level": 2, "n": 9}, {"n": (2, 3)})):
        value = law(**question, exact=True)
        assert (str(value), value.error) == (str(law(**question)), "exact")
        written = sp.sympify(value.as_dict()["exact"])
        assert written == sp.sympify(value.exact)
        assert abs(written.evalf(40, maxn=2000) / sp.Rational(str(value)) - 1) < 1e-29


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("share", ["1/2", "9/10", "49/50"])
def test_routes_in_doubles_are_plain_arrays_near_the_truth(route, share):
    queue = NonPreemptive([R * Fraction(share), R * (1 - Fraction(share))], 1)
    table = queue.unconfirmed_doubles(route, (4, 30))
    true = queue.queue_pmf(n=list(product(range(4), range(30))), busy=True, digits=17)
    assert (type(table), table.dtype) == (np.ndarray, np.float64)
    np.testing.assert_allclose(table.ravel(), np.array(true, dtype=float), rtol=1e-10)


@pytest.mark.parametrize("loads", [*HARD_LOADS.values(), (Fraction(1, 50), R), (Fraction(17, 20), R / 18)])
@pytest.mark.parametrize("quantity", ["queue-pmf", "queue-tail"])
@pytest.mark.parametrize("highs", [range(6), range(31), range(3, 70)])
def test_a_table_holds_what_its_columns_hold_alone(loads, quantity, highs):
    """Only a table takes columns from the balance equations. This one has a ragged edge."""
    queue = NonPreemptive(loads, 1)
    columns = [[(m, n) for n in (0, 1, 40 + m % 7)] for m in highs]
    table = queue.evaluate(quantity, n=[state for column in columns for state in column])
    assert texts(table) == [text for column in columns for text in texts(queue.evaluate(quantity, n=column))]
