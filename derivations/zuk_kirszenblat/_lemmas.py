"""What is proved about the integrals along the cut, and how.

It all rests on one table integral, Poisson's, and on two antiderivatives. Where the pole's factor E is
involved, a proof goes regime by regime: at the critical point E vanishes at theta = 0, along with the sines.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp
from prioq_sym.derivations.zuk_kirszenblat._certificates import (
    ALGEBRA,
    ANGLE,
    Instance,
    Lemma,
    at_value,
    equation,
    having,
    induction,
    instance,
    integrate,
    m,
    n,
    step,
    substituted,
    subtract,
    x,
)
from sympy import Eq, Expr, cos, pi, sin, sqrt

from prioq_sym import humbert_phi1, unfold
from prioq_sym.forms import zuk_kirszenblat as zk
from prioq_sym.forms.zuk_kirszenblat import average, h, l, theta
from prioq_sym.proof.kernel.certificate import Step

r, g, B, d, s, y0, xi, D = zk.r(), zk.g(), zk.B(), zk.d(), zk.s(), zk.y0(), zk.xi(), zk.D(theta)
Terms = list[tuple[Any, Instance]]


def in_each_regime(prove: Callable[[str], Step]) -> Step:
    low = sqrt(h) - h
    critical = step("substitute", substituted(prove("critical"), {l: low}), symbol=l, value=low)
    elsewhere = step("cases", prove("pole"), prove("no pole"), condition=r**2 > h)
    return step("cases", critical, elsewhere, condition=Eq(r**2, h))


def poisson(a: Expr, b: Expr, order: Any) -> Instance:
    """The kernel's table integral of cos(order theta)/(a - b cos(theta))."""
    p, q = sp.symbols("a b")
    root = sqrt(p**2 - q**2)
    left = sp.Integral(cos(m * theta) / (p - q * cos(theta)), (theta, 0, pi))
    return instance("Poisson integral", equation(left, pi * (q / (p + root)) ** m / root), a=a, b=b, m=order)


@cache
def wave() -> Lemma:
    statement = equation(
        average(2 * sin(theta) * sin(m * theta) / (1 + x**2 - 2 * x * cos(theta))), x ** (m - 1)
    )
    proof = subtract(*((sign / pi, poisson(1 + x**2, 2 * x, m - sign)) for sign in (1, -1)), then=integrate())
    return Lemma("wave", statement, (m >= 1, x > 0, x < 1), proof)


@cache
def edge_wave() -> Lemma:
    """The same at x = 1."""
    statement = equation(average(sin(theta) * sin(m * theta) / (1 - cos(theta))), 1)
    difference = integrate((sin(m * theta) / m + sin((m - 1) * theta) / (m - 1)) / pi)
    later = subtract((1, instance("hypothesis", statement, m=m - 1)), then=difference)
    proof = induction(integrate((theta + sin(theta)) / pi), on=m, start=1, then=later)
    return Lemma("wave at the edge", statement, (m >= 1,), proof)


def waves(regime: str) -> list[Lemma]:
    return [wave(), edge_wave()] if regime == "critical" else [wave()]


def wave_over_pole(regime: str, multiple: Expr, order: Any) -> tuple[Expr, Instance]:
    """The equation whose left side is `multiple` times the mean of 2 sin(theta) sin(order theta)/E."""
    if regime == "critical":
        return multiple / h, edge_wave()(m=order)
    if regime == "pole":
        return multiple / r**2, wave()(x=g / r, m=order)
    return multiple / h, wave()(x=r / g, m=order)


def wave_over_cut(root: Expr, multiple: Expr, order: Any) -> tuple[Expr, Instance]:
    """The same over D - l z, where `root` is y(z)."""
    return multiple * root / h, wave()(x=root / g, m=order)


def cauchy(regime: str, z: Any, root: Expr, sign: int = 1) -> Step:
    """Partial fractions evaluate the mean of F(0, m) D/(D - l z), which has `sign` in the goal."""

    def proof(order: Any) -> Step:
        size = sign * (1 - r) * g ** (order + 1) / (1 - r * z)
        terms = [wave_over_pole(regime, size * g, order + 1), wave_over_cut(root, -size * g * z, order + 1)]
        if order != 0:
            terms += [wave_over_pole(regime, -size * r, order), wave_over_cut(root, size, order)]
        return subtract(*terms, then=integrate())

    return at_value(m, 0, proof(0), proof(m))


@cache
def no_low(regime: str) -> Lemma:
    """It needs `waves`."""
    return Lemma("no low", equation(zk.f(0, m), (1 - r) * y0**m), (m >= 0,), cauchy(regime, 0, y0))


def power_recurrence(Y: Callable[..., Expr]) -> Eq:
    """The three-term recurrence of the coefficients of y**m, solved for the last."""
    earlier = B * l * n * (2 * n - 1) * Y(n, m) - l**2 * ((n - 1) ** 2 - m**2) * Y(n - 1, m)
    return equation(Y(n + 1, m), earlier / (d * n * (n + 1)))


