"""Section 6, the finite sums of Legendre functions."""

from collections.abc import Callable
from functools import partial

import sympy as sp
from sympy import Derivative, Eq, Expr, Rational, Sum, cos, factorial, pi, sin, sqrt

from prioq_sym import Claim
from prioq_sym.certificates import (
    Fact,
    Lemma,
    Step,
    at_value,
    by,
    equation,
    have,
    steps,
    subtract,
    telescope,
)
from prioq_sym.forms import zuk_kirszenblat as zk
from prioq_sym.forms.zuk_kirszenblat import (
    Q,
    Q_integral,
    S,
    S_integral,
    Y,
    Y_integral,
    average,
    f,
    flo,
    h,
    l,
    theta,
)

from . import _witnesses as w
from ._lemmas import (
    POISSON,
    WAVE,
    by_integrands,
    have_waves,
    in_each_regime,
    wave_over_cut,
    wave_over_pole,
)
from ._witnesses import COUNTS, LOADS, PAPER, REGIMES, at

i, k, m, n, x, z = sp.symbols("i k m n x z")
r, g, B, s, y0, xi = zk.r(), zk.g(), zk.B(), zk.s(), zk.y0(), zk.xi()
D = zk.D(theta)
LOW_COUNT = f"n integer, n >= 0, {LOADS}"
# Far from the critical point, where the series converge quickly.
_FAST = [{h: Rational(1, 50), l: Rational(4, 5)}, {h: Rational(1, 2), l: Rational(1, 1000)}]
paper = partial(Claim, source="Section 6.3", origin="rebuilt")
new = partial(Claim, source="Not in the paper", origin="new")


def legendre_recurrence(Q: Callable[..., Expr], argument: Expr = xi) -> Eq:
    return equation((n + 1) * Q(n + 1, m), (2 * n + 1) * argument * Q(n, m) - (n**2 - m**2) / n * Q(n - 1, m))


# What the integrands of that recurrence add up to the derivative of.
ANTIDERIVATIVE = s**n / (pi * n) * (2 * g * n * sin(theta) * cos(m * theta) / D - m * sin(m * theta)) / D**n

LEGENDRE_RECURRENCES = [
    paper(
        f"{PAPER}/legendre-recurrence",
        legendre_recurrence(Q_integral),
        f"{COUNTS}, n >= 1",
        proof=lambda: by_integrands(ANTIDERIVATIVE),
        says="For each m, the generalised Legendre functions obey a three-term recurrence in the degree.",
    ),
    paper(
        f"{PAPER}/legendre-neighbours",
        equation(
            Q_integral(n, m),
            xi * Q_integral(n + 1, m)
            - sqrt(xi**2 - 1) * (Q_integral(n + 1, m + 1) + Q_integral(n + 1, m - 1)) / 2,
        ),
        COUNTS,
        says="A second recurrence joins neighbouring orders.",
    ),
]


def legendre_proof() -> Step:
    """Both sides obey that recurrence, and Poisson's integral gives the first two degrees."""
    recurrence = legendre_recurrence(lambda n, m: zk.Jp(n, m, x), x)
    jacobi = Lemma("Jacobi", recurrence, integers=(n, m), reals=(x,), given=(n >= 1, m >= 0))
    hypothesis, poisson = Fact("hypothesis", LEGENDRE.statement), POISSON(a=B, b=2 * g, m=m)
    by_parts = by_integrands(-2 * g * sin(theta) * cos(m * theta) / (pi * D))
    return steps(
        have(WAVE),
        have(jacobi),
        by("induction", on=n),
        at_value(n, 0, subtract((-s / pi, poisson)), by_integrands()),
        at_value(
            n,
            1,
            subtract((-B / pi, poisson)),
            at_value(m, 0, by_parts),
            subtract(wave_over_cut(y0, -g * m, m)),
            by_parts,
        ),
        subtract(
            ((y0 / g) ** m / n, jacobi(n=n - 1, x=xi)),
            ((2 * n - 1) * xi / n, hypothesis(n=n - 1)),
            ((m**2 - (n - 1) ** 2) / (n * (n - 1)), hypothesis(n=n - 2)),
        ),
        by_integrands(-ANTIDERIVATIVE.xreplace({n: n - 1}) / n),
    )


