"""A formula that balances is `proved` only if it is the law of the chain."""

import random

import pytest
import sympy as sp
from sympy import Eq, KroneckerDelta, Piecewise, Rational, Sum, binomial, exp, factorial

from prioq_sym import Chain

i, j, n, a, b, c, r, s, K = sp.symbols("i j n a b c r s K")
HALF = Rational(1, 2)
PATIENCE = {"timeout": 120}
UP_TO_A_FACTOR = {"normalised": False}


def geometric(ratio, count):
    return (1 - ratio) * ratio**count


MM1 = Chain(n, [(1, r), (-1, 1, n > 0)])
SCALED = Chain(n, [(1, a * r), (-1, a, n > 0)])
ROOM = Chain(n, [(1, r, n < K), (-1, 1, n > 0)])
TANDEM = Chain((i, j), [((1, 0), a), ((-1, 1), b, i > 0), ((0, -1), c, j > 0)])
BRANCHING = Chain(n, [(1, a * n), (-1, b * n)], start=1)
PAIRS_AND_SINGLES = Chain(n, [(2, r**2), (-2, 1, n > 1), (1, a * r), (-1, a, n > 0)])
STALLING = Chain(n, [(1, (n - 3) ** 2), (-1, 2 * (n - 3) ** 2, n > 0)])
RUIN = Chain(n, [(1, 1, (n > 0) & (n < 3)), (-1, 1, (n > 0) & (n < 3))], start=1)
POISSON = Chain(n, [(1, a)])
AXES = [((1, 0), r, Eq(j, 0)), ((-1, 0), 1, (i > 0) & Eq(j, 0))]
AXES += [((0, 1), r, Eq(i, 0)), ((0, -1), 1, (j > 0) & Eq(i, 0))]
CORNER = Chain((i, j), AXES, space=(i <= 1) & (j <= 1)).subs({r: 1})
ON_THE_LINE = Chain(n, [(1, 1, n < 0), (1, r, n >= 0), (-1, 1, n > 0), (-1, r, n <= 0)])

LAWS = {
    "no arrivals": (MM1, geometric(r, n), "0 <= r < 1", {}),
    "any speed": (SCALED, geometric(r, n), "0 < r < 1, a > 0", {}),
    "odd states": (Chain(n, [(2, r), (-2, 1, n > 1)], start=1), geometric(r, (n - 1) / 2), "0 < r < 1", {}),
    "parities that mix": (PAIRS_AND_SINGLES, geometric(r, n), "0 < r < 1, a > 0", {}),
    "pure death": (Chain(n, [(-1, n)], start=5), KroneckerDelta(n, 0), "", {}),
    "sure extinction": (BRANCHING, KroneckerDelta(n, 0), "0 < a < b", {}),
    "quadratic rates": (Chain(n, [(1, (n + 1) ** 2), (-1, 2 * n**2)]), geometric(HALF, n), "", {}),
    "falling rates": (
        Chain(n, [(1, a / (n + 1)), (-1, 1, n > 0)]),
        exp(-a) * a**n / factorial(n),
        "a > 0",
        {},
    ),
    "both directions": (ON_THE_LINE, r ** abs(n) * (1 - r) / (1 + r), "0 < r < 1", {}),
    "finite source": (
        Chain(n, [(1, a * (K - n)), (-1, b * n)]),
        binomial(K, n) * a**n * b ** (K - n) / (a + b) ** K,
        "K integer, K >= 1, a > 0, b > 0",
        {},
    ),
    "a coordinate as an index": (ROOM, r**n / Sum(r**n, (n, 0, K)), "K integer, K >= 1, r > 0", {}),
    "service in pairs": (
        Chain(n, [(1, 1), (-2, Rational(4, 3), n > 1)]),
        Piecewise((Rational(1, 4), Eq(n, 0)), (Rational(3, 4) / 2**n, True)),
        "",
        {},
    ),
    "a corner never reached": (CORNER, Piecewise((Rational(1, 3), i + j < 2), (0, True)), "", {}),
    "up to a factor": (TANDEM, (a / b) ** i * (a / c) ** j, "0 < a < b, a < c", UP_TO_A_FACTOR),
    "a complex s": (POISSON, a**n / (a + s) ** (n + 1), "a > 0, s complex, re(s) > 0", {"s": s}),
}

