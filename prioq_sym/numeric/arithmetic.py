"""The evaluator's numbers: exact for as long as possible, and balls after that."""

import math
import numbers
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx, fmpq, fmpz

from prioq_sym.errors import InputError
from prioq_sym.numeric.balls import to_ball, to_fmpq, to_fraction
from prioq_sym.numeric.exact import ExactComplex

# Longer rationals become balls, which keeps time and memory in hand.
MAX_EXACT_BITS = 1 << 20
MAX_TERMS = 1_000_000
_MAX_EXPONENT_BITS = 10_000

ZERO, ONE = fmpq(0), fmpq(1)


class UndefinedError(InputError):
    """The expression has no value at this point: it is on a branch cut, say, or no case applies."""


class PoleError(UndefinedError):
    """The expression divides by zero at this point, or a function in it is infinite."""


class DivergenceError(UndefinedError):
    """An infinite sum or an integral does not converge at this point."""


class UnsupportedError(InputError):
    """The expression holds something that this route cannot evaluate anywhere."""


class Undecided(Exception):
    """A ball is too wide to settle a comparison or a rounding. More bits may do it."""


class NotAnalytic(Exception):
    """The integrand cannot be enclosed over a region, so its integral can only be estimated."""


@dataclass(frozen=True)
class Gaussian:
    """An exact complex number that is not real."""

    real: fmpq
    imag: fmpq

    def __add__(self, other: "Value") -> "Value":
        if isinstance(other, arb | acb):
            return as_ball(self) + other
        real, imag = parts(other)
        return gaussian(self.real + real, self.imag + imag)

    def __mul__(self, other: "Value") -> "Value":
        if isinstance(other, arb | acb):
            return as_ball(self) * other
        real, imag = parts(other)
        return gaussian(self.real * real - self.imag * imag, self.real * imag + self.imag * real)

    def __neg__(self) -> "Gaussian":
        return Gaussian(-self.real, -self.imag)

    def __sub__(self, other: "Value") -> "Value":
        return self + -other

    def __rsub__(self, other: "Value") -> "Value":
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__


Value = Any  # fmpq | Gaussian | arb | acb


def gaussian(real: fmpq, imag: fmpq) -> Value:
    return Gaussian(real, imag) if imag else real


def parts(value: Value) -> tuple[Value, Value]:
    return (value.real, value.imag) if isinstance(value, Gaussian | acb) else (value, ZERO)


def is_exact(value: Value) -> bool:
    return isinstance(value, fmpq | Gaussian)


def is_zero(value: Value) -> bool:
    # fmpq.is_zero() is False even for 0 in python-flint 0.9.
    return not value if isinstance(value, fmpq | Gaussian) else value.is_zero()


def whole(value: Value) -> int | None:
    """The integer that `value` is known to be, if any."""
    return int(value.p) if type(value) is fmpq and value.q == 1 else None


def natural(value: Value) -> int | None:
    number = whole(value)
    return number if number is not None and number >= 0 else None


def as_ball(value: Value) -> arb | acb:
    if isinstance(value, Gaussian):
        return acb(value.real, value.imag)
    return value if isinstance(value, arb | acb) else arb(value)


def as_complex(value: Value) -> acb:
    return acb(as_ball(value))


def narrowed(value: Value) -> Value:
    """A complex ball on the real axis, as a real one."""
    return value.real if type(value) is acb and value.imag.is_zero() else value


def size(value: Value) -> arb:
    """An upper bound of the absolute value."""
    return as_ball(value).abs_upper()


def manageable(value: Value) -> Value:
    too_long = type(value) is fmpq and value.height_bits() > MAX_EXACT_BITS
    return arb(value) if too_long else value


def from_number(number: Any) -> Value:
    """A rational, an `ExactComplex`, a `Result` or a ball, as the evaluator holds it."""
    if isinstance(number, fmpq | fmpz):
        return fmpq(number)
    if isinstance(number, numbers.Rational):
        return fmpq(int(number.numerator), int(number.denominator))
    if isinstance(number, ExactComplex):
        return gaussian(to_fmpq(number.real), to_fmpq(number.imag))
    if isinstance(getattr(number, "exact", None), Fraction):
        return to_fmpq(number.exact)
    return narrowed(to_ball(number))


