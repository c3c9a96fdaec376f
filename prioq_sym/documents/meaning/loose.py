"""Sums and integrals that do not say their range, or that are over a set or a law.

Such a range is read as one with an unknown start and no end. What holds for every start holds term by term.
"""

import re

from prioq_sym.documents.meaning.marks import at, group_end, letter_name, marks_of, scripts_end, squeezed

RANGE = r"\sum"  # among the readings, the key for where a sum with no range starts
ANY = "any"
_MEASURE = re.compile(
    r"(?<![A-Za-z\\_{])(?:d|\\(?:mathrm|textrm|text)\s*(?:\{d\}|d))\s*([A-Zm](?:_\w|_\{\w+\})?)\s*\(([a-z])\)"
    r"|([A-Z](?:_\w)?)\((?:\\,|\s)*(?:d|\\(?:mathrm|textrm)\{d\})\s*([a-z])\)"
)
_NATURALS = re.compile(r"\\in\{?\\mathbb ?N\}?")
_COUNTABLE = re.compile(r"\\in\{?\\mathbb|\\in\\\{\d")


def starts_to_try(latex: str) -> tuple[str, ...]:
    """Nothing, if every range in `latex` is given."""
    unknown = with_ranges(latex, ANY)
    return () if unknown == latex else (ANY,) if unknown == with_ranges(latex, "0") else (ANY, "0", "1")


def with_ranges(latex: str, start: str) -> str:
    r"""
    >>> print(with_ranges(r"\sum_k r^k", "0"))
    \sum_{k=0}^{\infty} r^k
    """
    if r"\int" in latex:
        latex = _MEASURE.sub(lambda m: rf" d_{{{m[1] or m[3]}}}({m[2] or m[4]})\, d{m[2] or m[4]}", latex)
    marks = marks_of(latex)
    texts = [mark.text for mark in marks]
    for place in reversed(range(len(texts))):
        if texts[place] not in (r"\sum", r"\int"):
            continue
        end = scripts_end(texts, place + 1)
        if end > place + 1 and (texts[place + 1] != "_" or group_end(texts, place + 2) != end):
            continue
        below = texts[place + 3 : end - 1] if at(texts, place + 2) == "{" else texts[place + 2 : end]
        if new := _range(texts[place], below if end > place + 1 else [], start):
            latex = latex[: marks[place].end] + new + latex[marks[end - 1].end :]
    return latex


def _range(operator: str, below: list[str], start: str) -> str:
    if operator == r"\int":
        return rf"_{{a_{{{squeezed(below)}?}}}}^\infty "
    rest = squeezed(below[1:])
    if not letter_name(at(below, 0)):
        return ""
    if not rest or _NATURALS.fullmatch(rest):
        return rf"_{{{below[0]}={'a_?' if start == ANY else start}}}^{{\infty}}"
    if at(below, 1) in (r"\in", r"\notin", r"\ne", r"\neq", r"\not=", ":") and not _COUNTABLE.match(rest):
        # The index may stand in the condition, but the range does not depend on it.
        label = squeezed(["?" if text == below[0] else text for text in below[1:]])
        return rf"_{{{below[0]}=a_{{{label}?}}}}^{{\infty}}"
    return ""
