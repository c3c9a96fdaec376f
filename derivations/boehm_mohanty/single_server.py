"""Section 4.1: from the generating function of the slotted M/M/1 queue to the Bessel formula."""

import sympy as sp
from sympy import Derivative, Eq, KroneckerDelta, Sum, exp, factorial, oo

from prioq_sym import Claim
from prioq_sym.forms.boehm_mohanty import (
    D,
    E,
    F,
    I,
    K,
    P,
    alpha,
    gamma,
    i,
    j,
    k,
    lam,
    m,
    mu,
    n,
    phi,
    phi_printed,
    r,
    root,
    s,
    t,
    taboo,
    v,
)
from prioq_sym.forms.discretization import continuous_time

from . import _witnesses as brute
from ._limits import constant_term
from ._witnesses import cases

a, d, z = sp.symbols("a d z")
beta, rho = 1 - alpha - gamma, lam / mu
chances = lam * t / n, mu * t / n
SLOT = "alpha > 0, gamma > 0, alpha + gamma <= 1"
SMALL_V = f"{SLOT}, 0 < v < 1, alpha*v < gamma"
RATES = "lambda > 0, mu > 0, t > 0"
# Stable, overloaded and critical; from below, from above and from empty.
QUEUES = cases("lambda mu t m k", (1, 2, 1, 1, 3), (3, 1, 2, 4, 1), (1, 1, 3, 0, 0), ("9/10", 1, 10, 0, 30))
SERIES = cases("alpha gamma s m k", ("1/4", "1/2", "1/2", 0, 1), ("1/2", "1/5", "1/4", 3, 1))

substitution = Claim(
    "boehm-mohanty/substitution",
    Eq(s * D(root(s)), root(s)),
    f"{SLOT}, 0 <= s < 1",
    says="v(s) solves s = v / D(v).",
    source="after (13)",
    origin="rebuilt",
)

generating_function_printed = Claim(
    "boehm-mohanty/generating-function-printed",
    Eq(phi_printed(m, k, root(s)), Sum(s**r * brute.slots(m, k, r), (r, 0, oo))),
    says="(13) for every m and k, as in the text we had.",
    source="(13)",
    origin="printed",
    expected="refuted",
    cases=SERIES,
    remark="For k > m it has a pole at s = 0. The Bessel formula is unharmed: see mirror-powers.",
)

generating_function = Claim(
    "boehm-mohanty/generating-function",
    Eq(phi(m, k, root(s)), Sum(s**r * brute.slots(m, k, r), (r, 0, oo))),
    says="(13) with (rho v)^(k - m) in the place of v^(m - k) when k > m.",
    source="(13)",
    origin="rebuilt",
    corrects="boehm-mohanty/generating-function-printed",
    cases=SERIES,
)

generating_function_downward = Claim(
    "boehm-mohanty/generating-function-downward",
    Eq(phi_printed(m, k), phi(m, k)),
    f"{SMALL_V}, m integer, k integer, 0 <= k <= m",
    says="For m >= k the printed (13) is the corrected one.",
    source="(13)",
    origin="printed",
)

first_step = Claim(
    "boehm-mohanty/first-step",
    Eq(
        phi(m, k),
        KroneckerDelta(m, k) + v / D(v) * (gamma * phi(m - 1, k) + beta * phi(m, k) + alpha * phi(m + 1, k)),
    ),
    f"{SMALL_V}, m integer, k integer, m >= 1, k >= 0",
    says="The corrected (13) obeys the first-step equations of the slotted queue from every m >= 1.",
    source="(13)",
    origin="rebuilt",
)

first_step_empty = Claim(
    "boehm-mohanty/first-step-empty",
    Eq(phi(0, k), KroneckerDelta(0, k) + v / D(v) * ((1 - alpha) * phi(0, k) + alpha * phi(1, k))),
    f"{SMALL_V}, k integer, k >= 0",
    says="The corrected (13) obeys the first-step equation from the empty queue.",
    source="(13)",
    origin="rebuilt",
)

