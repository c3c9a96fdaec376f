"""A cursor over the tokens of a text, which keeps its limits and says where an error is."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import accumulate
from typing import NamedTuple

import sympy as sp

from prioq_sym.errors import InputError, quoted
from prioq_sym.numeric.exact import rational
from prioq_sym.proof.reading.building import MAX_NUMBER_DIGITS

MAX_LENGTH = 10_000
MAX_NESTING = 50
_TOO_DEEP = f"nested more than {MAX_NESTING} deep, which is the limit"


class PositionedError(InputError):
    """An error that already says where in the text it is."""


class Token(NamedTuple):
    kind: str
    text: str
    start: int


class Tokens:
    """`pattern` has a named group for each kind of token; the kind `space` is dropped."""

    def __init__(self, source: str, pattern: re.Pattern[str], spellings: Mapping[str, str]) -> None:
        if len(source) > MAX_LENGTH:
            raise InputError(f"the text is longer than {MAX_LENGTH} characters, which is the limit")
        self.source = source
        self.tokens = [
            Token(str(match.lastgroup), spellings.get(match[0], match[0]), match.start())
            for match in pattern.finditer(source)
            if match.lastgroup != "space"
        ]
        self.index = 0
        self._depth = 0
        depths = accumulate(
            (token.text in ("(", "[", "{")) - (token.text in (")", "]", "}")) for token in self.tokens
        )
        for token, depth in zip(self.tokens, depths, strict=True):
            if depth > 2 * MAX_NESTING:  # a level may take two brackets, as in f{(x)}
                raise self.error(_TOO_DEEP, token)

    def at(self, place: int) -> Token:
        return self.tokens[place] if 0 <= place < len(self.tokens) else Token("end", "", len(self.source))

    def peek(self, ahead: int = 0) -> Token:
        return self.at(self.index + ahead)

    def excerpt(self, first: Token, end: int) -> str:
        """What was written from `first` up to the token at `end`, for a message."""
        written = re.sub(
            r"\\(?:left|right|q?quad|[Bb]igg?[lr]?)\b|\\[\\,;:! ]|[$&]|\\end.*",
            " ",
            self.source[first.start : self.at(end).start],
        )
        return _printable(" ".join(written.split()).rstrip(" .,")[:60])

    def take(self) -> Token:
        token = self.peek()
        self.index += 1
        return token

    def accept(self, *texts: str) -> Token | None:
        return self.take() if self.peek().text in texts else None

    def accept_all(self, *texts: str) -> bool:
        found = all(self.peek(ahead).text == text for ahead, text in enumerate(texts))
        self.index += len(texts) * found
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected(f"'{text}'")

    def expect_end(self) -> None:
        if self.peek().kind != "end":
            raise self.unexpected("an operator or the end")

    def unexpected(self, wanted: str) -> PositionedError:
        token = self.peek()
        found = "the text ends" if token.kind == "end" else f"found {quoted(token.text, 30)}"
        return self.error(f"syntax error: expected {wanted}, but {found}", token)

    def error(self, cause: str, token: Token) -> PositionedError:
        before, after = self.source[: token.start], self.source[token.start :]
        excerpt = " ".join(f"{before[-25:]} >>> {after[:25]}".split())
        return PositionedError(f"position {token.start + 1}: {cause}: {_printable(excerpt)}")

    @contextmanager
    def blaming(self, token: Token) -> Iterator[None]:
        """Give the position of `token` to whatever SymPy or we refuse inside the block."""
        try:
            yield
        except PositionedError:
            raise
        except (ValueError, TypeError, ArithmeticError, NotImplementedError) as error:
            raise self.error(" ".join(str(error).split())[:300], token) from None

    @contextmanager
    def nested(self) -> Iterator[None]:
        if self._depth >= MAX_NESTING:
            raise self.error(_TOO_DEEP, self.peek())
        self._depth += 1
        try:
            with self.blaming(self.peek()):
                yield
        finally:
            self._depth -= 1


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)


def decimal_number(text: str) -> sp.Rational:
    """A decimal means exactly what it says: 0.1 is 1/10."""
    number = rational(text, "a number")
    if max(abs(number.numerator), number.denominator) > 10**MAX_NUMBER_DIGITS:
        raise InputError(f"a number here has more than {MAX_NUMBER_DIGITS} digits, which is the limit")
    return sp.Rational(number.numerator, number.denominator)
