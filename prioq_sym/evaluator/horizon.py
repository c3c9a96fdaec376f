"""How far to look before an estimate is believed, where a formula as a whole has no expansion."""

from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from prioq_sym.evaluator.asymptotic.completion import first_expansion
from prioq_sym.evaluator.asymptotic.constants import NoExpansion, ball
from prioq_sym.evaluator.asymptotic.expansion import Expansion, variable
from prioq_sym.evaluator.asymptotic.monomials import LINEAR, LOGARITHMIC, Ray, TooNear
from prioq_sym.evaluator.asymptotic.reading import Constants, Reader
from prioq_sym.evaluator.cuts import roots
from prioq_sym.evaluator.term_ratio import pieces
from prioq_sym.symbolic.trees import free_symbols

_SLOW_RATE = 0.01
_FAR = 2_000


class Horizon(NamedTuple):
    # Past this place no case changes, and no part that could be read has a hump.
    start: int
    # Some factor is exponential at so low a rate that the first terms would pass for a power.
    has_slow_exponential: bool


def horizon(
    body: sp.Expr, symbol: sp.Symbol, known: Constants, *, way: int = 1, is_discrete: bool = False
) -> Horizon:
    starts, rates = [0], []

    def expanded(factors: list[sp.Expr]) -> Expansion | None:
        def expand(ray: Ray) -> Expansion:
            return Reader(ray, symbol, known, variable(ray) * way)(sp.Mul(*factors, evaluate=False))

        with suppress(NoExpansion):
            return first_expansion(expand, _require_monotone, is_discrete=is_discrete)
        return None

    def visit(node: sp.Expr) -> bool:
        """Whether each piece has a factor that falls exponentially."""
        falling = 0
        for piece in pieces(node, symbol):
            factors = [factor for factor in _factors(piece) if symbol in free_symbols(factor)]
            readable = [factor for factor in factors if _is_readable(factor, symbol, known, way, is_discrete)]
            if readable and (f := expanded(readable)) is not None:
                starts.append(f.ray.start)
                exponent = f.top.exponent
                falling += f.trend < 0 and exponent.lead >= LINEAR
                if LOGARITHMIC < exponent.lead <= LINEAR:
                    rates.append(abs(ball(exponent.items[exponent.lead])))
            for factor in factors:
                if factor not in readable and (factor.is_Pow or factor.is_Function):
                    for argument in factor.args:
                        if isinstance(argument, sp.Expr) and symbol in free_symbols(argument):
                            visit(argument)
        return falling == len(pieces(node, symbol))

    dies_away = visit(body)
    if body.has(sp.Piecewise, sp.Min, sp.Max, sp.Abs, sp.sign, sp.Heaviside, sp.KroneckerDelta):
        changes = [int((ball(x) * way).upper().ceil().unique_fmpz()) for x in roots(body, symbol, known)]
        starts += [x for x in changes if x < _FAR or not dies_away]
    return Horizon(max(starts), any(rate < _SLOW_RATE for rate in rates))


def _factors(node: sp.Expr) -> list[sp.Expr]:
    return [factor for part in node.args for factor in _factors(part)] if node.is_Mul else [node]


def _is_readable(factor: sp.Expr, symbol: sp.Symbol, known: Constants, way: int, is_discrete: bool) -> bool:
    ray = Ray(1 << 64, 3, is_discrete)
    try:
        Reader(ray, symbol, known, variable(ray) * way)(factor)
    except (NoExpansion, TooNear):
        return False
    return True


def _require_monotone(f: Expansion) -> None:
    """What falls or rises exponentially must have passed its last hump, or its last dip."""
    falling = f.top if f.trend < 0 else f.top.inverse
    if falling.exponent.lead > LOGARITHMIC and not f.ray.slope(falling) <= 0:
        raise TooNear
