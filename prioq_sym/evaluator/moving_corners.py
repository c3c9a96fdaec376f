"""Making a formula fit for the rules of differentiation, where its sums and integrals go by cases."""

from contextlib import suppress
from functools import cmp_to_key
from itertools import pairwise
from typing import Any

import sympy as sp
from flint import arb, fmpq
from sympy.core.relational import Relational

from prioq_sym.errors import quoted
from prioq_sym.evaluator.binding import as_function, in_mode, outer_limit, vanishes
from prioq_sym.evaluator.cuts import corners, jumps, kinks_of
from prioq_sym.evaluator.interpreter import Run, Scope, compiled
from prioq_sym.evaluator.quadrature import Mode, point_between
from prioq_sym.evaluator.term_ratio import coefficients_in
from prioq_sym.evaluator.writing_out import substituted
from prioq_sym.numeric.arithmetic import (
    ZERO,
    NotAnalytic,
    Undecided,
    UndefinedError,
    UnsupportedError,
    Value,
    as_ball,
    equal,
    sign,
)
from prioq_sym.symbolic.trees import BINDERS, binder, free_symbols, piecewise, replaced

AT_A_CORNER = "a derivative is taken at a corner or a jump"
_SLICES = 64
_STAIRS = (sp.floor, sp.ceiling, sp.frac, sp.Mod)


def smooth_in(formula: sp.Expr, variable: sp.Symbol, scope: Scope, run: Run) -> sp.Expr:
    """The same function near this point, with each integral cut where a jump moves with `variable`.

    Leibniz's rule then counts the jump as a moving limit. At a corner of the function, this raises.
    """
    point = _Point(variable, scope, run)

    def prepared(node: sp.Basic) -> Any:
        if not isinstance(node, BINDERS):
            return None
        return point.prepared(node) if variable in free_symbols(node) else node

    for edge in corners(replaced(formula, lambda node: sp.Dummy() if isinstance(node, BINDERS) else None)):
        if variable in free_symbols(edge) <= scope.keys():
            point.require_off(edge)
    return replaced(formula, prepared)


