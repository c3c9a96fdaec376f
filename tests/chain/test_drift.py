"""What lies beyond a cut: the reasoning about all states, against the rules evaluated one state at a time."""

import itertools
import math
import random
from fractions import Fraction
from operator import add

import pytest
import sympy as sp
from flint import fmpq
from sympy import Eq, Max, Min, Mod, Ne, Piecewise, Rational
from textbook_chains import CASES

from prioq_sym import Chain, EstimateWarning, PrecisionError, UnstableError
from prioq_sym.chain import drift
from prioq_sym.chain.atlas import Atlas
from prioq_sym.chain.beyond import Beyond
from prioq_sym.chain.cells import Cell, Lattice, Linear, UnprovedError
from prioq_sym.chain.growth import Ladder
from prioq_sym.chain.laws import Stationary
from prioq_sym.chain.rules import compiled
from prioq_sym.chain.zones import Zone
from prioq_sym.numeric.balls import to_ball, working_bits

i, j, n = sp.symbols("i j n")


def beyond(chain):
    return Beyond([x.name for x in chain.state], chain._effective_rules, chain._moves, chain.start)


def clipped(cell, length):
    return cell._replace(lengths=tuple(min(n, length) for n in cell.lengths))


def value_at(polynomial, state):
    return polynomial(*state, *[0] * (polynomial.context().nvars() - len(state)))


def is_right(result, answer):
    with working_bits(200):
        truth = to_ball(Fraction(str(sp.N(answer, 40))))
        return abs(result.enclosure.mid() - truth) <= result.enclosure.rad() + abs(truth) / 10**38


@pytest.mark.parametrize("name", CASES)
def test_textbook_chains(name):
    chain, quantity, argument, answer, keywords = CASES[name]
    if answer is None:
        with pytest.raises(UnstableError, match="unstable or null recurrent"):
            getattr(chain, quantity)(argument, **keywords)
    elif name == "servers as the root":
        with pytest.warns(EstimateWarning):
            assert is_right(getattr(chain, quantity)(argument, **keywords), answer)
    else:
        assert is_right(getattr(chain, quantity)(argument, certify=True, **keywords), answer)


@pytest.mark.parametrize("seed", range(30))
def test_a_split_is_a_partition_with_the_right_outcomes(seed):
    rng = random.Random(seed)
    lengths = tuple(rng.choice([math.inf, math.inf, 2, 5]) for _ in range(3))
    cell = Cell(tuple(rng.randint(-3, 3) for _ in range(3)), ((1, 0, 0), (0, -1, 0), (0, 0, 1)), lengths)
    test = Linear(tuple(rng.randint(-3, 3) for _ in range(3)), rng.randint(-9, 9), rng.choice([0, 0, 0, 4]))
    box, found = set(clipped(cell, 6).points()), []
    for part, outcome in Lattice(3, 10**5).split(cell, test):
        for state in clipped(part, 6).points():
            form = test.constant + sum(w * x for w, x in zip(test.weights, state, strict=True))
            assert outcome == (form % test.modulus if test.modulus else form >= 0)
            found.append(state)
    assert sorted(state for state in found if state in box) == sorted(box)


@pytest.mark.parametrize(
    "expr",
    [
        Min(i, 3) * Max(Min(j, 4 - i), 0) + 3 ** Min(abs(i), 4),
        abs(2 * i - 3 * j) + sp.sign(i - 2) * sp.Heaviside(j) + sp.KroneckerDelta(i, j + 1),
        sp.floor((i + j) / 3) - sp.ceiling(j / 2) + Mod(i, -4) + Mod(i / 2, Rational(3, 2)) + (-1) ** j,
        Piecewise((1 / (2 * i - 1), i * (j - 2) > 0), (i / (j**2 + 1), sp.Xor(i < j, Ne(j, 1))), (7, True)),
        Max(i / (2 * abs(j) + 1), 0) + sp.binomial(i, 2) + Piecewise((1, i**2 <= 10), (0, True)),
    ],
)
def test_a_zone_reads_an_expression_as_each_of_its_states_does(expr):
    lattice, direct = Lattice(2, 10**7), compiled(expr, (i, j), "it")
    root = Zone(lattice, "ij", lattice.orthants(), lambda zone: zone.value(expr))
    for state in itertools.product([*range(-5, 6), -1000, 1001], repeat=2):
        ((_, leaf),) = root.locate(Cell(state))
        above, below = (value_at(part, state) for part in leaf.found)
        assert below > 0 and str(above / below) == str(direct(state))


@pytest.mark.parametrize(
    "name", ["non-preemptive", "retrial", "shortest queue, unequal", "two wells", "N-policy", "balking 0.8^n"]
)
def test_the_drift_inequality_state_by_state(name):
    chain = CASES[name].chain
    found = beyond(chain)._drift(1)

    def potential(state):
        ((_, zone),) = found.atlas._root.locate(Cell(state))
        return Fraction(str(value_at(found.function[zone], state)))

    states, exceptions = [chain.start], set(found.exceptions)
    seen = set(states)
    for state in itertools.islice(states, 700):
        steps = [(tuple(map(add, state, jump)), Fraction(str(rate))) for jump, rate in chain._moves(state)]
        surplus = sum(rate * (potential(to) - potential(state)) for to, rate in steps) + 1 + sum(state)
        assert potential(state) > 0
        assert surplus <= (Fraction(str(found.excess)) if state in exceptions else 0)
        states += [to for to, _ in steps if to not in seen and not seen.add(to)]


