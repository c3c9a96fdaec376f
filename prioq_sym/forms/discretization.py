"""Böhm and Mohanty's method as a tool: the extraction of [s^0] phi(s) exp(-n + n/s).

>>> from prioq_sym.forms.boehm_mohanty import B
>>> continuous_time(B(1, 1))
(I(0, t) - I(2, t))*E
"""

from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy import Expr

from prioq_sym.contract import public_call
from prioq_sym.errors import InputError, quoted
from prioq_sym.forms.boehm_mohanty import E, I, alpha, beta, gamma, lam, mu, n, root, s, t, v
from prioq_sym.symbolic.named import unfold


class _NoClosedForm(Exception):
    pass


@public_call
def continuous_time(generating_function: Any, *, slots: Any = n, time: Any = t) -> Expr:
    """Theorem 1 as a tool: the probability at `time`, from its generating function in the slotted chain.

    `generating_function` is the sum of s**r times the probability after r slots, each `time / slots` long.
    It may hold `alpha`, `beta`, `gamma`, `v` and `root(s)` of `boehm_mohanty`. The answer is

    - a sum of exponentials if it is rational in s, as for every finite chain;
    - a sum of Bessel functions if it is rational in s and v, or in s and the root of one quadratic;
    - otherwise the Poisson mixture (6) of its Taylor coefficients.

    As with any partial fractions, give exact values first to parameters at which two poles meet.

    A machine that breaks at rate lambda and is mended at rate mu works, after r slots, with chance
    (gamma + alpha beta**r) / (alpha + gamma):

    >>> continuous_time((gamma / (1 - s) + alpha / (1 - beta * s)) / (alpha + gamma))
    lambda*exp(t*(-lambda - mu))/(lambda + mu) + mu/(lambda + mu)
    """
    expr, slots, time = (_exact(part) for part in (generating_function, slots, time))
    if slots.is_positive is False or time.is_positive is False:
        raise InputError("slots and time must be positive")
    slot = time / slots
    ours = {symbol.name: symbol for symbol in (s, v, alpha, beta, gamma)}
    if slots.is_Symbol and time.is_Symbol:
        ours |= {slots.name: slots, time.name: time}
    expr = expr.xreplace({symbol: ours.get(symbol.name, symbol) for symbol in expr.free_symbols})
    chances = {alpha: lam * slot, gamma: mu * slot, beta: 1 - (lam + mu) * slot}
    up, down = chances[alpha], chances[gamma]
    # Level by level, so that root(s) is seen before it becomes a radical.
    while (opened := unfold(expr.xreplace({root(s): v}), levels=1)) != expr:
        expr = opened
    expr = sp.piecewise_fold(expr.xreplace(chances))

    def limit(branch: Expr) -> Expr:
        try:
            if branch.is_rational_function(s) and not branch.has(v):
                return _exponentials(branch, slot, time)
            return _bessel_functions(*_in_v(branch, up, down), slot, time)
        except _NoClosedForm:
            r, series = _fresh("r", branch), branch.xreplace({v: root(s, up, down)})
            coefficient = sp.Subs(sp.Derivative(series, (s, r)), s, 0) / sp.factorial(r)
            return sp.exp(-slots) * sp.Sum(slots**r / sp.factorial(r) * coefficient, (r, 0, sp.oo))

    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((limit(case.expr), case.cond) for case in expr.args))
    return limit(expr)


def _exact(part: Any) -> Expr:
    try:
        expr = sp.sympify(part, strict=True)
    except sp.SympifyError:
        expr = None
    if not isinstance(expr, Expr):
        raise InputError(f"a SymPy expression is needed, not {quoted(part)}")
    return expr.xreplace({number: sp.Rational(str(number)) for number in expr.atoms(sp.Float)})


def _exponentials(phi: Expr, slot: Expr, time: Expr) -> Expr:
    """With s = 1 / (1 + slot z), slot s phi(s) is the Laplace transform at z; add up its residues."""
    if sp.cancel(phi).as_numer_denom()[1].subs(s, 0) == 0:
        raise InputError("a generating function must be finite at s = 0")
    z = _fresh("z", phi)
    transform = sp.cancel((slot * s * phi).subs(s, 1 / (1 + slot * z)))
    total = sp.S.Zero
    for factor, order in _factors(transform, z):
        if factor.degree() > 2 and order == 1:
            top, bottom = transform.as_numer_denom()
            total += sp.RootSum(factor, sp.Lambda(z, top / bottom.diff(z) * sp.exp(z * time)), auto=False)
            continue
        for pole, weights in _principal_parts(transform, z, factor, order):
            polynomial = sum(weight * time**q / sp.factorial(q) for q, weight in enumerate(weights))
            total += polynomial * sp.exp(sp.factor(pole) * time)
    return total


def _factors(rational: Expr, x: sp.Symbol) -> list[tuple[sp.Poly, int]]:
    """The irreducible factors of the denominator, with their orders."""
    _, found = sp.factor_list(rational.as_numer_denom()[1])
    return [(sp.Poly(factor, x), order) for factor, order in found if factor.has(x)]


def _principal_parts(
    rational: Expr, x: sp.Symbol, factor: sp.Poly, order: int
) -> Iterator[tuple[Expr, list[Expr]]]:
    """Each root a of the factor, with the coefficients of 1 / (x - a), 1 / (x - a)**2, and so on."""
    if factor.degree() > 2:
        raise _NoClosedForm
    poles = list(sp.roots(factor))
    rest = sp.cancel(rational * factor.as_expr() ** order) / factor.LC() ** order
    for pole in poles:
        regular = rest / sp.Mul(*(x - other for other in poles if other != pole)) ** order
        slopes = [regular.diff(x, q).subs(x, pole) / sp.factorial(q) for q in range(order)]
        yield pole, [sp.factor(slope) for slope in reversed(slopes)]


