"""Values at a time from the transforms, by the shortest way that has a proved error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from flint import arb

from prioq_sym.models.preemptive import long_run
from prioq_sym.models.preemptive.growth import growths
from prioq_sym.models.preemptive.system import Measure, Moment, System
from prioq_sym.models.preemptive.transforms import finite_values
from prioq_sym.numeric.balls import to_ball
from prioq_sym.solvers.inversion_rule import Method, shortest_rule
from prioq_sym.solvers.laplace import proved_inverse

# The long run takes two or three values of the transforms, at several times the precision.
_LONG_RUN_TERMS = 8
_LOW_MEAN, _HIGH_MEAN = Moment(True, 1), Moment(False, 1)


@dataclass(frozen=True)
class Inversion:
    system: System
    measures: Sequence[Measure]
    t: Fraction
    bits: int
    method: Method | None

    @property
    def terms(self) -> float:
        """About how many values of the transforms it takes."""
        if self._approach:
            return _LONG_RUN_TERMS
        if self._workload:
            return _LONG_RUN_TERMS + self._high_mean.terms
        rule = shortest_rule(growths(self.system, self.measures, self.t), self.t, self.bits, self.method)
        return rule.length if rule else math.inf

    def values(self, most_terms: float, guard_bits: int) -> list[arb]:
        """Balls of radius about 2**-bits that hold the measures."""
        system, t, bits = self.system, self.t, self.bits

        def transform(alpha: Any) -> list[Any]:
            return finite_values(system, self.measures, alpha)

        def workload(alpha: arb) -> list[Any]:
            low, high = finite_values(system, [_LOW_MEAN, _HIGH_MEAN], alpha)
            return [low + high * to_ball(system.mu1 / system.mu2)]

        if self._approach:
            return long_run.values(transform, self._approach, t, bits, guard_bits)
        if self._workload:
            (whole,) = long_run.values(workload, self._workload, t, bits, guard_bits)
            (high,) = self._high_mean.values(most_terms, 0)
            return [whole - high * to_ball(system.mu1 / system.mu2)]
        facts = growths(system, self.measures, t)
        return proved_inverse(
            transform, t, bits, facts, most_terms, guard_bits=guard_bits, method=self.method
        )

    @cached_property
    def _approach(self) -> long_run.Approach | None:
        return long_run.approach(self.system, self.measures, self.t, self.bits)

    @cached_property
    def _workload(self) -> long_run.Approach | None:
        """In overload the work present nears its line, even while the high class is far from its own."""
        is_mean = list(self.measures) == [_LOW_MEAN]
        return long_run.workload_approach(self.system, self.t, self.bits) if is_mean else None

    @property
    def _high_mean(self) -> "Inversion":
        return Inversion(self.system, [_HIGH_MEAN], self.t, self.bits, self.method)
