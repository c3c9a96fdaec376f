"""Transition rules as the user gives them, and their exact evaluation at a state."""

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, lru_cache, reduce
from typing import Any, NamedTuple

import sympy as sp
from gmpy2 import mpq
from sympy.logic.boolalg import Boolean

from prioq_sym.errors import InputError, quoted
from prioq_sym.numeric import exact
from prioq_sym.symbolic.named import unfold

State = tuple[int, ...]
StateFunction = Callable[[State], Any]

MAX_COORDINATE = 10**9
MAX_POWER = 10**7

COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    sp.Eq: operator.eq,
    sp.Ne: operator.ne,
    sp.Lt: operator.lt,
    sp.Le: operator.le,
    sp.Gt: operator.gt,
    sp.Ge: operator.ge,
}
_FOLDS: dict[type, Callable[[Any, Any], Any]] = {
    sp.Add: operator.add,
    sp.Mul: operator.mul,
    sp.Min: min,
    sp.Max: max,
    sp.Mod: operator.mod,
    **COMPARISONS,
}
_UNARY: dict[type, Callable[[Any], Any]] = {
    sp.Abs: abs,
    sp.Not: operator.not_,
    sp.floor: math.floor,
    sp.ceiling: math.ceil,
}


class IrrationalError(InputError):
    """An expression has a real value that is not rational."""


class Rounded(sp.Function):
    """Rounded(x, digits) becomes a fraction that close to x, once x is a real number."""

    @classmethod
    def eval(cls, value: sp.Expr, digits: sp.Integer) -> sp.Expr | None:
        if value.is_Rational:
            return value
        return (
            sp.Rational(value.evalf(int(digits), strict=True)) if value.is_number and value.is_real else None
        )


def rounded(expr: sp.Expr, digits: int) -> sp.Expr:
    return sp.Mul(*(Rounded(factor, digits) for factor in sp.Mul.make_args(unfold(expr))))


class Rule(NamedTuple):
    """Where `condition` holds, the chain moves by `jump` at `rate`."""

    jump: State
    rate: sp.Expr
    condition: Boolean


def read_coordinates(value: Any) -> tuple[sp.Symbol, ...]:
    symbols = tuple(exact.entries(value, "state"))
    if not symbols or not all(isinstance(symbol, sp.Symbol) for symbol in symbols):
        raise InputError(f"state must be SymPy symbols, one for each coordinate, not {quoted(value)}")
    if len({symbol.name for symbol in symbols}) < len(symbols):
        raise InputError(f"state names a coordinate twice: {quoted(value)}")
    return symbols


def read_vector(value: Any, name: str, dimension: int) -> State:
    listed = exact.entries(value, name)
    if len(listed) != dimension:
        raise InputError(f"{name} needs an entry for each of {dimension} coordinates, but has {len(listed)}")
    return tuple(exact.integer(entry, name, -MAX_COORDINATE, MAX_COORDINATE) for entry in listed)


def read_rule(value: Any, number: int, dimension: int) -> Rule:
    parts = exact.entries(value, f"rule {number}")
    if len(parts) not in (2, 3):
        raise InputError(
            f"rule {number} must be (jump, rate) or (jump, rate, condition), not {quoted(value)}"
        )
    jump = read_vector(parts[0], f"the jump of rule {number}", dimension)
    if not any(jump):
        raise InputError(f"the jump of rule {number} is zero, so it changes nothing")
    rate = read_expression(parts[1], f"the rate of rule {number}")
    if rate.is_number and rate.is_negative:
        raise InputError(f"the rate of rule {number} is negative: {rate}")
    return Rule(
        jump, rate, read_condition(parts[2], f"the condition of rule {number}") if parts[2:] else sp.true
    )


def read_expression(value: Any, name: str) -> sp.Expr:
    """A SymPy expression or a number, with each float read as the decimal that it prints as."""
    if isinstance(value, sp.Expr):
        return _without_floats(value, name)
    if isinstance(value, sp.Basic):
        raise InputError(f"{name} must be a number or a SymPy expression, not {quoted(value)}")
    return sp.Rational(exact.rational(value, name))


