"""Whether the sum or the integral of an expansion converges, and bounds of what it leaves out."""

from itertools import combinations

from flint import acb, arb

from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.constants import NoExpansion, ball
from prioq_sym.evaluator.asymptotic.expansion import Expansion, bounded
from prioq_sym.evaluator.asymptotic.monomials import (
    FLAT,
    LINEAR,
    LOGARITHMIC,
    Exponent,
    Monomial,
    Ray,
    TooNear,
)
from prioq_sym.numeric.arithmetic import ZERO, DivergenceError, Value, narrowed
from prioq_sym.numeric.balls import to_fmpq

_BORDER = Monomial(FLAT, -1, -1)


def is_summable(ray: Ray, monomial: Monomial) -> bool:
    """In absolute value."""
    return ray.compare(monomial, _BORDER) < 0


def frequency(exponent: Exponent) -> arb:
    """In whole turns a step."""
    return ball(exponent.items.get(LINEAR, ZERO)).imag / (2 * arb.pi())


def _converges(ray: Ray, monomial: Monomial) -> bool:
    """By Dirichlet's test: the size over one half wave must tend to zero."""
    if is_summable(ray, monomial):
        return True
    exponent = monomial.exponent
    waves = [shape for shape, c in exponent.items.items() if not constants.is_real(c)]
    if not waves:
        return False
    a, b = waves[0]
    constants.sign(constants.split(exponent.items[a, b])[1])
    if ray.is_discrete and (a, b) >= LINEAR and ((a, b) > LINEAR or frequency(exponent).contains_integer()):
        raise NoExpansion
    return ray.compare(monomial, Monomial(FLAT, a - 1, b if a else b - 1)) < 0


def _are_independent(ray: Ray, left: Monomial, right: Monomial) -> bool:
    """Whether two terms of one size beat against each other, so that they cannot cancel."""
    gap = ray.added(left.exponent, right.exponent.negated)
    if not gap.items or ball(gap.items[gap.lead]).contains(0):
        return False
    return not (ray.is_discrete and gap.lead == LINEAR and frequency(gap).contains_integer())


def require_convergence(f: Expansion, subject: str) -> None:
    """Raise `DivergenceError` if divergence is proved, and `NoExpansion` if nothing is."""
    ray = f.ray
    failing = [m for m in f.terms if not _converges(ray, m)]
    if not failing:
        if f.rest is not None and not is_summable(ray, f.rest):
            raise NoExpansion
        return
    top = ray.largest(failing)
    worst = [m for m in failing if ray.compare(m, top) == 0]
    margin = sum((ball(f.terms[m]).real.abs_lower() for m in worst if not m.oscillates), arb(0))
    if f.rest is not None and ray.compare(f.rest, top) == 0:
        # Within the remainder, a steady term must keep its sign.
        others = sum((ball(f.terms[m]).abs_upper() for m in worst if m.oscillates), arb(0))
        is_sure = margin > f.bound + others
    else:
        is_sure = any(not ball(f.terms[m]).contains(0) for m in worst) and all(
            _are_independent(ray, *pair) for pair in combinations(worst, 2)
        )
    if not is_sure:
        raise NoExpansion
    trend = ray.compare(top)
    cause = "grows" if trend > 0 else "does not die away" if trend == 0 else "falls too slowly"
    raise DivergenceError(subject.format(cause))


def power_integral(ray: Ray, monomial: Monomial) -> Value:
    """Of x**c log(x)**q over the ray, in closed form."""
    rate = -(monomial.exponent.items.get(LOGARITHMIC, ZERO) + to_fmpq(monomial.p + 1))
    order = to_fmpq(monomial.q + 1)
    if constants.vanishes(rate):
        return -(ray.log**order) / order
    rate = ball(rate)
    if order == 1:
        return (-rate * ray.log).exp() / rate
    return narrowed(acb(rate * ray.log).gamma_upper(order) / acb(rate) ** order)


def mass(ray: Ray, monomial: Monomial) -> arb:
    """An upper bound of the integral of |m| over the ray. It is infinite where none is known."""
    size = monomial.size
    if not is_summable(ray, size):
        return arb("inf")
    slope = ray.slope(size)
    if slope < -1.25:
        return (ray.at_start(size) * ray.x / (-slope - 1)).upper()
    if size.exponent.lead <= LOGARITHMIC:
        return power_integral(ray, size).abs_upper()
    ((a, b), coefficient), *others = size.exponent.items.items()
    if others or b:
        return (ray.at_start(size) * ray.x / (-slope - 1)).upper() if slope < -1 else arb("inf")
    # log(x)**q <= log(X)**q (x/X)**spare, which leaves an incomplete gamma function.
    rate, spare = -ball(coefficient), to_fmpq(max(size.q, 0)) / ray.log
    order = (spare + to_fmpq(size.p + 1)) / to_fmpq(a)
    integral = (rate * ray.shape_at((a, 0))).gamma_upper(order) / rate**order / to_fmpq(a)
    bound = (ray.shape_at((0, size.q)) / ray.x**spare * integral).abs_upper()
    return bound if bound.is_finite() else arb("inf")


def total_mass(ray: Ray, monomial: Monomial) -> arb:
    """The same, but of the sum over a ray of integers."""
    if not ray.is_discrete:
        return mass(ray, monomial)
    if not (is_summable(ray, monomial) and ray.slope(monomial) <= 0):
        return arb("inf")
    return (mass(ray, monomial) + ray.at_start(monomial.size)).upper()


def accumulated(f: Expansion) -> Expansion:
    """A bound of the sum of f over X < k <= x, or of its integral from X to x."""
    ray, top = f.ray, f.top
    if f.is_zero:
        return f
    if is_summable(ray, top):
        return bounded(ray, Monomial(), f.height * total_mass(ray, top), is_real=f.is_real)
    if f.trend <= 0:
        return bounded(ray, Monomial(FLAT, 1), f.supremum(), is_real=f.is_real)
    if not ray.slope(top.inverse) <= 0:
        raise TooNear
    return bounded(ray, top._replace(p=top.p + 1), f.height, is_real=f.is_real)


def rest_of(f: Expansion) -> Expansion:
    """A bound of the sum, or the integral, of f from x on."""
    ray, top = f.ray, f.top
    if f.is_zero:
        return f
    if ray.compare(top, Monomial(FLAT, -1, -2)) > 0 or top[:2] == (FLAT, -1):
        raise NoExpansion
    if not (slope := ray.slope(top)) < -1:
        raise TooNear
    share = 1 / (-slope - 1) + 1 / ray.x
    return bounded(ray, top._replace(p=top.p + 1), f.height * share, is_real=f.is_real)
