"""Zuk and Kirszenblat (2024), Queueing Systems 107: the non-preemptive M/M/c queue with one service rate.

The text we had shows no equations, so each form is rebuilt from the prose and cites a section of the preprint
(arXiv:2312.03992); the symbols are ours. `h` and `l` are the loads of the high and the low level. Laws are
conditional on all servers being busy and count waiting customers: in f(n, m), **n is low and m is high**.
Time is in units of 1/(c mu). The domain is h > 0, l > 0 and h + l < 1.

>>> from prioq_sym import evaluate, unfold
>>> unfold(y0(), levels=1)
2*h/(B + s)
>>> evaluate(flo(1), {"h": "3/5", "l": "3/10"}, digits=20)  # 5/44
0.11363636363636363636
"""

import sympy as sp
from sympy import Expr, Integral, Piecewise, Sum, binomial, cos, exp, pi, sin, sqrt

from prioq_sym.functions.humbert import humbert_phi1
from prioq_sym.symbolic.named import form

h, l, theta = sp.symbols("h l theta")
j, k = sp.symbols("j k")
_HALF = sp.S.Half


def average(integrand: Expr) -> Expr:
    """The mean over 0 < theta < pi."""
    return Integral(integrand, (theta, 0, pi)) / pi


@form(r"P_{\mathrm{nw}}\left(<c>, <A>\right)")
def no_wait(c: Expr, A: Expr) -> Expr:
    """Section 9: the probability of finding one of c servers idle, when A servers' worth of work arrives."""
    return 1 - 1 / (1 + (1 - A / c) * sp.factorial(c) / A**c * Sum(A**j / sp.factorial(j), (j, 0, c - 1)))


@form("r")
def r(h: Expr = h, l: Expr = l) -> Expr:
    """The total load. There is a pole if r**2 > h, and r**2 = h is the critical point."""
    return h + l


@form("g")
def g(h: Expr = h) -> Expr:
    return sqrt(h)


@form("B")
def B(h: Expr = h, l: Expr = l) -> Expr:
    """The total rate at which a busy state is left."""
    return 1 + r(h, l)


@form("d")
def d(h: Expr = h, l: Expr = l) -> Expr:
    return B(h, l) ** 2 - 4 * h


@form("s")
def s(h: Expr = h, l: Expr = l) -> Expr:
    return sqrt(d(h, l))


@form("y_0")
def y0(h: Expr = h, l: Expr = l) -> Expr:
    """y(0), written so that nothing cancels."""
    return 2 * h / (B(h, l) + s(h, l))


@form(r"\xi")
def xi(h: Expr = h, l: Expr = l) -> Expr:
    """The argument of the Legendre functions."""
    return B(h, l) / s(h, l)