def joint_recurrence(f: Callable[..., Expr], Y: Callable[..., Expr]) -> Eq:
    return equation(f(n, m), r * f(n - 1, m) + (1 - r) * (Y(n, m) - Y(n - 1, m + 1)))


def power_antiderivative(order: Any) -> Expr:
    """What the integrands of `power_recurrence` add up to the derivative of."""
    numerator = sin(order * theta) * (2 * g * n * sin(theta) ** 2 - D * cos(theta))
    numerator += order * cos(order * theta) * sin(theta) * D
    return 2 * (g ** (order + 1) * l ** (n + 1) / (pi * d * n * (n + 1))) * numerator / D ** (n + 1)


Y, p = sp.Function("Y"), sp.Function("p")


@cache
def recurrences() -> list[tuple[Eq, list[Any]]]:
    """The default route, as defining equations with the indices for which they hold."""
    return [
        (equation(Y(0, m), y0**m), [m >= 0]),
        (equation(Y(1, m), m * l * y0**m / s), [m >= 0]),
        (equation(p(0, m), (1 - r) * y0**m), [m >= 0]),
        (power_recurrence(Y), [n >= 1, m >= 0]),
        (joint_recurrence(p, Y), [n >= 1, m >= 0]),
    ]


def given(number: int, **values: Any) -> Instance:
    return instance(f"given {number}", recurrences()[number - 1][0], **values)


@cache
def powers_are_integrals() -> Lemma:
    """The factor n + m excuses Y(0, 0), which is 1 and has no integral. It needs `wave`."""
    statement = equation((n + m) * Y(n, m), (n + m) * zk.Y_integral(n, m))
    zeroth = subtract((m, given(1, m=m)), wave_over_cut(y0, -m * g ** (m + 1), m), then=integrate())
    size = (1 + m) * g**m * l / pi
    first = subtract(
        (1 + m, given(2, m=m)),
        (-size * m, poisson(B, 2 * g, m)),
        then=integrate(size * sin(m * theta) / D),
    )
    size = (n + m) / (d * (n - 1) * n)
    later = subtract(
        (n + m, given(4, n=n - 1, m=m)),
        (size * B * l * (n - 1) * (2 * n - 3) / (n - 1 + m), instance("hypothesis", statement, n=n - 1)),
        (-size * l**2 * (n - 2 - m), instance("hypothesis", statement, n=n - 2)),
        then=integrate(-(n + m) * power_antiderivative(m).xreplace({n: n - 1})),
    )
    proof = induction(at_value(m, 0, ALGEBRA, zeroth), first, then=later)
    return Lemma("powers", statement, (n >= 0, m >= 0), proof)


def recurrence_is_integral(regime: str) -> Step:
    """p(n, m) = f(n, m), by induction on n."""
    powers, start = powers_are_integrals(), no_low(regime)
    later = subtract(
        (1, given(5, n=n, m=m)),
        (r, instance("hypothesis", equation(p(n, m), zk.f(n, m)), n=n - 1)),
        ((1 - r) / (n + m), powers(n=n, m=m)),
        (-(1 - r) / (n + m), powers(n=n - 1, m=m + 1)),
        then=integrate(),
    )
    first = subtract((1, given(3, m=m)), (-1, start(m=m)))
    return having(*waves(regime), powers, start, then=induction(first, then=later))


def legendre_recurrence(Q: Callable[..., Expr], argument: Expr = xi) -> Eq:
    return equation((n + 1) * Q(n + 1, m), (2 * n + 1) * argument * Q(n, m) - (n**2 - m**2) / n * Q(n - 1, m))


def legendre_antiderivative() -> Expr:
    """What the integrands of `legendre_recurrence` add up to the derivative of."""
    return s**n / (pi * n) * (2 * g * n * sin(theta) * cos(m * theta) / D - m * sin(m * theta)) / D**n


@cache
def jacobi_recurrence() -> Lemma:
    statement = legendre_recurrence(lambda n, m: zk.Jp(n, m, x), x)
    return Lemma("Jacobi", statement, (n >= 1, m >= 0), Step("search"))


@cache
def legendre_is_integral() -> Lemma:
    """It needs `wave` and `jacobi_recurrence`."""
    statement = equation(zk.Q(n, m), zk.Q_integral(n, m))
    parts = integrate(-2 * g * sin(theta) * cos(m * theta) / (pi * D))
    rest = at_value(
        m, 0, substituted(parts, {m: sp.S.Zero}), subtract(wave_over_cut(y0, -g * m, m), then=parts)
    )
    first = subtract((-B / pi, poisson(B, 2 * g, m)), then=rest)
    later = subtract(
        ((y0 / g) ** m / n, jacobi_recurrence()(n=n - 1, m=m, x=xi)),
        ((2 * n - 1) * xi / n, instance("hypothesis", statement, n=n - 1)),
        ((m**2 - (n - 1) ** 2) / (n * (n - 1)), instance("hypothesis", statement, n=n - 2)),
        then=integrate(-legendre_antiderivative().xreplace({n: n - 1}) / n),
    )
    zeroth = subtract((-s / pi, poisson(B, 2 * g, m)), then=integrate())
    proof = induction(zeroth, first, then=later)
    return Lemma("Legendre", statement, (n >= 0, m >= 0), proof)


