"""Points at which a goal seems to fail. They spare the search hopeless work, and give the refuter hints."""

from collections.abc import Iterator
from contextlib import suppress

import sympy as sp

from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.proof.kernel.context import Context
from prioq_sym.proof.kernel.field import Atom
from prioq_sym.proof.search.bounds import example
from prioq_sym.proof.search.matching import reduced
from prioq_sym.proof.search.plan import Plan
from prioq_sym.symbolic.terms import (
    Call,
    Term,
    at_most,
    call,
    equal,
    is_users,
    negate,
    substitute,
    symbols_of,
)

Point = dict[sp.Symbol, Term]
LARGEST_INDEX = 150


def failing_point(plan: Plan, thorough: bool) -> Point | None:
    """Where the sides of an equation differ: a typical point or, if `thorough`, an edge or a landmark."""
    context, difference = plan.context, plan.task.difference
    if difference.has(sp.oo) or any(
        is_users(part) or part.name == "integral" for part in difference.atoms(Call)
    ):
        return None
    for point in _points(plan, thorough):
        # z3 knows little of functions, so its point may break a condition that holds one.
        doubtful = [c for c in context.conditions if len(c.atoms(Call)) > 1 and symbols_of(c) <= set(point)]
        if all(context.implies(substitute(condition, point)) for condition in doubtful):
            with suppress(Rejected):
                value = plan.algebra.of(reduced(context, [substitute(difference, point)])[0])
                if value and all(_is_independent(context, atom) for atom in value.atoms()):
                    return point
    return None


def model_of_opposite(plan: Plan) -> Point | None:
    """Where z3 takes the goal to be false."""
    return example(plan.context, _symbols(plan), negate(plan.statement))


def _symbols(plan: Plan) -> list[sp.Symbol]:
    used = symbols_of(plan.statement, *plan.values.values())
    return sorted(used - plan.context.generic - plan.context.complexes, key=str)


def _points(plan: Plan, thorough: bool) -> Iterator[Point]:
    context, symbols = plan.context, _symbols(plan)
    integers = [n for n in symbols if n in context.integers]
    wishes = [[call("and", at_most(2 + place, n), at_most(n, 9)) for place, n in enumerate(integers)], []]
    if thorough:
        landmarks = sorted(c for c in plan.statement.atoms(sp.Integer) if 9 < c < LARGEST_INDEX)[-2:]
        wishes += [[equal(n, value)] for n in integers for value in (0, 1, *landmarks)]
    unremarkable = [call("!=", x, value) for x in symbols if x not in integers for value in (0, 1)]
    for wished in wishes:
        point = example(context, symbols, *wished, *unremarkable) or example(context, symbols, *wished)
        if point is not None and all(abs(point[n]) <= LARGEST_INDEX for n in integers):
            yield point
            if not thorough:
                return


def _is_independent(context: Context, atom: Atom) -> bool:
    """Whether the atom is a generic symbol, or a power or a gamma function of some."""
    is_simple = all(part.name in ("gamma", "exp") for part in atom.term.atoms(Call))
    return is_simple and atom.relation is None and bool(symbols_of(atom.term) & context.generic)
