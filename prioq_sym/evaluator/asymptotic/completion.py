"""Choosing where the tail of a sum or an integral begins, and how deeply it is expanded."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from flint import arb, ctx

from prioq_sym.errors import PrecisionError
from prioq_sym.evaluator.asymptotic.constants import NoExpansion, ball
from prioq_sym.evaluator.asymptotic.convergence import require_convergence, total_mass
from prioq_sym.evaluator.asymptotic.expansion import Expansion
from prioq_sym.evaluator.asymptotic.monomials import LINEAR, LOGARITHMIC, NoRule, Ray, TooNear
from prioq_sym.evaluator.asymptotic.tails import total_of_terms
from prioq_sym.numeric.arithmetic import ZERO, Value, as_ball, narrowed, size
from prioq_sym.numeric.balls import widened, working_bits

Expander = Callable[[Ray], Expansion]
# The sum or the integral between two places, given a size against which its error may count.
Stretch = Callable[[int, int, arb], Value]

MOST_TERMS = 300_000
SPARE_BITS = 32
_MANY_TERMS = 10_000
_FIRST_GAP = 8
_DEPTHS = (3, 10)
_FARTHEST_BITS = 1_000
_LONGEST_JUMP_BITS = 24
_EASY_LENGTH_A_BIT = 8
_MOST_RADIANS = 50_000


class TooSlow(NoExpansion):
    """Convergence is proved, but the tail cannot be made small enough."""


def places(origin: int) -> Iterator[int]:
    bits = _FIRST_GAP.bit_length() - 1
    while bits < _FARTHEST_BITS:
        yield origin + (1 << bits)
        bits += 1 if bits < 20 else bits // 3


def first_expansion(
    expand: Expander, accept: Callable[[Expansion], None], *, origin: int = 0, is_discrete: bool = False
) -> Expansion:
    """The nearest and shallowest expansion at which `accept` raises neither `NoExpansion` nor `TooNear`."""
    depths = list(_DEPTHS)
    for start in places(origin):
        while True:
            ray = Ray(start, depths[0], is_discrete)
            try:
                with working_bits(ctx.prec + SPARE_BITS):
                    expansion = expand(ray)
                    accept(expansion)
                return expansion
            except TooNear:
                break
            except NoExpansion as failure:
                if isinstance(failure, NoRule) or not (ray.is_near or len(depths) > 1):
                    raise
                if ray.is_near:
                    break
                del depths[0]
    raise NoExpansion


class Tail:
    """What lies past `start`. Making one proves that it converges, or raises the reason why not."""

    def __init__(self, expand: Expander, subject: str, *, origin: int = 0, is_discrete: bool = False) -> None:
        """`subject` is the message of divergence, with a gap for its cause."""
        self.expand, self.subject, self.origin, self.is_discrete = expand, subject, origin, is_discrete
        self.first = first_expansion(expand, self._accept, origin=origin, is_discrete=is_discrete)
        self.start = self.first.ray.start
        self._require_reach(self.start)

    def _accept(self, f: Expansion) -> None:
        require_convergence(f, self.subject)
        if f.rest is not None and not total_mass(f.ray, f.rest).is_finite():
            raise TooNear

    def _require_reach(self, start: int) -> None:
        if self.is_discrete and start - self.origin > MOST_TERMS:
            raise PrecisionError(f"an infinite sum needs more than {MOST_TERMS} terms, which is the limit")

    def total(self, stretch: Stretch, scale: Value) -> Value:
        """From `start` on. `scale` is the rest of the value, against which the error counts too."""
        f: Expansion | None = self.first
        start, depth, head, bits = self.start, self.first.ray.depth, ZERO, ctx.prec
        shallower = None
        while True:
            gap = 2 * (start - self.origin)
            if f is not None:
                floor = size(scale + head) + as_ball(scale + head).rad() * arb(2) ** bits
                with working_bits(bits + SPARE_BITS):
                    tail, missing = _attempt(f, floor, bits)
                    if tail is not None:
                        return head + tail
                    if not f.ray.is_near:
                        gap = max(gap, _gap_needed(f, missing) - self.origin)
                        gained = f.rest is not None and (
                            shallower is None or f.ray.compare(f.rest, shallower) < 0
                        )
                        if missing and gained and depth < bits // 2 and self._is_long(f, gap, bits):
                            depth, shallower = (
                                max(2 * depth, bits // (10 if self._has_waves(f) else 16)),
                                f.rest,
                            )
                            # Nearer than this, the terms of an asymptotic series soon rise.
                            gap = max(
                                start - self.origin, 0 if self._is_long(f, 4 * depth, bits) else 4 * depth
                            )
                        elif self._is_hopeless(f, gap):
                            raise TooSlow
            stop = self.origin + min(gap, (start - self.origin) << _LONGEST_JUMP_BITS)
            if stop.bit_length() > _FARTHEST_BITS + bits:
                raise TooSlow
            self._require_reach(stop)
            if self.is_discrete and start - self.origin <= _MANY_TERMS < stop - self.origin:
                self._require_settling()
            if stop > start:
                head += stretch(start, stop, size(scale + head))
            start, f = stop, None
            with suppress(TooNear), working_bits(bits + SPARE_BITS):
                f = self._checked(Ray(start, depth, self.is_discrete))

    def _require_settling(self) -> None:
        """Before a long head is summed: the terms must have taken their last turn within reach."""
        with suppress(TooNear), working_bits(ctx.prec + SPARE_BITS):
            f = self._checked(Ray(self.origin + MOST_TERMS, _DEPTHS[-1], True))
            falling = [m for m in f.terms if m.exponent.real.lead > LINEAR]
            is_bounded = f.rest is None or total_mass(f.ray, f.rest).is_finite()
            is_crude = f.ray.is_near and f.top.exponent.real.lead <= LOGARITHMIC
            if is_bounded and not is_crude and all(f.ray.slope(m) <= 0 for m in falling):
                return
        self._require_reach(self.origin + MOST_TERMS + 1)

    def _checked(self, ray: Ray) -> Expansion:
        f = self.expand(ray)
        require_convergence(f, self.subject)
        return f

    def _is_long(self, f: Expansion, gap: int, bits: int) -> bool:
        """Whether a deeper expansion is cheaper than going so far."""
        easy = _EASY_LENGTH_A_BIT * max(bits, 128)
        # Balls are blind to exponentials that cancel, and need short steps.
        cancels = f.ray.fastest >= LINEAR > f.top.exponent.lead and not self._has_waves(f)
        return self._length(f, gap) > easy or (cancels and gap > easy // 4)

    def _has_waves(self, f: Expansion) -> bool:
        return self.is_discrete or any(m.oscillates for m in f.terms)

    def _length(self, f: Expansion, gap: int) -> float:
        """The cost of going so far: in terms, in radians, or for a smooth integrand by the doublings."""
        if self.is_discrete:
            return min(gap, 1 << 60)
        far = Ray(self.origin + gap, 0, False)
        phases = [abs(ball(c).imag) * far.shape_at(s) for m in f.terms for s, c in m.exponent.items.items()]
        is_falling = f.top.exponent.real.lead >= LINEAR
        return max([0 if is_falling else 60 * gap.bit_length(), *map(float, phases)])

    def _is_hopeless(self, f: Expansion, gap: int) -> bool:
        if self.is_discrete:
            return gap > MOST_TERMS and f.top.exponent.real.lead < LINEAR
        return self._length(f, gap) > _MOST_RADIANS


def _attempt(f: Expansion, floor: arb, bits: int) -> tuple[Value | None, float]:
    """The tail if it is good to `bits`. Otherwise, by how many bits its remainder is too large."""
    ray = f.ray
    if f.is_zero:
        return ZERO, 0
    sizes = (ball(c).abs_lower() * abs(ray.at_start(m)) for m, c in f.terms.items())
    tolerance = (sum(sizes, floor) * arb(2) ** -bits).mid()
    error = arb(0) if f.rest is None else f.bound * total_mass(ray, f.rest)
    if not error <= tolerance:
        excess = (error / tolerance).log() / math.log(2)
        return None, float(excess) if excess.is_finite() else 0
    try:
        total = widened(total_of_terms(f, tolerance / 256), error)
    except TooNear:
        return None, 0
    return total.real if f.is_real else narrowed(total), 0


def _gap_needed(f: Expansion, missing: float) -> int:
    """Where a remainder that falls like a power will have lost the `missing` bits."""
    if f.rest is None or f.rest.exponent.real.lead > LOGARITHMIC or not missing:
        return 0
    rate = -float(f.ray.slope(f.rest._replace(q=0))) - 1
    if rate > 0:
        doublings = missing / rate
    else:
        doublings = math.log2(f.ray.start) * (2 ** min(missing / (-f.rest.q - 1), 20) - 1)
    whole, part = divmod(min(doublings + 0.2, 1e5), 1)
    return (f.ray.start * int(2 ** (part + 8)) << int(whole)) >> 8
