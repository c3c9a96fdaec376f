"""Formulas that choose, in LaTeX: cases, indicators, and the lesser or greater of two."""

from typing import Any

import sympy as sp

from prioq_sym.proof.reading.building import all_of, construct
from prioq_sym.proof.reading.evaluation import EvaluationParser
from prioq_sym.proof.reading.lexicon import ambiguous
from prioq_sym.proof.reading.notation import BRACKETS, ROW, is_operator
from prioq_sym.proof.reading.survey import bracket_at, group_end, is_one_symbol
from prioq_sym.proof.reading.vocabulary import call, condition, value

EXTREMES = {r"\wedge": "Min", r"\vee": "Max"}
_END = r"\end{cases}"


class CasesParser(EvaluationParser):
    """The part of the LaTeX parser that reads conditions inside a formula."""

    def cases(self) -> sp.Expr:
        """The first row whose condition holds gives the value."""
        rows: list[tuple[sp.Expr, Any]] = []
        while not rows or not self.tokens.accept(_END):
            if rows and rows[-1][1] is sp.true:
                raise self.tokens.unexpected("the end of the cases after 'otherwise'")
            formula, start = value(self.sum()), self.tokens.index
            while self.tokens.accept(",", ";", ":", "&", "if", "for", "when"):
                pass
            if self.tokens.accept("otherwise", "else"):
                rows.append((formula, sp.true))
            elif self.tokens.index == start:
                raise self.tokens.unexpected("'&' and a condition")
            else:
                rows.append((formula, condition(self.bracketed_statement())))
            self.tokens.accept(",", ";", ".")
            if not self.tokens.accept(ROW) and self.tokens.peek().text != _END:
                raise self.tokens.unexpected("the end of the row (join conditions by 'and' or 'or')")
        return construct(sp.Piecewise, rows)

    def indicator(self) -> sp.Expr:
        r"""Its condition is in brackets, perhaps in two pairs: 1_{\{k > 0\}}. A comma in it means "and"."""
        end = group_end(self.tokens, self.tokens.index)
        closings: list[str] = []
        while self.tokens.peek().text in ("{", r"\{", "(", "[") and (
            group_end(self.tokens, self.tokens.index) == end - len(closings)
        ):
            closings.append(BRACKETS[self.tokens.take().text][0])
        tests = [condition(self.bracketed_statement())]
        while self.tokens.accept(","):
            tests.append(condition(self.bracketed_statement()))
        for closing in reversed(closings):
            self.tokens.expect(closing)
        bracket = bracket_at(self.tokens, self.tokens.index)
        if bracket and is_one_symbol(bracket.items[0]):
            ways = {"a factor": r"\cdot before it", "the indicator's argument": "the condition alone"}
            raise ambiguous("one symbol in brackets after an indicator", ways)
        return construct(sp.Piecewise, [(sp.S.One, all_of(tests)), (sp.S.Zero, sp.true)])

    def extreme(self, first: sp.Expr, is_one_factor: bool) -> sp.Expr:
        r"""a \wedge b. Books differ on how tightly it binds, so each side must be one factor."""
        sign, operands = self.tokens.peek().text, [first]
        while self.tokens.accept(sign):
            is_one_factor = is_one_factor and self.is_closed(self.tokens.index)
            operands.append(value(self.power()))
        if not is_one_factor or self.factor_follows() or self.tokens.peek().text in (*"+-*/", *EXTREMES):
            ways = {"a factor or term": rf"(a {sign} b) + c", "all of it": rf"a {sign} (b + c)"}
            raise ambiguous(f"how far {sign} reaches", ways)
        return call(EXTREMES[sign], operands)

    def is_closed(self, place: int) -> bool:
        """Whether the factor at `place` has an end of its own, as a sum or a function may not."""
        token = self.tokens.at(place)
        is_derivative = token.text == r"\frac" and self.tokens.at(place + 2).text in ("d", r"\partial")
        return token.text not in (r"\sum", r"\prod", r"\lim", r"\int") and not (
            is_derivative or is_operator(token)
        )
