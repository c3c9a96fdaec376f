"""Where a term has a value, and where it is analytic. Every term passes here before a proof may use it."""

from functools import lru_cache
from itertools import product

import sympy as sp

from prioq_sym.functions.registry import theory_of
from prioq_sym.functions.theory import Place
from prioq_sym.proof.kernel import growth
from prioq_sym.proof.kernel.algebra import algebra_of
from prioq_sym.proof.kernel.certificate import Rejected, Valueless
from prioq_sym.proof.kernel.context import Context
from prioq_sym.proof.kernel.derivatives import differentiated
from prioq_sym.proof.kernel.written import Tree, Written, cancelled, head_of, node, replaced, symbols_in
from prioq_sym.symbolic.terms import (
    BINDERS,
    CONNECTIVES,
    RELATIONS,
    Call,
    Symbols,
    Term,
    at_most,
    bind,
    body_at,
    call,
    equal,
    flat_parts,
    fresh,
    is_call,
    is_users,
    less,
    listed,
    negate,
    outer_parts,
    parts_of,
    slope,
    substitute,
    symbols_of,
    unequal,
)

NONE: Symbols = frozenset()
LOGARITHM = sp.Rational(1, 100)  # a power that outgrows any power of a logarithm


def require_statement(context: Context, statement: Term) -> None:
    match statement:
        case Call("and" | "or", parts):
            for part in parts:
                require_statement(context, part)
        case Call("implies", (premise, conclusion)):
            require_statement(context, premise)
            require_statement(context.assume(premise), conclusion)
        case Call("==" | "!=" | "<" | "<=" as name, sides):
            for side in sides:
                require_value(context, side)
                if name in ("<", "<=") and not context.is_real(side):
                    raise Rejected(f"{side} is compared by size, but may not be real")
        case _:
            raise Rejected(f"{statement} is not a statement")


def require_value(context: Context, term: Term, moving: Symbols = NONE) -> None:
    """`term` has a value at each point of `context`, and there is analytic in the symbols `moving`."""
    if (flaw := flaw_in(context, term, moving)) is not None:
        raise Rejected(f"{flaw} may {'not be analytic' if moving else 'have no value'} on the domain")


def valued(context: Context, tree: Tree, moving: Symbols = NONE, far: Symbols = NONE) -> Term:
    """What `tree` stands for, once each part has a value where it stands, and is analytic in `moving`.

    It must be so on one neighbourhood for all values of the indices `far`, which run to infinity.
    """
    if not isinstance(tree, Written):
        _require_part(context, tree, moving, far)
        return tree
    match tree.head, tree.parts:
        case "if" | "implies", (condition, *branches):
            holds = valued(context, condition)
            require_statement(context, holds)
            if symbols_in(condition) & moving:
                raise Valueless(f"{cancelled(tree)} may not be analytic on the domain", cancelled(tree))
            for case, branch in zip((holds, negate(holds)), branches, strict=False):
                _valued_if_reached(context.assume(case), branch, moving, far)
        case name, (variable, body, *limits) if name in BINDERS:
            limits = [x if x is sp.oo else valued(context, x, moving, far) for x in limits]
            _require_body(context, name, variable, body, limits, moving, far)
            _require_part(context, cancelled(tree), moving, far)
        case "^", parts:
            base, exponent = (valued(context, part, moving, far) for part in parts)
            _require_part(context, sp.Pow(base, exponent, evaluate=False), moving, far)
        case head, parts:
            for part in parts:
                valued(context, part, moving, far)
            if head not in ("+", "*", "after"):
                _require_part(context, cancelled(tree), moving, far)
    return cancelled(tree)


def _require_part(context: Context, term: Term, moving: Symbols, far: Symbols) -> None:
    if is_call(term, "list"):
        for operand in term.operands:
            _require_part(context, operand, moving, far)
    elif is_call(term, *RELATIONS, *CONNECTIVES):
        require_statement(context, term)
    elif (flaw := flaw_in(context, term, moving)) is not None:
        raise Valueless(f"{flaw} may {'not be analytic' if moving else 'have no value'} on the domain", flaw)
    elif not growth.is_steady(context, term, far, moving):
        raise Valueless(f"{term} may not be analytic on the domain", term)


