"""Certificates, and what checking one yields."""

from dataclasses import dataclass, field
from typing import Any

from sympy.logic.boolalg import Boolean


@dataclass(frozen=True)
class Step:
    """One use of a rule. `children` prove the goals that the rule leaves, in order.

    The values of `data` are SymPy objects, integers, strings, or tuples of those.
    """

    rule: str
    data: dict[str, Any] = field(default_factory=dict)
    children: tuple["Step", ...] = ()


@dataclass(frozen=True)
class Report:
    """What an accepted proof rests on, and where in the domain its statement has no value."""

    facts: tuple[str, ...] = ()
    poles: tuple[Boolean, ...] = ()


class Rejected(Exception):
    """The certificate does not prove the goal. That says nothing about whether the goal is true."""


class Valueless(Rejected):
    """A `part` of what was written may have no value, though it may cancel."""

    def __init__(self, message: str, part: Any = None) -> None:
        super().__init__(message)
        self.part = part
