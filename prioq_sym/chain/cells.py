"""Cells: sets of lattice points, often infinite, on which the sign of a polynomial can be read off exactly.

A cell is {base + sum(t[k] * rays[k])}, with each whole t[k] from 0 to lengths[k]. Every split is a
partition of its points.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache
from operator import add, mul
from typing import Any, NamedTuple, TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from prioq_sym.chain.rules import State

_MAX_POWERS = 3
_LARGEST_EXPONENT = 2_000

Key = TypeVar("Key", bound=Hashable)


class UnprovedError(Exception):
    """The reasoning failed, or grew too long."""


class UnreadableError(UnprovedError):
    """An expression is not of a form that can be reasoned about, however finely the states are divided."""


class Cell(NamedTuple):
    base: State
    rays: tuple[State, ...] = ()
    lengths: tuple[Any, ...] = ()

    @property
    def is_finite(self) -> bool:
        return math.inf not in self.lengths

    def moved(self, step: Sequence[int], times: int = 1) -> "Cell":
        return self._replace(base=tuple(x + times * dx for x, dx in zip(self.base, step, strict=True)))

    def points(self) -> Iterator[State]:
        for counts in itertools.product(*(range(length + 1) for length in self.lengths)):
            yield tuple(x + sum(map(mul, counts, dx)) for x, *dx in zip(self.base, *self.rays, strict=True))

    def _with_ray(self, k: int, ray: State, length: Any) -> "Cell":
        kept = [(r, n) for r, n in zip(self.rays, self.lengths, strict=True)]
        kept[k : k + 1] = [(ray, length)] if length else []
        return Cell(self.base, tuple(r for r, _ in kept), tuple(n for _, n in kept))

    def cut_at(self, k: int, first: int) -> list["Cell"]:
        """The parts t[k] < first and t[k] >= first."""
        ray = self.rays[k]
        return [
            self._with_ray(k, ray, first - 1),
            self.moved(ray, first)._with_ray(k, ray, self.lengths[k] - first),
        ]

    def halves(self, k: int) -> list["Cell"]:
        """An endless ray is cut where it has doubled the coordinates that it moves."""
        if self.lengths[k] < math.inf:
            return self.cut_at(k, (self.lengths[k] + 1) // 2)
        return self.cut_at(k, 1 + min(abs(x) for x, dx in zip(self.base, self.rays[k], strict=True) if dx))

    def _wedges(self, i: int, j: int) -> list["Cell"]:
        """The parts t[i] >= t[j] and t[i] < t[j], for two endless rays."""
        both = tuple(map(add, self.rays[i], self.rays[j]))
        return [self._with_ray(j, both, math.inf), self.moved(self.rays[j])._with_ray(i, both, math.inf)]

    def _residues(self, k: int, period: int) -> list["Cell"]:
        ray, length = self.rays[k], self.lengths[k]
        stride = tuple(period * dx for dx in ray)
        return [
            self.moved(ray, r)._with_ray(k, stride, length if length == math.inf else (length - r) // period)
            for r in range(min(period, length + 1))
        ]


class Linear(NamedTuple):
    """The test weights . x + constant >= 0; with a `modulus`, that form's remainder."""

    weights: State
    constant: int
    modulus: int = 0

    def on(self, cell: Cell) -> tuple[int, list[int]]:
        """The form's value at the base, and its slope along each ray."""
        slopes = [sum(map(mul, self.weights, ray)) for ray in cell.rays]
        return self.constant + sum(map(mul, self.weights, cell.base)), slopes

    def times(self, factor: int) -> "Linear":
        return Linear(tuple(factor * weight for weight in self.weights), factor * self.constant)

    def least(self, cell: Cell) -> Any:
        value, slopes = self.on(cell)
        return value + sum(s * n for s, n in zip(slopes, cell.lengths, strict=True) if s < 0)

    def outcome(self, cell: Cell) -> int | list[Cell]:
        """The same for all of the cell; or else parts of it that are nearer to having one."""
        value, slopes = self.on(cell)
        if self.modulus:
            for k, slope in enumerate(slopes):
                if slope % self.modulus:
                    return cell._residues(k, self.modulus // math.gcd(slope, self.modulus))
            return value % self.modulus
        spans = [s * n if s else 0 for s, n in zip(slopes, cell.lengths, strict=True)]
        low, high = value + sum(s for s in spans if s < 0), value + sum(s for s in spans if s > 0)
        if low >= 0 or high < 0:
            return low >= 0
        if low == -math.inf and high == math.inf:
            endless = sorted((slopes[k], k) for k, span in enumerate(spans) if abs(span) == math.inf)
            return cell._wedges(endless[0][1], endless[-1][1])
        k = max(range(len(spans)), key=lambda k: abs(spans[k]))
        slope, length = abs(slopes[k]), cell.lengths[k]
        if slopes[k] < 0:
            low, high = -1 - high, -1 - low
        if (surely := -(low // slope)) <= length:
            return cell.cut_at(k, surely)
        possibly = length - high // slope
        return cell.cut_at(k, possibly) if possibly > 0 else cell.halves(k)


class Lattice:
    """Polynomials in the coordinates `x`, and in a few powers ratio**(linear form) with 0 < ratio < 1.

    On a cell such a power counts as one more free variable, between 0 and its largest value there.
    """

    def __init__(self, dimension: int, most_steps: int) -> None:
        self.ring = fmpq_mpoly_ctx.get(("x", dimension + _MAX_POWERS))
        self.x = self.ring.gens()[:dimension]
        self._powers: list[tuple[fmpq, Linear]] = []
        self.steps_left = most_steps

    def spend(self, steps: int = 1) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            raise UnprovedError

    def orthants(self) -> list[Cell]:
        size = len(self.x)
        self.spend(2**size)
        return [
            Cell(
                tuple(min(sign, 0) for sign in signs),
                tuple(tuple(sign * (j == k) for j in range(size)) for k, sign in enumerate(signs)),
                (math.inf,) * size,
            )
            for signs in itertools.product((1, -1), repeat=size)
        ]

    def power(self, ratio: fmpq, exponent: Linear) -> fmpq_mpoly:
        if (ratio, exponent) not in self._powers:
            if len(self._powers) == _MAX_POWERS:
                raise UnprovedError
            self._powers.append((ratio, exponent))
        return self.ring.gens()[len(self.x) + self._powers.index((ratio, exponent))]

    def has_powers(self, polynomial: fmpq_mpoly) -> bool:
        return any(degree > 0 for degree in polynomial.degrees()[len(self.x) :])

    def shifted(self, polynomial: fmpq_mpoly, jump: State) -> fmpq_mpoly:
        """A polynomial without powers, one jump further."""
        return polynomial.compose(*map(add, self.x, jump), *self.ring.gens()[len(self.x) :])

    def split(self, cell: Cell, test: Linear | fmpq_mpoly) -> Iterator[tuple[Cell, int]]:
        """Parts of the cell, each with its outcome. A polynomial, which must be whole, tests for >= 0."""
        pending = [cell]
        while pending:
            cell = pending.pop()
            outcome = test.outcome(cell) if isinstance(test, Linear) else self._outcome(cell, test)
            if isinstance(outcome, list):
                self.spend(len(outcome))
                pending += outcome
            else:
                yield cell, outcome

    def _outcome(self, cell: Cell, test: fmpq_mpoly) -> int | list[Cell]:
        self.spend(20)
        if self.is_nonnegative(cell, test):
            return True
        if self.is_nonnegative(cell, -1 - test):
            return False
        degrees = self._restricted(cell, [test])[0].degrees()
        return cell.halves(max(range(len(cell.rays)), key=lambda k: (degrees[k] > 0, cell.lengths[k])))

    def is_nonnegative(self, cell: Cell, polynomial: fmpq_mpoly) -> bool:
        """True is proved; False may only mean that the cell is too large to tell."""
        return all(row[0] >= 0 for row in self.coefficients(cell, {0: polynomial}))

    def least_multiple(self, cell: Cell, small: fmpq_mpoly, large: fmpq_mpoly) -> fmpq | None:
        """A c >= 0 with small <= c * large on the cell, if the coefficients show one."""
        rows = [(row.get(0, 0), row.get(1, 0)) for row in self.coefficients(cell, {0: small, 1: large})]
        multiple = max((a / b for a, b in rows if a > 0 and b > 0), default=fmpq(0))
        return multiple if all(a <= multiple * b for a, b in rows) else None

    def coefficients(self, cell: Cell, polynomials: Mapping[Key, fmpq_mpoly]) -> list[dict[Key, fmpq]]:
        """For each of some functions that are nonnegative on the cell, its factor in each polynomial.

        They are products of powers of the endless t[k], and of Bernstein's polynomials in the others.
        """
        self.spend(len(polynomials))
        restricted = self._restricted(cell, list(polynomials.values()))
        degrees = [max(column) for column in zip(*(p.degrees() for p in restricted), strict=True)]
        lengths = [*cell.lengths, *[math.inf] * (len(self.x) - len(cell.rays))]
        lengths += [
            self._largest_power(cell, k) if n > 0 else 0 for k, n in enumerate(degrees[len(self.x) :])
        ]
        bounded = [(k, n, lengths[k]) for k, n in enumerate(degrees) if n > 0 and lengths[k] != math.inf]
        rows: dict[tuple[int, ...], dict[Key, fmpq]] = defaultdict(dict)
        for key, polynomial in zip(polynomials, restricted, strict=True):
            terms = polynomial.to_dict()
            for k, degree, length in bounded:
                spread: dict[tuple[int, ...], fmpq] = defaultdict(fmpq)
                for powers, factor in terms.items():
                    scaled = factor * length ** int(powers[k])
                    for index, share in _bernstein(int(powers[k]), int(degree)):
                        spread[(*powers[:k], index, *powers[k + 1 :])] += scaled * share
                terms = spread
            for powers, factor in terms.items():
                if factor:
                    rows[powers][key] = factor
        return list(rows.values())

    def _restricted(self, cell: Cell, polynomials: list[fmpq_mpoly]) -> list[fmpq_mpoly]:
        """In the cell's t, for which the same variables stand."""
        images = [
            sum(map(mul, steps, self.x), self.ring.constant(x))
            for x, *steps in zip(cell.base, *cell.rays, strict=True)
        ]
        images += self.ring.gens()[len(self.x) :]
        return [polynomial.compose(*images) for polynomial in polynomials]

    def _largest_power(self, cell: Cell, k: int) -> fmpq:
        ratio, exponent = self._powers[k]
        least = exponent.least(cell)
        if least < -_LARGEST_EXPONENT:
            raise UnprovedError
        return fmpq((ratio ** min(least, _LARGEST_EXPONENT) * 2**20).ceil(), 2**20)


@cache
def _bernstein(power: int, degree: int) -> list[tuple[int, fmpq]]:
    """t**power in Bernstein's basis on [0, 1]."""
    return [(i, fmpq(math.comb(i, power), math.comb(degree, power))) for i in range(power, degree + 1)]
