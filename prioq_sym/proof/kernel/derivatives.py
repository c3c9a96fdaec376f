"""Derivatives of terms that are known to be analytic."""

from functools import lru_cache

import sympy as sp

from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.proof.kernel.facts import POLYNOMIAL_DERIVATIVES, POLYNOMIALS, TEXTBOOK
from prioq_sym.proof.kernel.meanings import exp
from prioq_sym.proof.kernel.written import Tree, after, cancelled, node, plus, power, put, times
from prioq_sym.symbolic.terms import (
    Call,
    Term,
    bind,
    body_at,
    call,
    fresh,
    is_call,
    parts_of,
    symbols_of,
)


@lru_cache(maxsize=1 << 14)
def derivative(term: Term, x: sp.Symbol) -> Tree:
    """The derivative, wherever `term` is analytic in x and the result has a value."""
    if term == x or x not in symbols_of(term):
        return sp.Integer(term == x)
    parts = parts_of(term)
    moving = [place for place, part in enumerate(parts) if x in symbols_of(part)]
    if term.is_Add:
        return plus(*(derivative(parts[i], x) for i in moving))
    if term.is_Mul:
        return plus(*(times(*parts[:i], derivative(parts[i], x), *parts[i + 1 :]) for i in moving))
    if term.is_Pow:
        base, exponent = parts
        by_part = times(exponent, power(base, exponent - 1)), times(term, call("log", base))
        return plus(*(times(by_part[i], derivative(parts[i], x)) for i in moving))
    match term:
        case Call("if", (condition, then, otherwise)):
            return node("if", condition, derivative(then, x), derivative(otherwise, x))
        case Call("derivative", _):
            return _by_way_of(differentiated(term), x)
        case Call("sum" | "integral" as name, (_, _, lower, upper)):
            variable = fresh(symbols_of(term))
            body = body_at(term, variable)
            ends = [(end, sign) for end, sign in ((upper, 1), (lower, -1)) if x in symbols_of(end)]
            moved = plus(
                *(times(times(s, put(body, {variable: end})), derivative(end, x)) for end, s in ends)
            )
            if x not in symbols_of(body):
                return moved
            within = node(name, variable, rate := derivative(body, x), lower, upper)
            return plus(moved, after(within, 0) if cancelled(rate) == 0 else within)
        case Call("hyper", (upper, _, _)) if 0 in upper.operands:
            return sp.S.Zero
        case Call(name, operands) if name in POLYNOMIALS and x not in symbols_of(*operands[:-1]):
            pattern, formula = TEXTBOOK[f"{name} as a sum"].statement.operands
            values = dict(zip(pattern.operands, operands, strict=True))
            if operands[0].is_Integer:
                return _by_way_of(put(formula, values), x)
            this, following, divisor = POLYNOMIAL_DERIVATIVES[name]
            raised = call(name, pattern.operands[0] + 1, *pattern.operands[1:])
            return times(
                put((this * pattern + following * raised) / divisor, values), derivative(parts[-1], x)
            )
    pattern, values = _generic(term)
    return plus(
        *(times(put(_partial(pattern, i - len(parts)), values), derivative(parts[i], x)) for i in moving)
    )


def differentiated(binder: Term) -> Tree:
    """The formula for a `derivative` binder."""
    variable = fresh(symbols_of(binder))
    return put(derivative(body_at(binder, variable), variable), {variable: binder.operands[2]})


def _by_way_of(formula: Tree, x: sp.Symbol) -> Tree:
    """The derivative of what `formula` is a formula for. It must have a value, and be analytic itself."""
    term = cancelled(formula)
    return after(formula, bind("derivative", x, term, x), derivative(term, x))


def _generic(term: Term) -> tuple[Term, dict[sp.Symbol, Term]]:
    """A call with symbols for its operands, which no formula can cancel by accident, and their values."""
    values: dict[sp.Symbol, Term] = {}

    def stand_in(operand: Term) -> Term:
        if is_call(operand, "list"):
            return call("list", *map(stand_in, operand.operands))
        values[symbol := sp.Symbol(f"%operand {len(values)}")] = operand
        return symbol

    return call(term.name, *map(stand_in, term.operands)), values


def _partial(term: Term, position: int) -> Term:
    """The derivative by one operand, counted from the end."""
    match term, position:
        case Call("exp", _), _:
            return term
        case Call("log", (x,)), _:
            return 1 / x
        case Call("sin" | "cos" as name, (x,)), _:
            return call("cos", x) if name == "sin" else -call("sin", x)
        case Call("atan" | "asin" as name, (x,)), _:
            return 1 / (1 + x**2) if name == "atan" else 1 / sp.sqrt(1 - x**2)
        case Call("erf", (x,)), _:
            return 2 * exp(-(x**2)) / sp.sqrt(sp.pi)
        case Call("lowergamma" | "uppergamma" as name, (a, x)), -1:
            return (1 if name == "lowergamma" else -1) * x ** (a - 1) * exp(-x)
        case Call("besseli" | "besselj" as name, (n, x)), -1:
            return (call(name, n - 1, x) + (1 if name == "besseli" else -1) * call(name, n + 1, x)) / 2
        case Call("hyper", (upper, lower, z)), -1:
            raised = (call("list", *(a + 1 for a in part.operands)) for part in (upper, lower))
            return sp.Mul(*upper.operands) / sp.Mul(*lower.operands) * call("hyper", *raised, z)
        case Call("appellf1", (a, b, d, c, x, y)), -1 | -2:
            shifted = (b + 1, d) if position == -2 else (b, d + 1)
            return a * (b if position == -2 else d) / c * call("appellf1", a + 1, *shifted, c + 1, x, y)
        case Call("humbert_phi1", (a, b, c, x, y)), -1 | -2:
            by_x = position == -2
            return a * (b if by_x else 1) / c * call("humbert_phi1", a + 1, b + 1 if by_x else b, c + 1, x, y)
    raise Rejected(f"the derivative of {term} is not known")
