"""Printed decimals, which are compared to their printed digits."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Literal

import sympy as sp

from prioq_sym.errors import InputError
from prioq_sym.proof.reading.building import construct
from prioq_sym.proof.reading.goal import Goal
from prioq_sym.proof.refuter.points import Judge

_DECIMAL = re.compile(r"(?<![\d.])\d*\.\d+")
_PRINTED = re.compile(
    r"-?\s*(?P<digits>[\d,{}]*\.?\d+)\s*(?:\\[lc]?dots|\.\.\.)?(?:\s|\\,)*"
    r"(?:(?P<percent>\\%)|\\(?:times|cdot)\s*10\^\{?(?P<power>-?\d{1,3})\}?)?"
)
_DIGITS = 30

Agreement = Literal["rounded", "cut off", "near", "apart", "unknown"]


def last_place(latex: str) -> Fraction | None:
    """The worth of the last digit, if `latex` is one printed number.

    >>> last_place(r"1.25 \\times 10^{-3}"), last_place("1/2")
    (Fraction(1, 100000), None)
    """
    found = _PRINTED.fullmatch(latex.strip())
    if found is None:
        return None
    places = len(found["digits"].partition(".")[2]) + 2 * bool(found["percent"]) - int(found["power"] or 0)
    return Fraction(10) ** -places


def without_dots(latex: str) -> str:
    return re.sub(r"(\.\d+)\s*(?:\\[lc]?dots|\.\.\.)\s*$", r"\1", latex)


def may_be_rounded(latex: str) -> list[re.Match[str]]:
    """The decimals that are too long to be plainly exact, as 0.3 and 0.25 are."""
    digits = ((found, found[0].replace(".", "").lstrip("0")) for found in _DECIMAL.finditer(latex))
    return [found for found, shown in digits if len(shown) > 2 or (len(shown) == 2 and shown[-1] != "5")]


def agreement(exact: Any, printed: Any, unit: Fraction) -> Agreement:
    step = sp.Rational(unit.numerator, unit.denominator)
    gap = construct(sp.Abs, [construct(sp.Add, [exact, -printed])])
    if (is_rounded := _is_at_most(gap, step / 2)) is None:
        return "unknown"
    if is_rounded:
        return "rounded"
    if unit < 1 and _is_at_most(step, gap) is False and _is_at_most(abs(printed), construct(sp.Abs, [exact])):
        return "cut off"
    return "near" if _is_at_most(gap, 3 * step) is not False else "apart"


def within_rounding(sides: tuple[str, str], read: Callable[[str], Any]) -> bool:
    """Whether the sides could be equal if each long decimal in them were a rounded one."""
    slack, values = sp.S.Zero, [read(side) for side in sides]
    for side, value in zip(sides, values, strict=True):
        for found in may_be_rounded(side):
            try:
                slack += abs(read(f"{side[: found.end()]}9{side[found.end() :]}") - value)
            except InputError:
                return True
        if (unit := last_place(side)) and (unit != 1 or slack or abs(value) >= 10):
            slack += sp.Rational(unit.numerator, unit.denominator) / 2
    return _is_at_most(construct(sp.Abs, [values[0] - values[1]]), slack) is not False


def _is_at_most(smaller: Any, larger: Any) -> bool | None:
    goal = Goal(construct(sp.Le, [smaller, larger]))
    return {"holds": True, "fails": False}.get(Judge(goal, _DIGITS).at({}).outcome)
