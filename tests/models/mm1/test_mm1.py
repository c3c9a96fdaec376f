import random
from fractions import Fraction
from functools import cache

import mpmath
import pytest
import sympy as sp
from reference_values import assert_reproduced, records
from sympy import Eq

from prioq_sym import MM1, Chain, InputError, UnstableError, evaluate

count, off, stops = sp.symbols("count off stops")
DIGITS = 20


def assert_same(got, expected, digits=DIGITS):
    with mpmath.workdps(digits + 20):
        assert abs(got - expected) <= abs(expected) * mpmath.mpf(10) ** (1 - digits), (got, expected)


@cache
def chain(arrival, service, threshold, taboo=-1, counted=0):
    """`stops` counts the idle periods up to `counted`, and a path freezes at the taboo."""
    free = sp.Ne(count, taboo)
    restart, stop = Eq(off, 1) & Eq(count, threshold - 1), Eq(off, 0) & Eq(count, 1)
    rules = [
        ((1, 0, 0), arrival, free & ~restart),
        ((1, -1, 0), arrival, free & restart),
        ((-1, 0, 0), service, free & Eq(off, 0) & (count > 1)),
        ((-1, 1, 1), service, free & stop & (stops < counted)),
        ((-1, 1, 0), service, free & stop & (stops >= counted)),
    ]
    return Chain((count, off, stops), rules, start=(0, 1, min(counted, 1)))


def drawn(seed):
    draw = random.Random(seed)
    arrival = Fraction(draw.choice([0, 1, 2, 3, 5, 8]), 2)
    when = draw.choice([{"t": Fraction(draw.randint(1, 20), 7)}, {"s": "3+1j"}, {"s": 2}])
    return draw, (arrival, Fraction(draw.choice([2, 3, 5]), 2), draw.choice([1, 1, 2, 4])), when


@pytest.mark.parametrize("record", records("mm1"))
def test_reference_values(record):
    assert assert_reproduced(record).error in ("exact", "bound")


@pytest.mark.parametrize("seed", range(24))
def test_quantities_agree_with_the_chain(seed):
    draw, parameters, when = drawn(seed)
    start, n = draw.choice([0, 1, 3, 6]), draw.randint(0, 5)
    ours, brute = {"start": start}, {"start": (start, int(not start), 0)}
    if seed % 4 == 0:
        parameters, when, ours, brute = (Fraction(1, 3), *parameters[1:]), {}, {}, {}
    queue, truth = MM1(*parameters), chain(*parameters)
    ours, brute = ours | when | {"digits": DIGITS}, brute | when | {"digits": DIGITS + 5}
    waiting = count - 1 + off
    events = {
        "pmf": Eq(count, n),
        "tail": count >= n,
        "queue-pmf": Eq(waiting, n),
        "queue-tail": waiting >= n,
    }
    for name, event in events.items():
        assert_same(queue.evaluate(name, n=n, **ours), truth.probability(event, **brute))
    assert_same(queue.delay(**ours), truth.probability(count + queue.threshold > 1, **brute))
    mean, square = truth.mean([count, count**2], **brute)
    assert_same(queue.mean(**ours), mean)
    with mpmath.workdps(50):
        if "s" not in when:
            assert_same(queue.variance(**ours), square - mean**2)
        if "s" not in when and queue.arrival:
            joint, busy = truth.probability([Eq(count, n + 1) & Eq(off, 0), Eq(off, 0)], **brute)
            assert_same(queue.queue_pmf(n=n, busy=True, **ours), joint / busy)
    if queue.arrival:
        stay = (count + 1) / queue.service + off * (queue.threshold - 1 - count) / queue.arrival
        assert_same(queue.sojourn_mean(**ours), truth.mean(stay, **brute))


@pytest.mark.parametrize("seed", range(40))
def test_taboos_visits_and_periods_agree_with_the_chain(seed):
    draw, parameters, when = drawn(1000 + seed)
    start, j, counts = draw.randint(0, 4), draw.randint(0, 6), range(7)
    period, index = draw.choice([{}, {}, {"busy_period": 0}, {"busy_period": 2}, {"idle_period": 2}]), 0
    within = sp.true
    for name, index in period.items():
        within = Eq(stops, index) & Eq(off, int(name == "idle_period"))
    counted = index + 1 if period else 0
    brute = {"start": (start, int(not start), min(counted, int(not start))), "digits": DIGITS + 15, **when}

    def chances(taboo):
        """Lifted by 1, since the chain cannot give the significant digits of a probability that is 0."""
        events = [Eq(count, n) & within & sp.Ne(count, taboo) for n in counts]
        lifted = [sp.Piecewise((2, event), (1, True)) for event in events]
        *means, one = chain(*parameters, taboo, counted).mean([*lifted, sp.S.One], **brute)
        return [mean - one for mean in means]

    asked = {"n": counts, "start": start, "digits": DIGITS, **when, **period}
    queue = MM1(*parameters)
    with mpmath.workdps(60):
        free, avoided = chances(-1), chances(j)
        visited = [p - q for p, q in zip(free, avoided, strict=True)]
        for option, truths in (({}, free), ({"avoid": j}, avoided), ({"visit": j}, visited)):
            for got, truth in zip(queue.pmf(**asked, **option), truths, strict=True):
                assert abs(got - truth) <= abs(truth) * 1e-19 + 1e-33