change_of_variable = Claim(
    "boehm-mohanty/change-of-variable",
    [
        Eq(-n + n * D(v, *chances) / v, -(lam + mu) * t + lam * t * v + mu * t / v),
        Eq(Derivative(v / D(v), v) * D(v), (gamma - alpha * v**2) / D(v)),
    ],
    f"{SMALL_V}, {RATES}, n > 0",
    says="In v, the exponent of Theorem 1 is free of n, and ds/s is (gamma - alpha v^2)/D(v) dv/v.",
    source="before (14)",
    origin="rebuilt",
)

rest_of_series = (
    -(v ** (i + m - k + 1)) + rho**k * v ** (m + k + i + 1) - rho ** (k + 1) * v ** (m + k + i + 2)
)
integrand = v ** (m - k) * (1 - v + v * (1 - rho * v) * rho**k * v ** (2 * k)) / (1 - v)
SERIES_DOMAIN = "lambda > 0, mu > 0, 0 < v < 1, m integer, k integer, m >= 0, k >= 0"

series_printed = Claim(
    "boehm-mohanty/series-printed",
    Eq(integrand, Sum(v ** (i + m + k) + rest_of_series, (i, 0, oo))),
    SERIES_DOMAIN,
    says="The expansion of the integrand, with the first term v^(i + m + k) of the text we had.",
    source="before (14)",
    origin="printed",
    expected="refuted",
    remark="The slip of sign may lie in the extracted text alone.",
)

series = Claim(
    "boehm-mohanty/series",
    Eq(integrand, Sum(v ** (i + m - k) + rest_of_series, (i, 0, oo))),
    SERIES_DOMAIN,
    says="The expansion of the integrand; its first term is v^(i + m - k).",
    source="before (14)",
    origin="rebuilt",
    corrects="boehm-mohanty/series-printed",
)

bessel_coefficient = Claim(
    "boehm-mohanty/bessel-coefficient",
    Eq(constant_term(exp(lam * t * v + mu * t / v) / v**j, v, sp.S.One), rho ** (j / 2) * I(j)),
    says="The coefficient of v^j in exp(lambda t v + mu t / v), for j of either sign.",
    source="(14)",
    origin="printed",
    cases=cases("lambda mu t j", (1, 2, 1, 0), (3, 1, 2, 5), (1, 2, "1/2", -3)),
    display=r"[v^j]\, e^{\lambda t v + \mu t / v} = \rho^{j/2} I_j(t)",
)

extraction_rule = Claim(
    "boehm-mohanty/extraction-rule",
    Eq(
        constant_term(
            (D(v, *chances) / (chances[1] - chances[0] * v**2) * v**j).subs(v, root(s, *chances))
            * exp(-n + n / s),
            s,
            sp.Rational(1, 2),
        ),
        K(j),
    ),
    says="Theorem 1 turns v^j D(v) / (gamma - alpha v^2) into E rho^(-j/2) I_j.",
    cases=cases("lambda mu t n j", (1, 2, 1, 4, 2), (2, 1, 1, 3, -1)),
    display=r"[s^0]\, \frac{v^j D(v)}{\gamma - \alpha v^2}\, e^{-n + n/s} = E \rho^{-j/2} I_j(t)",
)

mirror_powers = Claim(
    "boehm-mohanty/mirror-powers",
    Eq(K(m - k), rho ** (k - m) * K(k - m)),
    f"{RATES}, m integer, k integer",
    says="v^(m - k) and (rho v)^(k - m) extract to the same function, so the slip in (13) does no harm.",
)

forward_equation = Claim(
    "boehm-mohanty/forward-equation",
    Eq(Derivative(P(m, k), t), lam * P(m, k - 1) + mu * P(m, k + 1) - (lam + mu) * P(m, k)),
    f"{RATES}, m integer, k integer, m >= 0, k >= 1",
    says="The Bessel formula obeys the forward equations of the queue, for k >= 1.",
    source="after (14)",
    origin="printed",
)

forward_equation_empty = Claim(
    "boehm-mohanty/forward-equation-empty",
    Eq(Derivative(P(m, 0), t), mu * P(m, 1) - lam * P(m, 0)),
    f"{RATES}, m integer, m >= 0",
    says="The Bessel formula obeys the forward equation of the empty queue.",
    source="after (14)",
    origin="printed",
)

