"""Showing that one state can be reached from all, for every value of the parameters.

A rank that is bounded below cannot fall for ever, so each state leads to one where no move lowers it. It is
enough that there is only one such state, or that the few that there are have a common successor.
"""

import itertools
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial

import sympy as sp
from sympy.logic.boolalg import Boolean

from prioq_sym.chain.regions import Region
from prioq_sym.chain.rules import Rule, State, shifted
from prioq_sym.proof.refuter.solved_points import NoSuchPoint, find_point

MAX_RANKS = 100
MAX_RANKS_WITH_SEARCH = 2
MAX_DEAD_ENDS = 40
MAX_SEARCHED = 300

Move = tuple[State, Boolean]


class Graph:
    """The moves between `states`, a set that the rules never leave, each with where it is sure to exist."""

    def __init__(self, states: Region, moves: Sequence[Move]) -> None:
        self._states, self._moves = states, list(moves)
        self._successors = cache(self._sure_successors)

    @classmethod
    def of(cls, states: Region, rules: Sequence[Rule]) -> "Graph":
        """The rates must be known to have values, none of them negative."""
        return cls(states, [(rule.jump, _where_it_fires(states, rule)) for rule in rules])

    def undirected(self) -> "Graph":
        """With each move also backwards."""
        inside, backwards = sp.And(*self._states.conditions), []
        for jump, test in self._moves:
            back = tuple(-step for step in jump)
            backwards.append((back, shifted(inside & test, self._states.coordinates, back)))
        return Graph(self._states, [*self._moves, *backwards])

    def all_lead_to(self, target: State | None = None) -> bool:
        """Whether every state is shown to lead to `target`, or without one, to some one state."""
        return any(self._is_single(ends, target) for ends in self._dead_ends) or any(
            self._have_common_successor(ends, target) for ends in self._dead_ends[:MAX_RANKS_WITH_SEARCH]
        )

    def is_ladder(self) -> bool:
        """Whether the states are a half-line, down which the chain always can step, and never can leap."""
        for sign in (1, -1) if len(self._states.coordinates) == 1 else ():
            height = sign * self._states.coordinates[0]
            steps = {jump for jump, _ in self._moves if sign * jump[0] < 0}
            if len(steps) == 1 and self._states.bounds_below(height):
                return self._is_single(self._where_least(height), None)
        return False

    @cached_property
    def _dead_ends(self) -> list[Boolean]:
        ranks = itertools.islice(self._ranks(), MAX_RANKS)
        return list(dict.fromkeys(map(self._where_least, ranks)))

    def _ranks(self) -> Iterator[sp.Expr]:
        """Orders of the states: by one coordinate after another, or first by their total."""
        coordinates = self._states.coordinates
        heights = [[h for h in (x, -x) if self._states.bounds_below(h)] or [abs(x)] for x in coordinates]
        base = 1 + max(sum(map(abs, jump)) for jump, _ in self._moves)
        for terms in itertools.product(*heights):
            for order in itertools.permutations(terms):
                rank = sp.Add(*(base**place * term for place, term in enumerate(order)))
                yield from (rank, rank + base ** len(terms) * sp.Add(*terms))

    def _where_least(self, rank: sp.Expr) -> Boolean:
        after = partial(shifted, rank, self._states.coordinates)
        return sp.And(*(~(test & (after(jump) - rank < 0)) for jump, test in self._moves))

    def _is_single(self, ends: Boolean, target: State | None) -> bool:
        states = self._states
        if target is not None:
            return states.excludes(ends, self._differs(target))
        twins = {x: sp.Symbol(f"another {x}") for x in states.coordinates}
        domain = replace(states.domain, integers=states.domain.integers | set(twins.values()))
        both = [*states.conditions, ends, *(test.xreplace(twins) for test in (*states.conditions, ends))]
        return Region(states.coordinates, domain, both).excludes(self._differs(tuple(twins.values())))

    def _differs(self, state: Sequence[sp.Expr | int]) -> Boolean:
        return sp.Or(*(sp.Ne(*pair) for pair in zip(self._states.coordinates, state, strict=True)))

    def _have_common_successor(self, ends: Boolean, target: State | None) -> bool:
        states, common = self._states, None if target is None else {target}
        conditions = [*states.conditions, ends]
        for _ in range(MAX_DEAD_ENDS):
            if states.excludes(*conditions):
                return True
            try:
                point = find_point(states.domain, conditions)
            except NoSuchPoint:
                return True
            if point is None:
                return False
            end = tuple(int(point.get(x, 0)) for x in states.coordinates)
            common = self._reached(end) if common is None else common & self._reached(end)
            if not common:
                return False
            conditions.append(self._differs(end))
        return False

    def _reached(self, root: State) -> set[State]:
        seen, queue = {root}, deque([root])
        while queue and len(seen) < MAX_SEARCHED:
            fresh = [state for state in self._successors(queue.popleft()) if state not in seen]
            seen.update(fresh)
            queue.extend(fresh)
        return seen

    def _sure_successors(self, state: State) -> set[State]:
        coordinates = self._states.coordinates
        here = dict(zip(coordinates, map(sp.Integer, state), strict=True))
        parameters = Region(coordinates, self._states.domain)
        tests: dict[State, Boolean] = {}
        for jump, test in self._moves:
            tests[jump] = tests.get(jump, sp.false) | test.xreplace(here)
        return {
            tuple(x + step for x, step in zip(state, jump, strict=True))
            for jump, test in tests.items()
            if test != sp.false and parameters.ensures(test)
        }


def _where_it_fires(states: Region, rule: Rule) -> Boolean:
    pieces = []
    for region, rate in rate_by_region(states, rule):
        open_tests = [test for test in _for_no_zero(rate) if not region.ensures(test)]
        pieces.append(sp.And(*region.conditions[len(states.conditions) :], *open_tests))
    return sp.Or(*pieces)


def rate_by_region(states: Region, rule: Rule) -> list[tuple[Region, sp.Expr]]:
    """The parts of `states` where the rule applies, each with the branch that its rate takes there."""
    parts = states.split(lambda region: region.plain(rule.rate) if region.holds(rule.condition) else 0)
    return [(region, rate) for region, rate in parts if rate != 0]


def _for_no_zero(expr: sp.Expr) -> list[Boolean]:
    """Conditions under which `expr`, which has a value, is not 0."""
    if expr.is_Mul:
        return [test for factor in expr.args for test in _for_no_zero(factor)]
    if isinstance(expr, sp.exp | sp.factorial | sp.gamma) or (expr.is_Pow and expr.exp.is_negative):
        return []
    if isinstance(expr, sp.log):
        return [sp.Ne(expr.args[0], 1)]
    return _for_no_zero(expr.base) if expr.is_Pow else [sp.Ne(expr, 0)]
