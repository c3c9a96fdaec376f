"""Show a claim of the catalogue, or list a paper's claims. Nothing is checked: `prioq check` does that.

examples:
  prioq show selen-fralix
  prioq show selen-fralix/theorem-3 --latex
"""

import argparse
from dataclasses import replace

from prioq_sym.cli.checking import select
from prioq_sym.proof.claim import Claim
from prioq_sym.proof.reading.catalogue import catalogue, claims_of, papers
from prioq_sym.proof.writing.description import Line
from prioq_sym.proof.writing.layouts import as_text, printable

_LONGEST_STATEMENT = 800


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("target", metavar="CLAIM-ID | PAPER", nargs="?", help="default: list the catalogue")
    parser.add_argument("--latex", action="store_true", help="print the statement and its domain as LaTeX")
    parser.add_argument(
        "--unfold", action="store_true", help="put each named quantity's formula in its place"
    )


def run(options: argparse.Namespace) -> int:
    claims = claims_of(select(options.target) if options.target else catalogue())
    if not options.latex and (not options.target or options.target in papers()):
        width = max((len(claim.id) for claim in claims), default=0)
        print("\n".join(printable(f"{claim.id:<{width}}  {claim.says}").rstrip() for claim in claims))
        return 0
    if options.unfold:
        claims = [replace(claim, statement=claim.goal.statement, display="") for claim in claims]
    print("\n\n".join(_latex(claim) if options.latex else _text(claim, options.unfold) for claim in claims))
    return 0


def _text(claim: Claim, in_full: bool) -> str:
    statement, *context = claim.lines()
    text = str(statement.content)
    if len(text) > _LONGEST_STATEMENT and not in_full:
        statement = Line("claim", f"{text[:_LONGEST_STATEMENT]} ... (--unfold shows it all)")
    status = [Line("origin", claim.origin), Line("expected", claim.expected)]
    return as_text([Line("id", claim.id), statement, *context, *status])


def _latex(claim: Claim) -> str:
    description = claim.describe()
    context = [part.latex for part in (description.domain, *description.given) if part.latex]
    return "\n\\qquad ".join([description.statement.latex, *context])
