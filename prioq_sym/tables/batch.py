"""Cells that one call to a model computes together, and what comes of each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from prioq_sym.contract import public_call
from prioq_sym.errors import InputError, UnstableError
from prioq_sym.files import one_line
from prioq_sym.models.base import Model, quantity_method
from prioq_sym.models.query import read_query
from prioq_sym.models.registry import split_settings
from prioq_sym.numeric.result import Result

# With t, the arguments for which a model takes a sequence and shares the work.
POINT_KEYS = ("n", "x", "p")

UNSTABLE, REFUSED, UNREACHED = "unstable", "refused", "unreached"

LONG_CURVE = 32

_MOST_CELLS = 1 << 14
_MOST_DIGITS = 1 << 21


class Cell(NamedTuple):
    """A value as text. Where there is none, `error` is the kind of failure and `note` its reason."""

    value: str
    imag: str
    error: str
    route: str
    note: str


@dataclass(frozen=True)
class Batch:
    """A cell for each of `times` and each of `points`, the times outermost. Either may be empty."""

    model: type[Model]
    quantity: str
    digits: int
    settings: Mapping[str, Any]
    times: tuple[str, ...] = ()
    point_key: str = ""
    points: tuple[Any, ...] = ()
    certify: bool = False

    @property
    def size(self) -> int:
        return (len(self.times) or 1) * (len(self.points) or 1)

    @property
    def is_long_curve(self) -> bool:
        return max(len(self.times), 0 if self.point_key == "n" else len(self.points)) >= LONG_CURVE

    @public_call
    def compute(self) -> list[Cell]:
        """The cells. A failure is narrowed down by halving, so that it marks no other cell."""
        try:
            return [_cell(result) for result in self.results()]
        except UnstableError as error:  # the same at every time and point
            return [Cell("", "", UNSTABLE, "", one_line(error))] * self.size
        except (InputError, ArithmeticError) as error:
            if self.size == 1:
                kind = REFUSED if isinstance(error, InputError) else UNREACHED
                return [Cell("", "", kind, "", one_line(error))]
        return [cell for half in self._halves() for cell in half.compute()]

    def results(self) -> list[Result]:
        queue, arguments = self._question()
        return list(_flat(queue.evaluate(self.quantity, certify=self.certify, **arguments)))

    @public_call
    def check(self) -> None:
        """Raise what the model would say of these settings, without computing anything."""
        queue, arguments = self._question()
        method = quantity_method(self.model, self.quantity)
        read_query(self.quantity, arguments, method.arguments, method.routes, queue.levels)

    def _question(self) -> tuple[Model, dict[str, Any]]:
        shared = {key: values for key, values in (("t", self.times), (self.point_key, self.points)) if values}
        settings = {**self.settings, **shared, "digits": self.digits}
        parameters, arguments = split_settings(self.model, self.quantity, settings)
        return self.model(**parameters), arguments

    def _halves(self) -> list["Batch"]:
        if len(self.times) > 1:
            middle = len(self.times) // 2
            return [replace(self, times=self.times[:middle]), replace(self, times=self.times[middle:])]
        middle = len(self.points) // 2
        return [replace(self, points=self.points[:middle]), replace(self, points=self.points[middle:])]


def batch_limit(digits: int) -> int:
    """The most cells in one batch, which bounds the memory of a sweep."""
    return min(_MOST_CELLS, _MOST_DIGITS // digits)


def is_point_key(key: str) -> bool:
    return key.partition(".")[0] in POINT_KEYS


def point_of(settings: Mapping[str, Any]) -> Any:
    """The one x, p, count or state that point keys give; `n.1` and `n.2` are entries of a state."""
    whole = [value for key, value in settings.items() if "." not in key]
    entries = {int(key.partition(".")[2]): value for key, value in settings.items() if "." in key}
    if not entries and not isinstance(whole[0], list):
        return whole[0]
    listed = whole[0] if whole and isinstance(whole[0], list) else whole
    state = dict(enumerate(listed, 1)) | entries
    for level in range(1, len(state) + 1):
        if level not in state:
            raise InputError(f"n.{max(state)} is set, but n.{level} is not")
    return tuple(state[level] for level in sorted(state))


def _flat(answer: Any) -> Iterator[Result]:
    if isinstance(answer, list):
        for part in answer:
            yield from _flat(part)
    else:
        yield answer


def _cell(result: Result) -> Cell:
    document = result.as_dict()
    return Cell(document["value"], document.get("imag", "0"), result.error, result.route, "")
