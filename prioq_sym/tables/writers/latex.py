"""A booktabs table that compiles by itself and can also be \\input into a paper."""

import re
import unicodedata
from collections.abc import Iterator
from typing import TextIO

from prioq_sym.tables.words import is_keyword, write_settings
from prioq_sym.tables.writers.contents import Contents

# Inside a document \@nodocument is \relax, so the preamble is read only when the file stands alone.
_OPENING = r"""\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\prioqend{}
\else
  \documentclass{article}
  \usepackage[margin=15mm]{geometry}
  \usepackage{booktabs}
  \def\prioqend{\end{document}}
  \begin{document}
\fi
"""
_LINES_A_PAGE = 48
_DIGITS_A_LINE = 54
_NOTE_WIDTH, _LETTERS_A_NOTE_LINE = "50mm", 30

_SPECIAL = {
    **{mark: rf"\{mark}" for mark in "#$%&_{}"},
    **{mark: f"${mark}$" for mark in "<>|"},
    **{mark: f"{{{mark}}}" for mark in "[]*`"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': "''",
    "−": "$-$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "∞": r"$\infty$",
    "µ": r"$\mu$",
    "–": "--",
    "—": "---",
    "’": "'",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "ł": r"\l{}",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu "
    "nu xi - pi rho - sigma tau upsilon phi chi psi omega"
)
_SPECIAL |= {chr(code): rf"$\{name}$" for code, name in enumerate(_GREEK.split(), ord("α")) if name != "-"}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def write_latex(contents: Contents, stream: TextIO) -> None:
    stream.writelines(f"% {key}: {text}\n" for key, text in contents.page_record)
    stream.write(_OPENING)
    stream.write("\\begin{center}\\small\n")
    if contents.title:
        stream.write(f"\\textbf{{{escape_latex(contents.title)}}}\\par\\smallskip\n")
    stream.write(f"{_caption(contents)}\\par\\medskip\n")
    columns = contents.page_columns
    alignment = "".join(f"p{{{_NOTE_WIDTH}}}" if column == "note" else "l" for column in columns)
    header = " & ".join(f"${column}$" if len(column) == 1 else escape_latex(column) for column in columns)
    for page in _pages(contents):
        stream.write(f"\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{header} \\\\\n\\midrule\n")
        stream.writelines(page)
        stream.write("\\bottomrule\n\\end{tabular}\\par\n")
    stream.write("\\end{center}\n\\prioqend\n")


def escape_latex(text: str) -> str:
    r"""Text that pdflatex prints and does not obey. A letter that its fonts lack is given by its code.

    >>> print(escape_latex(r"50% of \x, λ, é"))
    50\% of \textbackslash{}x, $\lambda$, \'{e}
    """
    return "".join(map(_letter, unicodedata.normalize("NFC", text)))


def _letter(letter: str) -> str:
    if letter in _SPECIAL or letter.isascii():
        return _SPECIAL.get(letter, letter)
    base, *marks = list(unicodedata.normalize("NFD", letter))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"(U+{ord(letter):04X})"


def _caption(contents: Contents) -> str:
    request = contents.request
    settings = write_settings(request.fixed).replace(" ", "; ").replace(",", ", ")
    caption = f"{request.quantity} of {request.model.name}, to {request.digits} digits: {settings}"
    return escape_latex(
        caption + (". The digits of an estimate are not proved." if contents.estimates else "")
    )


def _pages(contents: Contents) -> Iterator[list[str]]:
    """The rows in groups, since a tabular cannot run over a page."""
    width = _DIGITS_A_LINE // 2 if contents.request.is_complex else _DIGITS_A_LINE
    page: list[str] = []
    used = 0
    for row in contents.page_rows():
        note_lines = len(row[-1]) // _LETTERS_A_NOTE_LINE + 1 if contents.failures else 1
        cells = [_cell(text, width) for text in row]
        lines = max(note_lines, *(cell.count("\\hbox") for cell in cells))
        if page and used + lines > _LINES_A_PAGE:
            yield page
            page, used = [], 0
        page.append(f"{' & '.join(cells)} \\\\\n")
        used += lines
    yield page


def _cell(text: str, width: int) -> str:
    if text == "-":
        return "--"
    number = re.fullmatch(r"(-?[0-9.]+)(?:e\+?(-?[0-9]+))?", text)
    if number is None:
        return (
            escape_latex(text) if is_keyword(text) or not re.fullmatch(r"[0-9./+j-]+", text) else f"${text}$"
        )
    figures = number[1]
    # The slack keeps a sign, a point and leading zeros from starting a line of their own.
    lines = [figures] if len(figures) <= width + 8 else re.findall(f".{{1,{width}}}", figures)
    if number[2]:
        lines[-1] += rf"\times10^{{{number[2]}}}"
    if len(lines) == 1:
        return f"${lines[0]}$"
    return "\\vtop{" + "".join(f"\\hbox{{\\strut${line}$}}" for line in lines) + "}"
