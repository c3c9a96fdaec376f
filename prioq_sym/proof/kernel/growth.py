"""How fast terms grow, for the convergence of series and integrals."""

import itertools
from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy as sp

from prioq_sym.functions.registry import theory_of
from prioq_sym.functions.theory import Place
from prioq_sym.proof.kernel.algebra import algebra_of
from prioq_sym.proof.kernel.context import Context
from prioq_sym.proof.kernel.field import Quotient
from prioq_sym.symbolic.terms import (
    RELATIONS,
    Call,
    Symbols,
    Term,
    at_most,
    bind,
    body_at,
    call,
    equal,
    flat_parts,
    fresh,
    is_call,
    less,
    outer_parts,
    parts_of,
    slope,
    substitute,
    symbols_of,
)

# (d, r, p) stands for k!**d r**k k**p. If p is oo, r is only a limit from above.
Size = tuple[Any, Term, Term]
ZERO, ONE = sp.S.Zero, sp.S.One


def decays(context: Context, term: Term, k: sp.Symbol, summably: bool, moving: Symbols = frozenset()) -> bool:
    """Whether `term` tends to 0 as k grows, or else is `summably` small, uniformly for nearby `moving`."""
    if not is_steady(context, term, frozenset([k]), moving):
        return False
    sizes = _sizes(_eventually(context, term, k), term, k, moving)

    def is_small(factorials: Any, rate: Term, power: Term) -> bool:
        if factorials or context.implies(less(rate, 1)):
            return factorials <= 0
        on_edge = not moving and not power.has(sp.oo) and context.implies(at_most(rate, 1))
        return on_edge and context.implies(less(power, -1 if summably else 0))

    return sizes is not None and all(is_small(*size) for size in sizes)


def is_steady(context: Context, term: Term, far: Symbols, moving: Symbols) -> bool:
    """Whether no cut or pole closes in on the point as the indices `far` grow.

    That of sqrt(1 - k x) does so on x = 0.
    """
    moving -= far
    if not _holds_both(term, far, moving):
        return True
    if is_call(term, "derivative"):
        # With the offset, no factor of the body drops out because it vanishes at the point.
        offset = fresh(context.symbols | symbols_of(term) | moving)
        there = body_at(term, term.operands[2] + offset)
        return is_steady(context.assume(equal(offset, 0)), there, far, moving)
    if is_call(term, "sum", "product", "integral"):
        (inner, variable, body), limits = context.inside(term), term.operands[2:]
        unbounded = limits[1] is sp.oo or bool(symbols_of(*limits) & far)
        if term.name == "integral":
            inner = context.declare([variable]).between(variable, limits[0], limits[1], "<=")
            return not unbounded and is_steady(inner, body, far, moving | {variable})
        if limits[1] is sp.oo:
            # The edge of convergence may close in too, as that of the sum of (k x)**j does on x = 0.
            sizes = _sizes(_eventually(inner, body, variable), body, variable, moving)
            if sizes is None or any(d >= 0 and symbols_of(rate) & far for d, rate, _ in sizes):
                return False
        return is_steady(inner, body, far | {variable} if unbounded else far, moving)
    at, parts = Place(context, moving), flat_parts(term)
    if not all(is_steady(context, part, far, moving) for part in parts):
        return False
    if term.is_Pow and at.whole(term.exp):
        return at.natural(term.exp) or _zeros_keep_off(at, context, term.base, far)
    if term.is_Add or term.is_Mul or is_call(term, "exp", "sin", "cos", "if"):
        return True
    if term.is_Pow and at.fixed(term.base):
        # A power of 0 has a value only while its exponent is positive.
        return algebra_of(context).is_nonzero(term.base) or _keeps_off_cut(at, context, term.exp, far)
    if term.is_Pow or is_call(term, "log", "gamma", "rgamma"):
        return _keeps_off_cut(at, context, parts[0], far)  # these are singular nowhere else
    is_polynomial = is_call(term, "binomial", "RisingFactorial") and at.natural(parts[1])
    return is_polynomial or all(_is_evenly_spaced(at, part, far) for part in parts)


def _holds_both(term: Term, far: Symbols, moving: Symbols) -> bool:
    return bool(symbols_of(term) & far) and bool(symbols_of(term) & moving)


