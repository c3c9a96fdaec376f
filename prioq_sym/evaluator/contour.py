"""Inverting a transform along a contour that is proved to have all its singularities on the left."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from flint import acb, arb, ctx, fmpq

from prioq_sym.errors import PrecisionError
from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.completion import first_expansion
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion, ball
from prioq_sym.evaluator.asymptotic.expansion import Expansion, variable
from prioq_sym.evaluator.asymptotic.monomials import FLAT, LOGARITHMIC, NoRule, Ray, TooNear
from prioq_sym.evaluator.asymptotic.reading import Constants, Reader
from prioq_sym.evaluator.binding import as_function, in_mode
from prioq_sym.evaluator.quadrature import Mode, finite
from prioq_sym.numeric.arithmetic import NotAnalytic, Undecided, UndefinedError, Value, as_complex
from prioq_sym.numeric.balls import to_fmpq, widened, working_bits
from prioq_sym.symbolic.trees import free_symbols

MAX_RADIUS = 1 << 15
_MAX_ABSCISSA = 2_048
_MOST_BOXES = 1_500
_BY_LOGARITHMS = {
    sp.atan: lambda w: sp.I * (sp.log(1 - sp.I * w) - sp.log(1 + sp.I * w)) / 2,
    sp.acot: lambda w: sp.I * (sp.log(1 - sp.I / w) - sp.log(1 + sp.I / w)) / 2,
    sp.atanh: lambda w: (sp.log(1 + w) - sp.log(1 - w)) / 2,
    sp.asinh: lambda w: sp.log(w + sp.sqrt(w * w + 1)),
}
_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh)


class Growth(NamedTuple):
    """For r >= a given r0 and R <= |z| <= r, the size is at most value * exp(rate (r - r0))."""

    value: arb
    rate: arb


class Continuation:
    """A transform in z = s t, continued from large real z to all |z| >= R off the negative axis.

    An expansion in powers alone is built from series that converge, with bounds that depend on |z| alone.
    So it holds on that whole region, and shows that there is no singularity in it.
    """

    def __init__(self, ray: Ray, s: sp.Symbol, t: Constant, known: Constants) -> None:
        self.ray, self.s = ray, s
        self.read = Reader(ray, s, known, variable(ray) * constants.inverse(t))

    def series(self, node: sp.Expr) -> Expansion:
        f = self.read(node)
        if any(m.exponent is not FLAT or m.q for m in [*f.terms, *dict(f.remainders)]):
            raise NoRule
        if self.ray.is_near:
            raise TooNear
        return f

    def formula(self, node: sp.Expr, *, is_outer: bool = True) -> sp.Expr:
        """Written so that principal values give the continuation. Only outer factors may outgrow powers."""
        if node == self.s or self.s not in free_symbols(node):
            return node
        if node.func in _BY_LOGARITHMS:
            return self.formula(_BY_LOGARITHMS[node.func](node.args[0]), is_outer=is_outer)
        if node.is_Add or node.is_Mul or _is_natural_power(node):
            return node.func(*(self.formula(part, is_outer=is_outer) for part in node.args), evaluate=False)
        if not (node.is_Pow or node.func in (sp.log, *_ENTIRE)) or self.s in free_symbols(
            sp.Tuple(*node.args[1:])
        ):
            raise NoRule
        inner, f = self.formula(node.args[0], is_outer=False), self.series(node.args[0])
        if node.func in _ENTIRE:
            if f.trend > 0 and not (is_outer and f.top.p < 1):
                raise NoRule
            if not is_outer and f.trend == 0 and f.only(lambda m: m != f.top).trend >= 0:
                raise NoExpansion
            return node.func(inner, evaluate=False)
        if (leader := f.leader()) is None:
            raise NoExpansion
        (_, p, _), coefficient = leader
        small = f.only(lambda m: m.p != p).blurred() * variable(self.ray, -p) * constants.inverse(coefficient)
        if not small.supremum() < 0.7:
            raise TooNear
        if node.is_Pow and node.exp.is_Integer:
            return sp.Pow(inner, node.exp, evaluate=False)
        if not ball(coefficient).real > 0 or (len(node.args) > 1 and not node.is_Pow):
            raise NoRule
        order = sp.Rational(p.numerator, p.denominator)
        near_one = sp.S.One if inner == self.s else sp.Mul(inner, self.s**-order, evaluate=False)
        if node.is_Pow:
            return sp.Mul(
                self.s ** (order * node.exp), sp.Pow(near_one, node.exp, evaluate=False), evaluate=False
            )
        return order * sp.log(self.s) + sp.log(near_one, evaluate=False)

    def growth(self, node: sp.Expr, r: arb) -> Growth:
        """Of a formula that `formula` has accepted."""
        if self.s not in free_symbols(node):
            return Growth(ball(self.read.known(node)).abs_upper(), arb(0))
        if node.func in _BY_LOGARITHMS:
            return self.growth(_BY_LOGARITHMS[node.func](node.args[0]), r)
        if node.is_Add or node.is_Mul or _is_natural_power(node):
            values, rates = zip(*(self.growth(part, r) for part in node.args), strict=True)
            if node.is_Pow:
                return Growth(values[0] ** int(node.exp), rates[0] * int(node.exp))
            value = sum(values) if node.is_Add else math.prod(values)
            return Growth(value, sum(rates))
        f = self.series(node if node == self.s else node.args[0])
        p = to_fmpq(f.top.p)
        most = f.height * (r if p > 0 else self.ray.x) ** p
        if node == self.s:
            return Growth(most, 1 / r)
        if node.func in _ENTIRE:
            return Growth(most.exp(), most * max(p, 0) / r)
        # It is c z**p (1 + small), with |small| < 0.7, and so |log(1 + small)| < 2.
        logarithm = abs(p) * (r.log() + arb.pi()) + abs(acb(ball(f.terms[f.top])).log()) + 2
        if not node.is_Pow:
            return Growth(logarithm, 1 / r)
        power = ball(self.read.known(node.exp))
        rise = (power.real * p).max(0)
        rest = abs(power) * (2 + abs(p) * arb.pi()) + (power * acb(ball(f.terms[f.top])).log()).real
        return Growth(r**rise * rest.exp(), rise / r)


def _is_natural_power(node: sp.Expr) -> bool:
    return bool(node.is_Pow and node.exp.is_Integer and node.exp > 0)


def along_contour(transform: sp.Expr, s: sp.Symbol, t: Constant, known: Constants) -> Value:
    """The inverse at t > 0. Raises `NoExpansion` if the singularities cannot be enclosed."""
    found: list[tuple[Continuation, sp.Expr]] = []

    def expand(ray: Ray) -> Expansion:
        continuation = Continuation(ray, s, t, known)
        found[:] = [(continuation, continuation.formula(transform))]
        whole = continuation.read(transform)
        if ray.is_near:
            raise TooNear
        if whole.top.exponent.lead > LOGARITHMIC and whole.trend > 0:  # no transform outgrows all powers
            raise NoRule
        return whole

    is_real = first_expansion(expand, lambda f: None).is_real
    ((continuation, formula),) = found
    radius, run = continuation.ray.start, known.run
    if radius > MAX_RADIUS:
        raise PrecisionError("the time is too long, beside the transform's singularities, to invert it")
    function = as_function(formula, s, known.scope, run)

    def at(z: Value, mode: Mode) -> acb:
        with in_mode(run, mode):
            return as_complex(function(z / ball(t)))

    def is_regular(box: acb) -> bool:
        try:
            return bool(at(box, Mode.ANALYTIC).is_finite())
        except (Undecided, UndefinedError, NotAnalytic):
            return False

    abscissa = 1
    while abscissa < radius and not _holds_on_boxes(is_regular, abscissa, radius):
        abscissa *= 4
    abscissa = min(abscissa, radius)
    if abscissa > _MAX_ABSCISSA:
        raise PrecisionError("the time is too long, beside the transform's singularities, to invert it")

    def integrand(z: Value, mode: Mode) -> acb:
        return at(z, mode) * z.exp()

    bits = ctx.prec
    with working_bits(bits + (abscissa * 3 // 2 + 16) // 32 * 32):
        floor = abs(at(acb(abscissa, radius), Mode.POINT)).mid()
        length, error = bits // 2, arb("inf")
        while not error <= floor * arb(2) ** -bits:
            length += length // 2
            value, rate = continuation.growth(transform, arb(length + radius))
            error = value * arb(-length).exp() / (1 - rate) if rate < 1 else arb("inf")
            if length > 1 << 24:
                raise NoExpansion
        halves = []
        for way in (1,) if is_real else (1, -1):
            corners = [acb(abscissa), acb(abscissa, way * radius), acb(-length, way * radius)]
            legs = [finite(integrand, start, stop, arb(0)) for start, stop in pairwise(corners)]
            run.estimated |= not all(is_proved for _, is_proved in legs)
            halves.append(widened(acb(sum(value for value, _ in legs)), error))
        total = halves[0].imag if is_real else (halves[0] - halves[1]) / acb(0, 2)
        return total / (arb.pi() * ball(t))


def _holds_on_boxes(test: Callable[[acb], bool], left: int, radius: int) -> bool:
    """On left <= Re z <= radius, |Im z| <= radius."""
    waiting = [(fmpq(left), fmpq(radius), fmpq(-radius), fmpq(radius))]
    for _ in range(_MOST_BOXES):
        if not waiting:
            return True
        a, b, c, d = waiting.pop()
        if test(acb(arb(a).union(arb(b)), arb(c).union(arb(d)))):
            continue
        if max(b - a, d - c) < fmpq(left, 256):
            return False
        x, y = (a + b) / 2, (c + d) / 2
        waiting += [(x, b, c, d), (a, x, c, d)] if b - a > d - c else [(a, b, c, y), (a, b, y, d)]
    return False
