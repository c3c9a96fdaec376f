"""The poles and cuts of an integrand, and whether those that move with a parameter stay out of its range."""

from collections.abc import Callable
from contextlib import suppress

import sympy as sp
from flint import acb, arb, fmpq

from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.completion import first_expansion
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion, ball
from prioq_sym.evaluator.asymptotic.expansion import Expansion, variable
from prioq_sym.evaluator.asymptotic.monomials import Ray
from prioq_sym.evaluator.asymptotic.reading import Constants, Reader
from prioq_sym.evaluator.binding import in_mode
from prioq_sym.evaluator.interpreter import Run, Scope, compiled
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.numeric.arithmetic import NotAnalytic, Undecided, UndefinedError, Value, as_ball
from prioq_sym.symbolic.trees import free_symbols

_MOST_SLICES = 1_000
_THINNEST_SLICE = fmpq(1, 2**36)
_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.sinc, sp.erf, sp.erfc, sp.erfi, sp.Si, sp.Shi)
_LINEAR = (sp.re, sp.im, sp.conjugate)
# Their corners are followed by `moving_corners`.
BY_CASES = (sp.Piecewise, sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.frac, sp.Mod)
_BESSEL = (sp.besseli, sp.besselj, sp.besselk, sp.bessely)
_GAMMAS = (sp.gamma, sp.loggamma, sp.factorial, sp.polygamma, sp.lowergamma, sp.uppergamma, sp.expint)
# A function is analytic in its last argument wherever this has a positive real part.
_SAFE_SIDE: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    **dict.fromkeys((sp.log, sp.coth, sp.csch, sp.acot, sp.Ci, *_BESSEL, *_GAMMAS), lambda z: z),
    **dict.fromkeys((sp.atan, sp.asinh, sp.tanh, sp.sech), lambda z: 1 + z * z),
    **dict.fromkeys((sp.asin, sp.acos, sp.atanh), lambda z: 1 - z * z),
    **dict.fromkeys((sp.polylog, sp.elliptic_k), lambda z: 1 - z),
}


def breaks(node: sp.Integral, variables: list[sp.Symbol] | None = None) -> list[sp.Expr]:
    """The parts of an integrand that may be singular in its range; with `variables`, those that move too."""
    indices = set(node.variables)

    def counts(part: sp.Basic) -> bool:
        names = free_symbols(part)
        return bool(names & indices) and (variables is None or not (names - indices).isdisjoint(variables))

    powers, calls = node.function.atoms(sp.Pow), node.function.atoms(sp.Function)
    return [
        *(part for part in powers if counts(part.base) and not (part.exp.is_Integer and part.exp > 0)),
        *(part for part in calls if counts(part) and not isinstance(part, _ENTIRE + _LINEAR)),
    ]


def stays_clear(part: sp.Expr, node: sp.Integral, variables: list[sp.Symbol], near: Scope, run: Run) -> bool:
    """Whether `part` is shown to be analytic in `variables`, which are balls, all through the open range."""
    (index, *ends), *others = (limit for limit in node.limits if limit[0] in free_symbols(part))
    names = free_symbols(sp.Tuple(*ends)) | (free_symbols(part) - {index})
    if others or len(ends) != 2 or not names <= near.keys() - set(node.variables):
        return False
    disc = near | {name: near[name] + acb(0, arb(0, as_ball(near[name]).rad())) for name in variables}
    known = Constants(near, run)

    def is_analytic_on(stretch: Value) -> bool:
        with suppress(NotAnalytic, Undecided, UndefinedError), in_mode(run, Mode.ANALYTIC):
            return bool(as_ball(compiled(part)(disc | {index: stretch}, run)).is_finite())
        return False

    def inner_point(end: sp.Expr, other: sp.Expr) -> Value:
        """From there to `end`, an expansion vouches for the part."""
        if end.is_infinite:
            way, offset = int(sp.sign(end)), 0 if other.is_infinite else known(other)
            if offset != 0 and not constants.is_real(offset):
                raise NoExpansion
            origin = max(int((ball(offset) * way).upper().ceil().unique_fmpz()), 0)
            return arb(way * _clear_from(part, index, known, lambda ray: variable(ray) * way, origin))
        if is_analytic_on(ball(known(end))):
            return ball(known(end))
        step: Constant = fmpq(int(sp.sign(other))) if other.is_infinite else known(other) - known(end)
        start = _clear_from(part, index, known, lambda ray: variable(ray, -1) * step + known(end))
        return ball(known(end) + step * fmpq(1, start))

    try:
        return _holds_between(is_analytic_on, inner_point(*ends), inner_point(*reversed(ends)))
    except NoExpansion:
        return False


def _clear_from(
    part: sp.Expr, index: sp.Symbol, known: Constants, place: Callable[[Ray], Expansion], origin: int = 0
) -> int:
    if part.is_Pow:
        edge = part.base
    elif part.func in _SAFE_SIDE and not any(index in free_symbols(x) for x in part.args[:-1]):
        edge = _SAFE_SIDE[part.func](part.args[-1])
    else:
        raise NoExpansion

    def accept(f: Expansion) -> None:
        side = f.sign()
        if side == 1 or (part.is_Pow and side == -1 and part.exp.is_Integer):
            return
        if not ((part.is_Pow or part.func is sp.log) and (f * constants.imaginary_unit()).sign()):
            raise NoExpansion

    expansion = first_expansion(
        lambda ray: Reader(ray, index, known, place(ray))(edge), accept, origin=origin
    )
    return expansion.ray.start


def _holds_between(test: Callable[[Value], bool], first: Value, last: Value) -> bool:
    waiting = [(fmpq(0), fmpq(1))]
    for _ in range(_MOST_SLICES):
        if not waiting:
            return True
        low, high = waiting.pop()
        if not test(first + (last - first) * arb(low).union(arb(high))):
            if high - low < _THINNEST_SLICE:
                return False
            waiting += [(low, (low + high) / 2), ((low + high) / 2, high)]
    return False
