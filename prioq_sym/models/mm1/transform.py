"""Laplace transforms of the M/M/1 queue, held as functions of one variable.

That variable is v, the transform of the time to fall by one customer: s = mu / v + lambda v - lambda - mu.
Every transform is a sum of terms c * rho**p * v**j * (a product of powers of factors 1 - X), where X is
such a sum again and vanishes at v = 0. The exponents are only stored, so a count of 10**9 costs nothing.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import acb, ctx

from prioq_sym.numeric.balls import to_ball

# The terms of X, for the factor 1 - X.
Factor = frozenset[tuple["Shape", Fraction]]
Factors = frozenset[tuple[Factor, int]]


class Shape(NamedTuple):
    """A term without its coefficient."""

    v_power: int = 0
    rho_power: int = 0
    factors: Factors = frozenset()

    def times(self, other: "Shape") -> "Shape":
        factors = self.factors or other.factors
        if self.factors and other.factors:
            exponents = Counter(dict(self.factors))
            exponents.update(dict(other.factors))
            factors = frozenset(pair for pair in exponents.items() if pair[1])
        return Shape(self.v_power + other.v_power, self.rho_power + other.rho_power, factors)

    def raised(self, count: int) -> "Shape":
        factors = frozenset((factor, exponent * count) for factor, exponent in self.factors)
        return Shape(self.v_power * count, self.rho_power * count, factors)


class Transform:
    """A sum of terms. Like terms are merged, so a structural zero has none and is false."""

    def __init__(self, terms: Iterable[tuple[Shape, Fraction]] = ()) -> None:
        merged: dict[Shape, Fraction] = {}
        for shape, coefficient in terms:
            merged[shape] = merged[shape] + coefficient if shape in merged else coefficient
        self.terms = [term for term in merged.items() if term[1]]

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "Operand") -> "Transform":
        return Transform(self.terms + _lifted(other).terms)

    def __mul__(self, other: "Operand") -> "Transform":
        others = _lifted(other).terms
        return Transform((a.times(b), c * d) for a, c in self.terms for b, d in others)

    def __sub__(self, other: "Operand") -> "Transform":
        return self + other * -1

    def __rsub__(self, other: "Operand") -> "Transform":
        return self * -1 + other

    def __truediv__(self, other: "Operand") -> "Transform":
        return self * _lifted(other) ** -1

    def __pow__(self, count: int) -> "Transform":
        """A power of a sum becomes one term, with a new factor. One term must be of lowest order in v."""
        if count == 0:
            return _lifted(1)
        if not self and count > 0:
            return self
        lead, coefficient = min(self.terms, key=lambda term: term[0].v_power)
        if len(self.terms) == 1:
            return Transform([(lead.raised(count), coefficient**count)])
        rest = 1 - self * Transform([(lead.raised(-1), 1 / coefficient)])
        shape = lead.times(Shape(factors=frozenset({(frozenset(rest.terms), 1)})))
        return Transform([(shape.raised(count), coefficient**count)])

    __radd__ = __add__
    __rmul__ = __mul__

    def multiplied_out(self) -> "Transform":
        """The same function, with the factors that stand in a numerator to the first power expanded."""
        terms = []
        for shape, coefficient in self.terms:
            plain = [factor for factor, exponent in shape.factors if exponent == 1]
            kept = shape._replace(factors=frozenset(pair for pair in shape.factors if pair[1] != 1))
            sums = (1 - Transform(factor) for factor in plain)
            terms += math.prod(sums, start=Transform([(kept, coefficient)])).terms
        return Transform(terms)


Operand = Transform | Fraction | int

V = Transform([(Shape(v_power=1), Fraction(1))])
RHO = Transform([(Shape(rho_power=1), Fraction(1))])


def _lifted(value: Operand) -> Transform:
    return value if isinstance(value, Transform) else Transform([(Shape(), Fraction(value))])


class Substitution:
    """The values of transforms in some arithmetic: numbers, power series, or bounds of either.

    `monomial(shape, c)` gives c * rho**p * v**j, and `factor(x, e)` gives (1 - x)**e.
    """

    def __init__(self, monomial: Callable[[Shape, Fraction], Any], factor: Callable[[Any, int], Any]) -> None:
        self._monomial, self._factor = monomial, factor
        self._known: dict[tuple[Factor, int], Any] = {}

    def __call__(self, terms: Iterable[tuple[Shape, Fraction]]) -> Any:
        total = self._monomial(Shape(), Fraction(0))
        for shape, coefficient in terms:
            total = total + math.prod(
                map(self._power, shape.factors), start=self._monomial(shape, coefficient)
            )
        return total

    def product(self, factors: Factors) -> Any:
        return self([(Shape(factors=factors), Fraction(1))])

    def _power(self, pair: tuple[Factor, int]) -> Any:
        if pair not in self._known:
            self._known[pair] = self._factor(self(pair[0]), pair[1])
        return self._known[pair]


class BallProgram:
    """The values of transforms at many balls s with Re s > 0. Their shared parts are listed once."""

    def __init__(self, arrival: Fraction, service: Fraction, transforms: Sequence[Transform]) -> None:
        self._arrival, self._service, self._bits = arrival, service, 0
        # A step is a power of v; a power of an earlier step's complement; or a sum of products of steps.
        self._steps: list[tuple[int | None, int] | list[tuple[Shape, Fraction, list[int]]]] = []
        self._places: dict[Any, int] = {}
        self._outputs = [self._sum(transform.terms) for transform in transforms]

    def __call__(self, s: acb) -> list[acb]:
        if self._bits < ctx.prec:
            self._round()
        total = s + self._speed
        v = self._twice_service / (total * (1 + (1 - self._product / (total * total)).sqrt()))
        values: list[acb] = []
        for step in self._rounded:
            if isinstance(step, tuple):
                place, exponent = step
                values.append((v if place is None else 1 - values[place]) ** exponent)
                continue
            value = acb(0)
            for term, places in step:
                for place in places:
                    term = term * values[place]
                value += term
            values.append(value)
        return [values[place] for place in self._outputs]

    def _round(self) -> None:
        arrival, service = acb(to_ball(self._arrival)), acb(to_ball(self._service))
        self._bits, rho = ctx.prec, arrival / service
        self._speed, self._twice_service, self._product = (
            arrival + service,
            2 * service,
            4 * arrival * service,
        )
        self._rounded = [
            step
            if isinstance(step, tuple)
            else [(to_ball(c) * rho**shape.rho_power, places) for shape, c, places in step]
            for step in self._steps
        ]

    def _sum(self, terms: Iterable[tuple[Shape, Fraction]]) -> int:
        def places(shape: Shape) -> list[int]:
            powers = [*shape.factors, (None, shape.v_power)] if shape.v_power else shape.factors
            return [self._power(*pair) for pair in powers]

        step = [(shape, coefficient, places(shape)) for shape, coefficient in terms]
        self._steps.append(step)
        return len(self._steps) - 1

    def _power(self, factor: Factor | None, exponent: int) -> int:
        if factor is not None and factor not in self._places:
            self._places[factor] = self._sum(factor)
        if (factor, exponent) not in self._places:
            self._steps.append((self._places.get(factor), exponent))
            self._places[factor, exponent] = len(self._steps) - 1
        return self._places[factor, exponent]
