"""Derivatives of terms that are known to be analytic."""

from functools import lru_cache

import sympy as sp

from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.proof.kernel.facts import POLYNOMIAL_DERIVATIVES, POLYNOMIALS, TEXTBOOK
from prioq_sym.proof.kernel.meanings import exp
from prioq_sym.symbolic.terms import (
    Call,
    Term,
    bind,
    body_at,
    call,
    fresh,
    substitute,
    symbols_of,
)


@lru_cache(maxsize=1 << 14)
def derivative(term: Term, x: sp.Symbol) -> Term:
    """The derivative, wherever `term` is analytic in x and the result has a value."""
    if term == x or x not in symbols_of(term):
        return sp.Integer(term == x)
    if term.is_Add:
        return sp.Add(*(derivative(part, x) for part in term.args))
    if term.is_Mul:
        parts = term.args
        return sp.Add(
            *(sp.Mul(*parts[:i], derivative(part, x), *parts[i + 1 :]) for i, part in enumerate(parts))
        )
    if term.is_Pow:
        base, exponent = term.args
        by_base = exponent * base ** (exponent - 1) * derivative(base, x) if x in symbols_of(base) else 0
        return by_base + term * call("log", base) * derivative(exponent, x)
    match term:
        case Call("if", (condition, then, otherwise)):
            return call("if", condition, derivative(then, x), derivative(otherwise, x))
        case Call("derivative", _):
            return derivative(differentiated(term), x)
        case Call("sum" | "integral" as name, (_, _, lower, upper)):
            variable = fresh(symbols_of(term))
            inner = derivative(body_at(term, variable), x)
            ends = [(end, sign) for end, sign in ((upper, 1), (lower, -1)) if x in symbols_of(end)]
            moved = sp.Add(*(sign * body_at(term, end) * derivative(end, x) for end, sign in ends))
            return moved + (bind(name, variable, inner, lower, upper) if inner != 0 else 0)
        case Call(name, operands) if name in POLYNOMIALS and x not in symbols_of(*operands[:-1]):
            pattern, formula = TEXTBOOK[f"{name} as a sum"].statement.operands
            values = dict(zip(pattern.operands, operands, strict=True))
            if operands[0].is_Integer:
                return derivative(substitute(formula, values), x)
            this, following, divisor = (
                substitute(sp.S(part), values) for part in POLYNOMIAL_DERIVATIVES[name]
            )
            raised = call(name, operands[0] + 1, *operands[1:])
            return (this * term + following * raised) / divisor * derivative(operands[-1], x)
    moving = [(i, operand) for i, operand in enumerate(term.operands) if x in symbols_of(operand)]
    return sp.Add(*(_partial(term, i - len(term.operands)) * derivative(operand, x) for i, operand in moving))


def differentiated(node: Term) -> Term:
    """The formula for a `derivative` binder."""
    variable = fresh(symbols_of(node))
    return substitute(derivative(body_at(node, variable), variable), {variable: node.operands[2]})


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
