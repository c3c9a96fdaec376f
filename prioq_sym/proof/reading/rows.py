"""Rows, columns and wide spaces in LaTeX: each is mere layout, or ends a statement, or is refused."""

from typing import NamedTuple

from prioq_sym.proof.reading.grammar import CONDITIONALS, CONNECTIVES
from prioq_sym.proof.reading.lexicon import ambiguous
from prioq_sym.proof.reading.notation import CLOSING, OPENING, ROW
from prioq_sym.proof.reading.tokens import Token, Tokens
from prioq_sym.proof.reading.vocabulary import RELATIONS

_SIGNS = (*RELATIONS, "in")
_DIVIDING = (",", ";", *CONNECTIVES, *CONDITIONALS)
_JOINING = (*_SIGNS, *_DIVIDING, "+", "*", "/")


class _Mark(NamedTuple):
    token: Token
    gap: str  # the layout just before it
    depth: int


def without_gaps(tokens: Tokens) -> list[Token]:
    """The tokens with a comma for each gap that stands between two statements, and with no other gaps."""
    marks = _marks(tokens.tokens)
    result: list[Token] = []
    has_relation = False
    for place, (token, gap, depth) in enumerate(marks):
        if gap and not depth and result and result[-1].text == ".":
            result[-1], has_relation = result[-1]._replace(text=","), False
        is_between = gap and not depth and has_relation and token.text not in _JOINING
        if is_between and result[-1].text not in (*_JOINING, "-"):
            with tokens.blaming(token):
                if _starts_statement(marks[place:]):
                    result.append(Token("mark", ",", token.start))
        if not depth:
            is_divided = token.text in _DIVIDING or (result and result[-1].text == ",")
            has_relation = (has_relation and not is_divided) or token.text in _SIGNS
        result.append(token)
    return result[:-1] if result and result[-1].text in (".", ",", ";") else result


def _marks(tokens: list[Token]) -> list[_Mark]:
    marks, gap, depth = [], "", 0
    for token in tokens:
        if token.kind == "gap":
            gap += token.text
            continue
        marks.append(_Mark(token, gap, depth))
        gap, depth = "", depth + (token.text in OPENING) - (token.text in CLOSING)
    return marks


def _starts_statement(marks: list[_Mark]) -> bool:
    """Whether what follows a whole relation and a gap is a relation of its own, and not more of the last."""
    first, has_relation = marks[0], False
    for token, gap, depth in marks[1:]:
        if not depth and (ROW in gap or token.text in _DIVIDING):
            break
        has_relation = has_relation or (not depth and token.text in _SIGNS)
    if first.token.text == "-" and (not has_relation or first.gap.rpartition(ROW)[2].count("&") == 1):
        return False
    if first.token.text == "-" or not has_relation:
        ways = {
            "more of the last formula": r"it with no gap, or after \cdot or '& -'",
            "a statement of its own": r"\land before it",
            "a condition": "it among the assumptions",
        }
        raise ambiguous("what follows this gap", ways)
    return True
