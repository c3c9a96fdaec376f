"""Textbook chains with answers that are known without a cut. The list is model-written.

An answer is a SymPy number, or None where the chain has no stationary law.
"""

from typing import Any, NamedTuple

import sympy as sp
from sympy import Eq, Max, Min, Piecewise
from sympy import Rational as R

from prioq_sym import Chain

i, j, k, n, s = sp.symbols("i j k n s")


class Case(NamedTuple):
    chain: Chain
    quantity: str
    argument: Any
    answer: Any
    keywords: dict[str, Any]


CASES: dict[str, Case] = {}


def case(name, chain, quantity, argument, answer, **keywords):
    CASES[name] = Case(chain, quantity, argument, answer, {"digits": 15} | keywords)


def birth_death(name, up, down, last=400, **keywords):
    """The mean, from the product of the rates' ratios; `last` is where the terms have died out."""
    up, down = sp.sympify(up), sp.sympify(down)
    weight, total, moment = sp.Float(1, 60), 0, 0
    for m in range(last):
        total, moment = total + weight, moment + m * weight
        weight *= (up.subs(n, m) / down.subs(n, m + 1)).evalf(60)
    case(name, Chain(n, [(1, up), (-1, down, n > 0)]), "mean", n, moment / total, **keywords)


def erlang_c(servers, offered):
    top = offered**servers / sp.factorial(servers) / (1 - offered / servers)
    return top / (top + sum(offered**m / sp.factorial(m) for m in range(servers)))


def shortest(arrival, first, second):
    joins = [((1, 0), arrival, i < j), ((0, 1), arrival, j < i)]
    ties = [((1, 0), arrival / 2, Eq(i, j)), ((0, 1), arrival / 2, Eq(i, j))]
    return Chain((i, j), [*joins, *ties, ((-1, 0), first, i > 0), ((0, -1), second, j > 0)])


def tandem(arrival, first, second):
    return Chain((i, j), [((1, 0), arrival), ((-1, 1), first, i > 0), ((0, -1), second, j > 0)])


def preemptive(high, low, high_service, low_service):
    served = [((-1, 0), high_service, i > 0), ((0, -1), low_service, Eq(i, 0) & (j > 0))]
    return Chain((i, j), [((1, 0), high), ((0, 1), low), *served])


def retrial(arrival, service, retry):
    rules = [((0, 1), arrival, Eq(s, 0)), ((1, 0), arrival, Eq(s, 1)), ((0, -1), service, Eq(s, 1))]
    return Chain((n, s), [*rules, ((-1, 1), retry, Eq(s, 0) & (n > 0))])


def jackson(arrival):
    rules = [((1, 0), arrival), ((-1, 1), 4, i > 0), ((1, -1), 2, j > 0), ((0, -1), 4, j > 0)]
    return Chain((i, j), rules)


def mm1(arrival):
    return Chain(n, [(1, arrival), (-1, 1, n > 0)])


