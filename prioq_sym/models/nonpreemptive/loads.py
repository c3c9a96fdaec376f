"""The two loads on which the law given "all servers busy" depends, and the paper's symbols as numbers."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import acb, arb

from prioq_sym.errors import InputError
from prioq_sym.numeric.balls import to_ball, widened, working_bits
from prioq_sym.numeric.exact import log2

# (m, n): m customers of the high level wait, and n of the low one.
State = tuple[int, ...]

_PLANNING_BITS = 64


@dataclass(frozen=True)
class Loads:
    """Arrival rates over the total service rate: `h` of the high level and `l` of the low; h + l < 1."""

    h: Fraction
    l: Fraction

    @cached_property
    def r(self) -> Fraction:
        return self.h + self.l

    @cached_property
    def d(self) -> Fraction:
        return (1 + self.r) ** 2 - 4 * self.h

    @cached_property
    def excess(self) -> Fraction:
        """r² − h: positive where the generating function has a pole, and 0 at the critical point."""
        return self.r**2 - self.h

    @cached_property
    def cut_bits(self) -> float:
        """The bits by which the cut's part falls behind rⁿ at each step in n."""
        with working_bits(_PLANNING_BITS):
            at = Symbols(self, _PLANNING_BITS)
            return float((at.r_minus_g**2 / at.l).log1p()) / math.log(2)

    @cached_property
    def decay_bits(self) -> float:
        """The bits by which the probabilities fall at each step in n."""
        with working_bits(_PLANNING_BITS):
            geometric = -float(to_ball(self.r - 1).log1p() if 2 * self.r > 1 else to_ball(self.r).log())
        return geometric / math.log(2) + (0 if self.excess > 0 else self.cut_bits)

    @cached_property
    def oscillation_bits(self) -> float:
        """The most bits by which a probability falls behind its envelope at each step in m."""
        with working_bits(_PLANNING_BITS):
            at = Symbols(self, _PLANNING_BITS)
            return float(((at.r if self.excess > 0 else at.g) / at.y0).log()) / math.log(2)

    @cached_property
    def balance_bits(self) -> float:
        """About the most bits that balls lose when a balance equation is solved for its lowest m."""
        fall = log2(self.r) if self.excess > 0 else log2(self.h) / 2
        return log2(2 * (1 + self.r) / self.h) + fall

    def envelope(self, m: int, n: int) -> arb:
        """A bound on P(at least m high and n low customers wait), which decays in n at the true rate."""
        total = to_ball(self.r) ** (m + n)
        if self.excess >= 0:
            return total
        at = Symbols(self, _PLANNING_BITS)
        # Chernoff's bound at the branch point, where the generating function is still finite.
        return total.min(at.g**m * (at.l / at.D0) ** n * at.idle / -at.r_minus_g)


class Symbols:
    """The paper's symbols as balls, for results that are good to about `bits`.

    The routes are written against this class, so a subclass makes them run in another arithmetic.
    """

    def __init__(self, loads: Loads, bits: int) -> None:
        self.loads, self.bits = loads, bits
        self.h, self.l, self.r, self.d = map(self.number, (loads.h, loads.l, loads.r, loads.d))
        self.idle, self.B = self.number(1 - loads.r), self.number(1 + loads.r)
        self.s = self.root(loads.d)
        self.y0 = 2 * self.h / (self.B + self.s)

    @cached_property
    def g(self) -> Any:
        return self.root(self.loads.h)

    @cached_property
    def D0(self) -> Any:
        return self.d / (self.B + 2 * self.g)

    @cached_property
    def r_minus_g(self) -> Any:
        return self.number(self.loads.excess) / (self.r + self.g)

    @property
    def pi(self) -> Any:
        return arb.pi()

    @property
    def cost(self) -> float:
        """The time of an operation, if that on a short ball is 1."""
        return (1 + self.bits / 1000) ** 1.5

    def number(self, value: Fraction) -> Any:
        return to_ball(value)

    def root(self, value: Fraction) -> Any:
        return to_ball(value).sqrt()

    def complex(self, real: Any, imag: Any) -> Any:
        return acb(real, imag)

    def dft(self, values: Any) -> Any:
        return acb.dft(list(values))

    def within(self, value: Any, error: arb) -> Any:
        """A number that differs from `value` by `error` at most."""
        return widened(to_ball(value), error)

    def can_spare(self, lost_bits: float, wanted_bits: float) -> bool:
        """Whether guard bits are the cheaper cure for a recurrence that is unstable forward."""
        return lost_bits <= 2 * wanted_bits

    @contextmanager
    def guarded(self, guard_bits: float) -> Iterator["Symbols"]:
        """The same symbols with more bits, which are the working precision inside the block."""
        bits = self.bits + math.ceil(guard_bits)
        with working_bits(bits):
            yield Symbols(self.loads, bits)


class FixedSymbols(Symbols):
    """An arithmetic with no precision to raise and no error to carry."""

    def within(self, value: Any, error: arb) -> Any:
        return value

    @contextmanager
    def guarded(self, guard_bits: float) -> Iterator[Symbols]:
        yield self


def require_affordable(work: float, limit: float, route: str) -> None:
    if work > limit:
        advice = "" if route == "recurrence" else ", or use route=recurrence"
        raise InputError(
            f"the work is past the limit of route {route!r}, by a factor of {work / limit:.2g} or more; "
            f"ask for smaller counts, fewer of them or fewer digits{advice}"
        )


def highest_lows(states: list[State]) -> dict[int, int]:
    """For each m among the states, in rising order, the highest n that goes with it."""
    highest: dict[int, int] = {}
    for m, n in states:
        if n > highest.get(m, -1):
            highest[m] = n
    return dict(sorted(highest.items()))
