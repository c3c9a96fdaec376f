"""Short names for the terms that many facts mention."""

from collections.abc import Iterable
from typing import Any

import sympy as sp

from prioq_sym.functions.theory import k, u
from prioq_sym.symbolic.terms import Term, bind, call

HALF = sp.S.Half


def exp(x: Any) -> Term:
    return call("exp", x)


def log(x: Any) -> Term:
    return call("log", x)


def sin(x: Any) -> Term:
    return call("sin", x)


def cos(x: Any) -> Term:
    return call("cos", x)


def gamma(x: Any) -> Term:
    return call("gamma", x)


def rgamma(x: Any) -> Term:
    """1/gamma(x), which is entire: it is 0 at the poles of gamma."""
    return call("rgamma", x)


def gammas(above: Iterable[Term], below: Iterable[Term]) -> Term:
    return sp.Mul(*map(gamma, above), *map(rgamma, below))


def rising(x: Any, count: Any) -> Term:
    return call("RisingFactorial", x, count)


def choose(top: Any, bottom: Any) -> Term:
    return call("binomial", top, bottom)


def hyper(upper: Iterable[Any], lower: Iterable[Any], z: Any) -> Term:
    return call("hyper", call("list", *upper), call("list", *lower), z)


def total(body: Term, lower: Any = 0, upper: Any = sp.oo) -> Term:
    """The sum over k."""
    return bind("sum", k, body, lower, upper)


def integral(body: Term, lower: Any, upper: Any) -> Term:
    """The integral over u."""
    return bind("integral", u, body, lower, upper)
