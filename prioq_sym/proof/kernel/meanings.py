"""From SymPy's expressions to the kernel's terms: here each function gets its meaning."""

from functools import lru_cache, reduce
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.functions.humbert import humbert_phi1
from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.symbolic.terms import (
    FALSE,
    TRUE,
    UNDEFINED,
    Term,
    at_most,
    bind,
    call,
    equal,
    is_call,
    less,
    negate,
    rebuild,
    substitute,
)

HALF = sp.S.Half

# Functions that keep their SymPy name, operands and meaning.
KEPT = {
    function.__name__: function
    for function in (
        *(sp.exp, sp.sin, sp.cos, sp.atan, sp.asin, sp.Abs, sp.re, sp.im, sp.floor, sp.erf),
        *(sp.gamma, sp.binomial, sp.RisingFactorial, sp.lowergamma, sp.uppergamma),
        *(sp.legendre, sp.jacobi, sp.assoc_laguerre, sp.chebyshevt, sp.chebyshevu, sp.gegenbauer, sp.hermite),
        *(sp.besseli, sp.besselj, sp.appellf1, humbert_phi1),
    )
}


def exp(x: Any) -> Term:
    return call("exp", x)


def gamma(x: Any) -> Term:
    return call("gamma", x)


def rgamma(x: Any) -> Term:
    """1/gamma(x), which is entire: it is 0 at the poles of gamma."""
    return call("rgamma", x)


def rising(x: Any, count: Any) -> Term:
    return call("RisingFactorial", x, count)


def _hyper(upper: tuple[Term, ...], lower: tuple[Term, ...], z: Term) -> Term:
    return call("hyper", call("list", *upper), call("list", *lower), z)


def _power(base: Term, exponent: Term) -> Term:
    if is_call(base, "gamma") and exponent.is_Integer and exponent < 0:
        return rgamma(*base.operands) ** -exponent
    return rebuild(sp.Pow(2, HALF), [base, exponent])


def _piecewise(*branches: tuple[Term, Term]) -> Term:
    term = UNDEFINED
    for value, condition in reversed(branches):
        term = value if condition == TRUE else call("if", condition, value, term)
    return term


def _stepwise(x: Term, below: Any, at: Any, above: Any) -> Term:
    return call("if", less(x, 0), below, call("if", less(0, x), above, at))


_MEANINGS: dict[type, Any] = {
    sp.Add: lambda *parts: UNDEFINED if UNDEFINED in parts else sp.Add(*parts),
    sp.Mul: lambda *parts: UNDEFINED if UNDEFINED in parts else sp.Mul(*parts),
    sp.Pow: _power,
    sp.Eq: equal,
    sp.Ne: lambda a, b: call("!=", a, b),
    sp.Lt: less,
    sp.Le: at_most,
    sp.Gt: lambda a, b: less(b, a),
    sp.Ge: lambda a, b: at_most(b, a),
    sp.And: lambda *parts: call("and", *parts),
    sp.Or: lambda *parts: call("or", *parts),
    sp.Not: negate,
    sp.Implies: lambda a, b: call("implies", a, b),
    sp.ITE: lambda a, b, c: call("or", call("and", a, b), call("and", negate(a), c)),
    sp.Piecewise: _piecewise,
    sp.Max: lambda *parts: reduce(lambda a, b: call("if", at_most(a, b), b, a), parts),
    sp.Min: lambda *parts: reduce(lambda a, b: call("if", at_most(a, b), a, b), parts),
    sp.KroneckerDelta: lambda a, b: call("if", equal(a, b), 1, 0),
    sp.sign: lambda x: _stepwise(x, -1, 0, 1),
    sp.Heaviside: lambda x, at=HALF: _stepwise(x, 0, at, 1),
    sp.ceiling: lambda x: -call("floor", -x),
    sp.Mod: lambda a, b: a - b * call("floor", a / b),
    sp.conjugate: lambda z: call("re", z) - sp.I * call("im", z),
    sp.log: lambda x, base=None: call("log", x) / (1 if base is None else call("log", base)),
    sp.tan: lambda x: call("sin", x) / call("cos", x),
    sp.cot: lambda x: call("cos", x) / call("sin", x),
    sp.sec: lambda x: 1 / call("cos", x),
    sp.csc: lambda x: 1 / call("sin", x),
    sp.sinh: lambda x: (exp(x) - exp(-x)) / 2,
    sp.cosh: lambda x: (exp(x) + exp(-x)) / 2,
    sp.tanh: lambda x: (exp(x) - exp(-x)) / (exp(x) + exp(-x)),
    sp.acos: lambda x: sp.pi / 2 - call("asin", x),
    sp.erfc: lambda x: 1 - call("erf", x),
    sp.factorial: lambda n: gamma(n + 1),
    sp.FallingFactorial: lambda x, count: rising(x - count + 1, count),
    sp.beta: lambda a, b: gamma(a) * gamma(b) * rgamma(a + b),
    sp.catalan: lambda n: gamma(2 * n + 1) * rgamma(n + 1) * rgamma(n + 2),
    sp.harmonic: lambda n, order=1: call("harmonic", n, order),
    sp.fibonacci: lambda n: call("fibonacci", n),
    sp.lucas: lambda n: call("fibonacci", n - 1) + call("fibonacci", n + 1),
    sp.laguerre: lambda n, x: call("assoc_laguerre", n, 0, x),
    sp.hyper: _hyper,
}
_BINDERS = {sp.Sum: "sum", sp.Product: "product", sp.Integral: "integral"}


