"""Building SymPy trees that mean what was written.

Left to itself, SymPy makes x/x into 1 and binomial(-1, k) into infinity, and it computes 9**9**9**9.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import Application, AppliedUndef
from sympy.core.relational import Relational
from sympy.functions.special.hyper import TupleArg
from sympy.logic.boolalg import BooleanFunction

from prioq_sym.errors import InputError
from prioq_sym.symbolic.trees import binder

MAX_NUMBER_DIGITS = 4_000
MAX_FACTORIAL = 10**6

_MAX_NUMBER_BITS = MAX_NUMBER_DIGITS * 10 // 3
_SMALL = 500
_COUNTING = (sp.factorial, sp.binomial, sp.catalan, sp.fibonacci)
_FAST_GROWING = (sp.factorial, sp.factorial2, sp.gamma, sp.catalan, sp.fibonacci, sp.lucas, sp.subfactorial)
_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh)
_ALWAYS_DEFINED = (*_ENTIRE, sp.Abs, sp.Min, sp.Max, sp.floor, sp.ceiling, AppliedUndef, BooleanFunction)
_SAFE_TO_EVALUATE = (sp.Add, sp.Mul, sp.Pow, *_ENTIRE, sp.Abs, sp.log, sp.tan, sp.atan)
_INFINITIES = (sp.oo, -sp.oo)


def construct(head: Any, args: Sequence[Any]) -> Any:
    """`head(*args)`, simplified only where that keeps its value and every point at which it has none.

    >>> x = sp.Symbol("x")
    >>> construct(sp.Mul, [x, 1 / x]), construct(sp.Mul, [x, x])
    (x/x, x**2)
    """
    _refuse_huge_numbers(head, args)
    if head is sp.Pow and args[0] is sp.E:
        head, args = sp.exp, args[1:]
    if head is sp.Pow and args[0] == 0 and args[1].is_negative:
        raise InputError("this divides by zero")
    if head in _SAFE_TO_EVALUATE:
        return _evaluated_if_faithful(head, args)
    if head in _COUNTING and all(arg.is_Integer and 0 <= arg <= _SMALL for arg in args):
        return head(*args)
    if head in (sp.Sum, sp.Product, sp.Integral):
        return binder(head, args[0], args[1:])
    if head in (sp.hyper, sp.And, sp.Or, sp.Implies):
        return _untouched(head, args)
    if issubclass(head, Application | Relational | sp.Piecewise) and not issubclass(head, AppliedUndef):
        return head(*args, evaluate=False)
    return head(*args)


def substitute(expr: Any, replacements: Mapping[Any, Any]) -> Any:
    """Like `xreplace`, but through `construct`."""
    if expr in replacements:
        return replacements[expr]
    args = [substitute(arg, replacements) for arg in expr.args]
    return expr if all(new is old for new, old in zip(args, expr.args, strict=True)) else rebuilt(expr, args)


def rebuilt(expr: Any, args: Sequence[Any]) -> Any:
    return construct(expr.func, args)


def negative(expr: sp.Expr) -> sp.Expr:
    return construct(sp.Mul, [sp.S.NegativeOne, expr])


def reciprocal(expr: sp.Expr) -> sp.Expr:
    return construct(sp.Pow, [expr, sp.S.NegativeOne])


def all_of(statements: Sequence[Any]) -> Any:
    return statements[0] if len(statements) == 1 else construct(sp.And, statements)


def _evaluated_if_faithful(head: Any, args: Sequence[Any]) -> Any:
    # exp(n*log(2)) would become a power whose size nobody has looked at.
    if head is sp.exp and args[0].has(sp.log):
        return head(*args, evaluate=False)
    # SymPy would try to factorize a long number under a root.
    if head is sp.Pow and not args[1].is_Integer and _constant_bits(args[0]) > _SMALL:
        return head(*args, evaluate=False)
    if _needs_sign_of_call(head, args):
        return head(*args, evaluate=False)
    evaluated = head(*args)
    if any(arg in _INFINITIES for arg in args):
        if evaluated.has(sp.nan, sp.zoo, sp.AccumBounds):
            raise InputError("this arithmetic with infinity has no value")
        return evaluated
    at_risk = set().union(*map(_hazards, args))
    if head is sp.Pow and args[1].could_extract_minus_sign():
        at_risk |= _vanishing_factors(args[0])
    if evaluated.has(sp.nan, sp.zoo) or not at_risk <= _hazards(evaluated):
        return head(*args, evaluate=False)
    return evaluated


def _needs_sign_of_call(head: Any, args: Sequence[Any]) -> bool:
    """SymPy signs a constant such as a reversed sum by its own conventions, and from a few digits."""
    if head in (sp.Add, sp.Mul) or (head is sp.Pow and args[1].is_Integer):
        return False
    return any(call.is_number for arg in args for call in arg.atoms(Application, ExprWithLimits))


@sp.cacheit
def _hazards(expr: sp.Basic) -> frozenset[sp.Basic]:
    """The parts that may have no value somewhere: denominators, series, and functions with poles."""
    found = frozenset().union(*map(_hazards, expr.args))
    if expr.is_Pow and _needs_sign_of_call(sp.Pow, expr.args):
        found |= {expr}  # a product would evaluate it anew
    if expr.is_Pow and expr.exp.could_extract_minus_sign():
        return found | _vanishing_factors(expr.base)
    if isinstance(expr, Application | ExprWithLimits | sp.Derivative) and not isinstance(
        expr, _ALWAYS_DEFINED
    ):
        return found | {expr}
    return found


def _vanishing_factors(expr: sp.Expr) -> frozenset[sp.Basic]:
    if expr.is_Mul:
        return frozenset().union(*map(_vanishing_factors, expr.args))
    if expr.is_Pow:
        return _vanishing_factors(expr.base)
    is_nonzero = (expr.is_Atom and expr.is_number and expr != 0) or isinstance(expr, sp.exp)
    return frozenset() if is_nonzero else frozenset([expr])


def _untouched(head: Any, args: Sequence[Any]) -> Any:
    """These constructors drop and merge arguments even when they are told not to evaluate."""
    if head is sp.hyper:
        return sp.Function.__new__(head, TupleArg(*args[0]), TupleArg(*args[1]), args[2], evaluate=False)
    node = sp.Basic.__new__(head, *args)
    if head is not sp.Implies:
        node._argset = frozenset(args)
    return node


def _refuse_huge_numbers(head: Any, args: Sequence[Any]) -> None:
    bits: Any = 0
    if head is sp.Pow and args[1].is_Rational:
        bits = _constant_bits(args[0]) * abs(args[1])
    elif head is sp.Mul:
        bits = sum(map(_constant_bits, args))
    elif head is sp.Add:
        coefficients = [term.as_coeff_Mul(rational=True)[0] for arg in args for term in sp.Add.make_args(arg)]
        bits = sum(denominator.bit_length() - 1 for denominator in {number.q for number in coefficients})
    if bits > _MAX_NUMBER_BITS:
        raise InputError(f"a number here has more than {MAX_NUMBER_DIGITS} digits, which is the limit")
    if head in _FAST_GROWING and args[0].is_Rational and abs(args[0]) > MAX_FACTORIAL:
        raise InputError(f"the argument of {head.__name__} is past the limit of {MAX_FACTORIAL}")


def _constant_bits(expr: sp.Expr) -> Any:
    """The size of the rational factors of `expr`, which a power or a product would multiply out."""
    if expr.is_Rational:
        return (max(abs(expr.p), expr.q) - 1).bit_length() * sp.Rational(5, 6)
    if expr.is_Mul:
        return sum(map(_constant_bits, expr.args))
    return _constant_bits(expr.base) * abs(expr.exp) if expr.is_Pow and expr.exp.is_Rational else 0
