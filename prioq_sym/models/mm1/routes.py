"""From a law's probabilities and moments to results: stationary, at times, in slots or at s."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import compress
from typing import Any

from flint import acb, arb, fmpq

from prioq_sym.contract import bound_demanded
from prioq_sym.errors import PrecisionError
from prioq_sym.models.mm1.extraction import Extraction
from prioq_sym.models.mm1.growth import Reach, stationary_distance
from prioq_sym.models.mm1.inversion import Inversion, values_at
from prioq_sym.models.mm1.laws import Queue, TransientLaw
from prioq_sym.models.mm1.transform import BallProgram, Transform
from prioq_sym.models.mm1.walks import Walk
from prioq_sym.numeric.arithmetic import ONE, ZERO, Value, as_ball, from_number
from prioq_sym.numeric.balls import to_ball, widened
from prioq_sym.numeric.exact import ExactComplex
from prioq_sym.numeric.precision import bits_for, settle
from prioq_sym.numeric.result import Result
from prioq_sym.solvers.laplace import DEEPEST_TAIL_BITS, LongProofError, settle_proved_first
from prioq_sym.solvers.parseval import variance_transform

# Turns the values of the functions into the values asked for, as a variance from two moments.
Combine = Callable[[list[Value]], list[Value]]

# In terms of a series: where inversion takes over, and where the series is refused.
QUICK_WORK = 10_000
MAX_WORK = 2_000_000
# In values of a transform: where a proved inversion gives way to an estimate, and where it is refused.
_USUAL_TERMS = 500_000
_MOST_TERMS = 10_000_000
_WORK_PER_TERM = 25


def transformed(queue: Queue, transforms: Sequence[Transform], s: ExactComplex, digits: int) -> list[Result]:
    def compute(bits: int) -> list[Any]:
        values = values_at(queue, transforms, from_number(s))
        return [value if isinstance(value, fmpq) else as_ball(value) for value in values]

    return settle(compute, digits, "closed-form")


def variance_transformed(law: TransientLaw, s: ExactComplex, digits: int) -> list[Result]:
    queue = law.queue
    mean, square = (
        BallProgram(queue.arrival, queue.service, [moment]) for moment in (law.mean(), law.second_moment())
    )

    def compute(bits: int, prove: bool) -> list[Any]:
        (second,), most = square(acb(to_ball(s))), _most_terms() if prove else None
        return [
            variance_transform(lambda p: mean(acb(p))[0], second, law.start, s, queue.speed, bits - 24, most)
        ]

    return settle_proved_first(compute, digits, "quadrature", guard_bits=32)


def at_times(
    queue: Queue,
    transforms: Sequence[Transform],
    reach: Reach,
    times: Sequence[Fraction],
    digits: int,
    route: str | None,
    combine: Combine = list,
    slots: int | None = None,
    limits: Callable[[], list[Value]] | None = None,
) -> list[Result]:
    """`limits` gives the functions' stationary values, if the queue is stable."""
    certain = TransientLaw(queue, 0).certain.terms
    is_sure = [transform.terms == certain for transform in transforms]
    open_ones = [transform for transform, sure in zip(transforms, is_sure, strict=True) if not sure]
    extraction, bits = Extraction(queue, open_ones), bits_for(digits)

    def completed(values: list[Value]) -> list[Value]:
        found = iter(values)
        return combine([ONE if sure else next(found) for sure in is_sure])

    def by_series(walk: Walk) -> list[Result]:
        name = "bessel" if slots is None else "trinomial"
        return settle(lambda bits: completed(extraction.values(walk, bits)), digits, name)

    def near_limits(t: Fraction, working: int) -> list[Value] | None:
        distance = stationary_distance(queue, reach.start, t)
        if limits is None or not distance < arb(2) ** -working:
            return None
        ends = [as_ball(value) for value, sure in zip(limits(), is_sure, strict=True) if not sure]
        values = [widened(end, distance) if each else ZERO for end, each in zip(ends, open_ones, strict=True)]
        sharp = all(distance * arb(2) ** working < end for end in compress(ends, open_ones))
        return values if sharp else None

    def by_inversion(t: Fraction, series_work: int | None = None) -> list[Result]:
        """Given `series_work`, it gives up where the series is the shorter way to a bound."""
        most = series_work // _WORK_PER_TERM if series_work else _most_terms()
        latest: list[Value] = []

        def compute(working: int, prove: bool) -> list[Value]:
            if series_work and not prove:
                raise LongProofError("the series is shorter")
            if values := near_limits(t, working):
                return completed(values)
            inversion = Inversion(queue, open_ones, t, working)
            # A long cycle makes a pass long, and one that cannot yet tell a value from zero is in vain.
            if latest and queue.threshold > 2 and any(map(_holds_zero, completed(inversion.glimpsed()))):
                return latest
            if not prove:
                return completed(inversion.estimated())
            # Deep in a tail, each value costs more.
            latest[:] = completed(inversion.proved(reach, most * min(bits + 256, working) // working))
            return latest

        return settle_proved_first(compute, digits, "inversion", max_bits=bits + DEEPEST_TAIL_BITS)

    def at(t: Fraction) -> list[Result]:
        walk = Walk(queue, t, slots)
        if route == "inversion" and t and any(open_ones):
            return by_inversion(t)
        work = extraction.work(walk, bits)
        if work > QUICK_WORK and route is None and slots is None:
            if work > MAX_WORK:
                return by_inversion(t)
            with suppress(PrecisionError):
                return by_inversion(t, work)
        if work > MAX_WORK:
            raise PrecisionError(f"at t = {t} the series is past its limit of {MAX_WORK} terms")
        return by_series(walk)

    return [result for t in times for result in at(t)]


def _holds_zero(value: Value) -> bool:
    return isinstance(value, arb) and value.contains(0)


def _most_terms() -> int:
    return _MOST_TERMS if bound_demanded() else _USUAL_TERMS
