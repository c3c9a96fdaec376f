"""The paper's finite sums of generalised Legendre functions (its section 6), scaled as in its section 6.4."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

from prioq_sym.models.nonpreemptive.loads import State, Symbols, highest_lows, require_affordable
from prioq_sym.models.nonpreemptive.recurrence import backward, forward, plan
from prioq_sym.numeric.balls import to_ball

_MOST_BITS_HELD = 3e9


def pmf(at: Symbols, states: list[State]) -> list[Any]:
    """The pole's part plus the cut's, which is a difference of two of the paper's joint integrals."""
    loads, lasts = at.loads, highest_lows(states)
    last = max(lasts.values()) + 1
    guard_bits, extra = plan(at, last, max(lasts), loads.cut_bits)
    require_affordable(
        (len(lasts) + 8) * (last + extra) * (at.bits + guard_bits + 600), _MOST_BITS_HELD, "legendre"
    )
    with at.guarded(guard_bits) as at:
        functions = lru_cache(maxsize=4)(lambda m: _scaled_functions(at, m, last + extra))

        @lru_cache(maxsize=2)
        def integrals(m: int) -> list[Any]:
            """δⁿ S(n, m) for n = 0, 1, ...: what is left of τᵐ after n terms of its series."""
            if not m:
                return [0] * (last + 1)
            factor = at.g / at.s
            terms = [factor * (b - a) for a, b in zip(functions(m - 1), functions(m + 1), strict=True)]
            if not extra:
                return forward((at.g / at.r if loads.excess > 0 else at.r / at.g) ** m, 1, terms)
            # Each scaled function is at most s/D₀ times a power of this ratio.
            ratio = to_ball(at.l / (at.r * at.D0))
            return backward(at.within(0, 2 * at.g / at.D0 * ratio ** len(terms) / (1 - ratio)), 1, terms)

        residue = at.number(max(loads.excess / loads.r**2, Fraction(0)))
        columns = {}
        for m in lasts:
            pole, size, lower, higher = residue * (at.h / at.r) ** m, at.g**m, integrals(m), integrals(m + 1)
            columns[m] = [pole + size * (at.g / at.r * higher[n] - lower[n + 1]) for n in range(lasts[m] + 1)]
        return [at.idle * at.r**n * columns[m][n] for m, n in states]


def _scaled_functions(at: Symbols, m: int, length: int) -> list[Any]:
    """Q(k, m) (l/(r s))ᵏ for k below `length`, by the recurrence in k on the ratios of neighbours."""
    xi, scale = at.B / at.s, at.l / (at.r * at.s)
    values, ratio = [(at.y0 / at.g) ** m], xi + m
    for k in range(1, length):
        values.append(values[-1] * ratio * scale)
        ratio = ((2 * k + 1) * xi - (k * k - m * m) / (k * ratio)) / (k + 1)
    return values
