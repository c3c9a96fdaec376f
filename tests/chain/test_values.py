"""A chain's numbers, against closed forms and published values."""

import pickle
from fractions import Fraction

import mpmath
import pytest
import sympy as sp
from sympy import Eq, Max, Min, Piecewise, Rational

from prioq_sym import Chain, InputError, PrecisionError, RoundedInputWarning
from prioq_sym.chain import growth
from prioq_sym.chain.cuts import looks_finite
from prioq_sym.chain.laws import Stationary

i, j, k, n, rho = sp.symbols("i j k n rho")


def mm1(load):
    return Chain(n, [(1, rho), (-1, 1, n > 0)]).subs({rho: load})


def assert_digits(result, truth, error):
    """`truth` is a SymPy number; the printed value must be it, correctly rounded."""
    with mpmath.workdps(result.digits + 30):
        true = mpmath.mpf(sp.N(truth, result.digits + 30))
        assert mpmath.mpf(str(result)) == mpmath.mpf(mpmath.nstr(true, result.digits))
    assert result.error == error


def test_the_published_table_of_queues_with_priority_switching():
    """Palmer, Panayidis, Knight and Williams; from the tests of geraintpalmer/DynamicClasses."""
    high, low = Min(i, 2), Max(Min(j, 2 - i), 0)
    rules = [
        ((1, 0), 5),
        ((0, 1), 7),
        ((-1, 0), 6 * high),
        ((0, -1), 4 * low),
        ((-1, 1), 2 * (i - high)),
        ((1, -1), 4 * (j - low)),
    ]
    law = Chain((i, j), rules, space=(i <= 2) & (j <= 2)).pmf([(a, b) for a in range(3) for b in range(3)])
    published = (
        "0.09087914 0.17358654 0.16908761 0.06603391 0.13142164 0.16383886 0.01737734 0.07547921 0.11229573"
    )
    assert [f"{p:.8f}" for p in law] == published.split()
    assert sum(p.exact for p in law) == 1


@pytest.mark.parametrize("digits", [3, 30, 200])
@pytest.mark.parametrize("load", [Rational(1, 1000), Rational(7, 10)])
def test_mm1_in_the_long_run(load, digits):
    queue = mm1(load)
    assert_digits(queue.mean(n**2, digits=digits), load * (1 + load) / (1 - load) ** 2, "bound")
    assert_digits(queue.pmf(300, digits=digits), (1 - load) * load**300, "bound")
    assert_digits(queue.probability(sp.Mod(n, 2) > 0, digits=digits), load / (1 + load), "bound")


def test_a_law_far_from_the_start():
    assert_digits(Chain(n, [(1, 750), (-1, n)]).pmf(0), sp.exp(-750), "bound")
    assert_digits(Chain(n, [(1, 3), (-1, n)], start=500).mean(n), 3, "bound")


