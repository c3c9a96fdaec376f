"""Linear algebra over the kernel's rational functions."""

import random
from collections.abc import Callable, Sequence

from flint import fmpq_mat

from prioq_sym.proof.kernel.field import Atom, Field, Quotient

Vector = list[Quotient]


def common_denominator(values: Sequence[Quotient]) -> Quotient:
    field = values[0].field
    multiple = field.ring.constant(1)
    for value in values:
        multiple *= value.bottom / multiple.gcd(value.bottom)
    return field.polynomial(multiple)


def numerators(values: Sequence[Quotient]) -> Vector:
    """`values` times their common denominator."""
    multiple = common_denominator(values)
    return [value.field.polynomial(value.top * (multiple.top / value.bottom)) for value in values]


def combination(weights: Vector, values: Sequence[Quotient]) -> Quotient:
    products = (weight * value for weight, value in zip(weights, values, strict=True) if weight and value)
    return sum(products, weights[0].field.number(0))


def dependencies(values: Sequence[Quotient], is_moving: Callable[[Atom], bool]) -> list[Vector]:
    """A basis of the combinations of `values` that vanish, with weights free of the moving atoms.

    Each has the weight 1 for its last value, and uses the earliest others that will do.
    """
    field = values[0].field
    rows, is_free = _equations(values, is_moving)
    rows, wanted = _essential(field, rows) if rows and is_free else (rows, list(range(len(values))))
    basis = []
    for solution in _nullspace(field, [[row[place] for place in wanted] for row in rows], len(wanted)):
        found = dict(zip(wanted, solution, strict=True))
        basis.append([found.get(place, field.number(0)) for place in range(len(values))])
    return basis


def independent_places(values: Sequence[Quotient], is_moving: Callable[[Atom], bool]) -> list[int]:
    """Where the values stand that are no combinations of earlier ones, judged at one random point."""
    rows = _equations(values, is_moving)[0]
    reduced, rank = fmpq_mat(_at_random(values[0].field, rows) or [[0]]).rref()
    return _pivots(reduced.tolist()[:rank])


def _equations(values: Sequence[Quotient], is_moving: Callable[[Atom], bool]) -> tuple[list[Vector], bool]:
    """A row for each monomial in the moving atoms, and whether no relation ties the atoms in the entries."""
    field, tops = values[0].field, numerators(values)
    present = {atom for top in tops for atom in top.atoms()}
    moving = [atom for atom in field.atoms if atom in present and is_moving(atom)]
    columns, zero = [top.collect(moving) for top in tops], field.number(0)
    keys = dict.fromkeys(key for column in columns for key in column)
    rows = [[column.get(key, zero) for column in columns] for key in keys]
    return rows, all(atom.relation is None for atom in present - set(moving))


def _at_random(field: Field, rows: list[Vector]) -> list[list]:
    generator = random.Random(1)
    point = [generator.randrange(1000, 100_000) for _ in range(field.ring.nvars())]
    return [[entry.top(*point) if entry else 0 for entry in row] for row in rows]


def _essential(field: Field, rows: list[Vector]) -> tuple[list[Vector], list[int]]:
    """The rows and columns that matter, judged at one random point."""
    numbers = _at_random(field, rows)
    reduced, rank = fmpq_mat(numbers).rref()
    table = reduced.tolist()[:rank]
    pivots = _pivots(table)
    free = [place for place in range(len(rows[0])) if place not in pivots]
    wanted = sorted(
        free + [pivot for pivot, row in zip(pivots, table, strict=True) if any(row[f] for f in free)]
    )
    if not wanted:
        return [], []
    order = sorted(range(len(rows)), key=lambda index: sum(len(rows[index][place].top) for place in wanted))
    reduced, rank = fmpq_mat([[numbers[index][place] for index in order] for place in wanted]).rref()
    return [rows[order[index]] for index in _pivots(reduced.tolist()[:rank])], wanted


def _pivots(table: list[list]) -> list[int]:
    return [next(place for place, entry in enumerate(row) if entry) for row in table]


def _nullspace(field: Field, rows: list[Vector], width: int) -> list[Vector]:
    solved: dict[int, Vector] = {}
    for place in range(width):
        candidates = [row for row in rows if row[place]]
        if not candidates:
            continue
        pivot = min(candidates, key=lambda row: (len(row[place].top), sum(len(entry.top) for entry in row)))
        unit = solved[place] = [entry / pivot[place] if entry else entry for entry in pivot]
        rows = [
            [a - row[place] * b if b else a for a, b in zip(row, unit, strict=True)] if row[place] else row
            for row in rows
            if row is not pivot
        ]
    basis = []
    for free in (place for place in range(width) if place not in solved):
        vector = [field.number(int(place == free)) for place in range(width)]
        for place in sorted(solved, reverse=True):
            vector[place] = -combination(solved[place], vector)
        basis.append(vector)
    return basis
