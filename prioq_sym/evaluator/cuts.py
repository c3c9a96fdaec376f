"""Where an integrand may have a kink, a jump or a singularity."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain, combinations
from typing import NamedTuple

import sympy as sp
from flint import arb, fmpq, fmpq_poly
from sympy.core.relational import Relational

from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.constants import Constant, NoExpansion
from prioq_sym.evaluator.asymptotic.reading import Constants
from prioq_sym.evaluator.term_ratio import coefficients_in
from prioq_sym.numeric.arithmetic import ONE, ZERO, UndefinedError
from prioq_sym.symbolic.trees import free_symbols

_WAVES = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)
_MOST_WAVE_CUTS = 600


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


class _Suspects(NamedTuple):
    """The factors at whose zeros something may happen. Polynomials are rows of coefficients."""

    polynomials: list[tuple[sp.Expr, ...]]
    # Linear functions that are whole numbers there.
    waves: list[tuple[sp.Expr, ...]]
    has_others: bool


@lru_cache(maxsize=1024)
def _suspects(body: sp.Expr, variable: sp.Symbol) -> _Suspects:
    parts = list(corners(body))
    for node in sp.preorder_traversal(body):
        if node.is_Pow and not (node.exp.is_Integer and node.exp > 0):
            parts.append(node.base)
        elif node.is_Pow and node.base.is_Add and len(coefficients_in(node.base, variable) or ()) == 2:
            parts.append(node.base)  # the middle of a peak, perhaps
        elif node.func is sp.exp and len(row := coefficients_in(node.exp, variable) or ()) == 3:
            parts.append(row[1] + 2 * row[2] * variable)
        elif isinstance(node, sp.log):
            parts += [node.args[0], node.args[0] - 1]
        elif isinstance(node, sp.tan | sp.cot | sp.sec | sp.csc | sp.coth | sp.csch):
            parts.append(node)
    names, polynomials, waves, has_others = free_symbols(body), [], [], False
    for factor in dict.fromkeys(factor for part in parts for factor in sp.Mul.make_args(part)):
        if not variable in free_symbols(factor) <= names or factor.has(sp.oo, -sp.oo):
            continue
        if (polynomial := coefficients_in(factor, variable)) is not None:
            polynomials.append(polynomial)
            continue
        has_others = True
        for wave in factor.atoms(*_WAVES):
            # Quarter turns hold the zeros and poles of a wave, and the zeros of 1 - cos as well.
            turns = 1 if wave == factor and wave.func is sp.sin else 2
            row = coefficients_in(wave.args[0] * turns / sp.pi, variable) or ()
            waves += [row] if len(row) == 2 else []
    return _Suspects(polynomials, list(dict.fromkeys(waves)), has_others)


def _real_roots(row: list[Constant]) -> list[Constant]:
    """Those that have a closed form; and the real part of a complex pair, where there may be a peak."""
    while row and constants.vanishes(row[-1]):
        row = row[:-1]
    if len(row) == 2:
        return [-row[0] * constants.inverse(row[1])]
    if len(row) == 3 and all(map(constants.is_real, row)):
        square = row[1] * row[1] - row[0] * row[2] * 4
        root = constants.power(square, fmpq(1, 2)) if constants.sign(square) > 0 else ZERO
        return [(root * way - row[1]) * constants.inverse(row[2] * 2) for way in (1, -1)]
    if len(row) > 3 and all(type(c) is fmpq for c in row):
        factors = (factor for factor, _ in fmpq_poly(row).factor()[1] if factor.degree() <= 2)
        return [root for factor in factors for root in _real_roots(list(map(fmpq, factor.coeffs())))]
    return []


def roots(body: sp.Expr, variable: sp.Symbol, known: Constants) -> list[Constant]:
    """The real roots of the polynomials that a formula compares, divides by or takes roots of."""
    found: list[Constant] = []
    for row in _suspects(body, variable).polynomials:
        with suppress(NoExpansion, UndefinedError):
            found += filter(constants.is_real, _real_roots(list(map(known, row))))
    return found


def guesses(body: sp.Expr, variable: sp.Symbol, known: Constants, stretch: arb | None) -> list[Constant]:
    """Likely places for the zeros of its other such parts; those of waves only within a finite `stretch`."""
    suspects = _suspects(body, variable)
    found = [ZERO, ONE, -ONE] if suspects.has_others else []
    for row in suspects.waves if stretch is not None else ():
        with suppress(NoExpansion, UndefinedError):
            offset, slope = map(known, row)
            span = constants.ball(offset) + constants.ball(slope) * stretch
            if type(span) is arb and span.rad() < _MOST_WAVE_CUTS // 2:
                first, last = (int(end.floor().unique_fmpz()) for end in (span.lower(), span.upper()))
                found += [(fmpq(k) - offset) * constants.inverse(slope) for k in range(first, last + 1)]
    return found