def _valued_if_reached(context: Context, tree: Tree, moving: Symbols, far: Symbols) -> None:
    try:
        valued(context, tree, moving, far)
    except Rejected:
        if not context.is_empty():
            raise


def _require_body(
    context: Context,
    name: str,
    variable: sp.Symbol,
    body: Tree,
    limits: list[Term],
    moving: Symbols,
    far: Symbols,
) -> None:
    if name == "derivative":
        if symbols_of(limits[0]) & far:
            valued(context, replaced(body, {variable: limits[0]}), moving, far)
        context, point = _near(context, limits[0], symbols_in(body) - {variable} | far)
        valued(context, replaced(body, {variable: point}), moving | {point}, far)
    elif (points := listed(name, *limits)) is not None:
        for point in points:
            valued(context, replaced(body, {variable: point}), moving, far)
    else:
        new = fresh(context.symbols | symbols_in(body, *limits) | moving)
        body, places = replaced(body, {variable: new}), [context.along(name, new, *limits)]
        if moving and name == "integral":
            if symbols_of(*limits) & far and symbols_in(body, *limits) & (moving - far):
                raise Valueless(f"{cancelled(body)} may not be analytic on the domain", cancelled(body))
            # A limit that moves reaches points beyond it, even if no point lies between the limits.
            places += [_at(context, new, end) for end in limits if symbols_of(end) & moving]
            # At any limit, a singular point that moves may come between them.
            for end, factor in product((x for x in limits if x is not sp.oo), _moving_factors(body, moving)):
                _valued_if_reached(_at(context, new, end), factor, moving | {new}, far)
            moving |= {new}
        if moving and (limits[1] is sp.oo or symbols_of(*limits) & far):
            far |= {new}
        for place in places:
            _valued_if_reached(place, body, moving, far)


def _moving_factors(tree: Tree, moving: Symbols) -> list[Tree]:
    """The parts that hold `moving`, of which `tree` is made by sums and products."""
    if not symbols_in(tree) & moving:
        return []
    if isinstance(tree, Written):
        parts = tree.parts if tree.head in ("+", "*", "after") else ()
    else:
        parts = tree.args if tree.is_Add or tree.is_Mul else ()
    return [factor for part in parts for factor in _moving_factors(part, moving)] if parts else [tree]


def _near(context: Context, point: Term, fixed: Symbols) -> tuple[Context, sp.Symbol]:
    """A symbol that equals `point` and can move while the symbols `fixed` do not, with its context."""
    if point.is_Symbol and point not in fixed:
        return context, point
    variable = fresh(context.symbols | fixed | symbols_of(point))
    context = context.declare([variable], [], [] if context.is_real(point) else [variable])
    return context.assume(equal(variable, point)), variable


@lru_cache(maxsize=1 << 16)
def flaw_in(context: Context, term: Term, moving: Symbols = NONE) -> Term | None:
    """An innermost part of `term` that `require_value` cannot accept."""
    moving &= symbols_of(term)
    if term.is_Rational or term.is_Symbol or term in (sp.pi, sp.I):
        return None
    if is_call(term, "if"):
        condition, then, otherwise = term.operands
        require_statement(context, condition)
        if symbols_of(condition) & moving:
            return term
        branches = [(context.assume(condition), then), (context.assume(negate(condition)), otherwise)]
        return _first(flaw_in(where, value, moving) for where, value in branches if not where.is_empty())
    parts = [x for x in term.operands[2:] if x is not sp.oo] if is_call(term, *BINDERS) else flat_parts(term)
    if (flaw := _first(flaw_in(context, part, moving) for part in parts)) is not None:
        return flaw
    if is_call(term, *BINDERS):
        return _binder_flaw(context, term, moving)
    return None if term.is_Add or term.is_Mul or _within_domain(context, term, moving) else term


def _first(flaws: Term) -> Term | None:
    return next((flaw for flaw in flaws if flaw is not None), None)


def _within_domain(context: Context, term: Term, moving: Symbols) -> bool:
    """For moving operands each condition is an open one, so that it holds nearby too."""
    at = Place(context, moving, algebra_of(context).is_nonzero)
    if term.is_Pow:
        base, exponent = term.args
        if at.whole(exponent):
            either = call("or", at_most(0, exponent), unequal(base, 0))
            return at.natural(exponent) or at.nonzero(base) or at.holds(either)
        if not at.fixed(base):
            return at.off_cut(base)
        return at.holds(call("<=" if at.fixed(exponent) else "<", 0, exponent)) or at.nonzero(base)
    if is_users(term):
        return at.fixed(term)
    return isinstance(term, Call) and theory_of(term.name).has_value(at, *term.operands)


