"""Zones: unions of cells on which expressions take fixed branches, and so are quotients of polynomials."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly
from sympy.logic.boolalg import BooleanFunction

from prioq_sym.chain.cells import Cell, Lattice, Linear, UnprovedError, UnreadableError
from prioq_sym.chain.rules import COMPARISONS, Rounded

_MAX_DEGREE = 12
_MAX_MODULUS = 64


class Quotient(NamedTuple):
    """`below` is positive at each point of the zone."""

    above: fmpq_mpoly
    below: fmpq_mpoly

    def plus(self, other: "Quotient", factor: int = 1) -> "Quotient":
        if self.below == other.below:
            return Quotient(self.above + factor * other.above, self.below)
        return Quotient(
            self.above * other.below + factor * other.above * self.below, self.below * other.below
        )

    def times(self, other: "Quotient") -> "Quotient":
        return Quotient(self.above * other.above, self.below * other.below)


class _ForkError(Exception):
    """A test has several outcomes in the zone."""


class Zone:
    """A node of a decision tree. In a leaf, `work` ran to its end and returned `found`."""

    def __init__(
        self,
        lattice: Lattice,
        names: Sequence[str],
        cells: list[Cell],
        work: Callable[["Zone"], Any],
        decided: dict[Any, int] | None = None,
    ) -> None:
        self.lattice, self._names, self.cells, self._work = lattice, names, cells, work
        self._decided, self._one = decided or {}, lattice.ring.constant(1)
        self._test: Any = None
        self._children: dict[int, Zone] = {}
        lattice.spend(50)
        try:
            self.found = work(self)
        except _ForkError as fork:
            self._test, self._parts = fork.args

    def locate(self, cell: Cell) -> Iterator[tuple[Cell, "Zone"]]:
        """The parts of a cell of this zone, each with the leaf that holds it."""
        pending = [(cell, self)]
        while pending:
            cell, zone = pending.pop()
            if zone._test is None:
                yield cell, zone
            else:
                self.lattice.spend()
                pending += [(part, zone._child(k)) for part, k in self.lattice.split(cell, zone._test)]

    def _child(self, outcome: int) -> "Zone":
        if outcome not in self._children:
            decided = self._decided | {_key(self._test): outcome}
            self._children[outcome] = Zone(
                self.lattice, self._names, self._parts[outcome], self._work, decided
            )
        return self._children[outcome]

    def decide(self, test: Linear | fmpq_mpoly) -> int:
        """The outcome of a test here. This and the methods below are only for `work`."""
        if _key(test) not in self._decided:
            parts = defaultdict(list)
            self.lattice.spend(len(self.cells))
            for cell in self.cells:
                for part, outcome in self.lattice.split(cell, test):
                    parts[outcome].append(part)
            if len(parts) > 1:
                raise _ForkError(test, parts)
            (self._decided[_key(test)],) = parts
        return self._decided[_key(test)]

    def sign(self, polynomial: fmpq_mpoly) -> int:
        constant, factors = polynomial.factor()
        sign = (constant > 0) - (constant < 0)
        for factor, power in factors:
            sign *= (1 if not self._at_least_zero(-factor) else self._at_least_zero(factor) - 1) ** int(power)
        return sign

    def _at_least_zero(self, polynomial: fmpq_mpoly) -> bool:
        if self.lattice.has_powers(polynomial):
            raise UnreadableError
        if polynomial.total_degree() <= 1:
            return bool(self.decide(self._linear(polynomial)[0]))
        return bool(self.decide(polynomial * _denominator(polynomial)))

    def _linear(self, polynomial: fmpq_mpoly) -> tuple[Linear, int]:
        """A whole multiple of a linear polynomial, and the factor."""
        if polynomial.total_degree() > 1 or self.lattice.has_powers(polynomial):
            raise UnreadableError
        scale = _denominator(polynomial)
        *weights, constant = (int(polynomial[x.monoms()[0]] * scale) for x in (*self.lattice.x, self._one))
        return Linear(tuple(weights), constant), scale

    def _compares(self, relation: type, difference: fmpq_mpoly) -> bool:
        if relation in (sp.Eq, sp.Ne) or difference.total_degree() > 1:
            return COMPARISONS[relation](self.sign(difference), 0)
        at_least = self._at_least_zero(difference if relation in (sp.Ge, sp.Lt) else -difference)
        return at_least == (relation in (sp.Ge, sp.Le))

    def holds(self, condition: Any) -> bool:
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, sp.And | sp.Or):
            return (all if isinstance(condition, sp.And) else any)(map(self.holds, condition.args))
        if isinstance(condition, BooleanFunction):
            return bool(condition.func(*map(self.holds, condition.args)))
        if type(condition) not in COMPARISONS:
            raise UnreadableError
        left, right = map(self.value, condition.args)
        return self._compares(type(condition), left.plus(right, -1).above)

    def value(self, expr: Any) -> Quotient:
        if expr.is_Rational:
            return self._constant(fmpq(expr.p, expr.q))
        if expr.is_Symbol:
            return Quotient(self.lattice.x[self._names.index(expr.name)], self._one)
        if isinstance(expr, sp.Piecewise):
            for value, test in expr.args:
                if self.holds(test):
                    return self.value(value)
            raise UnprovedError
        if isinstance(expr, sp.binomial) and expr.args[1].is_Integer and 0 <= expr.args[1] <= _MAX_DEGREE:
            return self.value(sp.expand_func(expr))
        if not isinstance(expr, sp.Expr) or not expr.args:
            raise UnreadableError
        first, *rest = parts = [self.value(argument) for argument in expr.args]
        if expr.is_Add or expr.is_Mul:
            return reduce(Quotient.plus if expr.is_Add else Quotient.times, parts)
        if isinstance(expr, Rounded):
            return first
        if expr.is_Pow:
            return self._power(first, rest[0])
        if isinstance(expr, sp.Min | sp.Max):
            better = sp.Lt if isinstance(expr, sp.Min) else sp.Ge
            return reduce(lambda a, b: a if self._compares(better, a.plus(b, -1).above) else b, parts)
        if isinstance(expr, sp.Abs):
            return first.times(self._constant(1 if self._compares(sp.Ge, first.above) else -1))
        if isinstance(expr, sp.sign | sp.Heaviside):
            return self.value(expr.func(self.sign(first.above), *expr.args[1:]))
        if isinstance(expr, sp.KroneckerDelta) and len(parts) == 2:
            return self._constant(int(self._compares(sp.Eq, first.plus(rest[0], -1).above)))
        if isinstance(expr, sp.floor):
            return self._floor(first)
        if isinstance(expr, sp.ceiling):
            return self._floor(first.times(self._constant(-1))).times(self._constant(-1))
        if isinstance(expr, sp.Mod):
            return first.plus(rest[0].times(self._floor(first.times(self._inverse(rest[0])))), -1)
        raise UnreadableError

    def _constant(self, number: fmpq | int) -> Quotient:
        return Quotient(self._one * number, self._one)

    def _polynomial(self, value: Quotient) -> fmpq_mpoly:
        if not value.below.is_constant():
            raise UnreadableError
        return value.above / value.below

    def _inverse(self, value: Quotient) -> Quotient:
        sign = self.sign(value.above)
        if not sign:
            raise UnprovedError
        return Quotient(sign * value.below, sign * value.above)

    def _floor(self, value: Quotient) -> Quotient:
        polynomial = self._polynomial(value)
        form, scale = self._linear(polynomial)
        if scale > _MAX_MODULUS:
            raise UnreadableError
        return Quotient(polynomial - fmpq(self.decide(form._replace(modulus=scale)), scale), self._one)

    def _power(self, base: Quotient, exponent: Quotient) -> Quotient:
        form, scale = self._linear(self._polynomial(exponent))
        if scale > 1:
            raise UnreadableError
        low, high = (sign * min(map(form.times(sign).least, self.cells)) for sign in (1, -1))
        if max(-low, high) <= _MAX_DEGREE and (low == high or base.above.is_constant()):
            # An exponent with few values gets a zone for each.
            self.decide(form._replace(constant=form.constant - high))
            form = Linear((), high)
        if not any(form.weights):
            if (
                abs(form.constant) * max(part.total_degree() for part in (*base, self.lattice.x[0]))
                > _MAX_DEGREE
            ):
                raise UnreadableError
            above, below = base if form.constant >= 0 else self._inverse(base)
            return Quotient(above ** abs(form.constant), below ** abs(form.constant))
        constant = self._polynomial(base)
        if not constant.is_constant():
            raise UnreadableError
        ratio = sum(constant.coeffs(), fmpq(0))
        if ratio == -1:
            return self._constant((-1) ** self.decide(form._replace(modulus=2)))
        if ratio <= 0:
            raise UnreadableError
        if ratio > 1:
            ratio, form = 1 / ratio, form.times(-1)
        return Quotient(self.lattice.power(ratio, form), self._one)


def _key(test: Linear | fmpq_mpoly) -> Any:
    return test if isinstance(test, Linear) else str(test)


def _denominator(polynomial: fmpq_mpoly) -> int:
    return math.lcm(*(int(factor.q) for factor in polynomial.coeffs()))
