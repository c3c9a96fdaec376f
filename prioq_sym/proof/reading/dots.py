"""Sums and products with dots in LaTeX."""

from collections.abc import Callable
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.errors import InputError
from prioq_sym.proof.reading.building import construct, negative
from prioq_sym.proof.reading.cases import CasesParser
from prioq_sym.proof.reading.notation import is_letter, name_of
from prioq_sym.proof.reading.patterns import Shape, extended, forced_pattern
from prioq_sym.proof.reading.survey import group_end
from prioq_sym.proof.reading.tokens import Token
from prioq_sym.proof.reading.vocabulary import value
from prioq_sym.symbolic.trees import free_symbols

DOTS = r"\dots"
_MOST_SHOWN = 12


class Item(NamedTuple):
    """A term or factor: where its tokens start, and whether a minus precedes them."""

    start: int
    is_negative: bool = False


class DotsParser(CasesParser):
    """The part of the LaTeX parser that reads what dots stand for."""

    _numerals: dict[sp.Symbol, sp.Integer] | None = None
    _is_among_dots = False

    def numeral(self, number: sp.Expr) -> sp.Expr:
        """The number; but a symbol for it, while the shape of a term is being read."""
        if self._numerals is None or not number.is_Integer:
            return number
        self._numerals[symbol := sp.Symbol(f"#{len(self._numerals)}")] = number
        return symbol

    def dotted(
        self, head: Any, items: list[Item], read: Callable[[], Any], has_more: Callable[[], Any]
    ) -> Any:
        """The sum or product of the `items` that were read, the dots that follow, and what ends them.

        `read` reads one item, and `has_more` takes the sign before the next, if there is one.
        """
        dots = self.tokens.take()
        earlier = self.tokens.tokens[items[0].start : self.tokens.index - 1]
        if self._is_among_dots or len(items) > _MOST_SHOWN or any(mark.text == DOTS for mark in earlier):
            raise self._unclear(dots)
        self._is_among_dots, after = True, self.tokens.index
        self._note_sequences(items, after - 1)
        shown = [self._item(item, read) for item in items]
        self._numerals = {}
        shape = Shape(self._item(items[-1]._replace(is_negative=False), read), self._numerals)
        self._numerals, self.tokens.index = None, after

        def following() -> sp.Expr | None:
            """The next item, if there is one before any further dots."""
            start, sign = self.tokens.index, has_more()
            if sign and self.tokens.peek().text != DOTS:
                return self._item(Item(self.tokens.index, getattr(sign, "text", "") == "-"), read)
            self.tokens.index = start
            return None

        last, index = following(), self.unused("k", "j", "i", "m")
        ending: dict[sp.Symbol, sp.Integer] = {}
        self.tokens.index, self._numerals = after, ending
        following()
        self._numerals = None
        pattern = forced_pattern(shown, shape, last, list(ending.values()), index)
        if pattern is None or len(shown) < _fewest(pattern.term, index, last is None):
            raise self._unclear(dots)
        # 1 * 2 ... 3n may end in 3n, and a product with no end is mostly one that was cut short.
        if head is sp.Product and (last is None or (last.is_Atom and self.factor_follows())):
            raise self._unclear(dots)
        end = self.tokens.index
        while (term := following()) is not None and (longer := extended(pattern, index, term)):
            pattern, end = longer, self.tokens.index
        self._is_among_dots, self.tokens.index = False, end
        if head is sp.Sum and has_more() and self.tokens.accept(DOTS) and not has_more():
            pattern, end = pattern._replace(last=sp.oo), self.tokens.index
        self.tokens.index = end
        series = construct(head, [pattern.term, (index, sp.Integer(pattern.first), pattern.last)])
        self.lexicon.note(
            f"{DOTS}{series}", f"{self._quote(self.tokens.at(items[0].start))} was read as {series}"
        )
        return series

    def _item(self, item: Item, read: Callable[[], Any]) -> sp.Expr:
        self.tokens.index = item.start
        return negative(value(read())) if item.is_negative else value(read())

    def _note_sequences(self, items: list[Item], end: int) -> None:
        """In a_1 + a_2 + ..., the a is a sequence. In p_0 r + p_0 r^2 + ..., the p need not be."""
        subscripts: dict[str, list[str]] = {}
        for place in range(items[0].start, end):
            if is_letter(self.tokens.at(place)) and self.tokens.at(place + 1).text == "_":
                marks = self.tokens.tokens[place + 2 : group_end(self.tokens, place + 2)]
                written = "".join(mark.text for mark in marks).strip("{}")
                subscripts.setdefault(name_of(self.tokens.at(place)), []).append(written)
        for name, seen in subscripts.items():
            if (len(set(seen)) > 1 or len(items) == 1) and all(map(str.isdigit, seen)):
                self.lexicon.indexed.add(name)

    def _unclear(self, dots: Token) -> InputError:
        cause = r"the terms shown do not force what the dots stand for: write \sum or \prod"
        return self.tokens.error(cause, dots)


def _fewest(term: sp.Expr, index: sp.Symbol, is_endless: bool) -> int:
    """How many terms must stand before the dots: one less, if only subscripts change."""
    bare = term.xreplace(dict.fromkeys(term.atoms(AppliedUndef), sp.Dummy()))
    return 1 + is_endless + (index in free_symbols(bare))
