"""A computed number that knows its right digits, its route and the kind of its error."""

import decimal
import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import mpmath
from flint import acb, arb, fmpz

from prioq_sym.numeric.balls import raw_midpoint
from prioq_sym.numeric.exact import ExactComplex
from prioq_sym.numeric.rounding import Decimal, decimal_text, round_reals

ErrorKind = Literal["exact", "bound", "estimate"]


class Result:
    """A number that prints its correctly rounded digits and computes as an mpmath number.

    `digits` is how many significant digits are confirmed, and `route` names the method. `error` is
    "exact" (then `exact` holds the value), "bound" (the python-flint ball `enclosure` holds the true
    value) or "estimate" (two precisions or two routes agreed within `enclosure`).
    Arithmetic gives plain mpmath numbers at the caller's `mp.dps`, which carry no such promise.
    """

    enclosure: arb | acb
    digits: int
    error: ErrorKind
    route: str
    exact: Any
    # The real part's decimal lies in two attributes, which spares a large table a tuple for each cell.
    _mantissa: fmpz
    _place: int
    _imag: Decimal | None = None

    @property
    def _decimals(self) -> tuple[Decimal, ...]:
        real = self._mantissa, self._place
        return (real, self._imag) if self._imag else (real,)

    def as_dict(self) -> dict[str, Any]:
        """The document that `prioq eval --json` prints."""
        parts = dict(zip(("value", "imag"), map(decimal_text, self._decimals), strict=False))
        if self.exact is not None and not isinstance(self.exact, Fraction | ExactComplex):
            parts["exact"] = str(self.exact)  # a form that was asked for, such as p + q*sqrt(d)
        return {**parts, "digits": self.digits, "error": self.error, "route": self.route}

    def __str__(self) -> str:
        real = decimal_text((self._mantissa, self._place))
        if not self._imag:
            return real
        imag = decimal_text(self._imag)
        return f"{real}{'' if imag.startswith('-') else '+'}{imag}j"

    __repr__ = __str__

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        """What IPython and Jupyter show, inside a list or a dict too."""
        printer.text(f"{self} (estimate)" if self.error == "estimate" else str(self))

    if TYPE_CHECKING:  # what both subclasses have from mpmath
        real: Any
        imag: Any

        def __float__(self) -> float: ...
        def __complex__(self) -> complex: ...
        def __neg__(self) -> Any: ...
        def __abs__(self) -> Any: ...
        def __add__(self, other: Any) -> Any: ...
        def __lt__(self, other: Any) -> bool: ...

        __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __add__
        __truediv__ = __rtruediv__ = __pow__ = __rpow__ = __add__
        __le__ = __gt__ = __ge__ = __lt__

    def __reduce__(self) -> tuple[Any, ...]:
        ball = self.enclosure
        parts = (ball.real, ball.imag) if isinstance(ball, acb) else (ball,)
        packed = [[tuple(map(int, end.man_exp())) for end in (part.mid(), part.rad())] for part in parts]
        return _unpack, (packed, self._decimals, self.digits, self.error, self.route, self.exact)


class RealResult(Result, mpmath.mpf):
    # Converted on first use: most cells of a large table are only ever printed.
    @cached_property
    def _mpf_(self) -> tuple[int, int, int, int]:
        return raw_midpoint(self.enclosure)

    def __format__(self, spec: str) -> str:
        """Format like a float, but refuse to show digits that are not confirmed."""
        return _formatted(str(self), spec, self)


class ComplexResult(Result, mpmath.mpc):
    @cached_property
    def _mpc_(self) -> tuple[tuple[int, int, int, int], ...]:
        return raw_midpoint(self.enclosure.real), raw_midpoint(self.enclosure.imag)


def new_result(
    enclosure: arb | acb,
    decimals: tuple[Decimal, ...],
    digits: int,
    error: ErrorKind,
    route: str,
    exact: Any = None,
) -> Result:
    """For the precision loop alone, which has confirmed `decimals`."""
    result: Result = object.__new__(RealResult if len(decimals) == 1 else ComplexResult)
    result.enclosure = enclosure
    result._mantissa, result._place = decimals[0]
    result.digits = digits
    result.error = error
    result.route = route
    result.exact = exact
    if len(decimals) > 1:
        result._imag = decimals[1]
    return result


def real_results(values: Sequence[Any], digits: int, error: ErrorKind, route: str) -> list[Any]:
    """A result for each real ball whose rounding is decided, and None for any other value."""
    results: list[Result | None] = []
    with _collector_paused():
        for value, rounded in zip(values, round_reals(values, digits), strict=True):
            result = None
            if rounded:
                result = object.__new__(RealResult)
                result.enclosure = value
                result._mantissa, result._place = rounded
                result.digits = digits
                result.error = error
                result.route = route
                result.exact = None
            results.append(result)
    return results


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Results form no cycles, but the garbage collector would search a growing table again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _unpack(packed: list[Any], *fields: Any) -> Result:
    parts = [arb(mid, rad) for mid, rad in packed]
    return new_result(parts[0] if len(parts) == 1 else acb(*parts), *fields)


def _formatted(text: str, spec: str, result: Result) -> str:
    confirmed = decimal.Decimal(text)
    if not any(mark in spec for mark in ".eEfFgG%"):
        return format(text, spec)
    # Rounding the midpoint, and not the confirmed decimal, avoids rounding twice.
    finer = decimal.Decimal(mpmath.nstr(result, result.digits + 10))
    shown = format(finer, spec)
    figures = "".join(filter(str.isdigit, shown.lower().partition("e")[0])).lstrip("0")
    if len(figures) > result.digits and confirmed:
        raise ValueError(f"the format {spec!r} would show more than the {result.digits} confirmed digits")
    return shown
