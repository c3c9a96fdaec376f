"""Long nonnegative integers under repeated products with one sparse integer matrix."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from gmpy2 import mpz
from scipy import sparse

# Past this, a row's sum leaves too little of a 64-bit word for a limb.
LIMB_ROW_SUM_BITS = 29


@dataclass(frozen=True)
class IntegerMatrix:
    """A sparse matrix by its entries, which may be too long for SciPy; repeated positions add up."""

    shape: tuple[int, int]
    rows: np.ndarray
    columns: np.ndarray
    entries: np.ndarray

    @cached_property
    def row_sum(self) -> int:
        """The largest sum of absolute values in a row."""
        sums = np.zeros(self.shape[0], dtype=self.entries.dtype)
        np.add.at(sums, self.rows, np.abs(self.entries))
        return int(sums.max(initial=1))

    @cached_property
    def words(self) -> sparse.csr_array:
        """The matrix in machine words, if its entries fit."""
        positions = self.rows.astype(np.int32), self.columns.astype(np.int32)
        matrix = sparse.csr_array((self.entries.astype(np.int64), positions), shape=self.shape)
        matrix.eliminate_zeros()
        return matrix

    @cached_property
    def _long_entries(self) -> np.ndarray:
        return np.array([mpz(int(entry)) for entry in self.entries], dtype=object)

    def times_long(self, vector: np.ndarray) -> np.ndarray:
        product = np.zeros(self.shape[0], dtype=object)
        np.add.at(product, self.rows, self._long_entries * vector[self.columns])
        return product


class LongVector:
    """One long integer for each entry. It works for any matrix, but is slow."""

    def __init__(self, step: IntegerMatrix, start: Mapping[int, int]) -> None:
        self.step = step
        self.entries = np.zeros(step.shape[0], dtype=object)
        self.entries[list(start)] = list(start.values())

    def advance(self, shift: int) -> None:
        """Multiply by the matrix, and divide by 2**shift, rounding down."""
        self.entries = self.step.times_long(self.entries) >> shift

    def read(self, reader: IntegerMatrix) -> list[int]:
        return [int(value) for value in reader.times_long(self.entries)]

    def total(self) -> int:
        return int(self.entries.sum())


class LimbVector:
    """The same in machine words: a row of limbs for each entry, the most significant first.

    Limbs may grow past their width, and are carried only when the next product could overflow.
    """

    def __init__(self, step: IntegerMatrix, start: Mapping[int, int], bits: int) -> None:
        self.step = step
        count = -(-(bits + 1) // (62 - step.row_sum.bit_length()))
        self.width = max(-(-(bits + 1) // count), 32)
        self.mask = (1 << self.width) - 1
        self.places = [self.width * limb for limb in reversed(range(count))]
        self.limbs = np.zeros((step.shape[0], count), dtype=np.int64)
        for index, value in start.items():
            self.limbs[index] = [value >> place & self.mask for place in self.places]
        self.largest_limb = self.mask
        # The last limb's remainder is dropped, and must not spill into the next entry.
        self.remainder_masks = np.tile([self.mask] * (count - 1) + [0], step.shape[0])
        self._activate(max(start) + 1)

    def _activate(self, count: int) -> None:
        """Work on the first `count` entries, until one that feeds a later entry is no longer zero."""
        matrix = self.step.words
        self.active = min(count, matrix.shape[0])
        end = matrix.indptr[self.active]
        parts = matrix.data[:end], matrix.indices[:end], matrix.indptr[: self.active + 1]
        self.active_rows = sparse.csr_array(parts, shape=(self.active, matrix.shape[1]))
        self.frontier = int(matrix.indices[end:].min(initial=self.active))

    def advance(self, shift: int) -> None:
        while self.frontier < self.active and self.limbs[self.frontier : self.active].any():
            self._activate(self.active + self.active // 8 + 256)
        flat = self.limbs[: self.active].reshape(-1)
        if self.largest_limb * self.step.row_sum >> 63:
            carries = flat >> self.width
            flat &= self.mask
            flat[:-1] += carries[1:]
            self.largest_limb = self.mask + (self.largest_limb >> self.width)
        product = (self.active_rows @ self.limbs).reshape(-1)
        np.right_shift(product, shift, out=flat)
        product <<= self.width - shift
        product &= self.remainder_masks[: len(flat)]
        flat[1:] += product[:-1]
        self.largest_limb = (self.largest_limb * self.step.row_sum >> shift) + self.mask

    def read(self, reader: IntegerMatrix) -> list[int]:
        room = 63 - reader.row_sum.bit_length()
        if room < 8:
            return [int(value) for value in reader.times_long(self._joined(self.limbs))]
        values = np.zeros(reader.shape[0], dtype=object)
        for low in range(0, self.largest_limb.bit_length(), room):
            values += self._joined(reader.words @ (self.limbs >> low & (1 << room) - 1)) << low
        return values.tolist()

    def total(self) -> int:
        columns = self.limbs[: self.active].T
        return sum(
            (int((limb >> 32).sum()) << 32) + int((limb & 0xFFFFFFFF).sum()) << place
            for limb, place in zip(columns, self.places, strict=True)
        )

    def _joined(self, limbs: np.ndarray) -> np.ndarray:
        return limbs.astype(object) @ np.array([1 << place for place in self.places], dtype=object)


def fixed_point_vector(
    step: IntegerMatrix, start: Mapping[int, int], bits: int, longest_shift: int
) -> LimbVector | LongVector:
    """A vector whose entries stay below 2**(bits + 1), in limbs if the matrix allows."""
    if max(step.row_sum.bit_length(), longest_shift) <= LIMB_ROW_SUM_BITS:
        return LimbVector(step, start, bits)
    return LongVector(step, start)
