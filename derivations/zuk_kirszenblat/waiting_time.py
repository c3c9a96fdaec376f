"""Sections 4 and 10: the low level's waiting time, Humbert's function and the Laguerre series."""

from functools import partial

import sympy as sp
from sympy import Derivative, Integral, Rational, Sum, exp

from prioq_sym import Claim
from prioq_sym.certificates import (
    ALGEBRA,
    equation,
    subtract,
)
from prioq_sym.forms import zuk_kirszenblat as zk
from prioq_sym.forms.zuk_kirszenblat import average, h, l, theta

from . import _witnesses as w
from ._lemmas import (
    by_euler_integral,
    by_integrands,
    have_waves,
    in_each_regime,
    wave_over_pole,
)
from ._witnesses import LOADS, NOT_CRITICAL, PAPER, REGIMES, at

c, k, n, p, t, u, load = sp.symbols("c k n p t u r")
r, g, gamma = zk.r(), zk.g(), zk.gamma()
TIMES = f"t > 0, {LOADS}"
claim = partial(Claim, source="Section 4", origin="rebuilt")
_SOME_TIMES = at(REGIMES, t=[Rational(3, 2), 7, 20])
_delay = 1 - zk.no_wait(c, c * r)


def _mixed(weight: sp.Expr) -> sp.Expr:
    """The mean of a function of u under the mixture of exponentials, with rates u, that the density is."""
    pole = zk.on() * zk.Pw(0) * weight.subs(u, gamma)
    return pole + average(zk.Fw(0, theta) * weight.subs(u, zk.D(theta) - l))


LITTLE = claim(
    f"{PAPER}/little-term-by-term",
    equation(zk.flo(n), _mixed(l**n / (u + l) ** (n + 1))),
    f"n integer, n >= 0, {LOADS}",
    proof=lambda: in_each_regime(lambda regime: ALGEBRA),
    says="The low queue is what arrives during a wait: each exp(-u t) in the density, integrated against "
    "Poisson's probability of n, gives l^n/(u + l)^(n + 1).",
)

_poisson = exp(-l * t) * (l * t) ** n / sp.factorial(n)
LITTLE_DIRECTLY = claim(
    f"{PAPER}/little",
    equation(w.model_low(n), Integral(zk.w_critical(t, r) * _poisson, (t, 0, sp.oo))),
    f"n integer, n >= 0, {LOADS}, (h + l)^2 = h",
    cases=at([{h: Rational(1, 4), l: Rational(1, 4)}], n=2),
    digits=15,
    says="The distributional form of Little's law, integrated directly at the critical point.",
)

TRANSFORM = claim(
    f"{PAPER}/wait-transform",
    equation(_mixed(1 / (u + p)), zk.G(1 - p / l)),
    f"p >= 0, {LOADS}",
    cases=at(REGIMES, p=[2, Rational(1, 10), 0]),
    says="The density's Laplace transform is the marginal generating function at 1 - p/l; at p = 0 it is 1.",
)

AT_ZERO = claim(
    f"{PAPER}/wait-at-zero",
    equation(zk.w(0), 1 - r),
    LOADS,
    proof=lambda: in_each_regime(
        lambda regime: [have_waves(regime), subtract(wave_over_pole(regime, (1 - r) * h, 1)), by_integrands()]
    ),
    says="The density starts at 1 - r, in all three regimes.",
)

SURVIVAL = claim(
    f"{PAPER}/wait-survival",
    equation(Derivative(zk.Wbar(t), t), -zk.w(t)),
    f"{TIMES}, {NOT_CRITICAL}",
    says="The survival function falls at the rate that the density gives.",
)

MODEL = claim(
    f"{PAPER}/wait-law",
    [
        equation(w.model_wait_sf(c, t), _delay * zk.Wbar(t)),
        equation(w.model_wait_pdf(c, t), _delay * zk.w(t)),
    ],
    f"c integer, c >= 1, {TIMES}",
    cases=at(_SOME_TIMES, c=[3, 1, 2]),
    says="The model's waiting time is the pole plus the cut integral, times the probability of waiting.",
)

MEAN = claim(
    f"{PAPER}/wait-mean",
    equation(_mixed(1 / u**2), 1 / ((1 - h) * (1 - r))),
    LOADS,
    cases=REGIMES,
    says="The mean wait of those who wait is rational.",
    origin="new",
)

HUMBERT = claim(
    f"{PAPER}/humbert",
    equation(average(zk.Fw(t, theta)), zk.cut_humbert(t)),
    f"{TIMES}, {NOT_CRITICAL}",
    proof=lambda: by_euler_integral(
        zk.cut_humbert(t), lambda u, a, b, c, x, y: (1 - x * u) ** -b * exp(y * u), "a b c x y"
    ),
    says="The density's cut part is Humbert's Phi1, by its Euler integral.",
)

KUMMER = claim(
    f"{PAPER}/critical-kummer",
    equation(zk.w(t, load**2, load - load**2), zk.w_critical(t, load)),
    "t > 0, 0 < r < 1",
    cases=[{load: Rational(9, 10), t: 7}, {load: Rational(1, 3), t: Rational(1, 2)}],
    says="At the critical point the density is Kummer's confluent function.",
)

_transformed = Sum((-1) ** k * sp.binomial(n, k) * w.model_low(k), (k, 0, n))
BINOMIAL_TRANSFORM = claim(
    f"{PAPER}/laguerre-coefficients",
    equation(zk.laguerre_coefficient(n), _transformed),
    f"n integer, n >= 0, {LOADS}",
    cases=at(REGIMES, n=[6, 3, 4]),
    says="The binomial transform of the low marginal is again a pole plus a cut integral.",
    source="Section 10",
)

LAGUERRE = claim(
    f"{PAPER}/laguerre-series",
    equation(zk.w(t), l * Sum(_transformed * sp.laguerre(n, l * t), (n, 0, 55))),
    TIMES,
    cases=at([{h: Rational(1, 50), l: Rational(9, 10)}], t=3),
    digits=15,
    says="The density is a Laguerre series with those coefficients; here 56 terms give 15 digits.",
    source="Section 10",
    remark="The terms shrink like (1 - 1/xp)^n, so a small l needs very many.",
)

BESSEL_SERIES = claim(
    f"{PAPER}/wait-bessel-series",
    equation(zk.w(t), zk.w_bessel(t)),
    TIMES,
    cases=at(REGIMES, t=[Rational(3, 2), 2, 1]),
    says="In all regimes the density is one series of Bessel functions, with positive terms.",
    source="Not in the paper",
    origin="new",
)

_passed = Integral(exp((gamma - 1 - h) * u) * sp.besseli(1, 2 * g * u) / u, (u, 0, t))
BESSEL_INTEGRAL = claim(
    f"{PAPER}/wait-bessel-integral",
    equation(zk.w(t), (1 - r) * exp(-gamma * t) * (1 - g / r * _passed)),
    TIMES,
    cases=at(REGIMES, t=[Rational(3, 2), 2, 1]),
    says="It is also one integral of the busy period's density.",
    source="Not in the paper",
    origin="new",
)
