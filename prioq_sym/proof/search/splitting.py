"""Tactics that take a goal apart."""

import sympy as sp

from prioq_sym.proof.kernel.certificate import Step
from prioq_sym.proof.kernel.context import Context
from prioq_sym.proof.kernel.defined import flaw_in
from prioq_sym.proof.search.bounds import lowest, slacks
from prioq_sym.proof.search.plan import Plan, Stuck, by_algebra, insist
from prioq_sym.symbolic.terms import (
    TRUE,
    Call,
    Term,
    at_most,
    equal,
    is_call,
    less,
    outer_parts,
    slope,
    substitute,
    symbols_of,
)


def split(plan: Plan, condition: Term) -> Step:
    insist(plan.context.decide(condition) is None)
    return plan.then("cases", condition=condition).finish()


def eliminate(plan: Plan) -> bool:
    """Substitute for one symbol that the conditions fix."""
    context = plan.context
    zeros = [c.operands[0] - c.operands[1] for c in context.conditions if is_call(c, "==")]
    zeros += [slack for slack in slacks(context) if context.implies(at_most(slack, 0))]
    for zero in zeros:
        for symbol in sorted(symbols_of(zero), key=lambda s: (s in context.integers, s.name)):
            rate = slope(zero, symbol)
            if not rate or (not rate.is_Rational and not plan.algebra.is_nonzero(rate)):
                continue
            value = -substitute(zero, {symbol: 0}) / rate
            if symbol not in context.integers or context.is_integer(value):
                with plan.attempt():
                    return bool(plan.then("substitute", symbol=symbol, value=value))
    return False


def resolve_branches(plan: Plan) -> Term | None:
    """Write out the branches that the context decides, and return a condition that it leaves open."""
    while True:
        for part in outer_parts(plan.statement):
            if is_call(part, "floor") and not (value := plan.algebra.of(part).term()).has(Call):
                condition, then, otherwise = TRUE, value, value
            elif is_call(part, "if") and not any(
                is_call(inner, "if") for inner in outer_parts(part.operands[0])
            ):
                condition, then, otherwise = part.operands
            elif is_call(part, "Abs") and plan.context.is_real(x := part.operands[0]):
                condition, then, otherwise = at_most(0, x), x, -x
            else:
                continue
            taken = plan.context.decide(condition)
            if taken is None:
                return condition
            plan.then("rewrite", by_algebra, old=part, new=then if taken else otherwise)
            break
        else:
            return None


def by_disjunction(plan: Plan) -> Step:
    for condition in plan.context.conditions:
        if is_call(condition, "or") and not any(map(plan.context.implies, condition.operands)):
            return split(
                plan, next((c for c in condition.operands if plan.context.decide(c) is None), condition)
            )
    raise Stuck


def by_listing(plan: Plan, most: int = 4) -> Step:
    """Go through the values of an integer that has only a few."""
    context, relevant = plan.context, symbols_of(plan.statement)
    for term in [*sorted(context.integers & relevant, key=str), *slacks(context)]:
        if symbols_of(term) & relevant and context.implies(at_most(term, 1024)):
            low = lowest(context, term)
            if low is not None and context.implies(at_most(term, low + most)):
                if context.implies(at_most(term, low)):
                    insist(equal(term, low) not in context.conditions and term.is_Symbol)
                    return plan.then("substitute", symbol=term, value=sp.Integer(low)).finish()
                return split(plan, equal(term, low))
    raise Stuck


def by_residues(plan: Plan) -> Step:
    """Split an integer by its remainders, if a fraction of it stands in a floor or an integer's place."""
    insist(plan.count("residues") < 2)
    for part in sorted(sp.Tuple(plan.statement, *plan.context.conditions).atoms(Call, sp.Pow), key=str):
        if is_call(part, "floor", "gamma", "rgamma", "cos", "sin") or (
            part.is_Pow and part.base in (-1, sp.I)
        ):
            operand = part.exp / (1 if part.base == -1 else 2) if part.is_Pow else part.operands[0]
            for n in sorted(symbols_of(operand) & plan.context.integers, key=str):
                rate = slope(operand / sp.pi if is_call(part, "cos", "sin") else operand, n)
                if rate is not None and rate.is_Rational and rate.q > 1:
                    plan.once("residues", n)
                    return _residues(plan, n, rate.q)
    raise Stuck


