"""The catalogue's verdicts as HTML."""

from collections import Counter
from collections.abc import Sequence
from html import escape
from importlib import import_module

from prioq_sym.proof.verdict import Verdict
from prioq_sym.proof.writing.formulas import Shown


def paper_title(paper: str) -> str:
    summary = import_module(f"prioq_sym.derivations.{paper.replace('-', '_')}").__doc__ or paper
    return summary.partition("\n")[0].rstrip(".")


def tally(verdicts: Sequence[Verdict]) -> str:
    counts = Counter(verdict.verdict for verdict in verdicts)
    return ", ".join(f"{count} {word}" for word, count in counts.most_common())


def paper_html(paper: str, verdicts: Sequence[Verdict]) -> str:
    heading = f"<h1>{escape(paper_title(paper))}</h1>\n<p>{len(verdicts)} claims: {tally(verdicts)}.</p>\n"
    return heading + "\n".join(map(_claim, verdicts))


def errata_html(verdicts: Sequence[Verdict]) -> str:
    parts = [
        "<h1>Errata</h1>\n<p>We worked from text extracted from the papers. Each form below is refuted as "
        "it stands in the text we had, which may differ from what the authors wrote. "
        "Its correction follows it.</p>"
    ]
    for printed in verdicts:
        if printed.claim.expected == "refuted":
            corrections = [verdict for verdict in verdicts if verdict.claim.corrects == printed.claim.id]
            parts.append(f"<h2>{escape(printed.claim.source or printed.claim.id)}</h2>")
            parts += map(_claim, [printed, *corrections])
    return "\n".join(parts)


def _claim(verdict: Verdict) -> str:
    name, word = escape(verdict.claim.id), verdict.verdict
    rows = "".join(
        f"<dt>{escape(label)}</dt><dd>{_content(content)}</dd>" for label, content, _ in verdict.lines()[1:]
    )
    return (
        f'<section class="claim {word}" id="{name}"><h3><span>{word}</span> {name}</h3>'
        f'<div class="statement">{_content(verdict.claim.statement)}</div><dl>{rows}</dl></section>'
    )


def _content(content: str | Shown) -> str:
    if isinstance(content, Shown) and content.latex:
        return rf"\(\displaystyle {escape(content.latex)}\)"
    return f'<span class="mathjax_ignore">{escape(str(content))}</span>'
