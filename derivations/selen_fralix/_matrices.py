"""Section 5's matrices, computed as the paper says, and the roots of the finite route."""

from functools import cache
from typing import Any

import sympy as sp
from flint import acb, acb_mat, acb_poly, arb

from prioq_sym import InputError

from .._numbers import ball, estimate, whole
from ._witnesses import WITNESS_BITS, WITNESS_DIGITS, Point, queue_witness

_NEGLIGIBLE = arb(10) ** -(WITNESS_DIGITS + 8)
_MOST_TERMS = 2000


def _numbers(point: Point) -> tuple[Any, ...]:
    if point.alpha.real <= 0 or min(point[:4]) <= 0:
        raise InputError("the rates and the real part of alpha must be positive")
    return *map(ball, point[:4]), whole(point.c, "c", 1), ball(point.alpha)


def _diagonal(entries: list[Any]) -> acb_mat:
    return acb_mat([[entry * (j == k) for k in range(len(entries))] for j, entry in enumerate(entries)])


def _down(i: int, point: Point) -> acb_mat:
    """A_{-1} at level i."""
    return _diagonal([ball(point.mu1) * min(i, point.c - j) for j in range(point.c)])


def _staying(i: int, point: Point) -> acb_mat:
    """alpha I - A_0 at level i."""
    lam1, lam2, _, mu2, c, alpha = _numbers(point)
    matrix = _down(i, point) + _diagonal([alpha + lam1 + lam2 + j * mu2 for j in range(c)])
    for j in range(1, c):
        matrix[j - 1, j], matrix[j, j - 1] = -lam2, -j * mu2
    return matrix


@cache
def _W(point: Point) -> list[acb_mat]:
    """W_0, W_1, ... by the recursion of Lemma 7, until two in a row are negligible."""
    lam1, lam2, _, mu2, c, alpha = _numbers(point)
    total = acb(lam1 + lam2 + c * mu2 + alpha)
    radical = total * (1 - 4 * lam2 * c * mu2 / total**2).sqrt()
    w = [2 * c * mu2 / (total + radical)]
    while not all(abs(term) < _NEGLIGIBLE for term in w[-2:]):
        if len(w) > _MOST_TERMS:
            raise InputError(f"alpha is too small for {_MOST_TERMS} terms of the series in W_m")
        pairs = sum(left * right for left, right in zip(w[1:], w[:0:-1], strict=True))
        w.append(((lam1 * w[-1] + lam2 * pairs) / radical).mid())
    return [_diagonal([0] * (c - 1) + [lam2 * term]) for term in w]


@cache
def _G(point: Point) -> acb_mat:
    """Proposition 3 to the letter: (5.13) iterated from the zero matrix."""
    first, *later = _W(point)
    inverse, down = (_staying(point.c, point) - first).inv(), _down(point.c, point)
    G, earlier = first * 0, inverse
    while not all(abs(change) < _NEGLIGIBLE for change in (G - earlier).entries()):
        series = first * 0
        for weight in reversed(later):
            series = (series + weight) * G
        G, earlier = (inverse * (down + (G * ball(point.lam1) + series) * G)).mid(), G
    return G


@cache
def _N(i: int, point: Point) -> acb_mat:
    """Proposition 5, for 1 <= i <= c."""
    B = _staying(i, point) - _passage(i + 1, i, point) * ball(point.lam1)
    for rise, weight in enumerate(_W(point)):
        B -= weight * _passage(i + rise, i, point)
    return B.inv().mid()


@cache
def _passage(i: int, k: int, point: Point) -> acb_mat:
    """Propositions 1 and 4."""
    if not 0 <= k <= i:
        raise InputError(f"there is no passage from level {i} down to level {k}")
    if k >= point.c - 1 or k == i:
        return _G(point) ** (i - k)
    return (_passage(i, k + 1, point) * _N(k + 1, point) * _down(k + 1, point)).mid()


def _entry(matrix: acb_mat, row: int, column: int) -> Any:
    last = matrix.nrows() - 1
    return estimate(
        matrix[whole(row, "the row", 0, last), whole(column, "the column", 0, last)], WITNESS_DIGITS
    )


@queue_witness(r"\hat G_{<i>, <k>}\left[<row>, <column>\right]")
def route_passage(i: int, k: int, row: int, column: int, point: Point) -> Any:
    """`passage` as section 5 computes it."""
    return _entry(_passage(i, k, point), row, column)


@queue_witness(r"\hat N_{<i>}\left[<row>, <column>\right]")
def route_sojourn(i: int, row: int, column: int, point: Point) -> Any:
    """`sojourn`, for i >= 1, as section 5 computes it."""
    return _entry(_N(min(whole(i, "the level", 1), point.c), point), row, column)


@queue_witness(r"\lim_n G^{(n)}\left[<row>, <column>\right]")
def iterated_passage(row: int, column: int, point: Point) -> Any:
    return _entry(_G(point), row, column)


@queue_witness(r"z_{<k>}")
def root(k: int, point: Point) -> Any:
    """For k = 1, ..., c, the roots of u_c = y u_{c-1} in the unit disc, each in a ball.

    The busy period's quadratic for u_c/u_{c-1} is a polynomial in z, and y is its root of size below 1.
    """
    c, z = _numbers(point)[4], sp.Poly(sp.Symbol("z"))
    lam1, lam2, mu1, mu2 = map(sp.Rational, point[:4])
    leaving = (1 - z) * lam1 + lam2 + sp.Rational(point.alpha.real) + sp.I * sp.Rational(point.alpha.imag)
    # Both u_{j-1} and u_j, times z**j; exactly, since the leading terms of the quadratic cancel.
    lower, upper = z * 0, z**0
    for j in range(c):
        diagonal = (leaving + j * mu2) * z + (z - 1) * (c - j) * mu1
        lower, upper = z * upper, (diagonal * upper - z * lower * j * mu2) * (1 / lam2)
    quadratic = upper**2 * lam2 + lower**2 * c * mu2 - (leaving + c * mu2) * upper * lower
    quadratic, lower, upper = (
        acb_poly([*map(ball, p.all_coeffs()[::-1])]) for p in (quadratic, lower, upper)
    )
    roots = quadratic.roots(tol=arb(10) ** -(WITNESS_DIGITS + 5), maxprec=4 * WITNESS_BITS)
    inside = [found for found in roots if abs(found) < 1 and abs(upper(found)) < abs(lower(found))]
    if len(inside) != c:
        raise InputError(f"{len(inside)} roots were found in the unit disc, and not {c}")
    return sorted(inside, key=lambda found: -abs(found).mid())[whole(k, "k", 1, c) - 1]