LEGENDRE = paper(
    f"{PAPER}/generalised-legendre",
    equation(Q(n, m), Q_integral(n, m)),
    COUNTS,
    proof=legendre_proof,
    says="The generalised Legendre function is a Jacobi polynomial times a power, also for m > n.",
    remark="The integral is the paper's; we could not see whether its explicit expansion is this one.",
)
AS_INTEGRAL = Lemma(
    "Legendre", LEGENDRE.statement, integers=(n, m), given=(n >= 0, m >= 0), proof=legendre_proof
)

POWERS = new(
    f"{PAPER}/powers-by-jacobi",
    equation(Y(n, m), Y_integral(n, m)),
    f"{COUNTS}, n >= 1",
    proof=lambda: steps(
        have(AS_INTEGRAL),
        subtract((m / n * g**m * (l / s) ** n, AS_INTEGRAL(n=n - 1))),
        by_integrands(g**m * l**n * sin(m * theta) / (pi * n * D**n)),
    ),
    says="Those integrals are Jacobi polynomials.",
)

TAYLOR = new(
    f"{PAPER}/powers-are-coefficients",
    equation(Derivative(zk.y(z) ** m, (z, n)), factorial(n) * Y(n, m)),
    f"{COUNTS}, n >= 1, z = 0",
    cases=at(REGIMES, n=[3, 1, 2], m=[2, 3, 5], z=0),
    says="They are the Taylor coefficients of y^m.",
)

_gauss = sp.hyper([-n, n + 1], [1 + m], (1 - xi) / 2)
ASSOCIATED = paper(
    f"{PAPER}/associated-legendre",
    [
        equation(Q(n, 0), sp.legendre(n, xi)),
        equation(Q(n, m), sp.binomial(n + m, m) * ((xi - 1) / (xi + 1)) ** (m / 2) * _gauss),
    ],
    COUNTS,
    cases=at(REGIMES, n=[5, 2, 7], m=[2, 6, 7]),
    says="Order 0 is Legendre's polynomial; order m is (n + m)!/n! times the associated one of order -m.",
)

LEGENDRE_SERIES = paper(
    f"{PAPER}/legendre-generating-function",
    equation(
        Derivative(s * (zk.y(z) / g) ** m / sqrt((B - l * z) ** 2 - 4 * h), (z, n)),
        factorial(n) * (l / s) ** n * Q(n, m),
    ),
    f"{COUNTS}, z = 0",
    cases=at(REGIMES, n=[2, 0, 1], m=[3, 2, 0], z=0),
    says="The generating function of the generalised Legendre functions, coefficient by coefficient.",
)

SERIES_AT_POLE = paper(
    f"{PAPER}/legendre-series-at-pole",
    sp.Abs(Sum(Q(k, m) * (l / (r * s)) ** k, (k, 0, 70)) - zk.tau() ** m * r * s / sp.Abs(r**2 - h))
    < Rational(1, 10**10),
    f"m integer, m >= 0, {LOADS}, {w.NOT_CRITICAL}",
    cases=at(_FAST, m=[2, 0]),
    says="At z = 1/r that generating function sums the terms of the joint integral; here 71 give 10 places.",
    source="Section 6.4",
)


def joint_integral_proof(regime: str) -> Step:
    """The terms of the sum are the differences of delta**i S(i, m)."""
    delta = l / (2 * r * g)
    size = delta ** (i - n) * (2 * g / s) ** (i + 1) / 2
    return steps(
        have_waves(regime),
        have(AS_INTEGRAL),
        telescope(
            (i, 0, n - 1),
            subtract(*((sign * size, AS_INTEGRAL(n=i, m=m + sign)) for sign in (1, -1))),
            by_integrands(),
            antidifference=delta ** (i - n) * S_integral(i, m),
        ),
        subtract(wave_over_pole(regime, -r * g / delta**n, m)),
        by_integrands(),
    )


