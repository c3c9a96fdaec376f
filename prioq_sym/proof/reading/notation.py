"""What LaTeX's commands, and the customary letters of special functions, stand for."""

import re
from collections.abc import Collection

from prioq_sym.functions.registry import letters
from prioq_sym.proof.reading.vocabulary import FUNCTIONS, GREEK

_SPELLINGS_BY_MEANING = {
    "<=": r"\le \leq \leqslant ≤",
    ">=": r"\ge \geq \geqslant ≥",
    "!=": r"\ne \neq ≠",
    "<": r"\lt",
    ">": r"\gt",
    "*": r"\cdot \times \ast · ×",
    "/": r"\div",
    "-": "−",
    "|": r"\vert",
    r"\lvert": r"\left|",
    r"\rvert": r"\right|",
    "and": r"\land \wedge",
    "or": r"\lor \vee",
    "implies": r"\implies \Rightarrow",
    r"\frac": r"\dfrac \tfrac \cfrac",
    r"\binom": r"\dbinom \tbinom",
    r"\infty": "∞",
    "d": r"\mathrm{d} \text{d} \operatorname{d} \partial",
    "l": r"\ell",
    **{f"\\{name}": rf"{letter} \var{name}" for letter, name in GREEK.items()},
}
SPELLINGS = {spelling: meaning for meaning, row in _SPELLINGS_BY_MEANING.items() for spelling in row.split()}

BRACKETS = {
    "(": (")", None),
    "[": ("]", None),
    "{": ("}", None),
    r"\{": (r"\}", None),
    "|": ("|", "Abs"),
    r"\lvert": (r"\rvert", "Abs"),
    r"\lfloor": (r"\rfloor", "floor"),
    r"\lceil": (r"\rceil", "ceiling"),
}

# By the letter, and whether a superscript in parentheses follows it. Families also take an argument.
FAMILIES, NUMBERS = (
    {
        (letter, bool(upper)): name
        for upper in ("", "^{(a)}")
        for letter, name in letters(f"_n{upper}{argument}").items()
    }
    for argument in ("(x)", "")
)
LETTER_FUNCTIONS = {**letters("(x)"), "psi": "digamma", **{letter: letter for letter in "fgh"}}
OPERATORS = {*FUNCTIONS, "sqrt"}

_LAYOUT = (
    r"\s+|[$&~]|\\[\\,;:! ()\[\]]|\{\}(?!_)|\\(?:label|tag)\{[^{}]*\}|[.,](?=(?:\s|\$|\\\])*\Z)"
    r"|\\(?:begin|end)\{(?:equation|align|aligned|gather|multline|split|displaymath)\*?\}"
    r"|\\(?:left|right)(?![A-Za-z|])"
    r"|\\(?:[Bb]igg?[lr]?|q?quad|displaystyle|textstyle|(?:no)?limits|nonumber|notag)(?![A-Za-z])"
)


def token_pattern(variables: Collection[str]) -> re.Pattern[str]:
    """Letters stand alone, unless they spell a function before its bracket, or one of `variables`."""
    functions = "|".join(name for name in sorted(OPERATORS) if len(name) > 2)
    words = "|".join(
        sorted((name for name in variables if re.fullmatch(r"[A-Za-z]{2,}", name)), reverse=True)
    )
    return re.compile(
        rf"""(?P<space>{_LAYOUT})
          | (?P<word>\\(?:operatorname|mathrm|text)\{{[A-Za-z]+\}}|(?:{functions})(?=\()|{words or "(?!)"})
          | (?P<command>\\(?:left|right)\||\\[A-Za-z]+|\\.)
          | (?P<digit>[0-9])
          | (?P<prescript>(?:\{{\}}|(?<![\w)}}]))_\{{?[0-9]\}}?\s*F_(?:[0-9]|\{{[0-9]\}}))
          | (?P<mark><=|>=|==|!!|.)""",
        re.VERBOSE | re.DOTALL,
    )
