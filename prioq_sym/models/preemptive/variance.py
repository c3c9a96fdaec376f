"""The Laplace transform of a variance, which needs that of a squared mean and so is not linear in the law.

With M the transform of m, that of m**2 is the integral of M(p) M(s - p) / (2 pi i) along Re p = Re s / 2.
"""

from collections.abc import Callable
from typing import Any

from flint import acb, arb, ctx

from prioq_sym.errors import PrecisionError
from prioq_sym.numeric.balls import widened, working_bits

_MOST_HALVINGS = 9
_MOST_DOUBLINGS = 6


def transform_of_square(transform: Callable[[acb], Any], s: acb, bits: int) -> acb:
    """The transform at s of m**2 to about `bits` bits, by double-exponential rules; the error is estimated.

    `transform` is that of a real function m with m(0) = 0, so that the integrand decays like p**-4.
    """
    if s.imag < 0:
        return transform_of_square(transform, s.conjugate(), bits).conjugate()
    abscissa, middle = s.real / 2, s.imag / 2

    def product(height: arb) -> acb:
        p = acb(abscissa, height)
        left = _accurately(transform, p, bits)
        return left * (left.conjugate() if middle.is_zero() else _accurately(transform, s - p, bits))

    # The integrand is symmetric about `middle`, and peaks at height 0. Both rules crowd their nodes there.
    def below(u: arb) -> acb:
        depth = abscissa * u.sinh().exp()
        return product(-depth) * depth * u.cosh()

    def above(u: arb) -> acb:
        growth = (2 * u.sinh()).exp()
        return product(middle * growth / (1 + growth)) * 2 * middle * u.cosh() * growth / (1 + growth) ** 2

    return _trapezoidal(below if middle.is_zero() else lambda u: below(u) + above(u), bits) / arb.pi()


def _trapezoidal(integrand: Callable[[arb], acb], bits: int) -> acb:
    """Over the whole line, for an integrand that dies out double-exponentially."""
    step, tolerance = arb(1) / 2, arb(2) ** -bits
    total, ends = integrand(arb(0)), []
    for direction in (-1, 1):
        count, term = 0, total
        while abs(term.mid()) > tolerance * abs(total.mid()):
            count += direction
            term = integrand(count * step)
            total += term
        ends.append(count)
    first, last = ends
    for _ in range(_MOST_HALVINGS + bits // 256):
        earlier = total * step
        step, first, last = step / 2, 2 * first, 2 * last
        total += sum(integrand(count * step) for count in range(first + 1, last, 2))
        change = abs(total * step - earlier).upper()
        if change < abs(earlier) * tolerance * 16 + 4 * (total * step).rad():
            return widened(total * step, change + abs(earlier) * tolerance)
    raise PrecisionError(
        "the transform of the squared mean did not converge; s is too near the imaginary axis"
    )


def _accurately(transform: Callable[[acb], Any], p: acb, bits: int) -> acb:
    """Far up the line the routes lose many more bits. The node is made exact, so that more bits help."""
    for doubling in range(_MOST_DOUBLINGS):
        with working_bits(ctx.prec << doubling):
            value = transform(p.mid())
        if value.rel_accuracy_bits() >= bits:
            return value
    raise PrecisionError("the transform of the mean loses too many bits to be integrated")
