"""Polylogarithms, elliptic integrals and their like: python-flint's, with their poles and real values."""

from flint import acb, arb, fmpq

from prioq_sym.functions.record import NoBall
from prioq_sym.functions.values.factorials import HALF, library, pole_free, zeta
from prioq_sym.numeric.arithmetic import (
    ONE,
    ZERO,
    PoleError,
    UndefinedError,
    Value,
    as_ball,
    as_complex,
    is_exact,
    is_zero,
    narrowed,
    natural,
    parts,
    power,
    sign,
    whole,
)


def _in_flint(method: str, *arguments: Value, real_if_positive: list[Value]) -> Value:
    """The function is known to be real where its arguments are, and all of `real_if_positive` are above 0."""
    value = getattr(acb, method)(*map(as_complex, arguments))
    if not value.is_finite() and all(map(is_exact, arguments)):
        raise NoBall
    is_real = all(isinstance(narrowed(v), fmpq | arb) for v in (*arguments, *real_if_positive))
    return value.real if is_real and all(narrowed(v) > 0 for v in real_if_positive) else narrowed(value)


def polylog(s: Value, z: Value) -> Value:
    if whole(z) == 1:
        return zeta(s)
    return ZERO if is_zero(z) else _in_flint("polylog", z, s, real_if_positive=[1 - z])


def lerch_phi(z: Value, s: Value, a: Value) -> Value:
    if whole(z) == 1:
        return zeta(s, a)
    if is_zero(z):
        return power(a, -s)
    if natural(-s) is None:
        pole_free(a, "Lerch's transcendent")
    return _in_flint("lerch_phi", z, s, a, real_if_positive=[1 - z, *([a] if whole(s) is None else [])])


def dirichlet_eta(s: Value) -> Value:
    return _in_flint("dirichlet_eta", s, real_if_positive=[])


def stieltjes(n: Value, a: Value = ONE) -> Value:
    if natural(n) is None:
        raise UndefinedError("the index of a Stieltjes constant must be a natural number")
    return narrowed(acb.stieltjes(int(n), as_complex(pole_free(a, "a Stieltjes constant"))))


def elliptic_k(m: Value) -> Value:
    if whole(m) == 1:
        raise PoleError("the elliptic integral K is infinite at 1")
    return _in_flint("elliptic_k", m, real_if_positive=[1 - m])


def elliptic_e(*arguments: Value) -> Value:
    if len(arguments) == 2 and whole(arguments[1]) == 1 and type(arguments[0]) is arb:
        # The integral of |cos|, which python-flint cannot enclose around its zeros. Its slope is at most 1.
        angle = arguments[0]
        turns = (angle / arb.pi() + HALF).floor()
        if turns.is_finite() and not turns.is_exact():
            nearest = (angle / arb.pi()).mid().floor() + HALF
            return 2 * nearest + arb(0, (angle - nearest * arb.pi()).abs_upper())
    if len(arguments) == 2:
        return _incomplete("elliptic_e_inc", *arguments)
    (m,) = arguments
    return ONE if whole(m) == 1 else _in_flint("elliptic_e", m, real_if_positive=[1 - m])


def elliptic_f(angle: Value, m: Value) -> Value:
    return _incomplete("elliptic_f", angle, m)


def elliptic_pi(*arguments: Value) -> Value:
    if len(arguments) == 3:
        return _incomplete("elliptic_pi_inc", *arguments)
    if any(whole(parameter) == 1 for parameter in arguments):
        raise PoleError("the complete elliptic integral of the third kind is infinite at 1")
    return _in_flint("elliptic_pi", *arguments, real_if_positive=[1 - p for p in arguments])


def _incomplete(method: str, *arguments: Value) -> Value:
    *characteristic, angle, m = arguments
    if is_zero(angle):
        return ZERO
    # The largest square of a sine along the path.
    reach = library("sin", angle) ** 2 if abs(as_ball(angle)) < arb.pi() / 2 else arb(1)
    return _in_flint(method, *arguments, real_if_positive=[1 - p * reach for p in (*characteristic, m)])


def inverse_erfc(x: Value) -> Value:
    return ZERO if whole(_within(x - 1)) == 0 else as_ball(narrowed(x)).erfcinv()


def inverse_erf(x: Value) -> Value:
    return ZERO if is_zero(_within(x)) else as_ball(narrowed(x)).erfinv()


def _within(x: Value) -> Value:
    if whole(x) in (-1, 1):
        raise PoleError("an inverse error function is infinite at the ends of its domain")
    if sign(1 - x) < 0 or sign(1 + x) < 0:
        raise UndefinedError("an inverse error function needs a value that the error function takes")
    return parts(x)[0]
