"""Tactics for series, integrals and analytic functions."""

from collections.abc import Iterator
from functools import partial

import sympy as sp

from prioq_sym.functions.registry import theory_of
from prioq_sym.proof.kernel import growth
from prioq_sym.proof.kernel.algebra import Algebra, algebra_of
from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.kernel.context import Context
from prioq_sym.proof.kernel.defined import flaw_in
from prioq_sym.proof.kernel.derivatives import derivative
from prioq_sym.proof.kernel.facts import TEXTBOOK
from prioq_sym.proof.kernel.field import Quotient
from prioq_sym.proof.kernel.written import cancelled
from prioq_sym.proof.search.antidifference import pieces
from prioq_sym.proof.search.export import new_symbol
from prioq_sym.proof.search.gosper import Line
from prioq_sym.proof.search.matching import Match, calls_in, is_primitive, named_parts
from prioq_sym.proof.search.plan import Plan, Stuck, by_algebra, first_of, insist
from prioq_sym.proof.search.rewriting import by_known, use
from prioq_sym.proof.search.spelling import factored
from prioq_sym.proof.search.telescoping import binders, moves_with, relation
from prioq_sym.symbolic.terms import (
    Term,
    at_most,
    call,
    is_call,
    is_users,
    less,
    outer_parts,
    slope,
    substitute,
    symbols_of,
)

HIGHEST_ORDER = 4


def _entry(binder: Term, name: str, **values: Term) -> Match:
    fact = TEXTBOOK[name]
    return Match(binder, fact, tuple((variable, sp.S(values[variable.name])) for variable in fact.variables))


def table_entries(context: Context, binder: Term) -> list[Match]:
    """The series and integrals of the textbook that `binder` may be a combination of."""
    inner, k, body = context.inside(binder, new_symbol(context.symbols | symbols_of(binder)))
    found: list[Match] = []
    for piece in pieces(body, k):
        if binder.name == "integral":
            found += _integrals_like(inner, binder, piece, k)
        elif binder.operands[3] is sp.oo and binder.operands[2].is_Integer:
            found += _series_like(inner.assume(at_most(binder.operands[2] + 5, k)), binder, piece, k)
    return [entry for entry in dict.fromkeys(found) if context.decide(entry.condition) is not False]


def _series_like(context: Context, binder: Term, term: Term, k: sp.Symbol) -> Iterator[Match]:
    algebra = Algebra(context)
    line = Line(algebra, k)
    if not algebra.of(term) or not line.is_rational(
        ratio := algebra.of(substitute(term, {k: k + 1})) / algebra.of(term)
    ):
        return
    above, below = (
        [f for f, times in ratio.factors()[1] for _ in range(sign * times) if line.degree(f)]
        for sign in (1, -1)
    )
    for factor in list(above):
        if partner := next((other for other in below if line.offset(factor, other) is not None), None):
            above.remove(factor)
            below.remove(partner)
    x = factored(_leading(line, ratio.numerator) / _leading(line, ratio.denominator))
    if not above and not below:
        yield _entry(binder, "Basel sum") if x == 1 else _entry(binder, "logarithmic series", x=x)
    elif (
        len(above) == len(below) == 2 and x == 1 and all(line.degree(factor) == 1 for factor in above + below)
    ):
        a, b, c, d = (factored(line.coefficient(f, 0) / _leading(line, f)) for f in above + below)
        if c.is_Integer or d.is_Integer:
            shift = 1 - (c if c.is_Integer else d)
            yield _entry(binder, "Gauss's series", a=a + shift, b=b + shift, c=c + d + 2 * shift - 1)
    elif len(below) == 1 and line.offset(below[0], algebra.of(k)) is not None:
        if not above:
            yield _entry(binder, "exponential series", x=x)
        elif len(above) == 1 and line.degree(above[0]) == 1:
            yield _entry(
                binder,
                "binomial series",
                x=x,
                a=factored(line.coefficient(above[0], 0) / _leading(line, above[0])),
            )


def _leading(line: Line, polynomial: Quotient) -> Quotient:
    return line.coefficient(polynomial, line.degree(polynomial))


def _integrals_like(context: Context, binder: Term, term: Term, u: sp.Symbol) -> Iterator[Match]:
    algebra, limits = algebra_of(context), binder.operands[2:]
    if limits == (0, sp.pi):
        waves = [part.operands[0] for part in outer_parts(term) if is_call(part, "sin", "cos")]
        speeds = [rate for wave in waves if (rate := slope(wave, u)) is not None and not rate.is_Integer]
        for factor in sp.Mul.make_args(term):
            base, times = factor.as_base_exp()
            a, b = (substitute(base, {call("cos", u): value}) for value in (0, 1))
            if times.is_Integer and times < 0 and u not in symbols_of(a, b):
                for m in [m for speed in speeds for m in (speed, speed + 1, speed - 1)] or [0]:
                    yield _entry(binder, "Poisson integral", a=a, b=a - b, m=m)
    elif limits == (0, sp.oo) and (bessels := [part for part in named_parts(term) if part.name == "besseli"]):
        rates = [slope(part.operands[0], u) for part in outer_parts(term) if is_call(part, "exp")]
        order, argument = bessels[0].operands
        if None not in rates and (b := slope(argument, u)) is not None:
            for m in (order, order - 1, order + 1):
                yield _entry(binder, "transform of besseli", a=-sp.Add(*rates), b=b, m=m)
    elif algebra.of(term):
        rate = algebra.of(cancelled(derivative(term, u))) / algebra.of(term)
        if Line(algebra, u).is_rational(rate):
            yield from _eulerian(Line(algebra, u), binder, rate)
            yield from _along_a_cut(Line(algebra, u), binder, rate)


