"""Linear algebra over the kernel's rational functions."""

import random
from collections.abc import Callable, Sequence

import sympy as sp
from flint import nmod_mat, nmod_poly

from prioq_sym.proof.kernel.certificate import Rejected
from prioq_sym.proof.kernel.field import Atom, Field, Quotient

Vector = list[Quotient]
LARGEST_ROW = 20_000  # monomials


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


def dependencies(
    values: Sequence[Quotient], is_moving: Callable[[Atom], bool], first: int = 0
) -> list[Vector]:
    """A basis of the combinations of `values` that vanish, with weights free of the moving atoms.

    Each has the weight 1 for its last value, which stands at `first` or later, and uses the earliest others.
    """
    field = values[0].field
    rows, wanted = _essential(field, _equations(values, is_moving), range(first, len(values)))
    basis = []
    for solution in _nullspace(field, [[row[place] for place in wanted] for row in rows], len(wanted)):
        found = dict(zip(wanted, solution, strict=True))
        basis.append([found.get(place, field.number(0)) for place in range(len(values))])
    return basis


def _equations(values: Sequence[Quotient], is_moving: Callable[[Atom], bool]) -> list[Vector]:
    """A row for each monomial in the moving atoms."""
    field, tops = values[0].field, numerators(values)
    present = {atom for top in tops for atom in top.atoms()}
    moving = [atom for atom in field.atoms if atom in present and is_moving(atom)]
    columns, zero = [top.collect(moving) for top in tops], field.number(0)
    keys = dict.fromkeys(key for column in columns for key in column)
    return [[column.get(key, zero) for column in columns] for key in keys]


def _at_random(field: Field, rows: list[Vector]) -> tuple[list[list[int]], int]:
    """The rows modulo a prime, at a random point where the atoms' relations hold; and that prime."""
    generator = random.Random(1)
    present = {atom for row in rows for entry in row if entry and field.roots for atom in entry.atoms()}
    for root in reversed(field.roots):
        present.update(root.relation.atoms() if root in present and root.relation is not None else ())
    for _ in range(2000):
        prime = sp.nextprime(generator.randrange(2**29, 2**30))
        point = [generator.randrange(prime) for _ in range(field.ring.nvars())]
        if all(_solve_relation(field, root, point, prime) for root in field.roots if root in present):
            break
    return [[_residue(entry, point, prime) if entry else 0 for entry in row] for row in rows], prime


def _residue(polynomial: Quotient, point: list[int], prime: int) -> int:
    value = polynomial.top(*point)
    return int(value.p) * pow(int(value.q), -1, prime) % prime


def _solve_relation(field: Field, root: Atom, point: list[int], prime: int) -> bool:
    assert root.relation is not None
    place = field.position(root)
    point[place] = 0
    degree = int(root.relation.top.degrees()[place])
    solutions = nmod_poly([_residue(root.relation, point, prime), *[0] * (degree - 1), 1], prime).roots()
    point[place] = max((int(solution) for solution, _ in solutions), default=0)
    return bool(solutions)


def _echelon(numbers: list[list[int]], prime: int) -> list[list]:
    reduced, rank = nmod_mat(numbers or [[0]], prime).rref()
    return [[int(entry) for entry in row] for row in reduced.tolist()[:rank]]


def _essential(field: Field, rows: list[Vector], ends: range) -> tuple[list[Vector], list[int]]:
    """The rows and columns that matter, judged at one random point."""
    numbers, prime = _at_random(field, rows)
    table = _echelon(numbers, prime)
    pivots = _pivots(table)
    free = [place for place in ends if place not in pivots]
    wanted = sorted(
        free + [pivot for pivot, row in zip(pivots, table, strict=True) if any(row[f] for f in free)]
    )
    if not wanted or not rows:
        return [], wanted
    order = sorted(range(len(rows)), key=lambda index: sum(len(rows[index][place].top) for place in wanted))
    table = _echelon([[numbers[index][place] for index in order] for place in wanted], prime)
    return [rows[order[index]] for index in _pivots(table)], wanted


def _pivots(table: list[list]) -> list[int]:
    return [next(place for place, entry in enumerate(row) if entry) for row in table]


def _nullspace(field: Field, rows: list[Vector], width: int) -> list[Vector]:
    solved: dict[int, Vector] = {}
    for place in range(width):
        candidates = [row for row in rows if row[place]]
        if not candidates:
            continue
        pivot = min(candidates, key=lambda row: (len(row[place].top), sum(len(entry.top) for entry in row)))
        if sum(len(entry.top) + len(entry.bottom) for entry in pivot) > LARGEST_ROW:
            raise Rejected("the linear system is too large")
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
