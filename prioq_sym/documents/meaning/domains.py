"""The domains in which a step may be meant, from the widest to the narrowest."""

import re
from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from prioq_sym.documents.meaning.formulas import bound_variables, with_plain_names
from prioq_sym.documents.meaning.question import Standing
from prioq_sym.proof.budget import Budget
from prioq_sym.proof.reading.building import construct
from prioq_sym.proof.reading.goal import Domain, Goal
from prioq_sym.proof.reading.kinds import as_relations
from prioq_sym.proof.refuter.sampling import has_a_point
from prioq_sym.symbolic.trees import free_symbols

_INDICES = re.compile(r"[ijklmnN](?:_\w+)?")
_PROBABILITIES = re.compile(r"(?:p|q|rho)(?:[_(].*)?|pi[_(].*|P[_(].*")
_RATES = re.compile(r"(?:lambda|mu|nu|gamma|sigma|tau|t|h|c|T|Var\[.*|Delta .*)(?:_.*)?")
_SIGNED = re.compile(r"[xyzuvw](?:_\w+)?|theta")
_SECONDS_A_RATIO, _SECONDS_TO_FIND_A_POINT = 0.3, 0.5


def goals_of(
    statement: Any, facts: Sequence[tuple[Standing, Any]], running: Set[sp.Symbol] = frozenset()
) -> Iterator[Goal]:
    """What the user or the display itself assumes is in each; the rest is added for symbols that need it.

    Nothing is added for the `running` variables of sums and integrals, which keep their whole range.
    """
    statement, *conditions = with_plain_names([statement, *(condition for _, condition in facts)])
    symbols = sorted(free_symbols(statement), key=str)
    firm = _about(symbols, [c for (by, _), c in zip(facts, conditions, strict=True) if by != "text"], True)
    said = _about(symbols, [c for (by, _), c in zip(facts, conditions, strict=True) if by == "text"], False)
    bounded = {
        s
        for c in firm
        if not isinstance(c, sp.Contains) or c.args[1] is sp.S.Complexes
        for s in c.free_symbols
    }
    loose = [symbol for symbol in symbols if symbol not in bounded]
    # On a narrow domain an inequality, or a formula with cases, could hold for a trivial reason.
    may_narrow = isinstance(statement, sp.Eq) and not statement.has(sp.Piecewise, sp.Abs, sp.Max, sp.Min)
    said = [] if statement.has(sp.Piecewise) else said

    counts = _counts(statement) & set(symbols)
    named = {symbol for symbol in symbols if _INDICES.fullmatch(symbol.name)}
    whole = [_whole(symbol) for symbol in symbols if symbol in counts | named]
    signs = [
        symbol >= 0 if symbol in counts | named else symbol > 0
        for symbol in loose
        if symbol in counts | named or _is_positive(symbol.name, may_narrow)
    ]
    chances = [symbol < 1 for symbol in loose if _PROBABILITIES.fullmatch(symbol.name)]
    natural = [*whole, *signs]
    if may_narrow and _is_algebra(statement):
        ladder = [[], said, [*natural, *said, *chances]]
    else:
        needed = [c for c in _needed(statement) if c.free_symbols <= set(symbols)]
        from_one = [symbol >= 1 for symbol in loose if symbol in counts | named]
        ladder = [
            [*natural, *needed],
            [*natural, *said, *needed],
            [*natural, *said, *needed, *chances, *from_one],
        ]
        if may_narrow:
            positive = [*whole, *(s > 0 for s in loose if s not in counts | named), *from_one, *needed]
            small = [symbol < 1 for symbol in loose if symbol not in counts | named]
            ladder += [[*positive, *said, *chances], [*positive, *chances], [*positive, *small]]
    rungs = ([each for each in rung if running.isdisjoint(each.free_symbols)] for rung in ladder)
    for domain in dict.fromkeys(_domain([*firm, *rung]) for rung in rungs):
        yield Goal(statement, domain)