class _Point:
    def __init__(self, variable: sp.Symbol, scope: Scope, run: Run) -> None:
        self.variable, self.scope, self.run = variable, scope, run

    def value(self, expr: sp.Expr) -> Value:
        return compiled(expr)(self.scope, self.run)

    def moves(self, expr: sp.Basic) -> bool:
        return self.variable in free_symbols(expr)

    def require_off(self, edge: sp.Expr) -> None:
        if equal(self.value(edge), ZERO):
            raise UndefinedError(AT_A_CORNER)

    def prepared(self, node: sp.Expr) -> sp.Expr:
        body, index, low, high = outer_limit(node)
        unknown = UnsupportedError(f"no rule gives the derivative of {quoted(node)}: its cases move")
        if index == self.variable:  # then only the limits move
            fresh = sp.Dummy(index.name)
            body, index = substituted(body, {index: fresh}), fresh
        edges = [edge for edge in corners(body) if self.moves(edge)]
        is_plain = all(free_symbols(edge) <= {index, *self.scope} for edge in edges) and not any(
            self.moves(inner.limits[-1]) and next(corners(inner), None) is not None
            for inner in body.atoms(sp.Integral)
        )
        if not isinstance(node, sp.Integral):
            if not is_plain:
                raise unknown
            for edge in edges:  # a term with no case is undefined
                guard = piecewise((0, sp.Ne(edge, 0, evaluate=False)))
                try:
                    self.value(binder(sp.Sum, guard, [(index, low, high)]))
                except UndefinedError:
                    raise UndefinedError(AT_A_CORNER) from None
            return node
        moving = {part: edge for part, edge in jumps(body) if self.moves(edge)}
        if not is_plain and (moving or body.has(sp.Sum, sp.Product)):
            raise unknown
        for edge in edges:
            if free_symbols(edge) <= {index, *self.scope} and vanishes(edge, index, self.scope, self.run):
                raise UndefinedError(AT_A_CORNER)
        kinks = {
            part: edge
            for part, edge in kinks_of(body)
            if is_plain and len(part.args) < 3 and self.moves(edge)
        }
        if kinks:
            # The rules hold across a kink, but its derivative is a jump that is harder to read.
            with suppress(UndefinedError, UnsupportedError, Undecided):
                return self.split(body, (index, low, high), moving | kinks, unknown)
        return self.split(body, (index, low, high), moving, unknown)

    def split(
        self, body: sp.Expr, limits: Any, moving: dict[sp.Basic, sp.Expr], unknown: Exception
    ) -> sp.Expr:
        index, low, high = limits
        roots, settled = list[sp.Expr](), {}
        for part, edge in moving.items():
            found = None if isinstance(part, sp.KroneckerDelta) else self.roots(edge, index)
            if found is not None and not isinstance(part, _STAIRS):
                roots, settled[part] = roots + found, edge
            elif not self.is_clear(edge, index, low, high):
                raise unknown
        ends = self.ordered(roots, low, high)
        return sp.Add(*(self.piece(body, index, *pair, settled) for pair in pairwise(ends)))

    def roots(self, edge: sp.Expr, index: sp.Symbol) -> list[sp.Expr] | None:
        """As formulas that hold near this point."""
        row = coefficients_in(edge, index)
        if row is None or len(row) > 3 or (len(row) > 1 and equal(self.value(row[-1]), ZERO)):
            return None
        for coefficient in row:
            sign(self.value(coefficient))  # which raises unless it is real
        if len(row) < 3:
            return [-row[0] / row[1]] if row[1:] else []
        square = row[1] ** 2 - 4 * row[0] * row[2]
        self.require_off(square)
        ways = (1, -1) if sign(self.value(square)) > 0 else ()
        return [(way * sp.sqrt(square) - row[1]) / (2 * row[2]) for way in ways]

    def is_clear(self, edge: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr) -> bool:
        """Whether balls show that `edge` has no zero between the limits."""
        if low.is_infinite or high.is_infinite:
            return False
        start, length = as_ball(self.value(low)), as_ball(self.value(high - low))
        shares = (arb(fmpq(2 * j + 1, 2 * _SLICES), fmpq(1, 2 * _SLICES)) for j in range(_SLICES))
        function = as_function(edge, index, self.scope, self.run)
        try:
            with in_mode(self.run, Mode.RANGE):
                return not any(as_ball(function(start + length * share)).contains(0) for share in shares)
        except (NotAnalytic, Undecided, UndefinedError):
            return False

    def order(self, left: sp.Expr, right: sp.Expr) -> int:
        """Two places may coincide only if they do so on both sides of the point."""
        if left.is_infinite or right.is_infinite:
            return int(sp.sign(left if left.is_infinite else -right))
        gap = sp.expand(left - right)
        if self.moves(gap):
            self.require_off(gap)
        return sign(self.value(gap))

    def ordered(self, roots: list[sp.Expr], low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
        if not roots:
            return [low, high]
        way, inside = self.order(high, low), list[sp.Expr]()
        for root in roots:
            is_between = self.order(root, low) == self.order(high, root) == way
            if is_between and all(self.order(root, other) for other in inside):
                inside.append(root)
        return [low, *sorted(inside, key=cmp_to_key(self.order), reverse=way < 0), high]

    def piece(
        self, body: sp.Expr, index: sp.Symbol, low: sp.Expr, high: sp.Expr, moving: dict[sp.Basic, sp.Expr]
    ) -> sp.Expr:
        """With each part that goes by cases replaced by its case between these limits."""
        start, stop = (None if end.is_infinite else self.value(end) for end in (low, high))
        if low is sp.oo or high is -sp.oo:
            start, stop = stop, start
        inner = self.scope | {index: point_between(start, stop)}

        def settled(part: sp.Basic) -> Any:
            if part not in moving:
                return None
            if not (side := sign(compiled(moving[part])(inner, self.run))):
                raise UndefinedError(AT_A_CORNER)
            if isinstance(part, sp.Abs):
                return side * replaced(part.args[0], settled)
            if isinstance(part, sp.Max | sp.Min):
                return replaced(part.args[(side > 0) != isinstance(part, sp.Max)], settled)
            return part.func(side, 0) if isinstance(part, Relational) else part.func(side)

        body = replaced(body, settled)
        for end in filter(self.moves, (low, high)):
            for _, edge in jumps(body):
                if index in free_symbols(edge) <= {index, *self.scope}:
                    self.require_off(substituted(edge, {index: end}))
        return binder(sp.Integral, body, [(index, low, high)])
