"""A LaTeX tabular as pasted from a paper. A command that we do not know stays, so its cell is refused."""

import re
from collections.abc import Iterator
from typing import Any

from prioq_sym.errors import InputError
from prioq_sym.tables.readers.sheet import Row, Sheet, Source, require_few_cells
from prioq_sym.tables.record import read_record_lines

_ARGUMENT = r"\s*+\{((?:[^{}]++|\{(?:[^{}]++|\{[^{}]*+\})*+\})*+)\}"
_OPTION = r"(?:\s*+\[[^\]\n]{0,80}\])?"
_NAME = r"\s*\{(?:tabular[*xy]?|longtable|array|tblr)\}"
# Some kinds take a width before the columns.
_ENVIRONMENT = re.compile(
    rf"\\begin{_NAME}(?:(?<=[*xy]\}})(?<!array\}}){_ARGUMENT})?{_OPTION}{_ARGUMENT}|(?P<end>\\end{_NAME})"
)
_SIGN_OF_LATEX = rf"(?m)^[^#\n]*?\\begin{_NAME}|^[^#\n&]*+&.*\\\\ *+(\\[a-z]++ *+)*+$"
_STRUCTURE = re.compile(
    r"(?P<row>\\\\\*?(?:\s*\[\s*-?[\d.]+\s*[a-z]{2}\s*\])?|\\tabularnewline\b|\\cr\b)|\\.|[{}&]", re.DOTALL
)
_RULES = re.compile(
    rf"\\(?:toprule|midrule|bottomrule|hline|hdashline|addlinespace|end(?:first)?head|end(?:last)?foot)(?![a-zA-Z]){_OPTION}"
    rf"|\\(?:cmidrule|cline|noalign|rowcolor|caption|label|hhline){_OPTION}(?:\([lr]*\))?{_ARGUMENT}"
)
_MULTICOLUMN = re.compile(rf"\\multicolumn\s*\{{\s*(\d{{1,4}})\s*\}}{_ARGUMENT}")
_MULTIROW = re.compile(rf"\\multirow{_OPTION}\s*\{{\s*(\d{{1,4}})\s*\}}(?:\s*\*|{_ARGUMENT}){_OPTION}")
_STYLES = (
    "text(?:bf|it|rm|sf|tt|sc|normal)?|math(?:bf|it|rm|sf|tt)|bm|boldsymbol|emph|underline|[hm]box|ensuremath|num|tablenum"
    "|numprint|bf|it|rm|bfseries|itshape|boldmath|small|footnotesize|scriptsize|displaystyle|centering|strut|vtop|thead"
)
_SIGNS = {
    **{"times": "×", "cdot": "·", "infty": "∞", "lambda": "λ", "mu": "μ", "textminus": "-"},
    **{"ldots": "…", "dots": "…", "cdots": "…", "quad": " ", "qquad": " ", "hfill": " "},
    **dict.fromkeys(("backslash", "setminus", "textbackslash"), " \\ "),
}
# In order: each pattern, and what takes its place.
_REWRITES: list[tuple[re.Pattern[str], Any]] = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (rf"\\(?:[hv]?phantom|hspace\*?|color|textcolor|cellcolor){_OPTION}{_ARGUMENT}", ""),
        (rf"\\(?:shortstack|makecell){_OPTION}", ""),
        (rf"\\(?:diagbox|backslashbox){_OPTION}{_ARGUMENT}{_ARGUMENT}", r"\1\\backslash \2"),
        (rf"\\(?:[dts]?frac|nicefrac){_ARGUMENT}{_ARGUMENT}", r" \1/\2"),
        (r"\\[dt]?frac\s*(\d)\s*(\d)", r" \1/\2"),
        (rf"\\(?:{_STYLES})(?![a-zA-Z])\s*", ""),
        (r"\\\\|\\ |~", " "),
        (r"\\([a-zA-Z]+)", lambda found: _SIGNS.get(found[1], found[0])),
        (r"(?<!\\)[{}$]|\\[,;:!()]", ""),
        (r"\\([%_&#{}$])", r"\1"),
    )
]


def is_latex(text: str) -> bool:
    """Whether there is a tabular, or rows that were copied out of one."""
    return re.search(_SIGN_OF_LATEX, text) is not None


def read_latex(text: str) -> Source:
    record = read_record_lines(line for line in text.split("\n") if line.startswith("%"))
    text = re.sub(r"(\\.)|%.*", lambda found: found[1] or "", text)
    require_few_cells(sum(int(found[1]) for found in _MULTICOLUMN.finditer(text)))
    tables, line, counted = [], 1, 0
    for start, end in _bodies(text):
        line, counted = line + text.count("\n", counted, start), start
        tables.append(list(_rows(text, start, end, line)))
    if record:  # one table of ours, in pieces of a page each
        tables = [[row for rows in tables for row in rows]]
    return Source([Sheet(str(number), "line", rows) for number, rows in enumerate(tables, 1)], record)


def _bodies(text: str) -> list[tuple[int, int]]:
    bodies, starts = [], []
    for found in _ENVIRONMENT.finditer(text):
        if not found["end"]:
            starts.append(found.end())
        elif len(starts) == 1:
            bodies.append((starts.pop(), found.start()))
        elif starts:
            starts.pop()
    if starts:
        raise InputError(f"the tabular that begins in line {_line(text, starts[0])} has no end")
    return bodies or [(0, len(text))]


def _rows(text: str, start: int, end: int, line: int) -> Iterator[Row]:
    spanning: dict[int, tuple[int, str]] = {}
    for raw in _raw_rows(text, start, end):
        joined = "&".join(raw)
        bare = _RULES.sub(lambda found: "\n" * found[0].count("\n"), joined)
        number = line + bare[: len(bare) - len(bare.lstrip())].count("\n")
        line += joined.count("\n")
        cells: list[str] = []
        for cell in raw:
            columns, rows = _MULTICOLUMN.search(cell), _MULTIROW.search(cell)
            content = _plain(_MULTIROW.sub("", _MULTICOLUMN.sub("", _RULES.sub("", cell))))
            left, above = spanning.pop(len(cells), (0, ""))
            if rows:
                spanning[len(cells)] = int(rows[1]) - 1, content
            elif left > 0 and not content:
                content = above
                spanning[len(cells)] = left - 1, above
            cells += [content, *[""] * (int(columns[1]) - 1 if columns else 0)]
        yield Row(number, cells)


def _raw_rows(text: str, start: int, end: int) -> Iterator[list[str]]:
    """Cells as they stand in the source, split only outside braces."""
    cells: list[str] = []
    depth = 0
    for found in _STRUCTURE.finditer(text, start, end):
        depth += {"{": 1, "}": -1}.get(found[0], 0)
        if depth < 0:
            raise InputError(f"line {_line(text, found.start())} closes a brace that was not opened")
        if not depth and (found["row"] or found[0] == "&"):
            cells.append(text[start : found.start()])
            start = found.end()
            if found["row"]:
                yield cells
                cells = []
    if depth:
        raise InputError(f"a brace after line {_line(text, start)} is never closed")
    yield [*cells, text[start:end]]


def _plain(cell: str) -> str:
    for pattern, replacement in _REWRITES:
        cell = pattern.sub(replacement, cell)
    return " ".join(cell.split())


def _line(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
