"""From a formula to its expansion on a ray."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from flint import acb, arb, ctx, fmpq
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational
from sympy.integrals.transforms import IntegralTransform

from prioq_sym.evaluator.asymptotic import bessel, constants, elementary, higher
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion, ball
from prioq_sym.evaluator.asymptotic.convergence import accumulated, rest_of
from prioq_sym.evaluator.asymptotic.expansion import Expansion, lifted, variable, within
from prioq_sym.evaluator.asymptotic.monomials import UNIT, NoRule, Ray, TooNear
from prioq_sym.evaluator.binding import in_mode, outer_limit
from prioq_sym.evaluator.interpreter import Run, Scope, compiled
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.numeric.arithmetic import (
    ONE,
    ZERO,
    NotAnalytic,
    Undecided,
    UndefinedError,
    Value,
    as_ball,
    as_complex,
    narrowed,
    whole,
)
from prioq_sym.numeric.balls import widened, working_bits
from prioq_sym.symbolic.named import Form, Named
from prioq_sym.symbolic.trees import binder, free_symbols

_MOST_INNER_TERMS = 200
_MOST_UNFOLDINGS = 12
_LONGEST_RUN = 5_000
_RULES = higher.RULES | bessel.RULES
_STAND_INS = sp.symbols("a:24", cls=sp.Dummy)


def _is_reciprocal_gamma(node: sp.Expr) -> bool:
    return bool(
        node.is_Pow and node.base.func in (sp.gamma, sp.factorial) and node.exp.is_Integer and node.exp < 0
    )


@lru_cache(maxsize=256)
def _applied(head: Callable[..., sp.Expr], count: int) -> sp.Expr:
    return head(*_STAND_INS[:count])


class Constants:
    """The values of formulas at one point, each computed once."""

    def __init__(self, scope: Scope, run: Run) -> None:
        self.scope, self.run = scope, run
        self._known: dict[Any, Constant] = {}

    def __call__(self, node: sp.Expr) -> Constant:
        if node not in self._known:
            self._known[node] = constants.hashable(self._structured(node))
        return self._known[node]

    def _structured(self, node: sp.Expr) -> Constant:
        if node.is_Add or node.is_Mul:
            return reduce(lambda a, b: a + b if node.is_Add else a * b, map(self, node.args))
        if node is sp.pi:
            return constants.pi()
        if node is sp.E:
            return constants.exp(ONE)
        if node is sp.EulerGamma:
            return higher.euler()
        value = compiled(node)(self.scope, self.run)
        if not isinstance(value, arb | acb):
            return constants.named(node, value)
        if not value.is_finite():
            raise Undecided
        with suppress(NoExpansion):
            if _is_reciprocal_gamma(node):
                return constants.power(self._reciprocal_gamma(node.base), fmpq(-int(node.exp)))
            if node.is_Pow:
                return constants.power(self(node.base), self(node.exp))
            if node.func in (sp.gamma, sp.factorial):
                return constants.inverse(self._reciprocal_gamma(node))
            if node.func in (sp.exp, sp.log, sp.zeta) and len(node.args) == 1:
                inner = self(node.args[0])
                if node.func is sp.zeta:
                    return self.of(sp.zeta, [inner])
                return constants.exp(inner) if node.func is sp.exp else constants.log(inner)
        return constants.named(object(), value)

    def _reciprocal_gamma(self, node: sp.Expr) -> Constant:
        return self.of(higher.one_over_gamma, [self(node.args[0]) + int(node.func is sp.factorial)])

    def of(self, head: Callable[..., sp.Expr], arguments: list[Constant]) -> Constant:
        name = (head, *map(constants.hashable, arguments))
        if name not in self._known:
            value = self.apply(head, list(map(constants.value, arguments)), Mode.POINT)
            self._known[name] = constants.named(name, value)
        return self._known[name]

    def apply(self, head: Callable[..., sp.Expr], values: list[Value], mode: Mode) -> Value:
        if len(values) > len(_STAND_INS):
            raise NoRule
        try:
            with in_mode(self.run, mode):
                return compiled(_applied(head, len(values)))(
                    dict(zip(_STAND_INS, values, strict=False)), self.run
                )
        except NotAnalytic:
            raise NoRule from None
        except (Undecided, UndefinedError):
            if mode is Mode.POINT:
                raise NoExpansion from None
            return arb("nan")


class Reader:
    """Expands formulas in which `symbol` stands for a given function on the ray."""

    def __init__(self, ray: Ray, symbol: sp.Symbol, known: Constants, meaning: Expansion | None = None):
        self.ray, self.symbol, self.known = ray, symbol, known
        self._read = {symbol: variable(ray) if meaning is None else meaning}
        self._unfoldings = 0

    def __call__(self, node: sp.Expr) -> Expansion:
        if node not in self._read:
            is_constant = self.symbol not in free_symbols(node)
            self._read[node] = lifted(self.ray, self._constant(node)) if is_constant else self._varying(node)
        return self._read[node]

    def _constant(self, node: sp.Expr) -> Constant:
        try:
            return self.known(node)
        except UndefinedError:  # it may lie in a case that is never reached
            raise NoExpansion from None

    def _varying(self, node: sp.Expr) -> Expansion:
        if node.is_Add:
            return reduce(Expansion.__add__, map(self, node.args))
        if node.is_Mul:
            return reduce(Expansion.times, map(self, node.args))
        if _is_reciprocal_gamma(node):
            argument = self(node.base.args[0]) + int(node.base.func is sp.factorial)
            return elementary.power(higher.reciprocal_gamma(self, argument), -int(node.exp))
        if node.is_Pow:
            return elementary.power(self(node.base), self(node.exp))
        if isinstance(node, sp.Piecewise):
            return self._by_cases(node)
        if isinstance(node, sp.Sum | sp.Integral) and self.symbol in free_symbols(
            sp.Tuple(*node.limits[-1][1:])
        ):
            return self._running(node)
        if isinstance(node, sp.Sum | sp.Product):
            return self._finite(node)
        if isinstance(node, sp.UnevaluatedExpr):
            return self(node.args[0])
        if isinstance(node, Form):
            return self._unfolded(node)
        if isinstance(node, sp.hyper):
            if len(node.ap) == len(node.bq) == 1 and self(node.argument).trend > 0:
                return higher.kummer(*map(self, (*node.ap, *node.bq, node.argument)))
            head = higher.hypergeometric(len(node.ap), len(node.bq))
            return self.call(head, *map(self, (*node.ap, *node.bq, node.argument)))
        if node.func in elementary.RULES:
            return elementary.RULES[node.func](*map(self, node.args))
        is_plain = isinstance(node, sp.Function) and not isinstance(
            node, Named | AppliedUndef | IntegralTransform
        )
        if not (is_plain and all(isinstance(argument, sp.Expr) for argument in node.args)):
            raise NoRule
        arguments = list(map(self, node.args))
        if node.func in _RULES:
            with suppress(NoExpansion):
                return _RULES[node.func](self, *arguments)
        return self.call(node.func, *arguments)

    def _unfolded(self, node: Form) -> Expansion:
        if self._unfoldings == _MOST_UNFOLDINGS or (formula := node.definition()) == node:
            raise NoRule
        self._unfoldings += 1
        expansion = self(formula)
        self._unfoldings -= 1
        return expansion

    def _finite(self, node: sp.Sum | sp.Product) -> Expansion:
        body, index, *ends = outer_limit(node)
        if index == self.symbol or any(end.is_infinite or self.symbol in free_symbols(end) for end in ends):
            raise NoRule
        low, high = (whole(self._constant(end)) for end in ends)
        if low is None or high is None or high - low > _MOST_INNER_TERMS:
            raise NoRule
        total = lifted(self.ray, int(isinstance(node, sp.Product)))
        for k in range(low, high + 1):
            known = Constants(self.known.scope | {index: fmpq(k)}, self.known.run)
            term = Reader(self.ray, self.symbol, known, self._read[self.symbol])(body)
            total = total * term if isinstance(node, sp.Product) else total + term
        return total

    def _running(self, node: sp.Sum | sp.Integral) -> Expansion:
        """A bound for a sum or an integral up to x + c, or from x + c to infinity."""
        ray, (body, index, low, high) = self.ray, outer_limit(node)
        factors = sp.Mul.make_args(body)
        inner = sp.Mul(*(f for f in factors if index in free_symbols(f)), evaluate=False)
        outer = sp.Mul(*(f for f in factors if index not in free_symbols(f)), evaluate=False)
        moving, fixed = (low, high) if high is sp.oo else (high, low)
        if index == self.symbol or self.symbol in free_symbols(inner) | free_symbols(fixed):
            raise NoRule
        place = self(moving)
        is_shifted = (place - variable(ray)).constant is not None and place.is_real
        if not is_shifted or ray.is_discrete != isinstance(node, sp.Sum) or ray.start > _LONGEST_RUN:
            raise NoRule
        f = Reader(ray, index, self.known, place)(inner)
        if high is sp.oo:
            return self(outer) * rest_of(f)
        end = constants.value((place - variable(ray)).constant + ray.start)
        if fixed.is_infinite or type(end) is not fmpq:
            raise NoRule
        if not ball(self._constant(fixed)) <= end:
            raise TooNear
        with working_bits(64):
            head = binder(node.func, inner, [(index, low, sp.Rational(int(end.p), int(end.q)))])
            start = as_ball(compiled(head)(self.known.scope, self.known.run))
        return self(outer) * (within(ray, narrowed(start)) + accumulated(f))

    def _by_cases(self, node: sp.Piecewise) -> Expansion:
        possible: list[Expansion] = []
        for case in node.args:
            if (truth := self._truth(case.cond)) is not False:
                possible.append(self(case.expr))
            if truth:
                return reduce(lambda f, g: f.blurred() + g.blurred(), possible)
        raise NoExpansion

    def _truth(self, condition: Any) -> bool | None:
        """Whether it holds on the whole ray, or nowhere on it; None if neither is known."""
        if self.symbol not in free_symbols(condition):
            return bool(compiled(condition)(self.known.scope, self.known.run))
        if isinstance(condition, Relational):
            if any(side.is_infinite for side in condition.args):
                return bool(compiled(condition)({}, self.known.run))
            side = elementary.real(self(condition.lhs) - self(condition.rhs)).sign()
            return None if side is None else bool(condition.func(side, 0))
        truths = list(map(self._truth, condition.args))
        if isinstance(condition, sp.And | sp.Or) and isinstance(condition, sp.Or) in truths:
            return isinstance(condition, sp.Or)
        return None if None in truths else bool(condition.func(*truths))

    def call(self, head: Callable[..., sp.Expr], *given: Any) -> Expansion:
        """Any function that balls can enclose, of arguments that stay bounded."""
        arguments = [lifted(self.ray, argument) for argument in given]
        moving = [place for place, f in enumerate(arguments) if f.constant is None]
        if not moving:
            return lifted(self.ray, self.known.of(head, [f.constant for f in arguments]))
        values = [f.range() if f.constant is None else constants.value(f.constant) for f in arguments]
        small = arguments[moving[0]].only(lambda m: m != UNIT)
        spread = narrowed(as_ball(self.known.apply(head, values, Mode.RANGE)))
        if not spread.is_finite():
            self.ray.is_near |= small.trend < 0
            raise NoExpansion
        if len(moving) == 1 and small.trend < 0:
            (place,) = moving
            limits = [f.terms.get(UNIT, ZERO) for f in arguments]

            def shifted(step: acb, mode: Mode) -> acb:
                point = [*values[:place], ball(limits[place]) + step, *values[place + 1 :]]
                return as_complex(self.known.apply(head, point, mode))

            with suppress(NoRule):
                is_real = small.is_real and type(spread) is arb
                if (series := _taylor(shifted, small, is_real=is_real)) is not None:
                    return series + self.known.of(head, limits)
        return within(self.ray, spread)


def _taylor(f: Callable[[acb, Mode], acb], small: Expansion, *, is_real: bool) -> Expansion | None:
    """f(small) - f(0). The coefficients are means over a circle; Cauchy's inequality bounds the errors."""
    for shift in (1, 3, 7, 13):
        radius = arb(2) ** -shift
        most = f(acb(arb(0, radius), arb(0, radius)), Mode.ANALYTIC).abs_upper()
        if most.is_finite():
            break
    else:
        return None
    share = small.supremum() / radius
    if not share < 0.5:
        small.ray.is_near = True
        return None
    count, bits = small.orders(), ctx.prec
    points = count + 4
    ratio = arb(2) ** -(bits // points + 1)
    with working_bits(2 * bits):
        circle = (acb(fmpq(2 * j, points)).exp_pi_i() * radius * ratio for j in range(points))
        means = acb.dft([f(step, Mode.POINT) for step in circle])
        aliasing = 2 * most * ratio**points
        found = [widened(means[j] / points / ratio**j, aliasing) / radius**j for j in range(1, count)]
    coefficients = [ZERO, *(c.real if is_real else c for c in found)]
    return small.series(coefficients, most / radius**count / (1 - share), is_real=is_real)
