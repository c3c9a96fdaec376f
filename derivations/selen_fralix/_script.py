"""Certificates written as scripts: a list of moves, each acting on the goal that the one before left."""

from typing import Any

import sympy as sp
from sympy import Eq, Expr

from prioq_sym import unfold
from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.search.find import steps

ALGEBRA, ARITHMETIC, SEARCH = Step("algebra"), Step("arithmetic"), Step("search")


def move(rule: str, *proofs: Step, **data: Any) -> Step:
    return Step(rule, {key: _unfolded(value) for key, value in data.items()}, proofs)


def equal(left: Any, right: Any) -> Eq:
    return Eq(left, right, evaluate=False)


def lemma(name: str, statement: Any, integers: tuple, given: tuple, *moves: Step) -> Step:
    return move("lemma", steps(*moves), name=name, statement=statement, integers=integers, given=given)


def use(fact: str, at: dict[sp.Symbol, Any] | None = None) -> Step:
    return move("use", fact=fact, at=tuple((at or {}).items()))


def rewrite(old: Expr, new: Expr, *moves: Step) -> Step:
    return move("rewrite", steps(*moves), old=old, new=new)


def rewrite_by(fact: str, at: dict[sp.Symbol, Any], old: Expr, new: Expr) -> Step:
    return rewrite(old, new, use(fact, at), ARITHMETIC)


def case(condition: Any, *moves: Step) -> Step:
    """These moves settle the case; the script goes on with its opposite."""
    return move("cases", steps(*moves), condition=condition)


def keep(total: sp.Sum, lower: Any, upper: Any) -> Step:
    """Cut a sum into its part from `lower` to `upper` and the parts before and after."""
    return move("split", term=total, lower=lower, upper=upper)


def termwise(span: tuple, *moves: Step, antidifference: Expr = sp.S.Zero) -> Step:
    """These moves show that all sums over `span` have, together, the summand that telescopes as given."""
    index, lower, upper = span
    return move(
        "telescope", steps(*moves), index=index, lower=lower, upper=upper, antidifference=antidifference
    )


def subtract(*multiples: tuple[Any, Eq], scale: Any = 1) -> Step:
    """Scale the goal, and take from it multiples of equations that are known."""
    return move("combine", equations=multiples, scale=scale)


def _unfolded(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_unfolded, value))
    return unfold(value) if isinstance(value, sp.Basic) else value
