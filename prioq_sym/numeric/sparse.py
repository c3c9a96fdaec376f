"""Stationary laws and resolvents of sparse chains, with relative digits in every entry and a proved error.

A sparse LU in doubles is refined with exact integer residuals. Each unknown is scaled by a power of two
near its size, so a probability of 1e-900 is as accurate as one of 0.1. A system too stiff for doubles is
eliminated in ball arithmetic instead.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import acb, arb, fmpq, fmpq_mat
from scipy.sparse import csc_array, csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from prioq_sym.errors import PrecisionError
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.numeric.exact import ExactComplex

OUTSIDE = -1

_CORRECTION_BITS = 52
_LEAST_GAIN_BITS = 4
_SAFE_EXPONENT = 800
_MAX_RESCALINGS = 500
_MAX_ELIMINATION_STEPS = 20_000_000
_ZERO = ExactComplex(Fraction(0), Fraction(0))


class _TooStiffError(ArithmeticError):
    """Doubles do not resolve the system."""


@dataclass(frozen=True)
class Rates:
    """Transitions among `size` states at the rates `numerators / denominator`, in Python integers.

    A target of OUTSIDE ends the chain. Transitions may repeat, but none leads from a state to itself.
    """

    size: int
    sources: np.ndarray
    targets: np.ndarray
    numerators: np.ndarray
    denominator: int

    @classmethod
    def of(cls, size: int, sources: Any, targets: Any, rates: Sequence[Any]) -> "Rates":
        """From a rational rate for each transition."""
        denominator = math.lcm(*{int(rate.denominator) for rate in rates})
        numerators = np.array([int(rate * denominator) for rate in rates], dtype=object)
        return cls(size, np.asarray(sources, np.intp), np.asarray(targets, np.intp), numerators, denominator)

    def within(self, kept: np.ndarray) -> "Rates":
        """The chain on the states that the mask keeps; a step to any other ends it."""
        position = np.append(np.where(kept, np.cumsum(kept) - 1, OUTSIDE), OUTSIDE)
        leaving = kept[self.sources]
        sources, targets = position[self.sources[leaving]], position[self.targets[leaving]]
        return Rates(int(kept.sum()), sources, targets, self.numerators[leaving], self.denominator)

    def restarted_from(self, state: int) -> "Rates":
        """The chain that goes to `state` where this one ends."""
        targets = np.where(self.targets == OUTSIDE, state, self.targets)
        moves = self.sources != targets
        return Rates(self.size, self.sources[moves], targets[moves], self.numerators[moves], self.denominator)

    def exits(self) -> np.ndarray:
        """The numerator of each state's total rate out."""
        return _totals(self.sources, self.numerators, self.size)

    def graph(self) -> csr_array:
        inner = self.targets != OUTSIDE
        edges = (self.sources[inner], self.targets[inner])
        return csr_array((np.ones(len(edges[0])), edges), shape=(self.size, self.size))


class Resolvent:
    """The row x with x (sI - Q) = `source`, for integers `source` >= 0 from which every state is reached.

    At s = 0 it is the time spent in each state before the chain ends.

    >>> flip = Rates.of(2, [0, 1], [1, 0], [1, 2])
    >>> [float(x) for x in Resolvent(flip, [1, 0], ExactComplex(Fraction(1), Fraction(0))).balls(60)]
    [0.75, 0.25]
    """

    def __init__(self, rates: Rates, source: Any, s: ExactComplex = _ZERO) -> None:
        self._rates, self._source, self._s = rates, np.asarray(source, dtype=object), s
        self._best: tuple[int, np.ndarray] = (0, np.empty(0))

    @cached_property
    def _refinement(self) -> "_Refinement | None":
        with suppress(_TooStiffError, OverflowError):
            return _Refinement(self._rates, self._source, self._s)
        return None

    def log2_sizes(self) -> np.ndarray:
        """The logarithms of the entries at the real part of s, roughly and cheaply."""
        if self._refinement is not None:
            return self._refinement.log2_sizes
        real = ExactComplex(self._s.real, Fraction(0))
        with working_bits(64 + 4 * self._rates.size):
            parts = [x.mid().man_exp() for x in _eliminate(self._rates, self._source, real)]
        return np.array([math.log2(int(mantissa)) + int(exponent) for mantissa, exponent in parts])

    def balls(self, bits: int) -> np.ndarray:
        """Balls that hold the entries, each about 2**-bits of its size wide."""
        if self._best[0] < bits:
            with working_bits(bits + 16):
                self._best = bits, self._solve(bits)
        return self._best[1]

    def _solve(self, bits: int) -> np.ndarray:
        if self._refinement is not None:
            with suppress(_TooStiffError):
                return self._refinement.balls(bits)
            self._refinement = None
        return _eliminate(self._rates, self._source, self._s)


