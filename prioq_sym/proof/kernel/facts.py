"""The textbook facts that a proof may cite. Each holds where its conditions do and both sides have a value.

n, m and k are integers, and every other symbol is complex unless a condition compares it by size.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from prioq_sym.proof.kernel.meanings import HALF, exp, gamma, rgamma, rising
from prioq_sym.proof.kernel.written import Tree, put, symbols_in
from prioq_sym.symbolic.terms import (
    Symbols,
    Term,
    at_most,
    bind,
    call,
    equal,
    less,
    substitute,
    symbols_of,
)

n, m, k, a, b, c, d, x, y, u = sp.symbols("n m k a b c d x y u")


@dataclass(frozen=True)
class Fact:
    """`statement` holds for all values of `variables` that meet `conditions`. Other symbols are fixed."""

    name: str
    variables: tuple[sp.Symbol, ...]
    integers: Symbols
    conditions: tuple[Term, ...]
    statement: Term
    complexes: Symbols = frozenset()
    written: Tree = field(default=None, compare=False)  # if given, it holds only where this has a value
    spelt: tuple[sp.Symbol, ...] = ()  # what a certificate calls the variables, if not by their own names

    @property
    def partial(self) -> bool:
        return self.written is not None

    @property
    def symbols(self) -> Symbols:
        whole = self.statement if self.written is None else self.written
        return symbols_in(whole, *self.conditions) - set(self.variables)

    def substitute(self, symbol: sp.Symbol, value: Term) -> "Fact | None":
        """The fact with `value` for a fixed symbol; None if one of its variables would capture it."""
        if symbol not in self.symbols:
            return self
        if symbols_of(value) & set(self.variables):
            return None
        *conditions, statement = (substitute(c, {symbol: value}) for c in (*self.conditions, self.statement))
        written = None if self.written is None else put(self.written, {symbol: value})
        return replace(self, conditions=tuple(conditions), statement=statement, written=written)


def _sum(body: Term, upper: Any) -> Term:
    return bind("sum", k, body, 0, upper)


def _integral(body: Term, lower: Any, upper: Any) -> Term:
    return bind("integral", u, body, lower, upper)


def _choose(top: Term, bottom: Term) -> Term:
    return call("binomial", top, bottom)


def _hyper(upper: Any, lower: Any, z: Term) -> Term:
    return call("hyper", call("list", *upper), call("list", *lower), z)


_JACOBI = 2 * n + a + b
# The operands after the degree n; the term of a sum over k = 0..n; A and B of P(n) = A P(n - 1) - B P(n - 2).
POLYNOMIALS: dict[str, tuple[tuple[Term, ...], Term, Term, Term]] = {
    "legendre": (
        (x,),
        _choose(n, k) * _choose(n + k, k) * ((x - 1) / 2) ** k,
        (2 * n - 1) * x / n,
        (n - 1) / n,
    ),
    "chebyshevt": (
        (x,),
        _choose(n, k) * rising(n, k) / rising(HALF, k) * ((x - 1) / 2) ** k,
        2 * x,
        sp.S.One,
    ),
    "chebyshevu": ((x,), _choose(n + k + 1, 2 * k + 1) * (2 * x - 2) ** k, 2 * x, sp.S.One),
    "gegenbauer": (
        (a, x),
        rising(a, k) * rising(2 * a + 2 * k, n - k) * rgamma(k + 1) * rgamma(n - k + 1) * (2 * x - 2) ** k,
        2 * (n + a - 1) * x / n,
        (n + 2 * a - 2) / n,
    ),
    "jacobi": (
        (a, b, x),
        _choose(n + a, n - k) * _choose(n + a + b + k, k) * ((x - 1) / 2) ** k,
        (_JACOBI - 1) * (_JACOBI * (_JACOBI - 2) * x + a**2 - b**2) / (2 * n * (n + a + b) * (_JACOBI - 2)),
        (n + a - 1) * (n + b - 1) * _JACOBI / (n * (n + a + b) * (_JACOBI - 2)),
    ),
    "assoc_laguerre": (
        (a, x),
        _choose(n + a, n - k) * (-x) ** k * rgamma(k + 1),
        (2 * n - 1 + a - x) / n,
        (n - 1 + a) / n,
    ),
    "hermite": (
        (x,),
        (1 + (-1) ** (n - k))
        / 2
        * sp.I ** (n - k)
        * gamma(n + 1)
        * rgamma((n - k) / 2 + 1)
        * rgamma(k + 1)
        * (2 * x) ** k,
        2 * x,
        2 * (n - 1),
    ),
}

# A, B and C of C P'(n) = A P(n) + B P(n + 1).
POLYNOMIAL_DERIVATIVES: dict[str, tuple[Any, Any, Any]] = {
    "legendre": ((n + 1) * x, -n - 1, 1 - x**2),
    "chebyshevt": (n * x, -n, 1 - x**2),
    "chebyshevu": ((n + 2) * x, -n - 1, 1 - x**2),
    "gegenbauer": ((n + 2 * a) * x, -n - 1, 1 - x**2),
    "jacobi": (
        (n + a + b + 1) * ((_JACOBI + 2) * x + a - b),
        -2 * (n + 1) * (n + a + b + 1),
        (_JACOBI + 2) * (1 - x**2),
    ),
    "assoc_laguerre": (x - n - a - 1, n + 1, x),
    "hermite": (2 * x, -1, 1),
}

Entry = tuple[Any, ...]  # a name, two sides, and any conditions


def _polynomials() -> Iterator[Entry]:
    for name, (rest, summand, first, second) in POLYNOMIALS.items():
        this, last, before = (call(name, n - back, *rest) for back in range(3))
        yield f"{name} as a sum", this, _sum(summand, n)
        yield f"{name} recurrence", this, first * last - second * before
    yield "legendre at 1", call("legendre", n, 1), sp.S.One
    yield "legendre at -1", call("legendre", n, -1), (-1) ** n
    yield "assoc_laguerre at 0", call("assoc_laguerre", n, a, 0), _choose(n + a, n)


def _by_derivatives(upper: tuple[Term, ...], lower: tuple[Term, ...]) -> Term:
    """pFq as the highest derivative in the ODE of F, whose parameters are each less by that ODE's order.

    With D = x d/dx, the equation is D (D + b1 - 1) ... F = x (D + a1) ... F.
    """
    order = len(lower) + 1
    upper, lower = (tuple(p - order for p in part) for part in (upper, lower))

    def weight(j: int) -> Term:
        """Of the j-th derivative, by Newton's series: x**j (d/dx)**j is D (D - 1) ... (D - j + 1)."""
        at = [
            i * sp.Mul(*(i + q - 1 for q in lower)) - x * sp.Mul(*(i + p for p in upper))
            for i in range(j + 1)
        ]
        scale = sp.Mul(*(sp.Mul(*(p + i for p in upper)) / sp.Mul(*(q + i for q in lower)) for i in range(j)))
        newton = sp.Add(*((-1) ** (j - i) * math.comb(j, i) * at[i] for i in range(j + 1))) / math.factorial(
            j
        )
        return (newton if j < order else 1 - x * int(len(upper) == order)) * x**j * scale

    lesser = (weight(j) * _hyper([p + j for p in upper], [q + j for q in lower], x) for j in range(order))
    return -sp.Add(*lesser) / weight(order)


