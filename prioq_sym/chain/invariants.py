"""Conditions that hold in every state that a chain can reach, found by trying the likely ones."""

import itertools
import math
from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from prioq_sym.chain.regions import Region
from prioq_sym.chain.rules import Rule, State, shifted

MAX_LISTED = 400
MAX_HOLES = 12


def lattice(coordinates: Sequence[sp.Symbol], rules: Sequence[Rule], start: State) -> list[Boolean]:
    """The remainders, of each coordinate and of their sum, that no jump changes."""
    conditions = []
    for part in dict.fromkeys([*coordinates, sp.Add(*coordinates)]):
        step = math.gcd(*(int(shifted(part, coordinates, rule.jump) - part) for rule in rules))
        if step > 1:
            conditions.append(
                sp.Eq(sp.Mod(part, step), part.subs(zip(coordinates, start, strict=True)) % step)
            )
    return conditions


def inequalities(everywhere: Region, rules: Sequence[Rule], start: State) -> list[Boolean]:
    """Linear inequalities that hold at `start` and that no rule can break, which z3 confirms."""
    coordinates = everywhere.coordinates
    at_start = dict(zip(coordinates, map(sp.Integer, start), strict=True))
    guesses = dict.fromkeys(_guesses(everywhere, rules, at_start))
    kept = [slack for slack in guesses if everywhere.implies(slack.xreplace(at_start) >= 0)]

    def breaks(slack: sp.Expr, rule: Rule, inside: Region) -> bool:
        after = shifted(slack, coordinates, rule.jump)
        factors = [sp.Ne(factor, 0) for factor in sp.Mul.make_args(rule.rate) if factor.has(*coordinates)]
        return bool(after - slack < 0) and not inside.excludes(rule.condition, *factors, after < 0)

    while True:
        inside = everywhere.narrowed(*(slack >= 0 for slack in kept))
        lasting = [slack for slack in kept if not any(breaks(slack, rule, inside) for rule in rules)]
        if lasting == kept:
            return everywhere.essential([everywhere.tightened(slack >= 0) for slack in reversed(kept)])[::-1]
        kept = lasting


def without_holes(states: Region, rules: Sequence[Rule], start: State) -> list[Boolean]:
    """Conditions that leave out the few states of a small, fixed set that are never reached."""
    coordinates, inside = states.coordinates, sp.And(*states.conditions)
    if not inside.free_symbols <= set(coordinates):
        return []
    if not all(states.bounds_below(x) and states.bounds_below(-x) for x in coordinates):
        return []
    parameters = Region(coordinates, states.domain)

    def at(state: State) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(coordinates, map(sp.Integer, state), strict=True))

    reached, pending = {start}, [start]
    while pending:
        state = pending.pop()
        for jump, rate, condition in rules:
            there = tuple(x + step for x, step in zip(state, jump, strict=True))
            if there in reached or (test := condition.xreplace(at(state))) == sp.false:
                continue
            if rate.xreplace(at(state)) != 0 and not parameters.excludes(test):
                reached.add(there)
                pending.append(there)
        if len(reached) > MAX_LISTED:
            return []
    box = [range(min(values) - 1, max(values) + 2) for values in zip(*reached, strict=True)]
    if math.prod(map(len, box)) > 10 * MAX_LISTED:
        return []
    holes = [x for x in itertools.product(*box) if x not in reached and inside.xreplace(at(x)) != sp.false]
    in_box = sp.And(*((x >= side[0]) & (x <= side[-1]) for x, side in zip(coordinates, box, strict=True)))
    # Some of the holes would not do: the rules must never leave what remains.
    if len(holes) > MAX_HOLES or not states.implies(in_box):
        return []
    return [sp.Or(*(sp.Ne(*pair) for pair in at(hole).items())) for hole in holes]


def _guesses(
    everywhere: Region, rules: Sequence[Rule], at_start: dict[sp.Symbol, sp.Expr]
) -> Iterator[sp.Expr]:
    """Where a coordinate, a conserved sum, a condition or a rate's factor changes sign, or just beyond."""
    coordinates = everywhere.coordinates
    conserved = [
        vector * sp.lcm([entry.q for entry in vector])
        for vector in sp.Matrix([rule.jump for rule in rules]).nullspace()
    ]
    yield from coordinates
    for part in [*coordinates, *(vector.dot(coordinates) for vector in conserved)]:
        yield from (sign * (part - part.xreplace(at_start)) for sign in (1, -1))
    for rule in rules:
        both = sp.Tuple(rule.rate, rule.condition)
        edges = [relation.lhs - relation.rhs for relation in both.atoms(Relational)]
        edges += [part for kink in both.atoms(sp.Min, sp.Max) for part in kink.args]
        for edge in sorted({*edges, *sp.Mul.make_args(sp.factor_terms(rule.rate))}, key=sp.default_sort_key):
            if edge.has(*coordinates) and everywhere.is_integer_linear(edge):
                step = abs(shifted(edge, coordinates, rule.jump) - edge)
                yield from (
                    sp.expand(sign * edge + room) for sign in (1, -1) for room in sorted({0, step - 1, step})
                )
