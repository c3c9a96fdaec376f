"""Definite integrals: cut where the integrand is not smooth, and expanded at each end that is not."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from itertools import pairwise

import sympy as sp
from flint import acb, arb, ctx, fmpq

from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.completion import SPARE_BITS, Tail
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion, ball
from prioq_sym.evaluator.asymptotic.expansion import Expansion, variable
from prioq_sym.evaluator.asymptotic.monomials import Ray
from prioq_sym.evaluator.asymptotic.reading import Constants, Reader
from prioq_sym.evaluator.binding import as_function, in_mode, landmarks, largest, outer_limit, vanishes
from prioq_sym.evaluator.cuts import guesses, roots
from prioq_sym.evaluator.horizon import horizon
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, translate
from prioq_sym.evaluator.quadrature import Mode, finite, integrate, is_holomorphic_at, point_between
from prioq_sym.numeric.arithmetic import (
    ZERO,
    NotAnalytic,
    Undecided,
    UndefinedError,
    Value,
    as_ball,
    is_zero,
    narrowed,
    size,
)
from prioq_sym.numeric.balls import working_bits
from prioq_sym.symbolic.named import unfold
from prioq_sym.symbolic.trees import binder, free_symbols, replaced

_BY_CASES = (sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.sign, sp.Heaviside, sp.floor, sp.ceiling, sp.Mod)
_SLICES = 4


@translate.register(sp.Integral)
def _integral(expr: sp.Integral) -> Program:
    body, symbol, low, high = outer_limit(expr)
    if low == high:
        return lambda scope, run: ZERO
    body = replaced(body, lambda node: _separated(node, symbol) if isinstance(node, sp.Integral) else None)
    orientation = -1 if low is sp.oo or high is -sp.oo else 1
    ends = [None if end in (sp.oo, -sp.oo) else end for end in (low, high)[::orientation]]
    limits = [None if end is None else compiled(end) for end in ends]
    compiled(body)
    is_smooth = not _opened(body).has(*_BY_CASES)

    def program(scope: Scope, run: Run) -> Value:
        start, stop = (None if limit is None else limit(scope, run) for limit in limits)
        if run.mode is not Mode.POINT:
            return _over_region(as_function(body, symbol, scope, run), start, stop)
        if start is not None and stop is not None and is_zero(stop - start):
            return ZERO
        integrand = _Integrand(body, symbol, scope, run)
        # One point shows that the other factors have a value, unless they go by cases.
        if is_smooth and _is_zero_inside(integrand, start, stop) and vanishes(body, symbol, scope, run):
            return ZERO
        run.iterative = True
        with working_bits(ctx.prec + SPARE_BITS):
            first, last = (None if end is None else integrand.known(end) for end in ends)
        return orientation * integrand.between(first, last)

    return program


def _is_zero_inside(integrand: "_Integrand", start: Value | None, stop: Value | None) -> bool:
    return bool(integrand(point_between(start, stop), Mode.POINT).is_zero())


@lru_cache(maxsize=1024)
def _opened(body: sp.Expr) -> sp.Expr:
    return unfold(body)


def _separated(inner: sp.Integral, outer: sp.Symbol) -> sp.Expr:
    """An inner integral, with the factors that hold only the outer variable taken out of it."""
    if any(len(limit) != 3 for limit in inner.limits):
        return inner
    body, symbol, low, high = outer_limit(inner)
    factors: list[sp.Expr] = []
    for factor in sp.Mul.make_args(body):
        factors += map(sp.exp, sp.Add.make_args(factor.exp)) if factor.func is sp.exp else [factor]
    outside = [f for f in factors if free_symbols(f) & {symbol, outer} == {outer} != {symbol}]
    if not outside:
        return inner
    inside = sp.Mul(*(f for f in factors if f not in outside), evaluate=False)
    return sp.Mul(*outside, binder(sp.Integral, inside, [(symbol, low, high)]), evaluate=False)


def _over_region(function: Callable[[Value], Value], start: Value | None, stop: Value | None) -> Value:
    """A rough enclosure of an inner integral, which is all that the outer quadrature needs of a region."""
    if start is None or stop is None:
        raise NotAnalytic
    shares = (arb(fmpq(2 * j + 1, 2 * _SLICES), fmpq(1, 2 * _SLICES)) for j in range(_SLICES))
    first, last = as_ball(start), as_ball(stop)
    values = (as_ball(function(first * (1 - share) + last * share)) for share in shares)
    return sum(values) * (last - first) / _SLICES


class _Integrand:
    def __init__(self, body: sp.Expr, symbol: sp.Symbol, scope: Scope, run: Run) -> None:
        self.body, self.symbol, self.scope, self.run = body, symbol, scope, run
        self.function = as_function(body, symbol, scope, run)
        self.known = Constants(scope, run)
        # An inner sum or integral is only enclosed roughly over a range, so a node must be told from one.
        self.is_nested = any(symbol in free_symbols(part) for part in _opened(body).atoms(sp.Integral))

    def __call__(self, x: Value, mode: Mode) -> Value:
        if self.is_nested and mode is Mode.RANGE and x.rel_one_accuracy_bits() > 3 * ctx.prec // 4:
            mode = Mode.POINT
        with in_mode(self.run, mode):
            return as_ball(self.function(x))

    def between(self, low: Constant | None, high: Constant | None, floor: Value = ZERO) -> Value:
        """None is an infinite limit. Errors count against `floor` too."""
        pieces = list(pairwise([low, *self._cuts(low, high), high]))
        # All ends come first, so that divergence is found before any quadrature.
        plans = [self._planned(*piece) for piece in pieces]
        total = ZERO
        for plan in plans:
            total = total + plan(size(total) + floor)
        return narrowed(total)

    def _cuts(self, low: Constant | None, high: Constant | None) -> list[Constant]:
        ends = [end for end in (low, high) if end is not None]
        if not all(map(constants.is_real, ends)):
            return []
        is_reversed = len(ends) == 2 and ball(high) < ball(low)
        if is_reversed:
            low, high = high, low
        with working_bits(ctx.prec + SPARE_BITS):
            formula = _opened(self.body), self.symbol, self.known
            stretch = arb.union(*map(ball, ends)) if len(ends) == 2 else None
            places = [(root, True) for root in roots(*formula)]
            places += [(guess, False) for guess in guesses(*formula, stretch)]
        cuts: list[Constant] = []
        for place, is_root in places:
            x = ball(place)
            is_inside = (low is None or ball(low) < x) and (high is None or x < ball(high))
            if is_inside and not any(x.overlaps(ball(cut)) for cut in cuts):
                smooth = is_holomorphic_at(self, x, abs(x) + 1)
                if smooth is False or (smooth is None and is_root):
                    cuts.append(place)
        return sorted(cuts or ([] if ends else [ZERO]), key=lambda c: ball(c).mid(), reverse=is_reversed)

    def _finite(self, low: Value, high: Value, floor: arb) -> Value:
        value, is_proved = finite(self, low, high, floor)
        self.run.estimated |= not is_proved
        return value

    def _tail(
        self,
        place: Callable[[Ray], Expansion],
        weight: Callable[[Ray], Expansion | int],
        subject: str,
        origin: int = 0,
    ) -> Tail | None:
        def expand(ray: Ray) -> Expansion:
            return Reader(ray, self.symbol, self.known, place(ray))(self.body) * weight(ray)

        with suppress(NoExpansion):
            return Tail(expand, subject, origin=origin)
        return None

    def _planned(self, low: Constant | None, high: Constant | None) -> Callable[[Value], Value]:
        """The integral over one piece, as a function of the size against which its error may count."""
        if low is None or high is None:
            return self._planned_ray(high if low is None else low, -1 if low is None else 1)
        length = high - low
        if constants.vanishes(length):
            return lambda scale: ZERO
        ends = [(low, length), (high, -length)]
        tails = [self._tail_at(*end) for end in ends]

        def total(scale: Value) -> Value:
            inner = [
                ball(end) if tail is None else _approach(end, way, tail.start)
                for tail, (end, way) in zip(tails, ends, strict=True)
            ]
            value = self._finite(inner[0], inner[1], size(scale))
            for tail, (end, way), orientation in zip(tails, ends, (1, -1), strict=True):
                if tail is not None:
                    value += orientation * self._up_to(end, way, tail, size(scale) + size(value))
            return value

        return total

    def _tail_at(self, end: Constant, way: Constant) -> Tail | None:
        """With x = end + way / y, a singular end lies at infinity too."""
        is_smooth = is_holomorphic_at(self, ball(end), abs(ball(way)))
        if is_smooth is None:  # the integral will be an estimate, which only a singular end disturbs
            with suppress(UndefinedError, Undecided):
                is_smooth = self(constants.value(end), Mode.POINT).is_finite()
        if is_smooth:
            return None
        where = ball(end).str(6, radius=False) if type(end) is not fmpq else end
        subject = f"an integral diverges here: its integrand is too singular at {where}"
        return self._tail(
            lambda ray: variable(ray, -1) * way + end, lambda ray: variable(ray, -2) * way, subject
        )

    def _up_to(self, end: Constant, way: Constant, tail: Tail, scale: arb) -> Value:
        def stretch(near: int, far: int, floor: arb) -> Value:
            # Points near an end that is not zero need the bits that tell them from it.
            extra = 0 if constants.vanishes(end) else far.bit_length() // 32 * 32
            with working_bits(ctx.prec + extra):
                return self._finite(
                    _approach(end, way, far), _approach(end, way, near), floor * arb(2) ** extra
                )

        try:
            return tail.total(stretch, scale)
        except NoExpansion:
            return self._finite(ball(end), _approach(end, way, tail.start), scale)

    def _planned_ray(self, end: Constant, way: int) -> Callable[[Value], Value]:
        """Over [end, oo) if `way` is 1, and over (-oo, end] if it is -1."""
        real, imag = constants.split(end)
        origin = max(int((ball(real) * way).upper().ceil().unique_fmpz()), 0)
        shift = constants.imaginary_unit() * imag
        subject = "an integral diverges here: at infinity its integrand {}"
        tail = self._tail(lambda ray: variable(ray) * way + shift, lambda ray: 1, subject, origin)
        step = end + way
        near = self._planned(*(end, step)[::way])

        def stretch(start: Constant, stop: int, floor: arb) -> Value:
            first, last = shift + fmpq(way) * start, shift + fmpq(way * stop)
            return way * self.between(first, last, floor)

        def total(scale: Value) -> Value:
            value = near(scale)
            if tail is not None:
                head = value + stretch(real * way + 1, tail.start, size(scale) + size(value))
                with suppress(NoExpansion):
                    return head + tail.total(stretch, size(scale) + size(head))
            marks = largest(landmarks(self.body, self.symbol, self.scope), 10**12)
            far = horizon(self.body, self.symbol, self.known, way=way).start
            reach = arb(16 + 4 * marks + 2 * far)
            self.run.estimated = True
            low, high = (ball(step), None)[::way]
            return value + integrate(self, low, high, reach)[0]

        return total


def _approach(end: Constant, way: Constant, y: int) -> arb | acb:
    return ball(end + way * fmpq(1, y))
