"""Creative telescoping: the combinations of some expressions in which all sums and integrals vanish."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from prioq_sym.proof.kernel import growth
from prioq_sym.proof.kernel.algebra import Algebra
from prioq_sym.proof.kernel.analysis import linear_parts
from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.kernel.context import Context
from prioq_sym.proof.kernel.defined import flaw_in, limit
from prioq_sym.proof.kernel.derivatives import derivative
from prioq_sym.proof.kernel.field import Atom, Field, Quotient
from prioq_sym.proof.kernel.written import cancelled
from prioq_sym.proof.search.antidifference import Moving, Solution, by_ansatz, cancelling, hypergeometric
from prioq_sym.proof.search.export import new_symbol
from prioq_sym.proof.search.gosper import Line
from prioq_sym.proof.search.linear import Vector, combination, common_denominator, dependencies
from prioq_sym.proof.search.matching import named_parts, reduced
from prioq_sym.proof.search.plan import Plan, Stuck, insist
from prioq_sym.proof.search.spelling import by_monomials, factored, spell
from prioq_sym.symbolic.terms import (
    Term,
    at_most,
    bind,
    body_at,
    is_call,
    outer_parts,
    substitute,
    symbols_of,
)

# How many terms may be taken off the two ends of a sum, to keep clear of a certificate's poles.
MARGINS = [(0, 0), (0, 1), (1, 0), (1, 1), (0, 2), (2, 0), (2, 2), (3, 3)]


@dataclass(frozen=True)
class Span:
    """The part that some sums, or some integrals, have in common."""

    name: str
    lower: Term
    upper: Term

    def holds(self, binder: Term) -> bool:
        gaps = [a - b for a, b in zip(binder.operands[2:], (self.lower, self.upper), strict=True) if a != b]
        return binder.name == self.name and all(
            self.name == "sum" and gap.is_Integer and abs(gap) < 40 for gap in gaps
        )

    def narrowed(self, start: int, end: int) -> "Span":
        return Span(self.name, self.lower + start, self.upper - end)

    def inside(self, context: Context, k: sp.Symbol, beyond: int = 0) -> Context:
        if self.name == "integral":
            return context.declare([k]).between(k, self.lower, self.upper, "<")
        return context.declare([k], [k]).between(k, self.lower, self.upper + beyond, "<=", ordered=True)

    def parts(self, term: Term, k: sp.Symbol) -> tuple[Term, Term]:
        """The joint body of the binders of `term` on this span, and what is left of `term`."""
        pairs, rest = linear_parts(term, self.name, None)
        body = sp.S.Zero
        for multiple, binder in pairs:
            if not self.holds(binder):
                rest += multiple * binder
                continue
            body += multiple * body_at(binder, k)
            for first, last in ((binder.operands[2], self.lower - 1), (self.upper + 1, binder.operands[3])):
                if self.name == "sum" and last is not sp.oo:
                    rest += multiple * bind("sum", k, body_at(binder, k), first, last)
        return body, rest


def binders(*terms: Term) -> list[Term]:
    """The sums and integrals on which the terms depend linearly."""
    found = (
        pair[1]
        for term in terms
        for name in ("sum", "integral")
        for pair in linear_parts(term, name, None)[0]
    )
    return list(dict.fromkeys(found))


def common_parts(*terms: Term) -> Iterator[tuple[Term, Term, Term]]:
    """Each sum or product that overlaps others with the same body, and the limits of what they all share."""
    parts = dict.fromkeys(part for term in terms for part in outer_parts(term))
    found = [part for part in parts if is_call(part, "sum", "product")]
    for binder in found:
        lower, upper = binder.operands[2:]
        for other in found:
            gaps = [
                sp.S.Zero if a == b else a - b
                for a, b in zip(other.operands[2:], (lower, upper), strict=True)
            ]
            if (other.name, other.operands[1]) == (binder.name, binder.operands[1]) and all(
                g.is_Integer and abs(g) < 40 for g in gaps
            ):
                lower, upper = lower + max(gaps[0], 0), upper + min(gaps[1], 0)
        if (lower, upper) != binder.operands[2:]:
            yield binder, lower, upper


def common_span(found: list[Term]) -> Span:
    first = Span(found[0].name, *found[0].operands[2:])
    alike = [binder for binder in found if first.holds(binder)]
    start = max(binder.operands[2] - first.lower for binder in alike)
    return first.narrowed(
        start, 0 if first.upper is sp.oo else max(first.upper - b.operands[3] for b in alike)
    )


def _telescopers(
    context: Context,
    field: Field,
    span: Span,
    k: sp.Symbol,
    bodies: list[Term],
    is_moving: Moving,
    deep: bool,
) -> tuple[Span, list[tuple[Vector, Term]]]:
    """Weights and antidifferences, and the span on which those have values."""
    margins = MARGINS if span.name == "sum" else MARGINS[:1]
    for margin in margins:
        algebra = Algebra(span.narrowed(*margin).inside(context, k), field)
        atoms = [atom for body in bodies for atom in algebra.of(body).atoms() if k in symbols_of(atom.term)]
        if not any(is_call(atom.term, "if", "binomial", "RisingFactorial") for atom in atoms):
            margins = [other for other in margins if other[0] >= margin[0] and other[1] >= margin[1]]
            break
    else:
        algebra = Algebra(span.inside(context, k), field)
    solutions: list[Solution] | None = cancelling(algebra, bodies, k, is_moving)
    if deep and len(solutions or []) < len(bodies):
        solutions = hypergeometric(algebra, bodies, k, is_moving) if span.name == "sum" else None
        if solutions is None and (span.name == "integral" or _has_sequences(bodies, k)):
            solutions = by_ansatz(algebra, bodies, k, is_moving, span.name)
    solutions = [_cleared(algebra, k, solution, span) for solution in solutions or []]
    for margin in margins:
        reach = Algebra(span.narrowed(*margin).inside(context, k, beyond=1), field)
        found = [(solution.weights, solution.term(reach)) for solution in solutions]
        if all(flaw_in(reach.context, term) is None for _, term in found):
            return span.narrowed(*margin), found
    raise Stuck


def _has_sequences(bodies: list[Term], k: sp.Symbol) -> bool:
    inner = (part for body in bodies for part in outer_parts(body) if is_call(part, "sum", "integral"))
    return any(k in symbols_of(part) for part in (*named_parts(*bodies), *inner))


def _cleared(algebra: Algebra, k: sp.Symbol, solution: Solution, span: Span) -> Solution:
    """Scaled to have no denominator that is free of k, and shifted to tend to 0 if the sum is infinite."""
    pieces, line = dict(solution.pieces), Line(algebra, k)
    if span.upper is sp.oo and span.name == "sum" and (value := pieces.get(sp.S.One)):
        atoms = [atom for atom in value.atoms() if atom is not line.atom and k in symbols_of(atom.term)]
        rational = (by_monomials(value, atoms) or {}).get((0,) * len(atoms))
        if rational:
            degree = line.degree(rational.denominator)
            pieces[sp.S.One] -= line.coefficient(rational, degree) / line.coefficient(
                rational.denominator, degree
            )
    scale = common_denominator([*solution.weights, *pieces.values()])
    for factor, times in scale.factors()[1]:
        if any(k in symbols_of(atom.term) for atom in factor.atoms()):
            scale /= factor**times
    return Solution(
        [weight * scale for weight in solution.weights], {s: v * scale for s, v in pieces.items()}
    )


def _boundary(context: Context, span: Span, k: sp.Symbol, term: Term) -> Term:
    if term == 0:
        return term
    if span.name == "integral":
        start, end = (cancelled(limit(context, term, k, at)) for at in (span.lower, span.upper))
        return end - start
    if span.upper is sp.oo:
        insist(growth.decays(span.inside(context, k), term, k, summably=False))
    return (0 if span.upper is sp.oo else substitute(term, {k: span.upper + 1})) - substitute(
        term, {k: span.lower}
    )


def remainders(
    algebra: Algebra, terms: list[Term], is_moving: Moving, deep: bool = True
) -> list[tuple[Vector, Term]]:
    """Weights for which the sums and integrals in `terms` telescope, each with what is then left.

    Unless `deep`, they must cancel term by term. Conditions are taken for granted.
    """
    context, zero = algebra.context, algebra.of(0)
    rows = [([zero + int(i == j) for j in range(len(terms))], term) for i, term in enumerate(terms)]
    for _ in range(8):
        rests = [rest for _, rest in rows]
        if not (found := binders(*rests)):
            break
        k, span = (
            new_symbol(context.symbols | symbols_of(*rests, *(atom.term for atom in algebra.field.atoms))),
            common_span(found),
        )
        bodies = [span.parts(rest, k)[0] for rest in rests]
        if (
            span.name == "sum"
            and span.upper is not sp.oo
            and not context.implies(at_most(span.upper, span.lower + 5))
        ):
            context = context.assume(at_most(span.lower + 5, span.upper))
        span, solutions = _telescopers(context, algebra.field, span, k, bodies, is_moving, deep)
        rests = [span.parts(rest, k)[1] for rest in rests]
        rows = [
            (
                [combination(weights, column) for column in zip(*(row[0] for row in rows), strict=True)],
                sp.Add(
                    _boundary(context, span, k, term),
                    *(spell(algebra, w) * r for w, r in zip(weights, rests, strict=True)),
                ),
            )
            for weights, term in solutions
        ]
    return rows


def moves_with(symbol: sp.Symbol, atom: Atom) -> bool:
    """Whether the atom is a function of `symbol`, and so has no place in a recurrence's coefficients."""
    return not atom.term.is_Symbol and symbol in symbols_of(atom.term)


