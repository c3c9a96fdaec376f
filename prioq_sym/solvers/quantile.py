"""Quantiles to any digits, from a distribution function that is computed in balls."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import arb

from prioq_sym.errors import PrecisionError
from prioq_sym.numeric.balls import to_ball, working_bits
from prioq_sym.numeric.exact import log2
from prioq_sym.numeric.precision import bits_for, settle
from prioq_sym.numeric.result import ErrorKind, Result

# P(X <= x) at an exact x >= 0, to about so many bits after the point; they are set as the working precision.
Cdf = Callable[[Fraction, int], arb | Fraction]

_FIRST_BITS = 64
_MAX_STEPS = 400
_MAX_WIDENINGS = 6


def quantiles(
    cdf: Cdf,
    ps: Sequence[Fraction],
    digits: int,
    route: str,
    *,
    scale: Fraction = Fraction(1),
    error: ErrorKind = "bound",
) -> list[Result]:
    """For each p in [0, 1), the least x >= 0 with cdf(x) >= p.

    The law may have an atom at 0, and must be continuous and strictly increasing after it. Return a
    rational atom as a fraction, so that a p equal to it gives exactly 0. The search starts at `scale`,
    for which the mean serves well. An answer is an interval at whose ends the CDF is seen to lie on
    either side of p, so its error is of the same kind as that of `cdf`.

    >>> quantiles(lambda x, bits: 1 - (-to_ball(x)).exp() / 2, [Fraction(1, 4), Fraction(3, 4)], 20, "exp")
    [0, 0.69314718055994530942]
    """
    return [_quantile(cdf, p, digits, route, scale, error) for p in ps]


def extra_bits(p: Fraction) -> int:
    """The bits that the CDF needs beyond those of the quantile."""
    return 8 + math.ceil(-log2(p * (1 - p))) if p else 0


def _quantile(cdf: Cdf, p: Fraction, digits: int, route: str, scale: Fraction, error: ErrorKind) -> Result:
    guard_bits = extra_bits(p)

    def enclose(bits: int) -> list[arb | int]:
        if not p:
            return [0]
        atom = cdf(Fraction(0), bits)
        gap = p - atom if isinstance(atom, Fraction | int) else to_ball(p) - atom
        if gap <= 0:
            return [0]
        if not gap > 0:
            return [arb("nan")]  # p cannot yet be told from the atom
        search = _Search(cdf, p, to_ball(gap), bits, min(bits, _FIRST_BITS + guard_bits))
        return [search.root(to_ball(scale).log().mid(), tolerance=arb(2) ** -bits_for(digits)).exp()]

    return settle(enclose, digits, route, error=error, guard_bits=guard_bits)[0]


class _Search:
    """The secant method inside a bracket, on a Weibull plot, where both tails of a CDF are nearly straight.

    The abscissa u is log x. Early steps use few bits; more are taken when a sign cannot be seen.
    """

    def __init__(self, cdf: Cdf, p: Fraction, gap: arb, bits: int, first_bits: int) -> None:
        self.cdf, self.p, self.gap = cdf, p, gap
        self.most_bits, self.bits = bits, first_bits
        self.low, self.high = arb("-inf"), arb("inf")

    def root(self, u: arb, tolerance: arb) -> arb:
        """A ball around the logarithm of the quantile; it is wide if the bits did not suffice."""
        earlier: tuple[arb, arb] | None = None
        slope, stride = arb(1), arb(1)
        for _ in range(_MAX_STEPS):
            side, height = self._probe(u)
            if earlier is not None and (secant := (height - earlier[1]) / (u - earlier[0])) > 0:
                slope = secant.mid()
            step = height / slope
            if not side or abs(step) < tolerance:
                return self._pinned(u, 4 * step.abs_upper() + tolerance)
            earlier = u, height
            u = (u - step).mid()
            if self.low.is_finite() and self.high.is_finite():
                if not (step.is_finite() and self.low < u < self.high):
                    u = ((self.low + self.high) / 2).mid()
            elif not abs(step) < stride:
                u, stride = (earlier[0] - side * stride).mid(), 2 * stride
        raise PrecisionError(f"the search for the quantile did not converge in {_MAX_STEPS} steps")

    def _pinned(self, u: arb, reach: arb) -> arb:
        """Close the bracket around u, from which the root should be no further than `reach`."""
        for _ in range(_MAX_WIDENINGS):
            if not reach < 1:
                break
            for end in ((u - reach).mid(), (u + reach).mid()):
                if self.low < end < self.high:
                    self._probe(end)
            if self.high - self.low < 3 * reach:
                break
            reach *= 16
        return self.low.union(self.high)

    def _probe(self, u: arb) -> tuple[int, arb]:
        """The side of the root on which u lies (0 if unseen), and its height on the plot above the root."""
        mantissa, exponent = u.exp().mid().man_exp()
        x = int(mantissa) * Fraction(2) ** int(exponent)
        while True:
            with working_bits(self.bits):
                value = to_ball(self.cdf(x, self.bits))
            excess = value - to_ball(self.p)
            if self.bits == self.most_bits or excess.rel_accuracy_bits() > self.bits // 3:
                break
            self.bits = min(2 * self.bits, self.most_bits)
        side = 1 if excess > 0 else -1 if excess < 0 else 0
        if side > 0:
            self.high = to_ball(x).log().upper()
        elif side < 0:
            self.low = to_ball(x).log().lower()
        beyond = to_ball(1 - self.p)
        hazard = (self.gap / beyond).log1p()
        return side, (-(-excess / beyond).log1p() / hazard).log1p()
