"""SymPy's functions on the evaluator's numbers: exact where the value is plainly rational."""

import math
from collections.abc import Callable
from functools import reduce

import sympy as sp
from flint import acb, arb, fmpq, fmpq_poly, fmpz

from prioq_sym.errors import InputError
from prioq_sym.numeric import appell
from prioq_sym.numeric.arithmetic import (
    ONE,
    ZERO,
    DivergenceError,
    PoleError,
    Undecided,
    UndefinedError,
    Value,
    as_ball,
    as_complex,
    divide,
    equal,
    gaussian,
    is_exact,
    is_zero,
    manageable,
    narrowed,
    natural,
    parts,
    power,
    product,
    sign,
    whole,
)
from prioq_sym.numeric.series import Ratio, hypergeometric_sum
from prioq_sym.symbolic.functions import humbert_phi1

# Past this index, factorials and their kin are balls.
MAX_EXACT_INDEX = 50_000
_WIDE_BITS = 8
HALF = fmpq(1, 2)


class OutsideUnitCircle(Exception):
    """python-flint does not continue 3F2 and its successors."""


def _library(method: str, *arguments: Value) -> Value:
    """A python-flint function: the real one if it applies here, else the complex one."""
    balls = [as_ball(argument) for argument in arguments]
    if hasattr(arb, method) and all(type(ball) is arb for ball in balls):
        value = getattr(arb, method)(*balls)
        if value.is_finite():
            return value
    return narrowed(getattr(acb, method)(*map(acb, balls)))


def _elementary(method: str, exact: dict[int, int], poles: tuple[int, ...] = ()) -> Callable[[Value], Value]:
    def function(x: Value) -> Value:
        if whole(x) in poles:
            raise PoleError(f"{method} is infinite at {x}")
        return fmpq(exact[int(x)]) if whole(x) in exact else _library(method, x)

    return function


def _small(value: Value) -> int | None:
    index = natural(value)
    return index if index is not None and index <= MAX_EXACT_INDEX else None


def _pole_free(x: Value, name: str) -> Value:
    if natural(-x) is not None:
        raise PoleError(f"{name} is at a pole here")
    return x


def gamma(x: Value) -> Value:
    index = _small(_pole_free(x, "a factorial or gamma function") - 1)
    return _library("gamma", x) if index is None else fmpq(fmpz.fac_ui(index))


def reciprocal_gamma(x: Value) -> Value:
    """Entire, so that 1/(-1)! is 0."""
    if natural(-x) is not None:
        return ZERO
    return 1 / gamma(x) if whole(x) is not None else _library("rgamma", x)


def rising(x: Value, k: Value) -> Value:
    count = whole(k)
    if count is not None and count < 0:
        return divide(ONE, rising(x + k, -k))
    if count is None or count > MAX_EXACT_INDEX:
        if count is not None and natural(-x) is not None:
            return ZERO if count > -x else (-1) ** count * rising(1 - x - k, k)
        return product([gamma(x + k), reciprocal_gamma(x)])
    if whole(x) is not None:
        return fmpq(x.p.rising(count))
    if is_exact(x):
        return _balanced_product([x + step for step in range(count)])
    return _library("rising", x, k)


def _balanced_product(factors: list[Value]) -> Value:
    if len(factors) < 16:
        return product(factors)
    middle = len(factors) // 2
    return manageable(_balanced_product(factors[:middle]) * _balanced_product(factors[middle:]))


def binomial(n: Value, k: Value) -> Value:
    """Zero for a negative integer k, and for any other integer the falling-factorial polynomial."""
    top, count = whole(n), whole(k)
    if count is None:
        return product([gamma(n + 1), reciprocal_gamma(k + 1), reciprocal_gamma(n - k + 1)])
    if count < 0 or (top is not None and 0 <= top < count):
        return ZERO
    if top is not None and top < 0:
        return (-1) ** (count % 2) * binomial(k - n - 1, k)
    if top is not None and min(count, top - count) <= MAX_EXACT_INDEX:
        return fmpq(math.comb(top, count))
    return rising(n - k + 1, k) * reciprocal_gamma(k + 1)


def _catalan(n: Value) -> Value:
    index = whole(n)
    if index is None:
        return gamma(2 * n + 1) * reciprocal_gamma(n + 1) * reciprocal_gamma(n + 2)
    return -HALF if index == -1 else binomial(2 * n, n) / (n + 1)


