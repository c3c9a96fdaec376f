"""Checks of the parameters that several models take."""

from fractions import Fraction
from typing import Any

from prioq_sym.errors import InputError, UnstableError
from prioq_sym.numeric import exact

MAX_LEVELS = 100


def level_entries(value: Any, name: str) -> list[Any]:
    """One entry for each level; their number is the number of levels."""
    listed = exact.entries(value, name)
    if not 1 <= len(listed) <= MAX_LEVELS:
        raise InputError(f"{name} needs an entry for each of 1 to {MAX_LEVELS} levels, but has {len(listed)}")
    return listed


def arrival_rates(value: Any) -> tuple[Fraction, ...]:
    listed = level_entries(value, "arrival")
    return tuple(exact.nonnegative(rate, f"arrival.{level}") for level, rate in enumerate(listed, 1))


def service_rates(value: Any, levels: int) -> tuple[Fraction, ...]:
    """A rate for each level; a single rate serves for all."""
    listed = exact.entries(value, "service")
    if len(listed) == 1:
        return (exact.positive(listed[0], "service"),) * levels
    if len(listed) != levels:
        raise InputError(
            f"service has {len(listed)} rates but arrival has {levels}; give one, or one a level"
        )
    return tuple(exact.positive(rate, f"service.{level}") for level, rate in enumerate(listed, 1))


def require_stable(load: Fraction, what: str) -> None:
    """Refuse a stationary question about `what`, such as "level 2", unless its load is below 1."""
    if load >= 1:
        raise UnstableError(
            f"{what} is unstable: its load is {exact.brief(load)}, and a stationary value needs less than 1"
        )
