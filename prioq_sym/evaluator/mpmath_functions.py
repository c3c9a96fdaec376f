"""Single SymPy functions in mpmath, for the mpmath route and for those that python-flint lacks."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import mpmath
import sympy as sp
from flint import arb, ctx

from prioq_sym.errors import PrecisionError
from prioq_sym.numeric.arithmetic import (
    PoleError,
    Undecided,
    UnsupportedError,
    Value,
    as_ball,
    is_exact,
    narrowed,
    size,
    whole,
)
from prioq_sym.numeric.balls import to_ball, to_mpmath, widened, working_bits


@lru_cache(maxsize=256)
def in_mpmath(function: type, arity: int) -> Callable[..., Any]:
    """Only stand-ins reach `sympy.lambdify`, so no name that a user chose is ever run as code."""
    stand_ins = sp.symbols(f"x:{arity}", cls=sp.Dummy)
    missing = UnsupportedError(f"the function {function.__name__} cannot be evaluated")
    if not function.__module__.startswith("sympy."):
        raise missing
    try:
        lambdified = sp.lambdify(stand_ins, function(*stand_ins), "mpmath")
    except (NotImplementedError, TypeError, ValueError):
        raise missing from None
    return guarded(lambdified, function.__name__)


def guarded(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """`function`, with mpmath's ways of failing turned into our errors."""

    def call(*arguments: Any) -> Any:
        try:
            value = mpmath.mpmathify(function(*arguments))
        except (NameError, TypeError, NotImplementedError):
            raise UnsupportedError(f"the function {name} cannot be evaluated") from None
        except (ValueError, ZeroDivisionError, mpmath.libmp.NoConvergence) as failure:
            if isinstance(failure, ZeroDivisionError) or "pole" in str(failure):
                raise PoleError(f"{name} is at a pole here") from None
            raise PrecisionError(f"mpmath cannot evaluate {name} at this point") from None
        if mpmath.isinf(value):
            raise PoleError(f"{name} is infinite here")
        return value

    return call


def estimate(function: Callable[..., Any], arguments: list[Value]) -> Value:
    """A ball whose radius is how far the value moves with the precision and across the arguments' balls."""
    if not all(as_ball(argument).is_finite() for argument in arguments):
        raise Undecided

    def moved(index: int | None) -> Value:
        points = [
            whole(value) if whole(value) is not None else to_mpmath(as_ball(value)) for value in arguments
        ]
        if index is not None:
            points[index] += to_mpmath(as_ball(arguments[index]).rad())
        return to_ball(function(*points))

    coarse, unit = moved(None), arb(2) ** -ctx.prec
    with working_bits(ctx.prec + 32):
        fine = moved(None)
        others = [coarse, *(moved(i) for i, value in enumerate(arguments) if not is_exact(value))]
    return narrowed(widened(fine, 2 * sum(size(other - fine) for other in others) + size(fine) * unit))
