"""Long nonnegative integers under repeated products with one sparse integer matrix."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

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
    def _doubles(self) -> np.ndarray | sparse.csr_array:
        dense = 8 * len(self.entries) > self.shape[0] * self.shape[1]
        return (self.words.toarray() if dense else self.words).astype(float)

    def times_words(self, head: np.ndarray) -> list[int]:
        """The product with a vector of words that is zero after `head`, for a row sum below 2**37.

        The words are cut into pieces so short that doubles add their products without rounding.
        """
        bits = 32 if self.row_sum < 1 << 21 else 16
        pieces = head.view(f"<u{bits // 8}").reshape(len(head), 64 // bits)
        if isinstance(self._doubles, np.ndarray):
            sums = self._doubles[:, : len(head)] @ pieces.astype(float)
        else:
            padded = np.zeros((self.shape[1], 64 // bits))
            padded[: len(head)] = pieces
            sums = self._doubles @ padded
        return [sum(int(part) << bits * k for k, part in enumerate(row)) for row in sums.tolist()]

    @cached_property
    def _long_entries(self) -> np.ndarray:
        return np.array([mpz(int(entry)) for entry in self.entries], dtype=object)

    def times_long(self, vector: np.ndarray) -> np.ndarray:
        product = np.zeros(self.shape[0], dtype=object)
        np.add.at(product, self.rows, self._long_entries * vector[self.columns])
        return product


class LongVector:
    """One long integer for each entry, all zero at first. It works for any matrix, but is slow."""

    def __init__(self, step: IntegerMatrix) -> None:
        self.step = step
        self.entries = np.zeros(step.shape[0], dtype=object)

    def add(self, amounts: Mapping[int, int]) -> None:
        for index, amount in amounts.items():
            self.entries[index] += amount

    def advance(self, shift: int) -> None:
        """Multiply by the matrix, and divide by 2**shift, rounding down."""
        self.entries = self.step.times_long(self.entries) >> shift

    def read(self, reader: IntegerMatrix) -> list[int]:
        return [int(value) for value in reader.times_long(self.entries)]

    def total(self) -> int:
        return int(self.entries.sum())


class _Limb:
    """One word of every entry. Only the first `len(self.active)` can be other than zero."""

    def __init__(self, matrix: sparse.csr_array, place: int) -> None:
        self.matrix, self.place = matrix, place
        self.words = np.zeros(matrix.shape[0], dtype="<i8")
        self.active = self.frontier = self.words[:0]
        self.rows = matrix

    def cover(self, count: int) -> None:
        if count <= len(self.active):
            return
        matrix = self.matrix
        self.active = self.words[: count + count // 12 + 128]
        count = len(self.active)
        end = matrix.indptr[count]
        # Views are put in place afterwards, since the constructor would copy them for every limb.
        rows = self.rows = sparse.csr_array((count, matrix.shape[1]), dtype=np.int64)
        rows.data, rows.indices, rows.indptr = (
            matrix.data[:end],
            matrix.indices[:end],
            matrix.indptr[: count + 1],
        )
        # The active entries that feed an inactive one.
        self.frontier = self.active[matrix.indices[end:].min(initial=count) :]


class LimbVector:
    """The same in machine words. A more significant limb is zero for more entries, which then cost nothing.

    Limbs may grow past their width, and are carried only when the next product could overflow.
    """

    def __init__(self, step: IntegerMatrix, count: int, bits: int) -> None:
        self.row_sum = step.row_sum
        self.width = max(-(-bits // count), 32)
        self.mask = (1 << self.width) - 1
        self.limbs = [_Limb(step.words, self.width * limb) for limb in reversed(range(count))]
        self.largest_word = 0

    def add(self, amounts: Mapping[int, int]) -> None:
        for limb in self.limbs:
            for index, amount in amounts.items():
                if amount >> limb.place:
                    limb.cover(index + 1)
                    limb.words[index] += amount >> limb.place & self.mask
        self.largest_word += self.mask

    def advance(self, shift: int) -> None:
        if self.largest_word * self.row_sum >> 63:
            self._carry()
        remainder = self.limbs[0].words[:0]
        for limb in self.limbs:
            while np.count_nonzero(limb.frontier):
                limb.cover(len(limb.active) + 1)
            limb.cover(len(remainder))
            if len(limb.active):
                product = limb.rows @ limb.words
                np.right_shift(product, shift, out=limb.active)
                limb.active[: len(remainder)] += remainder
                if limb.place:
                    product &= (1 << shift) - 1
                    product <<= self.width - shift
                    remainder = product
        self.largest_word = (self.largest_word * self.row_sum >> shift) + self.mask

    def _carry(self) -> None:
        for lower, upper in pairwise(reversed(self.limbs)):
            carries = lower.active >> self.width
            lower.active &= self.mask
            beyond = np.flatnonzero(carries[len(upper.active) :])
            if len(beyond):
                upper.cover(len(upper.active) + int(beyond[-1]) + 1)
            upper.active[: len(carries)] += carries[: len(upper.active)]
        self.largest_word = self.mask

    def read(self, reader: IntegerMatrix) -> list[int]:
        if reader.row_sum >> 37:
            entries = np.sum([limb.words.astype(object) << limb.place for limb in self.limbs], axis=0)
            return [int(value) for value in reader.times_long(entries)]
        parts = [[part << limb.place for part in reader.times_words(limb.active)] for limb in self.limbs]
        return [sum(column) for column in zip(*parts, strict=True)]

    def total(self) -> int:
        return sum(
            (int((limb.active >> 32).sum()) << 32) + int((limb.active & 0xFFFFFFFF).sum()) << limb.place
            for limb in self.limbs
        )


def fixed_point_vector(step: IntegerMatrix, bits: int, longest_shift: int) -> LimbVector | LongVector:
    """A vector whose entries will stay below 2**bits, in limbs if the matrix allows and that is faster."""
    sum_bits = step.row_sum.bit_length()
    if max(sum_bits, longest_shift) > LIMB_ROW_SUM_BITS:
        return LongVector(step)
    count = -(-bits // (61 - sum_bits))
    return LimbVector(step, count, bits) if step.shape[0] > min(16 * count, 400) else LongVector(step)
