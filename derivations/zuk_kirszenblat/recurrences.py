"""The recurrences of the default route, which are not in the paper."""

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy as sp
from sympy import Eq, Expr, cos, pi, sin

from prioq_sym import Claim
from prioq_sym.certificates import (
    ALGEBRA,
    Fact,
    Lemma,
    Step,
    at_value,
    by,
    equation,
    have,
    steps,
    subtract,
)
from prioq_sym.forms import zuk_kirszenblat as zk
from prioq_sym.forms.zuk_kirszenblat import (
    Y_integral,
    f,
    flo,
    l,
    theta,
)

from ._lemmas import (
    POISSON,
    by_integrands,
    have_waves,
    in_each_regime,
    wave_over_cut,
)
from ._witnesses import COUNTS, LOADS, PAPER
from .integrals import no_low

m, n = sp.symbols("m n")
r, g, B, d, s, y0 = zk.r(), zk.g(), zk.B(), zk.d(), zk.s(), zk.y0()
D = zk.D(theta)
LOW_COUNT = f"n integer, n >= 0, {LOADS}"
new = partial(Claim, source="Not in the paper", origin="new")


def power_recurrence(Y: Callable[..., Expr]) -> Eq:
    """The three-term recurrence of the coefficients of y**m, solved for the last."""
    earlier = B * l * n * (2 * n - 1) * Y(n, m) - l**2 * ((n - 1) ** 2 - m**2) * Y(n - 1, m)
    return equation(Y(n + 1, m), earlier / (d * n * (n + 1)))


def power_antiderivative(order: Any) -> Expr:
    """What the integrands of `power_recurrence` add up to the derivative of."""
    numerator = sin(order * theta) * (2 * g * n * sin(theta) ** 2 - D * cos(theta))
    numerator += order * cos(order * theta) * sin(theta) * D
    return 2 * (g ** (order + 1) * l ** (n + 1) / (pi * d * n * (n + 1))) * numerator / D ** (n + 1)


POWER_RECURRENCE = new(
    f"{PAPER}/power-recurrence",
    power_recurrence(Y_integral),
    f"{COUNTS}, n >= 1",
    proof=lambda: by_integrands(power_antiderivative(m)),
    says="The integrals for the coefficients of y^m obey the three-term recurrence.",
)

MARGINAL_RECURRENCE = new(
    f"{PAPER}/marginal-recurrence",
    equation(
        d * (n + 1) * flo(n + 1),
        (r * d * (n + 1) + B * l * (2 * n - 1)) * flo(n)
        - l * (r * B * (2 * n - 1) + l * (n - 2)) * flo(n - 1)
        + r * l**2 * (n - 2) * flo(n - 2),
    ),
    f"{LOW_COUNT}, n >= 2",
    proof=lambda: in_each_regime(
        lambda regime: by_integrands((r - 1) * d * (n + 1) / l * power_antiderivative(1))
    ),
    says="The low marginal obeys one recurrence of the third order, in all three regimes.",
)

Y, p = sp.Function("Y"), sp.Function("p")
# The default route, as defining equations with the indices for which they hold.
ROUTE = [
    (equation(Y(0, m), y0**m), [m >= 0]),
    (equation(Y(1, m), m * l * y0**m / s), [m >= 0]),
    (equation(p(0, m), (1 - r) * y0**m), [m >= 0]),
    (power_recurrence(Y), [n >= 1, m >= 0]),
    (equation(p(n, m), r * p(n - 1, m) + (1 - r) * (Y(n, m) - Y(n - 1, m + 1))), [n >= 1, m >= 0]),
]
_Y_0, _Y_1, _p_0, _Y_next, _p_next = (Fact(f"given {k}", clause) for k, (clause, _) in enumerate(ROUTE, 1))


def powers_proof() -> Step:
    """By induction on n, with the wave."""
    hypothesis = Fact("hypothesis", POWERS.statement)
    first, size = (1 + m) * g**m * l / pi, (n + m) / (d * (n - 1) * n)
    return steps(
        by("induction", on=n),
        at_value(
            n,
            0,
            at_value(m, 0, ALGEBRA),
            subtract((m, _Y_0), wave_over_cut(y0, -m * g ** (m + 1), m)),
            by_integrands(),
        ),
        at_value(
            n,
            1,
            subtract((1 + m, _Y_1), (-first * m, POISSON(a=B, b=2 * g, m=m))),
            by_integrands(first * sin(m * theta) / D),
        ),
        subtract(
            (n + m, _Y_next(n=n - 1)),
            (size * B * l * (n - 1) * (2 * n - 3) / (n - 1 + m), hypothesis(n=n - 1)),
            (-size * l**2 * (n - 2 - m), hypothesis(n=n - 2)),
        ),
        by_integrands(-(n + m) * power_antiderivative(m).xreplace({n: n - 1})),
    )


# The factor n + m excuses Y(0, 0), which is 1 and has no integral.
POWERS = Lemma(
    "powers",
    equation((n + m) * Y(n, m), (n + m) * Y_integral(n, m)),
    integers=(n, m),
    given=(n >= 0, m >= 0),
    proof=powers_proof,
)


def recurrence_proof(regime: str) -> Step:
    start = no_low(regime)
    return steps(
        have_waves(regime),
        have(POWERS),
        have(start),
        by("induction", on=n),
        at_value(n, 0, subtract((1, _p_0), (-1, start)), ALGEBRA),
        subtract(
            (1, _p_next),
            (r, Fact("hypothesis", RECURRENCE.statement)(n=n - 1)),
            ((1 - r) / (n + m), POWERS),
            (-(1 - r) / (n + m), POWERS(n=n - 1, m=m + 1)),
        ),
        by_integrands(),
    )


RECURRENCE = new(
    f"{PAPER}/linear-recurrence",
    equation(p(n, m), f(n, m)),
    COUNTS,
    given=ROUTE,
    proof=lambda: in_each_regime(recurrence_proof),
    says="The default route's two recurrences give the pole plus the cut integral, for all n and m.",
)
