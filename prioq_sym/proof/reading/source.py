"""Reading a user's formula, whether it is spelt as in SymPy or as in LaTeX."""

import re
from collections.abc import Collection, Iterable
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.proof.reading.latex import latex_tokens, read_latex
from prioq_sym.proof.reading.lexicon import Lexicon
from prioq_sym.proof.reading.survey import note_use, survey_latex, survey_text
from prioq_sym.proof.reading.text import read_text, text_tokens

_LATEX_MARKS = re.compile(r"\\|[\w)}]'|[_^]\s*\{|^\s*\$")
_PUNCTUATION = re.compile(r"\\[,;]|[(\[{)\]},;\n]|\band\b")
# An article and the letter of a set are no uses of those letters.
_NOT_NAMES = re.compile(
    r"(?<=[\w}] )a(?= +[a-z-]{3})|(?:\bin\b|∈)\s*(?:\\mathbb\s*)?(?:\{[ZNRC]\}|\\?[ZNRC])"
)
_LETTERS_ONLY = re.compile(r"(?:[A-Za-z]{1,3}(?![A-Za-z])|[0-9\s()+^=<>-])*")


def read_source(source: str, lexicon: Lexicon | None = None, is_assumption: bool = False) -> Any:
    """The formula or statement that `source` spells. With no `lexicon`, it is all that there is to go by."""
    reader = read_latex if is_latex(source, lexicon or Lexicon()) else read_text
    return reader(source, lexicon, is_assumption)


def is_latex(source: str, lexicon: Lexicon) -> bool:
    has_subscripted_term = any(re.search(rf"\b{re.escape(name)}_", source) for name in lexicon.defined)
    return has_subscripted_term or bool(_LATEX_MARKS.search(source)) or _multiplies_letters(source, lexicon)


def survey(parts: Iterable[Any], lexicon: Lexicon) -> None:
    """Note how each name is used in `parts`, which are text, SymPy objects, or lists of these."""
    for part in parts:
        if isinstance(part, list | tuple):
            survey(part, lexicon)
        elif isinstance(part, sp.Basic):
            for name in part.atoms(sp.Symbol, AppliedUndef):
                note_use(lexicon, name.name, len(name.args))
        elif isinstance(part, str) and is_latex(part, lexicon):
            survey_latex(
                latex_tokens(_NOT_NAMES.sub(lambda found: " " * len(found[0]), part), lexicon), lexicon
            )
        elif isinstance(part, str):
            survey_text(text_tokens(_NOT_NAMES.sub(" ", part)), lexicon)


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


def _multiplies_letters(source: str, lexicon: Lexicon) -> bool:
    """Nothing marks a(b+c) = ab+ac as LaTeX, but its longer names are made of its shorter ones."""
    if not _LETTERS_ONLY.fullmatch(source):
        return False
    names = set(re.findall("[A-Za-z]+", source))
    applied = set(re.findall(r"\b([A-Za-z])\s*\(", source)) - lexicon.defined
    runs = {name for name in names if len(name) > 1}
    is_spelt = all(names.issuperset(run) and run not in lexicon.variables for run in runs)
    return is_spelt and any(applied.intersection(run) for run in runs)
