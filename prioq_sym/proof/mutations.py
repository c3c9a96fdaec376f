"""The statements that lie one slip of the pen away from a given one."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal, NamedTuple

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import Application
from sympy.core.relational import Relational
from sympy.functions.special.hyper import TupleArg

from prioq_sym.proof.building import construct, negative, rebuilt
from prioq_sym.symbolic.named import Named

Kind = Literal["sign", "index", "limit"]


class Mutation(NamedTuple):
    kind: Kind
    result: Any


def mutations(expr: Any) -> Iterator[Mutation]:
    """`expr` with one sign changed, or one index or limit shifted by one. Outer changes come first."""
    changes = [(kind, place, new) for place, arg in enumerate(expr.args) for kind, new in _slips(expr, arg)]
    for kind, place, new in changes:
        yield from _with_argument(expr, kind, place, new)
    for place, arg in enumerate(expr.args):
        for kind, new in mutations(arg):
            yield from _with_argument(expr, kind, place, new)


def _slips(parent: Any, arg: Any) -> Iterator[tuple[Kind, Any]]:
    if isinstance(parent, ExprWithLimits) and arg in parent.limits and len(arg) == 3:
        variable, first, last = arg
        for step in (1, -1):
            yield "limit", sp.Tuple(variable, first + step, last)
            yield "limit", sp.Tuple(variable, first, last + step)
    elif isinstance(arg, sp.Expr) and not arg.is_infinite:
        if isinstance(parent, sp.Add | Relational | Application) or (parent.is_Pow and arg is parent.base):
            yield "sign", negative(arg)
        is_exponent = parent.is_Pow and arg is parent.exp
        if is_exponent or isinstance(parent, Application | Named | TupleArg):
            yield from (("index", construct(sp.Add, [arg, sp.Integer(step)])) for step in (1, -1))
        if is_exponent:
            yield "sign", negative(arg)


def _with_argument(expr: Any, kind: Kind, place: int, new: Any) -> Iterator[Mutation]:
    # A change may divide by zero, or break a rule of the constructor.
    with suppress(ValueError, TypeError):
        changed = rebuilt(expr, [*expr.args[:place], new, *expr.args[place + 1 :]])
        if changed != expr:
            yield Mutation(kind, changed)
