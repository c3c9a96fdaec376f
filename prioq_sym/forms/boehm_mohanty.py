"""Böhm and Mohanty (1990), Discretization of Markovian Queueing Systems.

The time t is cut into n slots. In one slot the M/M/1 queue gains a customer with chance alpha = lambda t / n
and loses one with chance gamma = mu t / n. Generating functions mark a slot with s, and are written in the
variable v, where s = v / D(v). The module `discretization` turns one into a formula in t.

>>> from prioq_sym import evaluate
>>> evaluate(P(0, 3), {lam: "9/10", mu: 1, t: 10}, digits=20)
0.12786482648000584182
"""

import sympy as sp
from sympy import Expr, Integral, Piecewise, Sum, exp, factorial, oo, sqrt

from prioq_sym.symbolic.named import form

lam, mu, t, n = sp.symbols("lambda mu t n")
alpha, beta, gamma, s, v = sp.symbols("alpha beta gamma s v")
i, j, k, m, r, x, N = sp.symbols("i j k m r x N")


@form(r"\left(V^{<r>}\right)_{<m>, <k>}")
def V(m: Expr, k: Expr, r: Expr, alpha: Expr = alpha, gamma: Expr = gamma) -> Expr | None:
    """(4): the chance of going from m to k in r slots, by the first step."""
    if not (m.is_Integer and r.is_Integer and r >= 0):
        return None
    if r == 0:
        return sp.KroneckerDelta(m, k)
    steps = [(m + 1, alpha), (m, 1 - alpha - gamma), (max(m - 1, 0), gamma)]
    return sum(chance * V(state, k, r - 1, alpha, gamma) for state, chance in steps)


@form(r"D\left(<v>\right)")
def D(v: Expr, alpha: Expr = alpha, gamma: Expr = gamma) -> Expr:
    return alpha * v**2 + (1 - alpha - gamma) * v + gamma


@form(r"v\left(<s>\right)")
def root(s: Expr, alpha: Expr = alpha, gamma: Expr = gamma) -> Expr:
    """The solution of s = v / D(v) that vanishes at s = 0, written so that nothing cancels there."""
    moving = 1 - (1 - alpha - gamma) * s
    return 2 * gamma * s / (moving + sqrt(moving**2 - 4 * alpha * gamma * s**2))


@form(r"\phi^{\mathrm{printed}}_{<m>, <k>}")
def phi_printed(m: Expr, k: Expr, v: Expr = v, alpha: Expr = alpha, gamma: Expr = gamma) -> Expr:
    """(13) as printed, which holds for m >= k."""
    rho = alpha / gamma
    boundary = (1 - v + v * (1 - rho * v) * rho**k * v ** (2 * k)) / (1 - v)
    return v ** (m - k) / gamma * D(v, alpha, gamma) / (1 - rho * v**2) * boundary


@form(r"\phi_{<m>, <k>}")
def phi(m: Expr, k: Expr, v: Expr = v, alpha: Expr = alpha, gamma: Expr = gamma) -> Expr:
    """(13) for every m and k: the generating function of the chances of going from m to k."""
    rho = alpha / gamma
    direct = Piecewise((v ** (m - k), m >= k), (rho ** (k - m) * v ** (k - m), True))
    reflected = rho**k * v ** (m + k + 1) * (1 - rho * v) / (1 - v)
    return D(v, alpha, gamma) / (gamma - alpha * v**2) * (direct + reflected)


@form(r"\mathcal{A}_{<m>}")
def A(m: Expr, v: Expr = v) -> Expr:
    """The generating function of the passage from m to 0."""
    return v**m


@form(r"\mathcal{B}_{<m>, <k>}")
def B(m: Expr, k: Expr, v: Expr = v, alpha: Expr = alpha, gamma: Expr = gamma) -> Expr:
    """The generating function of going from m to k without touching 0."""
    rho = alpha / gamma
    direct = Piecewise((v ** (m - k), m >= k), (rho ** (k - m) * v ** (k - m), True))
    return D(v, alpha, gamma) / (gamma - alpha * v**2) * (direct - rho**k * v ** (m + k))


@form(r"\mathcal{C}_{<N>}")
def C(N: Expr, s: Expr = s, alpha: Expr = alpha) -> Expr:
    """The generating function of the wait for N arrivals."""
    return (alpha * s / (1 - (1 - alpha) * s)) ** N


@form(r"E")
def E(t: Expr = t, lam: Expr = lam, mu: Expr = mu) -> Expr:
    return exp(-(lam + mu) * t)


@form(r"I_{<j>}\left(<t>\right)")
def I(j: Expr, t: Expr = t, lam: Expr = lam, mu: Expr = mu) -> Expr:  # noqa: E743
    """The paper's abbreviation of a Bessel function. For an integer j it is even in j."""
    return sp.besseli(j, 2 * t * sqrt(lam * mu))


@form(r"K_{<j>}\left(<t>\right)")
def K(j: Expr, t: Expr = t, lam: Expr = lam, mu: Expr = mu) -> Expr:
    """What v**j becomes in continuous time: the chance that a free walk has fallen by j."""
    return E(t, lam, mu) * (lam / mu) ** (-j / 2) * I(j, t, lam, mu)


