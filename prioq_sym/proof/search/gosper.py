"""Gosper's algorithm with parameters, which is the heart of Zeilberger's."""

import math
from dataclasses import dataclass

import sympy as sp

from prioq_sym.proof.kernel.algebra import Algebra
from prioq_sym.proof.kernel.field import Quotient
from prioq_sym.proof.search.linear import Vector, combination, common_denominator, dependencies, numerators
from prioq_sym.symbolic.terms import symbols_of

HIGHEST_DEGREE = 30


@dataclass
class Line:
    """Rational functions, seen as functions of the symbol k."""

    algebra: Algebra
    k: sp.Symbol

    def __post_init__(self) -> None:
        (self.atom,) = self.algebra.of(self.k).atoms()

    def is_rational(self, value: Quotient) -> bool:
        return all(atom is self.atom or self.k not in symbols_of(atom.term) for atom in value.atoms())

    def shift(self, value: Quotient, step: int) -> Quotient:
        field = self.algebra.field
        images = list(field.ring.gens())
        images[field.position(self.atom)] += step
        return Quotient(field, value.top.compose(*images), value.bottom.compose(*images))

    def degree(self, polynomial: Quotient) -> int:
        return int(polynomial.top.degrees()[self.algebra.field.position(self.atom)])

    def coefficient(self, polynomial: Quotient, degree: int) -> Quotient:
        return polynomial.collect([self.atom]).get((degree,), self.algebra.of(0))

    def offset(self, first: Quotient, second: Quotient) -> int | None:
        """The h for which first(k) is a multiple of second(k + h)."""
        degree = self.degree(first)
        if degree < 1 or degree != self.degree(second):
            return None
        (a, b), (c, d) = ([self.coefficient(p, degree - i) for i in (0, 1)] for p in (first, second))
        step = ((b / a - d / c) / degree).constant()
        if step is None or not step.is_Integer or abs(step) > 100:
            return None
        return int(step) if not first * c - self.shift(second, int(step)) * a else None

    def normal_form(self, ratio: Quotient) -> tuple[Quotient, Quotient, Quotient]:
        """a, b and c with ratio = a/b c(k + 1)/c(k), where a(k) and b(k + h) are coprime for h >= 0."""
        factors = [factor for factor, times in ratio.factors()[1] for _ in range(times)]
        divisors = [factor for factor, times in ratio.factors()[1] for _ in range(-times)]
        pairs = [(self.offset(f, g), i, j) for i, f in enumerate(factors) for j, g in enumerate(divisors)]
        c = self.algebra.of(1)
        used: set[tuple[str, int]] = set()
        for step, i, j in sorted(pair for pair in pairs if pair[0] is not None and pair[0] > 0):
            if not used & {("above", i), ("below", j)}:
                used |= {("above", i), ("below", j)}
                c = math.prod((self.shift(divisors[j], s) for s in range(step or 0)), start=c)
        rest = ratio * c / self.shift(c, 1)
        return rest.numerator, rest.denominator, c

    def telescope(self, ratio: Quotient, multiples: Vector) -> list[tuple[Vector, Quotient]]:
        """A basis of the weights w and rational R for which R T has the difference (w . multiples) T.

        T is a term with T(k + 1)/T(k) = ratio.
        """
        divisor, tops = common_denominator(multiples), numerators(multiples)
        a, b, c = self.normal_form(ratio * divisor / self.shift(divisor, 1))
        b = self.shift(b, -1)
        degree = self._degree_bound(a, b, self.degree(c) + max(map(self.degree, tops)))
        k = self.algebra.of(self.k)
        powers = [k**power for power in range(degree + 1)] if degree <= HIGHEST_DEGREE else []
        images = [b * power - a * self.shift(power, 1) for power in powers]
        solutions = dependencies([*images, *(c * top for top in tops)], lambda atom: atom is self.atom)
        return [
            (
                solution[len(powers) :],
                combination(solution[: len(powers)], powers) * b / (c * divisor) if powers else k * 0,
            )
            for solution in solutions
        ]

    def _degree_bound(self, a: Quotient, b: Quotient, right: int) -> int:
        degree = max(self.degree(a), self.degree(b))
        if self.degree(a - b) == degree:
            return right - degree
        special = ((self.coefficient(b - a, degree - 1)) / self.coefficient(a, degree)).constant()
        return max(right - degree + 1, int(special) if special is not None and special.is_Integer else 0)