def _in_v(phi: Expr, up: Expr, down: Expr) -> tuple[Expr, Expr, Expr]:
    """phi (gamma - alpha v**2) / D(v) as a function of v alone, and the alpha and gamma that define v."""
    radicals = [node for node in phi.atoms(sp.Pow) if node.base.has(s) and (node.exp - sp.S.Half).is_Integer]
    if radicals and not phi.has(v) and not _is_discriminant(radicals[0].base, up, down):
        up, down = _chances_of(radicals[0].base)
    if not all(_is_discriminant(node.base, up, down) for node in radicals):
        raise _NoClosedForm
    steps = up * v**2 + (1 - up - down) * v + down
    kernel = (down - up * v**2) / steps
    roots = {node: (sp.sqrt(node.base.subs(s, 0)) * kernel) ** (2 * node.exp) for node in radicals}
    return phi.xreplace(roots).xreplace({s: v / steps}) * kernel, up, down


def _is_discriminant(radicand: Expr, up: Expr, down: Expr) -> bool:
    return not sp.cancel(radicand / ((1 - (1 - up - down) * s) ** 2 - 4 * up * down * s**2)).has(s)


def _chances_of(radicand: Expr) -> tuple[Expr, Expr]:
    """An alpha and a gamma whose discriminant this is. Their order changes the look of the answer alone."""
    polynomial = sp.cancel(radicand).as_poly(s)
    if polynomial is None or polynomial.degree() > 2 or polynomial.nth(0) == 0:
        raise _NoClosedForm
    staying = -polynomial.nth(1) / (2 * polynomial.nth(0))
    both = staying**2 - polynomial.nth(2) / polynomial.nth(0)
    gap = sp.powdenest(sp.sqrt(sp.factor((1 - staying) ** 2 - both)), force=True)
    if sp.cancel(both) == 0 or both.is_negative or gap.is_real is False:
        raise _NoClosedForm
    return sp.factor((1 - staying - gap) / 2), sp.factor((1 - staying + gap) / 2)


def _bessel_functions(expr: Expr, up: Expr, down: Expr, slot: Expr, time: Expr) -> Expr:
    """Expand in powers of v, and put E rho**(-j/2) I_j for v**j."""
    rates = sp.factor(up / slot), sp.factor(down / slot)
    rho, j, total = sp.Dummy("rho", positive=True), _fresh("j", expr), sp.S.Zero
    load = {rates[0]: rho * rates[1]} if rates[0].is_Symbol else {}

    def term(weight: Expr, order: Expr) -> Expr:
        return sp.powsimp(weight * rho ** (-order / 2)) * I(order, time, *rates)

    for offset, constant, rational in _rational_parts(expr):
        constant, rational = constant.xreplace(load), sp.cancel(rational.xreplace(load))
        top, bottom = (sp.Poly(part, v) for part in rational.as_numer_denom())
        shift = top.monoms()[-1][0] - bottom.monoms()[-1][0]
        offset, rational = offset + shift, sp.cancel(rational / v**shift)
        head = _head(rational)
        total += sum(term(constant * weight, offset + q) for q, weight in enumerate(head))
        # After its head, the series is that of the poles alone.
        for factor, order in _factors(rational, v):
            for pole, weights in _principal_parts(rational, v, factor, order):
                index = j - offset
                taylor = sum(
                    weight * sp.expand_func(sp.binomial(index + q, q)) / (-pole) ** (q + 1)
                    for q, weight in enumerate(weights)
                )
                outside, inside = sp.factor(taylor).as_independent(j, as_Add=False)
                tail = sp.Sum(term(inside / pole**index, j), (j, offset + len(head), sp.oo))
                total += constant * outside * tail
    return E(time, *rates) * total.xreplace({rho: rates[0] / rates[1]})


def _head(rational: Expr) -> list[Expr]:
    """The Taylor coefficients up to the degree of the polynomial part."""
    top, bottom = (sp.Poly(part, v) for part in rational.as_numer_denom())
    head: list[Expr] = []
    for q in range(top.degree() - bottom.degree() + 1):
        earlier = sum(bottom.nth(q - p) * head[p] for p in range(max(q - bottom.degree(), 0), q))
        head.append(sp.factor((top.nth(q) - earlier) / bottom.nth(0)))
    return head


def _fresh(name: str, expr: Expr) -> sp.Symbol:
    taken = any(symbol.name == name for symbol in expr.free_symbols)
    return sp.Dummy(name) if taken else sp.Symbol(name)


def _rational_parts(expr: Expr) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Triples (e, c, R) with expr the sum of v**e c R(v): R is rational, and e may be symbolic."""
    meanings: dict[sp.Dummy, tuple[Expr, Expr]] = {}
    markers = {}
    for node in expr.atoms(sp.Pow):
        if not node.exp.is_Number:
            constant, degree = sp.cancel(node.base).as_coeff_exponent(v)
            if constant.has(v) or node.exp.has(v):
                raise _NoClosedForm
            markers[node] = sp.Dummy()
            meanings[markers[node]] = degree * node.exp, constant**node.exp
    marked = expr.xreplace(markers)
    top, bottom = sp.together(marked).as_numer_denom()
    if not marked.is_rational_function(v) or bottom.has(*meanings):
        raise _NoClosedForm
    for powers, coefficient in sp.Poly(top, sp.Dummy(), *meanings).terms():
        used = list(zip(powers[1:], meanings.values(), strict=True))
        if coefficient != 0:
            yield (
                sp.Add(*(count * offset for count, (offset, _) in used)),
                sp.Mul(*(constant**count for count, (_, constant) in used)),
                sp.cancel(coefficient / bottom),
            )