@form(r"P_{<m>, <k>}\left(<t>\right)")
def P(m: Expr, k: Expr, t: Expr = t, lam: Expr = lam, mu: Expr = mu) -> Expr:
    """After (14): the transient law of the M/M/1 queue, at any load."""
    rho, rest = lam / mu, (t, lam, mu)
    tail = Sum(rho ** (-j / 2) * I(j, *rest), (j, k + m + 2, oo))
    near = rho ** ((k - m) / 2) * I(k - m, *rest) + rho ** ((k - m - 1) / 2) * I(k + m + 1, *rest)
    return E(*rest) * (near + (1 - rho) * rho**k * tail)


@form(r"{}_{<j>}P_{<m>, <k>}\left(<t>\right)")
def taboo(m: Expr, k: Expr, j: Expr, t: Expr = t, lam: Expr = lam, mu: Expr = mu) -> Expr:
    """From m to k without touching j, for m, k > j."""
    rest = t, lam, mu
    return E(*rest) * (lam / mu) ** ((k - m) / 2) * (I(k - m, *rest) - I(k + m - 2 * j, *rest))


@form(r"F_{<d>}\left(<t>\right)")
def F(d: Expr, t: Expr = t, lam: Expr = lam, mu: Expr = mu) -> Expr:
    """The density of the time to fall by d customers, for t > 0."""
    return d / t * K(d, t, lam, mu)


def _bessel_gap(i: Expr, m: Expr, k: Expr, N: Expr, lam: Expr, mu: Expr) -> Expr:
    return I(m + N * (i - 1) + sp.Abs(k - N), x, lam, mu) - I(m + N * i + k, x, lam, mu)


@form(r"{}_{BB}^{<i>}P^{\mathrm{printed}}_{<m>, <k>}\left(<t>\right)")
def BB_printed(i: Expr, m: Expr, k: Expr, t: Expr = t, N: Expr = N, lam: Expr = lam, mu: Expr = mu) -> Expr:
    """(16) as printed."""
    waiting = exp(-lam * (t - x)) * (t - x) ** (N * i - 1) / factorial(N * i - 1)
    integral = Integral(waiting * _bessel_gap(i, m, k, N, lam, mu), (x, 0, t))
    return (lam / mu) ** ((k - m - N * i) / 2) * E(t, lam, mu) * integral


@form(r"{}_{BB}^{<i>}P_{<m>, <k>}\left(<t>\right)")
def BB(i: Expr, m: Expr, k: Expr, t: Expr = t, N: Expr = N, lam: Expr = lam, mu: Expr = mu) -> Expr:
    """(16), corrected: under the N-policy, k customers and busy period i >= 1 at time t."""
    waiting = exp(-mu * x) * (t - x) ** (N * i - 1) / factorial(N * i - 1)
    integral = Integral(waiting * _bessel_gap(i, m, k, N, lam, mu), (x, 0, t))
    return lam ** (N * i) * (lam / mu) ** ((k - m - N * i) / 2) * exp(-lam * t) * integral


@form(r"S_{<a>, <b>}")
def S(a: Expr, b: Expr, t: Expr = t, lam: Expr = lam, mu: Expr = mu) -> Expr:
    """One Bessel function of (16), integrated term by term. All the terms are positive."""
    e = a + 2 * r
    weight = factorial(e) / (factorial(r) * factorial(a + r) * factorial(e + b))
    return Sum(sqrt(lam * mu) ** e * t ** (e + b) * weight * sp.hyper([b], [e + b + 1], mu * t), (r, 0, oo))


@form(r"{}_{BI}^{<i>}P_{<m>, <k>}\left(<t>\right)")
def BI(i: Expr, m: Expr, k: Expr, t: Expr = t, N: Expr = N, lam: Expr = lam, mu: Expr = mu) -> Expr:
    """Under the N-policy, k < N customers and idle period i >= 1 at time t."""
    falls, arrivals = m + N * (i - 1), N * (i - 1) + k

    def poisson(time: Expr) -> Expr:
        return exp(-lam * time) * (lam * time) ** arrivals / factorial(arrivals)

    # This is F(falls, x) without its 0/0 at x = 0.
    emptying = mu * taboo(falls, 1, 0, x, lam, mu)
    return Piecewise((poisson(t), sp.Eq(falls, 0)), (Integral(emptying * poisson(t - x), (x, 0, t)), True))


@form(r"P^{(<N>)}_{<m>, <k>}\left(<t>\right)")
def P_policy(m: Expr, k: Expr, t: Expr = t, N: Expr = N, lam: Expr = lam, mu: Expr = mu) -> Expr:
    """The whole law under the N-policy: the sum over the periods."""
    rest = t, N, lam, mu
    busy = taboo(m, k, 0, t, lam, mu) + Sum(BB(i, m, k, *rest), (i, 1, oo))
    idle = Sum(BI(i, m, k, *rest), (i, 1, oo))
    return Piecewise((busy, k >= 1), (0, True)) + Piecewise((idle, k < N), (0, True))
