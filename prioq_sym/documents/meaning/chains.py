"""From the rows, columns, words and punctuation of a display to chains of relations."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from prioq_sym.documents.meaning.marks import DOTS, WORD_COMMANDS, at, group_end, marks_of, nesting

DEFINES, ABOUT, OTHER = ":=", "≈", "~"
_SPELLINGS = {
    "=": "=",
    DEFINES: r":= =: \coloneqq \eqqcolon \triangleq \equiv \doteq \defeq",
    "<": r"< \lt",
    ">": r"> \gt",
    "<=": r"<= \le \leq \leqslant \leqq ≤",
    ">=": r">= \ge \geq \geqslant \geqq ≥",
    "!=": r"\ne \neq \not= ≠",
    "in": r"\in ∈",
    ABOUT: r"\approx \simeq \approxeq ≈",
    OTHER: r"\sim \to \rightarrow \longrightarrow \propto \ll \gg \subset \subseteq \supset \supseteq"
    r" \notin \mapsto \uparrow \downarrow \asymp \cong \lesssim \gtrsim \preceq \succeq \xrightarrow",
}
SIGNS = {spelling: sign for sign, row in _SPELLINGS.items() for spelling in row.split()}
_BREAKS = {
    **dict.fromkeys((",", ";", ".", ":"), "comma"),
    **dict.fromkeys((r"\quad", r"\qquad", r"\hfill"), "gap"),
    **dict.fromkeys(
        (r"\implies", r"\Rightarrow", r"\Longrightarrow", r"\iff", r"\Leftrightarrow", r"\therefore"), "so"
    ),
    **dict.fromkeys((r"\Longleftrightarrow", r"\Leftarrow", r"\impliedby"), "so"),
    "&": "column",
}
_OPERATIONS = ("+", "-", r"\times", r"\cdot", "/", r"\pm")
_WRAPPER = re.compile(
    r"\\(?:begin|end)\s*\{(?:equation|align|aligned|gather|gathered|multline|multlined|split|eqnarray)\*?\}"
    r"|\\begin\{alignedat\}\{\d+\}|\\end\{alignedat\}|\\(?:label|tag\*?)\s*\{(?:[^{}]|\{[^{}]*\})*\}"
    r"|\\(?:nonumber|notag|qedhere|lefteqn|boxed|displaybreak|allowbreak)(?![A-Za-z])|(?<![^\s&])\{\}(?![_^])"
    r"|\\[hv]?phantom\s*\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}|\(\\?#eq:[^()]*\)|\{\}(?=\s*[-+=&])"
)
_ARRAY = re.compile(
    r"\s*(\\begin\{array\}\s*\{[^{}]*\})(?:(?!\\begin\{array).)*(\\end\{array\})[\s.,]*", re.S
)
_WIDE_SPACE = re.compile(r"(?:(?:(?<!\\)\\[;: ]|~)\s*){2,}|\\hspace\*?\{[^{}]*\}")
_LAYOUT = re.compile(r"\\\\\*?(?:\[[-0-9. ]+[a-z]{2}\])?|(?<!\\)&|\\q?quad(?![A-Za-z])")
_SMALL_SPACES = re.compile(r"(?:(?:(?<!\\)\\[,;: ]|~)\s*){2,}")
_BRACKETED_ASIDE = re.compile(
    r"(?:\\q?quad|&&)\s*(\\left\s*)?(\()([^()&]*?)(\\right\s*)?(\))(?=[\s.,;]*(?:\\\\|$))"
)
_EDGES = re.compile(r"^(?:\s|~|\\[,;:! ])+|(?:\s|~|\\[,;:! ]|\\$)+$")
_CONDITIONAL = re.compile(r"\b(?:for|if|when|whenever|where|with|provided|given|since|as|because)\b")
_CONNECTING = re.compile(r"\b(?:and|or|so|then|hence|thus|otherwise|by|i\.e)\b|^\W*\(|^\W*$")


class Sign(NamedTuple):
    meaning: str
    written: str
    start: int
    label: str = ""  # what stands above it


@dataclass
class Chain:
    """`sides` has one more item than `signs`. The first is empty if the chain goes on from elsewhere."""

    sides: list[str] = field(default_factory=lambda: [""])
    signs: list[Sign] = field(default_factory=list)
    row: int = 0
    opener: str = ""  # 'so' after an arrow, 'if' after a word such as "for", 'aside' later in a row
    unsure: set[int] = field(default_factory=set)  # sides that have a unit, or whose end is a guess
    remarks: list[str] = field(default_factory=list)  # the words beside it


class _Piece(NamedTuple):
    kind: str  # 'sign', 'formula', 'words', 'row', or a value of _BREAKS
    text: str
    sign: Sign | None = None


def chains_in(latex: str) -> list[Chain]:
    r"""
    >>> [chain.sides for chain in chains_in(r"a &= b \\ &\quad + c = d, \quad n > 0.")]
    [['a', 'b + c', 'd'], ['n', '0']]
    """
    chains: list[Chain] = []
    main: Chain | None = None  # the chain that a row which starts with a sign goes on with
    row = 0
    for before, run in _runs(list(_pieces(_unwrapped(latex)))):
        kinds = {piece.kind for piece in before}
        words = [piece.text for piece in before if piece.kind == "words"]
        row += "row" in kinds
        last = main if "row" in kinds else chains[-1] if chains else None
        if chains and words:
            chains[-1].remarks += words
            if before[0].kind == "words" and not any(p.search(words[0]) for p in (_CONDITIONAL, _CONNECTING)):
                chains[-1].unsure.add(len(chains[-1].signs))
        if not run:
            continue
        if last is None or not _goes_on(last, before, run):
            if last is not None and kinds <= {"gap", "column"} and not any(piece.sign for piece in run):
                last.unsure.add(len(last.signs))
            is_conditional = any(map(_CONDITIONAL.search, words))
            is_aside = bool(chains) and "row" not in kinds
            opener = "so" if "so" in kinds else "if" if is_conditional else "aside" * is_aside
            is_reason = [piece.kind for piece in before].count("column") > 1
            if is_aside and (chains[-1].opener == "if" or is_reason) and main and main.signs:
                opener = "if"
            last = Chain(row=row, opener=opener)
            if (
                words
                and before[-1].kind == "words"
                and not is_conditional
                and not _CONNECTING.search(words[-1])
            ):
                last.unsure.add(0)
            chains.append(last)
            main = last if main is None or last.opener in ("", "so") or not main.signs else main
        elif last.sides[-1] and run[0].kind != "sign" and not _is_joined(last.sides[-1], run[0].text):
            last.unsure.add(len(last.signs))
        _extend(last, run)
    return chains


def _extend(chain: Chain, run: list[_Piece]) -> None:
    for piece in run:
        if piece.sign is None:
            chain.sides[-1] = f"{chain.sides[-1]} {piece.text}".strip()
        elif chain.sides[-1] or not chain.signs:  # a sign may be repeated at the start of the next row
            chain.signs.append(piece.sign)
            chain.sides.append("")


def _is_joined(earlier: str, later: str) -> bool:
    return earlier.endswith(_OPERATIONS) or (later.startswith(_OPERATIONS) and not later.startswith(DOTS))


def _goes_on(chain: Chain, before: list[_Piece], run: list[_Piece]) -> bool:
    kinds = [piece.kind for piece in before]
    in_row = kinds[len(kinds) - kinds[::-1].index("row") :] if "row" in kinds else kinds
    if "so" in in_row:
        return False
    if run[0].kind == "sign":
        # In "x = 1 \text{ and mean } = 2" the words are a side.
        return "words" not in in_row or ("row" not in kinds and kinds == ["words"] and bool(chain.unsure))
    if "words" in in_row or "comma" in kinds:
        return False
    if not chain.sides[-1] or not chain.signs:
        return True
    has_sign = any(piece.sign for piece in run)
    if run[0].text.startswith("-") and has_sign:
        return "row" in kinds and "column" in in_row
    is_differential = re.match(r"(?:d|\\(?:mathrm|text|textrm)\W*d\W*)\s*\\?[a-z]", run[0].text)
    is_factor = (not has_sign and "row" in kinds and run[0].text not in DOTS) or bool(
        is_differential and r"\int" in chain.sides[-1]
    )
    return _is_joined(chain.sides[-1], run[0].text) or is_factor


def _runs(pieces: list[_Piece]) -> Iterator[tuple[list[_Piece], list[_Piece]]]:
    """Each run of formulas and signs, with the breaks before it."""
    before: list[_Piece] = []
    run: list[_Piece] = []
    for place, piece in enumerate(pieces):
        neighbours = [other.kind for other in pieces[max(place - 1, 0) : place + 2]]
        if piece.kind in ("sign", "formula"):
            run.append(piece)
        elif not (run and piece.kind in ("column", "gap") and "sign" in neighbours):
            if run:
                yield before, run
                before, run = [], []
            before.append(piece)
    yield before, run


def _unwrapped(latex: str) -> str:
    """With blanks for what is only layout, so that every character keeps its place."""
    latex = _WRAPPER.sub(lambda found: " " * len(found[0]), latex)
    for aside in _BRACKETED_ASIDE.finditer(latex):
        is_condition = any(mark.text in SIGNS for mark in marks_of(aside[3]))
        if is_condition or re.fullmatch(r"[\d.*]+|\\(?:ast|star|dagger)", aside[3]):
            for start, end in map(aside.span, (1, 2, 4, 5) if is_condition else range(1, 6)):
                latex = latex[:start] + " " * (end - start) + latex[end:] if start >= 0 else latex
    if array := _ARRAY.fullmatch(latex):
        for start, end in (array.span(1), array.span(2)):
            latex = latex[:start] + " " * (end - start) + latex[end:]
    return latex


def _pieces(latex: str) -> Iterator[_Piece]:
    marks = marks_of(latex)
    texts = [mark.text for mark in marks]
    place = start = 0
    while place < len(marks):
        end, piece = _piece_at(latex, texts, place, [marks[place].start, marks[place - 1].end])
        if piece is not None:
            written = latex[marks[place].start : marks[end - 1].end]
            yield from _formula(latex[start : marks[place].start])
            if piece.kind == "words":
                piece = piece._replace(text=written.partition("{")[2][:-1] or "for")
            yield piece._replace(sign=piece.sign and piece.sign._replace(written=written))
            start = marks[end - 1].end
        elif place and _WIDE_SPACE.search(latex, max(start, marks[place - 1].end), marks[place].start):
            yield from _formula(latex[start : marks[place - 1].end])
            yield _Piece("gap", "")
            start = marks[place - 1].end if texts[place] in "([|" else marks[place].start
        place = end
    yield from _formula(latex[start:])


def _formula(latex: str) -> Iterator[_Piece]:
    latex = _EDGES.sub("", latex if r"\begin" in latex or r"\substack" in latex else _LAYOUT.sub(" ", latex))
    if marks_of(latex):
        yield _Piece("formula", " ".join(_SMALL_SPACES.sub(r"\\, ", latex).split()))


def _piece_at(latex: str, texts: list[str], place: int, edges: list[int]) -> tuple[int, _Piece | None]:
    """Where the item at `place` ends, and what it is unless it is part of a formula."""
    text, end = texts[place], group_end(texts, place)
    if text in ("_", "^"):
        return group_end(texts, place + 1 + (at(texts, place + 1) in WORD_COMMANDS)), None
    if text in (r"\stackrel", r"\overset", r"\underset"):
        middle = group_end(texts, end)
        below = [each for each in texts[middle : group_end(texts, middle)] if not nesting(each)]
        if len(below) == 1 and below[0] in SIGNS:
            label = "".join(
                t for t in texts[end:middle] if t not in "{}" and not t.startswith((r"\text", r"\math"))
            )
            meaning = (
                DEFINES if label.lower().strip(".") in ("def", r"\triangle", r"\delta") else SIGNS[below[0]]
            )
            is_in_law = label.strip(".") in ("d", "D", "st", "law", "dist", r"\cald")
            return group_end(texts, middle), _Piece(
                "sign", "", Sign(OTHER if is_in_law else meaning, "", edges[0], label)
            )
    if text == r"\not" and at(texts, end) in SIGNS:
        return end + 1, _Piece("sign", "", Sign(OTHER, "", edges[0]))
    if text in SIGNS:
        has_script = at(texts, end) in ("_", "^")
        sign = Sign(OTHER if has_script else SIGNS[text], "", edges[0])
        return group_end(texts, end + 1) if has_script else end, _Piece("sign", "", sign)
    if text == r"\forall":
        return end, _Piece("words", "")
    if text in (*WORD_COMMANDS, r"\mathrm") and at(texts, end) == "{":
        close = group_end(texts, end)
        word = "".join(texts[end + 1 : close - 1])
        is_name = len(word) == 1 and word.isalpha()
        is_applied = word.isalpha() and at(texts, close) in ("(", "[", r"\{", "_", "^")
        is_word = _CONDITIONAL.fullmatch(word) or word in ("and", "or", "forall")
        is_formula = (is_name or is_applied or text == r"\mathrm" or word in ("Var", "Cov")) and not is_word
        return close, None if is_formula else _Piece("words", "")
    if text.startswith("\\\\"):
        return end, _Piece("row", "")
    is_in_number = at(texts, end).isdigit() and not latex[edges[0] + 1].isspace()
    is_thousands = at(texts, place - 1).isdigit() and re.match(r",\d{3}(?!\d)", latex[edges[0] :])
    if text in _BREAKS and not ((text == "." and is_in_number) or is_thousands):
        return end, _Piece(_BREAKS[text], "")
    return end, None
