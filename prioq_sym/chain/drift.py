"""Drift functions: a linear program in doubles proposes one, and exact arithmetic checks it on every cell."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mpoly
from scipy.sparse import csr_array, hstack

from prioq_sym.chain.atlas import Atlas
from prioq_sym.chain.cells import Cell, UnprovedError
from prioq_sym.chain.rules import MAX_COORDINATE, State
from prioq_sym.chain.zones import Zone
from prioq_sym.numeric.balls import to_fmpq

MAX_EXCEPTIONS = 200_000

# The program's function is scaled up by this, which leaves room for rounding and shrinks the exceptions.
_SCALE = 8
_LEAST_SLOPE = fmpq(1, 100)
_FEW_EXCEPTIONS = 1_000
_EMPHASIS = 24
_MARGIN = 1e-5
_MAX_ENTRIES = 150_000

# A polynomial for each zone; 0 in those that are not listed.
Function = dict[Zone, fmpq_mpoly]
Row = dict[Any, fmpq]


@dataclass(frozen=True)
class Drift:
    """V >= 0 has finite level sets. QV + size**degree is at most `excess` in the finite `cells`, else 0."""

    atlas: Atlas
    function: Function
    degree: int
    cells: list[Cell]
    excess: fmpq

    @property
    def count(self) -> int:
        return sum(math.prod(length + 1 for length in cell.lengths) for cell in self.cells)

    @cached_property
    def exceptions(self) -> list[State]:
        return [state for cell in self.cells for state in cell.points()]

    def multiple_above_weight(self) -> fmpq | None:
        """A c with size**degree <= c * V."""
        self.atlas.renew()
        zones = self.function.items()
        with suppress(UnprovedError):
            return self.atlas.common_multiple(
                (cell, zone.found.size**self.degree, part) for zone, part in zones for cell in zone.cells
            )
        return None

    def largest(self, extents: Sequence[int]) -> fmpq:
        """A bound on V where no coordinate's absolute value exceeds its entry of `extents`."""
        return max(
            sum(abs(c) * math.prod(map(pow, extents, map(int, powers))) for powers, c in polynomial.terms())
            for polynomial in self.function.values()
        )


def find_drift(atlas: Atlas, degree: int, by_zone: bool) -> Drift:
    """Among polynomials of one degree more; `by_zone`, their lower terms may differ from zone to zone.

    Where coordinates differ in scale, a steeper fall in the small ones leaves fewer exceptions.
    """
    basis, emphasis = _basis(atlas, degree + 1, by_zone), [1] * len(atlas.lattice.x)
    best = _proposed(atlas, basis, degree, emphasis)
    for k in [*range(len(emphasis))] * 2 * (len(emphasis) > 1):
        if best.count <= _FEW_EXCEPTIONS:
            break
        steeper = [weight * _EMPHASIS if j == k else weight for j, weight in enumerate(emphasis)]
        with suppress(UnprovedError):
            if (other := _proposed(atlas, basis, degree, steeper)).count < 0.8 * best.count:
                best, emphasis = other, steeper
    if best.count > MAX_EXCEPTIONS:
        raise UnprovedError
    return best


def _proposed(atlas: Atlas, basis: list[Function], degree: int, emphasis: Sequence[int]) -> Drift:
    """The least b with QV / unit + weight**degree <= b, and V at least a small multiple of the size."""
    unit, rows = _fastest_rate(atlas), list[Row]()
    for piece in atlas.pieces:
        local = piece.zone.found
        weight = 1 + sum(k * x for k, x in zip(emphasis, local.distances, strict=True))
        columns: dict[Any, fmpq_mpoly] = {"b": -local.below, "constant": local.below * weight**degree}
        columns |= {k: atlas.generator(piece, f) / unit for k, f in _near(basis, piece.zone, *piece.targets)}
        rows += atlas.lattice.coefficients(piece.cell, columns)
    for zone in atlas.zones:
        columns = {k: -f[zone] for k, f in _near(basis, zone)} | {"constant": zone.found.size * _LEAST_SLOPE}
        rows += [row for cell in zone.cells for row in atlas.lattice.coefficients(cell, columns)]
    for factors in _solutions(rows, len(basis)):
        with suppress(UnprovedError):
            function = _combined(atlas, basis, [factor * _SCALE / unit for factor in factors])
            return checked(atlas, function, degree, _LEAST_SLOPE / unit)
    raise UnprovedError


