"""Answers a list of questions by the route that was asked for, or by the one that looks fastest."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import acb, arb

from prioq_sym.errors import InputError, PrecisionError
from prioq_sym.models.preemptive import cauchy, closed_forms, finite, transforms
from prioq_sym.models.preemptive.reduction import Question
from prioq_sym.models.preemptive.system import Measure, Moment, System
from prioq_sym.models.preemptive.variance import transform_of_square
from prioq_sym.numeric import laplace
from prioq_sym.numeric.balls import to_ball
from prioq_sym.numeric.exact import ExactComplex
from prioq_sym.numeric.precision import bits_for, settle
from prioq_sym.numeric.result import ErrorKind, Result

STATIONARY_ROUTES = ("finite", "matrix")
ROUTES = (*STATIONARY_ROUTES, "euler", "uniformization")
CLOSED_FORM = "closed-form"

# Work that is forecast to take longer is refused.
MOST_SECONDS = 3600.0
# A pass that only seeks a far tail's digits may take this long, or ten times the first pass.
_MOST_RETRY_SECONDS = 300.0
# Uniformization gives a bound and inversion an estimate, which is worth some time.
_PRICE_OF_A_BOUND = 1.5
_MOST_CIRCLE_NODES = 1 << 21
_DEEPEST_BITS = 1 << 17

# From the values of the questions to the quantity's values.
Finish = Callable[[list[Any]], list[Any]]


class Router:
    def __init__(self, questions: Sequence[Question], finish: Finish, digits: int, route: str | None) -> None:
        self.questions, self.finish, self.digits, self.route = questions, finish, digits, route
        self.measures: dict[System, list[Measure]] = defaultdict(list)
        for question in dict.fromkeys(questions):
            if not isinstance(question, Fraction):
                self.measures[question[0]].append(question[1])

    def stationary(self) -> list[Result]:
        def values(system: System, measures: list[Measure]) -> list[Any]:
            if closed_forms.decouples(system):
                return closed_forms.decoupled_values(system, measures)
            return self._transform(self.route)(system, measures, arb(0))

        def compute(bits: int) -> list[Any]:
            return self._finished(
                {system: values(system, listed) for system, listed in self.measures.items()}
            )

        if all(map(closed_forms.decouples, self.measures)):
            return settle(compute, self.digits, CLOSED_FORM)
        return self._at_one_point(compute, real=True)

    def transform(self, s: ExactComplex) -> list[Result]:
        def compute(bits: int) -> list[Any]:
            alpha, route = to_ball(s), self._transform(self.route)
            found = {system: route(system, listed, alpha) for system, listed in self.measures.items()}
            return self._finished(
                found, lambda value: value and (to_ball(value) / alpha if s.imag else value / s.real)
            )

        return (
            self._at_one_point(compute, not s.imag)
            if self.measures
            else settle(compute, self.digits, CLOSED_FORM)
        )

    def variance_transform(self, s: ExactComplex) -> list[Result]:
        """For the questions of the first two moments. Both are taken about the start."""
        if not self.measures:
            return self.transform(s)
        ((system, (mean, square)),) = self.measures.items()
        start, route = system.i0 if mean.sees_low else system.j0, self._transform(self.route)

        def compute(bits: int) -> list[Any]:
            alpha = to_ball(s)
            first, second = route(system, [mean, square], alpha)
            wanted = max(bits - self._guard_bits(self.route) - 16, 16)
            squared = transform_of_square(
                lambda p: route(system, [mean], p)[0] - start / p, acb(alpha), wanted
            )
            variance = second - 2 * start * first + start**2 / alpha - squared
            return [variance if s.imag else variance.real]

        return self._at_one_point(compute, real=False, error="estimate", values_per_bit=30)

    def at_times(self, times: Sequence[Fraction]) -> dict[Fraction, list[Result]]:
        """For distinct positive times in rising order. One pass of uniformization serves the early ones."""
        if not self.measures:
            return dict.fromkeys(times, self.stationary())
        early = self._uniformized_count(times)
        batches = [("uniformization", times[:early])] if early else []
        batches += [(self.route or "finite", [t]) for t in times[early:]]
        _refuse_long(sum(self._seconds(*batch, bits_for(self.digits)) for batch in batches))
        answers = {}
        for route, batch in batches:
            answers.update(self._with_second_choice(route, batch))
        return answers

    def _uniformized_count(self, times: Sequence[Fraction]) -> int:
        if self.route:
            return len(times) if self.route == "uniformization" else 0
        bits = bits_for(self.digits)
        inversion = _PRICE_OF_A_BOUND * self._seconds("finite", times[:1], bits)
        best, least = 0, inversion * len(times)
        for count in sorted({math.ceil(len(times) * share / 8) for share in range(1, 9)}, reverse=True):
            rest = inversion * (len(times) - count) if count < len(times) else 0
            if rest < least and (cost := rest + self._seconds("uniformization", times[:count], bits)) < least:
                best, least = count, cost
        return best

    def _with_second_choice(self, route: str, times: Sequence[Fraction]) -> dict[Fraction, list[Result]]:
        """A far tail needs more bits than were forecast, and at those the other route may be the better."""
        other = "finite" if route == "uniformization" else "uniformization"
        try:
            return self._transient(route, times, rival=None if self.route else other)
        except PrecisionError:
            if self.route:
                raise
        return self._transient(other, times)

    def _transient(
        self, route: str, times: Sequence[Fraction], rival: str | None = None
    ) -> dict[Fraction, list[Result]]:
        first_bits = bits_for(self.digits)

        def compute(bits: int) -> list[Any]:
            if bits > first_bits:
                cost = self._seconds(route, times, bits)
                if rival and cost > 1 and cost > 3 * self._seconds(rival, times, bits):
                    raise PrecisionError(f"route {rival!r} is faster")
                _give_up_if_long(cost, self._seconds(route, times, first_bits), bits)
            curves = {system: self._curve(route, system, times, bits) for system in self.measures}
            instants = [{system: curve[k] for system, curve in curves.items()} for k in range(len(times))]
            return [value for instant in instants for value in self._finished(instant)]

        if not self._seconds(route, times, first_bits) <= MOST_SECONDS:
            raise PrecisionError(
                "the digits were not reached by one route, and the other would take too long"
            )
        error: ErrorKind = "bound" if route == "uniformization" else "estimate"
        results = settle(compute, self.digits, route, error=error, max_bits=first_bits + _DEEPEST_BITS)
        width = len(results) // len(times)
        return {t: results[k * width : (k + 1) * width] for k, t in enumerate(times)}

    def _curve(self, route: str, system: System, times: Sequence[Fraction], bits: int) -> list[list[arb]]:
        measures = self.measures[system]
        if route == "uniformization":
            from prioq_sym.models.preemptive import short_horizon  # SciPy is slow to import

            return short_horizon.values(system, measures, times, bits)

        def inverse(t: Fraction) -> list[arb]:
            sizes = [
                system.count_ceiling(m.sees_low, t) ** m.power for m in measures if isinstance(m, Moment)
            ]
            return laplace.inverse_balls(
                lambda alpha: self._transform(route)(system, measures, alpha),
                t,
                bits,
                size=max(sizes, default=1),
                guard_bits=self._guard_bits(route, 3 * bits // 2),
                method=_method(route),
            )

        return [inverse(t) for t in times]

    def _at_one_point(
        self,
        compute: Callable[[int], list[Any]],
        real: bool,
        error: ErrorKind = "bound",
        values_per_bit: int = 0,
    ) -> list[Result]:
        route = self.route or "finite"
        if route not in STATIONARY_ROUTES:
            raise InputError(
                f"route {route!r} needs t=; without it the routes are {', '.join(STATIONARY_ROUTES)}"
            )
        guard = self._guard_bits(route, bits_for(self.digits))
        first_bits = bits_for(self.digits) + guard

        def cost(bits: int) -> float:
            return self._value_seconds(route, bits) * (
                0.4 if real else max(values_per_bit * (bits - guard), 1)
            )

        def limited(bits: int) -> list[Any]:
            _give_up_if_long(cost(bits), cost(first_bits), bits)
            return compute(bits)

        _refuse_long(cost(first_bits))
        error = "estimate" if route == "matrix" else error
        return settle(
            limited, self.digits, route, error=error, guard_bits=guard, max_bits=first_bits + _DEEPEST_BITS
        )

    def _finished(
        self, found: dict[System, list[Any]], constant: Callable[[Fraction], Any] = lambda value: value
    ) -> list[Any]:
        known = {
            system: dict(zip(self.measures[system], listed, strict=True)) for system, listed in found.items()
        }
        return self.finish(
            [constant(q) if isinstance(q, Fraction) else known[q[0]][q[1]] for q in self.questions]
        )

    @staticmethod
    def _transform(route: str | None) -> Callable[[System, Sequence[Measure], Any], list[Any]]:
        return transforms.matrix_values if route == "matrix" else transforms.finite_values

    def _guard_bits(self, route: str | None, bits: int = 0) -> int:
        """The bits that a transform is expected to lose when `bits` are to be left."""
        if route == "matrix":
            return 32
        losses = [
            finite.guard_bits(system) + (2 * bits // 3 + 16 if transforms.far_strips(system, measures) else 0)
            for system, measures in self.measures.items()
            if any(measure.sees_low for measure in measures)
        ]
        return max(losses, default=16)

    def _seconds(self, route: str, times: Sequence[Fraction], bits: int) -> float:
        if route == "uniformization":
            from prioq_sym.models.preemptive import short_horizon

            return sum(
                short_horizon.seconds(system, listed, times, bits) for system, listed in self.measures.items()
            )
        working = 3 * bits // 2 + 32
        value = self._value_seconds(route, working + self._guard_bits(route, working))
        return len(times) * laplace.term_count(bits + 12, _method(route)) * value

    def _value_seconds(self, route: str, bits: int) -> float:
        """A rough forecast for all transforms at one complex alpha, counted in products of balls."""
        products = 0.0
        for system, measures in self.measures.items():
            c, strips = system.c, transforms.far_strips(system, measures)
            largest = max((max(counts) for counts in strips.values()), default=0)
            products += 20 * c + 20 * len(measures) + 100
            if not any(measure.sees_low for measure in measures):
                continue
            if route == "matrix":
                products += 8 * bits * (c + 2) ** 3 + 4 * c**4 + (2 * system.i0 + largest**2) * (c + 4) ** 2
                continue
            products += 2 * c**3 + 80 * c**2 + 300 * c + 1000
            if cauchy.node_count(largest) * len(strips) > _MOST_CIRCLE_NODES:
                return math.inf
            products += (
                cauchy.node_count(largest) * (c**2 / 2 + 15 * c + 40 + 30 * len(strips)) * bool(strips)
            )
        return products * (3.5e-7 + 6e-7 * (bits / 600) ** 1.55)


def _method(route: str) -> laplace.Method:
    """The paper inverts its matrix route by Euler summation."""
    return "cohen" if route == "finite" else "euler"


def _refuse_long(seconds: float) -> None:
    if not seconds <= MOST_SECONDS:
        forecast = f"take about {seconds / 3600:.2g} hours" if math.isfinite(seconds) else "not fit in memory"
        raise InputError(
            f"this would {forecast}, and the limit is an hour; ask for fewer servers, digits or values"
        )


def _give_up_if_long(seconds: float, first_seconds: float, bits: int) -> None:
    if not seconds <= max(_MOST_RETRY_SECONDS, 10 * first_seconds):
        raise PrecisionError(
            f"the value is too small to get its digits: a pass at {bits} bits would take too long"
        )