transient_law = Claim(
    "boehm-mohanty/transient-law",
    Eq(P(m, k), brute.chain(m, k, t)),
    says="The Bessel formula is the law of the M/M/1 queue, at any load.",
    source="after (14)",
    origin="printed",
    cases=QUEUES,
)

method = Claim(
    "boehm-mohanty/method",
    Eq(continuous_time(phi(m, k)), P(m, k)),
    says="continuous_time, applied to (13), gives the Bessel formula.",
    cases=QUEUES,
    display=r"\texttt{continuous\_time}\left(\phi_{m, k}\right) = P_{m, k}(t)",
)

poisson_difference = Claim(
    "boehm-mohanty/poisson-difference",
    Eq(
        Sum(K(j), (j, a, oo)),
        Sum(
            exp(-lam * t) * (lam * t) ** r / factorial(r) * sp.lowergamma(r + a, mu * t) / sp.gamma(r + a),
            (r, 0, oo),
        ),
    ),
    says="The tail sum is the chance that one Poisson count exceeds another by a or more.",
    cases=cases("lambda mu t a", (1, 2, 1, 1), (3, 1, 2, 4)),
)

free_walk = Claim(
    "boehm-mohanty/free-walk",
    Eq(Derivative(K(j), t), mu * K(j - 1) + lam * K(j + 1) - (lam + mu) * K(j)),
    f"{RATES}, j integer",
    says="E rho^(-j/2) I_j obeys the forward equations of the walk that has no boundary.",
)

walk_recurrence = Claim(
    "boehm-mohanty/walk-recurrence",
    Eq(mu * t * K(j - 1), j * K(j) + lam * t * K(j + 1)),
    f"{RATES}, j integer",
    says="The recurrence, free of subtraction, by which the model computes its Bessel functions.",
)

taboo_law = Claim(
    "boehm-mohanty/taboo-law",
    Eq(taboo(m, k, j), brute.chain_avoiding(m, k, j, t)),
    says="A difference of two Bessel functions is the chance of going from m to k above j.",
    cases=cases("lambda mu t m k j", (1, 2, "1/2", 3, 2, 1), (2, 1, 2, 4, 6, 2), (1, 1, 3, 1, 1, 0)),
)

passage_density = Claim(
    "boehm-mohanty/passage-density",
    Eq(mu * E() * rho ** ((1 - d) / 2) * (I(d - 1) - I(d + 1)), F(d)),
    f"{RATES}, d integer, d >= 1",
    says="The rate mu of the last step, times the taboo chance of standing just above the target, is F_d.",
    source="(9)",
)

passage_mass = Claim(
    "boehm-mohanty/passage-mass",
    Eq(sp.Integral(mu * taboo(d, 1, 0), (t, 0, oo)), sp.Min(1, rho**-d)),
    says="The queue falls by d for certain unless it is overloaded, and then with chance rho^(-d).",
    cases=cases("lambda mu d", (1, 4, 2), (9, 1, 3)),
    digits=20,
)

model_law = Claim(
    "boehm-mohanty/model-law",
    Eq(brute.model(m, k, t), P(m, k)),
    says="MM1.pmf at a time is the Bessel formula.",
    cases=[*QUEUES, *cases("lambda mu t m k", (1, 2, 30, 7, 2))],
)

model_transform = Claim(
    "boehm-mohanty/model-transform",
    Eq(
        brute.model_transform(m, k, z),
        phi(m, k, root(1 / (1 + z), lam, mu), lam, mu) / (1 + z),
    ),
    "z complex",
    says="MM1.pmf as a Laplace transform at z is s phi(s) at s = 1 / (1 + z), for slots of length 1.",
    cases=[
        *cases("lambda mu z m k", ("1/4", "1/2", 2, 1, 3)),
        {lam: sp.Rational(1, 2), mu: sp.Rational(1, 5), z: 1 + sp.I, m: 2, k: 0},
    ],
)
