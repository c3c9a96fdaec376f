"""Which facts speak of a term, and what they rewrite it to."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from prioq_sym.proof.kernel.algebra import algebra_of
from prioq_sym.proof.kernel.context import Context, Fact
from prioq_sym.proof.kernel.defined import flaw_in
from prioq_sym.proof.kernel.facts import TEXTBOOK
from prioq_sym.symbolic.terms import (
    BINDERS,
    Call,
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

_SUMMATIONS = ("'s sum", "'s second sum")
_BY_HEAD: dict[str, list[Fact]] = {}
for _fact in TEXTBOOK.values():
    _BY_HEAD.setdefault(_fact.statement.operands[0].name, []).append(_fact)


@dataclass(frozen=True)
class Match:
    """An instance of `fact` that speaks of `term`."""

    term: Term
    fact: Fact
    values: tuple[tuple[sp.Symbol, Term], ...]

    def instance(self, term: Term) -> Term:
        return substitute(term, dict(self.values))

    @property
    def value(self) -> Term:
        return self.instance(self.fact.statement.operands[1])

    @property
    def condition(self) -> Term:
        return call("and", *map(self.instance, self.fact.conditions))

    @property
    def at(self) -> tuple[tuple[sp.Symbol, Term], ...]:
        words = dict(zip(self.fact.variables, self.fact.spelt or self.fact.variables, strict=True))
        return tuple((words[variable], value) for variable, value in self.values)


def calls_in(term: Term, *names: str) -> list[Term]:
    """The distinct calls with these names, outside all binders' bodies."""
    return [part for part in dict.fromkeys(outer_parts(term)) if is_call(part, *names)]


def flat_operands(term: Term) -> list[Term]:
    return [inner for part in term.operands for inner in (part.operands if is_call(part, "list") else [part])]


def _shape(term: Term) -> tuple[object, ...]:
    return term.name, *(len(part.operands) if is_call(part, "list") else None for part in term.operands)


def match(context: Context, fact: Fact, pattern: Term, term: Term, **extra: Term) -> Match | None:
    """Solve the operands of `pattern` for the fact's variables. Those left over keep their own names."""
    if not isinstance(pattern, Call) or is_call(pattern, *BINDERS) or _shape(pattern) != _shape(term):
        return None
    values = {variable: extra[variable.name] for variable in fact.variables if variable.name in extra}
    pairs = list(zip(flat_operands(pattern), flat_operands(term), strict=True))
    for wanted, given in pairs * 2:
        unknown = list(symbols_of(wanted) & set(fact.variables) - set(values))
        if len(unknown) == 1 and (rate := slope(wanted, unknown[0])) and rate.is_Rational:
            values[unknown[0]] = (given - substitute(wanted, values | {unknown[0]: 0})) / rate
    words = zip(fact.variables, fact.spelt or fact.variables, strict=True)
    found = Match(term, fact, tuple((variable, values.get(variable, word)) for variable, word in words))
    if not all(context.is_integer(value) for variable, value in found.values if variable in fact.integers):
        return None
    algebra = algebra_of(context)
    return None if any(algebra.of(found.instance(wanted) - given) for wanted, given in pairs) else found


def textbook(context: Context, term: Term, *endings: str, **extra: Term) -> Iterator[Match]:
    if is_call(term, "hyper") and endings in (("as an integral",), _SUMMATIONS):
        *lists, z = term.operands
        for orders in itertools.product(*(itertools.permutations(part.operands) for part in lists)):
            reordered = call("hyper", *(call("list", *order) for order in orders), z)
            found = _textbook(context, reordered, endings, extra)
            yield from (replace(each, term=term) for each in found)
    else:
        yield from _textbook(context, term, endings, extra)


def _textbook(
    context: Context, term: Term, endings: tuple[str, ...], extra: dict[str, Term]
) -> Iterator[Match]:
    for fact in _BY_HEAD.get(term.name, []):
        if fact.name.endswith(endings) and (
            found := match(context, fact, fact.statement.operands[0], term, **extra)
        ):
            yield found


def clauses(context: Context, term: Term, given: bool = True) -> Iterator[Match]:
    """The definitions, or else the lemmas, that give a value for `term` and are not ruled out."""
    for fact in context.facts:
        if fact.partial == given and is_call(fact.statement, "==") and not fact.name.startswith("recurrence"):
            found = match(context, fact, fact.statement.operands[0], term)
            if found and context.decide(found.condition) is not False:
                yield found