@form(r"D\left(<theta>\right)")
def D(theta: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """l z, where z runs along the cut as theta goes from 0 to pi."""
    return B(h, l) - 2 * g(h) * cos(theta)


@form(r"E\left(<theta>\right)")
def E(theta: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """r D - l: the pole's factor, seen from the cut."""
    return r(h, l) ** 2 + h - 2 * r(h, l) * g(h) * cos(theta)


@form("x_-")
def xm(h: Expr = h, l: Expr = l) -> Expr:
    """The near end of the cut."""
    return D(0, h, l) / l


@form("x_+")
def xp(h: Expr = h, l: Expr = l) -> Expr:
    """The far end of the cut."""
    return D(pi, h, l) / l


@form(r"\left[r^2 > h\right]")
def on(h: Expr = h, l: Expr = l) -> Expr:
    """1 if there is a pole, else 0."""
    return Piecewise((1, r(h, l) ** 2 > h), (0, True))


@form(r"y\left(<z>\right)")
def y(z: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 2: the small root of y**2 - (B - l z) y + h. Two radicals keep its only cut at [xm, xp]."""
    return 2 * h / (B(h, l) - l * z + s(h, l) * sqrt(1 - z / xm(h, l)) * sqrt(1 - z / xp(h, l)))


@form(r"g_{<m>}\left(<z>\right)")
def gm(z: Expr, m: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 2: Cohen's generating function, the sum over n of f(n, m) z**n."""
    return (1 - r(h, l)) * (1 - z * y(z, h, l)) * y(z, h, l) ** m / (1 - r(h, l) * z)


@form(r"G\left(<z>\right)")
def G(z: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 2: the generating function of the low level's marginal."""
    return (1 - r(h, l)) * (r(h, l) - y(z, h, l)) / (l * (1 - r(h, l) * z))


@form(r"P_{\mathrm{lo}}\left(<n>\right)")
def Plo(n: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 3: the pole's part of the low marginal."""
    return (1 - r(h, l)) * (r(h, l) ** 2 - h) * r(h, l) ** (n - 1) / l


@form(r"F_{\mathrm{lo}}\left(<n>, <theta>\right)")
def Flo(n: Expr, theta: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 3: the integrand of the cut's part."""
    return 2 * (1 - r(h, l)) * h * l**n * sin(theta) ** 2 / (E(theta, h, l) * D(theta, h, l) ** (n + 1))


@form(r"f_{\mathrm{lo}}\left(<n>\right)")
def flo(n: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 3: the probability that n low customers wait."""
    return on(h, l) * Plo(n, h, l) + average(Flo(n, theta, h, l))


@form(r"P\left(<n>, <m>\right)")
def Pj(n: Expr, m: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 5: the pole's part of the joint law."""
    return (1 - r(h, l)) * (1 - h / r(h, l) ** 2) * r(h, l) ** n * (h / r(h, l)) ** m


@form(r"F\left(<n>, <m>, <theta>\right)")
def Fj(n: Expr, m: Expr, theta: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 5: the integrand of the cut's part."""
    lz = D(theta, h, l)
    waves = g(h) * lz / l * sin((m + 1) * theta) - sin(m * theta)
    return 2 * (1 - r(h, l)) * g(h) ** (m + 1) * sin(theta) * waves * (l / lz) ** (n + 1) / E(theta, h, l)


@form(r"f\left(<n>, <m>\right)")
def f(n: Expr, m: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 5: the probability that n low and m high customers wait."""
    return on(h, l) * Pj(n, m, h, l) + average(Fj(n, m, theta, h, l))


@form("a")
def a(h: Expr = h, l: Expr = l) -> Expr:
    """With u = sin(theta/2)**2, D vanishes at u = -a."""
    return D(0, h, l) / (4 * g(h))


@form("b")
def b(h: Expr = h, l: Expr = l) -> Expr:
    """With u = sin(theta/2)**2, E vanishes at u = -b."""
    return (r(h, l) - g(h)) ** 2 / (4 * r(h, l) * g(h))


@form(r"C_{\mathrm{lo}}\left(<n>\right)")
def cut_appell(n: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 3: the cut's part of the low marginal as Appell's F1, away from the critical point."""
    factor = (1 - r(h, l)) * h * l**n / ((r(h, l) - g(h)) ** 2 * D(0, h, l) ** (n + 1))
    return factor * sp.appellf1(3 * _HALF, n + 1, 1, 3, -1 / a(h, l), -1 / b(h, l))


@form(r"f_{\mathrm{crit}}\left(<n>, <r>\right)")
def flo_critical(n: Expr, r: Expr) -> Expr:
    """Section 3: the whole low marginal at the critical point h = r**2."""
    return r**n * sp.hyper([n + 1, _HALF], [2], -4 * r / (1 - r))


@form(r"T\left(<n>\right)")
def cut_asymptote(n: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 3.1: the cut's part for large n; it needs n (r - g)**2/l to be large too."""
    factor = (1 - r(h, l)) * sqrt(g(h) * D(0, h, l)) / (2 * sqrt(pi) * (r(h, l) - g(h)) ** 2)
    return factor * n ** (-3 * _HALF) * xm(h, l) ** -n


@form(r"T_{\mathrm{crit}}\left(<n>, <r>\right)")
def critical_asymptote(n: Expr, r: Expr) -> Expr:
    """Section 3.1: the low marginal for large n at the critical point."""
    return r**n * sqrt((1 - r) / (pi * r * n))


@form(r"\kappa_{<m>}")
def joint_factor(m: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 11: the limit, for large n, of the cut's part of f(n, m) over that of flo(n)."""
    return l * g(h) ** (m - 1) * ((m + 1) * g(h) * xm(h, l) - m)


@form(r"P^{(<m>, -<m>)}_{<n>}\left(<x>\right)")
def Jp(n: Expr, m: Expr, x: Expr) -> Expr:
    """The Jacobi polynomial with parameters m and -m, which `sympy.jacobi` refuses for m > n."""
    return Sum(binomial(n + m, n - j) * binomial(n + j, j) * ((x - 1) / 2) ** j, (j, 0, n))


@form(r"Q_{<n>}^{<m>}")
def Q(n: Expr, m: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 6.3: the generalised Legendre function at xi, for m >= 0, as a polynomial times a power."""
    return (y0(h, l) / g(h)) ** m * Jp(n, m, xi(h, l))


@form(r"\bar Q_{<n>}^{<m>}")
def Q_integral(n: Expr, m: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 6.3: the same by its defining integral, since xi - sqrt(xi**2 - 1) cos(theta) = D/s."""
    return average(cos(m * theta) * (s(h, l) / D(theta, h, l)) ** (n + 1))


@form(r"\tau")
def tau(h: Expr = h, l: Expr = l) -> Expr:
    """The plain quadratures with L intervals are off by a multiple of tau**(2 L)."""
    return Piecewise((g(h) / r(h, l), r(h, l) ** 2 > h), (r(h, l) / g(h), True))


@form(r"S\left(<n>, <m>\right)")
def S(n: Expr, m: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 6.2: the joint integral as a finite sum, for m >= 1."""
    delta = l / (2 * r(h, l) * g(h))
    term = delta**k * (Q(k, m - 1, h, l) - Q(k, m + 1, h, l)) * (2 * g(h) / s(h, l)) ** (k + 1) / 2
    return (tau(h, l) ** m - Sum(term, (k, 0, n - 1))) / delta**n


@form(r"\bar S\left(<n>, <m>\right)")
def S_integral(n: Expr, m: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 6.2: the joint integral itself."""
    near, far = E(theta, h, l) / (2 * r(h, l) * g(h)), D(theta, h, l) / (2 * g(h))
    return average(sin(theta) * sin(m * theta) / (far**n * near))


@form(r"Y\left(<n>, <m>\right)")
def Y(n: Expr, m: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """The coefficient of z**n in y(z)**m, for n >= 1; that of z**0 is y0**m."""
    return m / n * y0(h, l) ** m * (l / s(h, l)) ** n * Jp(n - 1, m, xi(h, l))


@form(r"\bar Y\left(<n>, <m>\right)")
def Y_integral(n: Expr, m: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """The same coefficient as an integral along the cut, for n >= 0 and m >= 1."""
    return average(2 * g(h) ** (m + 1) * l**n * sin(theta) * sin(m * theta) / D(theta, h, l) ** (n + 1))


@form(r"\gamma")
def gamma(h: Expr = h, l: Expr = l) -> Expr:
    """The rate at which the pole's part of the waiting time decays."""
    return l * (1 - r(h, l)) / r(h, l)


@form(r"P_w\left(<t>\right)")
def Pw(t: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 4: the pole's part of the low level's waiting-time density."""
    return (1 - r(h, l)) * (1 - h / r(h, l) ** 2) * exp(-gamma(h, l) * t)


@form(r"F_w\left(<t>, <theta>\right)")
def Fw(t: Expr, theta: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 4: the integrand of the cut's part."""
    return 2 * (1 - r(h, l)) * h * sin(theta) ** 2 * exp(-(D(theta, h, l) - l) * t) / E(theta, h, l)


@form(r"w\left(<t>\right)")
def w(t: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 4: the density of the low level's wait."""
    return on(h, l) * Pw(t, h, l) + average(Fw(t, theta, h, l))


@form(r"\bar W\left(<t>\right)")
def Wbar(t: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """The probability that the low level's wait exceeds t."""
    return on(h, l) * Pw(t, h, l) / gamma(h, l) + average(Fw(t, theta, h, l) / (D(theta, h, l) - l))


@form(r"C_w\left(<t>\right)")
def cut_humbert(t: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 4: the cut's part of the density as Humbert's Phi1, away from the critical point."""
    factor = (1 - r(h, l)) * h / (r(h, l) - g(h)) ** 2 * exp(-((1 - g(h)) ** 2) * t)
    return factor * humbert_phi1(3 * _HALF, 1, 3, -1 / b(h, l), -4 * g(h) * t)


@form(r"w_{\mathrm{crit}}\left(<t>, <r>\right)")
def w_critical(t: Expr, r: Expr) -> Expr:
    """The whole density at the critical point h = r**2."""
    return (1 - r) * exp(-((1 - r) ** 2) * t) * sp.hyper([_HALF], [2], -4 * r * t)


@form(r"C_{<n>}")
def laguerre_coefficient(n: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """Section 10: the binomial transform of the low marginal; w(t) is l times the sum of C_n L_n(l t)."""
    cut = average(Flo(0, theta, h, l) * (1 - l / D(theta, h, l)) ** n)
    return on(h, l) * Plo(0, h, l) * (1 - r(h, l)) ** n + cut


@form(r"w_I\left(<t>\right)")
def w_bessel(t: Expr, h: Expr = h, l: Expr = l) -> Expr:
    """The density for t > 0 in all regimes, as a series of positive terms. It is not in the paper."""
    series = Sum(k * (r(h, l) / g(h)) ** k * sp.besseli(k, 2 * g(h) * t), (k, 1, sp.oo))
    return (1 - r(h, l)) / (r(h, l) * t) * exp(-(1 + h) * t) * series