def _hypergeometric() -> Iterator[Entry]:
    for above in range(6):
        for below in range(5):
            upper, lower = sp.symbols(f"a1:{above + 1}"), sp.symbols(f"b1:{below + 1}")
            ratio = sp.Mul(*(rising(p, k) for p in upper)) / sp.Mul(*(rising(q, k) for q in lower))
            name, summand = f"{above}F{below}", ratio * x**k * rgamma(k + 1)
            if above <= below + 1:
                yield f"{name} as a series", _hyper(upper, lower, x), _sum(summand, sp.oo)
            if above <= below + 1 <= 4:
                yield f"{name} differential equation", _hyper(upper, lower, x), _by_derivatives(upper, lower)
            if above:
                yield (
                    f"{name} as a sum",
                    _hyper(upper, lower, x),
                    _sum(summand, n),
                    at_most(0, n),
                    call("or", *(equal(p, -n) for p in upper)),
                )
    yield "0F0 is an exponential", _hyper([], [], x), exp(x)
    yield "1F0 is a power", _hyper([a], [], x), (1 - x) ** -a
    appell, humbert = call("appellf1", a, b, d, c, x, y), call("humbert_phi1", a, b, c, x, y)
    yield "appellf1 on an axis", call("appellf1", a, b, d, c, x, 0), _hyper([a, b], [c], x)
    yield "humbert_phi1 on an axis", call("humbert_phi1", a, b, c, x, 0), _hyper([a, b], [c], x)
    yield "appellf1 on the other axis", call("appellf1", a, b, d, c, 0, y), _hyper([a, d], [c], y)
    yield "humbert_phi1 on the other axis", call("humbert_phi1", a, b, c, 0, y), _hyper([a], [c], y)
    yield "appellf1 without x", call("appellf1", a, 0, d, c, x, y), _hyper([a, d], [c], y)
    yield "appellf1 without y", call("appellf1", a, b, 0, c, x, y), _hyper([a, b], [c], x)
    yield "humbert_phi1 without x", call("humbert_phi1", a, 0, c, x, y), _hyper([a], [c], y)
    yield "appellf1 with c = a", call("appellf1", a, b, d, a, x, y), (1 - x) ** -b * (1 - y) ** -d
    yield "humbert_phi1 with c = a", call("humbert_phi1", a, b, a, x, y), (1 - x) ** -b * exp(y)
    euler = gamma(c) * rgamma(a) * rgamma(c - a) * u ** (a - 1) * (1 - u) ** (c - a - 1)
    for name, function, factor in (
        ("2F1", _hyper([a, b], [c], x), (1 - x * u) ** -b),
        ("1F1", _hyper([a], [c], x), exp(x * u)),
        ("appellf1", appell, (1 - x * u) ** -b * (1 - y * u) ** -d),
        ("humbert_phi1", humbert, (1 - x * u) ** -b * exp(y * u)),
    ):
        yield (
            f"{name} as an integral",
            function,
            _integral(euler * factor, 0, 1),
            less(0, a),
            less(a, c),
        )