def relation(context: Context, terms: list[Term], is_moving: Moving, deep: bool = True) -> list[Term] | None:
    """Weights, the first of them not 0, that seem to make `terms` add up to 0."""
    algebra = Algebra(context)
    terms = reduced(context, terms)
    for binder, lower, upper in common_parts(*terms):
        k = new_symbol(symbols_of(binder, lower, upper))
        ranges = [
            (binder.operands[2], lower - 1),
            (lower, upper),
            *([] if upper is sp.oo else [(upper + 1, binder.operands[3])]),
        ]
        pieces = [bind(binder.name, k, body_at(binder, k), *limits) for limits in ranges]
        terms = [
            substitute(term, {binder: (sp.Add if binder.name == "sum" else sp.Mul)(*pieces)})
            for term in terms
        ]
    rows = remainders(algebra, terms, is_moving, deep)
    if not rows:
        return None
    values = [algebra.of(rest) for rest in reduced(context, [rest for _, rest in rows])]
    for vector in dependencies(values, is_moving):
        weights = [combination(vector, column) for column in zip(*(row[0] for row in rows), strict=True)]
        if weights[0]:
            ratios = [weight / weights[0] for weight in weights]
            return [spell(algebra, ratio * _polynomial_denominator(ratios)) for ratio in ratios]
    return None


