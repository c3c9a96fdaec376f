"""Proofs by induction."""

from collections.abc import Iterator
from functools import partial

import sympy as sp

from prioq_sym.proof.kernel.certificate import Rejected, Step
from prioq_sym.proof.search.bounds import lowest, start_of
from prioq_sym.proof.search.matching import calls_in, clauses, match, named_parts
from prioq_sym.proof.search.plan import Plan, Stuck, Tactic, by_algebra, first_of, insist
from prioq_sym.proof.search.rewriting import apply_lemmas, combine, peel, reduce, rewrite, use
from prioq_sym.proof.search.spelling import spell
from prioq_sym.proof.search.splitting import eliminate
from prioq_sym.proof.search.telescoping import binders, moves_with, relation
from prioq_sym.symbolic.terms import (
    BINDERS,
    Call,
    Term,
    at_most,
    call,
    equal,
    is_call,
    is_users,
    outer_parts,
    slope,
    substitute,
    symbols_of,
)

HIGHEST_ORDER = 4
FAR = 8  # a recurrence is looked for this far from the start, where no term is special


def _variables(plan: Plan) -> list[tuple[sp.Symbol, Term]]:
    """The integers that have a least value, those in the limits of sums first."""
    limits = [part.operands[2:] for part in outer_parts(plan.statement) if is_call(part, *BINDERS)]
    in_upper, in_lower = (symbols_of(*(pair[place] for pair in limits)) for place in (-1, 0))
    candidates = symbols_of(plan.statement) & plan.context.integers
    ordered = sorted(candidates, key=lambda n: (n not in in_upper, n not in in_lower, n.name))
    starts = [(n, start_of(plan.context, n)) for n in ordered if ("induction", n) not in plan.tried]
    return [(n, start) for n, start in starts if start is not None]


def _begin(plan: Plan, n: sp.Symbol, start: Term, order: int) -> list[Term]:
    """Start an induction, set the first values aside, and learn the goal at the `order` values before n."""
    plan.once("induction", n)
    goal, name = plan.statement, f"recurrence in {n}"
    plan.then("induction", on=n, start=start, name=name)
    plan.need(at_most(start + order, n))
    for condition in plan.context.facts[-1].conditions[:-2]:
        for back in range(1, order + 1):
            plan.need(substitute(condition, {plan.context.facts[-1].variables[0]: n - back}))
    for back in range(1, order + 1):
        plan.then("use", fact=name, at=((n, n - back),))
    return [substitute(goal, {n: n - back}) for back in range(1, order + 1)]


def by_recurrence(plan: Plan, deep: bool) -> Step:
    """The difference of the sides obeys a linear recurrence, and starts with enough zeros."""
    difference, variables = plan.task.difference, _variables(plan)
    insist(deep <= bool(binders(difference)) and plan.count("induction") < 3)
    for order in range(1, HIGHEST_ORDER + 1):
        for n, start in list(variables):
            terms = [substitute(difference, {n: n - back}) for back in range(order + 1)]
            far = plan.context.assume(at_most(start + order + FAR, n))
            try:
                insist(not far.is_empty())
                weights = relation(far, terms, partial(moves_with, n), deep)
            except Rejected:
                continue
            if weights is None:
                continue
            variables.remove((n, start))
            with plan.attempt():
                equations = _begin(plan, n, start, order)
                plan.tried |= {("spent", equation) for equation in equations}
                combine(plan, equations, weights)
                plan.tried |= {("step",)}
                return plan.finish()
    raise Stuck


def by_unfolding(plan: Plan) -> Step:
    """Induction along the recursion that defines a user's sequence."""
    terms = [
        term
        for term in named_parts(plan.statement)
        if is_users(term) and symbols_of(term) & plan.context.integers
    ]
    insist(terms and any(fact.partial for fact in plan.context.facts))
    plan.once("unfolding")
    indices = [index for index in terms[0].operands if plan.context.is_integer(index) and symbols_of(index)]
    return first_of(
        *(partial(_unfold_along, terms, on) for on in dict.fromkeys([*indices, sp.Add(*indices)]))
    )(plan)


