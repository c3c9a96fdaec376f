"""What the witnesses of several papers need of python-flint."""

from collections.abc import Iterable
from fractions import Fraction
from numbers import Rational
from typing import Any

import sympy as sp
from flint import acb, arb, arb_mat, ctx, fmpq, fmpq_mat

from prioq_sym import InputError, Result

_MOST_DOUBLINGS = 30


def whole(value: Any, name: str, least: int = 0, most: int | None = None) -> int:
    """A witness's argument as an index. A claim may ask for any, so one out of range is bad input."""
    if not isinstance(value, int) or value < least or (most is not None and value > most):
        allowed = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise InputError(f"{name} must be a whole number {allowed}, not {value}")
    return value


def exact(value: Any) -> fmpq:
    if not isinstance(value, Rational):
        raise InputError(f"a real number is needed, not {value}")
    return fmpq(int(value.numerator), int(value.denominator))


def ball(value: Any) -> Any:
    """A witness's argument, or a `Result` with its error, at the working precision."""
    if isinstance(value, Result):
        return ball(value.exact) if isinstance(value.exact, Fraction) else value.enclosure
    if isinstance(value, Rational):
        return arb(exact(value))
    parts = value.as_real_imag() if isinstance(value, sp.Expr) else (value.real, value.imag)
    return acb(*map(ball, parts))


def estimate(value: acb, digits: int) -> tuple[acb, str]:
    """What a witness returns for a value that is believed, but not proved, to so many digits."""
    error = arb(0, (abs(value) * arb(10) ** -digits).upper())
    return value + acb(error, error), "estimate"


def exact_matrix(matrix: sp.MatrixBase) -> fmpq_mat:
    converted = fmpq_mat(*matrix.shape)
    for place, entry in matrix.todok().items():
        converted[place] = exact(entry)
    return converted


def ball_matrix(matrix: sp.MatrixBase) -> arb_mat:
    return arb_mat(exact_matrix(matrix))


def identity(order: int) -> arb_mat:
    return arb_mat(order, order, [int(i == j) for i in range(order) for j in range(order)])


def row(entries: Iterable[Any]) -> arb_mat:
    return arb_mat([list(entries)])


def rate_matrix(up: arb_mat, local: arb_mat, down: arb_mat) -> arb_mat:
    """An enclosure of the R of a stable quasi-birth-and-death process, by logarithmic reduction.

    Each step adds to G the paths that climb twice as high. G is stochastic, so what its rows lack of 1 bounds
    what is still to come. The balls widen on the way, so about half of the working precision is kept.
    """
    order, stay = local.nrows(), (-local).inv()
    unit, ones = identity(order), row([1] * order).transpose()
    rise, fall = stay * up, stay * down
    G, climb = fall, rise
    for _ in range(_MOST_DOUBLINGS):
        lacking = max((1 - total).upper() for total in (G * ones).entries())
        if lacking < arb(2) ** (-ctx.prec // 2):
            G += arb_mat(order, order, [arb(0, lacking)] * order**2)
            return up * (-(local + up * G)).inv()
        stay = (unit - rise * fall - fall * rise).inv()
        rise, fall = stay * (rise * rise), stay * (fall * fall)
        G, climb = G + climb * fall, climb * rise
    raise InputError("the process is unstable, or too near to that for the working precision")
