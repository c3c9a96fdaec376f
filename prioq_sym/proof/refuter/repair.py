"""Small changes that make a refuted claim true. Only those that the kernel proves are offered."""

import itertools
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import arb

from prioq_sym.errors import InputError, PrecisionError
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.proof.budget import Budget
from prioq_sym.proof.reading.building import construct, substitute
from prioq_sym.proof.reading.goal import Goal
from prioq_sym.proof.reading.statement import parameters
from prioq_sym.proof.refuter.mutations import slips
from prioq_sym.proof.refuter.points import Judge
from prioq_sym.proof.refuter.sampling import Sampler
from prioq_sym.proof.refuter.sequences import Point
from prioq_sym.proof.writing.formulas import Shown, shown

_DIGITS = 15
_BITS = 160
_SECONDS_A_POINT = 0.1
_SECONDS_A_KIND = 4.0
_LARGEST_TERM = 10**5
_CHANGES = {"sign": "a sign changed", "index": "an index shifted by one", "limit": "a limit shifted by one"}
_WEAKER = {sp.Lt: sp.Le, sp.Gt: sp.Ge}
_REVERSED = {sp.Lt: sp.Gt, sp.Gt: sp.Lt, sp.Le: sp.Ge, sp.Ge: sp.Le}


def repairs(sampler: Sampler, counterexample: Point, is_provable: Callable[[Goal], bool]) -> Iterator[Shown]:
    """At most one hint that changes the statement, and one that narrows the domain."""
    goal, judge = sampler.goal, Judge(sampler.goal, _DIGITS, sampler.choice)
    points = _points(sampler, counterexample)
    for candidates in (_changed(judge, points), _narrowed(judge, points)):
        hint = None
        with Budget(_SECONDS_A_KIND):
            hint = next(
                (text for text, repaired in candidates if repaired != goal and is_provable(repaired)), None
            )
        if hint:
            yield hint


def variants_that_hold(sampler: Sampler, counterexample: Point) -> Iterator[Any]:
    """The statements, one slip away, that hold at `counterexample` and fail at none of a few more points."""
    judge = Judge(sampler.goal, _DIGITS, sampler.choice)
    return (goal.statement for _, goal in _changed(judge, _points(sampler, counterexample)[:4]))


def _points(sampler: Sampler, counterexample: Point) -> list[Point]:
    corners = itertools.islice(sampler.integer_points(), 8)
    drawn = [*(sampler.draw() for _ in range(10)), *(sampler.draw(integers, True) for integers in corners)]
    return [counterexample, *(point for point in drawn if point)]


def _hint(words: str, formula: Any) -> Shown:
    text, latex = shown(formula)
    return Shown(f"{words} {text}", rf"\text{{{words} }} {latex}")


def _changed(judge: Judge, points: list[Point]) -> Iterator[tuple[Shown, Goal]]:
    for change, statement in _variants(judge, points):
        # If the two sides have become the same formula, the change explains nothing.
        if statement is None or (statement.is_Relational and statement.lhs == statement.rhs):
            continue
        rest = (_outcome(judge, statement, point) for point in points[1:])
        if _outcome(judge, statement, points[0]) == "holds" and "fails" not in rest:
            yield _hint(f"with {change} it is proved:", statement), replace(judge.goal, statement=statement)


def _outcome(judge: Judge, statement: Any, point: Point) -> str:
    """A slip can turn a quick series into one that takes for ever."""
    with Budget(_SECONDS_A_POINT):
        return judge.finding(statement, point).outcome
    return "unknown"


def _variants(judge: Judge, points: list[Point]) -> Iterator[tuple[str, Any]]:
    statement = judge.goal.statement
    if statement.func in _WEAKER:
        yield "equality allowed", construct(_WEAKER[statement.func], statement.args)
    if statement.func in _REVERSED:
        yield "the inequality reversed", construct(_REVERSED[statement.func], statement.args)
    # The right side comes first: in a derivation it is the newer one.
    changes = sorted(slips(statement), key=lambda slip: -slip.path[0][1])
    yield from ((_CHANGES[slip.kind], slip.result()) for slip in changes)
    if not isinstance(statement, sp.Eq):
        return
    left, right = statement.args
    for index, step in itertools.product(
        sorted(judge.goal.domain.integers & right.free_symbols, key=str), (1, -1)
    ):
        with suppress(InputError):
            shifted = substitute(right, {index: index + step})
            yield "an index shifted by one on the right", construct(sp.Eq, [left, shifted])
    yield from _rescaled(judge, points)