def require_a_point(conditions: Sequence[Any]) -> None:
    """Conditions that contradict each other are bad input."""
    plain = [
        each
        for each in with_plain_names(conditions)
        if not isinstance(each, sp.Eq) and not each.has(AppliedUndef)
    ]
    with Budget(_SECONDS_TO_FIND_A_POINT):
        if plain:
            has_a_point(Goal(sp.true, _domain(plain)))


def _about(symbols: Sequence[sp.Symbol], conditions: Sequence[Any], may_bring: bool) -> list[Any]:
    known = set(symbols)
    for _ in range(2 * may_bring):
        known = known.union(*(c.free_symbols for c in conditions if c.free_symbols & known))
    return [c for c in conditions if c.free_symbols and c.free_symbols <= known and not c.has(AppliedUndef)]


def _is_positive(name: str, may_narrow: bool) -> bool:
    """To take any quantity as positive would often be to assume an inequality that is to be shown."""
    if may_narrow:
        return not _SIGNED.fullmatch(name)
    return bool(_RATES.fullmatch(name) or _PROBABILITIES.fullmatch(name))


def _whole(symbol: sp.Symbol) -> Any:
    return sp.Contains(symbol, sp.S.Integers, evaluate=False)


def _is_algebra(statement: Any) -> bool:
    parts = (part for side in statement.args for part in sp.preorder_traversal(side))
    return all(
        part.is_Atom
        or part.is_Add
        or part.is_Mul
        or isinstance(part, sp.exp)
        or (part.is_Pow and part.exp.is_Integer)
        for part in parts
    )


def _counts(statement: Any) -> set[sp.Symbol]:
    """The symbols that only make sense as whole numbers."""
    places = [
        end for series in statement.atoms(sp.Sum, sp.Product) for _, *ends in series.limits for end in ends
    ]
    places += [part.args[-1] for part in statement.atoms(sp.factorial, sp.binomial, sp.factorial2)]
    places += [power.exp for power in statement.atoms(sp.Pow) if power.base.could_extract_minus_sign()]
    return {s for place in places if not place.has(sp.floor, sp.ceiling) for s in place.free_symbols}


def _needed(statement: Any) -> list[Any]:
    """The conditions under which its parts have their usual values."""
    bound = bound_variables(statement) - free_symbols(statement)
    found: list[Any] = []
    for part in dict.fromkeys(sp.preorder_traversal(statement)):
        if isinstance(part, sp.factorial):
            found.append(_above(part.args[0], 0, sp.Ge))
        elif isinstance(part, sp.binomial):
            found.append(_above(part.args[0], part.args[1], sp.Ge))
        elif isinstance(part, sp.log):
            found.append(_above(part.args[0], 0))
        elif part.is_Pow and not part.exp.is_Integer and not _is_count(part.exp, bound):
            found.append(_above(part.base, 0))
        elif (
            part.is_Pow
            and part.exp.is_negative
            and (part.base.is_Add or part.base.is_Pow)
            and not part.base.is_rational_function()
        ):
            found.append(_above(part.base.as_base_exp()[0], 0, sp.Ne))
        elif isinstance(part, sp.Sum | sp.Product | sp.Integral):
            found += _for_range(part, statement)
        elif isinstance(part, sp.Limit) and part.args[2] is sp.oo:
            found += _for_decay(
                part.args[0],
                part.args[1],
                isinstance(statement, sp.Eq) and not statement.has(-sp.oo) and sp.oo not in statement.args,
            )
    kept: list[Any] = []
    for condition in dict.fromkeys(c for c in found if c is not None and c.free_symbols):
        kept += [] if any(_pinch(condition, other) for other in kept) else [condition]
    return kept


