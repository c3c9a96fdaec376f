"""The errors that users meet, and the wording that their messages share."""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The request is malformed, has no answer, or is past a stated limit. Exit status 2."""


class UnstableError(InputError):
    """A stationary quantity was asked of a queue, or a level, that has no stationary law."""


class TooLargeError(InputError):
    """The chain that a route would have to solve is past a limit."""


class PrecisionError(ArithmeticError):
    """The digits asked for could not be confirmed. Exit status 3."""


class RoundedInputWarning(UserWarning):
    """A float that looks rounded was taken as the exact decimal that it prints as."""


class EstimateWarning(UserWarning):
    """The error of a value is only estimated, so its digits are not proved."""


def warn_caller(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the line that called into this package, however deep inside it we are."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def quoted(value: object, width: int = 60) -> str:
    """A user's value for a message: on one line, of bounded length, with control characters escaped."""
    try:
        text = repr(value)
    except ValueError:  # Python refuses to print very long integers
        return "a very long number"
    text = " ".join(text.splitlines())
    return text if len(text) <= width else text[: width - 3] + "..."


def unknown(kind: str, word: object, known: Iterable[str]) -> str:
    """The message for a word that is none of `known`, with the nearest right spelling.

    >>> unknown("model", "mm2", ["mm1", "transfers"])
    "unknown model 'mm2'; did you mean 'mm1'? (known: mm1, transfers)"
    """
    choices = list(known)
    nearest = get_close_matches(str(word)[:100].lower(), choices, n=1)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
    return f"unknown {kind} {quoted(word)}{hint} (known: {', '.join(choices) or 'none'})"