def _gammas(above: list[Term], below: list[Term]) -> Term:
    return sp.Mul(*map(gamma, above), *map(rgamma, below))


def _summations() -> Iterator[Entry]:
    yield "Gauss's sum", _hyper([a, b], [c], 1), _gammas([c, c - a - b], [c - a, c - b]), less(a + b, c)
    kummer = _gammas([1 + a - b, 1 + a / 2], [1 + a, 1 + a / 2 - b])
    yield "Kummer's sum", _hyper([a, b], [1 + a - b], -1), kummer
    mean = (a + b + 1) / 2
    second = _gammas([HALF, mean], [(a + 1) / 2, (b + 1) / 2])
    yield "Gauss's second sum", _hyper([a, b], [mean], HALF), second
    bailey = _gammas([c / 2, (c + 1) / 2], [(c + a) / 2, (c - a + 1) / 2])
    yield "Bailey's sum", _hyper([a, 1 - a], [c], HALF), bailey
    whole, half = 1 + a, 1 + a / 2
    dixon = _gammas([half, whole - b, whole - c, half - b - c], [whole, half - b, half - c, whole - b - c])
    yield "Dixon's sum", _hyper([a, b, c], [whole - b, whole - c], 1), dixon, less(b + c, half)


def _others() -> Iterator[Entry]:
    for name, sign in (("besseli", 1), ("besselj", -1)):
        this, last, before = (call(name, a - back, x) for back in range(3))
        summand = sign**k * (x / 2) ** (2 * k + a) * rgamma(k + 1) * rgamma(k + a + 1)
        yield f"{name} recurrence", this, sign * (before - 2 * (a - 1) / x * last)
        yield f"{name} as a series", this, _sum(summand, sp.oo)
        yield f"{name} of negative order", call(name, n, x), sign**n * call(name, -n, x)
        limit = _hyper([], [a + 1], sign * x**2 / 4)
        yield f"{name} as a 0F1", this, (x / 2) ** a * rgamma(a + 1) * limit
    rise, fall, scale = exp(x) / 2, exp(-x) / 2, sp.sqrt(2 / sp.pi) / sp.sqrt(x)
    yield "besseli of order 1/2", call("besseli", HALF, x), scale * (rise - fall)
    yield "besseli of order -1/2", call("besseli", -HALF, x), scale * (rise + fall)
    yield "besselj of order 1/2", call("besselj", HALF, x), scale * call("sin", x)
    yield "besselj of order -1/2", call("besselj", -HALF, x), scale * call("cos", x)
    lower, upper, step = call("lowergamma", a, x), call("uppergamma", a, x), x ** (a - 1) * exp(-x)
    yield "lowergamma recurrence", lower, (a - 1) * call("lowergamma", a - 1, x) - step
    yield "uppergamma recurrence", upper, (a - 1) * call("uppergamma", a - 1, x) + step
    yield "lowergamma at 1", call("lowergamma", 1, x), 1 - exp(-x)
    yield "uppergamma by lowergamma", upper, gamma(a) - lower, less(0, a)
    yield "lowergamma as an integral", lower, _integral(u ** (a - 1) * exp(-u), 0, x), less(0, x)
    yield "harmonic as a sum", call("harmonic", n, a), bind("sum", k, k**-a, 1, n)


