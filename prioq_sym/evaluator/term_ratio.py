"""Reading the ratio of consecutive terms off the formula of a term."""

import math
from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from flint import fmpq, fmpq_poly

from prioq_sym.functions.registry import BY_HEAD
from prioq_sym.functions.values.ratio_series import NoTailBound, Ratio
from prioq_sym.numeric.arithmetic import (
    ONE,
    ZERO,
    Value,
    divide,
    is_zero,
    narrowed,
    power,
    whole,
)
from prioq_sym.symbolic.trees import free_symbols

_MAX_PIECES = 64
_MAX_MULTIPLICITY = 64


@lru_cache(maxsize=512)
def pieces(term: sp.Expr, index: sp.Symbol) -> tuple[sp.Expr, ...]:
    """Products that add up to `term`. Rational functions of the index are kept whole."""
    if index not in free_symbols(term):
        return (term,)
    if term.is_Add and term.is_rational_function(index):
        return (sp.together(term),)
    if term.is_Add:
        return tuple(piece for part in term.args for piece in pieces(part, index))
    if term.is_Mul:
        choices = [pieces(factor, index) for factor in term.args]
        if math.prod(map(len, choices)) <= _MAX_PIECES:
            return tuple(sp.Mul(*choice, evaluate=False) for choice in sp.cartes(*choices))
    return (term,)


def term_ratio(term: sp.Expr, index: sp.Symbol, value_of: Callable[[sp.Expr], Value]) -> Ratio:
    """`value_of` evaluates what is free of the index. Raises `NoTailBound` for a term of another shape."""

    def linear(expr: sp.Expr) -> tuple[Value, Value]:
        coefficients = coefficients_in(expr, index)
        if coefficients is None or len(coefficients) > 2:
            raise NoTailBound
        offset, slope = [*map(value_of, coefficients), ZERO][:2]
        return slope, offset

    def ratio_of(factor: sp.Expr) -> Ratio:
        if index not in free_symbols(factor):
            return _times([])
        if factor.is_Mul:
            return _times([ratio_of(part) for part in factor.args])
        base, exponent = (
            factor.as_base_exp() if factor.is_Pow or factor.func is sp.exp else (factor, sp.S.One)
        )
        if index not in free_symbols(base):
            return Ratio(power(value_of(base), linear(exponent)[0]), [], [])
        if index in free_symbols(exponent):
            raise NoTailBound
        if exponent != 1:
            return _raised(ratio_of(base), whole(value_of(exponent)))
        record = BY_HEAD.get(factor.func)
        if record and record.gammas:
            gammas = record.gammas(*factor.args)
            return _times([_raised(_gamma_ratio(*linear(argument)), count) for argument, count in gammas])
        if record and record.order_ratio and not any(index in free_symbols(x) for x in factor.args[1:]):
            return record.order_ratio(*linear(factor.args[0]), *map(value_of, factor.args[1:]))
        coefficients = coefficients_in(factor, index)
        if coefficients is None:
            raise NoTailBound
        return _polynomial_ratio([value_of(coefficient) for coefficient in coefficients])

    return ratio_of(term)


@lru_cache(maxsize=2048)
def coefficients_in(expr: sp.Expr, index: sp.Symbol) -> tuple[sp.Expr, ...] | None:
    """From the constant term up, if `expr` is a polynomial in the index."""
    if index not in free_symbols(expr):
        return (expr,)
    if not expr.is_polynomial(index):
        return None
    return tuple(reversed(sp.Poly(expr, index).all_coeffs()))


def _times(ratios: list[Ratio]) -> Ratio:
    return Ratio(
        math.prod((ratio.z for ratio in ratios), start=ONE),
        [shift for ratio in ratios for shift in ratio.upper],
        [shift for ratio in ratios for shift in ratio.lower],
        any(ratio.is_bound for ratio in ratios),
    )


def _raised(ratio: Ratio, count: int | None) -> Ratio:
    if count is None or abs(count) > _MAX_MULTIPLICITY or (count < 0 and ratio.is_bound):
        raise NoTailBound
    if count < 0:
        ratio = Ratio(divide(ONE, ratio.z), ratio.lower, ratio.upper)
    return _times([ratio] * abs(count))


def _gamma_ratio(slope: Value, offset: Value) -> Ratio:
    step = whole(slope)
    if step is None or abs(step) > _MAX_MULTIPLICITY:
        raise NoTailBound
    shifts = [(offset + i) * fmpq(1, step) for i in range(min(step, 0), max(step, 0))]
    return Ratio(power(slope, slope), *((shifts, []) if step > 0 else ([], shifts)))


def _polynomial_ratio(coefficients: list[Value]) -> Ratio:
    while coefficients and is_zero(coefficients[-1]):
        coefficients.pop()
    if len(coefficients) <= 1:
        return _times([])
    if len(coefficients) == 2:
        shifts = [divide(*coefficients)]
    elif all(type(coefficient) is fmpq for coefficient in coefficients):
        shifts = []
        for factor, count in fmpq_poly(coefficients).factor()[1]:
            if factor.degree() == 1:
                shifts += [factor[0] / factor[1]] * count
            else:
                shifts += [narrowed(-root) for root, _ in factor.complex_roots()] * count
    else:
        raise NoTailBound
    return Ratio(ONE, [shift + 1 for shift in shifts], shifts)