ONE_CLASS, SUM, VALUE = "one closed class", "sum", "the law has a value"
IMPOSTORS = {
    "all rates may vanish": (SCALED, geometric(r, n), "0 < r < 1, a >= 0", {}, ONE_CLASS),
    "parities that may not mix": (PAIRS_AND_SINGLES, geometric(r, n), "0 < r < 1, a >= 0", {}, ONE_CLASS),
    "two absorbing states": (RUIN, KroneckerDelta(n, 0), "", {}, ONE_CLASS),
    "mass off the axes": (Chain((i, j), AXES), geometric(r, i) * geometric(r, j), "0 < r < 1", {}, ONE_CLASS),
    "escape": (BRANCHING, KroneckerDelta(n, 0), "0 < b < a", {}, "sure to get"),
    "explosion": (Chain(n, [(1, 2 * 4**n), (-1, 4**n, n > 0)]), geometric(HALF, n), "", {}, "explode"),
    "a negative rate": (MM1, geometric(r, n), "-1 < r < 1", {}, "each rate"),
    "no sum": (TANDEM, geometric(a / b, i) * geometric(a / c, j), "0 < b < a, 0 < c < a", {}, SUM),
    "a pole in a state": (STALLING, 1 / (n - 3) ** 2 / 2**n, "", {}, VALUE),
    "a pole, up to a factor": (STALLING, 1 / (n - 3) ** 2 / 2**n, "", UP_TO_A_FACTOR, VALUE),
    "one of two measures": (Chain(n, [(1, 2), (-1, 1)]), 1, "", UP_TO_A_FACTOR, SUM),
    "nothing": (MM1, 0, "r > 0", UP_TO_A_FACTOR, SUM),
    "negative": (MM1, -(r**n), "r > 0", UP_TO_A_FACTOR, "not negative"),
    "a start outside the space": (
        Chain(n, [(1, r), (-1, 1)], space=n >= K),
        geometric(r, n - K),
        "K integer, 0 < r < 1",
        {},
        "the start is in the space",
    ),
    "a negative s": (
        Chain(n, [(1, 1, n < 1)]),
        Piecewise((1 / (1 + s), Eq(n, 0)), (1 / (s * (1 + s)), True)),
        "s < -1",
        {"s": s},
        "positive real part",
    ),
}


@pytest.mark.parametrize("name", LAWS)
def test_a_true_law_is_proved(name):
    chain, law, assume, options = LAWS[name]
    assert chain.check(law, assume, **options, **PATIENCE) == "proved"


@pytest.mark.parametrize("name", IMPOSTORS)
def test_balance_alone_proves_no_law(name):
    chain, law, assume, options, missing = IMPOSTORS[name]
    verdict = chain.check(law, assume, **options, **PATIENCE)
    assert verdict.verdict in ("checked", "undecided") and verdict.certificate is None
    assert (
        verdict.notes[1].startswith("the balance equations are proved, but") and missing in verdict.notes[1]
    )


def test_mass_on_a_state_that_is_never_reached_is_refuted():
    assert CORNER.pmf((0, 0)).exact == Rational(1, 3)
    assert CORNER.check(Rational(1, 4), **PATIENCE) == "refuted"


def test_a_negative_value_is_refuted():
    verdict = RUIN.check(2 * KroneckerDelta(n, 0) - KroneckerDelta(n, 3), **PATIENCE)
    assert verdict == "refuted" and verdict.notes[0].endswith("the law is negative in state 3")


def test_the_other_root_is_no_transform_even_if_its_sum_is_waived():
    large = (1 + r + s + sp.sqrt((1 + r + s) ** 2 - 4 * r)) / 2
    assert (
        MM1.check(geometric(large, n) / s, "r > 0, s > 0", s=s, normalised=False, **PATIENCE) == "undecided"
    )


@pytest.mark.parametrize("seed", range(16))
def test_a_solution_is_proved_just_if_linear_algebra_finds_no_other(seed):
    rng, size = random.Random(seed), 6
    arcs = {(0, 1), (0, rng.randrange(2, size)), *(tuple(rng.sample(range(size), 2)) for _ in range(4))}
    generator = sp.zeros(size)
    for x, y in sorted(arcs):
        generator[x, y] = rng.randint(1, 3)
        generator[x, x] -= generator[x, y]
    reached = [0]
    for x in reached:
        reached += [y for y in range(size) if (x, y) in arcs and y not in reached]
    solutions = generator.extract(reached, reached).T.nullspace()
    masses = zip(reached, solutions[0] / sum(solutions[0]), strict=True)
    law = Piecewise(*((mass, Eq(n, x)) for x, mass in masses), (0, True))
    chain = Chain(n, [(y - x, generator[x, y], Eq(n, x)) for x, y in sorted(arcs)])
    assert chain.check(law, **PATIENCE) == ("proved" if len(solutions) == 1 else "checked")


def test_series_of_opposite_signs_do_not_cancel_in_the_sum():
    """The chain never moves. On two phases that it never enters, the formula is a solution that grows."""
    walk = [((0, 1), 1, i > 0), ((0, -1), 1, i > 0), ((1, 0), 1, Eq(i, 1)), ((-1, 0), 1, Eq(i, 2))]
    still = Chain((i, n), [*walk, ((1, 0), Piecewise((1, n > 5), (0, True)), Eq(i, 0))])
    law = Piecewise((4, Eq(i, 0) & Eq(n, 0)), (0, Eq(i, 0)), (4**n, Eq(i, 1)), (-(4**n), True))
    assert still.check(law, s=Rational(1, 4)).verdict in ("refuted", "undecided")


def test_a_sum_under_a_slanting_bound_ends_where_the_states_do():
    rules = [((1, 0), 1), ((0, 1), 1), ((-1, 0), i), ((0, -1), j)]
    link, weight = Chain((i, j), rules, space=i + 2 * j <= 4), 1 / (factorial(i) * factorial(j))
    total = sum(weight.subs({i: x, j: y}) for x in range(5) for y in range(3) if x + 2 * y <= 4)
    assert link.check(weight / total, **PATIENCE).verdict == "proved"
    assert link.check(weight / (total + 1), **PATIENCE).verdict == "refuted"