class StationaryLaw:
    """The stationary law of an irreducible chain.

    The others are measured against the state `anchor`, which is moved if it proves to be a rare one.

    >>> [round(float(p), 9) for p in StationaryLaw(Rates.of(2, [0, 1], [1, 0], [1, 4])).balls(60)]
    [0.8, 0.2]
    """

    def __init__(self, rates: Rates, anchor: int = 0) -> None:
        self._rates = rates
        self._best: tuple[int, np.ndarray] = (0, np.empty(0))
        self._anchor_at(anchor)
        if self._others is not None:
            found = self._others._refinement
            if found is None or found.log2_sizes.max() > math.log2(rates.denominator) + 12:
                with suppress(_TooStiffError, OverflowError):
                    self._anchor_at(likeliest_state(rates, anchor))

    def _anchor_at(self, anchor: int) -> None:
        rates, self.anchor = self._rates, anchor
        others = np.arange(rates.size) != anchor
        first = rates.sources == anchor
        inflow = _totals(rates.targets[first], rates.numerators[first], rates.size)
        self._others = Resolvent(rates.within(others), inflow[others]) if rates.size > 1 else None

    def log2_sizes(self) -> np.ndarray:
        """The logarithms of the probabilities, roughly and cheaply."""
        others = self._others.log2_sizes() if self._others else np.empty(0)
        sizes = np.insert(others, self.anchor, math.log2(self._rates.denominator))
        return sizes - np.logaddexp2.reduce(sizes)

    def balls(self, bits: int) -> np.ndarray:
        """Balls that hold the probabilities, each about 2**-bits of its size wide."""
        if self._best[0] < bits:
            others = self._others.balls(bits) if self._others else np.empty(0, dtype=object)
            with working_bits(bits + 32):
                weights = np.insert(others, self.anchor, arb(self._rates.denominator))
                self._best = bits, weights * (1 / weights.sum())
        return self._best[1]


def exact_stationary_law(rates: Rates) -> np.ndarray:
    """The law of a small irreducible chain, in rationals."""
    balance = fmpq_mat(rates.size, rates.size)
    for source, target, rate in zip(
        rates.sources.tolist(), rates.targets.tolist(), rates.numerators, strict=True
    ):
        balance[target, source] += rate
        balance[source, source] -= rate
    for state in range(rates.size):
        balance[0, state] = 1
    return np.array(
        balance.solve(fmpq_mat(rates.size, 1, [1] + [0] * (rates.size - 1))).entries(), dtype=object
    )


def likeliest_state(rates: Rates, start: int) -> int:
    """Where the chain spends most time in a very long run from `start`."""
    inner = rates.targets != OUTSIDE
    exits = np.maximum(rates.exits(), 1)
    chances = (rates.numerators[inner] / exits[rates.sources[inner]]).astype(float)
    factors = _factor(np.full(rates.size, 1 + 2.0**-40), rates.sources[inner], rates.targets[inner], chances)
    visits = factors.solve((np.arange(rates.size) == start).astype(float))
    with np.errstate(divide="ignore"):
        return int(np.argmax(np.log2(np.abs(visits)) - [math.log2(rate) for rate in exits]))