def with_legendre(then: Step, *others: Lemma) -> Step:
    return having(wave(), jacobi_recurrence(), legendre_is_integral(), *others, then=then)


def joint_integral_is_sum(regime: str) -> Step:
    """The terms of the sum are the differences of delta**k S(k, m)."""
    k, delta = sp.Symbol("i"), l / (2 * r * g)
    size = delta ** (k - n) * (2 * g / s) ** (k + 1) / 2
    term = subtract(
        *((sign * size, legendre_is_integral()(n=k, m=m + sign)) for sign in (1, -1)), then=integrate()
    )
    rest = subtract(wave_over_pole(regime, -r * g / delta**n, m), then=integrate())
    partial = delta ** (k - n) * zk.S_integral(k, m)
    proof = step("telescope", term, rest, index=k, lower=0, upper=n - 1, antidifference=partial)
    return with_legendre(proof, *waves(regime)[1:])


def remainder(order: Any, z: Expr) -> Expr:
    """What the generating function holds from z**order on."""
    cut = average(zk.Fj(order, m, theta) * D / (D - l * z))
    return z**order * (zk.on() * zk.Pj(order, m) / (1 - r * z) + cut)


def taylor(regime: str, z: Expr) -> Step:
    """The terms of the series are the differences of `remainder`, and that of order 0 is the whole."""
    k = sp.Symbol("i")
    whole = cauchy(regime, z, zk.y(z), sign=-1)
    proof = step(
        "telescope", integrate(), whole, index=k, lower=0, upper=n - 1, antidifference=remainder(k, z)
    )
    return having(*waves(regime), then=proof)


def balance(regime: str) -> Step:
    """For n >= 1 the integrands and the pole balance by themselves; at n = 0 the values are known."""
    start = no_low(regime)
    at_zero = step("substitute", integrate(), symbol=m, value=0)
    origin = subtract((-1, start(m=m + 1)), wave_over_cut(y0, (1 - r) * h, m + 1), then=at_zero)
    edge = subtract((B, start(m=m)), (-h, start(m=m - 1)), (-1, start(m=m + 1)), then=integrate())
    boundary = having(*waves(regime), start, then=step("cases", origin, edge, condition=Eq(m, 0)))
    return at_value(n, 0, boundary, at_value(m, 0, integrate(), integrate()))


def wait_at_zero(regime: str) -> Step:
    return having(*waves(regime), then=subtract(wave_over_pole(regime, (1 - r) * h, 1), then=integrate()))


def by_euler_integral(cut: Expr, factor: Callable[..., Expr], variables: str) -> Step:
    """Put u = 1 - cos(theta/2)**2 in Euler's integral for the function in `cut`, the goal's right side.

    That integral has the weight sqrt(u (1 - u)) and this `factor` of u and the function's arguments.
    """
    [function] = unfold(cut).atoms(sp.appellf1, humbert_phi1)
    u, psi = sp.symbols("u psi")
    constant = sp.gamma(3, evaluate=False) / sp.gamma(sp.Rational(3, 2), evaluate=False) ** 2
    integral = sp.Integral(constant * sqrt(u) * sqrt(1 - u) * factor(u, *function.args), (u, 0, 1))
    at = tuple(zip(sp.symbols(variables), function.args, strict=True))
    euler = Instance(f"{type(function).__name__} as an integral", at, equation(function, integral))

    sine, cosine = sin(ANGLE / 2), cos(ANGLE / 2)
    value = 1 - cosine**2
    roots = equation(sqrt(value) * sqrt(1 - value), sine * cosine)
    circle = step("lemma", ALGEBRA, Step("arithmetic"), statement=equation(sine**2, value))
    multiple = -4 / pi * unfold(cut) / function * factor(value, *function.args) * sin(ANGLE)
    integrands = step(
        "lemma", circle, step("combine", ALGEBRA, equations=((multiple, roots),)), statement=roots
    )
    compare = step("integrate", integrands, ALGEBRA, index=ANGLE, lower=0, upper=pi)
    change = step(
        "change variable", compare, term=integral, index=psi, value=value.subs(ANGLE, psi), lower=0, upper=pi
    )
    return step("rewrite", subtract((1, euler)), change, old=function, new=integral)


def appell() -> Step:
    return by_euler_integral(
        zk.cut_appell(n), lambda u, a, b, d, c, x, y: (1 - x * u) ** -b * (1 - y * u) ** -d, "a b d c x y"
    )


def humbert(t: Expr) -> Step:
    return by_euler_integral(
        zk.cut_humbert(t), lambda u, a, b, c, x, y: (1 - x * u) ** -b * sp.exp(y * u), "a b c x y"
    )
