"""The two earlier methods with which the paper compares its own (its section 7)."""

from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb

from prioq_sym.models.nonpreemptive.loads import State, Symbols, highest_lows, require_affordable
from prioq_sym.numeric.balls import to_ball

_MOST_PRODUCTS = 2e8
_MOST_POINTS = 4e6
_OVERSAMPLING = 16


def quadratic(at: Symbols, states: list[State]) -> list[Any]:
    """Convolutions of positive terms: nothing cancels, and the time is quadratic in n."""
    lasts = highest_lows(states)
    length = max(lasts.values()) + 1
    gaps = np.diff([0, *lasts]).tolist()
    convolutions = 1 + sum(max(2 * gap.bit_length() - 1, 0) for gap in gaps)
    require_affordable(convolutions * length**2 * at.cost, _MOST_PRODUCTS, "quadratic")
    with at.guarded(2 * length.bit_length()) as at:
        # (B + s)/2 − r, written without a difference.
        pivot = (at.s + at.idle) / 2
        y, low = np.full(length, at.y0), np.full(length, at.idle / pivot)
        for n in range(1, length):
            y[n] = (at.l * y[n - 1] + y[1:n] @ y[n - 1 : 0 : -1]) / at.s
            low[n] = (at.l * low[n - 1] + y[1 : n + 1] @ low[n - 1 :: -1]) / pivot
        column, columns = np.array([at.idle, *(low[:-1] * at.l)]), {}
        for m, gap in zip(lasts, gaps, strict=True):
            power = y
            for bit in range(gap.bit_length()):
                power = np.convolve(power, power)[:length] if bit else y
                if gap >> bit & 1:
                    column = np.convolve(column, power)[:length]
            columns[m] = column
    return [columns[m][n] for m, n in states]


def fft(at: Symbols, states: list[State]) -> list[Any]:
    """The discrete Fourier transform of the generating function, on a circle just inside its singularity."""
    loads, lasts = at.loads, highest_lows(states)
    size = 1 << (_OVERSAMPLING * (max(lasts.values()) + 1)).bit_length()
    require_affordable((len(lasts) + 3) * size * at.cost, _MOST_POINTS, "fft")
    # A coefficient is aliased with those `size` places on, which this radius makes so much smaller.
    damping = at.bits
    with at.guarded(damping / _OVERSAMPLING + 2 * size.bit_length()) as at:
        singularity = 1 / at.r if loads.excess >= 0 else at.D0 / at.l
        radius = singularity * 2 ** at.number(Fraction(-damping, size))
        angles = np.array([at.pi * at.number(Fraction(2 * j, size)) for j in range(size)])
        lz = np.array(list(map(at.complex, np.cos(angles), np.sin(angles)))) * (radius * at.l)
        # Two roots of numbers with positive real parts: neither meets its branch cut on the circle.
        large = (-lz + at.B + np.sqrt(-lz + at.D0) * np.sqrt(-lz + (at.B + 2 * at.g))) / 2
        small = large**-1 * at.h
        none_high = (1 - small) * at.idle / (large - at.r)
        spectra = {m: at.dft(none_high * small**m) for m in lasts}
        if loads.excess >= 0:
            per_high, level = to_ball(loads.r), arb(1)
        else:
            per_high, level = to_ball(at.g), to_ball(at.idle / -at.r_minus_g)
        aliasing = level / (arb(2) ** damping - 1)
        return [
            at.within(spectra[m][n].real / size * radius**-n, aliasing * per_high**m * singularity**-n)
            for m, n in states
        ]
