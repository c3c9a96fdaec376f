"""Where an integrand may have a kink, a jump or a singularity."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain, combinations

import sympy as sp
from flint import fmpq, fmpq_poly
from sympy.core.relational import Relational

from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion
from prioq_sym.evaluator.asymptotic.reading import Constants
from prioq_sym.evaluator.term_ratio import coefficients_in
from prioq_sym.numeric.arithmetic import ONE, ZERO, UndefinedError
from prioq_sym.symbolic.trees import free_symbols

_WAVES = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)
_MOST_QUARTER_TURNS = 16


def jumps(expr: sp.Basic) -> Iterator[tuple[sp.Basic, sp.Expr]]:
    """The parts of a formula that jump, each with an expression that is zero where it does."""
    for node in sp.preorder_traversal(expr):
        if isinstance(node, sp.sign | sp.Heaviside):
            yield node, node.args[0]
        elif isinstance(node, Relational | sp.KroneckerDelta):
            if not any(side.is_infinite for side in node.args[:2]):
                yield node, node.args[0] - node.args[1]
        elif isinstance(node, sp.floor | sp.ceiling | sp.frac | sp.Mod):
            steps = node.args[0] / node.args[1] if isinstance(node, sp.Mod) else node.args[0]
            yield node, sp.sin(sp.pi * steps, evaluate=False)


def kinks_of(expr: sp.Basic) -> Iterator[tuple[sp.Basic, sp.Expr]]:
    """The same for the parts whose derivative jumps."""
    for node in sp.preorder_traversal(expr):
        if isinstance(node, sp.Abs):
            yield node, node.args[0]
        elif isinstance(node, sp.Max | sp.Min):
            yield from ((node, a - b) for a, b in combinations(node.args, 2))


def corners(expr: sp.Basic) -> Iterator[sp.Expr]:
    """Expressions at whose zeros a formula may have a jump or a kink."""
    return (edge for _, edge in chain(jumps(expr), kinks_of(expr)))


@lru_cache(maxsize=1024)
def _polynomials(body: sp.Expr, variable: sp.Symbol) -> tuple[list[tuple[sp.Expr, ...]], bool]:
    """The polynomials at whose roots something may happen, and whether there are other such places."""
    suspects = list(corners(body))
    for node in sp.preorder_traversal(body):
        if node.is_Pow and not (node.exp.is_Integer and node.exp > 0):
            suspects.append(node.base)
        elif isinstance(node, sp.log):
            suspects += [node.args[0], node.args[0] - 1]
        elif isinstance(node, sp.tan | sp.cot | sp.sec | sp.csc | sp.coth | sp.csch):
            suspects.append(node)
    factors = dict.fromkeys(factor for part in suspects for factor in sp.Mul.make_args(part))
    names = free_symbols(body)
    found = [
        coefficients_in(factor, variable)
        for factor in factors
        if variable in free_symbols(factor) <= names and not factor.has(sp.oo, -sp.oo)
    ]
    return [row for row in found if row is not None], None in found


def _real_roots(row: list[Constant]) -> list[Constant]:
    """Those that have a closed form."""
    while row and constants.vanishes(row[-1]):
        row = row[:-1]
    if len(row) == 2:
        return [-row[0] * constants.inverse(row[1])]
    if len(row) == 3 and all(map(constants.is_real, row)):
        square = row[1] * row[1] - row[0] * row[2] * 4
        if (side := constants.sign(square)) < 0:
            return []
        root = constants.power(square, fmpq(1, 2)) if side else ZERO
        return [(root * way - row[1]) * constants.inverse(row[2] * 2) for way in (1, -1)]
    if len(row) > 3 and all(type(c) is fmpq for c in row):
        factors = (factor for factor, _ in fmpq_poly(row).factor()[1] if factor.degree() <= 2)
        return [root for factor in factors for root in _real_roots(list(map(fmpq, factor.coeffs())))]
    return []


def suspect_places(
    body: sp.Expr, variable: sp.Symbol, known: Constants
) -> tuple[list[Constant], list[Constant]]:
    """Real roots of the formula's polynomials; and guesses for its other parts."""
    rows, has_others = _polynomials(body, variable)
    roots: list[Constant] = []
    for row in rows:
        with suppress(NoExpansion, UndefinedError):
            roots += filter(constants.is_real, _real_roots(list(map(known, row))))
    guesses = [ZERO, ONE, -ONE] if has_others else []
    if has_others and body.has(*_WAVES):
        turns = range(-_MOST_QUARTER_TURNS, _MOST_QUARTER_TURNS + 1)
        guesses += [constants.pi() * fmpq(k, 2) for k in turns if k]
    return roots, guesses
