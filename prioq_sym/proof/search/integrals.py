"""Tactics that reshape integrals: their variables and their limits."""

from collections.abc import Iterator
from functools import partial

import sympy as sp

from prioq_sym.functions.registry import theory_of
from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.search.matching import calls_in, named_parts
from prioq_sym.proof.search.plan import Plan, Stuck, Tactic, by_algebra, first_of, insist
from prioq_sym.symbolic.terms import Term, body_at, call, less, slope, substitute, symbols_of

# The old variable in terms of the new, the new limits, and the direction.
Change = tuple[Term, Term, Term, int]


def by_substitution(plan: Plan) -> Step:
    """Bring one of two integrals to the limits, or even the integrand, of the other."""
    plan.once("change of variable")
    u, integrals = plan.symbol("u"), calls_in(plan.statement, "integral")
    insist(len(integrals) == 2 and not any(integral.has(sp.oo) for integral in integrals))
    first, second = integrals
    moves = [partial(_change, first, u, change, None) for change in _linear(first, second, u)]
    if first.operands[2:] == second.operands[2:] == (0, 1):
        changes = ((integral, change) for integral in integrals for change in _fractional(integral, u))
        moves[:0] = (partial(_change, integral, u, change, _by_integrands) for integral, change in changes)
    return first_of(*moves)(plan)


def _linear(integral: Term, other: Term, u: sp.Symbol) -> Iterator[Change]:
    (first, last), (lower, upper) = integral.operands[2:], other.operands[2:]
    part = (u - lower) / (upper - lower)
    yield first + (last - first) * (1 - part), lower, upper, -1
    if (first, last) != (lower, upper):
        yield first + (last - first) * part, lower, upper, 1


def _fractional(integral: Term, u: sp.Symbol) -> Iterator[Change]:
    """The maps of (0, 1) onto itself that send the zero of a factor 1 - x u to infinity."""
    for factor in sp.Mul.make_args(body_at(integral, u)):
        base = factor.as_base_exp()[0]
        if (rate := slope(base, u)) and (start := substitute(base, {u: 0})) and start + rate != 0:
            x = -rate / start
            yield u / (1 - x + x * u), sp.S.Zero, sp.S.One, 1
            yield (1 - u) / (1 - x * u), sp.S.Zero, sp.S.One, -1


def _change(integral: Term, u: sp.Symbol, change: Change, tactic: Tactic | None, plan: Plan) -> Step:
    value, lower, upper, sign = change
    data = {"term": integral, "index": u, "value": value, "lower": lower, "upper": upper}
    return plan.then("change variable", sign=sp.Integer(sign), **data).finish(tactic)


def _by_integrands(plan: Plan) -> Step:
    plan.then("integrate", by_algebra, index=plan.symbol("u"), lower=sp.S.Zero, upper=sp.S.One)
    return plan.finish()


def by_limit_within_poles(plan: Plan) -> Step:
    """The derivatives of orthogonal polynomials are spelt with poles at 0 and at 1, so go between those."""
    for integral in calls_in(plan.statement, "integral"):
        if any(theory_of(part.name).polynomial for part in named_parts(integral.operands[1])):
            for x in sorted(symbols_of(*integral.operands[2:]) - plan.context.integers, key=str):
                insist(not plan.context.implies(call("and", less(0, x), less(x, 1))))
                data = {"variable": x, "along": plan.symbol(x.name), "lower": sp.S.Zero, "upper": sp.S.One}
                return plan.then("continuation", **data).finish()
    raise Stuck
