"""The names in a formula, and its opaque terms: probabilities, moments and orders of growth."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from prioq_sym.documents.meaning.chains import SIGNS
from prioq_sym.documents.meaning.marks import (
    WORD_COMMANDS,
    at,
    group_end,
    letter_name,
    marks_of,
    scripts_end,
    squeezed,
    texts_of,
)

SLOT = "·"
_FONTS: tuple[str, ...] = (
    r"\mathbb",
    r"\mathsf",
    r"\mathbf",
    r"\mathrm",
    r"\mathcal",
    r"\operatorname",
    r"\mathds",
    r"\Bbb",
)
_FONTS += (r"\mathbbm", r"\textbf", r"\mathit", r"\mathop", *WORD_COMMANDS)
_ACCENTS = (r"\bar", r"\hat", r"\tilde", r"\overline", r"\widehat", r"\widetilde", r"\underline", r"\vec")
_SPELLINGS = {
    "P": "P Pr PP Prob prob pr",
    "E": "E EE Ex Expect",
    "Var": "V Var var VV",
    "Cov": "Cov cov",
    "Corr": "Corr corr",
    "o": "o",
    "O": "O",
}
_OPERATORS = {spelling: name for name, row in _SPELLINGS.items() for spelling in row.split()}
_BRACKETS = ("(", "[", r"\{", "{")
_SAME = {r"\mid": "|", r"\vert": "|", r"\given": "|", r"\leq": r"\le", r"\geq": r"\ge", r"\neq": r"\ne"}
ORDERS = ("o(", "O(")


class Term(NamedTuple):
    """`template` has a slot for each of `fillers`, which are the letters and numerals inside the term."""

    start: int
    end: int
    template: str
    fillers: tuple[str, ...]


@lru_cache(maxsize=4096)
def opaque_terms(latex: str) -> tuple[Term, ...]:
    r"""
    >>> opaque_terms(r"2 \Pr\{X = 10\}")
    (Term(start=2, end=15, template='P(·=·)', fillers=('X', '10')),)
    """
    marks = marks_of(latex)
    texts = [mark.text for mark in marks]
    terms, place = [], 0
    while place < len(texts):
        found = _term_at(texts, place)
        if found:
            terms.append(Term(marks[place].start, marks[found[0] - 1].end, *_slotted(found[1])))
        place = found[0] if found else place + 1
    return tuple(terms)


def _operator_at(texts: Sequence[str], place: int) -> tuple[str, str, int]:
    """The word at `place`, its font, and where it ends."""
    text = texts[place]
    if text == "{" and at(texts, place + 1) in _FONTS and at(texts, place - 1) not in ("_", "^"):
        word, font, end = _operator_at(texts, place + 1)
        return (word, font, end + 1) if at(texts, end) == "}" else ("", "", place)
    if text in _FONTS:
        end = group_end(texts, place + 1)
        return "".join(t for t in texts[place + 1 : end] if t not in ("{", "}", *_FONTS)), text, end
    if text.startswith("\\"):
        return text[1:], r"\mathbb", place + 1
    word = "".join(texts[place : place + 3])
    if word in ("Var", "Cov", "var", "cov") or word in ("Pr(", "Pr[", r"Pr\{"):
        return (word, r"\mathrm", place + 3) if word.isalpha() else ("Pr", r"\mathrm", place + 2)
    return text, "", place + 1


def _term_at(texts: Sequence[str], place: int) -> tuple[int, list[str]] | None:
    """Where the opaque term at `place` ends, and its marks in one spelling."""
    if texts[place] == r"\Delta" and letter_name(at(texts, place + 1)):
        end = group_end(texts, place + 3) if at(texts, place + 2) == "_" else place + 2
        return end, ["Delta ", *texts[place + 1 : end]]
    word, font, after = _operator_at(texts, place)
    name = _OPERATORS.get(word)
    if name is None or at(texts, place - 1) in ("_", "^", *_ACCENTS):
        return None
    start = scripts_end(texts, after)
    opening = at(texts, start)
    if opening in _BRACKETS and (opening != "{" or font == r"\mathbb"):
        end = group_end(texts, start)
        inside = list(texts[start + 1 : end - 1])
        is_event = any(text in SIGNS or text in ("|", r"\mid", *WORD_COMMANDS) for text in inside)
        is_sure = font in (r"\mathbb", r"\operatorname", r"\mathrm") or len(word) > 1
        if name in ("o", "O"):
            is_sure = opening == "(" and start == after
        elif name == "E":
            is_sure = is_sure or bool(font) or opening != "(" or any(text.isupper() for text in inside)
        elif name == "P" or font:
            is_sure = is_sure or opening != "(" or is_event
        if not is_sure:
            return None
        if name == "E" and opening == "(" and at(texts, end) == "^" and {"+", "-"} & set(inside):
            end = scripts_end(texts, end)  # E(X - m)^2 is the mean of a square
            inside = list(texts[start:end])
    else:
        is_sure = font == r"\mathbb" or len(word) > 1 or (name == "E" and (bool(font) or opening.isupper()))
        end = _variable_end(texts, start)
        if not is_sure or name not in ("E", "Var") or end == start:
            return None
        while at(texts, end).isupper() and len(texts[end]) == 1 and texts[end] != "E":
            end = _variable_end(texts, end)
        inside = list(texts[start:end])
    brackets = "[]" if name in ("E", "Var") else "()"
    return end, [f"{name}\0", *texts[after:start], brackets[0], *inside, brackets[1]]


def _variable_end(texts: Sequence[str], place: int) -> int:
    """The end of a letter with its accent, scripts and arguments; `place` if there is none."""
    if at(texts, place) in _ACCENTS:
        end = scripts_end(texts, group_end(texts, place + 1))
    elif letter_name(at(texts, place)) or re.fullmatch(r"\\[A-Z][a-z]?", at(texts, place)):
        end = scripts_end(texts, place + 1)
    else:
        return place
    if at(texts, end) == "(" and texts[end + 1 : end + 3] != ["1", "-"]:
        return scripts_end(texts, group_end(texts, end))
    return end


def _slotted(texts: Sequence[str]) -> tuple[str, tuple[str, ...]]:
    kept: list[str] = []
    fillers: list[str] = []
    words_end = 0
    for place, text in enumerate(texts):
        if text in _FONTS:
            close = group_end(texts, place + 1)
            words_end = words_end if {"$", "_"} & set(texts[place:close]) else close
        is_decimal = text.isdigit() and (at(kept, len(kept) - 1)[-1:] in tuple(".0123456789"))
        if place < words_end or is_decimal or not (text.isdigit() or letter_name(text)):
            kept.append(_SAME.get(text, text).strip("\0"))
        elif text.isdigit() and texts[place - 1].isdigit() and at(texts, place - 2) not in ("_", "^"):
            fillers[-1] += text
        else:
            kept.append(SLOT)
            fillers.append(letter_name(text) or text)
    return squeezed(kept), tuple(fillers)


def filled(template: str, fillers: Sequence[str]) -> str:
    """The name of a term. Fillers that stand side by side are kept apart."""
    parts = template.split(SLOT)
    name = parts[0]
    for filler, following in zip(fillers, parts[1:], strict=True):
        name += " " * (name[-1:].isalnum()) + filler + following
    return name


class Name(NamedTuple):
    """A letter as it is written, p_0(t); its `family`, p_(; and the letters in its scripts and bracket."""

    written: str
    family: str
    inside: frozenset[str]


@lru_cache(maxsize=4096)
def names_in(latex: str) -> tuple[Name, ...]:
    return tuple(_names(latex))


def _names(latex: str) -> Iterator[Name]:
    for term in reversed(opaque_terms(latex)):
        yield Name(filled(term.template, term.fillers), term.template, frozenset(term.fillers))
        latex = f"{latex[: term.start]} 1 {latex[term.end :]}"
    texts = texts_of(latex)
    for place, text in enumerate(texts):
        if not (letter := letter_name(text)):
            continue
        after = place + 1 + (at(texts, place + 1) == "}" and at(texts, place - 2) in _ACCENTS)
        after = group_end(texts, after + 1) if at(texts, after) == "^" else after
        end = group_end(texts, after + 1) if at(texts, after) == "_" else after
        family = letter + "_" * (end > after)
        for stop in {end, group_end(texts, end) if at(texts, end) == "(" else end}:
            rest = texts[after:stop]
            inside = frozenset(filter(None, map(letter_name, rest)))
            yield Name(letter + squeezed(rest), family + "(" * (stop > end), inside)


def name_of_side(latex: str) -> Name | None:
    """The one name that `latex` consists of, if it does."""
    texts = texts_of(latex)
    terms = opaque_terms(latex)
    if terms:
        is_whole = len(terms) == 1 and not texts_of(latex[: terms[0].start] + " " + latex[terms[0].end :])
        return names_in(latex)[0] if is_whole else None
    start = int(at(texts, 0) in (*_ACCENTS, *_FONTS))
    first = group_end(texts, 0 + start)
    letters = [text for text in texts[start:first] if text not in ("{", "}")]
    if len(letters) != 1 or not letter_name(letters[0]):
        return None
    end = scripts_end(texts, first)
    scripts = squeezed(texts[first:end])
    is_power = re.search(r"\^(?!\{\(|\*|\\ast|\\star|\\prime)", scripts) and not re.fullmatch(
        r"_.*\^2|\^2_.*", scripts
    )
    if at(texts, end) == "(":
        inside = texts[end + 1 : group_end(texts, end) - 1]
        if inside[:2] == ["1", "-"] or (
            len(inside) > 3 and "," not in inside and letters[0].islower() and letters[0] not in "fgh"
        ):
            return None
        end = group_end(texts, end)
    if end < len(texts) or is_power:
        return None
    own = [name for name in names_in(latex) if name.family.rstrip("_(") == letter_name(letters[0])]
    return max(own, key=lambda name: len(name.written))