def _pinch(one: Any, other: Any) -> bool:
    """Whether two bounds leave next to no room, as those of (n - k)! and (k - n)! do."""
    return (
        isinstance(one, sp.Ge)
        and isinstance(other, sp.Ge)
        and bool((one.lhs - one.rhs + other.lhs - other.rhs).is_number)
    )


def _is_count(exponent: Any, bound: set[sp.Symbol]) -> bool:
    is_index = all(symbol in bound or _INDICES.fullmatch(symbol.name) for symbol in exponent.free_symbols)
    return is_index and all(number.is_Integer for number in exponent.atoms(sp.Rational))


def _above(larger: Any, smaller: Any, relation: Any = sp.Gt) -> Any:
    return construct(relation, [larger, sp.sympify(smaller)])


def _for_range(part: Any, statement: Any) -> list[Any]:
    found = []
    for variable, first, last in (limit for limit in part.limits if len(limit) == 3):
        if last is sp.oo:
            found += _for_decay(
                part.function, variable, not isinstance(part, sp.Product) and sp.oo not in statement.args
            )
        elif not first.is_infinite and not (first == 0 and last.is_Symbol):
            found.append(_above(last, first - int(not isinstance(part, sp.Integral)), sp.Ge))
    return found


def _for_decay(term: Any, variable: sp.Symbol, is_wanted: bool) -> list[Any]:
    """That each geometric or exponential factor of `term` dies out."""
    found = []
    with Budget(_SECONDS_A_RATIO), suppress(ValueError, TypeError, NotImplementedError):
        for summand in sp.Add.make_args(sp.expand_mul(term, deep=False)) if is_wanted else ():
            if any(part.has(variable) for part in summand.atoms(sp.factorial, sp.gamma, AppliedUndef)):
                continue
            ratio, rate = sp.S.One, sp.S.Zero
            for factor in sp.Mul.make_args(summand):
                base, exponent = factor.as_base_exp()
                slope = exponent.diff(variable)
                if not base.has(variable) and not slope.has(variable):
                    ratio, rate = (ratio, rate + slope) if base is sp.E else (ratio * base**slope, rate)
            if ratio == 1 and rate.free_symbols:
                found.append(_above(-rate, 0))
            elif ratio.free_symbols or rate.free_symbols:
                ratio *= sp.exp(rate)
                found += [construct(sp.Lt, [sp.S.NegativeOne, ratio]), construct(sp.Lt, [ratio, sp.S.One])]
    return found


def _domain(conditions: Sequence[Any]) -> Domain:
    def members(numbers: Any) -> frozenset[sp.Symbol]:
        return frozenset(c.args[0] for c in kinds if c.args[1] is numbers)

    kinds = [c for c in conditions if isinstance(c, sp.Contains) and c.args[0].is_Symbol]
    others = [
        as_relations(c) for c in dict.fromkeys(conditions) if c not in kinds and not c.has(sp.oo, -sp.oo)
    ]
    others = list(dict.fromkeys(c.reversed if _is_lower_bound_reversed(c) else c for c in others))
    weaker = {bound for condition in others for bound in _implied_by(condition)}
    integers = members(sp.S.Integers)
    return Domain(integers, members(sp.S.Complexes) - integers, tuple(c for c in others if c not in weaker))


def _is_lower_bound_reversed(condition: Any) -> bool:
    return isinstance(condition, sp.Lt | sp.Le) and condition.lhs.is_number and condition.rhs.is_Symbol


def _implied_by(condition: Any) -> list[Any]:
    """The weaker bounds that would only clutter the report beside this one."""
    if not isinstance(condition, sp.Ge | sp.Gt) or not condition.lhs.is_Symbol or condition.rhs not in (0, 1):
        return []
    symbol = condition.lhs
    bounds = [
        symbol > 0,
        symbol >= 0,
        _above(symbol, -1),
        _above(symbol - 1, -1, sp.Ge),
    ]
    return bounds if condition.rhs == 1 else bounds[1 if isinstance(condition, sp.Gt) else 2 :]