def _polynomial_denominator(values: Vector) -> Quotient:
    scale = common_denominator(values)
    for factor, times in scale.factors()[1]:
        if not factor.is_plain():
            scale /= factor**times
    return scale


def align(plan: Plan, span: Span) -> None:
    """Peel terms off the sums that hold `span`, until they all run over just that."""
    for binder in binders(plan.task.difference):
        if span.holds(binder) and binder.operands[2:] != (span.lower, span.upper):
            if span.upper is not sp.oo:
                plan.need(at_most(span.lower, span.upper + 1))
            plan.then("split", term=binder, lower=span.lower, upper=span.upper)


def by_telescoping(plan: Plan) -> Step:
    """Remove the first group of sums or integrals from an equation."""
    found = binders(plan.task.difference)
    insist(found)
    span, k = common_span(found), plan.symbol("k" if found[0].name == "sum" else "u")
    body, context = span.parts(plan.task.difference, k)[0], plan.context
    if (
        span.name == "sum"
        and span.upper is not sp.oo
        and not context.implies(at_most(span.upper, span.lower + 5))
    ):
        context = context.assume(at_most(span.lower + 5, span.upper))
    span, solutions = _telescopers(context, Field(), span, k, [body], lambda _: False, deep=True)
    insist(solutions)
    (weight,), term = solutions[0]
    plan.need_nonzero(scale := factored(weight))
    for part in outer_parts(term if span.name == "sum" else cancelled(derivative(term, k))):
        least = part.exp if part.is_Pow else part.operands[0] - 1 if is_call(part, "gamma") else k
        is_index = k not in symbols_of(least) and plan.context.is_integer(least) and symbols_of(least)
        if is_index and flaw_in(span.inside(plan.context, k), part) is not None:
            plan.need(at_most(0, least))
    if term != 0 and span.name == "sum" and span.upper is not sp.oo:
        plan.need(at_most(span.lower, span.upper + 1))
    align(plan, span)
    if not linear_parts(plan.task.difference, span.name, (span.lower, span.upper))[0]:
        return plan.finish()
    if span.name == "sum":
        plan.then("telescope", index=k, lower=span.lower, upper=span.upper, antidifference=term / scale)
    else:
        plan.then("integrate", index=k, lower=span.lower, upper=span.upper, antiderivative=term / scale)
    return plan.finish()
