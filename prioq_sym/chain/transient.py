"""The law at given times of the chain that ends when it leaves the cut."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq

from prioq_sym.chain.cuts import Cut
from prioq_sym.chain.laws import KilledLaw, Weights
from prioq_sym.errors import TooLargeError
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.numeric.exact import brief
from prioq_sym.solvers import uniformization

MAX_STEPS = 300_000
MAX_STEPS_TIMES_STATES = 1_000_000_000
MAX_DENSE_STATES = 300

_LEAK_MARGIN_BITS = 32


class Transient(KilledLaw):
    """Each side of the cut is one more state, which absorbs. Leaks far below 2**-bits are not told apart."""

    # The work grows with the cube of the bits.
    smallest_bits = 1_800

    def __init__(self, cut: Cut, times: Sequence[Fraction], bits: int) -> None:
        self.cut, self.root, self._times = cut, cut.states[0], times
        rates, self.rows = cut.rates, len(times)
        self._size, self._targets = rates.size + len(cut.exits), rates.targets.copy()
        for sink, crossing in enumerate(cut.exits.values(), rates.size):
            self._targets[crossing] = sink
        self.leaks = {}
        if cut.exits:
            sinks = [{sink: 1} for sink in range(rates.size, self._size)]
            with working_bits(bits + _LEAK_MARGIN_BITS):
                (gone,) = self._means(sinks, [max(times)], bits + _LEAK_MARGIN_BITS)
                ceilings = [chance.upper() + arb(2) ** -(bits + _LEAK_MARGIN_BITS) for chance in gone]
                self.leaks = {
                    side: float(top.log_base(2)) for side, top in zip(cut.exits, ceilings, strict=True)
                }
                self._lost = sum(ceilings)

    def expectations(self, functions: Sequence[Weights], bits: int) -> list[arb]:
        return [value for row in self._means(functions, self._times, bits) for value in row]

    def lost(self) -> arb:
        return self._lost

    def later_moment(self, size: Any, degree: int, rate: fmpq, is_exponential: bool) -> arb:
        gain = rate * to_ball(max(self._times))
        return size**degree * gain.exp() if is_exponential else (size + gain / max(degree, 1)) ** degree

    def _means(self, functions: Sequence[Weights], times: Sequence[Fraction], bits: int) -> list[list[arb]]:
        rates = self.cut.rates
        steps = Fraction(int(rates.exits.max()), rates.denominator) * max(times)
        is_long = steps > min(MAX_STEPS, MAX_STEPS_TIMES_STATES // self._size)
        # A cut that still leaks may be one of many, so it gets less.
        is_small = self._size <= MAX_DENSE_STATES // (2 if self.cut.exits else 1)
        if is_small and (is_long or steps > len(times) * (200 + self._size**3 // 10)):
            return [self._by_matrix_exponential(functions, t, bits + int(steps).bit_length()) for t in times]
        if is_long:
            raise TooLargeError(
                f"t={brief(max(times))} takes {brief(Fraction(int(steps)))} steps on {rates.size} states, "
                f"past the limit of {MAX_STEPS} steps, and {MAX_STEPS_TIMES_STATES} steps times states"
            )
        integers, unit = uniformization.scaled_to_integers(rates.numerators.tolist())
        generator = uniformization.Generator(
            self._size, rates.sources, self._targets, integers, unit / rates.denominator
        )
        return [
            snapshot.values for snapshot in uniformization.transient(generator, 0, functions, times, bits)
        ]

    def _by_matrix_exponential(self, functions: Sequence[Weights], t: Fraction, bits: int) -> list[arb]:
        rates = self.cut.rates
        with working_bits(bits + 32):
            generator = arb_mat(self._size, self._size)
            for source, target, rate in np.column_stack(
                [rates.sources, self._targets, rates.numerators]
            ).tolist():
                generator[source, target] += fmpq(rate, rates.denominator)
                generator[source, source] -= fmpq(rate, rates.denominator)
            law = (generator * to_ball(t)).exp()
            return [
                sum((law[0, k] * to_ball(Fraction(value)) for k, value in weights.items()), arb(0))
                for weights in functions
            ]
