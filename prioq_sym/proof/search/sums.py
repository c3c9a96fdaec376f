"""Tactics that reshape sums: their ranges, their order, and the sums within them."""

import math
from collections.abc import Iterator
from functools import partial

import sympy as sp

from prioq_sym.proof.kernel.algebra import Algebra, algebra_of
from prioq_sym.proof.kernel.analysis import linear_parts
from prioq_sym.proof.kernel.certificate import Rejected, Step
from prioq_sym.proof.kernel.context import Context
from prioq_sym.proof.kernel.reading import rising
from prioq_sym.proof.kernel.terms import (
    RELATIONS,
    Call,
    Term,
    at_most,
    bind,
    body_at,
    is_call,
    outer_parts,
    slope,
    substitute,
    symbols_of,
)
from prioq_sym.proof.search.bounds import start_of
from prioq_sym.proof.search.matching import reduced
from prioq_sym.proof.search.plan import Plan, Stuck, Tactic, first_of, insist
from prioq_sym.proof.search.rewriting import is_opaque, termwise
from prioq_sym.proof.search.series import table_entries
from prioq_sym.proof.search.spelling import spell
from prioq_sym.proof.search.telescoping import (
    align,
    binders,
    by_telescoping,
    common_span,
    relation,
    remainders,
)
from prioq_sym.proof.search.writing import new_symbol


def _all_binders(term: Term, *names: str) -> list[Term]:
    return [part for part in dict.fromkeys(outer_parts(term)) if is_call(part, *names)]


def by_terms(plan: Plan) -> Step:
    """The sums or integrals over one range cancel term by term, though not by algebra alone."""
    found = binders(plan.task.difference)
    insist(len(found) > 1)
    align(plan, span := common_span(found))
    rule = "telescope" if span.name == "sum" else "integrate"
    return plan.then(rule, index=plan.symbol("k"), lower=span.lower, upper=span.upper).finish()


def by_cases_inside(plan: Plan) -> Step:
    """Cut a sum where a condition in its body changes, and write out the branch of each part."""
    for binder in _all_binders(plan.statement, "sum", "integral"):
        inner, k, body = plan.context.inside(binder, plan.symbol("k"))
        lower, upper = binder.operands[2:]
        for part in _all_binders(body, "if", "Abs"):
            is_branch = part.name == "if"
            condition, then, otherwise = (
                part.operands if is_branch else (at_most(0, x := part.operands[0]), x, -x)
            )
            if not is_branch and not inner.is_real(then):
                continue
            if (taken := inner.decide(condition)) is not None:
                new = bind(
                    binder.name, k, substitute(body, {part: then if taken else otherwise}), lower, upper
                )
                return plan.then("rewrite", termwise, old=binder, new=new).finish()
            if k not in symbols_of(condition):
                return plan.then("cases", condition=condition).finish()
            for last in _turning_points(inner, condition, k) if binder.name == "sum" else []:
                if inner.decide(at_most(k, last)) is None:
                    for within in (
                        at_most(lower, last + 1),
                        *([] if upper is sp.oo else [at_most(last, upper)]),
                    ):
                        plan.need(within)
                    return plan.then("split", term=binder, lower=lower, upper=last).finish()
    raise Stuck


def by_support(plan: Plan) -> Step:
    """Cut off the part of a sum in which its terms vanish."""
    for binder in _all_binders(plan.statement, "sum"):
        inner, k, body = plan.context.inside(binder, plan.symbol("k"))
        lower, upper = binder.operands[2:]
        for atom in algebra_of(inner).of(body).denominator.atoms():
            x = atom.term.operands[0] if is_call(atom.term, "gamma") else sp.S.Zero
            if (rate := slope(x, k)) not in (1, -1) or not inner.is_integer(x):
                continue
            for edge in (k - x / rate - rate * shift for shift in range(-1, 3)):
                first, last = (edge + 1, upper) if rate == 1 else (lower, edge - 1)
                cut = inner.assume(at_most(k, edge) if rate == 1 else at_most(edge, k))
                if not cut.is_empty() and not algebra_of(cut).of(body):
                    insist(sum(mark[0] == "support" for mark in plan.tried) < 3)
                    plan.once("support", binder)
                    for within in [at_most(lower, first), at_most(last, upper), at_most(first, last + 1)]:
                        if not within.has(sp.oo):
                            plan.need(within)
                    return plan.then("split", term=binder, lower=first, upper=last).finish()
    raise Stuck


def _turning_points(context: Context, condition: Term, k: sp.Symbol) -> Iterator[Term]:
    """The values of k after which the condition may change."""
    for part in outer_parts(condition):
        if is_call(part, *RELATIONS) and (rate := slope(gap := part.operands[0] - part.operands[1], k)) in (
            1,
            -1,
        ):
            root = k - gap / rate
            if context.is_integer(root):
                before = part.name in ("==", "!=") or (part.name == "<") == (rate == 1)
                yield from [root - 1] * before + [root] * (part.name in ("==", "!=") or not before)


