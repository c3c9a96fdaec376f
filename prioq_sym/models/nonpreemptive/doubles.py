"""The routes in double precision, to show how many digits each of them loses. Nothing here is confirmed."""

import math
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from prioq_sym.errors import InputError
from prioq_sym.models.nonpreemptive.loads import FixedSymbols, Loads
from prioq_sym.models.nonpreemptive.queues import Route
from prioq_sym.numeric import exact

_MANTISSA_BITS = 53
_SPARE_BITS = 4
_MOST_ENTRIES = 1_000_000
_LEAST_LOAD = Fraction(1, 10**100)


class DoubleSymbols(FixedSymbols):
    """The symbols, each rounded once from its exact value where it has one."""

    def __init__(self, loads: Loads) -> None:
        super().__init__(loads, _MANTISSA_BITS)

    @property
    def pi(self) -> float:
        return math.pi

    @property
    def cost(self) -> float:
        return 0.1

    def number(self, value: Fraction) -> np.float64:
        return np.float64(value)

    def root(self, value: Fraction) -> np.float64:
        return np.sqrt(self.number(value))

    def complex(self, real: float, imag: float) -> Any:
        return complex(real, imag)

    def dft(self, values: np.ndarray) -> np.ndarray:
        return np.fft.fft(values)

    def can_spare(self, lost_bits: float, wanted_bits: float) -> bool:
        return lost_bits <= _SPARE_BITS


def table(route: Route, loads: Loads, shape: Any) -> np.ndarray:
    """The joint probabilities of fewer than shape[0] high and shape[1] low customers."""
    sizes = [exact.integer(size, "shape", 1) for size in exact.entries(shape, "shape")]
    if len(sizes) != 2 or math.prod(sizes) > _MOST_ENTRIES:
        raise InputError(f"shape must be two sizes, whose product is at most {_MOST_ENTRIES}")
    if min(loads.h, loads.l, 1 - loads.r) < _LEAST_LOAD:
        raise InputError("a load is too near 0 or 1 for double precision")
    with np.errstate(all="ignore"):
        values = route(DoubleSymbols(loads), list(product(*map(range, sizes))))
    return np.array(values, dtype=float).reshape(sizes)