def _binder_flaw(context: Context, term: Term, moving: Symbols) -> Term | None:
    if term.name == "derivative":
        context, point = _near(context, term.operands[2], symbols_of(term.operands[1]))
        return flaw_in(context, body_at(term, point), moving | {point})
    lower, upper = term.operands[2:]
    limits = [lower] if upper is sp.oo else [lower, upper]
    if lower is sp.oo or not all(
        map(context.is_real if term.name == "integral" else context.is_integer, limits)
    ):
        return term
    inner, variable, body = context.inside(term)
    if term.name == "integral":
        return _integral_flaw(context, term, moving)
    if symbols_of(*limits) & moving or (
        upper is sp.oo and (term.name == "product" or moving & context.integers)
    ):
        return term
    if (flaw := flaw_in(inner, body, moving)) is not None:
        return None if inner.is_empty() else flaw
    return (
        None
        if upper is not sp.oo or growth.decays(inner, body, variable, summably=True, moving=moving)
        else term
    )


def _integral_flaw(context: Context, term: Term, moving: Symbols) -> Term | None:
    """The integrand is analytic between the limits, and at each is analytic too or small enough."""
    inner, variable, body = context.inside(term)
    lower, upper = term.operands[2:]
    if (flaw := flaw_in(inner, body, moving | {variable})) is not None:
        return flaw
    for end in (lower, upper):
        if end is sp.oo or flaw_in(_at(context, variable, end), body, moving | {variable}) is not None:
            proper = upper is sp.oo or context.implies(less(lower, upper))
            for part in sp.Add.make_args(body) if moving else [body]:
                weight = _fixed_weight(context, part, variable, end, moving) if moving else part
                if weight is None or not (
                    proper and is_small(context, weight, variable, end, integrably=True)
                ):
                    return term
    return None


def _fixed_weight(
    context: Context, body: Term, variable: sp.Symbol, end: Term, moving: Symbols
) -> Term | None:
    """The factors of an integrand that do not move, if the end does not and the others are analytic there."""
    weight = sp.Mul(*(factor for factor in sp.Mul.make_args(body) if not symbols_of(factor) & moving))
    rest = (factor for factor in sp.Mul.make_args(body) if symbols_of(factor) & moving)
    if end is sp.oo or symbols_of(end) & moving:
        return None
    there = _at(context, variable, end)
    return None if any(flaw_in(there, part, moving | {variable}) is not None for part in rest) else weight


def _at(context: Context, variable: sp.Symbol, point: Term) -> Context:
    return context.declare([variable]).assume(equal(variable, point))


def is_analytic_at(context: Context, term: Term, variable: sp.Symbol, point: Term) -> bool:
    return point is not sp.oo and flaw_in(_at(context, variable, point), term, frozenset([variable])) is None


def limit(context: Context, term: Term, variable: sp.Symbol, end: Term) -> Tree:
    """The limit of `term`, wherever that is analytic on one side of `end` and the result has a value."""
    if variable not in symbols_of(term):
        return term
    if is_analytic_at(context, term, variable, end):
        return substitute(term, {variable: end})
    if is_small(context, term, variable, end, integrably=False):
        return sp.S.Zero
    if end is sp.oo and (settled := _settling(context, term, variable)):
        return settled[0]
    if term.is_Add or term.is_Mul or is_call(term, "exp", "sin", "cos"):
        return node(head_of(term), *(limit(context, part, variable, end) for part in parts_of(term)))
    raise Rejected(f"the limit of {term} at {end} is not known")


def _settling(context: Context, term: Term, variable: sp.Symbol) -> tuple[Term, Term] | None:
    """g(0) and a, if `term` is g(exp(a variable)) with a < 0, and g is analytic at 0."""
    w = fresh(context.symbols | symbols_of(term, variable))
    for part in (part for part in outer_parts(term) if is_call(part, "exp")):
        rate, g = slope(part.operands[0], variable), substitute(term, {part: w})
        falls = rate and part.operands[0] == rate * variable and context.implies(less(rate, 0))
        if falls and variable not in symbols_of(g):
            return (substitute(g, {w: 0}), rate) if is_analytic_at(context, g, w, sp.S.Zero) else None
    return None