class _Refinement:
    """Entry j is `_mantissas[j] * 2**(_exponents[j] - _shift)`, up to what the exact residual leaves."""

    def __init__(self, rates: Rates, source: np.ndarray, s: ExactComplex) -> None:
        scale = math.lcm(s.real.denominator, s.imag.denominator)
        unit = scale * rates.denominator
        inner = np.flatnonzero(rates.targets != OUTSIDE)
        inner = inner[np.argsort(rates.targets[inner], kind="stable")]
        self._sources, self._targets = rates.sources[inner], rates.targets[inner]
        self._inflow = rates.numerators[inner] * scale
        self._diagonal = rates.exits() * scale + int(s.real * unit)
        self._rotation = np.full(rates.size, int(s.imag * unit), dtype=object)
        self._residual = [source * unit, source * 0][: 2 if s.imag else 1]
        self._exponents = np.zeros(rates.size, dtype=np.int64)
        self._mantissas = [np.zeros(rates.size, dtype=object) for _ in self._residual]
        self._shift = 0
        self._find_sizes()

    def _find_sizes(self) -> None:
        """Each solve in doubles sees some 800 bits further into the tails than the one before."""
        for _ in range(_MAX_RESCALINGS):
            self._factors = _factor(
                np.ones(len(self._diagonal)), self._sources, self._targets, self._weights()
            )
            sizes = self._factors.solve(self._relative(self._residual[0]))
            if not np.all(np.isfinite(sizes) & (sizes >= 0)):
                raise _TooStiffError
            logarithms = np.log2(np.maximum(sizes, 2.0**-_SAFE_EXPONENT))
            self.log2_sizes = self._exponents + logarithms
            self._last_scaling = np.rint(logarithms).astype(np.int64)
            if logarithms.min() > -_SAFE_EXPONENT:
                return
            self._rescale(self._last_scaling)
        raise _TooStiffError

    def _rescale(self, exponents: np.ndarray) -> None:
        """Scale the unknowns, and each equation so that it stays in integers."""
        lowest = np.minimum(exponents, 0)
        np.minimum.at(lowest, self._targets, exponents[self._sources])
        self._inflow = self._inflow << (exponents[self._sources] - lowest[self._targets]).astype(object)
        own = (exponents - lowest).astype(object)
        self._diagonal, self._rotation = self._diagonal << own, self._rotation << own
        self._residual = [part << (-lowest).astype(object) for part in self._residual]
        self._exponents = self._exponents + exponents

    def _weights(self) -> np.ndarray:
        return (self._inflow / self._diagonal[self._targets]).astype(float)

    def _relative(self, integers: np.ndarray) -> np.ndarray:
        return (integers / self._diagonal).astype(float)

    def _times_matrix(self, row: np.ndarray) -> np.ndarray:
        return row * self._diagonal - _totals(self._targets, row[self._sources] * self._inflow, len(row))

    def _solve_real(self, right: np.ndarray) -> np.ndarray:
        return np.ldexp(self._factors.solve(np.ldexp(right, self._last_scaling)), -self._last_scaling)

    @cached_property
    def _amplification(self) -> float:
        """Scale the system, and bound the error that a relative residual of 1 can leave.

        The matrix M at Re s is an M-matrix, whose inverse is nonnegative and dominates that at s. So a
        row v >= 0 with v M >= diagonal / 2, checked in integers, bounds the error by 2 v.
        """
        self._rescale(self._last_scaling)
        row = self._solve_real(np.ones(len(self._diagonal)))
        if not np.all((row > 0) & (row < 2.0**50)):
            raise _TooStiffError
        integers = np.ceil(row * 2**12).astype(np.int64)
        if np.any(self._times_matrix(integers.astype(object)) < self._diagonal << 11):
            raise _TooStiffError
        return float(integers.max()) / 2**11

    @cached_property
    def _complex_factors(self) -> Any:
        diagonal = 1 + 1j * self._relative(self._rotation)
        return _factor(diagonal, self._sources, self._targets, self._weights())

    def balls(self, bits: int) -> np.ndarray:
        amplification, before = self._amplification, math.inf
        while True:
            residual = [self._relative(part) for part in self._residual]
            # Twice the bound, to cover the rounding of these few operations in doubles.
            radius = 2 * amplification * float(sum(np.abs(part).max() for part in residual))
            error_bits = math.log2(radius) - self._shift if radius else -math.inf
            if error_bits <= -bits:
                break
            if error_bits > before - _LEAST_GAIN_BITS:
                raise _TooStiffError
            before = error_bits if self._shift else math.inf
            self._correct(residual)
        exponents, slack = (self._exponents - self._shift).tolist(), math.ceil(radius)
        parts = [
            [arb((mantissa, e), (slack, e)) for mantissa, e in zip(part, exponents, strict=True)]
            for part in self._mantissas
        ]
        return np.fromiter(parts[0] if len(parts) == 1 else map(acb, *parts), dtype=object)

    def _correct(self, residual: list[np.ndarray]) -> None:
        if len(residual) == 1:
            steps = [self._solve_real(residual[0])]
        else:
            step = self._complex_factors.solve(residual[0] + 1j * residual[1])
            steps = [step.real, step.imag]
        shift = _CORRECTION_BITS - math.frexp(max(np.abs(step).max() for step in steps))[1]
        if shift <= 0:
            raise _TooStiffError
        integers = [np.rint(np.ldexp(step, shift)).astype(np.int64).astype(object) for step in steps]
        products = [self._times_matrix(part) for part in integers]
        if len(integers) == 2:
            products = [
                products[0] - self._rotation * integers[1],
                products[1] + self._rotation * integers[0],
            ]
        self._residual = [(old << shift) - new for old, new in zip(self._residual, products, strict=True)]
        self._mantissas = [(old << shift) + new for old, new in zip(self._mantissas, integers, strict=True)]
        self._shift += shift


