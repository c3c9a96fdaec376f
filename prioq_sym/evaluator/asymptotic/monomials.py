"""The scale of growth exp(E(x)) x**p log(x)**q, and how large its members are on a ray [X, oo)."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from flint import arb, fmpq

from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion, ball
from prioq_sym.numeric.arithmetic import ZERO, Value
from prioq_sym.numeric.balls import to_fmpq

Power = Any  # int | Fraction
Shape = tuple[Power, Power]  # (a, b) stands for x**a log(x)**b

LINEAR: Shape = (1, 0)
LOGARITHMIC: Shape = (0, 1)
# Products of terms that one expansion may take.
_MOST_WORK = 3_000_000


class TooNear(Exception):
    """The formula has not settled into its final behaviour at X. A larger X may do."""


class NoRule(NoExpansion):
    """The formula has no expansion of any depth."""


def as_power(number: fmpq | Fraction) -> Power:
    """Whole powers are ints, which are much quicker."""
    top, bottom = int(number.numerator), int(number.denominator)
    return top if bottom == 1 else Fraction(top, bottom)


class Exponent:
    """A sum of c x**a log(x)**b that grows at least like log x. A rational multiple of log x belongs in p."""

    def __init__(self, items: Iterable[tuple[Shape, Constant]] = ()) -> None:
        total: dict[Shape, Constant] = {}
        for shape, coefficient in items:
            total[shape] = total.get(shape, ZERO) + coefficient
        ordered = sorted(total, reverse=True)
        self.items = {s: constants.hashable(total[s]) for s in ordered if not constants.vanishes(total[s])}
        self._hash = hash(tuple(self.items.items()))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Exponent) and self.items == other.items

    def scaled(self, factor: Constant) -> "Exponent":
        return Exponent((shape, c * factor) for shape, c in self.items.items()) if self.items else self

    @cached_property
    def real(self) -> "Exponent":
        real = Exponent((shape, constants.split(c)[0]) for shape, c in self.items.items())
        return self if real == self else real if real.items else FLAT

    @cached_property
    def negated(self) -> "Exponent":
        return self.scaled(-1)

    @cached_property
    def lead(self) -> Shape:
        return next(iter(self.items), (0, 0))

    @cached_property
    def derivative(self) -> dict[Shape, Value]:
        """With its largest term first."""
        return derivative({shape: ball(c) for shape, c in self.items.items()})


def derivative(terms: dict[Shape, Value]) -> dict[Shape, Value]:
    result: dict[Shape, Value] = {}
    for (a, b), coefficient in terms.items():
        for shape, factor in (((a - 1, b), a), ((a - 1, b - 1), b)):
            if factor:
                result[shape] = result.get(shape, 0) + coefficient * to_fmpq(factor)
    return result


FLAT = Exponent()


class Monomial(NamedTuple):
    exponent: Exponent = FLAT
    p: Power = 0
    q: Power = 0

    @property
    def size(self) -> "Monomial":
        """Its absolute value."""
        return Monomial(self.exponent.real, self.p, self.q)

    @property
    def oscillates(self) -> bool:
        return self.exponent.real is not self.exponent

    @property
    def inverse(self) -> "Monomial":
        return Monomial(self.exponent.negated, -self.p, -self.q)


UNIT = Monomial()


class Ray:
    """The real numbers from `start` on, or only the integers among them. `start` is at least 3."""

    def __init__(self, start: int, depth: int, is_discrete: bool) -> None:
        self.start, self.depth, self.is_discrete = start, depth, is_discrete
        self.x = arb(start)
        self.log = self.x.log()
        # Some part was only bounded, which further out could be expanded.
        self.is_near = False
        # The fastest growth of any exponent that was met, even if it has gone into a remainder since.
        self.fastest: Shape = (0, 0)
        self._work = 0
        self._sums: dict[tuple[Exponent, Exponent], Exponent] = {}
        self._peaks: dict[Monomial, arb] = {}
        self._values: dict[Any, Value] = {}

    def spend(self, work: int) -> None:
        self._work += work
        if self._work > _MOST_WORK:
            raise NoRule

    def exponent(self, items: Iterable[tuple[Shape, Constant]]) -> Exponent:
        """At integers, a frequency counts only up to multiples of 2 pi."""
        exponent = Exponent(items)
        if self.is_discrete and any(type(c) is not fmpq for c in exponent.items.values()):
            half_turn = constants.imaginary_unit() * constants.pi()
            turns = [
                ((a, b), half_turn * (2 * ((1 - constants.rational_part(c, half_turn)) / 2).floor()))
                for (a, b), c in exponent.items.items()
                if a == int(a) and not b
            ]
            exponent = Exponent([*exponent.items.items(), *turns])
        self.fastest = max(self.fastest, exponent.lead)
        return exponent if exponent.items else FLAT

    def added(self, left: Exponent, right: Exponent) -> Exponent:
        if left is FLAT or right is FLAT:
            return right if left is FLAT else left
        if (left, right) not in self._sums:
            self._sums[left, right] = self.exponent([*left.items.items(), *right.items.items()])
        return self._sums[left, right]

    def times(self, left: Monomial, right: Monomial) -> Monomial:
        return Monomial(self.added(left.exponent, right.exponent), left.p + right.p, left.q + right.q)

    def raised(self, monomial: Monomial, power: Power) -> Monomial:
        exponent = self.exponent(monomial.exponent.scaled(to_fmpq(power)).items.items())
        return Monomial(exponent, as_power(monomial.p * power), as_power(monomial.q * power))

    def compare(self, left: Monomial, right: Monomial = UNIT) -> int:
        """1, 0 or -1, as |left / right| tends to infinity, is 1, or tends to 0."""
        if left.exponent.real is not right.exponent.real:
            gap = self.added(left.exponent.real, right.exponent.real.negated)
            if gap.items:
                shift = to_fmpq(left.p - right.p) if gap.lead == LOGARITHMIC else ZERO
                return constants.sign(gap.items[gap.lead] + shift)
        return (left[1:] > right[1:]) - (left[1:] < right[1:])

    def largest(self, monomials: Iterable[Monomial]) -> Monomial:
        best, *others = monomials
        for other in others:
            if self.compare(other, best) > 0:
                best = other
        return best.size

    def shape_at(self, shape: Shape) -> arb:
        if shape not in self._values:
            self._values[shape] = self.x ** to_fmpq(shape[0]) * self.log ** to_fmpq(shape[1])
        return self._values[shape]

    def exponential_at(self, exponent: Exponent) -> Value:
        if exponent not in self._values:
            terms = (ball(c) * self.shape_at(shape) for shape, c in exponent.items.items())
            self._values[exponent] = sum(terms, arb(0)).exp()
        return self._values[exponent]

    def at_start(self, monomial: Monomial) -> Value:
        return self.exponential_at(monomial.exponent) * self.shape_at(monomial[1:])

    def peak(self, monomial: Monomial, unit: Monomial = UNIT) -> arb:
        """An upper bound of |monomial / unit| on the ray. The quotient must not grow."""
        quotient = self.times(monomial.size, unit.inverse)
        if quotient not in self._peaks:
            self._peaks[quotient] = self._peak(quotient).upper()
        return self._peaks[quotient]

    def _peak(self, monomial: Monomial) -> arb:
        exponent, p, q = monomial
        if not exponent.items:
            if q <= 0 or self.log * to_fmpq(-p) > to_fmpq(q):
                return self.at_start(monomial)
            return (to_fmpq(Fraction(q) / -p) / arb.const_e()) ** to_fmpq(q)
        if self.slope(monomial) <= 0:
            return self.at_start(monomial)
        (a, b), rate = exponent.lead, -ball(exponent.items[exponent.lead])
        if len(exponent.items) > 1 or b or p < 0:
            raise TooNear
        # log(x)**q <= log(X)**q (x/X)**spare, and x**(a height) exp(-rate x**a) has a known maximum.
        spare = to_fmpq(max(q, 0)) / self.log
        height = (spare + to_fmpq(p)) / to_fmpq(a)
        return self.shape_at((0, q)) / self.x**spare * (height / rate / arb.const_e()) ** height

    def slope(self, monomial: Monomial) -> arb:
        """An upper bound on the ray of d log|m| / d log x, for an m that does not grow."""
        terms = {(a + 1, b): c for (a, b), c in monomial.exponent.real.derivative.items()}
        for shape, power in (((0, 0), monomial.p), ((0, -1), monomial.q)):
            if power:
                terms[shape] = terms.get(shape, arb(0)) + to_fmpq(power)
        if not terms:
            return arb(0)
        top = max(terms)
        lead = Monomial(FLAT, *top)
        rises = (c.max(0) * self.peak(Monomial(FLAT, *s), lead) for s, c in terms.items() if s != top)
        share = sum(rises, terms[top])
        if not share < 0:
            return arb(math.inf)
        if top < (0, 0):
            return arb(0)
        steady = terms.get((0, 0), arb(0)).min(0) if top > (0, 0) else 0
        return (share / self.peak(UNIT, lead) + steady).upper()