def _along_a_cut(line: Line, binder: Term, rate: Quotient) -> Iterator[Match]:
    """For square roots at both ends, and poles outside. `rate` is the integrand's logarithmic derivative."""
    algebra, u, (lower, upper) = line.algebra, line.k, binder.operands[2:]
    if upper is sp.oo or not any(power.exp.as_coeff_Add()[0].q == 2 for power in binder.atoms(sp.Pow)):
        return
    linear = [factor.term() for factor, times in rate.factors()[1] if times < 0 and line.degree(factor) == 1]
    for factor in linear:
        if all(algebra.of(substitute(factor, {u: end})) for end in (lower, upper)):
            pole = factor if algebra.context.implies(less(0, factor)) else -factor
            a, b = substitute(pole, {u: 0}), slope(pole, u)
            yield _entry(binder, "transform of the arcsine law", a=a, b=b, c=lower, d=upper)
            yield _entry(binder, "beta integral", a=sp.S.Half, b=sp.S.Half, c=lower, d=upper)


def _eulerian(line: Line, binder: Term, rate: Quotient) -> Iterator[Match]:
    """The gamma or beta integral whose integrand has the logarithmic derivative `rate`."""
    algebra, u, (lower, upper) = line.algebra, line.k, binder.operands[2:]

    def parts(polynomial: Quotient) -> dict[int, Quotient]:
        return {degree: part for (degree,), part in polynomial.collect([line.atom]).items()}

    if upper is not sp.oo:
        scaled = rate * algebra.of((u - lower) * (upper - u) / (upper - lower))
        if line.degree(scaled.denominator) == 0 and line.degree(scaled) <= 1:
            first, last = (
                factored(algebra.of(substitute(scaled.term(), {u: end}))) for end in (lower, upper)
            )
            yield _entry(binder, "beta integral", a=1 + first, b=1 - last, c=lower, d=upper)
        return
    scaled, zero = rate * algebra.of(u), algebra.of(0)
    top, bottom = parts(scaled.numerator), parts(scaled.denominator)
    d = max([*top, *bottom])
    if lower == 0 and d and 0 in bottom and {*top, *bottom} == {0, d}:
        power = top.get(0, zero) / bottom[0]
        values = {"a": factored(power + 1), "d": sp.Integer(d)}
        if d not in bottom:
            yield _entry(binder, "gamma integral", b=factored(-top[d] / bottom[0] / d), **values)
        else:
            c = factored((power - top.get(d, zero) / bottom[d]) / d)
            yield _entry(
                binder, "beta integral to infinity", b=factored(bottom[d] / bottom[0]), c=c, **values
            )


def by_table(plan: Plan) -> Step:
    plan.once("table")
    before = plan.context
    for binder in binders(plan.task.difference):
        for entry in table_entries(plan.context, binder):
            with plan.attempt():
                use(plan, entry)
    insist(plan.context != before)
    return by_known(plan)


def by_ode(plan: Plan) -> Step:
    """The difference of the sides solves a linear differential equation, and starts with enough zeros."""
    plan.once("ode")
    context = plan.context
    inside = [
        part.operands[1:] if is_call(part, "sum", "integral") else part.operands[-2:]
        for part in outer_parts(plan.statement)
        if _is_transcendental(part)
    ]
    variables = (
        symbols_of(*(term for terms in inside for term in terms)) - context.integers - context.complexes
    )
    attempts = [(x, sp.Integer(point)) for point in (0, 1) for x in sorted(variables, key=str, reverse=True)]
    return first_of(*(partial(_ode_from, x, point) for x, point in attempts))(plan)


def by_moving_limit(plan: Plan) -> Step:
    """Differentiate a sum that is said to equal an integral up to x."""
    insist(calls_in(plan.statement, "sum"))
    for integral in calls_in(plan.statement, "integral"):
        _, body, lower, x = integral.operands
        if x.is_Symbol and x not in symbols_of(body, lower) | plan.context.integers:
            plan.once("ode")
            return _ode_from(x, lower, plan)
    raise Stuck


def _is_transcendental(part: Term) -> bool:
    if is_call(part, "sum"):
        return part.operands[3] is sp.oo
    is_named = part in named_parts(part) and not theory_of(part.name).polynomial and not is_users(part)
    return is_named or is_call(part, "integral") or is_primitive(part)


