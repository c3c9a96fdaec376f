"""A function on a ray, as a finite sum of monomials and a remainder with a proved bound."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any

from flint import acb, arb, ctx, fmpq

from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion, Symbolic, ball
from prioq_sym.evaluator.asymptotic.monomials import FLAT, UNIT, Exponent, Monomial, Ray, TooNear, as_power
from prioq_sym.numeric.arithmetic import ONE, ZERO, Value

Terms = dict[Monomial, Constant]
Remainder = tuple[Monomial, arb]

# Later terms of a series are not expected to cancel exactly, and balls are quicker.
_EXACT_ORDERS = 6
_MOST_EXPONENTIALS = 40


class Expansion:
    """At each x of the ray, |f(x) - sum of the terms| <= bound * rest(x). Without a `rest`, f is that sum.

    Each coefficient is one number for the whole ray, even if only a ball of it is known.
    """

    def __init__(self, ray: Ray, terms: Terms, remainders: Iterable[Remainder] = (), *, is_real: bool):
        self.ray, self.is_real = ray, is_real
        self.terms = {m: c for m, c in terms.items() if not constants.vanishes(c)}
        self.rest: Monomial | None = None
        self.bound = arb(0)
        remainders = list(remainders)
        if len(self.terms) > ray.depth:
            remainders += [(m, ball(self.terms.pop(m)).abs_upper()) for m in self._surplus()]
        if remainders:
            rest = self.rest = ray.largest(m for m, _ in remainders)
            below = [m for m in self.terms if ray.compare(m, rest) < 0]
            remainders += [(m, ball(self.terms.pop(m)).abs_upper()) for m in below]
            self.bound = sum((bound * ray.peak(m, rest) for m, bound in remainders), arb(0)).upper()
            if not self.bound.is_finite():
                raise TooNear

    def _surplus(self) -> list[Monomial]:
        """The terms that lie more than the ray's depth below the largest of their exponential size."""
        tops: dict[Exponent, Any] = {}
        for m in self.terms:
            tops[m.exponent.real] = max(m.p, tops.setdefault(m.exponent.real, m.p))
        if len(tops) > _MOST_EXPONENTIALS:
            first = self.ray.largest(self.terms).exponent
            tops = {first: tops[first]}
        depth = self.ray.depth
        return [m for m in self.terms if m.exponent.real not in tops or m.p < tops[m.exponent.real] - depth]

    @property
    def remainders(self) -> list[Remainder]:
        return [] if self.rest is None else [(self.rest, self.bound)]

    @property
    def is_zero(self) -> bool:
        return not self.terms and self.rest is None

    @property
    def constant(self) -> Constant:
        """Its value if it is known not to vary, and otherwise None."""
        return self.terms.get(UNIT, ZERO) if self.rest is None and self.terms.keys() <= {UNIT} else None

    @cached_property
    def top(self) -> Monomial:
        """The size of its largest part."""
        return UNIT if self.is_zero else self.ray.largest([*self.terms, *dict(self.remainders)])

    @cached_property
    def height(self) -> arb:
        """|f| <= height * top."""
        parts = [(m, ball(c).abs_upper()) for m, c in self.terms.items()] + self.remainders
        return sum((size * self.ray.peak(m, self.top) for m, size in parts), arb(0)).upper()

    @property
    def trend(self) -> int:
        """-1 if f tends to zero, 0 if it is bounded, and 1 if it may grow."""
        return -1 if self.is_zero else self.ray.compare(self.top)

    def supremum(self) -> arb:
        if self.trend > 0:
            raise NoExpansion
        return (self.height * self.ray.peak(self.top)).upper()

    def leader(self) -> tuple[Monomial, Constant] | None:
        """The term that outgrows all the rest, if there is one."""
        tops = [m for m in [*self.terms, *dict(self.remainders)] if self.ray.compare(m, self.top) == 0]
        if len(tops) != 1 or tops[0] not in self.terms or ball(self.terms[tops[0]]).contains(0):
            return None
        return tops[0], self.terms[tops[0]]

    def extent(self, unit: Monomial) -> tuple[arb, arb]:
        """Bounds from below and above of the real part of f / unit, which must not grow."""
        ray, low, high = self.ray, arb(0), arb(0)
        wobble = sum((bound * ray.peak(m, unit) for m, bound in self.remainders), arb(0))
        for m, c in self.terms.items():
            if m.oscillates:
                wobble += ball(c).abs_upper() * ray.peak(m, unit)
                continue
            most = ball(c).real * ray.peak(m, unit)
            low += most.lower() if m == unit else most.lower().min(0)
            high += most.upper() if m == unit else most.upper().max(0)
        return (low - wobble).lower(), (high + wobble).upper()

    def range(self) -> Value:
        """A ball that holds all its values."""
        if self.trend > 0:
            raise NoExpansion
        real = arb.union(*self.extent(UNIT))
        if self.is_real:
            return real
        return acb(real, arb.union(*(self * -constants.imaginary_unit()).extent(UNIT)))

    def sign(self) -> int | None:
        """The sign of its real part, if that is known to be the same on the whole ray."""
        if self.is_zero:
            return 0
        low, high = self.extent(self.top)
        if low > 0 or high < 0:
            return 1 if low > 0 else -1
        tops = {m: ball(c) for m, c in self.terms.items() if self.ray.compare(m, self.top) == 0}
        steady = tops.pop(self.top, arb(0)).real.abs_lower()
        self.ray.is_near |= steady > sum((c.abs_upper() for c in tops.values()), arb(0))
        return None

    def only(self, wanted: Callable[[Monomial], bool]) -> "Expansion":
        """Some of the terms, and the remainder."""
        terms = {m: c for m, c in self.terms.items() if wanted(m)}
        return Expansion(self.ray, terms, self.remainders, is_real=self.is_real)

    def known_real(self, is_real: bool = True) -> "Expansion":
        return Expansion(self.ray, self.terms, self.remainders, is_real=is_real or self.is_real)

    def blurred(self) -> "Expansion":
        """Any function that is no larger."""
        return bounded(self.ray, self.top, self.height, is_real=self.is_real)

    def __add__(self, other: Any) -> "Expansion":
        other = lifted(self.ray, other)
        terms = dict(self.terms)
        for m, c in other.terms.items():
            terms[m] = terms[m] + c if m in terms else c
        remainders = self.remainders + other.remainders
        return Expansion(self.ray, terms, remainders, is_real=self.is_real and other.is_real)

    def __mul__(self, other: Any) -> "Expansion":
        return self.times(lifted(self.ray, other))

    def times(self, other: "Expansion", floor: Monomial | None = None) -> "Expansion":
        """The product, with what lies below `floor` moved to the remainder."""
        ray = self.ray
        if self.is_zero or other.is_zero:
            return lifted(ray, ZERO)
        ray.spend(len(self.terms) * len(other.terms))
        terms = _product(ray, self.terms, other.terms)
        remainders = [
            (ray.times(rest, factor.top), bound * factor.height)
            for one, factor in ((self, other), (other, self))
            for rest, bound in one.remainders
        ]
        if floor is not None:
            remainders.append((floor, arb(0)))
        return Expansion(ray, terms, remainders, is_real=self.is_real and other.is_real)

    def __neg__(self) -> "Expansion":
        return self * -1

    def __sub__(self, other: Any) -> "Expansion":
        return self + -lifted(self.ray, other)

    def __rsub__(self, other: Any) -> "Expansion":
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def orders(self) -> int:
        """How many terms of a power series in f, which tends to zero, reach the ray's depth."""
        depth = self.ray.depth
        if self.top.exponent.lead > (0, 1):
            return min(depth, 4)
        return max(2, min(int(depth / -self.top.p) + 1, 4 * depth)) if self.top.p < 0 else depth

    def series(self, coefficients: list[Constant], bound: arb, *, is_real: bool) -> "Expansion":
        """g(f), where |g(w) - sum of c_j w**j| <= bound |w|**n for all values w of f; there are n terms."""
        ray, count = self.ray, len(coefficients)
        if self.is_zero:
            return lifted(ray, coefficients[0])
        floor = ray.raised(self.top, count)
        terms: Terms = {}
        remainders = [(floor, bound * self.height**count)]
        base, power = self, lifted(ray, ONE)
        for order, coefficient in enumerate(coefficients):
            if order == _EXACT_ORDERS:
                base, power = base._rounded(), power._rounded()
            if order:
                power = power.times(base, floor)
            if constants.vanishes(coefficient):
                continue
            for m, c in power.terms.items():
                terms[m] = terms[m] + c * coefficient if m in terms else c * coefficient
            remainders += [(m, size * ball(coefficient).abs_upper()) for m, size in power.remainders]
        return Expansion(ray, terms, remainders, is_real=is_real)

    def _rounded(self) -> "Expansion":
        def is_long(c: Constant) -> bool:
            return isinstance(c, Symbolic) or (type(c) is fmpq and c.height_bits() > ctx.prec // 4)

        terms = {m: ball(c) if is_long(c) else c for m, c in self.terms.items()}
        return Expansion(self.ray, terms, self.remainders, is_real=self.is_real)


def _product(ray: Ray, left: Terms, right: Terms) -> Terms:
    """The inner loop has small integers for keys, since monomials are slow to hash."""
    unit = math.lcm(*(power.denominator for m in [*left, *right] for power in m[1:]))

    def grouped(terms: Terms) -> dict[Exponent, list[tuple[int, int, Constant]]]:
        groups = defaultdict(list)
        for (exponent, p, q), c in terms.items():
            groups[exponent].append((int(p * unit), int(q * unit), c))
        return groups

    found: dict[Exponent, dict[tuple[int, int], Constant]] = defaultdict(dict)
    for (first, row), (second, column) in product(grouped(left).items(), grouped(right).items()):
        total = found[ray.added(first, second)]
        for p, q, a in row:
            for r, s, b in column:
                key = p + r, q + s
                total[key] = total[key] + a * b if key in total else a * b
    return {
        Monomial(exponent, *(key if unit == 1 else (as_power(Fraction(power, unit)) for power in key))): c
        for exponent, total in found.items()
        for key, c in total.items()
    }


def lifted(ray: Ray, given: Any) -> Expansion:
    """An expansion, of a constant if need be."""
    if isinstance(given, Expansion):
        return given
    return single(ray, UNIT, fmpq(given) if type(given) is int else given)


def single(ray: Ray, monomial: Monomial, coefficient: Constant = ONE) -> Expansion:
    is_real = constants.is_real(coefficient) and not monomial.oscillates
    return Expansion(ray, {monomial: coefficient}, is_real=is_real)


def variable(ray: Ray, power: int = 1) -> Expansion:
    return single(ray, Monomial(FLAT, power))


def bounded(ray: Ray, size: Monomial, bound: arb, *, is_real: bool) -> Expansion:
    """A function of which only a bound is known."""
    return Expansion(ray, {}, [] if bound.is_zero() else [(size, bound)], is_real=is_real)


def within(ray: Ray, values: Value) -> Expansion:
    """A function that stays in a ball."""
    if not values.is_finite():
        raise TooNear
    radius = (values - values.mid()).abs_upper()
    return bounded(ray, UNIT, radius, is_real=type(values) is arb) + values.mid()
