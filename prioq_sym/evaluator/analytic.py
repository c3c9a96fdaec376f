"""Branch cuts: keeping a quadrature's regions clear of them, and telling when a point lies exactly on one."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, arb, fmpq, fmpz_poly

from prioq_sym.functions.record import Function
from prioq_sym.functions.registry import BY_HEAD
from prioq_sym.numeric.arithmetic import NotAnalytic, Undecided, Value, as_complex, is_exact, parts
from prioq_sym.symbolic.trees import free_symbols

_MAX_DEGREE = 24
_MAX_POWER = 32


class _NotAlgebraic(Exception):
    """Or too large for its minimal polynomial to be found quickly."""


def avoid_cut(value: Value) -> None:
    """Raise `Undecided` if a complex region meets the real numbers up to 0."""
    if type(value) is acb and value.imag.contains(0) and not value.real > 0:
        raise Undecided


def require_holomorphic(record: Function, arguments: list[Any]) -> None:
    """Raise `Undecided` if a smaller region might do, and `NotAnalytic` if none can be vouched for."""
    if record.meromorphic:
        return
    parameters = list(arguments)
    parameters.pop(record.variable)
    if any(type(value) is acb for row in parameters for value in (row if type(row) is list else [row])):
        raise NotAnalytic
    cuts = record.cuts(*arguments) if record.cuts else None
    if cuts is None:
        raise NotAnalytic
    for value in cuts:
        avoid_cut(value)


def straddles_axis(value: Value) -> bool:
    """Whether a complex ball leaves open on which side of an axis its number lies. All cuts are on axes."""
    return type(value) is acb and any(part.contains(0) and not part.is_zero() for part in parts(value))


def located(value: Value, expr: sp.Expr, scope: Mapping[sp.Symbol, Value]) -> Value:
    """`value`, which encloses `expr`, put exactly on an axis if it can be shown to lie there."""
    if not straddles_axis(value) or not value.is_finite():
        return value
    point = {symbol: scope[symbol] for symbol in free_symbols(expr)}
    if _is_own_conjugate(expr) and all(isinstance(number, fmpq | arb) for number in point.values()):
        return value.real
    try:
        number = _algebraic(expr, point)
        if value.imag.contains(0) and (real := _real_root(number, value)) is not None:
            return real
        if value.real.contains(0) and (real := _real_root(-sp.I * number, value * acb(0, -1))) is not None:
            return acb(0, real)
    except _NotAlgebraic:
        pass
    return value


def to_sympy(value: Value) -> sp.Expr:
    """Of an exact value."""
    real, imag = (sp.Rational(int(part.p), int(part.q)) for part in parts(value))
    return real + sp.I * imag


@lru_cache(maxsize=1024)
def _is_own_conjugate(expr: sp.Expr) -> bool:
    """For real symbols. Without cuts, changing the sign of i conjugates a formula."""

    def has_no_cut(node: sp.Basic) -> bool:
        if node.is_Pow:
            return bool(node.exp.is_Integer)
        return (
            node.is_Atom
            or node.is_Add
            or node.is_Mul
            or (node.func in BY_HEAD and BY_HEAD[node.func].meromorphic)
        )

    def shape(node: sp.Basic, unit: int) -> Any:
        # SymPy's constructors are kept out of this, since they would evaluate the functions.
        if (node.is_Mul and sp.I in node.args) or node is sp.I:
            factors = [factor for factor in sp.Mul.make_args(node) if factor is not sp.I]
            turns = len(sp.Mul.make_args(node)) - len(factors)
            coefficient = math.prod((factor for factor in factors if factor.is_Rational), start=unit**turns)
            return sp.I, turns, coefficient, *(shape(f, unit) for f in factors if not f.is_Rational)
        inner = [shape(argument, unit) for argument in node.args]
        return (
            (node.func, *(sorted(inner, key=str) if node.is_Add or node.is_Mul else inner)) if inner else node
        )

    return all(map(has_no_cut, sp.preorder_traversal(expr))) and shape(expr, 1) == shape(expr, -1)


def _algebraic(expr: sp.Expr, point: Mapping[sp.Symbol, Value]) -> sp.Expr:
    """A formula in radicals and roots of unity, at an exact point."""
    degree = power = 1

    def built(node: sp.Expr) -> sp.Expr:
        nonlocal degree, power
        if node.is_Symbol and is_exact(point[node]):
            return to_sympy(point[node])
        if node.is_Rational or node in (sp.I, sp.pi):
            return node
        if not (node.is_Add or node.is_Mul or node.is_Pow or node.func in (sp.exp, sp.sin, sp.cos)):
            raise _NotAlgebraic
        arguments = [built(argument) for argument in node.args]
        if not (node.is_Add or node.is_Mul):
            order = arguments[-1] / (1 if node.is_Pow else sp.pi * sp.I if node.func is sp.exp else sp.pi)
            if not order.is_Rational:
                raise _NotAlgebraic
            degree, power = degree * order.q, power * (max(abs(order.p), 1) if node.is_Pow else 1)
            if degree > _MAX_DEGREE or power > _MAX_POWER:
                raise _NotAlgebraic
        return node.func(*arguments)

    return built(expr)


def _real_root(number: sp.Expr, ball: acb) -> Value | None:
    """FLINT isolates the roots of a polynomial, and gives the real ones no imaginary part."""
    polynomial = _minimal_polynomial(number)
    if polynomial is None:
        return None
    near = [root for root, _ in polynomial.complex_roots() if as_complex(root).overlaps(ball)]
    if not near or not all(root.imag.is_zero() for root in near):
        return None
    return fmpq(-polynomial[0], polynomial[1]) if polynomial.degree() == 1 else ball.real


@lru_cache(maxsize=256)
def _minimal_polynomial(number: sp.Expr) -> fmpz_poly | None:
    try:
        coefficients = sp.minimal_polynomial(number, polys=True).clear_denoms()[1].all_coeffs()
    except (sp.polys.polyerrors.BasePolynomialError, NotImplementedError, ZeroDivisionError):
        return None
    return fmpz_poly([int(coefficient) for coefficient in reversed(coefficients)])
