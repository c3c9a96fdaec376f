"""The paper's iterative quadratures of the integral along the cut (its sections 3 and 5).

The integrand is even and periodic, so an error comes only from its singularities. That of its simple pole
is known in closed form and goes into the weight of the pole's part, which keeps both rules fast at and near
the critical point. The rest is bounded on a line parallel to the real axis.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from prioq_sym.models.nonpreemptive.loads import Loads, State, Symbols, require_affordable
from prioq_sym.numeric.balls import to_ball, working_bits

_MOST_WORK = 3e7
_WORK_OF_A_FACTOR = 10


def midpoint(at: Symbols, states: list[State]) -> list[Any]:
    """Gauss-Chebyshev quadrature of the first kind: tripling the intervals keeps the old nodes."""
    return _pmf(at, states, "midpoint", refinement=3, offset=Fraction(1, 2))


def trapezoid(at: Symbols, states: list[State]) -> list[Any]:
    """Gauss-Chebyshev quadrature of the second kind: doubling the intervals keeps the old nodes."""
    return _pmf(at, states, "trapezoid", refinement=2, offset=Fraction(0))


def _pmf(at: Symbols, states: list[State], route: str, refinement: int, offset: Fraction) -> list[Any]:
    highs, lows = (sorted(set(counts)) for counts in zip(*states, strict=True))
    work = (len(highs) * len(lows) + _WORK_OF_A_FACTOR * (len(highs) + len(lows))) * at.cost
    grids = [1]
    while True:
        grids.append(grids[-1] * refinement)
        require_affordable(grids[-1] * work, _MOST_WORK, route)
        error, passes_pole = _error_bound(at.loads, grids[-1], highs[-1], lows[-1], at.bits)
        if error < arb(2) ** -at.bits:
            break
    with at.guarded(2 * math.log2(grids[-1] + lows[-1])) as at:
        sums: Any = 0
        for intervals in grids:
            # Node j of the coarser grid is node refinement * j + kept of this one.
            kept = offset * (refinement - 1)
            fresh = [j for j in range(intervals) if j % refinement != kept or (offset and intervals == 1)]
            if fresh:
                angles = np.array([at.pi * at.number((j + offset) / intervals) for j in fresh])
                sums = sums + _integrand_sums(at, angles, highs, lows)
        cut = {m: dict(zip(lows, row / intervals, strict=True)) for m, row in zip(highs, sums, strict=True)}
        pole = at.idle * _pole_weight(at, intervals if passes_pole else None, bool(offset))
        by_high = {m: (pole * (at.h / at.r) ** m, error * at.g**m) for m in highs}
        by_low = {n: (at.r**n, (at.l / at.D0) ** n) for n in lows}
        return [
            at.within(cut[m][n] + by_high[m][0] * by_low[n][0], by_high[m][1] * by_low[n][1])
            for m, n in states
        ]


def _integrand_sums(at: Symbols, angles: np.ndarray, highs: list[int], lows: list[int]) -> np.ndarray:
    """For each m and n, the sum of the joint integrand over `angles`."""
    lift = np.sin(angles / 2) ** 2 * (4 * at.g)
    ratio = (lift + at.D0) ** -1 * at.l
    weight = np.sin(angles) * (2 * at.idle) / (lift * at.r + at.r_minus_g * at.r_minus_g)
    waves = [(np.sin(angles * (m + 1)) * at.g - np.sin(angles * m) * ratio) * at.g ** (m + 1) for m in highs]
    return np.array(waves) @ np.array([weight * ratio**n for n in lows]).T


def _pole_weight(at: Symbols, intervals: int | None, midpoints: bool) -> Any:
    """1 − h/r² if there is a pole, else 0; or what takes its place in a rule of so many intervals."""
    residue = at.loads.excess / at.loads.r**2
    if intervals is None:
        return at.number(max(residue, Fraction(0)))
    if not residue and not midpoints:
        return at.number(Fraction(1, intervals))
    logarithm = np.log1p(at.number(-residue)) if 2 * residue < 1 else np.log(at.number(1 - residue))
    return at.number(residue) / (
        1 + np.exp(intervals * logarithm) if midpoints else -np.expm1(intervals * logarithm)
    )


def _error_bound(loads: Loads, intervals: int, m: int, n: int, bits: int) -> tuple[arb, bool]:
    """The error up to (m, n), in units of gᵐ (l/D₀)ⁿ; and whether the line used lies beyond the pole."""
    gain = 2 * intervals - m - 2
    if gain <= 0:
        return arb("inf"), False
    with working_bits(bits + 64):
        at, power = Symbols(loads, bits), n + 1
        # The height at which the bound is about least, as its exponential.
        rise = (gain * at.B + (gain**2 * at.d + 4 * at.h * power**2).sqrt()) / (2 * at.g * (gain + power))
        cosh = (rise + 1 / rise) / 2
        least_d = at.B - 2 * at.g * cosh
        least_e = to_ball(loads.r**2 + loads.h) - 2 * at.r * at.g * cosh
        if not (rise > 1 and least_d > 0):
            return arb("inf"), False
        waves = cosh * (at.g * rise + at.l / least_d) * rise**m
        largest = 2 * at.idle * at.g * waves * (at.D0 / least_d) ** n / abs(least_e)
        return 2 * largest / (rise ** (2 * intervals) - 1), bool(least_e < 0)