def _ode_from(x: sp.Symbol, point: Term, plan: Plan) -> Step:
    t = plan.symbol("t")
    line = plan.context.declare([t]).between(t, point, x, "<=")
    _clear_pole(plan, line, x, t, point)
    coefficients = _equation_for(
        substitute(plan.task.difference, {x: t}), t, plan.context.between(t, point, x, "<")
    )
    for count in range(1, len(coefficients) + 4):
        before = plan.links
        with plan.attempt():
            # The derivatives of a series' first terms, such as 0 x**-1, would have no value at the point.
            for series in calls_in(plan.statement, "sum"):
                lower, upper = series.operands[2:]
                if upper is sp.oo and x in symbols_of(series):
                    plan.then("split", term=series, lower=lower + max(count, len(coefficients)), upper=upper)
            plan.then(
                "ode", variable=x, point=point, along=t, coefficients=coefficients, count=sp.Integer(count)
            )
        if plan.links != before:
            return plan.finish()
    raise Stuck


def _equation_for(function: Term, t: sp.Symbol, context: Context) -> tuple[Term, ...]:
    """The coefficients of a linear ODE that `function` seems to solve, from the lowest derivative up."""
    derivatives = [function]
    for _ in range(HIGHEST_ORDER):
        derivatives.insert(0, cancelled(derivative(derivatives[0], t)))
        if weights := relation(context, derivatives, partial(moves_with, t)):
            return tuple(reversed(weights))
    raise Stuck


def _clear_pole(plan: Plan, line: Context, x: sp.Symbol, t: sp.Symbol, point: Term) -> None:
    """Multiply the equation by a power of x that makes it analytic at the point."""

    def is_analytic(term: Term) -> bool:
        return flaw_in(line, substitute(term, {x: t}), frozenset([t])) is None

    # The normal form of a logarithm or power of (1 - sqrt(1 - x))/x has no pole left.
    for part in dict.fromkeys(outer_parts(plan.statement)):
        if (is_call(part, "log") or (part.is_Pow and not part.exp.is_Rational)) and not is_analytic(part):
            with plan.attempt():
                plan.then("rewrite", by_algebra, old=part, new=factored(plan.algebra.of(part)))
    if is_analytic(plan.task.difference):
        return
    powers = [part.exp for part in outer_parts(plan.statement) if part.is_Pow and part.base == x]
    orders = [-power for power in powers if power.is_Integer and power < 0]
    insist(orders and point == 0)
    cleared = _distributed(plan.task.difference, scale := x ** max(orders), x)
    insist(is_analytic(cleared))
    scaled = plan.then("combine", scale=scale).statement.operands[0]
    if scaled != cleared:
        plan.then("rewrite", by_algebra, old=scaled, new=cleared)


def _distributed(term: Term, scale: Term, x: sp.Symbol) -> Term:
    if term.is_Add:
        return sp.Add(*(_distributed(part, scale, x) for part in term.args))
    for part in term.args if term.is_Mul else ():
        if part.is_Add and any(p.is_Pow and p.base == x and p.exp.is_negative for p in outer_parts(part)):
            return _distributed(part, scale * sp.Mul(*(other for other in term.args if other is not part)), x)
    return term * scale


def bound_growth(plan: Plan) -> None:
    """Let a series of a user's sequence converge, by the roots of the sequence's recurrence."""
    for series in dict.fromkeys(outer_parts(plan.statement)):
        if (
            is_call(series, "sum")
            and series.operands[3] is sp.oo
            and flaw_in(plan.context, series) is not None
        ):
            inner, k, body = plan.context.inside(series, plan.symbol("k"))
            for term in filter(is_users, named_parts(body)):
                with plan.attempt():
                    _bound_sequence(
                        plan,
                        inner.assume(at_most(series.operands[2] + 4, k)),
                        term,
                        k,
                        series.operands[2] + 4,
                    )


def _bound_sequence(plan: Plan, context: Context, term: Term, k: sp.Symbol, start: Term) -> None:
    terms = [substitute(term, {k: k + step}) for step in (2, 1, 0)]
    weights = relation(context, terms[1:], lambda atom: is_users(atom.term)) or relation(
        context, terms, lambda a: is_users(a.term)
    )
    insist(weights)
    assert weights is not None
    top, *lower = (growth.coefficients(context, weight, k) or [] for weight in weights)
    middle, low = [*(e[-1] / top[-1] if e and len(e) == len(top) else sp.S.Zero for e in lower), sp.S.Zero][
        :2
    ]
    real = plan.context.implies(at_most(4 * low, middle**2))
    size = abs(middle) if middle.is_Rational else call("Abs", middle)
    rate = size if low == 0 else (size + sp.sqrt(middle**2 - 4 * low)) / 2 if real else sp.sqrt(low)
    plan.then("growth", term=term, index=k, start=start, coefficients=tuple(weights[::-1]), rate=rate)
