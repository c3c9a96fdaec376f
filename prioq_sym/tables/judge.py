"""Holding one printed number against the true one, in exact decimal arithmetic."""

from collections.abc import Sequence
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, Context, Decimal
from itertools import takewhile
from operator import eq
from typing import NamedTuple

from prioq_sym.errors import InputError, quoted
from prioq_sym.numeric.exact import DOUBLE_DIGITS, MAX_DIGITS

ROUNDED, CUT, WRONG, UNSETTLED = "rounded", "cut", "wrong", "unsettled"

_FRACTION_DIGITS = 50
_EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX, Emin=MIN_EMIN)
_ROUGH = Context(prec=30, Emax=MAX_EMAX, Emin=MIN_EMIN)


class Printed(NamedTuple):
    """A number, and the power of ten of the last digit that it claims. None claims that it is exact."""

    value: Decimal
    place: int | None

    @property
    def figures(self) -> int:
        return self.value.adjusted() - self.place + 1 if self.value and self.place is not None else 0


class Span(NamedTuple):
    """The true value lies strictly between these ends, or is both."""

    low: Decimal
    high: Decimal


def read_printed(
    parts: Sequence[str], *, is_double: bool = False, digits: int | None = None
) -> list[Printed]:
    """Trailing zeros are digits. With `digits`, the number is held to that many even if it shows fewer."""
    numbers = [_read(text, is_double) for text in parts]
    if any(number.figures > MAX_DIGITS for number in numbers):
        raise InputError(f"a number has more than {MAX_DIGITS} digits, which is the limit")
    if digits is None or not numbers:
        return numbers
    larger = max(number.value.copy_abs() for number in numbers)
    if not larger:
        return [Printed(number.value, None) for number in numbers]
    place = larger.adjusted() + 1 - digits
    return [
        Printed(number.value, place if number.place is None else min(place, number.place))
        for number in numbers
    ]


def span_of(text: str) -> Span:
    """What a correctly rounded value of ours says of the true one. A bare 0 is exact."""
    value = Decimal(text)
    half = Decimal(0) if text == "0" else _units(5, _place(value) - 1)
    return Span(_EXACT.subtract(value, half), _EXACT.add(value, half))


def verdicts(printed: Printed, true: Span, *, significant: bool = False) -> set[str]:
    """The verdicts that points of `true` would get; more than one if it is too wide to decide.

    If the digits are `significant` ones, then 1.00 does not stand for 0.996, which has three of its own.

    >>> verdicts(*read_printed(["0.666"]), span_of("0.6666666667"))
    {'cut'}
    """
    size, place = printed.value.copy_abs(), printed.place
    if printed.value.is_signed():
        true = Span(true.high.copy_negate(), true.low.copy_negate())
    if place is None:
        return {ROUNDED if end == size else WRONG for end in true} | (
            {ROUNDED} if true.low < size < true.high else set()
        )
    finer_below = significant and size == _units(1, size.adjusted())
    lowest = _EXACT.subtract(size, _units(5, place - 1 - finer_below))
    highest = _EXACT.add(size, _units(5, place - 1))
    next_up = _EXACT.add(size, _units(1, place))
    possible = set()
    if (true.low < highest and true.high > lowest) or lowest <= true.low == true.high <= highest:
        possible.add(ROUNDED)
    if true.low < next_up and true.high > highest:
        possible.add(CUT)
    # A zero has no sign of its own, so it is also what cutting leaves of a small negative number.
    if not size and true.low < lowest and true.high > next_up.copy_negate():
        possible.add(CUT)
    if true.high >= next_up or (true.low < lowest if size else true.low <= next_up.copy_negate()):
        possible.add(WRONG)
    return possible


def right_digits(printed: Printed, true: Decimal, leading: Printed) -> int:
    """Of a wrong number: how many digits the true one shares, or is within half a unit of.

    They count from the first digit of `leading`: the number itself, or the larger part of a complex one.
    """
    lead, own_lead = leading.value.adjusted(), printed.value.adjusted()
    gap = _ROUGH.multiply(2, _ROUGH.subtract(printed.value, true))
    right = lead - gap.adjusted() if gap else 0
    if (
        printed.value
        and true
        and (printed.value.is_signed(), own_lead) == (true.is_signed(), true.adjusted())
    ):
        alike = map(eq, printed.value.as_tuple().digits, true.as_tuple().digits)
        right = max(right, lead - own_lead + sum(takewhile(bool, alike)))
    return max(0, min(right, leading.figures - 1))


def _read(text: str, is_double: bool) -> Printed:
    top, slash, bottom = text.partition("/")
    if slash:
        if not Decimal(bottom):
            raise InputError(f"{quoted(text)} divides by zero")
        context = Context(prec=_FRACTION_DIGITS + len(text), Emax=MAX_EMAX, Emin=MIN_EMIN)
        value = context.divide(Decimal(top), Decimal(bottom))
        return Printed(value, value.adjusted() + 1 - context.prec if value else None)
    value = Decimal(text)
    exponent = text.lower().partition("e")[2]
    if not value and exponent and not int(exponent):  # 0.000e+00 claims significant digits, and has none
        return Printed(value, None)
    # Past 15 digits, a spreadsheet's number shows the binary format and not its author's work.
    return Printed(
        value, max(_place(value), value.adjusted() + 1 - DOUBLE_DIGITS) if is_double else _place(value)
    )


def _place(value: Decimal) -> int:
    return int(value.as_tuple().exponent)


def _units(count: int, place: int) -> Decimal:
    return Decimal((0, (count,), place))
