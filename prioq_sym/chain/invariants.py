"""Conditions that hold in every state that a chain can reach, found by trying the likely ones."""

import math
from collections.abc import Iterator, Sequence

import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from prioq_sym.chain.regions import Region
from prioq_sym.chain.rules import Rule, State, shifted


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
