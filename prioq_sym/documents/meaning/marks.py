"""A quick look at LaTeX: its marks and brackets, without any meaning."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from prioq_sym.proof.reading.vocabulary import GREEK

_MARK = re.compile(
    r"\\(?:label|tag\*?|[hv]space\*?|[hv]?phantom|color)\s*\{(?:[^{}]|\{[^{}]*\})*\}"
    r"|\\(?:begin|end)\s*\{[A-Za-z*]+\}|\\\\\*?(?:\[[-0-9. ]+[a-z]{2}\])?|\\(?:left|right)\s*\."
    r"|\\not\s*=|\\[A-Za-z]+|\\.|:=|=:|<=|>=|\.\.\.|\S",
    re.DOTALL,
)
_UNSEEN = re.compile(
    r"\\(?:label|tag|vspace|[hv]?phantom|color)\b.*|\\(?:left|right)\s*\.|\\[,;:!\s]|~"
    r"|\\(?:left|right|middle|[Bb]igg?[lrm]?|displaystyle|textstyle|(?:no)?limits|nonumber|notag|qedhere)",
    re.DOTALL,
)
_OPENING = ("(", "[", "{", r"\{", r"\lbrace", r"\langle", r"\lfloor", r"\lceil", r"\lvert")
_CLOSING = (")", "]", "}", r"\}", r"\rbrace", r"\rangle", r"\rfloor", r"\rceil", r"\rvert")
_GREEK = {f"\\{variant}{name}": name for name in GREEK.values() for variant in ("", "var")} | GREEK
WORD_COMMANDS = tuple(
    f"\\{name}" for name in ("text", "textrm", "textit", "textnormal", "mbox", "hbox", "intertext", "emph")
)
DOTS = (r"\dots", r"\ldots", r"\cdots", r"\dotsc", r"\dotsb", r"\vdots", "...")


class Mark(NamedTuple):
    text: str
    start: int
    end: int


def marks_of(latex: str) -> list[Mark]:
    """Without spaces, labels and the sizes of brackets."""
    return [Mark(m[0], m.start(), m.end()) for m in _MARK.finditer(latex) if not _UNSEEN.fullmatch(m[0])]


def texts_of(latex: str) -> list[str]:
    return [mark.text for mark in marks_of(latex)]


def nesting(text: str) -> int:
    return (text in _OPENING or text.startswith(r"\begin")) - (text in _CLOSING or text.startswith(r"\end"))


def at(texts: Sequence[str], place: int) -> str:
    return texts[place] if 0 <= place < len(texts) else ""


def group_end(texts: Sequence[str], place: int) -> int:
    """The place just past the bracket that opens at `place`, or past the one mark there."""
    depth = 0
    for end in range(place, len(texts)):
        depth += nesting(texts[end])
        if depth <= 0:
            return end + 1
    return len(texts)


def scripts_end(texts: Sequence[str], place: int) -> int:
    """The place just past the subscripts, superscripts and primes that start at `place`."""
    while at(texts, place) in ("_", "^", "'"):
        takes_argument = at(texts, place + 2) == "{" and at(texts, place + 1).startswith((r"\math", r"\text"))
        place = place + 1 if texts[place] == "'" else group_end(texts, place + 1 + takes_argument)
    return place


def letter_name(text: str) -> str:
    """'x' or 'lambda'; nothing if the mark is no letter."""
    if len(text) == 1 and text.isascii():
        return text if text.isalpha() else ""
    return "l" if text == r"\ell" else _GREEK.get(text, "")


def squeezed(texts: Sequence[str]) -> str:
    """One spelling for marks that typeset alike: without layout, or braces around one mark."""
    kept: list[str] = []
    for text in texts:
        if text == "}" and at(kept, len(kept) - 2) == "{":
            del kept[-2]
        elif text not in ("&", r"\quad", r"\qquad") and not text.startswith("\\\\"):
            kept.append(text)
    spaced = (
        f"{text} " if text[1:].isalpha() and at(kept, place + 1)[:1].isalnum() else text
        for place, text in enumerate(kept)
    )
    return "".join(spaced)
