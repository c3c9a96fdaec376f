"""Steps that the prover cannot take whole: endless sums of unknown terms, and orders of growth."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.documents.meaning.formulas import bound_variables, outermost_terms, term_name
from prioq_sym.documents.meaning.terms import ORDERS
from prioq_sym.proof.reading.building import construct, put, substitute
from prioq_sym.symbolic.trees import binder as binder_of
from prioq_sym.symbolic.trees import free_symbols, replaced

_MOST_PEELED, _DEEPEST = 3, 3
_BINDERS = (sp.Sum, sp.Integral, sp.Limit)


class Part(NamedTuple):
    left: Any
    right: Any
    conditions: tuple[Any, ...] = ()
    running: frozenset[sp.Symbol] = frozenset()


def _opened(binder: Any) -> tuple[Any, sp.Symbol, tuple[Any, ...]]:
    """The term, the variable and the range of a sum, an integral or a limit."""
    if isinstance(binder, sp.Limit):
        return binder.args[0], binder.args[1], binder.args[2:]
    *inner, (variable, *ends) = binder.limits
    return binder_of(binder.func, binder.function, inner) if inner else binder.function, variable, tuple(ends)


def has_unknown_tail(formula: Any) -> bool:
    """Whether a limit, or an endless sum or integral, varies an unknown term, and so may have no value."""
    for binder in formula.atoms(*_BINDERS):
        term, variable, ends = _opened(binder)
        if isinstance(term, _BINDERS) and has_unknown_tail(term):  # SymPy keeps a double sum as one
            return True
        is_endless = isinstance(binder, sp.Limit) or any(end.is_infinite for end in ends)
        if (is_endless or isinstance(binder, sp.Integral)) and any(
            unknown.has(variable) for unknown in term.atoms(AppliedUndef)
        ):
            return True
    return False


def termwise(left: Any, right: Any) -> Iterator[list[Part]]:
    """Lists of equations, each of which makes the sides equal if their sums and integrals converge well."""
    found: list[list[Part]] = []
    ways: list[tuple[Callable[[Any], Any], bool]] = [
        (sp.sympify, False),
        (sp.sympify, True),
        (_in_order, False),
    ]
    for arranged, shifts in [*ways, (lambda side: _in_order(_unbounded(side)), False)]:
        parts = _parts(Part(arranged(left), arranged(right)), shifts, _DEEPEST)
        if parts is not None and parts not in found:
            found.append(parts)
            yield parts


def _unbounded(formula: Any) -> Any:
    """With the range of each sum or integral of unknown terms written as an indicator."""

    def widened(part: Any) -> Any:
        if not isinstance(part, sp.Sum | sp.Integral):
            return None
        term, variable, (first, last) = _opened(part)
        if first is sp.oo or last == -sp.oo or (last - first).is_negative:
            return None
        factors = [replaced(term, widened)]
        for low, high in ((first, variable), (variable, last)):
            if not (low.is_infinite or high.is_infinite):
                factors.append(
                    construct(sp.Piecewise, [(sp.S.One, construct(sp.Le, [low, high])), (sp.S.Zero, sp.true)])
                )
        return construct(part.func, [construct(sp.Mul, factors), (variable, -sp.oo, sp.oo)])

    return replaced(formula, widened) if has_unknown_tail(formula) else formula


def _in_order(formula: Any) -> Any:
    """With each double sum or integral over a rectangle taken in the order of its variables' names."""

    def ordered(part: Any) -> Any:
        if not isinstance(part, sp.Sum | sp.Integral):
            return None
        term, variable, ends = _opened(part)
        (factor, inner), *others = _linear(term)
        if others or not isinstance(inner, sp.Sum | sp.Integral):
            return None
        body, other, other_ends = _opened(inner)
        if (
            other.name >= variable.name
            or sp.Tuple(*other_ends).has(variable)
            or other in free_symbols(sp.Tuple(factor, *ends))
        ):
            return None
        innermost = construct(part.func, [construct(sp.Mul, [factor, body]), (variable, *ends)])
        return construct(inner.func, [innermost, (other, *other_ends)])

    return replaced(formula, ordered)


