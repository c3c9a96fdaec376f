"""A model whose values are plain to see, and whose work a test of tables can watch and hold up.

If TOY_FOLDER is set, each finished call is logged there, and a call with rate 7 waits for a file `go`.
"""

import os
import signal
import sys
import time
from fractions import Fraction
from pathlib import Path

from flint import arb

import prioq_sym
from prioq_sym.cli.main import main
from prioq_sym.contract import bound_demanded
from prioq_sym.errors import PrecisionError
from prioq_sym.models.base import Model, quantity
from prioq_sym.models.registry import MODELS
from prioq_sym.numeric import exact
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.numeric.precision import exact_result, settle

HELD_RATE, UNREACHABLE_COUNT = 7, 13


class Toy(Model):
    name = "toy"
    levels = 1

    def __init__(self, rate, shift=0):
        self.rate = exact.positive(rate, "rate")
        self.shift = exact.rational(shift, "shift")

    @quantity("n", "t")
    def pmf(self, query):
        """rate (t + 1) / (n + 3), by a route that is named after the number of cells computed together."""
        if UNREACHABLE_COUNT in query.counts:
            raise PrecisionError("too hard")
        values = [self.rate * (t + 1) / (n + 3) for t in query.times or [0] for n in query.counts]
        self._watched()
        return [exact_result(value, query.digits, f"batch-{len(values)}") for value in values]

    @quantity()
    def mean(self, query):
        """rate + shift, as a ball that never shrinks to a point."""
        return settle(
            lambda bits: [to_ball(self.rate + self.shift) * arb.pi() / arb.pi()], query.digits, "ball"
        )

    @quantity()
    def variance(self, query):
        return [exact_result(Fraction(self.rate + self.shift), query.digits, "fraction")]

    @quantity()
    def delay(self, query):
        """The same again, but to no more than 12 digits."""
        if query.digits > 12:
            raise PrecisionError("too fine")
        return [self.mean(digits=query.digits)]

    @quantity("n", routes=("guess",))
    def tail(self, query):
        """rate / (n + 3): an estimate from n = 2 on, which up to n = 4 can be proved on demand."""
        proved = 1 if query.route or not bound_demanded() else 4

        def value(n):
            route, error = ("ball", "bound") if n <= proved else ("guess", "estimate")
            ball = to_ball(self.rate / (n + 3)) * arb.pi() / arb.pi()
            return settle(lambda bits: [ball], query.digits, route, error=error)[0]

        with working_bits(4 * query.digits + 200):
            return [value(n) for n in query.counts]

    def _watched(self):
        if "TOY_FOLDER" not in os.environ:
            return
        folder = Path(os.environ["TOY_FOLDER"])
        if self.rate == HELD_RATE:
            (folder / f"held-{os.getpid()}").touch()
            wait_until((folder / "go").exists)
        with open(folder / "log", "a") as log:
            log.write(f"{self.rate} {os.getpid()}\n")


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return outcome


def run_command():
    """`prioq`, with the toy among its models."""
    # A test run that was started in the background hands down a Ctrl-C that is ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    MODELS["toy"], prioq_sym.Toy = "Toy", Toy
    sys.exit(main())
