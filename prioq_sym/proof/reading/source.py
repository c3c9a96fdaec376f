"""Reading a user's formula, whether it is spelt as in SymPy or as in LaTeX."""

import re
from collections.abc import Collection
from typing import Any

from prioq_sym.proof.reading.latex import read_latex
from prioq_sym.proof.reading.text import read_text

_LATEX_MARKS = re.compile(r"\\|[_^]\s*\{|^\s*\$")
_PUNCTUATION = re.compile(r"\\[,;]|[(\[{)\]},;\n]|\band\b")


def read_source(source: str, variables: Collection[str] = (), sequences: Collection[str] = ()) -> Any:
    has_subscripted_term = any(re.search(rf"\b{re.escape(name)}_", source) for name in sequences)
    reader = read_latex if has_subscripted_term or _LATEX_MARKS.search(source) else read_text
    return reader(source, variables, sequences)


def split_clauses(text: str, separators: Collection[str]) -> list[str]:
    """The parts of `text` between those of `separators` that no bracket encloses."""
    depth, start, clauses = 0, 0, []
    for mark in _PUNCTUATION.finditer(text):
        depth += (mark[0] in "([{") - (mark[0] in ")]}")
        if depth <= 0 and mark[0] in separators:
            clauses.append(text[start : mark.start()])
            start = mark.end()
    stripped = [clause.strip().strip("$") for clause in [*clauses, text[start:]]]
    return [clause for clause in stripped if clause]
