"""The general term of a sum or product that is written with dots, where the terms shown force it.

Every pattern of a small stock is tried. They must all agree, so 1 + 2 + ... + 2^n has no reading.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import sympy as sp

from prioq_sym.errors import InputError
from prioq_sym.proof.reading.building import construct, put
from prioq_sym.symbolic.trees import free_symbols

MAX_NUMERALS = 4
_LONGEST_COUNTED = 64  # the terms of a geometric pattern that ends in a number
_COMPARED = 6
_FACTORIALS = {6: 3, 24: 4, 120: 5, 720: 6}


Guess = tuple[sp.Expr, int, list[sp.Expr]]  # a term, its first index, and what its numerals have become


class Pattern(NamedTuple):
    term: sp.Expr
    first: int
    last: sp.Expr = sp.oo


class Shape(NamedTuple):
    """The last term before the dots, with a symbol for each of its `numerals`."""

    term: sp.Expr
    numerals: dict[sp.Symbol, sp.Integer]


def forced_pattern(
    shown: Sequence[sp.Expr], shape: Shape, last: sp.Expr | None, ending: list[sp.Integer], index: sp.Symbol
) -> Any:
    """The one pattern that starts with the terms `shown` and ends with `last`; None if there is not one.

    `ending` has the numerals of `last` as written: 12*1 does not continue 2*1, 3*2, though it equals 4*3.
    """
    guesses = [*_from_numerals(shape, len(shown), index, last is None), *_from_last(last, index)]
    fitting = [
        Pattern(term, first, end)
        for unsigned, first, numerals in guesses
        for term in _signed(unsigned, shown, index)
        if all(_is_at(term, index, first + place, shown[place]) for place in range(len(shown)))
        and index in free_symbols(term)
        for end in _ends(term, index, last)
        if not end.is_number or end >= first + len(shown)
        if not end.is_number
        or len(numerals) != len(ending)
        or [x.subs(index, end) for x in numerals] == ending
    ]
    if not fitting or not all(_agree(fitting[0], other, index) for other in fitting[1:]):
        return None
    return min(fitting, key=lambda pattern: sp.count_ops(pattern.term) + sp.count_ops(pattern.last))


def extended(pattern: Pattern, index: sp.Symbol, term: sp.Expr) -> Pattern | None:
    """The pattern with `term` at its end, if that is its next term."""
    end = pattern.last + 1
    return pattern._replace(last=end) if _is_at(pattern.term, index, end, term) else None


def _from_numerals(shape: Shape, count: int, index: sp.Symbol, is_endless: bool) -> Iterator[Guess]:
    """Each numeral stays, or moves by a fixed step or ratio, or is a factorial."""
    if not 0 < len(shape.numerals) <= MAX_NUMERALS:
        return

    def courses(numeral: sp.Integer) -> list[sp.Expr]:
        found = [numeral + step * index for step in ((0, 1, -1, 2, -2, 3) if count > 1 else (0, 1))]
        for ratio in (2, 3, 4, 5, 10):
            power = sp.multiplicity(ratio, numeral) if numeral else 0
            if power and power >= count - 1 and count > 1 + is_endless:
                found.append(numeral / ratio**power * sp.Integer(ratio) ** (index + power))
        is_factorial = numeral in _FACTORIALS and count > 3
        return found + ([sp.factorial(index + _FACTORIALS[numeral])] if is_factorial else [])

    # No numeral may have been negative in an earlier term.
    choices = [
        [course for course in courses(numeral) if course.subs(index, 1 - count).is_nonnegative]
        for numeral in shape.numerals.values()
    ]
    for chosen in product(*choices):
        counter = next((course for course in chosen if (course - index).is_Integer), index + count - 1)
        shift = counter - index
        with suppress(InputError):
            values = [course.subs(index, index - shift) for course in chosen]
            yield (
                put(shape.term, dict(zip(shape.numerals, values, strict=True))),
                int(shift) + 1 - count,
                values,
            )


def _from_last(last: sp.Expr | None, index: sp.Symbol) -> Iterator[Guess]:
    for symbol in sorted(free_symbols(last), key=str) if last is not None else ():
        with suppress(InputError):
            term = put(last, {symbol: index})
            yield from ((term, first, []) for first in range(4))


def _signed(term: sp.Expr, shown: Sequence[sp.Expr], index: sp.Symbol) -> list[sp.Expr]:
    if not any(each.could_extract_minus_sign() for each in shown):
        return [term]
    signs = [sp.S.One, -sp.S.One, *((-sp.S.One) ** (index + shift) for shift in (0, 1, -1))]
    return [construct(sp.Mul, [sign, term]) for sign in signs]


def _at(term: sp.Expr, index: sp.Symbol, place: Any) -> sp.Expr | None:
    with suppress(InputError):
        return put(term, {index: sp.S(place)})
    return None


def _is_at(term: sp.Expr, index: sp.Symbol, place: Any, wanted: sp.Expr) -> bool:
    return bool(_at(term, index, place) == wanted)


def _ends(term: sp.Expr, index: sp.Symbol, last: sp.Expr | None) -> list[sp.Expr]:
    """The whole values of the index at which `term` is `last`."""
    if last is None:
        return [sp.oo]
    places = set(map(sp.Integer, range(_LONGEST_COUNTED))) if last.is_number else set()
    for part in set(sp.preorder_traversal(term)):
        slope = part.coeff(index) if isinstance(part, sp.Expr) else sp.S.Zero
        if slope.is_Integer and slope != 0:
            targets = {each for each in sp.preorder_traversal(last) if isinstance(each, sp.Expr)}
            places |= {(target - part + slope * index) / slope for target in targets}
    whole = [
        place
        for place in sorted(places, key=sp.default_sort_key)
        if not place.has(index) and all(number.is_Integer for number in place.atoms(sp.Number))
    ]
    return [place for place in whole if _is_at(term, index, place, last)]


def _agree(one: Pattern, other: Pattern, index: sp.Symbol) -> bool:
    return one.last - one.first == other.last - other.first and all(
        _at(one.term, index, one.first + place) == _at(other.term, index, other.first + place)
        for place in range(_COMPARED)
    )