def _is_evenly_spaced(at: Place, term: Term, far: Symbols) -> bool:
    """Whether the indices only shift `term`, by steps that do not move and do not fill a line."""
    rates = [slope(term, k) for k in symbols_of(term) & far]
    return all(
        rate is not None and (rate.is_Rational or (len(rates) == 1 and at.fixed(rate))) for rate in rates
    )


def _keeps_off_cut(at: Place, context: Context, term: Term, far: Symbols) -> bool:
    """Whether the places where `term` meets 0 or the negative reals do not close in on the point."""
    if not _holds_both(term, far, at.moving) or _is_evenly_spaced(at, term, far):
        return True
    lead = _lead(context, term, far)
    return lead is not None and at.off_cut(lead)


def _zeros_keep_off(at: Place, context: Context, term: Term, far: Symbols) -> bool:
    """Whether the zeros of `term`, which is steady, do not close in on the point either."""
    if not _holds_both(term, far, at.moving) or is_call(term, "exp", "gamma", "rgamma"):
        return True
    if term.is_Mul or term.is_Pow:
        factors = term.args if term.is_Mul else [term.base]
        return all(_zeros_keep_off(at, context, factor, far) for factor in factors)
    parts = term.operands if is_call(term, "binomial", "RisingFactorial") else [term]
    return all(_is_evenly_spaced(at, part, far) for part in parts) or _lead(context, term, far) is not None


def _lead(context: Context, term: Term, far: Symbols) -> Term | None:
    """The c, nowhere 0, with `term` close to c k**p, if it is rational in k and holds no other of `far`."""
    k, *others = symbols_of(term) & far
    if others:
        return None
    algebra = algebra_of(context)
    value = algebra.of(term)
    top, bottom = (_coefficients(part, algebra.of(k)) for part in (value.numerator, value.denominator))
    if top and bottom and algebra.is_nonzero(top[-1]) and algebra.is_nonzero(bottom[-1]):
        return top[-1] / bottom[-1]
    return None


def _eventually(context: Context, term: Term, k: sp.Symbol) -> Context:
    """Assume what holds for all large k: each linear operand in `term` is far from 0."""
    for part in outer_parts(term):
        if isinstance(part, Call) or part.is_Pow:
            operands = [part.operands[0] - part.operands[1]] if is_call(part, *RELATIONS) else parts_of(part)
            for x in [*operands, *([operands[0] - operands[1]] if is_call(part, "binomial") else [])]:
                rate = slope(x, k)
                if rate and rate.is_Rational and x.is_polynomial() and context.is_real(x):
                    context = context.assume(less(3, x / rate))
    return context


def combined(parts: list[Any], add: bool, multiply: Callable[[Any, Any], Any]) -> list[Any] | None:
    """Bounds for a sum or a product, from those of its parts."""
    if None in parts:
        return None
    sizes = (
        itertools.chain(*parts) if add else (reduce(multiply, choice) for choice in itertools.product(*parts))
    )
    return list(dict.fromkeys(sizes))


def _sizes(context: Context, term: Term, k: sp.Symbol, moving: Symbols) -> list[Size] | None:
    if k not in symbols_of(term):
        return [(0, ONE, ZERO)] if term != 0 else []
    if (by_ratio := _ratio_size(context, term, k)) is not None:
        return by_ratio
    if term.is_Add or term.is_Mul:
        alone = [
            part
            for part in term.args
            if term.is_Add or is_call(part, "sum", "integral") or _ratio_size(context, part, k) is None
        ]
        together = [] if term.is_Add else [sp.Mul(*(part for part in term.args if part not in alone))]
        parts = [_sizes(context, part, k, moving) for part in alone] + [
            _ratio_size(context, t, k) for t in together
        ]
        return combined(parts, term.is_Add, lambda a, b: (a[0] + b[0], a[1] * b[1], a[2] + b[2]))
    for fact in context.facts:
        if is_call(fact.statement, "grows") and not fact.symbols & moving:
            for shift in range(-3, 4):
                sequence, rate = substitute(fact.statement, {fact.variables[0]: k + shift}).operands
                if sequence == term:
                    return [(0, rate, sp.oo)]
    if term.is_Pow and k not in symbols_of(term.exp) and context.is_real(term.exp):
        base = coefficients(context, term.base, k)
        if base and algebra_of(context).is_nonzero(base[-1]):
            return [(0, ONE, (len(base) - 1) * term.exp)]
        sizes = _sizes(context, term.base, k, moving) if term.exp.is_Integer and term.exp > 0 else None
        return sizes and [(d * term.exp, rate**term.exp, power * term.exp) for d, rate, power in sizes]
    return _named_sizes(context, term, k, moving)


