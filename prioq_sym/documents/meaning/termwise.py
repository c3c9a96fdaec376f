"""Steps that the prover cannot take whole: endless sums of unknown terms, and orders of growth."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.documents.meaning.formulas import bound_variables, outermost_terms
from prioq_sym.documents.meaning.terms import SLOT
from prioq_sym.proof.reading.building import construct, put, substitute
from prioq_sym.symbolic.trees import free_symbols

_MOST_PEELED = 3


class Part(NamedTuple):
    left: Any
    right: Any
    conditions: tuple[Any, ...] = ()


def has_unknown_tail(formula: Any) -> bool:
    """Whether an endless sum or integral varies an unknown term, so that it need not have a value."""
    return any(
        any(end.is_infinite for end in part.limits[-1][1:])
        and any(term.has(part.limits[-1][0]) for term in part.function.atoms(AppliedUndef))
        for part in formula.atoms(sp.Sum, sp.Integral)
    )


def termwise(left: Any, right: Any) -> Iterator[list[Part]]:
    """Lists of equations, each of which makes the sides equal wherever their sums and integrals converge."""
    for shifts in (False, True):
        parts = _parts(Part(left, right), shifts, depth=3)
        if parts is not None:
            yield parts


def _parts(whole: Part, shifts: bool, depth: int) -> list[Part] | None:
    if not has_unknown_tail(sp.Tuple(whole.left, whole.right)):
        return [whole]
    terms = [list(_linear(side)) for side in whole[:2]]
    series = [binder for side in terms for _, binder in side if binder is not None]
    if not depth or not series:
        return None
    taken = free_symbols(sp.Tuple(*whole[:2], *whole.conditions))
    variable = next(
        (b.limits[-1][0] for b in series if b.limits[-1][0] not in taken), sp.Symbol(f"k_{depth}")
    )
    starts = [b.limits[-1][1] for b in series if isinstance(b, sp.Sum) and b.limits[-1][2] is sp.oo]
    groups: defaultdict[Any, tuple[list[Any], list[Any]]] = defaultdict(lambda: ([], []))
    for side, pairs in enumerate(terms):
        for factor, binder in pairs:
            for key, term in (
                [(None, sp.S.One)] if binder is None else _aligned(binder, variable, starts, shifts)
            ):
                groups[key][side].append(construct(sp.Mul, [factor, term]))
    found = []
    for key, sides in groups.items():
        conditions = whole.conditions + (_within(variable, *key) if key else ())
        inner = _parts(Part(*(construct(sp.Add, side) for side in sides), conditions), shifts, depth - 1)
        if inner is None:
            return None
        found += inner
    return found


def _linear(formula: Any) -> Iterator[tuple[Any, Any]]:
    """`formula` as a sum of products of a factor and at most one sum or integral."""
    if isinstance(formula, sp.Sum | sp.Integral):
        yield sp.S.One, formula
    elif formula.is_Add:
        for term in formula.args:
            yield from _linear(term)
    elif (
        formula.is_Mul
        and len(open_ := [f for f in formula.args if has_unknown_tail(f) and not f.is_Pow]) == 1
    ):
        others = [factor for factor in formula.args if factor is not open_[0]]
        yield from ((construct(sp.Mul, [*others, factor]), binder) for factor, binder in _linear(open_[0]))
    else:
        yield formula, None


def _aligned(binder: Any, variable: sp.Symbol, starts: list[Any], shifts: bool) -> Iterator[tuple[Any, Any]]:
    """Its range and its term in `variable`. Series come to start together by a shift, or by losing terms."""
    *inner, (own, first, last) = binder.limits
    term = construct(binder.func, [binder.function, *inner]) if inner else binder.function
    if isinstance(binder, sp.Sum) and last is sp.oo and not first.is_infinite:
        if shifts:
            yield (sp.Sum, sp.S.Zero, last), put(term, {own: variable + first})
            return
        lead = max((gap for start in starts if (gap := start - first) in range(_MOST_PEELED + 1)), default=0)
        yield from ((None, put(term, {own: first + step})) for step in range(lead))
        first += lead
    yield (binder.func, first, last), put(term, {own: variable})


def _within(variable: sp.Symbol, head: Any, first: Any, last: Any) -> tuple[Any, ...]:
    whole = [sp.Contains(variable, sp.S.Integers if head is sp.Sum else sp.S.Reals, evaluate=False)]
    relation = sp.Le if head is sp.Sum else sp.Lt
    ends = ((first, variable), (variable, last))
    return (*whole, *(construct(relation, pair) for pair in ends if not any(end.is_infinite for end in pair)))


def agrees_to_order(left: Any, right: Any) -> bool:
    """Whether left - right is o(h) as h goes to 0, where the only order on the right is o(h)."""
    orders = sp.Tuple(left, right).atoms(sp.Function(f"o({SLOT})"))
    if len(orders) != 1 or not right.has(*orders) or bound_variables(sp.Tuple(left, right)):
        return False
    [order] = orders
    step, small = order.args[0], sp.Dummy()
    terms = [term for term in outermost_terms(sp.Tuple(left, right)) if term.args and term != order]
    if not step.is_Symbol or any(term.has(step) or term.name.startswith(("o(", "O(")) for term in terms):
        return False
    names = {order: small} | {term: sp.Dummy() for term in terms}
    sides = [substitute(side, names) for side in (left, right)]
    if not all(side.is_polynomial(small) for side in sides) or sp.Tuple(*sides).has(
        sp.Abs, sp.Piecewise, sp.Max, sp.Min
    ):
        return False
    gap = (sides[0] - sides[1]).subs(small, 0)
    factors = [factor for side in sides for factor in sp.Poly(side, small).coeffs()]
    is_bounded = not any(factor.subs(step, 0).has(sp.zoo, sp.nan, sp.oo, -sp.oo) for factor in factors)
    return is_bounded and all(sp.cancel(part.subs(step, 0)) == 0 for part in (gap, gap.diff(step)))
