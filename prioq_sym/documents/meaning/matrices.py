"""Steps between matrices that are written out, as one step for each entry."""

import re
from functools import reduce
from itertools import pairwise

from prioq_sym.documents.meaning.marks import DOTS, group_end, marks_of, nesting
from prioq_sym.proof.reading.tokens import MAX_LENGTH

Matrix = list[list[str]]

_MOST_ENTRIES, _HIGHEST_POWER = 64, 4
_ARRAY = re.compile(
    r"\\left\s*[(\[]\s*\\begin\{(?:array\}\s*\{[lcr ]*\}|matrix\})(.*?)\\end\{\w+\}\s*\\right\s*[)\]]", re.S
)
_BEGINNINGS = (r"\begin{pmatrix}", r"\begin{bmatrix}")
_POWER = re.compile(r"\s*\^\s*(?:\{\s*)?(\d(?!\d)|\\top\b|T\b)(?:\s*\})?")


def entry_pairs(left: str, right: str) -> list[tuple[str, str, str]]:
    r"""The place and the two sides of each entry; nothing unless both sides are matrices of one shape.

    >>> entry_pairs(r"2 \begin{pmatrix} a & b \end{pmatrix}", "(c, d)")[1]
    ('row 1, column 2', '(2) \\cdot (b)', 'd')
    """
    try:
        first, second = _matrix(left), _matrix(right)
        rows = [list(zip(*pair, strict=True)) for pair in zip(first, second, strict=True)]
    except ValueError:
        return []
    return [(f"row {i}, column {j}", *pair) for i, row in enumerate(rows, 1) for j, pair in enumerate(row, 1)]


def _split(latex: str, separators: tuple[str, ...]) -> list[str]:
    """The parts between the separators that no bracket encloses. A sign stays with its term."""
    depth, edges = 0, [(0, 0)]
    for mark in marks_of(latex):
        depth += nesting(mark.text)
        if not depth and mark.text.startswith(separators):
            edges.append((mark.start, mark.start if mark.text == "-" else mark.end))
    return [latex[start:end].strip() for (_, start), (end, _) in pairwise([*edges, (len(latex), 0)])]


def _matrix(latex: str) -> Matrix:
    latex = _ARRAY.sub(r"\\begin{pmatrix}\1\\end{pmatrix}", latex)
    terms = [_product(term) for term in _split(latex, ("+", "-")) if term]
    if not terms:
        raise ValueError
    return [[" + ".join(each) for each in zip(*rows, strict=True)] for rows in zip(*terms, strict=True)]


def _product(latex: str) -> Matrix:
    latex = re.sub(r"\\(?:left|right|[Bb]igg?[lr]?)(?=\s*[()\[\]])", "", latex)
    marks = marks_of(latex)
    texts = [mark.text for mark in marks]
    factors: list[Matrix] = []
    scalars, place, start = [], 0, 0
    while place < len(marks):
        end = group_end(texts, place)
        inside = latex[marks[place].end : marks[end - 1].start]
        rows = []
        if texts[place] in _BEGINNINGS:
            rows = [_split(row, ("&",)) for row in _split(inside, ("\\\\",)) if row]
        elif (
            texts[place] in ("(", "[")
            and len(row := _split(inside, (",",))) > 1
            and not (place and texts[place - 1][-1].isalpha())
        ):
            rows = [row]
        if rows:
            scalars.append(latex[start : marks[place].start])
            power = _POWER.match(latex, marks[end - 1].end)
            start = power.end() if power else marks[end - 1].end
            factors += _raised(rows, power[1] if power else "1")
        place = end
    scalars = [
        re.sub(r"\\(?:cdot|times)(?![a-z])\s*$", "", each).strip() for each in (*scalars, latex[start:])
    ]
    scalars = ["-1" if each == "-" else each for each in scalars if marks_of(each)]
    # A capital or a bold letter beside a matrix is mostly another one.
    if not factors or any(
        re.search(r"[A-Z]|\\(?:math[bs]f|bold|bm|begin|pi)|^[_^'/]", each) for each in scalars
    ):
        raise ValueError
    return [[_times(*scalars, entry) for entry in row] for row in reduce(_multiplied, factors)]


def _raised(rows: Matrix, power: str) -> list[Matrix]:
    entries = [entry for row in rows for entry in row]
    if len(entries) > _MOST_ENTRIES or any(not entry or entry in (*DOTS, r"\ddots") for entry in entries):
        raise ValueError
    if not power.isdigit():
        return [[list(column) for column in zip(*rows, strict=True)]]
    if not 0 < int(power) <= _HIGHEST_POWER:
        raise ValueError
    return [rows] * int(power)


def _multiplied(first: Matrix, second: Matrix) -> Matrix:
    def entry(row: list[str], column: tuple[str, ...]) -> str:
        total = " + ".join(_times(*pair) for pair in zip(row, column, strict=True) if "0" not in pair)
        if len(total) > MAX_LENGTH:
            raise ValueError
        return total or "0"

    return [[entry(row, column) for column in zip(*second, strict=True)] for row in first]


def _times(*factors: str) -> str:
    return factors[0] if len(factors) == 1 else r" \cdot ".join(f"({factor})" for factor in factors)
