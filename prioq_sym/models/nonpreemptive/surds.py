"""Exact values p + q √d, and the arithmetic in which the recurrence gives them."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import arb, fmpq, fmpz

from prioq_sym.models.nonpreemptive.loads import FixedSymbols, Loads
from prioq_sym.numeric.balls import to_fmpq, to_fraction

_SMALL_PRIMES = [number for number in range(2, 1000) if fmpz(number).is_prime()]


@dataclass(frozen=True)
class Surd:
    """The number p + q √d, with fractions p and q and a whole d. `sympy.sympify` takes it.

    >>> Surd(Fraction(1, 2), Fraction(-1, 3), 2)
    1/2 - 1/3*sqrt(2)
    """

    p: Fraction
    q: Fraction = Fraction(0)
    d: int = 1

    def ball(self) -> arb:
        """The value at the working precision. Parts of opposite signs are not left to cancel."""
        p, q = to_fmpq(self.p), to_fmpq(self.q)
        radical = q * arb(self.d).sqrt()
        return p + radical if p * q >= 0 else (p * p - q * q * self.d) / (p - radical)

    def __repr__(self) -> str:
        p, q = to_fmpq(self.p), to_fmpq(self.q)
        return f"{p} {'-' if q < 0 else '+'} {abs(q)}*sqrt({fmpz(self.d)})" if q else str(p)

    def _sympy_(self) -> Any:
        import sympy as sp

        return sp.Rational(self.p) + sp.Rational(self.q) * sp.sqrt(self.d)


class _Element:
    """p + q √d in python-flint's rationals, with the operations that the recurrence uses; d is no square."""

    __slots__ = ("d", "p", "q")

    def __init__(self, p: fmpq, q: fmpq, d: fmpz) -> None:
        self.p, self.q, self.d = p, q, d

    def __add__(self, other: Any) -> "_Element":
        if isinstance(other, _Element):
            return _Element(self.p + other.p, self.q + other.q, self.d)
        return _Element(self.p + other, self.q, self.d)

    def __mul__(self, other: Any) -> "_Element":
        if isinstance(other, _Element):
            return _Element(
                self.p * other.p + self.q * other.q * self.d, self.p * other.q + self.q * other.p, self.d
            )
        return _Element(self.p * other, self.q * other, self.d)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "_Element":
        return _Element(-self.p, -self.q, self.d)

    def __sub__(self, other: Any) -> "_Element":
        return self + -other

    def __rsub__(self, other: Any) -> "_Element":
        return -self + other

    def __truediv__(self, other: Any) -> "_Element":
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Any) -> "_Element":
        scale = other / (self.p * self.p - self.q * self.q * self.d)
        return _Element(self.p * scale, -self.q * scale, self.d)

    def __pow__(self, exponent: int) -> "_Element":
        power = _Element(fmpq(1), fmpq(0), self.d)
        for bit in f"{exponent:b}":
            power = power * power * (self if bit == "1" else 1)
        return power


class ExactSymbols(FixedSymbols):
    """The symbols in the field of √d, where nothing is lost and so every recurrence runs forward."""

    def __init__(self, loads: Loads) -> None:
        super().__init__(loads, bits=0)

    def number(self, value: Fraction) -> fmpq:
        return to_fmpq(value)

    def root(self, value: Fraction) -> Any:
        if (rational := rational_root(value)) is not None:
            return to_fmpq(rational)
        outside, inside = fmpq(1, value.denominator), fmpz(value.numerator * value.denominator)
        for factor in (fmpz(value.denominator).isqrt(), *_SMALL_PRIMES):
            while factor > 1 and inside % factor**2 == 0:
                outside, inside = outside * factor, inside // factor**2
        return _Element(fmpq(0), outside, inside)

    def can_spare(self, lost_bits: float, wanted_bits: float) -> bool:
        return True


def rational_root(value: Fraction) -> Fraction | None:
    """The square root of a fraction that is a square."""
    top, bottom = fmpz(value.numerator), fmpz(value.denominator)
    return Fraction(int(top.isqrt()), int(bottom.isqrt())) if top.is_square() and bottom.is_square() else None


def to_surd(value: Any) -> Surd:
    """A value of `ExactSymbols`' arithmetic, or a fraction."""
    if isinstance(value, _Element):
        return Surd(to_fraction(value.p), to_fraction(value.q), int(value.d) if value.q else 1)
    return Surd(to_fraction(value) if isinstance(value, fmpq) else Fraction(value))