def _rising_binders(name: str, body: Term, variable: sp.Symbol, lower: Term, upper: Term) -> Term:
    """What comes from -oo is turned round. A whole line is two halves, each of which must converge."""
    if lower is not -sp.oo or name == "product":
        return bind(name, variable, body, lower, upper)
    mirrored = substitute(body, {variable: -variable})
    if upper is not sp.oo:
        return bind(name, variable, mirrored, -upper, sp.oo)
    return bind(name, variable, body, 0, sp.oo) + bind(name, variable, mirrored, int(name == "sum"), sp.oo)


def read(expr: Any) -> Any:
    """The term that a SymPy expression or condition stands for. Tuples are read item by item."""
    if isinstance(expr, bool) or expr is sp.true or expr is sp.false:
        return TRUE if expr else FALSE
    if isinstance(expr, int | str):
        return sp.Integer(expr) if isinstance(expr, int) else expr
    if isinstance(expr, tuple | list | sp.Tuple):
        return tuple(map(read, expr))
    if isinstance(expr, sp.Symbol):
        if expr.name[0] in "#%" or expr.assumptions0 != {"commutative": True}:
            raise Rejected(f"the symbol {expr} has a reserved name, or SymPy assumptions")
        return expr
    if isinstance(expr, sp.Rational) or expr in (sp.pi, sp.I, sp.oo, -sp.oo):
        return expr
    if expr in (sp.E, sp.GoldenRatio):
        return exp(1) if expr is sp.E else (1 + sp.sqrt(5)) / 2
    if expr in (sp.nan, sp.zoo):
        return UNDEFINED
    return _read_compound(expr)


@lru_cache(maxsize=1 << 14)
def _read_compound(expr: Any) -> Term:
    kind = type(expr)
    if kind in _BINDERS and all(len(limit) == 3 for limit in expr.limits):
        return reduce(
            lambda body, limit: _rising_binders(_BINDERS[kind], body, *limit),
            read(expr.limits),
            read(expr.function),
        )
    if kind is sp.Derivative and all(x.is_Symbol and count.is_Integer for x, count in expr.variable_count):
        variables = [read(x) for x, count in expr.variable_count for _ in range(count)]
        return reduce(lambda body, x: bind("derivative", x, body, x), variables, read(expr.expr))
    if kind is sp.Subs and all(x.is_Symbol for x in expr.variables):
        return substitute(read(expr.expr), dict(zip(read(expr.variables), read(expr.point), strict=True)))
    if isinstance(expr, AppliedUndef):
        return call(f"@{expr.name}", *read(expr.args))
    if KEPT.get(kind.__name__) is kind:
        return call(kind.__name__, *read(expr.args))
    if kind in _MEANINGS:
        return _MEANINGS[kind](*read(expr.args))
    raise Rejected(f"the kernel knows nothing about {kind.__name__}")
