"""SymPy's `InverseLaplaceTransform`: by residues, along a contour, or as an estimate."""

import math
from contextlib import suppress
from fractions import Fraction
from functools import reduce

import sympy as sp
from flint import acb, acb_series, arb, ctx, fmpq, fmpq_poly

from prioq_sym.errors import PrecisionError
from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.completion import SPARE_BITS, first_expansion
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion, ball
from prioq_sym.evaluator.asymptotic.expansion import Expansion, variable
from prioq_sym.evaluator.asymptotic.monomials import FLAT, LINEAR, LOGARITHMIC, Monomial, NoRule, Ray, TooNear
from prioq_sym.evaluator.asymptotic.reading import Constants, Reader
from prioq_sym.evaluator.binding import as_function
from prioq_sym.evaluator.contour import along_contour
from prioq_sym.evaluator.delays import cannot_invert, delayed_parts
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, translate
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.numeric.arithmetic import (
    ONE,
    ZERO,
    NotAnalytic,
    PoleError,
    Undecided,
    UndefinedError,
    Value,
    as_ball,
    size,
    whole,
)
from prioq_sym.numeric.balls import working_bits
from prioq_sym.solvers.laplace import inverse_balls
from prioq_sym.symbolic.named import unfold
from prioq_sym.symbolic.trees import free_symbols

_MAX_DEGREE = 2_000
_MAX_ESTIMATED_RADIUS = 512


class _NotRational(Exception):
    """Or not with rational coefficients."""


@translate.register(sp.InverseLaplaceTransform)
def _inverse_laplace(expr: sp.InverseLaplaceTransform) -> Program:
    transform, s, time = unfold(expr.args[0]), expr.args[1], expr.args[2]
    compiled(transform)

    def program(scope: Scope, run: Run) -> Value:
        if run.mode is not Mode.POINT:
            raise NotAnalytic
        known = Constants(scope, run)

        def is_bounded(part: sp.Expr) -> bool:
            with suppress(NoExpansion):
                return _at_infinity(part, s, ONE, known).trend <= 0
            return False

        def is_undelayed(part: sp.Expr) -> bool:
            with suppress(NoExpansion):
                _at_infinity(part, s, ONE, known, needs_terms=False)
                return True
            return False

        with working_bits(ctx.prec + SPARE_BITS):
            if not constants.is_real(t := known(time)):
                raise UndefinedError("the time of an inverse Laplace transform must be real")
            parts = delayed_parts(transform, s, t, known, is_bounded, is_undelayed)
            return sum((_undelayed(part, s, t - delay, known) for delay, part in parts.items()), ZERO)

    return program


def _at_infinity(
    transform: sp.Expr, s: sp.Symbol, t: Constant, known: Constants, *, needs_terms: bool = True
) -> Expansion:
    """In z = s t. A transform that hides a delay in a function, as K(0, s) does, is refused."""

    def expand(ray: Ray) -> Expansion:
        return Reader(ray, s, known, variable(ray) * constants.inverse(t))(transform)

    def accept(f: Expansion) -> None:
        if f.ray.fastest >= LINEAR:
            raise NoRule
        if f.ray.is_near:
            raise TooNear
        if needs_terms and not (f.terms or f.is_zero):
            raise NoExpansion

    return first_expansion(expand, accept)


def _undelayed(transform: sp.Expr, s: sp.Symbol, t: Constant, known: Constants) -> Value:
    if transform == 0 or ball(t) < 0:
        return ZERO
    try:
        if constants.vanishes(t):
            f = _at_infinity(transform, s, ONE, known)
            if f.is_zero or f.ray.compare(f.top, Monomial(FLAT, -1)) < 0:
                return ZERO
            raise UndefinedError("an inverse Laplace transform jumps, or is infinite, at this very time")
        if not ball(t) > 0:
            raise Undecided
        with suppress(_NotRational):
            return _by_residues(*_fraction(transform, s, known), constants.value(t))
        known.run.iterative = True
        with suppress(NoExpansion):
            return along_contour(transform, s, t, known)
        return _estimated(transform, s, t, known)
    except NoExpansion:
        raise cannot_invert(transform, s) from None


def _fraction(node: sp.Expr, s: sp.Symbol, known: Constants) -> tuple[fmpq_poly, fmpq_poly]:
    one = fmpq_poly([1])
    if node == s:
        return fmpq_poly([0, 1]), one
    if s not in free_symbols(node):
        if type(value := known(node)) is not fmpq:
            raise _NotRational
        return one * value, one
    if node.is_Pow and s not in free_symbols(node.exp) and (count := whole(known(node.exp))) is not None:
        top, bottom = _fraction(node.base, s, known)[:: 1 if count >= 0 else -1]
        if bottom == 0:
            raise PoleError("the expression divides by zero at this point")
        if abs(count) * max(top.degree(), bottom.degree()) > _MAX_DEGREE:
            raise _NotRational
        return top ** abs(count), bottom ** abs(count)
    if not (node.is_Add or node.is_Mul):
        raise _NotRational
    top, bottom = reduce(
        lambda f, g: (f[0] * g[1] + g[0] * f[1] if node.is_Add else f[0] * g[0], f[1] * g[1]),
        (_fraction(part, s, known) for part in node.args),
    )
    common = top.gcd(bottom)
    return top // common, bottom // common


def _by_residues(top: fmpq_poly, bottom: fmpq_poly, t: Value) -> Value:
    """The polynomial part stands for impulses at time 0, and adds nothing later."""
    top, order = top % bottom, bottom.degree()
    if top == 0 or not any(bottom.coeffs()[:-1]):
        terms = (c * t ** (order - j - 1) / math.factorial(order - j - 1) for j, c in enumerate(top.coeffs()))
        return sum(terms, ZERO) / bottom[order]
    total = acb(0)
    for root, count in bottom.complex_roots():
        with working_bits():
            ctx.cap = count
            above, below = _around(root, top, 0, count), _around(root, bottom, count, count)
            if below[0].contains(0):
                raise Undecided
            total += (above / below * (acb_series([root, 1]) * as_ball(t)).exp())[count - 1]
    return total.real


def _around(root: acb, polynomial: fmpq_poly, first: int, count: int) -> acb_series:
    """Its Taylor coefficients, from the `first` on."""
    found = []
    for j in range(first + count):
        if j >= first:
            found.append(reduce(lambda total, c: total * root + c, reversed(polynomial.coeffs()), acb(0)))
        polynomial = polynomial.derivative() / (j + 1)
    return acb_series(found)


def _estimated(transform: sp.Expr, s: sp.Symbol, t: Constant, known: Constants) -> Value:
    """On a line to the right of where the transform has settled into its expansion."""
    f = _at_infinity(transform, s, t, known)
    if not f.is_real or (f.top.exponent.real.lead > LOGARITHMIC and f.trend > 0):
        raise NoExpansion
    radius, function = f.ray.start, as_function(transform, s, known.scope, known.run)
    if radius > _MAX_ESTIMATED_RADIUS:
        raise PrecisionError("the time is too long, beside the transform's singularities, to invert it")
    scale = size(function(arb(radius + 1) / ball(t))).mid()

    def shifted(z: acb) -> list[Value]:
        return [as_ball(function((z + radius) / ball(t))) / scale]

    known.run.estimated = True
    (value,) = inverse_balls(
        shifted, Fraction(1), ctx.prec + 3 * radius // 2 - SPARE_BITS, size=2**20, head=radius // 2
    )
    return value * scale * arb(radius).exp() / ball(t)