def _named_sizes(context: Context, term: Term, k: sp.Symbol, moving: Symbols) -> list[Size] | None:
    match term:
        case Call("if", (condition, then, otherwise)) if (taken := context.decide(condition)) is not None:
            return _sizes(context, then if taken else otherwise, k, moving)
        case Call("sin" | "cos", (x,)) if slope(x, k) is not None and context.is_real(x):
            return [(0, ONE, ZERO)]
        case Call("sum", (_, body, lower, upper)) if slope(upper, k) == 1 and k not in symbols_of(
            body, lower
        ):
            # A partial sum is at most its length times its largest term: an early one, or the last.
            last = body_at(term, upper)
            sizes = _sizes(_eventually(context.assume(at_most(lower, upper)), last, k), last, k, moving)
            return None if sizes is None else [(d, r, p + 1) for d, r, p in [(0, ONE, ZERO), *sizes]]
        case Call(name, (n, *rest)) if (
            (step := slope(n, k)) and step.is_Integer and k not in symbols_of(*rest)
        ):
            theory = theory_of(name)
            if step > 0 or (theory.symmetric and context.is_integer(n)):
                size = theory.along_index(Place(context), abs(step), *rest)
                return None if size is None else [size]
    return None


def _ratio_size(context: Context, term: Term, k: sp.Symbol) -> list[Size] | None:
    """Gauss's test, if the ratio of successive terms is a rational function of k."""
    held, outer = set(), context
    while is_call(term, "sum", "integral"):
        # If the body has a ratio that is free of its own variable, the whole has that ratio too.
        lower, upper = term.operands[2:]
        if k in symbols_of(lower if upper is not sp.oo else upper, upper):
            return None
        variable = fresh(context.symbols | symbols_of(term, k))
        term = bind(
            term.name,
            variable,
            body_at(term, variable + lower),
            sp.S.Zero,
            upper - lower if upper is not sp.oo else upper,
        )
        if is_call(term, "sum", "integral"):
            context, variable, term = context.inside_nearby(term)
            held.add(variable)
    algebra = algebra_of(context)
    if not algebra.of(term):
        return []
    ratio = algebra.of(substitute(term, {k: k + 1})) / algebra.of(term)
    top, bottom = (_coefficients(part, algebra.of(k)) for part in (ratio.numerator, ratio.denominator))
    if not top or not bottom or held & symbols_of(*top, *bottom):
        return None
    if not (algebra := algebra_of(outer)).is_nonzero(bottom[-1]):
        return None
    power = sp.oo
    if algebra.is_nonzero(top[-1]):
        following = [(part[-2] / part[-1] if len(part) > 1 else ZERO) for part in (top, bottom)]
        power = call("re", following[0] - following[1]) - (len(top) - len(bottom))
    return [(len(top) - len(bottom), call("Abs", top[-1] / bottom[-1]), power)]


def coefficients(context: Context, term: Term, variable: sp.Symbol) -> list[Term] | None:
    """Those of `term` as a polynomial in `variable`, from the constant up; None if it is no polynomial."""
    if not _is_polynomial(term, variable):
        return None
    algebra = algebra_of(context)
    value = algebra.of(term)
    found = _coefficients(value.numerator, algebra.of(variable))
    if found is None or not value.is_plain() or not algebra.is_nonzero(value.denominator.term()):
        return None
    return [coefficient / value.denominator.term() for coefficient in found]


def _is_polynomial(term: Term, variable: sp.Symbol) -> bool:
    if term == variable or variable not in symbols_of(term):
        return True
    if term.is_Pow:
        return term.exp.is_Integer and term.exp > 0 and _is_polynomial(term.base, variable)
    return (term.is_Add or term.is_Mul) and all(_is_polynomial(part, variable) for part in term.args)


def _coefficients(polynomial: Quotient, variable: Quotient) -> list[Term] | None:
    (atom,) = variable.atoms()
    if not all(a is atom or (a.plain and atom.term not in symbols_of(a.term)) for a in polynomial.atoms()):
        return None
    found = {degree: part.term() for (degree,), part in polynomial.collect([atom]).items()}
    return [found.get(degree, ZERO) for degree in range(max(found, default=-1) + 1)]
