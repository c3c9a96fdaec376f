"""Values at times by which the start is forgotten: each is a polynomial in t, up to a proved distance.

The distances come from V = z**i y**j with z = mu1/(mu1 - kappa) and y = mu2/(mu2 - kappa), which falls at
the rate gamma = c kappa - lam1 (z - 1) - lam2 (y - 1) while all servers work. docs/models/inversion.md has
the argument.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import factorial
from typing import Any, NamedTuple

from flint import arb, arb_mat, fmpq_mat

from prioq_sym.errors import PrecisionError
from prioq_sym.models.preemptive.system import ANY, Event, Measure, Moment, Span, System
from prioq_sym.numeric.balls import to_ball, widened, working_bits

_BOUNDING_BITS = 64
_GENTLEST_BITS = 28
_MOST_DOUBLINGS = 5


class Approach(NamedTuple):
    """At all times u >= 0, each measure is within size * exp(-rate u) of a polynomial of this degree."""

    size: arb
    rate: Fraction
    degree: int = 0

    @property
    def remainder(self) -> arb:
        """A bound on the transform of that distance."""
        return (self.size / to_ball(self.rate)).upper()

    def distance(self, t: Fraction) -> arb:
        return (self.size * (-to_ball(self.rate * t).lower()).exp()).upper()


def approach(system: System, measures: Sequence[Measure], t: Fraction, bits: int) -> Approach | None:
    """One whose distance at t is below 2**-bits, if such is found."""
    return _best(system, t, bits, lambda tilt: _approach(system, measures, tilt))


def workload_approach(system: System, t: Fraction, bits: int) -> Approach | None:
    """The same for the mean of i + j mu1/mu2 in overload, whose slope varies with idle servers alone."""

    def tilted(tilt: Fraction) -> Approach | None:
        idle = _low_escape(system, tilt, system.c)
        return idle and Approach(idle.size * to_ball(system.speed / idle.rate), idle.rate, 1)

    return _best(system, t, bits, tilted)


def _best(
    system: System, t: Fraction, bits: int, tilted: Callable[[Fraction], Approach | None]
) -> Approach | None:
    with working_bits(_BOUNDING_BITS):
        # A gentler tilt than the first is too slow for t, and than the second is hardly any smaller.
        gentle = min(system.mu1, system.mu2) / ((1 + system.i0 + system.j0) << _GENTLEST_BITS)
        tilt, found = max(Fraction(bits, 2 * system.c) / t, gentle), []
        # The rate is concave in the tilt, so past one failure there is no success.
        while tilt < 16 * system.speed and (latest := tilted(tilt)):
            found.append(latest)
            tilt *= 2
        if found:
            finer = (tilted(tilt * sixteenths / 16) for sixteenths in (6, *range(9, 16)))
            found += filter(None, finer)
        near = [each for each in found if each.distance(t) < arb(2) ** -bits]
        return min(near, key=lambda each: each.remainder, default=None)


def values(
    transform: Callable[[arb], Sequence[Any]], found: Approach, t: Fraction, bits: int, guard_bits: int
) -> list[arb]:
    """Of degree d, s**(d + 1) (F(s) - R(s)) is a polynomial in s, with |R| <= `remainder`; its coefficient k
    multiplies t**(d - k)/(d - k)!. It is interpolated at the multiples of a tiny s."""
    degree, nodes = found.degree, range(1, found.degree + 2)
    with working_bits(_BOUNDING_BITS):
        remainder = found.remainder
        depth = max(bits + 10 + max(_bits_of(remainder), 0), _bits_of(to_ball(t)))
    to_coefficients = fmpq_mat([[node**k for k in range(degree + 1)] for node in nodes]).inv()
    for doubling in range(_MOST_DOUBLINGS):
        with working_bits((bits + (max(degree, 1) + 1) * depth + guard_bits + 64) << doubling):
            s = arb(2) ** -depth
            powers = [to_ball(t ** (degree - k) / factorial(degree - k)) / s**k for k in range(degree + 1)]
            samples = [
                [widened(value, remainder) * (node * s) ** (degree + 1) for value in transform(node * s)]
                for node in nodes
            ]
            ends = (arb_mat([powers]) * arb_mat(to_coefficients) * arb_mat(samples)).entries()
            if all(end.rad() < arb(2) ** -bits for end in ends):
                return [widened(end, found.distance(t)) for end in ends]
    raise PrecisionError("the transform loses too many bits near s = 0")


def _bits_of(size: arb) -> int:
    return int(size.log_base(2).upper().ceil().unique_fmpz())


def _approach(system: System, measures: Sequence[Measure], tilt: Fraction) -> Approach | None:
    power = max((measure.power for measure in measures if isinstance(measure, Moment)), default=0)
    cells = [cell for measure in measures if isinstance(measure, Event) for cell in measure.cells]
    high = replace(system, lam1=Fraction(0), mu1=system.mu2, i0=0)
    if not any(measure.sees_low for measure in measures):
        system = high
    if system.load < 1:
        return _coupled(system, tilt, power)
    if power > 1 and system is high:
        return None
    # In overload the counts leave every bounded range, and only a stable high class goes on returning.
    high_top = max([system.c, *(cell.high.first + 1 for cell in cells)])
    parts = []
    if system is high or not all(_ignores_high(measure, system.c) for measure in measures):
        parts.append(_coupled(high, tilt, 0) if high.load < 1 else _high_escape(high, tilt, high_top))
    if system is not high:
        parts.append(_low_escape(system, tilt, max([system.c, *(cell.low.first + 1 for cell in cells)])))
    known = [part for part in parts if part]
    if len(known) < len(parts):
        return None
    # An event is one of the high class alone, but for those ranges.
    size, rate = sum(part.size for part in known), min(part.rate for part in known)
    if not power:
        return Approach(size, rate)
    # A mean changes at a constant rate, but for the servers that the high class leaves and the idle ones.
    integral = to_ball(1 + system.speed / rate)
    if power == 1:
        return Approach(size * integral, rate, 1)
    # A square's slope also holds E i (c - j)+, a convolution of two such approaches.
    spread = _tilted(high, tilt)[1] ** system.c if high.load < 1 else 1
    return Approach(32 * system.c * (1 + system.i0) * spread * ((1 + size) * integral) ** 2, rate / 2, 2)


def _ignores_high(measure: Measure, c: int) -> bool:
    """Whether this is an event that, with very many low customers, holds at all high counts or at none."""
    if isinstance(measure, Moment):
        return False
    spans = {cell.high for cell in measure.cells if cell.low.onward}
    return spans in (set(), {ANY}, {*map(Span, range(c)), Span(c, onward=True)})


def _tilted(system: System, kappa: Fraction) -> tuple[arb, arb, Fraction]:
    """z, y and gamma."""
    z, y = system.mu1 / (system.mu1 - kappa), system.mu2 / (system.mu2 - kappa)
    return to_ball(z), to_ball(y), system.c * kappa - system.lam1 * (z - 1) - system.lam2 * (y - 1)


def _coupled(system: System, kappa: Fraction, power: int) -> Approach | None:
    """In a stable queue, the effect of one more customer falls like V."""
    if system.c * kappa >= min(system.mu1, system.mu2):
        return None
    z, y, rate = _tilted(system, kappa)
    if rate <= 0:
        return None
    step = 1 + 2 * max(system.mu1, system.mu2) / kappa if power > 1 else 1
    displacement = max(system.mu1 / (system.mu2 - system.c * kappa), Fraction(1))
    return Approach(to_ball(system.speed * step * displacement / rate) * z**system.i0 * y**system.j0, rate)


def _high_escape(system: System, tilt: Fraction, top: int) -> Approach | None:
    """The chance of fewer than `top` high customers, by Markov's inequality."""
    _, y, rate = _tilted(system, -tilt)
    return Approach(y ** (system.j0 - top), rate) if rate > 0 else None


def _low_escape(system: System, tilt: Fraction, top: int) -> Approach | None:
    """The same for the low class, from V + share * z**i."""
    z, y, rate = _tilted(system, -tilt)
    if rate <= 0 or not system.lam1:
        return None
    share = to_ball(rate / (2 * system.c * tilt)) * y**system.c
    size = z ** (system.i0 - top) * (1 + y**system.j0 / share)
    return Approach(size, min(rate / 2, system.lam1 * tilt / (system.mu1 + tilt)))
