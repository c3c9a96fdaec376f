"""The range of the integers in a context, and sample points of it."""

import re
from collections.abc import Iterator
from fractions import Fraction

import sympy as sp

from prioq_sym.proof.kernel import smt
from prioq_sym.proof.kernel.context import Context, number, proposition
from prioq_sym.symbolic.terms import Term, at_most, is_call, slope, symbols_of


def lowest(context: Context, term: Term) -> int | None:
    """The least value of an integer term, if it has one that is not far from 0."""
    low, high = -128, 1024
    if not context.implies(at_most(low, term)):
        return None
    for probe in (0, 1, 2):
        if low < probe < high:
            low, high = (probe, high) if context.implies(at_most(probe, term)) else (low, probe)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if context.implies(at_most(middle, term)) else (low, middle)
    return low


def slacks(context: Context) -> Iterator[Term]:
    """Integer terms that the conditions say are at least 0, the latest first."""
    for condition in reversed(context.conditions):
        if is_call(condition, "<", "<=") and all(map(context.is_integer, condition.operands)):
            slack = condition.operands[1] - condition.operands[0] - int(condition.name == "<")
            if symbols_of(slack):
                yield slack


def start_of(context: Context, n: sp.Symbol) -> Term | None:
    """The best lower bound on n: one in other symbols, if a condition gives it."""
    best = lowest(context, n)
    for slack in slacks(context):
        if (
            slope(slack, n) == 1
            and symbols_of(n - slack)
            and (best is None or context.implies(at_most(best, n - slack)))
        ):
            best = n - slack
    return None if best is None else sp.S(best)


def example(context: Context, symbols: list[sp.Symbol], *wishes: Term) -> dict[sp.Symbol, Term] | None:
    """Rational values of `symbols` at a point where the context and the wishes seem to hold."""
    assertions = [*context.hypotheses(), *(proposition(context, wish) for wish in wishes)]
    answers = smt.example(assertions, [number(context, symbol).real for symbol in symbols])
    if answers is None or len(answers) != len(symbols) or any("root" in answer for answer in answers):
        return None
    point = {}
    for symbol, answer in zip(symbols, answers, strict=True):
        top, bottom, *_ = [*map(Fraction, re.findall(r"[\d.]+", answer)), 1, 1]
        point[symbol] = sp.Rational(-top / bottom if "-" in answer else top / bottom)
    return point
