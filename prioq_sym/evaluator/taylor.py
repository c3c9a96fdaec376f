"""High derivatives of elementary formulas by Taylor series; a symbolic derivative would grow too fast."""

from collections.abc import Callable
from functools import reduce

import sympy as sp
from flint import fmpq

from prioq_sym.functions.values.elementary import exponential, logarithm
from prioq_sym.numeric.arithmetic import ONE, ZERO, Value, is_zero, natural, power, reciprocal
from prioq_sym.symbolic.trees import free_symbols

Series = list[Value]


class NotElementary(Exception):
    """The formula has a function with no series here, or a singular part at this point."""


def taylor(expr: sp.Expr, variable: sp.Symbol, length: int, value_of: Callable[[sp.Expr], Value]) -> Series:
    """The first coefficients around the point at which `value_of` evaluates."""

    def series(node: sp.Expr) -> Series:
        if node == variable or variable not in free_symbols(node):
            return [value_of(node), ONE if node == variable else ZERO, *[ZERO] * length][:length]
        if node.is_Add:
            return [sum(column, ZERO) for column in zip(*map(series, node.args), strict=True)]
        if node.is_Mul:
            return reduce(_product, map(series, node.args))
        if node.is_Pow and variable not in free_symbols(node.exp):
            return _power(series(node.base), value_of(node.exp))
        if node.func is sp.exp:
            inner = series(node.exp)
            result = [exponential(inner[0])]
            for k in range(1, length):
                result.append(sum((j * inner[j] * result[k - j] for j in range(1, k + 1)), ZERO) * fmpq(1, k))
            return result
        if node.func is sp.log and len(node.args) == 1:
            inner = series(node.args[0])
            ratio = _product([k * c for k, c in enumerate(inner)], _power(inner, -ONE))
            return [logarithm(inner[0]), *(ratio[k] * fmpq(1, k) for k in range(1, length))]
        raise NotElementary

    return series(expr)


def _product(left: Series, right: Series) -> Series:
    present = [(j, c) for j, c in enumerate(left) if not is_zero(c)]
    return [sum((c * right[k - j] for j, c in present if j <= k), ZERO) for k in range(len(left))]


def _power(base: Series, exponent: Value) -> Series:
    """J. C. P. Miller's recurrence."""
    if is_zero(exponent):
        return [ONE, *[ZERO] * (len(base) - 1)]
    if is_zero(base[0]):
        count = natural(exponent)
        if count is None:
            raise NotElementary
        if count >= len(base):
            return [ZERO] * len(base)
        return [ZERO] * count + _power(base[1:], exponent)[: len(base) - count]
    present = [(j, c) for j, c in enumerate(base) if j and not is_zero(c)]
    result, inverse = [power(base[0], exponent)], reciprocal(base[0])
    for k in range(1, len(base)):
        weighted = sum((((exponent + 1) * j - k) * c * result[k - j] for j, c in present if j <= k), ZERO)
        result.append(weighted * inverse * fmpq(1, k))
    return result
