"""The verdict on one step of a manuscript."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from prioq_sym.documents.steps import Word
from prioq_sym.proof.writing.description import Line
from prioq_sym.proof.writing.layouts import as_text, printable


@dataclass(frozen=True, repr=False)
class StepVerdict:
    """`statement` is how the step at `line` was read, and `assumed` what was taken to hold there."""

    file: str
    line: int
    verdict: Word
    statement: str
    assumed: str
    reason: str
    latex: str
    section: str
    evidence: tuple[Line, ...]

    def lines(self) -> list[Line]:
        # A refutation's reason is its evidence, in one sentence.
        is_said = any(str(line.content) == self.reason or line.label == "left" for line in self.evidence)
        lines = [
            Line("read as", self.statement * (self.statement != self.latex)),
            Line("assumed", self.assumed),
        ]
        lines += [Line("reason", self.reason * (not is_said)), *self.evidence]
        return [line for line in lines if str(line.content)]

    def as_dict(self) -> dict[str, Any]:
        plain = ("file", "line", "statement", "verdict", "assumed", "reason", "latex")
        evidence = [{"label": line.label, "text": str(line.content)} for line in self.evidence]
        return {name: getattr(self, name) for name in plain} | {"evidence": evidence}

    def __repr__(self) -> str:
        details = [Line("step", self.latex)] * bool(self.latex) + self.lines()
        heading = printable(f"{self.file}:{self.line}: {self.verdict}")
        return f"{heading}\n{as_text(line._replace(depth=1) for line in details)}"


def tally(verdicts: Sequence[StepVerdict]) -> str:
    counts = Counter(step.verdict for step in verdicts)
    words: tuple[Word, ...] = ("proved", "checked", "refuted", "undecided", "skipped")
    return f"{len(verdicts)} step{'s' * (len(verdicts) != 1)}: " + ", ".join(
        f"{counts[w]} {w}" for w in words
    )
