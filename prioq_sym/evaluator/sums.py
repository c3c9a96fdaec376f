"""Sums and products."""

from collections.abc import Iterator

import sympy as sp
from flint import fmpq

from prioq_sym.errors import InputError, PrecisionError
from prioq_sym.evaluator.binding import as_function, landmarks, largest, outer_limit, vanishes
from prioq_sym.evaluator.extrapolation import estimated_sum
from prioq_sym.evaluator.interpreter import Program, Run, Scope, compiled, translate
from prioq_sym.evaluator.quadrature import Mode
from prioq_sym.evaluator.term_ratio import pieces, term_ratio
from prioq_sym.functions.values.ratio_series import NoTailBound, Term, hypergeometric_sum
from prioq_sym.numeric.arithmetic import (
    MAX_TERMS,
    ONE,
    ZERO,
    DivergenceError,
    NotAnalytic,
    UndefinedError,
    Value,
    is_zero,
    manageable,
    product,
    whole,
)
from prioq_sym.symbolic.named import unfold

_MAX_PATIENCE = 2_000


def _index(limit: Program, scope: Scope, run: Run) -> int:
    index = whole(limit(scope, run))
    if index is None:
        raise UndefinedError("a limit of a sum or product is not an integer at this point")
    return index


def indices(low: Program, high: Program, scope: Scope, run: Run) -> Iterator[fmpq]:
    first, last = _index(low, scope, run), _index(high, scope, run)
    if last - first >= MAX_TERMS:
        raise InputError(f"a sum or product has more than {MAX_TERMS} terms, which is the limit")
    return map(fmpq, range(first, last + 1))


@translate.register(sp.Sum)
def _sum(expr: sp.Sum) -> Program:
    body, index, low, high = outer_limit(expr)
    compiled(body)  # so that what cannot be evaluated is refused at once
    if low is sp.oo or high is -sp.oo:
        return lambda scope, run: ZERO
    if low is -sp.oo:
        with sp.evaluate(False):
            mirror = body.xreplace({index: -index})
        if high is not sp.oo:
            return _series(mirror, index, compiled(-high))
        left, right = _series(mirror, index, compiled(sp.S.One)), _series(body, index, compiled(sp.S.Zero))
        return lambda scope, run: left(scope, run) + right(scope, run)
    if high is sp.oo:
        return _series(body, index, compiled(low))
    first, last = compiled(low), compiled(high)

    def program(scope: Scope, run: Run) -> Value:
        term, total = as_function(body, index, scope, run), ZERO
        for k in indices(first, last, scope, run):
            total = manageable(total + term(k))
        return total

    return program


@translate.register(sp.Product)
def _product(expr: sp.Product) -> Program:
    body, index, low, high = outer_limit(expr)
    if low.is_infinite or high.is_infinite:
        return compiled(sp.exp(sp.Sum(sp.log(body), (index, low, high)), evaluate=False))
    first, last = compiled(low), compiled(high)
    compiled(body)

    def program(scope: Scope, run: Run) -> Value:
        factor, total = as_function(body, index, scope, run), ONE
        for k in indices(first, last, scope, run):
            total = manageable(product([total, factor(k)]))
        return total

    return program


def _series(body: sp.Expr, index: sp.Symbol, low: Program) -> Program:
    summands = pieces(unfold(body), index)

    def program(scope: Scope, run: Run) -> Value:
        if run.mode is not Mode.POINT:
            raise NotAnalytic
        start, run.iterative = _index(low, scope, run), True

        def terms(summand: sp.Expr) -> Term:
            term = as_function(summand, index, scope, run)
            return lambda k: term(fmpq(k))

        try:
            ratios = [term_ratio(part, index, lambda part: compiled(part)(scope, run)) for part in summands]
            sums = zip(summands, ratios, strict=True)
            return sum((hypergeometric_sum(terms(part), start, ratio) for part, ratio in sums), ZERO)
        except DivergenceError:
            if len(summands) == 1:  # several pieces may diverge and yet cancel
                raise
        except (NoTailBound, UndefinedError):
            pass
        marks = landmarks(body, index, scope, integers_only=True)
        patience = 16 + 2 * largest(marks, _MAX_PATIENCE)
        has_far_features = max(marks, default=0) > _MAX_PATIENCE
        # Then one piece may die away long before another has risen, so each is followed to its own end.
        parts = summands if has_far_features else (body,)
        totals = [estimated_sum(terms(part), start, patience) for part in parts]
        # Far out, a term might be 0/0.
        if not has_far_features and all(map(is_zero, totals)) and vanishes(body, index, scope, run):
            return ZERO
        run.estimated = True
        if has_far_features and any(map(is_zero, totals)):
            raise PrecisionError("the first terms of an infinite sum are all zero, but later ones may not be")
        return sum(totals, ZERO)

    return program