def by_reindexing(plan: Plan) -> Step:
    """Shift or reverse one sum, or cut it where another ends, so that ranges come to agree."""
    found = _all_binders(plan.statement, "sum", "product")
    insist(sum(mark[0] == "reindex" for mark in plan.tried) < 2)
    moves: list[Tactic] = []
    for binder in found:
        lower, upper = binder.operands[2:]
        if symbols_of(lower):
            moves.append(partial(_move, "reindex", {"term": binder, "shift": lower}))
        for other in found:
            first, last = other.operands[2:]
            if other is binder or other.name != binder.name:
                continue
            if (
                upper is not sp.oo
                and last is not sp.oo
                and (upper - lower - last + first).is_Integer
                and found.index(other) < found.index(binder)
            ):
                moves.append(
                    partial(_move, "reindex", {"term": binder, "shift": upper + first, "sign": -sp.S.One})
                )
                if lower != first:
                    moves.insert(0, partial(_move, "reindex", {"term": binder, "shift": lower - first}))
            elif plan.context.implies(at_most(lower, first)) and (
                upper is sp.oo or (last is not sp.oo and plan.context.implies(at_most(last, upper)))
            ):
                if symbols_of(first - lower) or (upper != last and not (upper - last).is_Integer):
                    moves.insert(0, partial(_move, "split", {"term": binder, "lower": first, "upper": last}))
    integrals = _all_binders(plan.statement, "integral")
    if len(integrals) == 2 and not any(integral.has(sp.oo) for integral in integrals):
        moves += [partial(_map_onto, *integrals, sign) for sign in (-1, 1)]
    if len(found) == 1 and found[0].name == "sum" and found[0].operands[3] is not sp.oo:
        moves.append(partial(_symmetrize, found[0]))
    return first_of(*moves)(plan)


def _move(rule: str, data: dict[str, Term], plan: Plan) -> Step:
    insist(rule == "split" or ("reindexed", data.get("sign")) not in plan.tried)
    plan.once("reindex", data["term"])
    plan.tried |= {("reindexed", -1)} if "sign" in data else set()
    return plan.then(rule, **data).finish()


def _map_onto(integral: Term, other: Term, sign: int, plan: Plan) -> Step:
    """Bring an integral to the limits of another by a linear change of its variable, rising or falling."""
    plan.once("change of variable")
    u, (first, last) = plan.symbol("u"), integral.operands[2:]
    lower, upper = other.operands[2:]
    insist(sign == -1 or (first, last) != (lower, upper))
    part = (u - lower) / (upper - lower)
    value = first + (last - first) * (part if sign == 1 else 1 - part)
    return plan.then(
        "change variable",
        term=integral,
        index=u,
        value=value,
        lower=lower,
        upper=upper,
        sign=sp.Integer(sign),
    ).finish()


def _symmetrize(binder: Term, plan: Plan) -> Step:
    plan.once("symmetrize")
    k, (lower, upper) = plan.symbol("k"), binder.operands[2:]
    mirrored = bind("sum", k, body_at(binder, lower + upper - k), lower, upper)
    insist(mirrored != binder)

    def by_reversal(side: Plan) -> Step:
        return side.then("reindex", term=mirrored, shift=lower + upper, sign=-sp.S.One).finish()

    return plan.then("rewrite", by_reversal, old=binder, new=(binder + mirrored) / 2).finish(by_telescoping)


def closed_form(context: Context, binder: Term) -> Term | None:
    """A guess at the value of a sum or an integral."""
    algebra = Algebra(context)
    if (pieces := _without_branches(context, binder)) is not None:
        values = [closed_form(context, piece) if is_call(piece, "sum") else piece for piece in pieces]
        return None if None in values else sp.Add(*values)
    try:
        for entries in ([], *([found] for found in table_entries(context, binder))):
            facts = [found.instance(found.fact.statement).operands for found in entries]
            for weights, rest in remainders(
                algebra, [binder, *(left - right for left, right in facts)], is_opaque
            ):
                if weights[0] and not _all_binders(rest, binder.name):
                    return spell(algebra, algebra.of(reduced(context, [rest])[0]) / weights[0])
    except Rejected:
        pass
    for n in sorted(
        symbols_of(binder) & context.integers, key=lambda n: (n not in symbols_of(binder.operands[3]), n.name)
    ):
        try:
            if (value := _from_ratio(context, binder, n)) is not None:
                return value
        except Rejected:
            continue
    return None


def _without_branches(context: Context, binder: Term) -> list[Term] | None:
    """A sum whose body has a branch, as simpler sums."""
    inner, k, body = context.inside(binder, new_symbol(context.symbols | symbols_of(binder)))
    lower, upper = binder.operands[2:]
    for part in _all_binders(body, "if") if binder.name == "sum" else []:
        if (taken := inner.decide(part.operands[0])) is not None:
            return [bind("sum", k, substitute(body, {part: part.operands[1 if taken else 2]}), lower, upper)]
        for last in _turning_points(inner, part.operands[0], k):
            if inner.decide(at_most(k, last)) is None:
                return [bind("sum", k, body, lower, last), bind("sum", k, body, last + 1, upper)]
    return None


