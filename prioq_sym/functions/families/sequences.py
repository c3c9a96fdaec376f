"""The classical sequences of numbers."""

import mpmath
import sympy as sp
from flint import fmpq

from prioq_sym.errors import InputError
from prioq_sym.functions.record import Function
from prioq_sym.functions.values.elementary import floor
from prioq_sym.functions.values.factorials import (
    bell,
    bernoulli,
    catalan,
    euler,
    fibonacci,
    harmonic,
    subfactorial,
)
from prioq_sym.numeric.arithmetic import Undecided, Value, whole

_MAX_COUNTED = 10**10


def _prime_count(x: Value) -> Value:
    last = whole(floor(x))
    if last is None:
        raise Undecided
    if last > _MAX_COUNTED:
        raise InputError(f"primes are counted up to {_MAX_COUNTED:,}, which is the limit")
    return fmpq(int(sp.primepi(max(last, 0))))


CATALAN = Function(
    head=sp.catalan,
    text=("catalan",),
    latex=("C_n",),
    ball=catalan,
    mpmath=lambda n: mpmath.gammaprod([2 * n + 1], [n + 1, n + 2]),
)
FIBONACCI = Function(
    head=sp.fibonacci,
    text=("fibonacci",),
    latex=("F_n",),
    ball=fibonacci,
    mpmath=lambda n, x=1: mpmath.fibonacci(n) if x == 1 else NotImplemented,
)
LUCAS = Function(
    head=sp.lucas,
    text=("lucas",),
    latex=("L_n",),
    ball=lambda n: fibonacci(n - 1) + fibonacci(n + 1),
    mpmath=lambda n: mpmath.phi**n + mpmath.cospi(n) / mpmath.phi**n,
)
HARMONIC = Function(
    head=sp.harmonic,
    arities=(1, 2),
    text=("harmonic",),
    latex=("H_n", "H_n^{(a)}"),
    ball=harmonic,
    mpmath=lambda n, s=1: mpmath.harmonic(n) if s == 1 else mpmath.zeta(s) - mpmath.zeta(s, n + 1),
)
SUBFACTORIAL = Function(
    head=sp.subfactorial,
    text=("subfactorial",),
    ball=subfactorial,
    mpmath=lambda n: mpmath.gammainc(n + 1, -1) / mpmath.e,
)
BERNOULLI = Function(
    head=sp.bernoulli, text=("bernoulli",), ball=bernoulli, mpmath=lambda n, x=1: mpmath.bernpoly(n, x)
)
EULER = Function(
    head=sp.euler,
    arities=(1, 2),
    ball=euler,
    mpmath=lambda n, x=None: mpmath.eulernum(n) if x is None else mpmath.eulerpoly(n, x),
)
BELL = Function(head=sp.bell, arities=(1, 2), ball=bell, mpmath=mpmath.bell)
PRIME_COUNT = Function(head=sp.primepi, ball=_prime_count)
