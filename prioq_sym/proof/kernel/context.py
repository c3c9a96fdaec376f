"""What may be assumed at a place in a proof, and what follows from it by arithmetic."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from prioq_sym.proof.kernel import solver
from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.proof.kernel.facts import Fact
from prioq_sym.symbolic.terms import (
    BINDERS,
    FALSE,
    TRUE,
    Call,
    Symbols,
    Term,
    at_most,
    body_at,
    call,
    equal,
    flat_parts,
    fresh,
    is_call,
    is_users,
    less,
    negate,
    symbols_of,
)

# Where these are defined, they are real if their operands are.
_REAL_ON_REALS = {
    *("exp", "sin", "cos", "atan", "asin", "erf", "floor", "gamma", "rgamma", "binomial", "RisingFactorial"),
    *("harmonic", "fibonacci", "lowergamma", "uppergamma", "hyper", "appellf1", "humbert_phi1", "legendre"),
    *("jacobi", "assoc_laguerre", "chebyshevt", "chebyshevu", "gegenbauer", "hermite"),
}


@dataclass(frozen=True)
class Context:
    """A symbol is real unless it is listed. Each hypothesis has a value and is true."""

    integers: Symbols = frozenset()
    complexes: Symbols = frozenset()
    generic: Symbols = frozenset()  # real, and together they satisfy no polynomial over the rationals
    conditions: tuple[Term, ...] = ()  # these mark out the domain
    known: tuple[Term, ...] = ()  # these were proved on it
    facts: tuple[Fact, ...] = ()
    real_functions: bool = True  # whether the user's functions take real values

    @property
    def symbols(self) -> Symbols:
        mentioned = symbols_of(*self.conditions, *self.known).union(*(fact.symbols for fact in self.facts))
        return mentioned | self.integers | self.complexes | self.generic

    def assume(self, *conditions: Term) -> "Context":
        parts = [part for c in conditions for part in (c.operands if is_call(c, "and") else [c])]
        return replace(self, conditions=tuple(dict.fromkeys([*self.conditions, *parts])))

    def learn(self, statement: Term) -> "Context":
        parts = statement.operands if is_call(statement, "and") else [statement]
        return replace(self, known=tuple(dict.fromkeys([*self.known, *parts])))

    def with_fact(self, fact: Fact) -> "Context":
        return replace(self, facts=(*(old for old in self.facts if old.name != fact.name), fact))

    def declare(
        self, variables: Iterable[sp.Symbol], integers: Iterable = (), complexes: Iterable = ()
    ) -> "Context":
        """Make `variables` arbitrary: all that was known about them is dropped."""
        new = frozenset(variables)
        if not all(isinstance(symbol, sp.Symbol) for symbol in new) or not new >= {*integers, *complexes}:
            raise Rejected("only symbols can be variables")
        return Context(
            self.integers - new | set(integers),
            self.complexes - new | set(complexes) - set(integers),
            self.generic - new,
            tuple(condition for condition in self.conditions if not symbols_of(condition) & new),
            tuple(statement for statement in self.known if not symbols_of(statement) & new),
            tuple(fact for fact in self.facts if not fact.symbols & new),
            self.real_functions,
        )

    def inside(self, binder: Term, variable: sp.Symbol | None = None) -> "tuple[Context, sp.Symbol, Term]":
        """The context for the body of a sum, product or integral, a new variable, and the body in it."""
        if variable is None:
            variable = fresh(self.symbols | symbols_of(binder))
        return self.along(binder.name, variable, *binder.operands[2:]), variable, body_at(binder, variable)

    def along(self, name: str, variable: sp.Symbol, lower: Term, upper: Term) -> "Context":
        """Let `variable` run as it does in a sum, product or integral with these limits."""
        if name == "integral":
            return self.declare([variable]).between(variable, lower, upper, "<")
        return self.declare([variable], [variable]).between(variable, lower, upper, "<=", ordered=True)

    def between(self, variable: Term, a: Term, b: Term, relation: str, ordered: bool = False) -> "Context":
        """Assume that `variable` lies between a and b, which may come in either order unless `ordered`."""
        if a is -sp.oo:
            return self if b is sp.oo else self.assume(call(relation, variable, b))
        if b is sp.oo:
            return self.assume(call(relation, a, variable))
        upward = call("and", call(relation, a, variable), call(relation, variable, b))
        downward = call("and", call(relation, b, variable), call(relation, variable, a))
        return self.assume(upward if ordered or self.implies(at_most(a, b)) else call("or", upward, downward))

    def implies(self, claim: Term, thorough: bool = False) -> bool:
        """Whether arithmetic shows `claim`. Only if `thorough` does it use the equations that were proved."""
        return (
            claim == TRUE
            or claim in self.conditions
            or claim in self.known
            or _implies(self, claim, thorough)
        )

    def decide(self, condition: Term) -> bool | None:
        return True if self.implies(condition) else False if self.implies(negate(condition)) else None

    def is_empty(self) -> bool:
        return self.implies(FALSE)

    def hypotheses(self, thorough: bool = False) -> list[str]:
        """In z3's syntax. Each is translated knowing only those before it, so none supports itself."""
        known = [statement for statement in self.known if thorough or not _is_heavy(statement)]
        return list(_translated(replace(self, conditions=(*self.conditions, *known), known=(), facts=())))

    def is_integer(self, term: Term) -> bool:
        if term.is_Add or term.is_Mul:
            return all(map(self.is_integer, term.args))
        if term.is_Pow:
            return self.is_integer(term.base) and term.exp.is_Integer and term.exp > 0
        if is_call(term, "if"):
            return all(map(self.is_integer, term.operands[1:]))
        if is_call(term, "Abs"):
            return self.is_integer(term.operands[0])
        return term.is_Integer or term in self.integers or is_call(term, "floor")

    def is_fractional(self, term: Term) -> bool:
        """Whether `term` is visibly no integer: an integer plus a fraction, or plus generic symbols."""
        rest = [part for part in sp.Add.make_args(term) if not self.is_integer(part)]
        if len(rest) == 1 and rest[0].is_Rational:
            return True
        stems = [part.as_coeff_Mul()[1] for part in rest]
        rational = all(stem in self.generic or self.is_integer(stem) for stem in stems)
        return rational and bool(self.generic.intersection(stems))

    def is_regular(self, term: Term) -> bool:
        """Whether gamma has no pole at `term`."""
        if self.is_fractional(term):
            return True
        real = term if self.is_real(term) else call("re", term)
        return self.implies(less(0, real)) or (
            not self.is_integer(term)
            and self.implies(call("or", less(0, real), call("!=", term, call("floor", real))))
        )

    def is_real(self, term: Term) -> bool:
        return solver.number(self, term).imag == "0" or self.implies(equal(call("im", term), 0))

    def is_real_valued(self, term: Term) -> bool:
        """Whether a power or a call, which z3 cannot look into, is known to be real."""
        if term.is_Pow:
            real = self.is_real(term.base) and self.is_real(term.exp)
            return real and (self.is_integer(term.exp) or self.implies(at_most(0, term.base)))
        match term:
            case Call("sum" | "product" | "integral", _):
                context, _, body = self.inside(term)
                return context.is_real(body)
            case Call("derivative", _):
                return self._stays_real(term, frozenset())
            case Call("log", (x,)):
                return self.implies(less(0, x))
            case Call("besseli" | "besselj", (order, x)):
                return (
                    self.is_real(order)
                    and self.is_real(x)
                    and (self.is_integer(order) or self.implies(at_most(0, x)))
                )
            case Call(name, _) if name in _REAL_ON_REALS:
                return all(map(self.is_real, flat_parts(term)))
        return is_users(term) and self.real_functions

    def _stays_real(self, term: Term, moving: Symbols) -> bool:
        """Whether `term`, which is analytic in the real symbols `moving`, is real as those move a little."""
        if is_call(term, "derivative"):
            point, variable = term.operands[2], fresh(self.symbols | symbols_of(term) | moving)
            there = self.assume(equal(variable, point))
            body = body_at(term, variable)
            return self._stays_real(point, moving) and there._stays_real(body, moving | {variable})
        if term.is_Symbol or not symbols_of(term) & moving:
            return self.is_real(term)
        if is_call(term, "if"):
            condition, then, otherwise = term.operands
            cases = ((condition, then), (negate(condition), otherwise))
            return all(self.assume(case)._stays_real(branch, moving) for case, branch in cases)
        if is_call(term, *BINDERS):
            inner, _, body = self.inside(term)
            limits = (limit for limit in term.operands[2:] if limit is not sp.oo)
            return inner._stays_real(body, moving) and all(self._stays_real(x, moving) for x in limits)
        # A function that is real and analytic at a point is not on a cut there, so it stays real nearby.
        operands_stay = all(self._stays_real(part, moving) for part in flat_parts(term))
        return operands_stay and (term.is_Add or term.is_Mul or self.is_real_valued(term))

    def evident_signs(self, term: Term) -> list[str]:
        """How a real call compares with 0, by what it is made of."""
        match term:
            case Call("sum" | "product" | "integral" as name, (_, _, lower, upper)):
                context, _, body = self.inside(term)
                filled = upper is sp.oo or self.implies(
                    call("<" if name == "integral" else "<=", lower, upper)
                )
                if (filled or name == "product") and context.implies(less(0, body)):
                    return [">"]
                upward = filled or name != "integral" or self.implies(at_most(lower, upper))
                return [">="] if upward and context.implies(at_most(0, body)) else []
            case Call("binomial", (a, b)) if self.is_integer(a) and self.is_integer(b):
                return [">="] if self.implies(at_most(0, a)) else []
            case Call("rgamma", (x,)) if self.is_integer(x):
                return [">="]
        return []


def _is_heavy(statement: Term) -> bool:
    """Equations slow z3 down, and side conditions seldom need any but the values of a user's functions."""
    return is_call(statement, "==") and not is_users(statement.operands[0])


@lru_cache(maxsize=1 << 12)
def _translated(context: Context) -> tuple[str, ...]:
    if not context.conditions:
        return ()
    before = replace(context, conditions=context.conditions[:-1])
    return (*_translated(before), solver.proposition(before, context.conditions[-1]))


@lru_cache(maxsize=1 << 16)
def _implies(context: Context, claim: Term, thorough: bool) -> bool:
    if not solver.order_is_meaningful(context, claim):
        return False
    opposite = "true" if claim == FALSE else solver.proposition(context, negate(claim))
    return solver.refutes(
        opposite, context.hypotheses(thorough), solver.THOROUGH if thorough else solver.QUICK
    )
