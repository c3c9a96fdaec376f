"""Section 4.2: the server stops when the system empties, and restarts at N customers."""

import sympy as sp
from sympy import Abs, Eq, KroneckerDelta, Sum, binomial, exp, factorial, oo

from prioq_sym import Claim
from prioq_sym.forms.boehm_mohanty import (
    BB,
    BI,
    A,
    B,
    BB_printed,
    C,
    D,
    E,
    N,
    P_policy,
    S,
    alpha,
    gamma,
    i,
    k,
    lam,
    m,
    mu,
    n,
    r,
    root,
    s,
    t,
    taboo,
    v,
)

from . import _witnesses as brute
from ._limits import EXTRAPOLATION, extrapolated
from ._witnesses import cases

b = sp.Symbol("b")
beta = 1 - alpha - gamma
SMALL_V = "alpha > 0, gamma > 0, alpha + gamma <= 1, 0 < v < 1, alpha*v < gamma"
SERIES = cases("alpha gamma s m k N i", ("1/4", "1/2", "1/4", 1, 1, 1, 2), ("1/2", "1/5", "1/5", 2, 4, 3, 1))
PERIODS = cases(
    "lambda mu N m k i t", (1, 2, 2, 1, 1, 1, 1), ("3/2", 2, 3, 2, 4, 2, 5), (3, 1, 2, 0, 1, 1, 2)
)

passage_block = Claim(
    "boehm-mohanty/passage-block",
    Eq(A(m, root(s)), Sum(s**r * gamma * brute.slots_avoiding(m, 1, 0, r - 1), (r, 1, oo))),
    says="v^m is the generating function of the passage from m to 0.",
    source="after (15)",
    origin="printed",
    cases=SERIES,
)

taboo_block = Claim(
    "boehm-mohanty/taboo-block",
    Eq(B(N, k, root(s)), Sum(s**r * brute.slots_avoiding(N, k, 0, r), (r, 0, oo))),
    says="B is the generating function of going from N to k without touching 0.",
    source="after (15)",
    origin="printed",
    cases=SERIES,
)

taboo_block_first_step = Claim(
    "boehm-mohanty/taboo-block-first-step",
    [
        Eq(B(0, k), 0),
        Eq(
            B(m, k),
            KroneckerDelta(m, k) + v / D(v) * (gamma * B(m - 1, k) + beta * B(m, k) + alpha * B(m + 1, k)),
        ),
    ],
    f"{SMALL_V}, m integer, k integer, m >= 1, k >= 1",
    says="B obeys the first-step equations of the slotted queue that is killed at 0.",
    source="after (15)",
    origin="rebuilt",
)

idle_block = Claim(
    "boehm-mohanty/idle-block",
    Eq(C(N), Sum(binomial(r + N - 1, r) * alpha**N * (1 - alpha) ** r * s ** (r + N), (r, 0, oo))),
    "0 < alpha < 1, 0 < s < 1, N integer, N >= 1",
    says="The wait for N arrivals lasts r + N slots with a negative binomial probability.",
    source="after (15)",
    origin="printed",
)

idle_limit = Claim(
    "boehm-mohanty/idle-limit",
    Eq(
        extrapolated(
            n / t * binomial(n - 1, b - 1) * (lam * t / n) ** b * (1 - lam * t / n) ** (n - b), step=200
        ),
        lam**b * t ** (b - 1) * exp(-lam * t) / factorial(b - 1),
    ),
    says="The idle periods together, which need b = N i arrivals, have an Erlang density in the limit.",
    source="after (15)",
    origin="printed",
    cases=cases("lambda t b", (1, 1, 2), ("3/2", "1/2", 6)),
    display=r"\lim_{n \to \infty} \frac{n}{t} \binom{n - 1}{b - 1} \alpha^b (1 - \alpha)^{n - b}"
    r" = \frac{\lambda^b t^{b - 1} e^{-\lambda t}}{(b - 1)!}",
    remark=f"The paper calls it f_0N, although it depends on i. {EXTRAPOLATION}",
)

busy_part = A(m, root(s)) * A(N, root(s)) ** (i - 1) * B(N, k, root(s))
slotted_series = Sum(s**r * brute.slots_busy(i, m, k, r), (r, 0, oo))

periods_printed = Claim(
    "boehm-mohanty/periods-printed",
    Eq(busy_part * C(N), slotted_series),
    says="(15) with a single idle period, as in the text we had.",
    source="(15)",
    origin="printed",
    expected="refuted",
    cases=SERIES,
    remark="The exponent may have been lost in extraction: the next display has the right factor.",
)

periods = Claim(
    "boehm-mohanty/periods",
    Eq(busy_part * C(N) ** i, slotted_series),
    says="Busy period i comes after i idle periods.",
    source="(15)",
    origin="rebuilt",
    corrects="boehm-mohanty/periods-printed",
    cases=SERIES,
)

busy_period_printed = Claim(
    "boehm-mohanty/busy-period-printed",
    Eq(BB_printed(i, m, k), brute.chain_busy(i, m, k, t)),
    says="(16) as in the text we had.",
    source="(16)",
    origin="printed",
    expected="refuted",
    cases=PERIODS,
    remark="The factor lambda^(N i) is missing, and E belongs inside the integral, as E(x).",
)

busy_period = Claim(
    "boehm-mohanty/busy-period",
    Eq(BB(i, m, k), brute.chain_busy(i, m, k, t)),
    says="The chance of k customers and busy period i at time t.",
    source="(16)",
    origin="rebuilt",
    corrects="boehm-mohanty/busy-period-printed",
    cases=PERIODS,
)

busy_period_series = Claim(
    "boehm-mohanty/busy-period-series",
    Eq(
        BB(i, m, k),
        lam ** (N * i)
        * (lam / mu) ** ((k - m - N * i) / 2)
        * E()
        * (S(m + N * (i - 1) + Abs(k - N), N * i) - S(m + N * i + k, N * i)),
    ),
    says="(16) without a quadrature.",
    cases=PERIODS,
)

first_busy_period = Claim(
    "boehm-mohanty/first-busy-period",
    Eq(taboo(m, k, 0), brute.chain_busy(0, m, k, t)),
    says="Busy period 0 is the taboo law above 0.",
    cases=PERIODS[:2],
)

idle_period = Claim(
    "boehm-mohanty/idle-period",
    Eq(BI(i, m, k), brute.chain_idle(i, m, k, t)),
    says="The chance of k < N customers and idle period i at time t.",
    cases=[*PERIODS[::2], *cases("lambda mu N m k i t", ("3/2", 2, 3, 2, 0, 2, 5))],
)

WHOLE = cases("lambda mu N m k t", (1, 2, 2, 1, 1, "1/2"))

whole_law = Claim(
    "boehm-mohanty/whole-law",
    Eq(P_policy(m, k), brute.chain_policy(m, k, t)),
    says="The periods add up to the law of the queue under the N-policy.",
    cases=WHOLE,
    digits=20,
)

model_policy = Claim(
    "boehm-mohanty/model-policy",
    Eq(brute.model(m, k, t, N), P_policy(m, k)),
    says="MM1.pmf with a threshold is the sum over the periods.",
    cases=WHOLE,
    digits=20,
)
