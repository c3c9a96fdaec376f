"""What programs compute for the claims: chains that know no formula, and the model's own routes."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import sympy as sp
from flint import arb_mat, fmpq, fmpq_mat

from prioq_sym import MM1, Chain, InputError, witness
from prioq_sym.forms.boehm_mohanty import N, alpha, gamma, lam, mu

from .._numbers import exact, whole

DIGITS = 30
WITNESS_DIGITS = DIGITS + 6
MAX_SLOTS = 400
NO_TABOO = -1

count, phase = sp.symbols("count phase")


def cases(names: str, *rows: tuple[Any, ...]) -> list[dict[str, Any]]:
    return [dict(zip(names.split(), map(sp.Rational, row), strict=True)) for row in rows]


@cache
def _queue(lam: Fraction, mu: Fraction, taboo: int) -> Chain:
    """A path stays at the taboo once it gets there."""
    free = sp.Ne(count, taboo)
    return Chain((count,), [((1,), lam, free), ((-1,), mu, free & (count > 0))], start=(0,))


@cache
def _policy(lam: Fraction, mu: Fraction, threshold: int, last: int) -> Chain:
    """Phase 2 i is busy period i, and 2 i - 1 is idle period i. After phase `last`, two phases alternate."""
    idle = sp.Eq(sp.Mod(phase, 2), 1)
    restart, stop = idle & sp.Eq(count, threshold - 1), ~idle & sp.Eq(count, 1)
    rules = [((1, 0), lam, ~restart), ((-1, 0), mu, ~idle & (count > 1))]
    for step, when in ((1, phase <= last + 1), (-1, phase > last + 1)):
        rules += [((1, step), lam, restart & when), ((-1, step), mu, stop & when)]
    return Chain((count, phase), rules, start=(1, 0))


@witness(r"\mathrm{P}_{<m>}\left(Q(<t>) = <k>\right)")
@cache
def chain(m: Any, k: Any, t: Any, lam: Any = lam, mu: Any = mu) -> Any:
    return _queue(lam, mu, NO_TABOO).probability(sp.Eq(count, k), t=t, start=(m,), digits=WITNESS_DIGITS)


@witness(r"\mathrm{P}_{<m>}\left(Q(<t>) = <k>,\ <j> \text{ not visited}\right)")
@cache
def chain_avoiding(m: Any, k: Any, j: Any, t: Any, lam: Any = lam, mu: Any = mu) -> Any:
    event = sp.Eq(count, k) & sp.Ne(count, j)
    return _queue(lam, mu, j).probability(event, t=t, start=(m,), digits=WITNESS_DIGITS)


def _in_policy(event: Any, last: int, m: int, t: Any, threshold: int, lam: Any, mu: Any) -> Any:
    queue = _policy(lam, mu, whole(threshold, "N", 1), last)
    return queue.probability(event, t=t, start=(m, int(m == 0)), digits=WITNESS_DIGITS)


@witness(r"\mathrm{P}_{<m>}\left(Q(<t>) = <k>,\ \text{busy period } <i>\right)")
@cache
def chain_busy(i: Any, m: Any, k: Any, t: Any, N: Any = N, lam: Any = lam, mu: Any = mu) -> Any:
    return _in_policy(sp.Eq(count, k) & sp.Eq(phase, 2 * i), 2 * i, m, t, N, lam, mu)


@witness(r"\mathrm{P}_{<m>}\left(Q(<t>) = <k>,\ \text{idle period } <i>\right)")
@cache
def chain_idle(i: Any, m: Any, k: Any, t: Any, N: Any = N, lam: Any = lam, mu: Any = mu) -> Any:
    return _in_policy(sp.Eq(count, k) & sp.Eq(phase, 2 * i - 1), 2 * i, m, t, N, lam, mu)


@witness(r"\mathrm{P}^{(<N>)}_{<m>}\left(Q(<t>) = <k>\right)")
@cache
def chain_policy(m: Any, k: Any, t: Any, N: Any = N, lam: Any = lam, mu: Any = mu) -> Any:
    return _in_policy(sp.Eq(count, k), 0, m, t, N, lam, mu)


Law = dict[Any, fmpq]


def _stepped(laws: list[Law], slots: Any, moves: Callable[[Any], Iterator[tuple[Any, fmpq]]]) -> Law:
    """The law after so many slots, extending the list of those already known."""
    while len(laws) <= whole(slots, "the number of slots", 0, MAX_SLOTS):
        following: Law = defaultdict(fmpq)
        for state, mass in laws[-1].items():
            for target, chance in moves(state):
                following[target] += mass * chance
        laws.append(following)
    return laws[slots]


@lru_cache(maxsize=64)
def _history(start: Any, *_setting: Any) -> list[Law]:
    return [{start: fmpq(1)}]


@witness(r"{}_{<j>}\left(V^{<r>}\right)_{<m>, <k>}")
@cache
def slots_avoiding(m: Any, k: Any, j: Any, r: Any, alpha: Any = alpha, gamma: Any = gamma) -> fmpq:
    up, down = exact(alpha), exact(gamma)

    def moves(state: int) -> Iterator[tuple[int, fmpq]]:
        steps = (state + 1, up), (state, 1 - up - down), (max(state - 1, 0), down)
        return (step for step in steps if step[0] != j)

    return _stepped(_history(m, j, alpha, gamma), r, moves).get(k, fmpq(0))


@witness(r"\left(V^{<r>}\right)_{<m>, <k>}")
def slots(m: Any, k: Any, r: Any, alpha: Any = alpha, gamma: Any = gamma) -> fmpq:
    return slots_avoiding.body(m, k, NO_TABOO, r, alpha, gamma)


@witness(r"{}_{BB}^{<i>}P_{<m>, <k>}\left[<r>\right]")
def slots_busy(i: Any, m: Any, k: Any, r: Any, N: Any = N, alpha: Any = alpha, gamma: Any = gamma) -> fmpq:
    """After r slots under the N-policy, k customers in busy period i; phases as in `_policy`."""
    up, down = exact(alpha), exact(gamma)

    def moves(state: tuple[int, int]) -> Iterator[tuple[tuple[int, int], fmpq]]:
        number, stage = state
        if stage % 2:
            yield from (((number + 1, stage + (number + 1 == N)), up), (state, 1 - up))
        elif stage <= 2 * i:
            yield from (((number + 1, stage), up), (state, 1 - up - down))
            yield (number - 1, stage + (number == 1)), down

    return _stepped(_history((m, 0), i, N, alpha, gamma), r, moves).get((k, 2 * i), fmpq(0))


# A chain that is no queue: each of its four states can reach two or three others directly.
_GENERATOR = [[-3, 1, 0, 2], [2, -4, 1, 1], [0, 3, -3, 0], [1, 1, 2, -4]]
STATES = len(_GENERATOR)


def _entry(matrix: Any, row: Any, column: Any) -> Any:
    if not {row, column} <= set(range(STATES)):
        raise InputError(f"the sample chain has the states 0 to {STATES - 1}")
    return matrix[row, column]


@witness(r"\left(W^{<r>}\right)_{<m>, <k>}")
def generator_power(m: Any, k: Any, r: Any) -> fmpq:
    return _entry(fmpq_mat(_GENERATOR) ** whole(r, "r", 0, MAX_SLOTS), m, k)


@witness(r"\left(\left(I + <h> W\right)^{<r>}\right)_{<m>, <k>}")
def slot_power(m: Any, k: Any, h: Any, r: Any) -> fmpq:
    generator = fmpq_mat(_GENERATOR)
    return _entry((generator**0 + generator * exact(h)) ** whole(r, "r", 0, 10**4), m, k)


@witness(r"\left(e^{<t> W}\right)_{<m>, <k>}")
def exponential(m: Any, k: Any, t: Any) -> Any:
    if exact(t) < 0:
        raise InputError(f"t must not be negative, but is {t}")
    return _entry(arb_mat(fmpq_mat(_GENERATOR) * exact(t)).exp(), m, k)


@witness(r"\texttt{MM1.pmf}\left(<m>, <k>, <t>\right)")
@cache
def model(m: Any, k: Any, t: Any, N: Any = 1, lam: Any = lam, mu: Any = mu) -> Any:
    return MM1(lam, mu, N).pmf(n=k, start=m, t=t, digits=WITNESS_DIGITS)


@witness(r"\texttt{MM1.pmf}\left(<m>, <k>, s = <z>\right)")
@cache
def model_transform(m: Any, k: Any, z: Any, lam: Any = lam, mu: Any = mu) -> Any:
    return MM1(lam, mu).pmf(n=k, start=m, s=z, digits=WITNESS_DIGITS)