JOINT_INTEGRAL = paper(
    f"{PAPER}/joint-integral-sum",
    equation(S(n, m), S_integral(n, m)),
    f"{COUNTS}, m >= 1",
    proof=lambda: in_each_regime(joint_integral_proof),
    says="Partial fractions make the joint integral a finite sum of generalised Legendre functions.",
    source="Sections 6.1 to 6.3",
)

_size = (1 - r) / r * (l / (2 * g)) ** n
CUT_SUMS = [
    paper(
        f"{PAPER}/marginal-cut-sum",
        equation(average(zk.Flo(n, theta)), _size / 2 * S_integral(n + 1, 1)),
        LOW_COUNT,
        proof=lambda: in_each_regime(lambda regime: by_integrands()),
        says="The marginal's cut part is one joint integral, and so a finite sum of Legendre functions.",
        source="Section 6.1",
    ),
    paper(
        f"{PAPER}/joint-cut-sum",
        equation(
            average(zk.Fj(n, m, theta)),
            _size * g**m * (g * S_integral(n, m + 1) - l / (2 * g) * S_integral(n + 1, m)),
        ),
        f"{COUNTS}, m >= 1",
        proof=lambda: in_each_regime(lambda regime: by_integrands()),
        says="For m >= 1, the joint law's cut part is a difference of two joint integrals.",
        source="Section 6.2",
    ),
]

ONE_FORM = new(
    f"{PAPER}/one-sum-for-all-regimes",
    [
        equation(flo(n), (1 - r) / l * r**n * (r - y0 - Sum(Y(k, 1) / r**k, (k, 1, n)))),
        equation(
            f(n, m) / ((1 - r) * r**n),
            y0**m * (1 - y0 / r)
            + Sum(Y(k, m) / r**k, (k, 1, n))
            - Sum(Y(k, m + 1) / r ** (k + 1), (k, 1, n - 1)),
        ),
    ],
    f"{COUNTS}, n >= 1",
    cases=at(REGIMES, n=[9, 4, 6], m=[2, 5, 3]),
    says="Finite sums that need no switch for the pole.",
)

LEGENDRE_DIFFERENCE = new(
    f"{PAPER}/root-by-legendre",
    equation(Y(n, 1), s * (l / s) ** n * (sp.legendre(n, xi) - sp.legendre(n - 2, xi)) / (2 * (2 * n - 1))),
    f"{LOW_COUNT}, n >= 2",
    cases=at(REGIMES, n=[2, 9, 30]),
    says="The coefficients of y itself are differences of Legendre polynomials.",
)

POSITIVE_SERIES = paper(
    f"{PAPER}/series-without-subtraction",
    equation(
        w.model_low(n), zk.on() * zk.Plo(n) + (1 - r) / l * Sum(Y(k, 1) * r ** (n - k), (k, n + 1, n + 70))
    ),
    LOW_COUNT,
    cases=at(_FAST, n=[2, 5]),
    digits=15,
    says="What the finite sum leaves out is a series of positive terms; here 70 of them give 15 digits.",
    source="Section 6.4.1",
)

QUADRATIC = paper(
    f"{PAPER}/quadratic-recurrence",
    [
        equation(s * Y(n, 1), l * Y(n - 1, 1) + Sum(Y(k, 1) * Y(n - k, 1), (k, 1, n - 1))),
        equation(
            ((B + s) / 2 - r) * w.model_low(n),
            l * w.model_low(n - 1) + Sum(Y(k, 1) * w.model_low(n - k), (k, 1, n)),
        ),
    ],
    f"{LOW_COUNT}, n >= 2",
    cases=at(REGIMES, n=[2, 5, 8]),
    says="The quadratic recurrence, all of whose terms are positive.",
    source="Section 7",
    remark="We did not have the earlier paper that prints it, so its form there may differ.",
)

EXACT_VALUES = new(
    f"{PAPER}/exact-values",
    equation(w.model_rational_part(n), zk.Plo(n) / 2),
    f"{LOW_COUNT}, n >= 1",
    cases=at([w.POLE, w.NO_POLE], n=[1, 12]),
    says="Where d is no square, the low marginal is p + q sqrt(d) with p half the pole's formula.",
)