def _totals(indices: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    totals = np.zeros(size, dtype=object)
    np.add.at(totals, indices, values)
    return totals


def _factor(diagonal: np.ndarray, sources: np.ndarray, targets: np.ndarray, weights: np.ndarray) -> Any:
    """Pivots stay on the diagonal: the factors then keep their signs, and tiny entries their digits."""
    states = np.arange(len(diagonal))
    entries = np.concatenate([diagonal, -weights]), (np.append(states, targets), np.append(states, sources))
    matrix = csc_array(entries, shape=(len(states), len(states)))
    try:
        return splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    except RuntimeError:
        raise _TooStiffError from None


def _eliminate(rates: Rates, source: np.ndarray, s: ExactComplex) -> np.ndarray:
    """Remove one state after another. A pivot is the sum of the rates out, so nothing is subtracted."""
    order = reverse_cuthill_mckee(rates.graph()).tolist()
    rank = np.argsort(order)
    inner = rates.targets != OUTSIDE
    band = int(np.abs(rank[rates.sources[inner]] - rank[rates.targets[inner]]).max(initial=0))
    if rates.size * band**2 > _MAX_ELIMINATION_STEPS:
        raise PrecisionError(
            f"the chain's time scales lie too far apart for a solve of {rates.size} states in doubles, "
            "and it is too large to eliminate in ball arithmetic"
        )
    out: list[dict[int, Any]] = [{OUTSIDE: to_ball(s)} for _ in order]
    into: list[set[int]] = [set() for _ in order]
    for state, target, rate in zip(
        rates.sources.tolist(), rates.targets.tolist(), rates.numerators, strict=True
    ):
        out[state][target] = out[state].get(target, 0) + arb(fmpq(rate, rates.denominator))
        if target != OUTSIDE:
            into[target].add(state)
    supply, removed = [arb(amount) for amount in source], []
    for state in order:
        pivot = sum(out[state].values())
        feeders = {feeder: out[feeder].pop(state) / pivot for feeder in into[state]}
        for target, rate in out[state].items():
            for feeder, share in feeders.items():
                if feeder != target:
                    out[feeder][target] = out[feeder].get(target, 0) + share * rate
            if target != OUTSIDE:
                supply[target] += supply[state] * rate / pivot
                into[target] = (into[target] | feeders.keys()) - {state, target}
        removed.append((state, supply[state] / pivot, feeders))
    solution = np.empty(rates.size, dtype=object)
    for state, own, feeders in reversed(removed):
        solution[state] = own + sum(solution[feeder] * share for feeder, share in feeders.items())
    return solution