def is_small(context: Context, term: Term, variable: sp.Symbol, end: Term, integrably: bool) -> bool:
    """Whether `term` tends to 0 at `end`, or else is `integrably` small there."""
    bound = 0 if not integrably else -1 if end is sp.oo else 1
    sizes = _sizes(context, term, variable, end)
    return sizes is not None and all(
        context.implies(call("or", less(rate, 0), call("and", at_most(rate, 0), less(power, bound))))
        for rate, power in sizes
    )


def _sizes(context: Context, term: Term, variable: sp.Symbol, end: Term) -> list[tuple[Term, Term]] | None:
    """Pairs (a, p) with term = O(sum of exp(a v) v**p), where v is the variable, or 1/|variable - end|."""
    zero = sp.S.Zero
    if variable not in symbols_of(term):
        return [(zero, zero)] if term != 0 else []
    if (order := _exact_order(context, term, variable, end)) is not None:
        return [(zero, order)]
    settled = end is sp.oo and term.is_Add and _settling(context, term, variable)
    if settled:
        return [(zero if algebra_of(context).of(settled[0]) else settled[1], zero)]
    if not is_analytic_at(context, term, variable, end):
        return _sizes_by_parts(context, term, variable, end)
    if (term.is_Mul or term.is_Pow) and (sizes := _sizes_by_parts(context, term, variable, end)):
        return sizes
    return [(zero, -sp.Integer(_first_taylor_term(context, term, variable, end)[0]))]


def _sizes_by_parts(
    context: Context, term: Term, variable: sp.Symbol, end: Term
) -> list[tuple[Term, Term]] | None:
    if term.is_Add or term.is_Mul:
        parts = [_sizes(context, part, variable, end) for part in term.args]
        return growth.combined(parts, term.is_Add, lambda a, b: (a[0] + b[0], a[1] + b[1]))
    if term.is_Pow and variable not in symbols_of(term.exp) and context.is_real(term.exp):
        exact = _exact_order(context, term.base, variable, end) is not None
        sizes = (
            _sizes(context, term.base, variable, end)
            if exact or context.implies(at_most(0, term.exp))
            else None
        )
        if is_call(term.base.as_coeff_Mul()[1], "log") and sizes == [(0, LOGARITHM)]:
            return sizes
        return sizes and [(rate * term.exp, power * term.exp) for rate, power in sizes]
    match term:
        case Call("log", (x,)) if any(
            _exact_order(context, y, variable, end) is not None for y in (x, 1 / x)
        ):
            return [(sp.S.Zero, LOGARITHM)]
        case Call("exp" | "sin" | "cos", (x,)) if end is not sp.oo:
            is_bounded = is_small(context, x, variable, end, integrably=False)
            return [(sp.S.Zero, sp.S.Zero)] if is_bounded else None
        case Call(name, (*rest, x)) if end is sp.oo and variable not in symbols_of(*rest):
            line = growth.coefficients(context, x, variable) or []
            size = theory_of(name).at_infinity(Place(context), line, *rest) if len(line) > 1 else None
            return None if size is None else [size]
    return None


def _exact_order(context: Context, term: Term, variable: sp.Symbol, end: Term) -> Term | None:
    """The p with |term| between two constant multiples of v**p."""
    if end is sp.oo:
        coefficients = growth.coefficients(context, term, variable)
        nonzero = coefficients and algebra_of(context).is_nonzero(coefficients[-1])
        return sp.Integer(len(coefficients) - 1) if coefficients and nonzero else None
    if not is_analytic_at(context, term, variable, end):
        return None
    order, value = _first_taylor_term(context, term, variable, end)
    return sp.Integer(-order) if value is not None and algebra_of(context).is_nonzero(value) else None


def _first_taylor_term(
    context: Context, term: Term, variable: sp.Symbol, end: Term
) -> tuple[int, Term | None]:
    """How many derivatives of an analytic term are seen to vanish at `end`, and the next, if it is known."""
    for order in range(3):
        there = substitute(term, {variable: end})
        try:
            value = valued(context, differentiated(there) if order else there)
        except Rejected:
            return order, None
        if algebra_of(context).of(value):
            return order, value
        term = bind("derivative", variable, term, variable)
    return 3, None
