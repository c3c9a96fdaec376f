"""Single functions in mpmath, for the mpmath route and for arguments at which there is no ball."""

from collections.abc import Callable
from typing import Any

import mpmath
from flint import arb, ctx

from prioq_sym.errors import PrecisionError
from prioq_sym.evaluator.analytic import straddles_axis
from prioq_sym.functions.record import Function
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


def guarded(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """`function`, with mpmath's ways of failing turned into our errors, or else into NotImplemented."""

    def call(*arguments: Any) -> Any:
        try:
            value = function(*arguments)
        except (TypeError, NotImplementedError):
            return NotImplemented
        except (ValueError, ZeroDivisionError, mpmath.libmp.NoConvergence) as failure:
            if isinstance(failure, ZeroDivisionError) or "pole" in str(failure):
                raise PoleError(f"{name} is at a pole here") from None
            raise PrecisionError(f"mpmath cannot evaluate {name} at this point") from None
        if value is not NotImplemented and mpmath.isinf(value):
            raise PoleError(f"{name} is infinite here")
        return value if value is NotImplemented else mpmath.mpmathify(value)

    return call


def estimate(record: Function, arguments: list[Any]) -> Value:
    """A ball whose radius is how far the value moves with the precision and across the arguments' balls."""
    values = [value for row in arguments for value in (row if type(row) is list else [row])]
    if not all(as_ball(value).is_finite() for value in values):
        raise Undecided
    cuts = record.cuts(*arguments) if record.cuts else None
    if any(straddles_axis(value) and not value.real > 0 for value in cuts or ()) or (
        cuts is None and any(map(straddles_axis, values))
    ):
        raise Undecided  # rounding would pick the side of a cut

    def moved(index: int | None) -> Value:
        points = [whole(value) if whole(value) is not None else to_mpmath(as_ball(value)) for value in values]
        if index is not None:
            points[index] += to_mpmath(as_ball(values[index]).rad())
        each = iter(points)
        rows = [[next(each) for _ in row] if type(row) is list else next(each) for row in arguments]
        value = guarded(record.mpmath, record.name)(*rows) if record.mpmath else NotImplemented
        if value is NotImplemented:
            raise UnsupportedError(f"the function {record.name} cannot be evaluated at these arguments")
        return to_ball(value)

    coarse, unit = moved(None), arb(2) ** -ctx.prec
    with working_bits(ctx.prec + 32):
        fine = moved(None)
        others = [coarse, *(moved(i) for i, value in enumerate(values) if not is_exact(value))]
    return narrowed(widened(fine, 2 * sum(size(other - fine) for other in others) + size(fine) * unit))