def checked(atlas: Atlas, function: Function, degree: int, slope: fmpq) -> Drift:
    """Confirm V >= `slope` * size; and split each piece until QV + size**degree <= 0, or it is small."""
    lattice, cells, excess = atlas.lattice, list[Cell](), fmpq(0)
    for zone in atlas.zones:
        if not all(
            lattice.is_nonnegative(cell, function[zone] - slope * zone.found.size) for cell in zone.cells
        ):
            raise UnprovedError
    for piece in atlas.pieces:
        local, pending = piece.zone.found, [piece.cell]
        surplus = atlas.generator(piece, function) + local.below * local.size**degree
        while pending:
            cell = pending.pop()
            lattice.spend(10)
            most = lattice.least_multiple(cell, surplus, local.below)
            if most is None or (most and not _is_small(cell)):
                if max(map(abs, cell.base)) > MAX_COORDINATE:
                    raise UnprovedError
                pending += cell.halves(max(range(len(cell.rays)), key=lambda k: _urgency(cell, k)))
            elif most:
                cells.append(cell)
                excess = max(excess, most)
    return Drift(atlas, function, degree, cells, excess)


def _is_small(cell: Cell) -> bool:
    return max(cell.lengths, default=0) <= 1 + max(map(abs, cell.base)) // 3


def _urgency(cell: Cell, k: int) -> tuple[Any, int]:
    """The longest ray is cut first; of endless ones, that which has come least far."""
    return cell.lengths[k], -min(abs(x) for x, step in zip(cell.base, cell.rays[k], strict=True) if step)


def growth_rate(atlas: Atlas, degree: int) -> tuple[fmpq, bool]:
    """c with Q size**degree <= c * size**(degree - 1), and False; or else <= c * size**degree, and True."""
    function = {zone: zone.found.size**degree for zone in atlas.zones}
    drifts = [(piece.cell, atlas.generator(piece, function), piece.zone.found) for piece in atlas.pieces]
    for power in (degree - 1, degree):
        rate = atlas.common_multiple((cell, drift, at.below * at.size**power) for cell, drift, at in drifts)
        if rate is not None:
            return rate, power == degree
    raise UnprovedError


def _basis(atlas: Atlas, top_degree: int, by_zone: bool) -> list[Function]:
    one, basis = atlas.lattice.ring.constant(1), []
    for degree in range(top_degree + 1):
        for factors in itertools.combinations_with_replacement(atlas.lattice.x, degree):
            monomial = math.prod(factors, start=one)
            if by_zone and degree < top_degree:
                basis += [{zone: monomial} for zone in atlas.zones]
            else:
                basis.append(dict.fromkeys(atlas.zones, monomial))
    return basis


def _near(basis: list[Function], *zones: Zone) -> Iterator[tuple[int, Function]]:
    return ((k, function) for k, function in enumerate(basis) if not function.keys().isdisjoint(zones))


def _combined(atlas: Atlas, basis: list[Function], factors: Sequence[fmpq]) -> Function:
    return {zone: sum(factors[k] * f[zone] for k, f in _near(basis, zone)) for zone in atlas.zones}


def _fastest_rate(atlas: Atlas) -> fmpq:
    """A unit of time that keeps the program's numbers near 1."""
    leading = [
        abs(rate.leading_coefficient() / zone.found.below.leading_coefficient())
        for zone in atlas.zones
        for rate in zone.found.rates
    ]
    return max(leading, default=fmpq(1))


def _solutions(rows: list[Row], count: int) -> Iterator[list[fmpq]]:
    """Factors that seem to keep each row's sum at most 0, with "b" least: with a margin, then without."""
    from scipy.optimize import linprog

    if sum(map(len, rows)) > _MAX_ENTRIES:
        raise UnprovedError
    place = {"b": count, "constant": count + 1}
    entries = [(r, place.get(key, key), c) for r, row in enumerate(rows) for key, c in row.items()]
    if max(abs(c) for *_, c in entries) > 1 << 200:
        raise UnprovedError
    numbers, columns, values = zip(*entries, strict=True)
    matrix = csr_array((list(map(float, values)), (numbers, columns)), shape=(len(rows), count + 2))
    largest = abs(matrix).max(axis=1).toarray().ravel()
    # The solver drops tiny entries, so a row with large ones is scaled only half of the way.
    scales = np.minimum(largest, np.sqrt(largest)).clip(1e-200)
    matrix = csr_array(matrix.multiply(1 / scales[:, None]))
    free, limits = matrix[:, :count], -matrix[:, [count + 1]].toarray().ravel()
    costs = np.append(np.full(2 * count, 1e-4), 1)
    for margin in (_MARGIN, 0):
        answer = linprog(
            costs,
            A_ub=hstack([free, -free, matrix[:, [count]]]),
            b_ub=limits - margin,
            options={"maxiter": 5_000},
        )
        if answer.status == 0:
            factors = map(Fraction, answer.x[:count] - answer.x[count:-1])
            yield [to_fmpq(factor if margin else factor.limit_denominator(10**5)) for factor in factors]