def _from_ratio(context: Context, binder: Term, n: sp.Symbol) -> Term | None:
    """The value, if it is a product of linear factors in n, times its first value."""
    start = start_of(context, n)
    if start is None:
        return None
    far = context.assume(at_most(start + 8, n))
    weights = relation(
        far,
        [binder, substitute(binder, {n: n - 1})],
        lambda a: not a.term.is_Symbol and n in symbols_of(a.term),
    )
    first = substitute(binder, {n: start})
    if weights is None or weights[1] == 0:
        return None
    if is_call(first, binder.name) and (first := closed_form(context, first)) is None:
        return None
    content, factors = Algebra(context).of(-weights[1] / weights[0]).factors()
    value = first * content ** (n - start)
    for factor, times in factors:
        rate = slope(term := factor.term(), n)
        if rate is None:
            return None
        each = (
            rate ** (n - start) * rising(substitute(term, {n: start + 1}) / rate, n - start)
            if rate
            else term ** (n - start)
        )
        value *= each**times
    return value


def close_sums(plan: Plan, skipped: list[Term] | None = None) -> bool:
    before = plan.statement
    for binder in _all_binders(plan.statement, "sum", "integral"):
        if binder not in (skipped or []) and ("closed", binder) not in plan.tried:
            plan.tried |= {("closed", binder)}
            if (value := closed_form(plan.context, binder)) is not None:
                with plan.attempt():
                    _need_divisors(plan, value)
                    plan.then("rewrite", old=binder, new=value)
    return plan.statement != before


def _need_divisors(plan: Plan, value: Term) -> None:
    for part in outer_parts(value):
        if part.is_Pow and part.exp.is_Integer and part.exp < 0 and not part.has(Call):
            plan.need_nonzero(part.base)


def by_closed_forms(plan: Plan) -> Step:
    """Evaluate the sums one by one, where there are several or the goal is not linear in them."""
    found = _all_binders(plan.statement, "sum", "integral")
    pairs, rest = linear_parts(plan.task.difference, "sum", None)
    is_linear = not _all_binders(math.prod((m for m, _ in pairs), start=rest + 1), "sum", "integral")
    insist(len(found) > 1 or not is_linear)
    insist(close_sums(plan))
    return plan.finish()


def _with_inner_closed(context: Context, term: Term, depth: int = 0) -> Term:
    for binder in _all_binders(term, "sum", "integral"):
        inner, k, body = context.inside(binder, new_symbol(context.symbols | symbols_of(term)))
        new = bind(binder.name, k, _with_inner_closed(inner, body, depth + 1), *binder.operands[2:])
        value = closed_form(context, new) if depth and is_call(new, binder.name) else None
        if value is None and is_call(new, binder.name):
            factors = sp.Mul.make_args(body_at(new, k))
            fixed = sp.Mul(
                *(factor for factor in factors if k not in symbols_of(factor) and factor.has(Call))
            )
            value = fixed * bind(new.name, k, body_at(new, k) / fixed, *new.operands[2:])
        term = substitute(term, {binder: new if value is None else value})
    return term


def by_inner_sums(plan: Plan) -> Step:
    """Evaluate the sums that stand in the bodies of others."""
    for binder in _all_binders(plan.statement, "sum", "integral"):
        if _all_binders(binder.operands[1], "sum", "integral") and ("inner", binder) not in plan.tried:
            plan.tried |= {("inner", binder)}
            if (new := _with_inner_closed(plan.context, binder)) != binder:
                return plan.then("rewrite", termwise, old=binder, new=new).finish()
    raise Stuck


def by_swapping(plan: Plan) -> Step:
    plan.once("swap")
    moves = []
    for binder in _all_binders(plan.statement, "sum"):
        k = plan.symbol("k")
        j = plan.symbol("j", k)
        pairs, rest = linear_parts(body_at(binder, k), "sum", None)
        if (
            len(pairs) == 1
            and rest == 0
            and (limits := _swapped(binder.operands[2:], pairs[0][1].operands[2:], k, j))
        ):
            moves.append(partial(_swap, {"term": binder, "index": j, "outer": limits[0], "inner": limits[1]}))
    return first_of(*moves)(plan)


def _swap(data: dict[str, Term], plan: Plan) -> Step:
    return plan.then("swap", **data).finish()


def _swapped(outer: tuple, inner: tuple, k: sp.Symbol, j: sp.Symbol) -> tuple[tuple, tuple] | None:
    """The limits of a rectangle or a triangle, with j outside."""
    (first, last), (low, high) = outer, inner
    rates = (slope(low, k), slope(high, k))
    if sp.oo in (last, high) or rates not in ((0, 0), (0, 1), (0, -1), (1, 0), (-1, 0)):
        return None
    if rates == (0, 0):
        return inner, outer
    edge, rate = (high, rates[1]) if rates[1] else (low, rates[0])
    crossing = k + (j - edge) / rate
    rising_edge = (rate == 1) == bool(rates[1])
    farthest = substitute(edge, {k: last if rising_edge else first})
    return ((low, farthest) if rates[1] else (farthest, high)), (
        (crossing, last) if rising_edge else (first, crossing)
    )
