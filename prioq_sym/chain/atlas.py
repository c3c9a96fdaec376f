"""A set of states that holds the start and that no rule leaves, as zones with plain rates."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import add, mul
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import fmpq, fmpq_mpoly

from prioq_sym.chain.cells import Cell, Lattice, Linear, UnprovedError
from prioq_sym.chain.cuts import Moves
from prioq_sym.chain.rules import Rule, State
from prioq_sym.chain.zones import Quotient, Zone
from prioq_sym.symbolic.named import unfold

MAX_STEPS = 150_000
MAX_DEGREE = 6

_SAMPLED_STATES = 2_000


class Local(NamedTuple):
    """In a zone, the chain makes each of `jumps` at its entry of `rates` over `below`, which is positive.

    `distances` are the coordinates' absolute values.
    """

    jumps: list[State]
    rates: list[fmpq_mpoly]
    below: fmpq_mpoly
    distances: list[fmpq_mpoly]

    @property
    def size(self) -> fmpq_mpoly:
        return 1 + sum(self.distances)


class Piece(NamedTuple):
    """A cell of a zone, from all of which each jump leads to its entry of `targets`."""

    cell: Cell
    zone: Zone
    targets: tuple[Zone, ...]


class Atlas:
    """The zones that the chain may enter. `borders` are further tests by which to tell zones apart.

    Raises UnprovedError if a rate may be negative, undefined or of an unknown form in one of them.
    """

    def __init__(
        self, names: Sequence[str], rules: Sequence[Rule], start: State, borders: Sequence[Linear] = ()
    ) -> None:
        self.lattice, self._names = Lattice(len(names), MAX_STEPS), names
        self._rules = [(jump, unfold(rate), unfold(condition)) for jump, rate, condition in rules]
        self._borders = [*_remainders([rule.jump for rule in rules]), *borders]
        self._root = Zone(self.lattice, names, self.lattice.orthants(), self._local)
        self.zones = [zone for _, zone in self._root.locate(Cell(start))]
        for zone in self.zones:
            for cell, jump in itertools.product(zone.cells, zone.found.jumps):
                for _, target in self._root.locate(cell.moved(jump)):
                    if target not in self.zones:
                        self.zones.append(target)

    def renew(self) -> None:
        """Allow the next piece of reasoning its own steps."""
        self.lattice.steps_left = MAX_STEPS

    def _local(self, zone: Zone) -> Local:
        distances = [zone.value(sp.Abs(sp.Symbol(name))).above for name in self._names]
        for border in self._borders:
            zone.decide(border)
        allowed = [(jump, zone.value(rate)) for jump, rate, test in self._rules if zone.holds(test)]
        moves = [(jump, rate) for jump, rate in allowed if self._may_happen(zone, rate)]
        belows = list({str(rate.below): rate.below for _, rate in moves}.values())
        below = math.prod(belows, start=self.lattice.ring.constant(1))
        return Local(
            [jump for jump, _ in moves], [r.above * (below / r.below) for _, r in moves], below, distances
        )

    def _may_happen(self, zone: Zone, rate: Quotient) -> bool:
        constant, factors = rate.above.factor()
        plain = self.lattice.ring.constant(constant)
        for factor, power in factors:
            if not self.lattice.has_powers(factor):
                plain *= factor**power
            elif not all(self.lattice.is_nonnegative(cell, factor) for cell in zone.cells):
                if not all(self.lattice.is_nonnegative(cell, -factor) for cell in zone.cells):
                    raise UnprovedError
                plain *= (-1) ** int(power)
        sign = zone.sign(plain)
        if sign < 0:
            raise UnprovedError
        return sign > 0

    @cached_property
    def pieces(self) -> list[Piece]:
        found = []
        for zone in self.zones:
            pieces = [Piece(cell, zone, ()) for cell in zone.cells]
            for jump in zone.found.jumps:
                pieces = [
                    Piece(part.moved(jump, -1), zone, (*targets, target))
                    for cell, _, targets in pieces
                    for part, target in self._root.locate(cell.moved(jump))
                ]
            found += pieces
        return found

    def generator(self, piece: Piece, function: dict[Zone, fmpq_mpoly]) -> fmpq_mpoly:
        """Q applied to a function that is 0 in the zones that it does not list, times the zone's `below`."""
        local, zero = piece.zone.found, self.lattice.ring.constant(0)
        total = -function.get(piece.zone, zero) * sum(local.rates)
        for jump, rate, target in zip(local.jumps, local.rates, piece.targets, strict=True):
            if target in function:
                total += rate * self.lattice.shifted(function[target], jump)
        return total

    def magnitude(self, expr: sp.Expr) -> tuple[fmpq, int]:
        """A factor and a degree with |expr| <= factor * size**degree in every zone."""
        expr, parts = unfold(expr), list[Any]()
        for zone in self.zones:
            tree = Zone(self.lattice, self._names, zone.cells, lambda leaf: leaf.value(expr))
            parts += [
                (part, *leaf.found, zone.found.size) for c in zone.cells for part, leaf in tree.locate(c)
            ]
        for degree in range(MAX_DEGREE + 1):
            factor = self.common_multiple(
                (cell, sign * above, below * size**degree)
                for cell, above, below, size in parts
                for sign in (1, -1)
            )
            if factor is not None:
                return factor, degree
        raise UnprovedError

    def common_multiple(self, pairs: Iterator[tuple[Cell, fmpq_mpoly, fmpq_mpoly]]) -> fmpq | None:
        """A c >= 0 such that on each cell the first polynomial is at most c times the second."""
        largest = fmpq(0)
        for cell, small, large in pairs:
            multiple = self.lattice.least_multiple(cell, small, large)
            if multiple is None:
                return None
            largest = max(largest, multiple)
        return largest


def _remainders(jumps: Sequence[State]) -> Iterator[Linear]:
    """Those of a coordinate, or of the sum, that no jump changes."""
    for weights in dict.fromkeys([*axes(len(jumps[0])), (1,) * len(jumps[0])]):
        step = math.gcd(*(sum(map(mul, weights, jump)) for jump in jumps))
        if step > 1:
            yield Linear(weights, 0, step)


def axes(dimension: int) -> list[State]:
    return [tuple(int(j == k) for j in range(dimension)) for k in range(dimension)]


def guessed_borders(moves: Moves, start: State) -> list[Linear]:
    """Bounds on a coordinate, a sum or a difference that a jump seems to keep to, such as i - j >= 3."""
    states, seen, sources = [start], {start}, dict[State, list[int]]()
    for number, state in enumerate(itertools.islice(states, _SAMPLED_STATES)):
        for jump, _ in moves(state):
            sources.setdefault(jump, []).append(number)
            if (target := tuple(map(add, state, jump))) not in seen:
                seen.add(target)
                states.append(target)
    units = np.identity(len(start), dtype=int)
    forms = [*units, *(a + sign * b for a, b in itertools.combinations(units, 2) for sign in (1, -1))]
    borders = []
    for form in [*forms, units.sum(axis=0)]:
        for weights in (form, -form):
            values = np.array(states) @ weights
            for numbers in sources.values():
                lowest = numbers[int(np.argmin(values[numbers]))]
                if lowest < _SAMPLED_STATES // 2:
                    borders.append(Linear(tuple(weights.tolist()), -int(values[lowest])))
    return list(dict.fromkeys(borders))
