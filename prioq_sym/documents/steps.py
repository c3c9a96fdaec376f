"""The steps of a manuscript, and what is found of them."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

from prioq_sym.proof.writing.description import Line

Word = Literal["proved", "checked", "refuted", "undecided", "skipped"]
WORDS: tuple[Word, ...] = ("refuted", "undecided", "checked", "proved", "skipped")


@dataclass(frozen=True)
class Answer:
    """All in plain strings, so that it crosses from a worker and into the cache."""

    verdict: Word
    statement: str = ""  # as read
    assumed: str = ""  # the domain and the definitions that were used
    reason: str = ""  # unless it is proved: why; for a skipped step, also the comment that gets it checked
    evidence: tuple[Line, ...] = ()  # as `Verdict.evidence` gives it
    proof: dict[str, Any] | None = None  # as `Verdict.proof`


@dataclass(frozen=True)
class Step:
    """One relation of a display, with the `line` of its sign.

    `question` is an `Answer` if that is plain at once. Otherwise it holds all that the answer depends on and
    nothing else, such as the place, because its `repr` is the key of the cache.
    """

    file: str
    line: int
    latex: str  # its two sides and its sign as the author wrote them, with macros expanded
    question: Hashable
    section: str = ""
