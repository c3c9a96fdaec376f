"""A Laplace transform as a sum of delayed ones: only those whose delay has passed count at a given time."""

from collections.abc import Callable
from functools import reduce

import sympy as sp

from prioq_sym.errors import InputError, quoted
from prioq_sym.evaluator.asymptotic import constants
from prioq_sym.evaluator.asymptotic.constants import Constant, ball
from prioq_sym.evaluator.asymptotic.reading import Constants
from prioq_sym.evaluator.term_ratio import coefficients_in
from prioq_sym.numeric.arithmetic import ZERO, UndefinedError, UnsupportedError
from prioq_sym.symbolic.trees import free_symbols

# The sum of exp(-delay s) * part(s).
Parts = dict[Constant, sp.Expr]
Test = Callable[[sp.Expr], bool]

MAX_DELAYS = 300
_MAX_SIZE = 2_000
_HYPERBOLIC: dict[type, Callable[[sp.Expr, sp.Expr], sp.Expr]] = {
    sp.sinh: lambda up, down: (up - down) / 2,
    sp.cosh: lambda up, down: (up + down) / 2,
    sp.tanh: lambda up, down: (up - down) / (up + down),
    sp.coth: lambda up, down: (up + down) / (up - down),
    sp.sech: lambda up, down: 2 / (up + down),
    sp.csch: lambda up, down: 2 / (up - down),
}


def delayed_parts(
    transform: sp.Expr, s: sp.Symbol, t: Constant, known: Constants, is_bounded: Test, is_undelayed: Test
) -> Parts:
    """Those with a delay of at most t. `is_bounded` tells whether a formula stays so for large s.

    A later part is zero at t only if no function in it undoes its delay, as I(0, s) does in exp(-s) I(0, s).
    """
    earliest = _Series(s, ZERO, known, is_bounded)
    first = _least(earliest(transform))
    for piece in earliest.pieces:
        if not (piece.is_rational_function(s) or is_undelayed(piece)):
            raise cannot_invert(piece, s)
    if ball(t - first) < 0:
        return {}
    return _Series(s, t - first, known, is_bounded)(transform)


def cannot_invert(transform: sp.Expr, s: sp.Symbol) -> UnsupportedError:
    return UnsupportedError(
        f"cannot invert {quoted(transform)}: its behaviour for large {s} is unknown, or hides a delay"
    )


def _least(parts: Parts) -> Constant:
    return min(parts, key=lambda delay: ball(delay).mid())


class _Series:
    """Keeps, of each formula, the delays within `span` of its least."""

    def __init__(self, s: sp.Symbol, span: Constant, known: Constants, is_bounded: Test):
        self.s, self.span, self.known, self.is_bounded = s, span, known, is_bounded
        # The formulas met that show no delay.
        self.pieces: dict[sp.Expr, None] = {}

    def __call__(self, node: sp.Expr) -> Parts:
        if not any(self._slope(part) != 0 for part in node.atoms(sp.exp, *_HYPERBOLIC)):
            self.pieces[node] = None
            return {ZERO: node}
        if node.is_Add:
            return self._collected([item for term in node.args for item in self(term).items()])
        if node.is_Mul:
            return reduce(self._product, map(self, node.args))
        if node.is_Pow and self.s not in free_symbols(node.exp):
            count = self.known(node.exp)
            if count == int(ball(count).real.mid().floor().unique_fmpz()) and abs(count) <= MAX_DELAYS:
                base = self(node.base) if count >= 0 else self._inverse(self(node.base), node)
                return reduce(self._product, [base] * abs(int(count)), {ZERO: sp.S.One})
        if node.func in _HYPERBOLIC:
            return self(_HYPERBOLIC[node.func](sp.exp(node.args[0]), sp.exp(-node.args[0])))
        if node.func is sp.exp and (slope := self._slope(node)) != 0:
            rest = self(sp.exp(sp.expand_mul(node.exp - slope * self.s)))
            if not constants.is_real(delay := -self.known(slope)):
                raise UndefinedError("this is no Laplace transform: it has a delay that is not real")
            return self._product({delay: sp.S.One}, rest)
        raise UnsupportedError(f"cannot invert a transform with a delay inside {quoted(node)}")

    def _slope(self, node: sp.Expr) -> sp.Expr:
        rows = (coefficients_in(term, self.s) for term in sp.Add.make_args(sp.expand_mul(node.args[0])))
        return sp.Add(*(row[1] for row in rows if row is not None and len(row) == 2))

    def _collected(self, items: list[tuple[Constant, sp.Expr]]) -> Parts:
        first, parts = _least(dict(items)), Parts()
        for delay, part in items:
            if not ball(delay - first - self.span) > 0:
                key = constants.hashable(delay)
                parts[key] = parts.get(key, 0) + part
        if len(parts) > MAX_DELAYS or any(len(sp.Add.make_args(p)) > _MAX_SIZE for p in parts.values()):
            raise InputError(
                f"a transform has more than {MAX_DELAYS} delays by this time, which is the limit"
            )
        return parts

    def _product(self, left: Parts, right: Parts) -> Parts:
        return self._collected([(a + b, f * g) for a, f in left.items() for b, g in right.items()])

    def _inverse(self, parts: Parts, node: sp.Expr) -> Parts:
        """By the geometric series, which must converge in a half plane."""
        first = _least(parts)
        ratio = {delay - first: -part / parts[first] for delay, part in parts.items() if delay != first}
        if parts[first] == 0 or not all(map(self.is_bounded, ratio.values())):
            raise UnsupportedError(f"cannot invert {quoted(node)}: its poles may lie ever further right")
        total = power = {ZERO: sp.S.One}
        while ratio and not ball(_least(power) + _least(ratio) - self.span) > 0:
            power = self._product(power, ratio)
            total = self._collected([*total.items(), *power.items()])
        return self._product({-first: 1 / parts[first]}, total)