def test_rates_may_be_any_rational_function_of_the_state():
    assert_digits(Chain(n, [(1, 2 / (n + 1)), (-1, 1, n > 0)]).pmf(3), sp.exp(-2) * Rational(8, 6), "bound")
    halving = Chain(n, [(1, 2**-n), (-1, sp.sign(n))])
    assert_digits(halving.pmf(0), 1 / sum(Rational(1, 2) ** (m * (m - 1) // 2) for m in range(40)), "bound")


def test_irrational_rates_and_expressions_give_estimates():
    assert_digits(Chain(n, [(1, sp.sqrt(2)), (-1, sp.pi * n)]).mean(n), sp.sqrt(2) / sp.pi, "estimate")
    assert_digits(mm1("1/2").mean(sp.exp(-n)), 1 / (2 - sp.exp(-1)), "estimate")
    slow = Chain(n, [(1, 1, n < sp.sqrt(2)), (-1, sp.sqrt(n))])
    assert_digits(slow.pmf(0), 1 / (2 + 1 / sp.sqrt(2)), "estimate")
    assert slow.pmf(3).exact == 0
    at_start, later = Chain(n, [(-1, sp.log(2) * n)], start=1).mean(sp.sqrt(n + 1), t=[0, 1])
    assert_digits(at_start, sp.sqrt(2), "estimate")
    assert_digits(later, (1 + sp.sqrt(2)) / 2, "estimate")


def test_a_chain_on_all_the_integers():
    pulled = Chain(n, [(1, Piecewise((2, n < 0), (1, True))), (-1, Piecewise((2, n > 0), (1, True)))])
    assert_digits(pulled.pmf(-3), Rational(1, 24), "bound")
    assert_digits(Chain(n, [(1, 1), (-1, 1)]).pmf(-2, t=3), sp.exp(-6) * sp.besseli(2, 6), "bound")


def test_a_tandem_has_its_product_form():
    tandem = Chain((i, j), [((1, 0), 1), ((-1, 1), 3, i > 0), ((0, -1), 7, j > 0)])
    assert_digits(tandem.pmf((2, 3)), Rational(2, 27) * Rational(6, 7**4), "bound")
    assert_digits(tandem.mean(i * j), Rational(1, 12), "bound")


def test_finite_chains_are_exact_or_bounded():
    def bounded(room):
        return Chain(n, [(1, 1), (-1, 2)], space=(n >= 0) & (n <= room))

    assert bounded(5).pmf(5).exact == Fraction(1, 63)
    assert bounded(5).pmf(6).exact == 0 and bounded(5).mean(n * (n - 9) * 0).exact == 0
    assert_digits(bounded(3000).pmf(3000), Rational(1, 2**3001 - 1), "bound")
    assert_digits(bounded(1).pmf(1, t="1/7"), (1 - sp.exp(Rational(-3, 7))) / 3, "bound")
    assert_digits(bounded(5).pmf(5, t=10**12), Rational(1, 63), "bound")
    assert_digits(bounded(1).mean(n, s=2), Rational(1, 10), "bound")


def test_a_chain_that_grows_only_in_a_later_phase_is_not_searched_to_the_limit():
    rules = [((0, 1), 1, Eq(j, 0)), ((1, -1), 1, Eq(j, 1)), ((-1, 0), 5, i > 0)]
    assert not looks_finite(Chain((i, j), rules)._moves, (0, 0))
    assert looks_finite(Chain((i, j), rules, space=i < 5000)._moves, (0, 0))
    clock = [((0, 1), 5, j < 4), ((1, -4), 5, Eq(j, 4)), ((-1, 0), 2, i > 0)]
    assert not looks_finite(Chain((i, j), clock)._moves, (0, 0))


def test_a_closed_network_in_many_dimensions():
    nodes = sp.symbols("x:7")
    hops = [(tuple((b == (a + 1) % 7) - (b == a) for b in range(7)), 1, nodes[a] > 0) for a in range(7)]
    assert Chain(nodes, hops, start=(3, 0, 0, 0, 0, 0, 0)).probability(Eq(nodes[2], 3)).exact == Fraction(
        1, 84
    )


def test_states_that_are_left_for_ever_have_no_mass():
    warming_up = Chain((i, n), [((1, 0), 1, Eq(i, 0)), ((0, 1), 1), ((0, -1), 1 + 2 * i, n > 0)])
    assert_digits(warming_up.pmf((1, 2), digits=15), Rational(2, 27), "bound")
    assert warming_up.probability(Eq(i, 0), digits=15).exact == 0
    assert_digits(Chain(n, [(1, n), (-1, 2 * n)], start=1).pmf(0), 1, "bound")


def test_a_class_that_the_chain_may_never_enter_makes_nothing_zero():
    with pytest.raises(PrecisionError, match="unstable"):
        Chain(n, [(1, 2 * n), (-1, n)], start=1).mean(n)
    two_queues = Chain(n, [(1, 1, n >= 0), (-1, 2, n > 1), (-1, 1, n <= 0), (1, 2, n < -1)])
    for state in (-1, 1):
        with pytest.raises(InputError, match="several closed classes"):
            two_queues.pmf(state)


def test_a_mean_that_only_rounding_makes_zero_is_not_exact():
    almost_fair = Chain(n, [(1, 1, Eq(n, 0)), (-1, 1 + sp.exp(-500), n > 0)])
    assert almost_fair.mean(2 * n - 1).error == "estimate"


def test_a_zero_is_exact_only_if_the_chain_is_proved_to_leave():
    assert Chain(n, [(1, n), (-1, 2 * n)], start=1).mean(n).exact == 0
    assert Chain(n, [(1, n), (-1, n)], start=1).pmf(3).exact == 0
    for rate in (sp.sqrt(n), n * 2**n):
        alive = Chain(n, [(1, rate, n > 0), (-1, 2 * rate, n > 0)], start=1).probability(n > 0, digits=5)
        assert (str(alive), alive.error) == ("0", "estimate")


def test_states_that_cannot_be_reached_are_exactly_zero():
    pairs = Chain(n, [(2, 1), (-2, 2, n > 0)])
    assert [p.exact for p in pairs.pmf([-2, 1, 10**6 + 1])] == [0, 0, 0]
    assert mm1("1/2").probability(n < 0, t=1).exact == 0


def test_transient_values_of_mm1_in_the_far_tail_too():
    near, far = mm1("9/10").pmf([3, 100], t=10, digits=25)
    assert (str(near), str(far)) == ("0.1278648264800058418215515", "4.256560181311440122190119e-71")
    assert near.error == far.error == "bound"


def test_a_curve_of_means_with_unbounded_rates():
    means = Chain(n, [(1, 5), (-1, n)]).mean(n, t=[2, 0, "1/3"], start=9)
    assert Chain(n, [(1, 5)]).mean(n**2 / 2, t=0, start=3).exact == Fraction(9, 2)
    assert means[1].exact == 9
    assert_digits(means[0], 5 + 4 * sp.exp(-2), "bound")
    assert_digits(means[2], 5 + 4 * sp.exp(Rational(-1, 3)), "bound")


def test_an_unstable_chain_has_transient_values():
    assert_digits(Chain(n, [(1, n)], start=1).mean(n, t=1, digits=15), sp.E, "bound")


@pytest.mark.parametrize("s", [Rational(1, 50), 1 - 3 * sp.I / 2])
def test_the_transform_of_mm1(s):
    got = mm1(2).pmf(4, s=s)
    root = (3 + s - sp.sqrt((3 + s) ** 2 - 8)) / 2
    with mpmath.workdps(50):
        assert abs(got / mpmath.mpmathify(sp.N((1 - root) * root**4 / s, 50)) - 1) < 1e-30
    assert got.error == "bound"


def test_a_cut_that_is_already_deep_serves_a_far_state_at_complex_s():
    queue, s = mm1(1), 1 + 40 * sp.I
    queue.pmf(0, s=s, digits=400)
    root = (2 + s - (2 + s) * sp.sqrt(1 - 4 / (2 + s) ** 2)) / 2
    with mpmath.workdps(50):
        assert abs(queue.pmf(100, s=s) / mpmath.mpmathify(sp.N((1 - root) * root**100 / s, 50)) - 1) < 1e-30


def test_questions_share_their_solves(monkeypatch):
    queue = mm1("1/2")
    queue.pmf(20, digits=40)
    monkeypatch.setattr(Stationary, "__init__", None)
    assert_digits(queue.mean(n), 1, "bound")
    assert [len(queue.pmf(range(5))), len(queue.probability([n > 1, n > 2]))] == [5, 2]


def test_shapes_of_answers():
    queue = mm1("1/2")
    assert [len(row) for row in queue.pmf(range(3), t=[0, 1], digits=5)] == [3, 3]
    assert queue.pmf([]) == queue.pmf(0, t=[]) == []
    assert str(queue.pmf((1,), digits=2)) == "0.25"


def test_a_chain_can_be_sent_to_another_process():
    queue = mm1("1/2")
    assert str(pickle.loads(pickle.dumps(queue)).pmf(1)) == str(queue.pmf(1))


def test_floats_are_decimals_and_rounded_ones_get_a_warning():
    assert_digits(Chain(n, [(1, 0.1), (-1, 0.3 * n)]).mean(n), Rational(1, 3), "bound")
    with pytest.warns(RoundedInputWarning):
        mm1(1 / 3).pmf(0)


@pytest.mark.parametrize("load", [1, 2])
def test_values_that_do_not_settle_get_an_error(load, monkeypatch):
    monkeypatch.setattr(growth, "MAX_STATES", 5000)
    with pytest.raises(PrecisionError, match=r"do not settle.* up in n"):
        mm1(load).probability(n > 0, digits=2)


def test_an_infinite_mean_gets_an_error():
    with pytest.raises(PrecisionError, match="do not settle"):
        mm1("1/100").mean(100**n, digits=5)


def test_a_chain_that_may_never_be_absorbed_gets_an_error(monkeypatch):
    monkeypatch.setattr(growth, "MAX_STATES", 5000)
    with pytest.raises(PrecisionError, match="do not settle"):
        Chain(n, [(1, 2 * n), (-1, n)], start=1).pmf(0)


def test_too_many_states_are_refused_with_digits_that_are_then_reached(monkeypatch):
    monkeypatch.setattr(growth, "MAX_STATES", 6000)
    with pytest.raises(InputError, match=r"about \d+ digits are within reach") as refusal:
        mm1("99/100").pmf(0, digits=50)
    within_reach = int(str(refusal.value).split("about ")[1].split()[0])
    assert within_reach > 8
    assert_digits(mm1("99/100").pmf(0, digits=within_reach), Rational(1, 100), "estimate")


def test_a_large_cube_is_refused_before_it_is_built(monkeypatch):
    sizes, solve = [], Stationary.__init__
    monkeypatch.setattr(
        Stationary, "__init__", lambda law, cut: sizes.append(len(cut.states)) or solve(law, cut)
    )
    line = [((1, 0, 0), 1), ((-1, 1, 0), 2, i > 0), ((0, -1, 1), 2, j > 0), ((0, 0, -1), 2, k > 0)]
    with pytest.raises(InputError, match="within reach"):
        Chain((i, j, k), line).mean(k)
    assert max(sizes) < 20_000


@pytest.mark.parametrize(
    "ask, words",
    [
        (lambda: Chain("n", [(1, 1)]), "state must be SymPy symbols"),
        (lambda: Chain((n, n), [((1, 0), 1)]), "twice"),
        (lambda: Chain(n, []), "at least one rule"),
        (lambda: Chain(n, [1]), r"rule 1 must be \(jump, rate\)"),
        (lambda: Chain((i, j), [(1, 1)]), "jump of rule 1 needs an entry for each of 2"),
        (lambda: Chain(n, [(0, 1)]), "is zero"),
        (lambda: Chain(n, [("1/2", 1)]), "whole number"),
        (lambda: Chain(n, [(1, 1), (-1, -2)]), "rule 2 is negative"),
        (lambda: Chain(n, [(1, "n + 1")]), "rate of rule 1 must be a number"),
        (lambda: Chain(n, [(1, n > 1)]), "must be a number or a SymPy expression"),
        (lambda: Chain(n, [(1, 1, n == 0)]), r"write Eq\(n, 0\)"),
        (lambda: Chain(n, [(1, 1, n)]), "must be a SymPy condition"),
        (lambda: Chain(n, [(1, 1)], space=n > 0), "start 0 is not in the space"),
        (lambda: Chain(n, [(1, 1), (-1, 3 - n, n > 0)]).pmf(0), "rule 2 is negative in state 4"),
        (lambda: Chain(n, [(1, 1 / n)]).pmf(0, t=1), "not a real number in state 0"),
        (lambda: Chain(n, [(1, sp.sqrt(n - 1))]).pmf(0, t=1), "not a real number"),
        (lambda: Chain(n, [(1, rho)]).pmf(0), "values for rho"),
        (lambda: Chain(n, [(1, rho)]).subs({"roh": 1}), "did you mean 'rho'"),
        (lambda: Chain(n, [(1, 1, abs(n) < 4), (-1, 1, abs(n) < 4)]).pmf(0), "several closed classes"),
        (lambda: mm1(1).mean(rho, t=1), "until rho is set"),
        (lambda: mm1(1).pmf(0, t=1, s=1), "not both"),
        (lambda: mm1(1).pmf(0, t=-1), "t must not be negative"),
        (lambda: mm1(1).pmf(0, s="2j"), "positive real part"),
        (lambda: mm1(1).pmf(0, digits=0), "digits must be at least 1"),
        (lambda: mm1(1).pmf(0, t=10**9), "past the limit"),
    ],
)
def test_bad_input_is_refused_with_its_cause(ask, words):
    with pytest.raises(InputError, match=words):
        ask()
