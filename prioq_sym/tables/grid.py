"""Which settings are swept and over what: exact ranges and lists, never laid out in memory."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, NamedTuple

from prioq_sym.errors import InputError, quoted
from prioq_sym.models.base import Model
from prioq_sym.models.registry import FIRST_LEVEL, SINGLE_RATE
from prioq_sym.numeric import exact
from prioq_sym.tables.words import canonical, is_keyword, number_text, read_value

MAX_CELLS = 10_000_000


class _Range(NamedTuple):
    start: Fraction | int
    step: Fraction | int
    length: int

    def __str__(self) -> str:
        ends = f"{number_text(self.start)}:{number_text(self.start + (self.length - 1) * self.step)}"
        return ends if self.step == 1 else f"{ends}:{number_text(self.step)}"


class Axis:
    """A swept setting. Its values come as `canonical` writes them.

    >>> list(Axis("t", ["0:1:1/3", 5]))
    ['0', '1/3', '2/3', '1', '5']
    """

    def __init__(self, key: str, parts: Sequence[Any]) -> None:
        self.key = key
        self._parts = [_read_range(key, part) if _is_range(part) else canonical(part, key) for part in parts]
        if not self._parts:
            raise InputError(f"{key} has no values")
        keywords = [part for part in self._parts if is_keyword(part)]
        if 0 < len(keywords) < len(self._parts):
            raise InputError(f"{key} must be a number such as 2, 1/3 or 0.25, not {quoted(keywords[0])}")
        self._ends = list(accumulate(part.length if isinstance(part, _Range) else 1 for part in self._parts))

    def __len__(self) -> int:
        return self._ends[-1]

    def __getitem__(self, index: int) -> Any:
        position = bisect_right(self._ends, index)
        part = self._parts[position]
        if not isinstance(part, _Range):
            return part
        return number_text(part.start + (index - self._ends[position] + part.length) * part.step)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))

    @property
    def setting(self) -> Any:
        """The setting that makes this axis again."""
        parts = [str(part) if isinstance(part, _Range) else part for part in self._parts]
        return parts[0] if len(parts) == 1 and _is_range(parts[0]) else parts


def read_grid(
    model: type[Model], stored: Mapping[str, Any], given: Mapping[str, Any]
) -> tuple[dict[str, Any], list[Axis]]:
    """The fixed settings and the axes. `given` overrides `stored`, which is never swept."""
    given = {
        key: read_value(key, value) if isinstance(value, str) else _listed(value, key)
        for key, value in given.items()
        if value is not None
    }
    fixed = {key: canonical(value, key) for key, value in stored.items() if key not in given}
    axes: list[Axis] = []
    for key, value in given.items():
        depth = value_depth(model, key, {**stored, **given})
        if _is_range(value):
            axes.append(Axis(key, [value]))
        elif _depth(value) > depth:
            axes.append(Axis(key, value))
        elif key in FIRST_LEVEL and isinstance(value, list) and any(map(_is_range, value)):
            for level, entry in enumerate(value, FIRST_LEVEL[key]):
                if f"{key}.{level}" in given:
                    raise InputError(f"{key}.{level} is given twice")
                if _is_range(entry):
                    axes.append(Axis(f"{key}.{level}", [entry]))
                else:
                    fixed[f"{key}.{level}"] = canonical(entry, key)
        else:
            fixed[key] = canonical(value, key)
    return fixed, axes


def value_depth(model: type[Model], key: str, settings: Mapping[str, Any]) -> int:
    """How deeply one value of `key` is nested: 0 for a number, 1 for a list. Anything deeper is a sweep."""
    name, dot, _ = key.partition(".")
    if name == "routing":
        return 1 if dot else 2
    if dot or name not in FIRST_LEVEL or name in SINGLE_RATE.get(model.name, ()):
        return 0
    if name in ("n", "start"):
        return int(_has_several_levels(model, settings) and not (name == "n" and "level" in settings))
    return 1


def _has_several_levels(model: type[Model], settings: Mapping[str, Any]) -> bool:
    if "arrival" in SINGLE_RATE.get(model.name, ()):
        return False
    arrival = settings.get("arrival")
    if _depth(arrival) > 1:
        arrival = arrival[0]  # type: ignore[index]
    return "arrival.2" in settings or (isinstance(arrival, list) and len(arrival) > 1)


def _listed(value: Any, key: str, depth: int = 0) -> Any:
    """Arrays, tuples and generators as lists; ranges stay as they are."""
    if isinstance(value, range) or not exact.is_sequence(value) or depth > 2:
        return value
    return [_listed(entry, key, depth + 1) for entry in exact.entries(value, key)]


def _depth(value: Any) -> int:
    depth = 0
    while isinstance(value, list):
        depth, value = depth + 1, value[0] if value else None
    return depth


def _is_range(value: Any) -> bool:
    return isinstance(value, range) or (isinstance(value, str) and ":" in value)


def _read_range(key: str, given: range | str) -> _Range:
    if isinstance(given, range):
        ends: list[Any] = [given.start, given.stop - (1 if given.step > 0 else -1), given.step]
    elif re.fullmatch(r"[^:]+:[^:]+(:[^:]+)?", given):
        ends = [*given.split(":"), 1][:3]
    else:
        raise InputError(f"a range of {key} is start:stop or start:stop:step, not {quoted(given)}")
    start, stop, step = (exact.rational(end, key) for end in ends)
    if not step:
        raise InputError(f"the step of {key} must not be 0")
    length = (stop - start) // step + 1
    if length < 1:
        raise InputError(f"the range {quoted(given)} of {key} is empty; to count down, give a negative step")
    if length > MAX_CELLS:
        raise InputError(f"{key} has more than {MAX_CELLS} values, which is the limit")
    if start.denominator == step.denominator == 1:
        return _Range(int(start), int(step), length)
    return _Range(start, step, length)