def _series() -> Iterator[Entry]:
    yield "exponential series", _sum(x**k * rgamma(k + 1), sp.oo), exp(x)
    binomial = _sum(rising(a, k) * x**k * rgamma(k + 1), sp.oo)
    yield "binomial series", binomial, (1 - x) ** -a, less(call("Abs", x), 1)
    yield "logarithmic series", bind("sum", k, x**k / k, 1, sp.oo), -call("log", 1 - x)
    gauss = _sum(rising(a, k) * rising(b, k) / rising(c, k) * rgamma(k + 1), sp.oo)
    yield "Gauss's series", gauss, _gammas([c, c - a - b], [c - a, c - b]), less(a + b, c)
    yield "Basel sum", bind("sum", k, k**-2, 1, sp.oo), sp.pi**2 / 6


def _integrals() -> Iterator[Entry]:
    def beta(first: Term, second: Term) -> Term:
        return gamma(first) * gamma(second) * rgamma(first + second)

    positive = less(0, b), less(0, d)
    value = b ** (-a / d) / d
    yield (
        "gamma integral",
        _integral(u ** (a - 1) * exp(-b * u**d), 0, sp.oo),
        gamma(a / d) * value,
        *positive,
    )
    tail = _integral(u ** (a - 1) * (1 + b * u**d) ** -c, 0, sp.oo)
    yield "beta integral to infinity", tail, beta(a / d, c - a / d) * value, *positive
    between = _integral((u - c) ** (a - 1) * (d - u) ** (b - 1), c, d)
    yield "beta integral", between, beta(a, b) * (d - c) ** (a + b - 1), less(c, d)
    ends = a + b * c, a + b * d
    cut = _integral((u - c) ** -HALF * (d - u) ** -HALF / (a + b * u), c, d)
    conditions = less(c, d), *(less(0, end) for end in ends)
    yield "transform of the arcsine law", cut, sp.pi / sp.sqrt(ends[0]) / sp.sqrt(ends[1]), *conditions
    root = sp.sqrt(a**2 - b**2)
    value, conditions = (b / (a + root)) ** m / root, (less(0, a), less(b**2, a**2), at_most(0, m))
    wave = call("cos", m * u) / (a - b * call("cos", u))
    yield "Poisson integral", _integral(wave, 0, sp.pi), sp.pi * value, *conditions
    yield (
        "transform of besseli",
        _integral(exp(-a * u) * call("besseli", m, b * u), 0, sp.oo),
        value,
        *conditions,
    )


def _fact(name: str, left: Term, right: Term, *conditions: Term) -> Fact:
    variables = symbols_of(left, right, *conditions)
    integers = variables & {n, m}
    return Fact(
        name,
        tuple(sorted(variables, key=str)),
        integers,
        conditions,
        equal(left, right),
        variables - integers,
        written=equal(left, right),
    )


TEXTBOOK = {
    entry[0]: _fact(*entry)
    for entry in (*_polynomials(), *_hypergeometric(), *_summations(), *_others(), *_series(), *_integrals())
}