def _rescaled(judge: Judge, points: list[Point]) -> Iterator[tuple[str, Any]]:
    """The right side times a simple factor, or plus a constant, as the values at one point suggest."""
    left, right = judge.goal.statement.args
    for point in points[1:3] or points:
        sides = [_value(judge, side, point) for side in (left, right)]
        for factor in _factors(judge.goal):
            with working_bits(_BITS):
                constant = _short_fraction(sides[0] / (sides[1] * _value(judge, factor, point)))
            if constant:
                product = construct(sp.Mul, [constant * factor, right])
                yield "a factor on the right", construct(sp.Eq, [left, product])
        with working_bits(_BITS):
            offset = _short_fraction(sides[0] - sides[1])
        if offset:
            yield (
                "a constant added on the right",
                construct(sp.Eq, [left, construct(sp.Add, [right, offset])]),
            )


def _factors(goal: Goal) -> list[sp.Expr]:
    symbols = parameters(goal)
    indices = [symbol for symbol in symbols if symbol in goal.domain.integers]
    powers = [power.base for power in goal.statement.atoms(sp.Pow) if power.base.free_symbols <= set(symbols)]
    bases = list(
        dict.fromkeys([*symbols, *sorted(powers, key=sp.default_sort_key), sp.S(-1), sp.S(2), sp.S(4)])
    )
    simple = [
        *bases,
        *(index + step for index in indices for step in (1, -1, 2, sp.S.Half)),
        sp.pi,
        sp.sqrt(sp.pi),
    ]
    simple += [
        *map(sp.factorial, indices),
        *(base**index for base in bases for index in indices if base != index),
    ]
    varying = [factor for factor in simple if not factor.is_Rational]
    return [sp.S.One, *(factor**exponent for exponent in (1, -1, 2, -2) for factor in varying)]


def _value(judge: Judge, expr: sp.Expr, point: Point) -> Any:
    with suppress(InputError, PrecisionError), working_bits(_BITS):
        return to_ball(judge.sequences.enclose(expr, point, _BITS)[0])
    return arb("nan")


def _short_fraction(ball: Any) -> sp.Rational | None:
    """The nonzero fraction with small terms that `ball` seems to be, if there is one."""
    if not (isinstance(ball, arb) and ball.rel_accuracy_bits() > _BITS // 2 and abs(ball) < _LARGEST_TERM):
        return None
    guess = Fraction(float(ball)).limit_denominator(_LARGEST_TERM)
    return sp.Rational(guess.numerator, guess.denominator) if ball.overlaps(to_ball(guess)) else None


def _narrowed(judge: Judge, points: list[Point]) -> Iterator[tuple[Shown, Goal]]:
    goal = judge.goal
    outcomes = [_outcome(judge, goal.statement, point) for point in points]
    failing = [point for point, outcome in zip(points, outcomes, strict=True) if outcome == "fails"]
    holding = [point for point, outcome in zip(points, outcomes, strict=True) if outcome == "holds"]
    if not holding:
        return
    useful = {
        condition: sum(judge.meets(condition, point) for point in holding)
        for condition in _conditions(goal, points[0])
        if not any(judge.meets(condition, point) for point in [points[0], *failing])
    }
    for condition in sorted(useful, key=lambda each: -useful[each]):
        narrower = replace(goal, domain=replace(goal.domain, conditions=(*goal.domain.conditions, condition)))
        sampler = Sampler(narrower, judge.choice)
        fresh = [judge.at(point).outcome for point in (sampler.draw() for _ in range(6)) if point]
        if "holds" in fresh and "fails" not in fresh:
            yield _hint("it is proved if also", condition), narrower


def _conditions(goal: Goal, counterexample: Point) -> Iterator[Any]:
    symbols = [symbol for symbol in parameters(goal) if symbol not in goal.domain.complexes]
    for symbol in symbols:
        value = counterexample[symbol]
        if symbol in goal.domain.integers:
            yield from (symbol >= value + step for step in (1, 2, 3))
            yield symbol <= value - 1
            yield from (sp.Eq(sp.Mod(symbol, 2), parity) for parity in (0, 1) if value % 2 != parity)
        else:
            for relation, bound in itertools.product((sp.Ge, sp.Le, sp.Gt, sp.Lt), (0, 1, -1, sp.S(1) / 4)):
                yield relation(symbol, bound)
            yield from (relation(abs(symbol), 1) for relation in (sp.Le, sp.Lt))
            yield sp.Ne(symbol, value)
    for first, second in itertools.combinations(symbols, 2):
        yield from (relation(first, second) for relation in (sp.Le, sp.Ge, sp.Lt, sp.Gt, sp.Ne))