@pytest.mark.parametrize("threshold, avoid", [(1, None), (3, None), (1, 5), (2, 4), (2, 0)])
def test_slots_are_powers_of_the_one_step_matrix(threshold, avoid):
    up, down, law = Fraction(1, 4), Fraction(3, 8), {(2, False): Fraction(1)}
    for _ in range(12):
        earlier, law = law, {}
        for (n, idle), mass in earlier.items():
            moves = [((n + 1, idle and n + 1 < threshold), up), ((n, idle), 1 - up - down)]
            for state, chance in [*moves, ((n, True) if idle else (n - 1, n == 1), down)]:
                if state[0] != avoid:
                    law[state] = law.get(state, 0) + mass * chance
    results = MM1(1, "3/2", threshold).pmf(n=range(17), t=3, slots=12, start=2, avoid=avoid)
    assert [r.exact for r in results] == [law.get((n, True), 0) + law.get((n, False), 0) for n in range(17)]


def test_many_slots_obey_the_error_bound():
    queue = MM1(1, 2, threshold=2)
    slotted = queue.pmf(n=2, t=1, slots=20_000)
    assert slotted.error == "bound" and 0 < abs(slotted - queue.pmf(n=2, t=1)) < 18 / 20_000


@pytest.mark.parametrize("parameters", [(1, 2, 1), (1, 1, 1), (3, 2, 1), ("9/10", 1, 3)])
def test_the_series_and_the_inversion_agree_at_a_long_time(parameters):
    queue = MM1(*parameters)
    for name, point in (("pmf", {"n": [0, 40]}), ("tail", {"n": [9]}), ("variance", {})):
        series, inverse = (
            queue.evaluate(name, t=[150], start=5, route=route, **point) for route in ("bessel", "inversion")
        )
        assert str(series) == str(inverse)


@pytest.mark.parametrize(
    "parameters, event",
    [
        ((3, 2), {}),
        ((1, 2), {"visit": 1}),
        ((0, 2), {}),
        ((1, 2, 3), {"busy_period": 1}),
        ((1, 2, 3), {"idle_period": 2, "visit": 0}),
        ((1, 2, 3), {"avoid": 0}),
    ],
)
def test_the_formula_in_t_is_the_probability(parameters, event):
    queue, asked = MM1(*parameters), {"start": 3, **event}
    formula = queue.formula(n=2, **asked)
    assert {symbol.name for symbol in formula.free_symbols} == {"t"}
    assert str(evaluate(formula, {"t": "3/2"})) == str(queue.pmf(n=2, t="3/2", **asked))
    asked |= {"n": [0, 3], "t": [0, 1]}
    assert str(queue.pmf(route="closed-form", **asked)) == str(queue.pmf(**asked))


def test_extreme_times_and_counts():
    assert_same(MM1(1, 2).pmf(n=3, t=10**12, start=50), mpmath.mpf(1) / 16)
    assert str(MM1(1, 2).pmf(n=10_000, t=10**7)) == str(MM1(1, 2).pmf(n=10_000))
    with mpmath.workdps(50):
        t = mpmath.mpf(10) ** 7
        critical = mpmath.exp(-2 * t) * (mpmath.besseli(0, 2 * t) + mpmath.besseli(1, 2 * t))
        assert_same(MM1(1, 1).pmf(n=0, t=10**7), critical)
        assert_same(MM1(0, 1).mean(t=10**7, start=2), mpmath.exp(-t) * (2 + t))
        assert_same(MM1(2, 1).tail(n=3, t="1e-40"), mpmath.mpf("8e-120") / 6)
    assert_same(MM1(1, 2).mean(t=5, start=10**9), mpmath.mpf(10**9 - 5))
    assert MM1(3, 1).pmf(n=3, t=10**6).error == "bound"
    assert MM1(1, 2, 3).pmf(n=3, t=5, busy_period=10**6).error == "bound"


def test_rational_values_are_exact():
    queue = MM1(1, 2, threshold=3)
    assert [queue.mean().exact, queue.wait_mean().exact, queue.pmf(n=0).exact] == [
        2,
        Fraction(3, 2),
        Fraction(1, 6),
    ]
    assert [queue.variance(t=0, start=4).exact, queue.tail(n=0, t=5).exact, queue.delay(t=1).exact] == [
        0,
        1,
        1,
    ]
    assert MM1(0, 1).pmf(n=[0, 1], t=3)[0].exact == 1
    assert MM1(1, 2).wait_cdf(x=0).exact == Fraction(1, 2)
    assert MM1(1, 2).passage_pdf(start=1, to=0, x=0).exact == 2