case("M/M/1", mm1(R(4, 5)), "mean", n, 4)
case("M/M/5", Chain(n, [(1, 4), (-1, Min(n, 5))]), "probability", n >= 5, erlang_c(5, R(4)))
case("M/M/200", Chain(n, [(1, 190), (-1, Min(n, 200))]), "mean", Max(n - 200, 0), 19 * erlang_c(200, R(190)))
case("M/M/oo", Chain(n, [(1, 30), (-1, n)]), "mean", n**2, 930)
birth_death("Erlang A", 6, Min(n, 4) + Max(n - 4, 0) / 3)
birth_death("balking 1/(n+1)", 5 / (n + 1), 1)
birth_death("balking 0.8^n", 3 * R(4, 5) ** n, 1, last=80)
case("batch arrivals", Chain(n, [(1, 1), (3, R(1, 2)), (-1, 4, n > 0)]), "mean", n, R(8, 3))
case(
    "bulk service",
    Chain(n, [(1, 3), (-2, 4, n >= 2), (-1, 4, Eq(n, 1))]),
    "mean",
    n,
    1,
)
case("tandem", tandem(1, 2, 3), "mean", i * j, R(1, 2))
case("Jackson feedback", jackson(1), "mean", i + j, R(3, 5) + R(1, 3))
case(
    "three in a line",
    Chain((i, j, k), [((1, 0, 0), 1), ((-1, 1, 0), 8, i > 0), ((0, -1, 1), 2 * j), ((0, 0, -1), 10, k > 0)]),
    "mean",
    j + k,
    R(1, 2) + R(1, 9),
    digits=8,
)
case("preemptive", preemptive(1, 1, 4, 2), "mean", j, R(2, 3) + R(5, 3))
case(
    "non-preemptive",
    Chain(
        (i, j, s),
        [
            *[
                ((0, 0, 1), 1, Eq(s, 0)),
                ((0, 0, 2), 1, Eq(s, 0)),
                ((1, 0, 0), 1, s > 0),
                ((0, 1, 0), 1, s > 0),
            ],
            *[((-1, 0, 0), 5, Eq(s, 1) & (i > 0)), ((-1, 0, -1), 4, Eq(s, 2) & (i > 0))],
            *[((0, -1, 1), 5, Eq(s, 1) & Eq(i, 0) & (j > 0)), ((0, -1, 0), 4, Eq(s, 2) & Eq(i, 0) & (j > 0))],
            *[((0, 0, -1), 5, Eq(s, 1) & Eq(i + j, 0)), ((0, 0, -2), 4, Eq(s, 2) & Eq(i + j, 0))],
        ],
    ),
    "mean",
    j,
    (R(1, 25) + R(1, 16)) / (R(4, 5) * R(11, 20)),
)
case("retrial", retrial(1, 2, n / 3), "mean", n, R(1, 2) + 3)
case("constant retrial", retrial(1, 3, 2), "probability", Eq(s, 1), R(1, 3))
case("shortest queue", shortest(R(1), 1, 1), "probability", i > 0, R(1, 2))
case(
    "shortest queue, unequal",
    shortest(R(2), 1, 3),
    "mean",
    Piecewise((1, i > 0), (0, True)) + 3 * Min(j, 1),
    2,
)
birth_death("two wells", 20, Piecewise((n, n <= 60), (15 + (n - 60) / 40, True)), last=900)
birth_death(
    "Schloegl", 200 + R(3, 100) * n * (n - 1) / 2, R(7, 2) * n + n * (n - 1) * (n - 2) / 60000, last=1400
)
birth_death("a far slow stretch", 1, Piecewise((2, n < 200), (R(1, 2), n < 500), (3, True)), last=700)
case("M/M/1 at load 1", mm1(1), "pmf", 0, None)
case("M/M/1 at load 1.0001", mm1(R(10001, 10000)), "mean", n, None)
case(
    "overloaded beyond 300",
    Chain(n, [(1, 1), (-1, 3, (n > 0) & (n < 300)), (-1, 1, n >= 300)]),
    "mean",
    n,
    None,
)
case("tandem, second critical", tandem(1, 3, 1), "mean", i, None)
case("preemptive, low overloaded", preemptive(1, R(151, 100), 4, 2), "mean", i, None)
case("shortest queue, overloaded", shortest(R(21, 10), 1, 1), "mean", i, None)
case("constant retrial, too slow", retrial(1, 2, R(9, 10)), "mean", n, None)
case("Jackson, overloaded", jackson(6), "pmf", (0, 0), None)
case("ALOHA", Chain(n, [(1, R(1, 5)), (-1, n / 20 * R(19, 20) ** (n - 1))]), "mean", n, None)
case(
    "N-policy",
    Chain(
        (n, s),
        [
            *[((1, 0), 1, Eq(s, 1) | (n < 5)), ((1, 1), 1, Eq(s, 0) & Eq(n, 5))],
            *[((-1, 0), 2, Eq(s, 1) & (n > 1)), ((-1, -1), 2, Eq(s, 1) & Eq(n, 1))],
        ],
    ),
    "mean",
    n,
    1 + R(5, 2),
)
case(
    "M/E3/1",
    Chain((n, s), [((1, 0), 1), ((0, 1), 6, (n > 0) & (s < 2)), ((-1, -2), 6, (n > 0) & Eq(s, 2))]),
    "mean",
    n,
    R(5, 6),
)
case(
    "vacations",
    Chain(
        (n, s),
        [
            *[((1, 0), 1), ((0, 1), R(1, 3), Eq(s, 0) & (n > 0))],
            *[((-1, 0), 2, Eq(s, 1) & (n > 1)), ((-1, -1), 2, Eq(s, 1) & Eq(n, 1))],
        ],
    ),
    "mean",
    n,
    4,
)
case(
    "breakdowns",
    Chain((n, s), [((1, 0), 1), ((-1, 0), 3 * (1 - s), n > 0), ((0, 1), 1 - s), ((0, -1), 2 * s)]),
    "probability",
    (n > 0) & Eq(s, 0),
    R(1, 3),
)
case("immigration and births", Chain(n, [(1, 2 + n), (-1, 3 * n / 2)]), "mean", n, 4)
case(
    "gene expression", Chain((i, j), [((1, 0), 2), ((-1, 0), i), ((0, 1), i), ((0, -1), j)]), "mean", j**2, 7
)
case(
    "fork and join",
    Chain((i, j), [((1, 1), 1), ((-1, 0), 2, i > 0), ((0, -1), 3, j > 0)]),
    "mean",
    j,
    R(1, 2),
)
case(
    "taxis and passengers",
    Chain(n, [(1, 2 + Max(-n, 0)), (-1, 2 + Max(n, 0))]),
    "pmf",
    0,
    1 / (sp.E**2 - 4),
)
birth_death("servers as the root", 3, sp.sqrt(n))
case("M/M/1 at load 0.995", mm1(R(199, 200)), "mean", n, 199, digits=10)
case("M/M/oo at a time", Chain(n, [(1, 8), (-1, n)]), "mean", n, 8 - 8 * sp.exp(-2), t=2)
case("Yule at a time", Chain(n, [(1, n)], start=1), "mean", n**2, 2 * sp.E**2 - sp.E, t=1)
case(
    "two M/M/oo at a time",
    Chain((i, j), [((1, 0), 2), ((-1, 1), i), ((0, -1), j)]),
    "mean",
    j,
    2 - 4 / sp.E,
    t=1,
)
case("a walk's transform", Chain(n, [(1, 2), (-1, 1)]), "mean", n**2, R(3, 4) + R(1, 4), s=2)
case("M/M/1's generating function", mm1(R(1, 2)), "mean", R(1, 3) ** n, R(3, 5))