def read_condition(value: Any, name: str) -> Boolean:
    if isinstance(value, bool):
        raise InputError(f"{name} is Python's {value}; write Eq(n, 0) for n == 0, and Ne(n, 0) for n != 0")
    if not isinstance(value, Boolean) or isinstance(value, sp.Symbol):
        raise InputError(f"{name} must be a SymPy condition such as n < 5, not {quoted(value)}")
    return _without_floats(value, name)


def _without_floats(expr: sp.Basic, name: str) -> Any:
    floats = {x: float(x) if float(x) == x else x for x in expr.atoms(sp.Float)}
    return expr.xreplace({x: sp.Rational(exact.rational(value, name)) for x, value in floats.items()})


@lru_cache(maxsize=1024)
def shifted(expr: Any, coordinates: Sequence[sp.Symbol], jump: State) -> Any:
    """`expr` at the state one jump further."""
    return expr.xreplace({x: x + step for x, step in zip(coordinates, jump, strict=True) if step})


def fraction(value: Any) -> Fraction:
    """What a compiled expression returned, in Python's own integers."""
    return Fraction(int(value.numerator), int(value.denominator))


def state_text(state: Sequence[int]) -> str:
    return str(state[0]) if len(state) == 1 else str(tuple(state))


def compiled(expr: sp.Basic, coordinates: Sequence[sp.Symbol], name: str) -> StateFunction:
    """A function from a state to the exact value of `expr` there: a rational, or a truth value."""
    positions = {symbol.name: index for index, symbol in enumerate(coordinates)}
    expr = unfold(expr)
    unset = sorted({symbol.name for symbol in expr.free_symbols} - positions.keys())
    if unset:
        raise InputError(f"{name} has no value until {', '.join(unset)} is set; use subs")
    function = _closure(expr, positions)

    def at(state: State) -> Any:
        try:
            return function(state)
        except IrrationalError:
            if isinstance(expr, sp.Expr):
                raise
            return bool(expr.subs({x: state[positions[x.name]] for x in expr.free_symbols}))
        except (ArithmeticError, TypeError, ValueError):
            raise InputError(f"{name} is not a real number in state {state_text(state)}") from None

    return at


def _closure(expr: sp.Basic, positions: dict[str, int]) -> StateFunction:
    if isinstance(expr, sp.Symbol):
        return operator.itemgetter(positions[expr.name])
    if expr.is_Rational or expr in (sp.true, sp.false):
        constant = mpq(expr.p, expr.q) if expr.is_Rational else bool(expr)
        return lambda state: constant
    if isinstance(expr, sp.Piecewise):
        pieces = [(_closure(value, positions), _closure(test, positions)) for value, test in expr.args]
        return lambda state: mpq(next((value(state) for value, test in pieces if test(state)), None))
    if type(expr) not in (*_FOLDS, *_UNARY, sp.And, sp.Or, sp.Pow):
        return _by_sympy(expr, positions)
    parts = [_closure(argument, positions) for argument in expr.args]
    if type(expr) in _UNARY:
        return lambda state: _UNARY[type(expr)](parts[0](state))
    if isinstance(expr, sp.And):
        return lambda state: all(part(state) for part in parts)
    if isinstance(expr, sp.Or):
        return lambda state: any(part(state) for part in parts)
    fold = _power if expr.is_Pow else _FOLDS[type(expr)]
    return reduce(lambda left, right: lambda state: fold(left(state), right(state)), parts)


def _power(base: Any, exponent: Any) -> Any:
    if abs(exponent) > MAX_POWER:
        raise OverflowError
    if exponent.denominator == 1:
        return mpq(base) ** int(exponent)
    return _rational(sp.Rational(str(base)) ** sp.Rational(str(exponent)))


def _by_sympy(expr: sp.Basic, positions: dict[str, int]) -> StateFunction:
    symbols = list(expr.free_symbols)

    @cache
    def evaluated(*values: int) -> Any:
        value = expr.subs(dict(zip(symbols, values, strict=True)))
        return bool(value) if value in (sp.true, sp.false) else _rational(value)

    return lambda state: evaluated(*(state[positions[symbol.name]] for symbol in symbols))


def _rational(value: sp.Expr) -> Any:
    if value.is_Rational:
        return mpq(value.p, value.q)
    if value.is_number and value.is_real and not value.has(Rounded):
        raise IrrationalError(f"{value} is not rational")
    raise ValueError
