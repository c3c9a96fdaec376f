"""Sweep a quantity over a grid, and print or save the table.

A range is start:stop[:step], both ends included. Commas list the values of a sweep (t=1,2,5), except
where one value is itself a list (arrival=2,2/3): there, sweep an entry with a range or with arrival.2=.
After Ctrl-C or a kill, the same command with -o goes on where it stopped.

examples:
  prioq table preemptive mean level=2 t=0:10:1/2 arrival=2,2/3 service=2,1 servers=2 -o mean.csv
  prioq table nonpreemptive queue-pmf n=0:5,0:5 arrival=1/5,7/10 service=1 --digits 50 -o joint.tex
  prioq table nonpreemptive wait-mean level=2 arrival=1/2,0.1:0.9:0.1 service=1 servers=1,2,5
"""

import argparse
import os
import sys

from prioq_sym.cli.settings import add_certify, add_question, add_workers, settings_with_digits
from prioq_sym.errors import InputError
from prioq_sym.numeric.exact import DEFAULT_DIGITS
from prioq_sym.tables.batch import UNREACHED
from prioq_sym.tables.journal import SUFFIX
from prioq_sym.tables.request import read_request
from prioq_sym.tables.table import Table, make_table
from prioq_sym.tables.writers.formats import FORMATS, choose_format


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_question(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="save the table; the suffix picks the format")
    parser.add_argument("--digits", metavar="N", help=f"significant digits (default {DEFAULT_DIGITS})")
    add_certify(parser)
    style = parser.add_mutually_exclusive_group()
    style.add_argument("--format", help=", ".join(FORMATS))
    style.add_argument("--json", dest="format", action="store_const", const="json", help="--format json")
    parser.add_argument("--title", metavar="TEXT", help="a heading for the table")
    add_workers(parser)


def run(options: argparse.Namespace) -> int:
    request = read_request(options.model, options.quantity, settings_with_digits(options), options.certify)
    output = None if options.output == "-" else options.output
    format = choose_format(output, options.format, request.size)
    if format == "xlsx" and output is None:
        raise InputError("xlsx needs a file: add -o FILE.xlsx")
    try:
        made = make_table(request, output, format, options.title, options.workers, options.scheduler)
    except KeyboardInterrupt:
        if output is not None and os.path.exists(output + SUFFIX):
            print("prioq: the finished cells are kept, and the same command goes on", file=sys.stderr)
        raise
    if output is None:
        # As bytes, so that they are those of a file whatever the locale.
        made.write(getattr(sys.stdout, "buffer", sys.stdout), format)
    return _report(made)


def _report(made: Table) -> int:
    """Say on standard error what was resumed or has no value, and return the exit status."""
    if made.resumed:
        print(f"prioq: resumed with {made.resumed} of {len(made)} cells finished", file=sys.stderr)
    if made.failures:
        kinds = ", ".join(f"{count} {kind}" for kind, count in sorted(made.failures.items()))
        print(f"prioq: no value in {made.failures.total()} of {len(made)} cells ({kinds})", file=sys.stderr)
    return 3 if made.failures[UNREACHED] else 0