@pytest.mark.parametrize(
    "load, shape", [(1, lambda x: 99 * x**2 + x + 1), (Rational(1, 2), lambda x: -(x**2))]
)
def test_a_false_drift_function_is_rejected(load, shape):
    atlas = Atlas("n", Chain(n, [(1, load), (-1, 1, n > 0)]).rules, (0,))
    function = dict.fromkeys(atlas.zones, shape(atlas.lattice.x[0]))
    with pytest.raises(UnprovedError):
        drift.checked(atlas, function, 1, fmpq(1, 100))


@pytest.mark.parametrize("name", ["M/M/1", "M/M/oo", "batch arrivals", "preemptive", "vacations", "tandem"])
def test_a_shallow_cut_encloses_the_value(name):
    chain, _, formula, answer, _ = CASES[name]
    ladder = Ladder(chain._moves, chain.start, [x.name for x in chain.state], Stationary)
    with working_bits(200):
        bound, law = beyond(chain).error_bound(ladder, formula), ladder.reaching(40)
        at = compiled(formula, chain.state, "it")
        (mean,) = law.expectations([{k: int(at(x)) for k, x in enumerate(law.cut.states)}], 150)
        truth, enclosure = to_ball(Fraction(str(answer))), bound(law).around(mean)
        assert not mean.overlaps(truth) and enclosure.contains(truth) and enclosure.rad() < 1


def test_a_second_mode_is_found():
    wells = Chain(n, [(1, 50), (-1, n, n <= 140), (-1, 40 + (n - 140) / 100, n > 140)])
    assert str(wells.mean(n, digits=8, certify=True)) == "1140.0000"
    rules = [((1, 0), "1/2"), ((-1, 0), 1, (i > 0) & (i <= 100)), ((-1, 0), "1/4", i > 100)]
    wide = Chain((i, j), [*rules, ((0, 1), 1), ((0, -1), j)], space=i <= 1000)
    assert str(wide.mean(i, digits=10, certify=True)) == "999.0000000"


def test_a_second_mode_is_found_where_the_rates_cannot_be_read():
    service = Piecewise((2, n < 100), (Rational(1, 2), n < 400), (2, True))
    unreadable = Chain(n, [(1, sp.factorial(Min(n, 1))), (-1, service, n > 0)])
    with pytest.warns(EstimateWarning):
        assert str(unreadable.mean(n, digits=10)) == "399.0000000"


def test_a_far_state_that_holds_the_chain_is_found():
    assert str(Chain(n, [(1, 1), (-1, 2, (n > 0) & Ne(n, 300))]).mean(n, digits=6, certify=True)) == "301.000"


def test_an_expression_that_is_large_far_out_counts():
    queue, far = CASES["M/M/1"].chain, Piecewise((10**60, n >= 700), (1, True))
    chance = Rational(4, 5) ** 700
    assert is_right(queue.mean(far * 10**20, certify=True), 10**20 * (1 + (10**60 - 1) * chance))


def test_collisions_that_choke_a_channel_far_out_leave_it_unstable():
    channel = Chain(n, [(1, "1/10"), (-1, n * Rational(1, 100) * Rational(99, 100) ** (n - 1), n > 0)])
    with pytest.raises(UnstableError, match="up in n"):
        channel.mean(n)


def test_two_overloaded_queues_are_refused_as_unstable():
    rules = [((1, 0), 3), ((0, 1), 1), ((-1, 0), 1, i > 0), ((0, -1), "1/2", j > 0)]
    with pytest.raises(UnstableError, match="up in i and up in j"):
        Chain((i, j), rules).mean(j)


def test_a_mode_beyond_any_cut_is_refused():
    rules = [(1, 1), (-1, Piecewise((2, n < 1000), (Rational(1, 2), n < 10**7), (2, True)), n > 0)]
    with pytest.raises(PrecisionError, match="second mode"):
        Chain(n, rules).mean(n)


def test_a_chain_that_may_explode_far_out_has_no_mean_at_a_time():
    with pytest.raises(PrecisionError, match="explode"):
        Chain(n, [(1, 1), (1, n**2, n > 60)]).mean(n, t=1, digits=5)


def test_a_drift_function_bounds_a_transient_whose_size_could_grow_fast():
    genes = Chain((i, j), [((1, 0), 2), ((-1, 0), i), ((0, 1), 3 * i), ((0, -1), j)])
    assert is_right(genes.mean(j, s="1/2", digits=10, certify=True), Rational(16, 3))


def test_an_invariant_that_no_rule_states_is_found():
    """h of the n customers wait with priority, so h <= n - 3. Past that the rules would go below n = 0."""
    h, rate = sp.Symbol("h"), Min(n, 3)
    rules = [((1, 0), 2, n < 3), ((1, 0), 1, n >= 3), ((1, 1), 1, n >= 3)]
    chain = Chain((n, h), [*rules, ((-1, 0), rate, Eq(h, 0)), ((-1, -1), 3, h > 0)])
    assert is_right(chain.mean(h, digits=12, certify=True), Rational(4, 9) / 2)


def test_what_is_not_proved_is_an_estimate_or_is_refused():
    queue = Chain(n, [(1, 1), (-1, 2, n > 0)])
    with pytest.warns(EstimateWarning):
        proved, estimated = queue.mean([n, Rational(3, 2) ** n], digits=10)
    assert [(str(x), x.error) for x in (proved, estimated)] == [
        ("1.000000000", "bound"),
        ("2.000000000", "estimate"),
    ]
    with pytest.raises(PrecisionError, match="cannot be certified"):
        queue.mean(Rational(3, 2) ** n, certify=True)


def test_a_chain_that_turns_back_only_very_far_out_is_not_called_unstable():
    with pytest.raises(PrecisionError, match="beyond any cut"):
        Chain(n, [(1, 1), (-1, n / 10**8)]).mean(n, digits=5)