def to_number(value: Value) -> Any:
    """An int, a Fraction or an `ExactComplex` for code outside the evaluator; a ball stays one."""
    if isinstance(value, Gaussian):
        return ExactComplex(to_fraction(value.real), to_fraction(value.imag))
    if isinstance(value, fmpq):
        return int(value.p) if value.q == 1 else to_fraction(value)
    return value


def fingerprint(value: Value) -> Any:
    """A hashable stand-in that is equal only for identical values."""
    if isinstance(value, arb):
        return (value.mid().man_exp(), value.rad().man_exp()) if value.is_finite() else "not finite"
    if isinstance(value, acb):
        return fingerprint(value.real), fingerprint(value.imag)
    return (value.p, value.q) if isinstance(value, fmpq) else value


def reciprocal(value: Value) -> Value:
    if is_zero(value):
        raise PoleError("the expression divides by zero at this point")
    if isinstance(value, Gaussian):
        norm = value.real**2 + value.imag**2
        return Gaussian(value.real / norm, -value.imag / norm)
    return 1 / value


def divide(top: Value, bottom: Value) -> Value:
    return top * reciprocal(bottom)


def product(factors: list[Value]) -> Value:
    """An exact zero among finite factors makes the product an exact zero."""
    result = math.prod(factors[1:], start=factors[0]) if factors else ONE
    return ZERO if type(result) is not fmpq and is_zero(result) else result


def power(base: Value, exponent: Value) -> Value:
    """The principal value, with 0**0 = 1.

    >>> power(fmpq(4, 9), fmpq(-3, 2)), power(ZERO, ZERO)
    (27/8, 1)
    """
    count = whole(exponent)
    if count is not None:
        return _whole_power(base, count)
    if is_zero(base):
        if sign(parts(exponent)[0]) <= 0:
            raise PoleError("the expression raises zero to a power that is not positive")
        return ZERO
    if type(base) is fmpq and base == 1:
        return ONE
    if type(exponent) is fmpq:
        root = _exact_root(base, int(exponent.q))
        if root is not None:
            return _whole_power(root, int(exponent.p))
        if exponent.q == 2:
            ball = as_ball(base)
            root = ball.sqrt() if type(ball) is arb and ball >= 0 else acb(ball).sqrt()
            return _whole_power(root, int(exponent.p))
    base, exponent = as_ball(base), as_ball(exponent)
    if type(base) is arb and type(exponent) is arb and base > 0:
        return base**exponent
    if base.contains(0) and exponent.real > 0 and exponent.imag.is_zero():
        disc = arb(0, (base.abs_upper() ** exponent.real).upper())
        return acb(disc, disc)
    return acb(base) ** acb(exponent)


def sign(value: Value) -> int:
    """Of a real value."""
    value = narrowed(value)
    if isinstance(value, Gaussian) or (isinstance(value, acb) and not value.imag.contains(0)):
        raise UndefinedError("the expression needs a real number where it has a complex one")
    if not isinstance(value, acb):
        if value > 0:
            return 1
        if value < 0:
            return -1
        if is_zero(value):
            return 0
    raise Undecided


def equal(left: Value, right: Value) -> bool:
    difference = left - right
    if is_exact(difference) or is_zero(difference):
        return is_zero(difference)
    if difference.contains(0):
        raise Undecided
    return False


def _whole_power(base: Value, count: int) -> Value:
    if count == 0:
        return ONE
    if count < 0:
        base, count = reciprocal(base), -count
    if count == 1:
        return base
    if type(base) is fmpq:
        if base.height_bits() <= 1:  # 0, 1 or -1
            return base if count % 2 else abs(base)
        if base.height_bits() * count <= MAX_EXACT_BITS:
            return base**count
    if count.bit_length() > _MAX_EXPONENT_BITS:
        raise InputError(f"an exponent is past the limit of 2**{_MAX_EXPONENT_BITS}")
    if isinstance(base, Gaussian) and count <= ctx.prec:
        half = _whole_power(base, count // 2)
        return half * half * base if count % 2 else half * half
    ball = as_ball(base)
    # python-flint takes a real ball's power through its logarithm, which fails around zero.
    return (acb(ball) ** count).real if type(ball) is arb else ball**count


def _exact_root(base: Value, degree: int) -> Value | None:
    if type(base) is not fmpq:
        return None
    if base < 0:
        root = _exact_root(-base, 2) if degree == 2 else None
        return None if root is None else Gaussian(ZERO, root)
    if degree > base.height_bits():
        return None
    root = fmpq(base.p.root(degree), base.q.root(degree))
    return root if root**degree == base else None
