"""The parameters of a queue with transfers. Here levels count from 0, the highest."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from prioq_sym.models.processes import MAP


@dataclass(frozen=True)
class System:
    """`arrival[0]` is the mean rate of `stream`; `transfer[0]` is 0 and `routing[0]` is empty."""

    stream: MAP
    arrival: tuple[Fraction, ...]
    service: tuple[Fraction, ...]
    servers: int
    transfer: tuple[Fraction, ...]
    routing: tuple[tuple[Fraction, ...], ...]

    @property
    def levels(self) -> int:
        return len(self.arrival)

    @property
    def capacity(self) -> Fraction:
        return self.servers * self.service[0]

    @property
    def load(self) -> Fraction:
        """That of the top level if everybody ends up there, as everybody does while it is crowded."""
        return sum(self.arrival) / self.capacity

    @cached_property
    def offered(self) -> tuple[Fraction, ...]:
        """The mean of each lower level while no server attends to it (Lemma 3.1); 0 for the top."""
        inflow = list(self.arrival)
        for level in reversed(range(self.levels)):
            for higher, share in enumerate(self.routing[level]):
                inflow[higher] += inflow[level] * share
        return Fraction(0), *(inflow[level] / self.transfer[level] for level in range(1, self.levels))