def test_the_wait_under_a_large_threshold():
    """Only those who find the server off wait this long, and their waits are spread evenly."""
    assert_same(MM1(1, 2, 10_000).wait_pdf(x=7_500), mpmath.mpf(1) / 10_000, 15)
    assert 0.49 < MM1(1, 2, 10_000).wait_sf(x=5_000) < 0.51


def test_the_transform_of_the_variance():
    """With no arrivals and one customer, the variance is exp(-t) - exp(-2 t)."""
    with mpmath.workdps(40):
        for s in (mpmath.mpf(2), mpmath.mpc(1, 1)):
            got = MM1(0, 1).variance(s=str(s).strip("()"), start=1, digits=DIGITS)
            assert_same(got, 1 / (s + 1) - 1 / (s + 2))


@pytest.mark.parametrize("threshold, start, to", [(1, 4, 1), (1, 0, 3), (3, 1, 2), (3, 2, 5)])
def test_passage_densities_agree_with_the_chain(threshold, start, to):
    rate, last = (3, to + 1) if to < start else (2, to - 1)
    before = chain(2, 3, threshold, to).mean(
        rate * sp.KroneckerDelta(count, last), t=2, start=(start, int(not start), 0), digits=25
    )
    assert_same(MM1(2, 3, threshold).passage_pdf(start=start, to=to, x=2), before)


@pytest.mark.parametrize("threshold, x", [(1, "1/12"), (2, "5/2"), (4, "1/12")])
def test_waits_agree_with_a_tagged_customer(threshold, x):
    """Mix, over the state that an arrival finds, the laws of the stages that are then left."""
    queue = MM1(1, 64, threshold)
    arrivals, services = sp.symbols("arrivals services")
    rules = [((-1, 0), 1, arrivals > 0), ((0, -1), 64, Eq(arrivals, 0) & (services > 0))]
    tagged = Chain((arrivals, services), rules, start=(0, 0))
    found = [(k, 1) for k in range(threshold)] + [(k, 0) for k in range(1, threshold + 11)]
    weights = chain(1, 64, threshold).pmf([(k, idle, 0) for k, idle in found], digits=DIGITS)
    last = [
        sp.KroneckerDelta(arrivals + services, 1) * (arrivals + 64 * services),
        sp.Min(arrivals + services, 1),
    ]
    with mpmath.workdps(40):
        for own, name in enumerate(("wait", "sojourn")):
            laws = [tagged.mean(last, t=x, start=(idle * (threshold - 1 - k), k + own)) for k, idle in found]
            density, survival = (mpmath.fdot(weights, column) for column in zip(*laws, strict=True))
            assert_same(queue.evaluate(f"{name}-sf", x=x), survival, 15)
            assert_same(queue.evaluate(f"{name}-cdf", x=x), 1 - survival, 15)
            quantile = queue.evaluate(f"{name}-quantile", p="0.995", digits=25)
            assert_same(queue.evaluate(f"{name}-sf", x=str(quantile)), mpmath.mpf("0.005"))
            if not own:
                assert_same(queue.wait_pdf(x=x), density, 15)
                assert abs(queue.wait_pdf(x=0) - queue.wait_pdf(x="1e-25")) < 1e-20


@pytest.mark.parametrize(
    "ask, error, words",
    [
        (lambda: MM1(2, 2).mean(), UnstableError, "load is 1"),
        (lambda: MM1(3, 2).wait_sf(x=1), UnstableError, "load is 3/2"),
        (lambda: MM1([1, 2], 3), InputError, "one level"),
        (lambda: MM1(1, 2, 0), InputError, "threshold"),
        (lambda: MM1(1, 2).pmf(n=1, avoid=0), InputError, "need t="),
        (lambda: MM1(1, 2).pmf(n=1, t=1, avoid=2, visit=3), InputError, "not both"),
        (lambda: MM1(1, 2).pmf(n=1, t=1, idle_period=0), InputError, "at least 1"),
        (lambda: MM1(1, 2).pmf(n=1, t=1, slots=2), InputError, "negative probability"),
        (lambda: MM1(1, 2).pmf(n=1, s=1, slots=9), InputError, "needs t="),
        (lambda: MM1(1, 2).queue_pmf(n=0, t=0, busy=True), InputError, "probability 0"),
        (lambda: MM1(1, 2).passage_pdf(start=1, to=1, x=1), InputError, "no density"),
        (lambda: MM1(0, 2, 3).wait_mean(), InputError, "infinite"),
        (lambda: MM1(1, 2).formula(n=1, avoid=4), InputError, "below the start"),
        (lambda: MM1(1, 2).formula(n=1, avod=4), InputError, "did you mean 'avoid'"),
    ],
)
def test_bad_questions_are_refused(ask, error, words):
    with pytest.raises(error, match=words):
        ask()
