"""Kronecker products and block layouts of SymPy matrices, kept sparse."""

from collections.abc import Sequence
from itertools import accumulate

import sympy as sp
from sympy import MatrixBase as Matrix


def ones(order: int) -> Matrix:
    """The column of ones."""
    return sp.ones(order, 1)


def symbols(name: str, rows: int, columns: int) -> Matrix:
    return sp.Matrix(rows, columns, lambda i, j: sp.Symbol(f"{name}_{i + 1}{j + 1}"))


def kron(left: Matrix, right: Matrix) -> Matrix:
    inner = right.todok().items()
    entries = {
        (i * right.rows + k, j * right.cols + l): a * b
        for (i, j), a in left.todok().items()
        for (k, l), b in inner
    }
    return sp.SparseMatrix(left.rows * right.rows, left.cols * right.cols, entries)


def kron_sum(left: Matrix, right: Matrix) -> Matrix:
    return kron(left, sp.eye(right.rows)) + kron(sp.eye(left.rows), right)


def grid(blocks: Sequence[Sequence[Matrix | None]]) -> Matrix:
    """One matrix from rows of blocks; None is a zero block."""
    placed = {
        (i, j): block for i, row in enumerate(blocks) for j, block in enumerate(row) if block is not None
    }
    heights = {i: block.rows for (i, _), block in placed.items()}
    widths = {j: block.cols for (_, j), block in placed.items()}
    if any(block.shape != (heights[i], widths[j]) for (i, j), block in placed.items()):
        raise sp.ShapeError("the blocks do not line up")
    tops, lefts = ([0, *accumulate(sizes[k] for k in range(len(sizes)))] for sizes in (heights, widths))
    entries = {
        (tops[i] + k, lefts[j] + l): entry
        for (i, j), block in placed.items()
        for (k, l), entry in block.todok().items()
    }
    return sp.SparseMatrix(tops[-1], lefts[-1], entries)


def diagonal(blocks: Sequence[Matrix]) -> Matrix:
    """The blocks need not be square."""
    return grid([[block if i == j else None for j in range(len(blocks))] for i, block in enumerate(blocks)])


def corner(above: Matrix | None = None, below: Matrix | None = None) -> Matrix:
    """[0, above; below, 0]. If one is left out, the zero blocks on the diagonal are square."""
    if above is None and below is not None:
        above = sp.zeros(below.cols, below.rows)
    if below is None and above is not None:
        below = sp.zeros(above.cols, above.rows)
    return grid([[None, above], [below, None]])


def tridiagonal(top: int, first: Sequence[Matrix], later: Sequence[Matrix]) -> Matrix:
    """Block rows 0 to `top` >= 1 of a birth-and-death structure; a move up from the top stays there.

    Each sequence holds the blocks (within, up, down); `first` has those within 0 and between 0 and 1.
    """
    rows: list[list[Matrix | None]] = [[None] * (top + 1) for _ in range(top + 1)]
    for level in range(top):
        rows[level][level], rows[level][level + 1], rows[level + 1][level] = later if level else first
    rows[top][top] = later[0] + later[1]
    return grid(rows)