def _double_factorial(n: Value) -> Value:
    index = whole(n)
    if index is None or (index < 0 and index % 2 == 0):
        raise UndefinedError("a double factorial needs a natural number or an odd negative one")
    steps = fmpq((index + 1) // 2)
    return power(fmpq(2), steps) * rising(HALF if index % 2 else ONE, steps)


def _harmonic(n: Value, order: Value = ONE) -> Value:
    index, degree = _small(_pole_free(n + 1, "a harmonic number") - 1), whole(order)
    if index is not None and degree == 1:
        return fmpq.harmonic(index)
    if index is not None and degree is not None and index <= 2000:
        return sum((power(fmpq(k), -order) for k in range(1, index + 1)), ZERO)
    if degree == 1:
        return _library("digamma", n + 1) + arb.const_euler()
    return _zeta(order) - _zeta(order, n + 1)


def _zeta(s: Value, a: Value = ONE) -> Value:
    if whole(s) == 1:
        raise PoleError("zeta has a pole at 1")
    return _library("zeta", s, a if natural(-s) is not None else _pole_free(a, "zeta"))


def _fibonacci(n: Value, x: Value = ONE) -> Value:
    index = whole(n)
    if index is None or (whole(x) == 1 and abs(index) > 20 * MAX_EXACT_INDEX):
        root = power(x * x + 4, HALF)
        growth = power((x + root) * HALF, n)
        return (growth - _library("cos_pi", n) / growth) / root
    if index <= 0:
        return (-1) ** ((index + 1) % 2) * _fibonacci(-n, x) if index else ZERO
    if whole(x) == 1:
        return fmpq(fmpz.fib_ui(index))
    return _three_terms(n - 1, x, lambda k, last, before: x * last + before)


def _three_terms(n: Value, first: Value, step: Callable[[int, Value, Value], Value]) -> Value:
    """Member n of the polynomials that start 1, `first`; `step` gives member k + 1."""
    before, last = ONE, first
    for k in range(1, _degree(n)):
        before, last = last, manageable(step(k, last, before))
    return last if n else ONE


def _degree(n: Value) -> int:
    degree = natural(n)
    if degree is None:
        raise UndefinedError("the degree of a polynomial must be a natural number")
    if degree > MAX_EXACT_INDEX:
        raise InputError(f"the degree of a polynomial is past the limit of {MAX_EXACT_INDEX}")
    return degree


def _legendre(n: Value, x: Value) -> Value:
    if whole(n) is not None and n < 0:
        n = -n - 1
    if type(x) is fmpq and natural(n) is not None and n <= 5000:
        return fmpq_poly.legendre_p(int(n))(x)
    return _library("legendre_p", x, n, ZERO)


def _jacobi(n: Value, a: Value, b: Value, x: Value) -> Value:
    if whole(n) is None:
        return _library("jacobi_p", x, n, a, b)
    # Horner's rule on a form with no parameter in a denominator, so that every a and b is allowed.
    total = weight = ONE
    for k in range(_degree(n), 0, -1):
        weight = weight * (a + k) * fmpq(1, int(n) - k + 1)
        total = weight + total * (n + a + b + k) * (x - 1) * fmpq(1, 2 * k)
    return total


def _laguerre(n: Value, a: Value, x: Value) -> Value:
    if natural(n) is None:
        return product([binomial(n + a, a), hyper([-n], [a + 1], x)])
    return _three_terms(
        n, 1 + a - x, lambda k, last, before: ((2 * k + 1 + a - x) * last - (k + a) * before) * fmpq(1, k + 1)
    )


def _gegenbauer(n: Value, a: Value, x: Value) -> Value:
    def step(k: int, last: Value, before: Value) -> Value:
        return (2 * (k + a) * x * last - (k + 2 * a - 1) * before) * fmpq(1, k + 1)

    return _three_terms(n, 2 * a * x, step)


def _chebyshev_t(n: Value, x: Value) -> Value:
    if whole(n) is None or not is_exact(x):
        return _library("chebyshev_t", x, n)
    return _three_terms(abs(n), x, lambda k, last, before: 2 * x * last - before)


def _chebyshev_u(n: Value, x: Value) -> Value:
    if whole(n) is None or not is_exact(x):
        return _library("chebyshev_u", x, n)
    if n < 0:
        return ZERO if n == -1 else -_chebyshev_u(-n - 2, x)
    return _gegenbauer(n, ONE, x)


def _is_wide(x: Value) -> bool:
    return not is_exact(x) and x.rel_accuracy_bits() < _WIDE_BITS


def _bessel(method: str, regular: bool) -> Callable[[Value, Value], Value]:
    def function(order: Value, x: Value) -> Value:
        if regular and whole(order) is not None and _is_wide(x):
            return _bessel_range(abs(int(order)), x, x.real if method == "bessel_i" else x.imag)
        if not is_zero(x):
            return _library(method, x, abs(order) if method == "bessel_i" and whole(order) else order)
        if not regular or (whole(order) is None and sign(parts(order)[0]) <= 0):
            raise PoleError("this Bessel function is infinite at 0")
        return ONE if is_zero(order) else ZERO

    return function


def _bessel_range(order: int, x: Value, growth: arb) -> Value:
    """A bound over the wide balls of a quadrature, on which python-flint is slow and no tighter."""
    height = growth.abs_upper().exp() * ((x.abs_upper() / 2) ** order / arb.fac_ui(order)).min(1)
    disc = arb(0, height.upper())
    return disc if type(x) is arb else acb(disc, disc)


def _lower_gamma(a: Value, x: Value) -> Value:
    _pole_free(a, "the lower incomplete gamma function")
    return power(x, a) if is_zero(x) else _library("gamma_lower", x, a)


def _upper_gamma(a: Value, x: Value) -> Value:
    return gamma(a) - power(x, a) if is_zero(x) else _library("gamma_upper", x, a)


def hyper(upper: list[Value], lower: list[Value], z: Value) -> Value:
    """The generalised hypergeometric function. On its cut it is refused, since the two sides differ."""
    ends = [end for a in upper if (end := natural(-a)) is not None]
    poles = [pole for b in lower if (pole := natural(-b)) is not None]
    if poles and not (ends and min(ends) <= min(poles)):
        raise PoleError("a lower parameter of a hypergeometric function is zero or a negative integer")
    if is_zero(z):
        return ONE

    def next_term(term: Value, k: int) -> Value:
        top = product([term, z, *(a + k for a in upper)])
        return manageable(divide(top, product([fmpq(k + 1), *(b + k for b in lower)])))

    if ends:
        total = term = ONE
        for k in range(_degree(fmpq(min(ends)))):
            term = next_term(term, k)
            total = total + term
        return total
    if len(upper) > len(lower) + 1:
        raise DivergenceError("this hypergeometric series diverges for every argument but 0")
    if len(upper) == len(lower) + 1:
        if not lower:
            return power(1 - z, -upper[0])
        if is_zero(parts(z)[1]) and sign(z - 1) > 0:
            raise UndefinedError("a hypergeometric function has a branch cut at real arguments above 1")
        if whole(z) == 1 or (len(lower) > 1 and whole(z) == -1):
            terms = [arb(1)]

            def term_at(k: int) -> Value:
                while len(terms) <= k:
                    terms.append(next_term(terms[-1], len(terms) - 1))
                return terms[k]

            return hypergeometric_sum(term_at, 0, Ratio(z, upper, [*lower, ONE]))
        if len(lower) == 1:
            return _gauss(upper[0], upper[1], lower[0], z)
        if not abs(as_ball(z)) < 1:
            raise OutsideUnitCircle
    value = as_complex(z).hypgeom([as_complex(a) for a in upper], [as_complex(b) for b in lower])
    return _real_if(value, *upper, *lower, z)


def _gauss(a: Value, b: Value, c: Value, z: Value) -> Value:
    # Rounded parameters hide the integer differences at which the transformations need a limit.
    differences = {"ab": a - b, "ac": a - c, "bc": b - c, "abc": a + b - c}
    flags = {name: whole(difference) is not None for name, difference in differences.items()}
    return _real_if(as_complex(z).hypgeom_2f1(*map(as_complex, (a, b, c)), **flags), a, b, c, z)


def _real_if(value: acb, *arguments: Value) -> Value:
    return value.real if all(is_zero(parts(argument)[1]) for argument in arguments) else value


def _real(x: Value) -> Value:
    x = narrowed(x)
    if not isinstance(x, fmpq | arb):
        sign(x)  # raises, saying whether more bits could help
    return x


def _absolute(x: Value) -> Value:
    real, imag = parts(x)
    return power(real**2 + imag**2, HALF) if is_exact(x) and imag else abs(x)


def _floor(x: Value) -> Value:
    x = _real(x)
    below = x.floor() if type(x) is fmpq else x.floor().unique_fmpz()
    return x.floor() if below is None else fmpq(below)


def _larger(x: Value, y: Value) -> Value:
    x, y = _real(x), _real(y)
    try:
        return x if sign(x - y) >= 0 else y
    except Undecided:
        return as_ball(x).max(as_ball(y))


def _sign(x: Value) -> Value:
    if not isinstance(narrowed(x), fmpq | arb):
        return divide(x, _absolute(x))
    try:
        return fmpq(sign(x))
    except Undecided:
        return arb(0, 1)


def _conjugate(x: Value) -> Value:
    return x.conjugate() if type(x) is acb else gaussian(parts(x)[0], -parts(x)[1])


def _bernoulli(n: Value, x: Value = ONE) -> Value:
    polynomial = fmpq_poly.bernoulli_poly(_degree(n))
    return reduce(lambda total, coefficient: total * x + coefficient, reversed(polynomial.coeffs()))


def _polygamma(order: Value, x: Value) -> Value:
    _pole_free(x, "a polygamma function")
    return _library("digamma", x) if is_zero(order) else _library("polygamma", x, order)


_log = _elementary("log", {1: 0}, poles=(0,))
_ODD = ("sin", "tan", "sinh", "tanh", "asin", "atan", "asinh", "erf", "erfi")

FUNCTIONS: dict[type, Callable[..., Value]] = {
    **{getattr(sp, name): _elementary(name, {0: 0}) for name in _ODD},
    **{
        getattr(sp, name): _elementary(name, {0: 1}) for name in ("exp", "cos", "cosh", "sec", "sech", "erfc")
    },
    **{getattr(sp, name): _elementary(name, {}, poles=(0,)) for name in ("cot", "csc", "coth", "csch")},
    **{getattr(sp, name): _elementary(name, {1: 0}) for name in ("acos", "acosh")},
    sp.atanh: _elementary("atanh", {0: 0}, poles=(-1, 1)),
    sp.sinc: _elementary("sinc", {0: 1}),
    sp.Ei: _elementary("ei", {}, poles=(0,)),
    sp.log: lambda x, base=None: _log(x) if base is None else divide(_log(x), _log(base)),
    sp.Abs: _absolute,
    sp.re: lambda x: parts(x)[0],
    sp.im: lambda x: parts(x)[1],
    sp.conjugate: _conjugate,
    sp.sign: _sign,
    sp.Heaviside: lambda x, middle=HALF: middle if is_zero(x) else (_sign(_real(x)) + 1) / 2,
    sp.floor: _floor,
    sp.ceiling: lambda x: -_floor(-x),
    sp.frac: lambda x: x - _floor(x),
    sp.Mod: lambda x, modulus: x - modulus * _floor(divide(x, modulus)),
    sp.Max: lambda *values: reduce(_larger, values),
    sp.Min: lambda *values: -reduce(_larger, (-value for value in values)),
    sp.KroneckerDelta: lambda i, j: ONE if equal(i, j) else ZERO,
    sp.gamma: gamma,
    sp.loggamma: lambda x: _library("lgamma", _pole_free(x, "log gamma")),
    sp.factorial: lambda n: gamma(n + 1),
    sp.factorial2: _double_factorial,
    sp.RisingFactorial: rising,
    sp.FallingFactorial: lambda x, k: rising(x - k + 1, k),
    sp.binomial: binomial,
    sp.beta: lambda a, b: product([gamma(a), gamma(b), reciprocal_gamma(a + b)]),
    sp.catalan: _catalan,
    sp.harmonic: _harmonic,
    sp.fibonacci: _fibonacci,
    sp.lucas: lambda n: _fibonacci(n - 1) + _fibonacci(n + 1),
    sp.bernoulli: _bernoulli,
    sp.zeta: _zeta,
    sp.polygamma: _polygamma,
    sp.legendre: _legendre,
    sp.jacobi: _jacobi,
    sp.laguerre: lambda n, x: _laguerre(n, ZERO, x),
    sp.assoc_laguerre: _laguerre,
    sp.gegenbauer: _gegenbauer,
    sp.chebyshevt: _chebyshev_t,
    sp.chebyshevu: _chebyshev_u,
    sp.hermite: lambda n, x: _three_terms(n, 2 * x, lambda k, last, before: 2 * (x * last - k * before)),
    sp.besseli: _bessel("bessel_i", regular=True),
    sp.besselj: _bessel("bessel_j", regular=True),
    sp.besselk: _bessel("bessel_k", regular=False),
    sp.bessely: _bessel("bessel_y", regular=False),
    sp.lowergamma: _lower_gamma,
    sp.uppergamma: _upper_gamma,
    sp.expint: lambda order, x: _library("expint", x, order),
    sp.appellf1: appell.appell_f1,
    humbert_phi1: appell.humbert_phi1,
}
