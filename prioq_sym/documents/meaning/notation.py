"""The letters of a manuscript are the author's own: L_q, p_{ij}, W^{(2)} and B(c, a) are unknown quantities.

Each becomes an undefined function whose name is a template, such as p_·(·), applied to what fills the slots.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from prioq_sym.documents.meaning.terms import SLOT
from prioq_sym.documents.meaning.usage import FACTOR, OWN
from prioq_sym.errors import InputError
from prioq_sym.proof.reading.building import construct
from prioq_sym.proof.reading.letters import LetterParser
from prioq_sym.proof.reading.lexicon import FUNCTION, NUMBER, SEVERAL_INDICES
from prioq_sym.proof.reading.notation import is_letter, name_of
from prioq_sym.proof.reading.survey import Bracket, bracket_at, group_end, is_one_symbol, side_by_side
from prioq_sym.proof.reading.tokens import Token
from prioq_sym.proof.reading.vocabulary import call

_ARITHMETIC = ("+", "-", "*", "/", ",", ";", "(", ")", "{", "}", "_", "^", r"\frac")


def own_term(template: str, fillers: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Function(template)(*fillers) if fillers else sp.Symbol(template)


@dataclass
class Notation:
    readings: Mapping[str, str]
    terms: dict[str, sp.Expr] = field(default_factory=dict)  # by the word that stands in for each

    def __call__(self, parser: LetterParser, first: Token) -> sp.Expr:
        tokens, letter = parser.tokens, name_of(first)
        if letter in self.terms:
            return self.terms[letter]
        _put_subscript_first(parser)
        key = template = letter
        fillers: list[Any] = []
        if tokens.accept("_"):
            key += "_"
            slots, fillers = _script(parser, self.readings.get(key + "{}") == SEVERAL_INDICES)
            template += f"_{slots}" if slots == SLOT else f"_{{{slots}}}"
        reading = self.readings.get(key, FUNCTION if letter[0].isupper() or letter[0] in "fg" else FACTOR)
        if _has_label(parser) and letter != "e":
            tokens.take()
            slots, above = _script(parser, is_label=True)
            template, fillers = f"{template}^{{{slots}}}", [*fillers, *above]
        bracket = bracket_at(tokens, tokens.index)
        is_applied = bool(bracket and letter not in parser.indices and _applies(parser, bracket, reading))
        if key == "Gamma" and bracket and len(bracket.items) == 1 and is_applied and reading != OWN:
            reading = "gamma"
        exponent = parser.group(is_script=True) if is_applied and tokens.accept("^") else sp.S.One
        if exponent != 1 and not (exponent.is_Integer and exponent > 0):
            template, fillers, exponent = f"{template}^{SLOT}", [*fillers, exponent], sp.S.One
        arguments = parser.arguments() if is_applied else []
        if reading not in (FACTOR, FUNCTION, NUMBER, OWN):
            term = call(reading, [*fillers, *arguments])
        elif template == letter and not arguments:
            term = parser.symbol(letter)
        else:
            slots = f"({','.join(SLOT * len(arguments))})" if arguments else ""
            term = own_term(template + slots, [*fillers, *arguments])
        return term if exponent == 1 else construct(sp.Pow, [term, exponent])


def _put_subscript_first(parser: LetterParser) -> None:
    tokens, start = parser.tokens, parser.tokens.index
    middle = group_end(tokens, start + 1)
    if tokens.peek().text == "^" and tokens.at(middle).text == "_":
        end = group_end(tokens, middle + 1)
        tokens.tokens[start:end] = [*tokens.tokens[middle:end], *tokens.tokens[start:middle]]


def _has_label(parser: LetterParser) -> bool:
    """A superscript that is no exponent, as in W^{(2)} and x^*."""
    label = parser.label_above()
    if label is not None:
        is_arithmetic = any(mark.text in ("+", "-") for mark in label)
        return not (is_arithmetic and parser.tokens.peek(-1).text in ("x", "z", r"\rho", "r", "q"))
    tokens, start = parser.tokens, parser.tokens.index + 1
    marks = [mark for mark in tokens.tokens[start : group_end(tokens, start)] if mark.text not in "{}"]
    is_mark = len(marks) == 1 and marks[0].text in ("*", r"\star", "<", ">", r"\circ", r"\dagger")
    return tokens.peek().text == "^" and is_mark


def _applies(parser: LetterParser, bracket: Bracket, reading: str) -> bool:
    if bracket.opening != "(" or reading == NUMBER:
        return False
    if reading != FACTOR or len(bracket.items) > 1:
        return True
    is_operand = parser.tokens.at(bracket.end).text in ("!", "^")
    return is_one_symbol(bracket.items[0]) and not bracket.is_raised and not is_operand


def _script(parser: LetterParser, is_several: bool = False, is_label: bool = False) -> tuple[str, list[Any]]:
    """The slots of the subscript or label that follows, and what fills them."""
    tokens, start = parser.tokens, parser.tokens.index
    end = group_end(tokens, start)
    marks = tokens.tokens[start + 1 : end - 1] if end > start + 1 else tokens.tokens[start:end]
    if not marks or marks[0].kind == "end":
        raise tokens.unexpected("a subscript")
    is_run = all(mark.kind == "digit" or is_letter(mark) for mark in marks)
    has_pair = any(is_letter(marks[joint - 1]) for joint in side_by_side(marks))
    is_listed = is_run and len(marks) > 1 and (is_several or has_pair or marks[0].text == "0")
    is_formula = all(mark.kind == "digit" or is_letter(mark) or mark.text in _ARITHMETIC for mark in marks)
    if is_formula and not is_listed and not has_pair and marks[-1].text not in ("+", "-", "*"):
        try:
            if is_label:
                items = parser.arguments()
                return f"({','.join(SLOT * len(items))})", items
            items = parser.listed("}") if tokens.accept("{") else [parser.group(is_script=True)]
            return ",".join(SLOT * len(items)), items
        except InputError:
            pass  # it is a mere label, then
    tokens.index = end
    fillers = [sp.Integer(m.text) if m.kind == "digit" else sp.Symbol(name_of(m)) for m in marks if _fills(m)]
    return ("," * is_listed).join(SLOT if _fills(mark) else mark.text for mark in marks), fillers


def _fills(mark: Token) -> bool:
    return mark.kind == "digit" or is_letter(mark)
