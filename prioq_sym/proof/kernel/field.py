"""Exact rational functions in atoms, some of which are roots of polynomials in earlier ones."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.symbolic.terms import Term

MOST_ATOMS = 512


@dataclass(eq=False)
class Atom:
    """An indeterminate. If it is `plain`, `term` has a value at each point and may be compared by size."""

    name: str
    term: Term
    plain: bool
    relation: "Quotient | None" = None  # monic in this atom, and zero


class Field:
    """A growing set of atoms. Later ones rank higher, so that division by a relation lowers its own atom."""

    def __init__(self) -> None:
        self.atoms: list[Atom] = []
        self.roots: list[Atom] = []
        self._by_key: dict[Hashable, Quotient] = {}
        self._widen(12)

    def _widen(self, size: int) -> None:
        if size > MOST_ATOMS:
            raise Rejected("the expression has too many distinct parts")
        self.ring = fmpq_mpoly_ctx.get(tuple(f"a{index}" for index in reversed(range(size))), "lex")

    def number(self, value: Any) -> "Quotient":
        value = fmpq(value.p, value.q) if isinstance(value, sp.Rational) else value
        return Quotient(self, self.ring.constant(value), self.ring.constant(1))

    def atom(
        self, key: Hashable, term: Term, plain: bool, root_of: "tuple[Quotient, int] | None" = None
    ) -> "Quotient":
        """The atom for `key`. `root_of` gives a polynomial, and the power of the atom that equals it."""
        if key not in self._by_key:
            if len(self.atoms) == self.ring.nvars():
                self._widen(2 * len(self.atoms))
            atom = Atom(f"a{len(self.atoms)}", term, plain)
            self.atoms.append(atom)
            self._by_key[key] = self.generator(atom)
            if root_of is not None:
                atom.relation = self._by_key[key] ** root_of[1] - root_of[0]
                self.roots.append(atom)
        return self._by_key[key]

    def position(self, atom: Atom) -> int:
        return self.ring.variable_to_index(atom.name)

    def generator(self, atom: Atom) -> "Quotient":
        return self.polynomial(self.ring.gen(self.position(atom)))

    def polynomial(self, polynomial: Any) -> "Quotient":
        return Quotient(self, polynomial, polynomial.context().constant(1))

    def quotient(self, top: Any, bottom: Any) -> "Quotient":
        """top/bottom, reduced by the relations and in lowest terms."""
        for root in reversed(self.roots):
            assert root.relation is not None
            top, bottom = top % root.relation.top, bottom % root.relation.top
        if bottom.is_zero():
            raise Rejected("division by zero")
        if self.roots and not bottom.is_constant():
            top, bottom = self._rationalized(top, bottom)
        if not bottom.is_constant():
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        leading = bottom.leading_coefficient()
        return Quotient(self, top / leading, bottom / leading)

    def _rationalized(self, top: Any, bottom: Any) -> tuple[Any, Any]:
        """A denominator such as 1 + sqrt(5), made of square roots of integers alone, becomes rational."""
        used = self.polynomial(bottom).atoms()
        if not all(atom.term.is_number and (atom.term**2).is_Integer and atom.relation for atom in used):
            return top, bottom
        conjugate = bottom - 2 * self.generator(used[-1]).top * bottom.derivative(self.position(used[-1]))
        result = self.quotient(top * conjugate, bottom * conjugate)
        return result.top, result.bottom


class Quotient:
    """`top` over `bottom`. It is zero exactly if `top` is; other values may have several spellings."""

    def __init__(self, field: Field, top: Any, bottom: Any) -> None:
        self.field, self._top, self._bottom = field, top, bottom
        self._atoms: list[Atom] | None = None

    @property
    def top(self) -> Any:
        if self._top.context() is not self.field.ring:
            self._top = self._top.project_to_context(self.field.ring)
        return self._top

    @property
    def bottom(self) -> Any:
        if self._bottom.context() is not self.field.ring:
            self._bottom = self._bottom.project_to_context(self.field.ring)
        return self._bottom

    @property
    def numerator(self) -> "Quotient":
        return self.field.polynomial(self.top)

    @property
    def denominator(self) -> "Quotient":
        return self.field.polynomial(self.bottom)

    @property
    def key(self) -> str:
        return f"{self.top}|{self.bottom}"

    def _lift(self, other: Any) -> "Quotient":
        return other if isinstance(other, Quotient) else self.field.number(other)

    def __bool__(self) -> bool:
        return not self._top.is_zero()

    def __add__(self, other: Any) -> "Quotient":
        other = self._lift(other)
        if not self or not other:
            return self or other
        common = self.bottom.gcd(other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        return self.field.quotient(self.top * theirs + other.top * mine, self.bottom * theirs)

    def __neg__(self) -> "Quotient":
        return Quotient(self.field, -self.top, self.bottom)

    def __sub__(self, other: Any) -> "Quotient":
        return self + -self._lift(other)

    def __mul__(self, other: Any) -> "Quotient":
        other = self._lift(other)
        return self.field.quotient(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: Any) -> "Quotient":
        other = self._lift(other)
        return self.field.quotient(self.top * other.bottom, self.bottom * other.top)

    def __pow__(self, exponent: int) -> "Quotient":
        top, bottom = (self.top, self.bottom) if exponent >= 0 else (self.bottom, self.top)
        return self.field.quotient(top ** abs(int(exponent)), bottom ** abs(int(exponent)))

    def constant(self) -> sp.Rational | None:
        if not (self._top.is_constant() and self._bottom.is_constant()):
            return None
        value = self._top.leading_coefficient() / self._bottom.leading_coefficient() if self else fmpq(0)
        return sp.Rational(int(value.p), int(value.q))

    def atoms(self) -> list[Atom]:
        if self._atoms is None:
            unused = set(self.top.unused_gens() if self else self.field.ring.names())
            unused.intersection_update(self.bottom.unused_gens())
            self._atoms = [atom for atom in self.field.atoms if atom.name not in unused]
        return self._atoms

    def is_plain(self) -> bool:
        return all(atom.plain for atom in self.atoms())

    def is_polynomial_in_symbols(self) -> bool:
        return self._bottom.is_constant() and all(atom.term.is_Symbol for atom in self.atoms())

    def monomials(self) -> "Iterator[tuple[sp.Rational, Quotient]]":
        """The numerator's terms: each coefficient with its monomial."""
        ring = self.field.ring
        for exponents, value in list(self.top.terms()):
            yield (
                sp.Rational(int(value.p), int(value.q)),
                self.field.polynomial(ring.from_dict({exponents: 1})),
            )

    def collect(self, atoms: list[Atom]) -> "dict[tuple[int, ...], Quotient]":
        """The numerator as a polynomial in `atoms`: the coefficient for each tuple of exponents."""
        positions = [self.field.position(atom) for atom in atoms]
        groups: dict[tuple[int, ...], dict] = {}
        for exponents, value in self.top.terms():
            rest = list(exponents)
            for position in positions:
                rest[position] = 0
            groups.setdefault(tuple(int(exponents[position]) for position in positions), {})[tuple(rest)] = (
                value
            )
        return {key: self.field.polynomial(self.field.ring.from_dict(terms)) for key, terms in groups.items()}

    def factors(self) -> "tuple[sp.Rational, list[tuple[Quotient, int]]]":
        """A constant and irreducible polynomials, with negative powers for those of the denominator."""
        (above, tops), (below, bottoms) = self.top.factor(), self.bottom.factor()
        found = [*tops, *((factor, -power) for factor, power in bottoms)]
        content = sp.Rational(int((above / below).p), int((above / below).q))
        return content, [(self.field.polynomial(factor), int(power)) for factor, power in found]

    def term(self) -> Term:
        """As a term. Unless it is plain, that need not have a value everywhere."""
        terms = [atom.term for atom in self.field.atoms]

        def spelt(polynomial: Any) -> Term:
            return sp.Add(
                *(
                    sp.Mul(
                        sp.Rational(int(value.p), int(value.q)),
                        *(
                            term ** int(power)
                            for term, power in zip(terms, reversed(exponents), strict=False)
                            if power
                        ),
                    )
                    for exponents, value in polynomial.terms()
                )
            )

        return spelt(self.top) / spelt(self.bottom)