def _residues(plan: Plan, n: Term, modulus: int) -> Step:
    return plan.then("residues", of=n, modulus=sp.Integer(modulus), quotient=plan.symbol("q")).finish()


def by_signs(plan: Plan) -> Step:
    """Give an integer that has no least value one: it is at least 0, or minus such an integer."""
    for n in sorted(symbols_of(plan.statement) & plan.context.integers, key=str):
        if lowest(plan.context, n) is None and not any(
            slope(slack, n) == 1 for slack in slacks(plan.context)
        ):
            if plan.context.decide(less(n, 0)) is None:
                return split(plan, less(n, 0))
            plan.once("signs", n)
            return _residues(plan, -n, 1)
    raise Stuck


def by_edges(plan: Plan) -> Step:
    """Split where a part of the goal changes its nature: a binomial's top turns negative, or a base is 0."""
    context = plan.context
    insist(plan.count("edge") < 6)
    left = plan.algebra.of(plan.task.difference)
    for part in (
        inner for term in (plan.statement, *(a.term for a in left.atoms())) for inner in outer_parts(term)
    ):
        for condition in _edges(plan, part):
            if (
                all(flaw_in(context, side) is None for side in condition.operands)
                and context.decide(condition) is None
            ):
                plan.once("edge", condition)
                return split(plan, condition)
    raise Stuck


def _edges(plan: Plan, part: Term) -> list[Term]:
    whole = plan.context.is_integer
    match part:
        case Call("binomial", (a, b)) if whole(b):
            return [less(b, 0), *([less(a, 0), less(a, b)] if whole(a) else [equal(b, 0)])]
        case Call("rgamma", (x,)) if whole(x):
            return [at_most(x, 0)]
        case Call("RisingFactorial", (x, count)) if whole(x) and whole(count):
            return [at_most(x, 0), at_most(x + count, 0)]
        case Call("sum" | "product", (_, _, lower, upper)) if upper is not sp.oo:
            return [less(upper, lower)]
    if part.is_Pow and part.base.is_zero:
        return [equal(part.exp, 0)]
    if part.is_Pow and not whole(part.exp) and plan.context.is_real(part.base):
        value = plan.algebra.of(part.base)
        factors = [factor.term() for factor, _ in value.factors()[1]] if value and value.is_plain() else []
        return [at_most(0, factor) for factor in factors if not plan.context.implies(at_most(factor, 0))]
    return []


def make_generic(plan: Plan, integers: bool, complexes: bool = False) -> bool:
    """Take as generic the real parameters in which the goal is analytic, and if asked the others too."""
    context, difference = plan.context, plan.task.difference
    in_use = symbols_of(*context.known).union(*(fact.symbols for fact in context.facts))
    barred = in_use.union(
        context.generic, () if integers else context.integers, () if complexes else context.complexes
    )
    chosen: list[sp.Symbol] = []
    for symbol in sorted(symbols_of(difference) - barred, key=str):
        if flaw_in(context, difference, frozenset([*chosen, symbol])) is None:
            chosen.append(symbol)
    if not chosen or (integers and not context.integers.intersection(chosen)):
        return False
    conditions = [c for c in context.conditions if symbols_of(c).intersection(chosen)]
    within = tuple(filter(None, (_as_strict(context, condition) for condition in conditions)))
    with plan.attempt():
        return bool(plan.then("generic", symbols=tuple(chosen), within=within))
    return False


def _as_strict(context: Context, condition: Term) -> Term | None:
    """A strict polynomial inequality that says the same, if there is one."""
    if not is_call(condition, "<", "<=") or any(
        s.has(Call) or not s.is_polynomial() for s in condition.operands
    ):
        return None
    low, high = condition.operands
    if condition.name == "<":
        return condition
    return less(low, high + 1) if context.is_integer(low) and context.is_integer(high) else None


def by_boundary(plan: Plan) -> Step:
    """Take the edge of a closed real domain by itself."""
    reals = symbols_of(plan.statement) - plan.context.integers
    for condition in plan.context.conditions:
        if is_call(condition, "<=") and symbols_of(condition) & reals:
            edge = equal(*condition.operands)
            if plan.context.decide(edge) is None:
                plan.then("cases", condition=edge)
                return plan.then("cases", condition=at_most(*condition.operands[::-1])).finish()
    raise Stuck