def _unfold_along(terms: list[Term], on: Term, plan: Plan) -> Step:
    start = lowest(plan.context, on)
    insist(start is not None)
    variables = tuple(sorted(symbols_of(*terms) & plan.context.integers, key=str))
    parameters = frozenset().union(*(fact.symbols for fact in plan.context.facts if fact.partial))
    generalize = tuple(n for n in variables if n not in parameters)
    plan.then("induction", on=on, start=sp.Integer(start), generalize=generalize, name="hypothesis")
    return _unfold(plan, [term.name for term in terms])


def _unfold(plan: Plan, names: list[str]) -> Step:
    """Unfold the highest value of each sequence once, in each case of its definition."""
    while eliminate(plan):
        pass
    hypothesis = next(fact for fact in plan.context.facts if fact.name == "hypothesis")
    patterns = [term for term in named_parts(hypothesis.statement) if is_users(term)]
    for term in [term for term in named_parts(plan.statement) if term.name in names and is_users(term)]:
        for condition in _clause_conditions(plan, term):
            if plan.context.decide(condition) is None:
                again: Tactic = partial(_unfold, names=names)
                return plan.then("cases", again, condition=condition).finish(again)
    for term in [term for term in named_parts(plan.statement) if term.name in names and is_users(term)]:
        for found in list(clauses(plan.context, term))[:1]:
            for part in named_parts(found.value):
                for pattern in patterns:
                    earlier = match(plan.context, hypothesis, pattern, part)
                    if earlier and plan.context.decide(earlier.condition) is not False:
                        with plan.attempt():
                            use(plan, earlier)
            if plan.statement.has(term):
                rewrite(plan, found)
    apply_lemmas(plan)
    return plan.finish()


def _clause_conditions(plan: Plan, term: Term) -> Iterator[Term]:
    for fact in plan.context.facts:
        head = fact.statement.operands[0]
        if fact.partial and head.name == term.name:
            for wanted, given in zip(head.operands, term.operands, strict=False):
                if not symbols_of(wanted).intersection(fact.variables) and plan.context.is_integer(
                    wanted - given
                ):
                    yield equal(given, wanted)
    for found in clauses(plan.context, term):
        yield from map(found.instance, found.fact.conditions)


def by_monotony(plan: Plan) -> Step:
    """An inequality follows from the one before, once its parts are tied to theirs."""
    insist(not plan.count("induction"))
    orders = (1, 2) if calls_in(plan.statement, "fibonacci") else (1,)
    steps = (partial(_monotone_step, n, start, order) for order in orders for n, start in _variables(plan))
    return first_of(*steps)(plan)


def _from_earlier(plan: Plan, term: Term, earlier: Term) -> Term:
    """`term` as `earlier` times, or plus, a rational function."""
    if is_call(term, "log"):
        return earlier + call("log", term.operands[0] / earlier.operands[0])
    if is_call(term, "fibonacci"):
        return earlier + call("fibonacci", earlier.operands[0] - 1)
    now, before = plan.algebra.of(term), plan.algebra.of(earlier)
    for join, step in ((sp.Mul, now / before), (sp.Add, now - before)):
        if all(atom.term.is_Symbol for atom in step.atoms()):
            return join(earlier, spell(plan.algebra, step))
    raise Stuck


def _monotone_step(n: sp.Symbol, start: Term, order: int, plan: Plan) -> Step:
    _begin(plan, n, start, order)
    for power in dict.fromkeys(outer_parts(plan.statement)) if order == 2 else ():
        if power.is_Pow and n in symbols_of(power.exp):
            last, before = (substitute(power, {n: n - back}) for back in (1, 2))
            plan.then("lemma", by_algebra, statement=equal(last, _from_earlier(plan, last, before)))
    for part in dict.fromkeys(outer_parts(plan.statement)):
        if n not in symbols_of(part) or not (isinstance(part, Call) or part.is_Pow) or part == plan.statement:
            continue
        earlier = substitute(part, {n: n - 1})
        with plan.attempt():
            if is_call(part, "sum", "product"):
                lower = part.operands[2]
                insist(earlier.operands[1] == part.operands[1] and slope(lower, n) == 0)
                plan.then("split", term=part, lower=lower, upper=earlier.operands[3])
            elif not (part.is_Pow and part.exp.is_Rational) and plan.algebra.of(earlier):
                plan.then("rewrite", by_algebra, old=part, new=_from_earlier(plan, part, earlier))
    reduce(plan)
    peel(plan)
    return plan.close("arithmetic")
