"""Elementary functions of expansions. Where no series applies, a bound of the size is given instead."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy as sp
from flint import arb, fmpq

from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion, ball, imaginary_unit, pi
from prioq_sym.evaluator.asymptotic.expansion import Expansion, bounded, lifted, single, within
from prioq_sym.evaluator.asymptotic.monomials import FLAT, LOGARITHMIC, UNIT, Monomial, TooNear, as_power
from prioq_sym.numeric.arithmetic import ONE, ZERO, whole
from prioq_sym.numeric.balls import to_fmpq

HALF = fmpq(1, 2)
_LARGEST_MULTIPLIED_POWER = 16


def exp(f: Expansion) -> Expansion:
    ray = f.ray
    growing = {m: c for m, c in f.terms.items() if m.exponent is FLAT and m[1:] >= LOGARITHMIC}
    rest = f.only(lambda m: m not in growing and m != UNIT)
    shapes = {m[1:]: constants.hashable(c) for m, c in growing.items()}
    p = constants.rational_part(shapes.get(LOGARITHMIC, ZERO))
    monomial = Monomial(ray.exponent([*shapes.items(), (LOGARITHMIC, -p)]), as_power(p))
    front = single(ray, monomial, constants.exp(f.terms.get(UNIT, ZERO)))
    if rest.trend > 0:
        return _exp_bound(f)
    if rest.trend == 0:
        return (front * within(ray, rest.range().exp())).known_real(f.is_real)
    count = rest.orders()
    coefficients = [fmpq(1, math.factorial(j)) for j in range(count)]
    bound = rest.supremum().exp() / math.factorial(count)
    series = rest.series(coefficients, bound, is_real=rest.is_real)
    if rest.supremum() > 1:  # the series is then far larger than the function
        ray.is_near = True
        low, high = rest.extent(UNIT)
        if not rest.is_real or high - low > 4:
            series = bounded(ray, UNIT, high.exp(), is_real=rest.is_real)
    return (front * series).known_real(f.is_real)


def _exp_bound(f: Expansion) -> Expansion:
    """As for exp(-exp(x)), or exp(-x (2 + sin x))."""
    ray, top = f.ray, f.top
    high = f.extent(top)[1]
    if top.exponent.lead > LOGARITHMIC and f.sign() == -1:
        top = Monomial(FLAT, 2)
        high = (high / ray.peak(top, f.top)).upper()
    if top.exponent is not FLAT or top[1:] < LOGARITHMIC:
        raise NoExpansion
    size = Monomial(ray.exponent([(top[1:], high)]))
    return bounded(ray, size, arb(1), is_real=f.is_real)


def _factored(f: Expansion) -> tuple[Monomial, Constant, Expansion] | None:
    """f as monomial * coefficient * (1 + small), where |small| < 1."""
    if (leader := f.leader()) is None:
        return None
    monomial, coefficient = leader
    small = f.only(lambda m: m != monomial) * single(f.ray, monomial.inverse, constants.inverse(coefficient))
    if not small.supremum() < 0.75:
        f.ray.is_near = True
        return None
    return monomial, coefficient, small


def _floor_and_ceiling(f: Expansion) -> tuple[arb, arb]:
    """Positive bounds of |f| / top."""
    for turned in (f, f * imaginary_unit()):
        if turned.sign():
            return min(map(abs, turned.extent(f.top))), f.height
    raise NoExpansion


def _log_of_size(f: Expansion, monomial: Monomial) -> Expansion:
    if monomial.q or monomial.oscillates:
        raise NoExpansion
    terms = {Monomial(FLAT, *shape): c for shape, c in monomial.exponent.items.items()}
    return Expansion(f.ray, terms, is_real=True) + single(f.ray, Monomial(FLAT, 0, 1), to_fmpq(monomial.p))


def _require_one_side(f: Expansion, coefficient: Constant, small: Expansion) -> None:
    """That f does not cross the cut of the logarithm."""
    if f.is_real or (constants.is_real(coefficient) and constants.sign(coefficient) > 0):
        return
    room = arb.pi() - abs(ball(constants.log(coefficient)).imag)
    if not room > small.supremum().asin():
        raise TooNear if room > 0 else NoExpansion


def log(f: Expansion) -> Expansion:
    ray, factors = f.ray, _factored(f)
    if factors is None or factors[0].oscillates or factors[0].q:
        low, high = _floor_and_ceiling(f)
        is_real = f.is_real and f.sign() == 1
        wobble = abs(low.log()).max(abs(high.log())) + (0 if is_real else arb.pi())
        # 0 <= log log x <= log x
        slow = bounded(ray, Monomial(FLAT, 0, 1), arb(to_fmpq(abs(f.top.q))), is_real=True)
        return _log_of_size(f, f.top._replace(q=0)) + bounded(ray, UNIT, wobble, is_real=is_real) + slow
    monomial, coefficient, small = factors
    coefficient = constants.split(coefficient)[0] if f.is_real else coefficient
    _require_one_side(f, coefficient, small)
    count = small.orders()
    coefficients = [constants.log(coefficient), *(fmpq((-1) ** (j + 1), j) for j in range(1, count))]
    is_real = f.is_real and constants.sign(coefficient) > 0
    series = small.series(coefficients, 1 / (count * (1 - small.supremum())), is_real=is_real)
    return _log_of_size(f, monomial) + series


def is_whole(f: Expansion) -> bool:
    """Whether f is an integer at each point of the ray."""
    if f.constant is not None:
        return whole(f.constant) is not None
    polynomial = all(m.exponent is FLAT and m.p == int(m.p) and 0 <= m.p <= 8 and not m.q for m in f.terms)
    if not (f.ray.is_discrete and f.rest is None and polynomial and {*map(type, f.terms.values())} == {fmpq}):
        return False
    return all(sum((c * k ** int(m.p) for m, c in f.terms.items()), ZERO).q == 1 for k in range(9))


def power(f: Expansion, exponent: Any) -> Expansion:
    ray, exponent = f.ray, lifted(f.ray, exponent)
    fixed = exponent.constant
    count = None if fixed is None else whole(fixed)
    if count is not None and 0 <= count <= _LARGEST_MULTIPLIED_POWER:
        return reduce(Expansion.times, [f] * count) if count else lifted(ray, ONE)
    if f.is_zero:
        if exponent.sign() != 1:
            raise NoExpansion
        return f
    if type(fixed) is not fmpq:
        return exp(exponent * log(f)).known_real(f.is_real and is_whole(exponent))
    factors = _factored(f)
    if factors is None or (count is None and factors[0].oscillates):
        base = f.height if fixed > 0 else _floor_and_ceiling(f)[0]
        is_real = f.is_real and (count is not None or f.sign() == 1)
        size = ray.raised(f.top, as_power(fixed))
        if f.is_real and f.sign() == 1:
            return single(ray, size) * within(ray, arb.union(*(end**fixed for end in f.extent(f.top))))
        return bounded(ray, size, base**fixed, is_real=is_real)
    monomial, coefficient, small = factors
    if count is None:
        coefficient = constants.split(coefficient)[0] if f.is_real else coefficient
        _require_one_side(f, coefficient, small)
    binomials = [ONE]
    for j in range(small.orders()):
        binomials.append(binomials[-1] * (fixed - j) / (j + 1))
    *coefficients, last = binomials
    excess, reach = fixed - len(coefficients), small.supremum()
    bound = abs(last) * (1 + reach if excess > 0 else 1 - reach) ** excess
    front = single(ray, ray.raised(monomial, as_power(fixed)), constants.power(coefficient, fixed))
    is_real = f.is_real and (count is not None or constants.sign(coefficient) > 0)
    return (front * small.series(coefficients, bound, is_real=small.is_real)).known_real(is_real)


def inverse(f: Expansion) -> Expansion:
    return power(f, -1)


def sqrt(f: Expansion) -> Expansion:
    return power(f, HALF)


def cosh(f: Expansion) -> Expansion:
    return (exp(f) + exp(-f)) * HALF


def sinh(f: Expansion) -> Expansion:
    return (exp(f) - exp(-f)) * HALF


def _circular(f: Expansion, hyperbolic: Callable[[Expansion], Expansion], factor: Constant) -> Expansion:
    def crude() -> Expansion:
        return bounded(f.ray, UNIT, arb(1), is_real=True)

    try:
        result = hyperbolic(f * imaginary_unit()) * factor
    except NoExpansion:
        if not f.is_real:
            raise
        return crude()
    return crude() if f.is_real and not result.terms and result.trend >= 0 else result.known_real(f.is_real)


def cos(f: Expansion) -> Expansion:
    return _circular(f, cosh, ONE)


def sin(f: Expansion) -> Expansion:
    return _circular(f, sinh, -imaginary_unit())


def real(f: Expansion) -> Expansion:
    if not f.is_real:
        raise NoExpansion
    return f


def conjugate(f: Expansion) -> Expansion:
    def mirrored(c: Constant) -> Constant:
        return c.conjugate() if hasattr(c, "conjugate") else 2 * constants.split(c)[0] - c

    terms = {
        m._replace(exponent=f.ray.exponent((s, mirrored(e)) for s, e in m.exponent.items.items())): mirrored(
            c
        )
        for m, c in f.terms.items()
    }
    return Expansion(f.ray, terms, f.remainders, is_real=f.is_real)


def real_part(f: Expansion) -> Expansion:
    return f if f.is_real else ((f + conjugate(f)) * HALF).known_real()


def atan(f: Expansion) -> Expansion:
    if real(f).trend >= 0 and _factored(f) is None:
        return within(f.ray, f.range().atan() if f.trend == 0 else arb(0, 2))
    return real_part(log(1 + f * imaginary_unit()) * -imaginary_unit())


def asin(f: Expansion) -> Expansion:
    root = real(sqrt(1 - real(f) * f))
    return real_part(log(root + f * imaginary_unit()) * -imaginary_unit())


def asinh(f: Expansion) -> Expansion:
    return -asinh(-f) if real(f).sign() == -1 else log(f + sqrt(f * f + 1))


def absolute(f: Expansion) -> Expansion:
    if not f.is_real:
        return sqrt((f * conjugate(f)).known_real()).known_real()
    return f.blurred() if (side := f.sign()) is None else f * side


def sign(f: Expansion) -> Expansion:
    return within(f.ray, arb(0, 1)) if (side := real(f).sign()) is None else lifted(f.ray, side)


def heaviside(f: Expansion, middle: Expansion) -> Expansion:
    if f.is_zero:
        return middle
    step = (sign(f) + 1) * HALF
    return step if step.constant is not None else step + (middle - HALF).blurred()


def larger(f: Expansion, g: Expansion) -> Expansion:
    side = (real(f) - real(g)).sign()
    return f.blurred() + g.blurred() if side is None else f if side >= 0 else g


def floor(f: Expansion) -> Expansion:
    if is_whole(real(f)):
        return f
    offset = f.terms.get(UNIT, ZERO)
    if type(offset) is fmpq and is_whole(f - offset):
        return f - offset + fmpq(offset.floor())
    if f.trend <= 0:
        below = fmpq(f.range().upper().floor().unique_fmpz())
        for step in (below, below - 1):
            if (f - step).sign() in (0, 1) and (f - step - 1).sign() == -1:
                return lifted(f.ray, step)
    return f - within(f.ray, arb(0.5, 0.5))


def delta(f: Expansion, g: Expansion) -> Expansion:
    side = (f - g).sign()
    return within(f.ray, arb(0.5, 0.5)) if side is None else lifted(f.ray, int(side == 0))


RULES: dict[type, Callable[..., Expansion]] = {
    sp.exp: exp,
    sp.log: lambda f, base=None: log(f) if base is None else log(f) * inverse(log(base)),
    sp.sin: sin,
    sp.cos: cos,
    sp.tan: lambda f: sin(f) * inverse(cos(f)),
    sp.cot: lambda f: cos(f) * inverse(sin(f)),
    sp.sec: lambda f: inverse(cos(f)),
    sp.csc: lambda f: inverse(sin(f)),
    sp.sinc: lambda f: f + 1 if f.is_zero else sin(f) * inverse(f),
    sp.sinh: sinh,
    sp.cosh: cosh,
    sp.tanh: lambda f: sinh(f) * inverse(cosh(f)),
    sp.coth: lambda f: cosh(f) * inverse(sinh(f)),
    sp.sech: lambda f: inverse(cosh(f)),
    sp.csch: lambda f: inverse(sinh(f)),
    sp.atan: atan,
    sp.acot: lambda f: atan(inverse(f)),
    sp.asin: asin,
    sp.acos: lambda f: -asin(f) + pi() * HALF,
    sp.asinh: asinh,
    sp.acosh: lambda f: log(f + real(sqrt(f - 1)) * sqrt(f + 1)),
    sp.atanh: lambda f: real(log(1 + f) - log(1 - f)) * HALF,
    sp.Abs: absolute,
    sp.re: real_part,
    sp.im: lambda f: real_part(f * -imaginary_unit()),
    sp.conjugate: conjugate,
    sp.sign: sign,
    sp.Heaviside: heaviside,
    sp.Max: lambda *values: reduce(larger, values),
    sp.Min: lambda *values: -reduce(larger, (-f for f in values)),
    sp.floor: floor,
    sp.ceiling: lambda f: -floor(-f),
    sp.frac: lambda f: f - floor(f),
    sp.Mod: lambda f, modulus: f - modulus * floor(f * inverse(modulus)),
    sp.KroneckerDelta: delta,
}
