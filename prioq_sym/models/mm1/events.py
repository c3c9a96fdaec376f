"""What a path may be asked to have done besides ending at a count: its taboos, visits and period."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from prioq_sym.errors import InputError, unknown
from prioq_sym.models.mm1.laws import Queue, TransientLaw
from prioq_sym.models.mm1.transform import Transform
from prioq_sym.models.query import MAX_COUNT
from prioq_sym.numeric import exact

_LEAST = {"avoid": 0, "visit": 0, "busy_period": 0, "idle_period": 1}


@dataclass(frozen=True)
class Event:
    """The start counts as reached: to avoid it is impossible, and to visit it is certain."""

    start: int
    avoid: int | None = None
    visit: int | None = None
    busy_period: int | None = None
    idle_period: int | None = None

    @property
    def restricted(self) -> bool:
        return self != Event(self.start)

    @property
    def period(self) -> int | None:
        return self.idle_period if self.busy_period is None else self.busy_period

    def transforms(self, queue: Queue, counts: Iterable[int]) -> list[Transform]:
        """The transform of the probability of this event and each count."""
        if self.visit is None:
            law = TransientLaw(queue, self.start, self.avoid)
            return [self._in_period(law, n) for n in counts]
        free, taboo = TransientLaw(queue, self.start), TransientLaw(queue, self.start, self.visit)
        return [self._in_period(free, n) - self._in_period(taboo, n) for n in counts]

    def _in_period(self, law: TransientLaw, n: int) -> Transform:
        if self.busy_period is not None:
            return law.busy(n, self.busy_period)
        if self.idle_period is not None:
            return law.idle(n, self.idle_period)
        return law.busy(n) + law.idle(n)


def read_event(options: Mapping[str, Any], start: int, strict: bool = False) -> Event:
    """With `strict`, an option that describes no event is refused."""
    for key in options if strict else ():
        if key not in _LEAST:
            raise InputError(unknown("argument of formula", key, ["n", "start", *_LEAST]))
    given = {
        key: exact.integer(options[key], key, least, MAX_COUNT)
        for key, least in _LEAST.items()
        if options.get(key) is not None
    }
    for pair in (("avoid", "visit"), ("busy_period", "idle_period")):
        if all(key in given for key in pair):
            raise InputError(f"give {pair[0]}= or {pair[1]}=, not both")
    return Event(start, **given)
