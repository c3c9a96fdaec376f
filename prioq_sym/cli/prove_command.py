r"""Prove or refute an equation or inequality, given in SymPy's spelling or in LaTeX. It is never executed.

examples:
  prioq prove "Sum(binomial(n,k)^2, (k,0,n)) = binomial(2*n,n)" --assume "n integer, n >= 0"
  prioq prove '\sum_{k=1}^n k = \frac{n(n+1)}{2}' --assume "n integer, n >= 0"
  prioq prove "f(n) = 2^n - 1" --assume "n integer, n >= 0" --given "f(0) = 0; f(n+1) = 2*f(n) + 1"
"""

import argparse
import json
import re

from prioq_sym.cli.checking import add_checking_options, check_destinations, export
from prioq_sym.proof.claim import prove


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # Otherwise argparse takes a claim such as "-x<=x^2+1" for an option.
    parser._negative_number_matcher = re.compile(r"-[^-].*[=<>]")
    parser.add_argument("statement", metavar="CLAIM", help="such as 'LHS == RHS' or 'LHS <= RHS'")
    parser.add_argument(
        "--assume",
        action="append",
        default=[],
        metavar="TEXT",
        help="the domain; symbols are real unless stated",
    )
    parser.add_argument(
        "--given", action="append", default=[], metavar="TEXT", help="equations that define a sequence"
    )
    add_checking_options(parser)


def run(options: argparse.Namespace) -> int:
    check_destinations(options)
    verdict = prove(
        options.statement, options.assume, given=options.given, timeout=options.timeout, memory=options.memory
    )
    print(json.dumps(verdict.as_dict(), indent=1) if options.json else verdict)
    export([verdict], options)
    return verdict.exit_status
