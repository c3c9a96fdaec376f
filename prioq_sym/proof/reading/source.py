"""Reading a user's formula, whether it is spelt as in SymPy or as in LaTeX."""

import re
from collections.abc import Collection
from typing import Any

from prioq_sym.proof.reading.text import read_text

_LATEX_MARKS = re.compile(r"\\|[_^]\s*\{|^\s*\$")


def is_latex(source: str) -> bool:
    return bool(_LATEX_MARKS.search(source))


def read_source(source: str, variables: Collection[str] = (), sequences: Collection[str] = ()) -> Any:
    return read_text(source, variables, sequences)