def named_parts(*terms: Term) -> list[Term]:
    """The values of functions that have recurrences or series, outside all binders."""
    parts = (part for term in terms for part in outer_parts(term) if isinstance(part, Call))
    plain = (*BINDERS, "harmonic")
    return list(
        dict.fromkeys(p for p in parts if is_users(p) or (p.name in _BY_HEAD and p.name not in plain))
    )


def shifts(term: Term, other: Term) -> list[sp.Integer] | None:
    """By how much each operand of `term` exceeds that of `other`, if all do by fixed integers."""
    if _shape(term) != _shape(other):
        return None
    gaps = [
        a - b if a == b else sp.expand(a - b)
        for a, b in zip(flat_operands(term), flat_operands(other), strict=True)
    ]
    return gaps if all(gap.is_Integer for gap in gaps) else None


def _is_above(term: Term, other: Term) -> bool:
    gaps = shifts(term, other)
    return gaps is not None and min(gaps, default=0) >= 0


def _height(term: Term) -> sp.Rational:
    return sum((operand.as_coeff_Add()[0] for operand in flat_operands(term)), sp.S.Zero)


def next_reduction(context: Context, terms: Sequence[Term]) -> Match | None:
    """A recurrence that brings a function's value nearer to the lowest of its kind in `terms`."""
    present = named_parts(*terms)
    present.sort(key=_height, reverse=True)
    # Evaluations come first, or besseli(1, x) would be lowered to meet the besseli(-1, x) that equals it.
    evaluating = (found for term in present for found in _evaluations(context, term))
    lowering = (found for term in present for found in _reductions(context, term) if _lowers(found, present))
    return next(itertools.chain(evaluating, lowering), None)


def _lowers(found: Match, present: list[Term]) -> bool:
    """Whether the recurrence leads to values that are not below all those `present`, or to numbers."""
    term = found.term
    family = [part for part in named_parts(found.value) if part.name == term.name]
    if is_users(term) and not symbols_of(*term.operands[:1]):
        return True
    if not is_users(term) and (not family or found.value.has(sp.nan)):
        return False
    in_sums = [part for binder in calls_in(found.value, *BINDERS) for part in binder.atoms(Call)]
    if any(part.name == term.name for part in in_sums):
        return False
    return all(any(_is_above(part, low) for low in present) for part in family)


def _reductions(context: Context, term: Term) -> Iterator[Match]:
    if is_users(term):
        yield from clauses(context, term)
    elif not term.operands[0].is_Integer or term.name in ("besseli", "besselj") or term.operands[0] > 12:
        yield from textbook(context, term, "recurrence", "differential equation")


def _evaluations(context: Context, term: Term) -> Iterator[Match]:
    """Facts that make `term` simpler in every way."""
    first = term.operands[0] if term.operands else sp.S.Zero
    if is_users(term):
        return
    if term.name == "hyper":
        for end in sorted(-a for a in first.operands if a.is_Integer and a <= 0):
            yield from textbook(context, term, "as a sum", n=end)
        yield from textbook(context, term, "exponential", "a power")
        if len(first.operands) <= 3 and term.operands[2].is_Rational:
            yield from (m for m in textbook(context, term, *_SUMMATIONS) if _has_value(context, m))
    elif term.name in ("besseli", "besselj"):
        signs = [context.implies(at_most(0, order)) for order in (first, -first)]
        if (
            context.is_integer(first)
            and not signs[0]
            and (signs[1] or first.as_coeff_Add()[1].could_extract_minus_sign())
        ):
            yield from textbook(context, term, "negative order")
        if first.is_Rational and first.q == 2:
            yield from textbook(context, term, "of order 1/2", "of order -1/2")
            yield from textbook(context, term, "recurrence") if first > 1 else ()
    elif term.name == "uppergamma":
        if context.implies(less(0, first)):
            yield from textbook(context, term, "by lowergamma")
    elif first.is_Integer and 0 <= first <= 150:
        yield from textbook(context, term, "as a sum", *(["recurrence"] if first > 1 else []))
    yield from textbook(context, term, "axis", "without x", "without y", "c = a", " at 1", " at -1", " at 0")


def _has_value(context: Context, found: Match) -> bool:
    return context.implies(found.condition) and flaw_in(context, found.value) is None


def reduced(context: Context, terms: Sequence[Term]) -> list[Term]:
    """`terms` after all reductions, with no regard to their conditions."""
    result = list(terms)
    for _ in range(200):
        if (found := next_reduction(context, result)) is None:
            break
        result = [substitute(term, {found.term: found.value}) for term in result]
    return result