def _parts(whole: Part, shifts: bool, depth: int) -> list[Part] | None:
    if depth < _DEEPEST and not has_unknown_tail(sp.Tuple(whole.left, whole.right)):
        return [whole]
    terms = [list(_linear(side)) for side in whole[:2]]
    binders = [binder for side in terms for _, binder in side if binder is not None]
    if not depth or not binders:
        return None
    taken = free_symbols(sp.Tuple(*whole[:2], *whole.conditions))
    own = {_opened(binder)[1] for binder in binders} - taken
    variable = own.pop() if len(own) == 1 else sp.Symbol(f"k_{depth}")
    starts = [_opened(binder)[2][0] for binder in binders if isinstance(binder, sp.Sum)]
    groups: defaultdict[Any, tuple[list[Any], list[Any]]] = defaultdict(lambda: ([], []))
    for side, pairs in enumerate(terms):
        for factor, binder in pairs:
            pieces = [(None, sp.S.One)] if binder is None else _aligned(binder, variable, starts, shifts)
            for key, term in pieces:
                groups[key][side].append(construct(sp.Mul, [factor, term]))
    found = []
    for key, sides in groups.items():
        conditions = whole.conditions + (_within(variable, *key) if key else ())
        left, right = (construct(sp.Add, side) for side in sides)
        running = whole.running | {variable} if key else whole.running
        inner = _parts(Part(left, right, conditions, running), shifts, depth - 1)
        if inner is None:
            return None
        found += inner
    return found


def _linear(formula: Any) -> Iterator[tuple[Any, Any]]:
    """`formula` as a sum of products of a factor and at most one sum, integral or limit."""
    tails = (
        [arg for arg in formula.args if has_unknown_tail(arg) and not arg.is_Pow] if formula.is_Mul else []
    )
    if formula.is_Mul and not tails:
        tails = [arg for arg in formula.args if isinstance(arg, _BINDERS)]
    if isinstance(formula, _BINDERS):
        yield sp.S.One, formula
    elif formula.is_Add:
        for term in formula.args:
            yield from _linear(term)
    elif len(tails) == 1:
        others = [factor for factor in formula.args if factor is not tails[0]]
        yield from ((construct(sp.Mul, [*others, factor]), binder) for factor, binder in _linear(tails[0]))
    else:
        yield formula, None


def _aligned(binder: Any, variable: sp.Symbol, starts: list[Any], shifts: bool) -> Iterator[tuple[Any, Any]]:
    """Its range, and its term in `variable`. Series come to start together by a shift, or by losing terms."""
    term, own, (first, last) = _opened(binder)
    if isinstance(binder, sp.Sum) and last is sp.oo and not first.is_infinite:
        if shifts:
            yield (sp.Sum, sp.S.Zero, last), put(term, {own: variable + first})
            return
        lead = max((gap for start in starts if (gap := start - first) in range(_MOST_PEELED + 1)), default=0)
        yield from ((None, put(term, {own: first + step})) for step in range(lead))
        first += lead
    yield (binder.func, first, last), term if own == variable else put(term, {own: variable})


def _within(variable: sp.Symbol, head: Any, first: Any, last: Any) -> tuple[Any, ...]:
    if head is sp.Limit:
        return (variable > 0,) if first is sp.oo else (sp.Contains(variable, sp.S.Reals, evaluate=False),)
    kind = sp.Contains(variable, sp.S.Integers if head is sp.Sum else sp.S.Reals, evaluate=False)
    relation = sp.Le if head is sp.Sum else sp.Lt
    pairs = ((first, variable), (variable, last))
    return (kind, *(construct(relation, pair) for pair in pairs if not any(end.is_infinite for end in pair)))


def agrees_to_order(left: Any, right: Any) -> bool:
    """Whether left - right is o(h) as h goes to 0, where the only order on the right is o(h)."""
    whole = sp.Tuple(left, right)
    terms = {term_name(term): term for term in outermost_terms(whole)}
    orders = [name for name in terms if name.startswith(ORDERS)]
    if len(orders) != 1 or orders[0][0] != "o" or not right.has(terms[orders[0]]) or bound_variables(whole):
        return False
    order, written = terms.pop(orders[0]), terms.pop(orders[0][2:-1], None)
    if written is None or (written.is_Symbol and any(term.has(written) for term in terms.values())):
        return False
    step, small = sp.Dummy(), sp.Dummy()
    names = {order: small, written: step} | {term: sp.Dummy() for term in terms.values()}
    sides = [substitute(side, names) for side in (left, right)]
    if not all(side.is_polynomial(small) for side in sides) or sp.Tuple(*sides).has(
        sp.Abs, sp.Piecewise, sp.Max, sp.Min
    ):
        return False
    gap = (sides[0] - sides[1]).subs(small, 0)
    factors = [factor for side in sides for factor in sp.Poly(side, small).coeffs()]
    is_bounded = not any(factor.subs(step, 0).has(sp.zoo, sp.nan, sp.oo, -sp.oo) for factor in factors)
    return is_bounded and all(sp.cancel(part.subs(step, 0)) == 0 for part in (gap, gap.diff(step)))
