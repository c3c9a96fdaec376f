"""Limits, read off an expansion."""

import sympy as sp
from flint import ctx

from prioq_sym.errors import quoted
from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.completion import SPARE_BITS, first_expansion
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion, ball
from prioq_sym.evaluator.asymptotic.expansion import Expansion, variable
from prioq_sym.evaluator.asymptotic.monomials import UNIT, Ray
from prioq_sym.evaluator.asymptotic.reading import Constants, Reader
from prioq_sym.evaluator.interpreter import Program, Run, Scope, translate
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.numeric.arithmetic import (
    ZERO,
    NotAnalytic,
    PoleError,
    Undecided,
    UndefinedError,
    UnsupportedError,
    Value,
)
from prioq_sym.numeric.balls import working_bits


@translate.register(sp.Limit)
def _limit(expr: sp.Limit) -> Program:
    body, symbol, target, direction = expr.args
    if target.is_infinite and target not in (sp.oo, -sp.oo):
        raise UnsupportedError(f"a limit at infinity must be at oo or -oo: {quoted(expr)}")
    ways = [int(sp.sign(target))] if target.is_infinite else [int(f"{side}1") for side in str(direction)]
    is_discrete = bool(target.is_infinite and symbol.is_integer)

    def one_side(way: int, known: Constants) -> Constant:
        def expand(ray: Ray) -> Expansion:
            place = variable(ray) * way if target.is_infinite else variable(ray, -1) * way + known(target)
            return Reader(ray, symbol, known, place)(body)

        try:
            f = first_expansion(expand, _require_limit, is_discrete=is_discrete)
        except NoExpansion:
            raise UnsupportedError(f"no rule gives the limit of {quoted(body)}") from None
        limit = f.terms.get(UNIT, ZERO)
        return constants.split(limit)[0] if f.is_real else limit

    def program(scope: Scope, run: Run) -> Value:
        if run.mode is not Mode.POINT:
            raise NotAnalytic
        known = Constants(scope, run)
        with working_bits(ctx.prec + SPARE_BITS):
            first, *others = (one_side(way, known) for way in ways)
            for other in others:
                if not ball(first - other).contains(0):
                    raise UndefinedError("the limits from the two sides differ")
                if not constants.vanishes(first - other):
                    if ball(first - other).abs_upper() > ball(first).abs_upper() / 2 ** (ctx.prec // 2):
                        raise Undecided
                    run.estimated = True
            return constants.value(first)

    return program


def _require_limit(f: Expansion) -> None:
    varying = f.only(lambda m: m != UNIT)
    if varying.trend < 0:
        return
    tops = [m for m in varying.terms if f.ray.compare(m, varying.top) == 0]
    is_sure = varying.rest is None or f.ray.compare(varying.rest, varying.top) < 0
    if not is_sure or all(ball(f.terms[m]).contains(0) for m in tops):
        raise NoExpansion
    if any(m.oscillates for m in tops):
        raise UndefinedError("no limit is found: the expression oscillates")
    if varying.trend == 0 or len(tops) > 1:
        raise NoExpansion
    raise PoleError("a limit is infinite")
