"""The numbered queues on which claims are checked. The paper has no numeric example of its own."""

from functools import cache
from typing import Any

import sympy as sp

from prioq_sym import MAP, Discretionary, InputError, PhaseType
from prioq_sym.forms import zhao_lian_guo_wang as paper

from ._chains import parts

RESUME, STATIONARY, PRINTED, REPEAT = RULES = (1, 2, 3, 4)
ERLANG, EXPONENTIAL, BURSTY, TWO_MAPS, CYCLIC, DEFECTIVE, LONG_REST, SLOW_RESTART, HEAVY, LIGHT = range(1, 11)

example, rule, level, cap, n, i, j, x, z = sp.symbols("example rule level N n i j x z")

_erlang, _mixture = PhaseType.erlang, PhaseType.hyperexponential
_BURSTS = MAP([["-1/4", "1/16"], ["1/4", "-5/2"]], [["1/8", "1/16"], ["1/4", 2]])
_LOW_MAP = MAP([["-1/3", "1/6"], ["1/2", "-3/2"]], [["1/6", 0], ["1/4", "3/4"]])
_FEEDBACK = PhaseType(["2/3", "1/3"], [[-6, 3], [1, -5]])
_JORDAN = MAP.mmpp([[-1, 1, 0], [0, -1, 1], [4, 0, -4]], ["1/2"] * 3)

# What it is, then arrival, service and stages.
_EXAMPLES: dict[int, tuple[str, Any, Any, Any]] = {
    ERLANG: (
        "Poisson rates 1/2 and 1/3; stages 1 to 3 are Erlang-2 with phase rates 4, 8 and 6",
        ["1/2", "1/3"],
        _erlang(2, 6),
        [_erlang(2, 4), _erlang(2, 8)],
    ),
    EXPONENTIAL: ("Poisson rates 1/2 and 1/3; stage rates 2, 4 and 3", ["1/2", "1/3"], 3, [2, 4]),
    BURSTY: ("H comes by a two-phase MAP, stage 1 is Erlang-2", [_BURSTS, "1/3"], 6, [_erlang(2, 4), 4]),
    TWO_MAPS: ("two MAPs of order 2, and a stage 1 with feedback", [_BURSTS, _LOW_MAP], 24, [_FEEDBACK, 12]),
    CYCLIC: (
        "H comes after Erlang-3 gaps, which gives complex roots",
        [MAP.erlang(3, 1), "1/3"],
        6,
        [_erlang(2, 8), 6],
    ),
    DEFECTIVE: (
        "example 1 with H's Poisson process written as a MAP that gives a defective double root",
        [_JORDAN, "1/3"],
        _erlang(2, 6),
        [_erlang(2, 4), _erlang(2, 8)],
    ),
    LONG_REST: (
        "Poisson rates 1/20 and 3/4; stages 1 and 3 have rate 10; "
        "stage 2 has rate 1/5 with chance 1/10, and otherwise 9/5",
        ["1/20", "3/4"],
        10,
        [10, _mixture(["1/10", "9/10"], ["1/5", "9/5"])],
    ),
    SLOW_RESTART: (
        "Poisson rates 1 and 39/100; stage 1 has rate 2/3 or 2 with equal chances; stage rates 1 and 5",
        [1, "39/100"],
        5,
        [_mixture(["1/2", "1/2"], ["2/3", 2]), 1],
    ),
    HEAVY: ("Poisson rates 1/2 and 11/10; stage rates 2, 4 and 3", ["1/2", "11/10"], 3, [2, 4]),
    LIGHT: (
        "Poisson rates 1/4 and 1/3; stages 1 and 2 are Erlang-2 with phase rates 4 and 8; stage 3 has rate 6",
        ["1/4", "1/3"],
        6,
        [_erlang(2, 4), _erlang(2, 8)],
    ),
}


@cache
def queue(example: int, rule: int = RESUME) -> Discretionary:
    if example not in _EXAMPLES or rule not in RULES:
        raise InputError(f"there is no example {example} under rule {rule}")
    return Discretionary(*_EXAMPLES[example][1:], restart=paper.RESTART_RULES[rule - 1])


def described(*examples: int, rules: bool = True) -> str:
    listed = " ".join(f"Example {number}: {_EXAMPLES[number][0]}." for number in examples)
    return f"{listed} Rules 1 to 4 are {', '.join(paper.RESTART_RULES)}." if rules else listed


def rates_and_moments(number: int) -> dict[sp.Symbol, Any]:
    """A case: the example's number, and its values of the symbols in the closed forms."""
    high, low, laws = parts(queue(number))
    means = zip((paper.mu_1, paper.mu_2, paper.mu_3), (law.mean for law in laws.values()), strict=True)
    squares = zip((paper.m_1, paper.m_2, paper.m_3), (law.moment(2) for law in laws.values()), strict=True)
    return {
        example: number,
        paper.lambda_H: high.rate,
        paper.lambda_L: low.rate,
        **dict(means),
        **dict(squares),
    }


def stage(number: int, which: int) -> paper.Stage:
    law = parts(queue(number))[2][which]
    return paper.Stage(sp.Matrix([law.initial]), sp.Matrix(law.generator))
