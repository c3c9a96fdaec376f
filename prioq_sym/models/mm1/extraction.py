"""Böhm and Mohanty's coefficient extraction, as a numerical method with a proved error.

Multiply a transform by the root mu / v - lambda v and expand it in powers of v. Then v**j stands for the
probability that the free walk has fallen by j: a Bessel function in continuous time, and a trinomial
probability in slotted time. So one expansion answers for both.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from flint import arb, arb_poly, arb_series, ctx, fmpq, fmpq_poly, fmpq_series

from prioq_sym.models.mm1.laws import Queue, TransientLaw
from prioq_sym.models.mm1.transform import Factors, Shape, Substitution, Transform
from prioq_sym.models.mm1.walks import Walk
from prioq_sym.numeric.arithmetic import ZERO, Value, is_zero, power
from prioq_sym.numeric.balls import to_ball, to_fmpq, widened, working_bits

_WIDEST_GAP = 2_000
_FEW_POWERS = 8
_BOUNDING_BITS = 96
# A series that is not benign loses bits in proportion to its length.
_WEIGHT_OF_LOSSY_TERMS = 50


class Window(NamedTuple):
    """Terms that share their factors and have nearby powers of v. Their series are cut at v**stop."""

    factors: Factors
    powers: list[int]
    stop: int
    errors: list[arb]


class Extraction:
    """The functions of time that have these transforms."""

    def __init__(self, queue: Queue, transforms: Sequence[Transform]) -> None:
        root = TransientLaw(queue, 0).over_root ** -1
        self.queue = queue
        self.expansions = [(transform * root).multiplied_out() for transform in transforms]
        powers = defaultdict(set)
        for expansion in self.expansions:
            for shape, _ in expansion.terms:
                powers[shape.factors].add(shape.v_power)
        self.groups = [(factors, run) for factors, found in powers.items() for run in _runs(sorted(found))]

    def work(self, walk: Walk, bits: int) -> int:
        """About how many terms `values` would sum, beyond one for each power that occurs."""
        return sum(
            (window.stop - window.powers[-1]) * (1 if _is_benign(window.factors) else _WEIGHT_OF_LOSSY_TERMS)
            for window in self._windows(walk, bits)
        )

    def values(self, walk: Walk, bits: int) -> list[Value]:
        """Exact if the walk is; otherwise balls that cover the truncation."""
        windows = list(self._windows(walk, bits))
        chances: dict[int, Value] = {}
        for first, stop in _merged([(window.powers[0], window.stop) for window in windows], walk):
            chances.update(enumerate(walk.chances(first, stop), first))
        sums: dict[tuple[Factors, int], Value] = {}
        for window in windows:
            found = self._sums(
                window, [chances[j] for j in range(window.powers[0], window.stop)], walk.is_exact
            )
            for j, value, error in zip(window.powers, found, window.errors, strict=True):
                sums[window.factors, j] = value if error.is_zero() else widened(value, error)

        rho = to_fmpq(self.queue.load) if walk.is_exact else to_ball(self.queue.load)

        def term(shape: Shape, coefficient: Fraction) -> Value:
            value = sums.get((shape.factors, shape.v_power), ZERO)
            return (
                ZERO if is_zero(value) else to_fmpq(coefficient) * power(rho, fmpq(shape.rho_power)) * value
            )

        return [sum((term(*pair) for pair in expansion.terms), ZERO) for expansion in self.expansions]

    def _windows(self, walk: Walk, bits: int) -> Iterator[Window]:
        farthest = math.inf if walk.farthest is None else walk.farthest
        for factors, run in self.groups:
            powers = [j for j in run if j <= farthest]
            if not powers:
                continue
            if factors and not walk.is_exact:
                stop, errors = _cut(factors, powers, walk, bits)
                if stop <= farthest:
                    yield Window(factors, powers, stop, errors)
                    continue
            yield Window(
                factors, powers, int(farthest if factors else powers[-1]) + 1, [arb(0)] * len(powers)
            )

    def _sums(self, window: Window, chances: list[Value], exact: bool) -> list[Value]:
        """For each power j, the sum over i of (coefficient i of the factors) * P(fall = j + i)."""
        starts = [j - window.powers[0] for j in window.powers]
        if _is_benign(window.factors):
            sums = _running_sums(window.factors, self.queue.load, chances, exact)
            return [sums[start] for start in starts]
        coefficients = _taylor(window.factors, self.queue.load, len(chances), exact)
        if len(starts) <= _FEW_POWERS:
            return [sum(map(operator.mul, coefficients, chances[start:]), ZERO) for start in starts]
        polynomial = fmpq_poly if exact else arb_poly
        correlation = polynomial(coefficients) * polynomial(chances[::-1])
        return [correlation[len(chances) - 1 - start] for start in starts]


def _runs(powers: list[int]) -> Iterator[list[int]]:
    first = 0
    for index in range(1, len(powers) + 1):
        if index == len(powers) or powers[index] - powers[index - 1] > _WIDEST_GAP:
            yield powers[first:index]
            first = index


def _merged(spans: list[tuple[int, int]], walk: Walk) -> list[tuple[int, int]]:
    """Overlapping spans as one. A slotted walk is computed from its far end, so all its spans are one."""
    merged: list[tuple[int, int]] = []
    for first, stop in sorted(spans):
        if merged and (first <= merged[-1][1] + _WIDEST_GAP or walk.slots):
            merged[-1] = merged[-1][0], max(stop, merged[-1][1])
        else:
            merged.append((first, stop))
    return merged


def _is_benign(factors: Factors) -> bool:
    """Whether the factors are a few divisions by 1 - c v**d, whose series need no cancellation."""
    return all(
        len(factor) == 1 and not shape.factors and -_FEW_POWERS <= exponent < 0
        for factor, exponent in factors
        for shape, _ in factor
    )


def _running_sums(factors: Factors, load: Fraction, chances: list[Value], exact: bool) -> list[Value]:
    number, sums = to_fmpq if exact else to_ball, list(chances)
    for ((shape, coefficient),), exponent in factors:
        step = shape.v_power
        for _ in range(-exponent if step < len(sums) else 0):
            weight = number(coefficient) * number(load) ** shape.rho_power
            for j in reversed(range(len(sums) - step)):
                sums[j] += weight * sums[j + step]
    return sums


def _taylor(factors: Factors, load: Fraction, length: int, exact: bool) -> list[Value]:
    series, number = (fmpq_series, to_fmpq) if exact else (arb_series, to_ball)

    def monomial(shape: Shape, coefficient: Fraction) -> Any:
        if shape.v_power >= length:
            return series([])
        return series([0] * shape.v_power + [number(coefficient) * number(load) ** shape.rho_power])

    with working_bits(ctx.prec):
        ctx.cap = length
        expand = Substitution(monomial, lambda x, e: (1 - x) ** e if e > 0 else (1 / (1 - x)) ** -e)
        return list(expand.product(factors).coeffs())


def _cut(factors: Factors, powers: list[int], walk: Walk, bits: int) -> tuple[int, list[arb]]:
    """Where to stop the series, and a bound of what each power then loses.

    Coefficient i is at most M r**-i (Cauchy), and Chernoff's bound sums the walk's chances against that.
    """
    with working_bits(_BOUNDING_BITS + math.ceil(walk.t * walk.queue.service).bit_length()):
        circles = _circles(factors, walk.queue.load)
        drift = math.floor((walk.queue.service - walk.queue.arrival) * walk.t)

        def allowed(j: int) -> arb:
            likeliest = max(j, drift)
            saddle = walk.saddle(likeliest)
            return (saddle**likeliest * walk.generating(saddle)).min(1) * arb(2) ** -(bits + 16)

        def loss(stop: int, radius: arb, height: arb) -> arb:
            tilt = walk.saddle(stop).min(radius)
            return height * (tilt / radius) ** stop * walk.generating(tilt)

        ends = [(j, allowed(j)) for j in (powers[0], powers[-1])]
        extra = 16
        while True:
            stop = max(powers[-1], drift) + extra
            for radius, height in circles:
                lost = loss(stop, radius, height)
                if all(lost * radius**j < most for j, most in ends) or stop > (walk.farthest or math.inf):
                    return stop, [(lost * radius**j).upper() for j in powers]
            extra += extra // 2


@lru_cache(maxsize=256)
def _circles(factors: Factors, load: Fraction) -> list[tuple[arb, arb]]:
    """Radii r <= 1, each with a bound M on the sum of |coefficient i| r**i."""

    def height(radius: arb) -> arb:
        def monomial(shape: Shape, c: Fraction) -> arb:
            return abs(to_ball(c)) * to_ball(load) ** shape.rho_power * radius**shape.v_power

        def factor(x: arb, exponent: int) -> arb:
            return (1 + x) ** exponent if exponent > 0 else (1 - x) ** exponent if x < 1 else arb("nan")

        return Substitution(monomial, factor).product(factors)

    radius = arb(1)
    while not height(radius / 2).is_finite():
        radius /= 2
    circles, inside, step = [], radius / 2, radius / 4
    for halving in range(24):
        trial = (inside + step).mid()
        inside, step = trial if height(trial).is_finite() else inside, step / 2
        if halving % 4 == 3:
            circles.append((inside * (1 - arb(2) ** -(halving + 1))).mid())
    # A factor with a large exponent is tame only on a small circle.
    largest = max(abs(exponent) for _, exponent in factors)
    circles += [(inside / 2**halvings).mid() for halvings in range(1, largest.bit_length() + 4, 2)]
    return [(r, height(r).upper()) for r in circles]
