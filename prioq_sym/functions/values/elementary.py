"""Elementary functions, and those made of pieces: exact where they can be, and balls elsewhere."""

from collections.abc import Callable, Mapping

from flint import acb, arb, fmpq

from prioq_sym.functions.values.factorials import HALF, library
from prioq_sym.numeric.arithmetic import (
    ONE,
    ZERO,
    Gaussian,
    PoleError,
    Undecided,
    UndefinedError,
    Value,
    as_ball,
    as_complex,
    divide,
    gaussian,
    is_exact,
    is_zero,
    narrowed,
    parts,
    power,
    reciprocal,
    sign,
    whole,
)

IMAGINARY_UNIT = Gaussian(ZERO, ONE)


def from_flint(
    method: str, exact: Mapping[int, int] | None = None, poles: tuple[int, ...] = ()
) -> Callable[[Value], Value]:
    """python-flint's function of one argument, given the integers at which it is whole or infinite."""

    def function(x: Value) -> Value:
        if whole(x) in poles:
            raise PoleError(f"{method} is infinite at {x}")
        return fmpq(exact[int(x)]) if exact and whole(x) in exact else library(method, x)

    return function


def of_reciprocal(function: Callable[[Value], Value], at_zero: Value = None) -> Callable[[Value], Value]:
    """x -> function(1/x). Its value at 0, if it has one, is `at_zero` times pi."""
    return lambda x: at_zero * arb.pi() if at_zero is not None and is_zero(x) else function(reciprocal(x))


exponential = from_flint("exp", {0: 1})
_natural_logarithm = from_flint("log", {1: 0}, poles=(0,))


def logarithm(x: Value, base: Value = None) -> Value:
    return _natural_logarithm(x) if base is None else divide(_natural_logarithm(x), _natural_logarithm(base))


def sin_pi(x: Value) -> Value:
    quarters = whole(2 * x)
    return as_ball(x).sin_pi() if quarters is None else fmpq((0, 1, 0, -1)[quarters % 4])


def exp_pi_i(x: Value) -> Value:
    return (
        sin_pi(x + HALF) + IMAGINARY_UNIT * sin_pi(x)
        if whole(2 * x) is not None
        else as_complex(x).exp_pi_i()
    )


def phase(z: Value) -> Value:
    if is_zero(z):
        raise UndefinedError("zero has no argument")
    return ZERO if isinstance(narrowed(z), fmpq | arb) and narrowed(z) > 0 else as_complex(z).arg()


def real(x: Value) -> Value:
    x = narrowed(x)
    if not isinstance(x, fmpq | arb):
        sign(x)  # raises, saying whether more bits could help
    return x


def absolute(x: Value) -> Value:
    across, up = parts(x)
    return power(across**2 + up**2, HALF) if is_exact(x) and up else abs(x)


def floor(x: Value) -> Value:
    x = real(x)
    below = x.floor() if type(x) is fmpq else x.floor().unique_fmpz()
    return x.floor() if below is None else fmpq(below)


def larger(x: Value, y: Value) -> Value:
    x, y = real(x), real(y)
    try:
        return x if sign(x - y) >= 0 else y
    except Undecided:
        return as_ball(x).max(as_ball(y))


def signum(x: Value) -> Value:
    if not isinstance(narrowed(x), fmpq | arb):
        return divide(x, absolute(x))
    try:
        return fmpq(sign(x))
    except Undecided:
        return arb(0, 1)


def conjugate(x: Value) -> Value:
    return x.conjugate() if type(x) is acb else gaussian(parts(x)[0], -parts(x)[1])


def lambert_w(z: Value, branch: Value = ZERO) -> Value:
    index = whole(branch)
    if index is None:
        raise UndefinedError("the branch of Lambert's W must be an integer")
    if is_zero(z):
        if index:
            raise PoleError("this branch of Lambert's W is infinite at 0")
        return ZERO
    if index in (0, -1) and isinstance(z, fmpq | arb) and (value := arb(z).lambertw(index)).is_finite():
        return value
    return narrowed(as_complex(z).lambertw(index))
