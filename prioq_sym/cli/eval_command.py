"""Compute a quantity of a model. Level 1 is the highest priority; lists run from the highest level down.

A list for t, x, p or a marginal n gives a value for each entry. For ranges and grids, use `prioq table`.

examples:
  prioq eval preemptive mean level=2 t=10 arrival=2,2/3 service=2,1 servers=2
  prioq eval nonpreemptive wait-cdf level=2 x=1.5 arrival=6/5,3/2 service=1 servers=3 --digits 50
"""

import argparse
import json
from typing import Any

from prioq_sym.cli.settings import add_certify, add_question, read_model, settings_with_digits
from prioq_sym.models.registry import split_settings
from prioq_sym.numeric.exact import DEFAULT_DIGITS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_question(parser)
    parser.add_argument("--digits", metavar="N", help=f"significant digits (default {DEFAULT_DIGITS})")
    add_certify(parser)
    parser.add_argument(
        "--json", action="store_true", help="print JSON, with the route and the kind of error"
    )


def run(options: argparse.Namespace) -> int:
    model, stored = read_model(options.model)
    parameters, arguments = split_settings(model, options.quantity, stored | settings_with_digits(options))
    answer = model(**parameters).evaluate(options.quantity, certify=options.certify, **arguments)
    print(json.dumps(answer, default=lambda result: result.as_dict()) if options.json else _text(answer))
    return 0


def _text(answer: Any) -> str:
    """A line for each value; with two sequences, a line for each time."""
    if not isinstance(answer, list):
        exact = answer.as_dict().get("exact")
        return f"{exact} = {answer}" if exact else str(answer)
    return "\n".join(" ".join(map(str, row)) if isinstance(row, list) else _text(row) for row in answer)
