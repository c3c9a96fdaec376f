"""The arguments of a quantity, read and checked once for all models."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from typing import Any

from prioq_sym.errors import InputError, unknown
from prioq_sym.numeric import exact
from prioq_sym.numeric.exact import DEFAULT_DIGITS, ExactComplex

MAX_COUNT = 10**9


@dataclass(frozen=True)
class Query:
    """One question to a model.

    It asks for a value at each of `times` (or just one, if there are none) and each point, the times
    outermost. The points are `counts` (a marginal n), `states` (a joint n), `xs` or `ps`; at most one
    of these is filled. `options` holds the model's own arguments, as the user gave them.
    """

    quantity: str
    digits: int = DEFAULT_DIGITS
    route: str | None = None
    level: int | None = None
    counts: tuple[int, ...] = ()
    states: tuple[tuple[int, ...], ...] = ()
    xs: tuple[Fraction, ...] = ()
    ps: tuple[Fraction, ...] = ()
    times: tuple[Fraction, ...] = ()
    s: ExactComplex | None = None
    start: tuple[int, ...] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def stationary(self) -> bool:
        return not self.times and self.s is None

    @property
    def point_count(self) -> int:
        return len(self.counts or self.states or self.xs or self.ps) or 1


def read_query(
    quantity: str, given: Mapping[str, Any], accepted: tuple[str, ...], routes: tuple[str, ...], levels: int
) -> tuple[Query, list[int]]:
    """The query, and the lengths of the sequences in it, which give the answer its shape."""
    for key in given:
        if key not in accepted:
            raise InputError(unknown(f"argument of {quantity}", key, accepted))
    rest = {key: value for key, value in given.items() if value is not None}
    fields: dict[str, Any] = {"digits": exact.digit_count(rest.pop("digits", DEFAULT_DIGITS))}
    shape: list[int] = []

    def sweep(key: str) -> list[Any]:
        if key not in rest:
            raise InputError(f"{quantity} needs {key}=")
        value = rest.pop(key)
        listed = exact.entries(value, key)
        if exact.is_sequence(value):
            shape.append(len(listed))
        return listed

    if "route" in rest:
        fields["route"] = rest.pop("route")
        if fields["route"] not in routes:
            raise InputError(unknown(f"route of {quantity}", fields["route"], routes))
    if "level" in rest:
        fields["level"] = exact.integer(rest.pop("level"), "level", 1, levels)
    elif "level" in accepted and levels == 1:
        fields["level"] = 1
    elif "level" in accepted and "n" not in accepted:
        raise InputError(f"{quantity} needs level=, from 1 (the highest priority) to {levels}")

    if "t" in rest and "s" in rest:
        raise InputError("give t= (a time) or s= (a Laplace transform), not both")
    if "t" in rest:
        fields["times"] = tuple(exact.nonnegative(t, "t") for t in sweep("t"))
    if "s" in rest:
        fields["s"] = exact.complex_rational(rest.pop("s"), "s")
        if fields["s"].real <= 0:
            raise InputError(f"s must have a positive real part, but is {fields['s']}")
    if "start" in rest:
        if "t" in accepted and "times" not in fields and "s" not in fields:
            raise InputError("start= needs t= or s=: a stationary value does not depend on the start")
        fields["start"] = _state(rest.pop("start"), "start", levels)

    if "n" in accepted and ("level" in fields or levels == 1):
        fields["counts"] = _counts(sweep("n"), "n")
    elif "n" in accepted:
        listed = sweep("n")
        if listed and not exact.is_sequence(listed[0]):
            listed, shape = [listed], shape[:-1] if exact.is_sequence(given["n"]) else shape
        fields["states"] = _states(listed, levels)
    if "x" in accepted:
        fields["xs"] = tuple(exact.nonnegative(x, "x") for x in sweep("x"))
    if "p" in accepted:
        fields["ps"] = tuple(_probability(p) for p in sweep("p"))
    return Query(quantity, options=rest, **fields), shape


def _state(value: Any, name: str, levels: int, hint: str = "") -> tuple[int, ...]:
    counts = exact.entries(value, name)
    if len(counts) != levels:
        raise InputError(
            f"{name} needs one count for each of the {levels} levels, but has {len(counts)}{hint}"
        )
    return _counts(counts, name)


def _states(listed: list[Any], levels: int) -> tuple[tuple[int, ...], ...]:
    tuples = set(map(type, listed)) == {tuple} and set(map(len, listed)) == {levels}
    if tuples and _are_counts(list(chain.from_iterable(listed))):
        return tuple(listed)
    return tuple(_state(state, "n", levels, "; for one level's marginal, add level=") for state in listed)


def _counts(listed: list[Any], name: str) -> tuple[int, ...]:
    if _are_counts(listed):
        return tuple(listed)
    return tuple(exact.integer(count, name, 0, MAX_COUNT) for count in listed)


def _are_counts(listed: list[Any]) -> bool:
    """Whether there is nothing to convert or refuse; a long table is spared a call for each entry."""
    if set(map(type, listed)) != {int}:
        return False
    distinct = set(listed)
    return min(distinct) >= 0 and max(distinct) <= MAX_COUNT


def _probability(value: Any) -> Fraction:
    p = exact.nonnegative(value, "p")
    if p >= 1:
        raise InputError(f"p must be less than 1, but is {p}")
    return p
