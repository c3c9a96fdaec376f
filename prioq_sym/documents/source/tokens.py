"""TeX's tokens, each with the place where it was typed."""

import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from prioq_sym.errors import InputError

# A `final` command is not expanded. The last four kinds carry a whole text.
Kind = Literal["", "final", "comment", "heading", "include", "block"]

_VERBATIM = (
    r"(?:[Vv]erbatim|lstlisting|minted|comment|py(?:code|block|console|verbatim)|filecontents|sage\w+)\*?"
)
_TOKEN = re.compile(
    rf"(?P<code>\\begin\s*\{{(?P<name>{_VERBATIM})\}}(?s:.*?)(?:\\end\s*\{{(?P=name)\}}|\Z)"
    r"|\\(?:verb\*?|lstinline(?:\[[^\[\]\n]*\])?|mintinline\{\w+\})"
    r"(?:\{[^}\n]*\}?|(?P<mark>[^a-zA-Z\s{\[])[^\n]*?(?:(?P=mark)|$))"
    r"|\\(?:url|href)\{[^{}\n]*\}?)"
    r"|%(?P<comment>[^\n]*)(?:\n(?![ \t]*\n)[ \t]*)?"
    r"|(?P<space>\s+)|\\(?:[a-zA-Z@]+|(?s:.))|#{1,16}[1-9]|.",
    re.MULTILINE,
)
_DIRECTIVE = re.compile(r"[%\s]*prioq\s*:(.*)", re.IGNORECASE | re.DOTALL)
PARAGRAPH = "\n\n"
_MOST_REREAD = 1_000_000  # tokens


class Token(NamedTuple):
    text: str
    file: str
    line: int
    kind: Kind = ""
    depth: int = 0  # of the macros that it came from

    @property
    def is_command(self) -> bool:
        return self.text[:1] == "\\" and self.kind in ("", "final")


def tokenize(text: str, file: str, line: int = 1) -> Iterator[Token]:
    """Code and comments are left out, apart from our own comments."""
    for found in _TOKEN.finditer(text):
        if found["space"]:
            yield Token(PARAGRAPH if found[0].count("\n") > 1 else " ", file, line)
        elif found["comment"] is not None:
            yield from directive(found["comment"], file, line)
        elif not found["code"]:
            yield Token("\\ " if found[0][1:].isspace() else found[0], file, line)
        line += found[0].count("\n")


def directive(comment: str, file: str, line: int) -> list[Token]:
    found = _DIRECTIVE.match(comment)
    return [Token(found[1].strip(), file, line, "comment")] if found else []


def spelt(tokens: Iterable[Token]) -> tuple[str, tuple[int, ...]]:
    """The text, and the line of each of its characters."""
    pieces: list[str] = []
    lines: list[int] = []
    for token in tokens:
        joins = pieces and pieces[-1][0] == "\\" and pieces[-1][-1].isalpha() and token.text[:1].isalpha()
        added = [" ", token.text] if joins else [token.text] if token.text else []
        pieces += added
        lines += [token.line] * sum(map(len, added))
    return "".join(pieces), tuple(lines)


def text_of(tokens: Iterable[Token]) -> str:
    return spelt(tokens)[0].strip()


class Stream:
    """Tokens that can be put back."""

    def __init__(self, tokens: Iterable[Token] = ()) -> None:
        self._waiting = list(tokens)[::-1]
        self._reread = 0

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def __len__(self) -> int:
        return len(self._waiting)

    def take(self) -> Token:
        return self._waiting.pop()

    def push(self, tokens: list[Token]) -> None:
        self._waiting += reversed(tokens)

    def next_text(self) -> str:
        return self._waiting[-1].text if self._waiting else ""

    def unclosed(self, tokens: list[Token]) -> list[Token]:
        """Put back what ran to the end of the file, behind a command that no formula is read with."""
        if not tokens:
            return []
        first = tokens[0]
        self._reread += len(tokens)
        if self._reread > _MOST_REREAD:
            raise InputError(f"{first.file}:{first.line}: too much is opened and never closed; close this")
        mark = Token(r"\unclosed", first.file, first.line, "final")
        self.push([mark, *tokens])
        return [mark]

    def skip_spaces(self) -> None:
        while self.accept(" ", spaces=False):
            pass

    def accept(self, text: str, spaces: bool = True) -> bool:
        """Take the next token if it is `text`, also after `spaces`."""
        place = len(self._waiting) - 1
        while spaces and place >= 0 and self._waiting[place].text == " ":
            place -= 1
        found = (
            place >= 0 and self._waiting[place].text == text and self._waiting[place].kind in ("", "final")
        )
        if found:
            del self._waiting[place:]
        return found

    def argument(self) -> list[Token]:
        """A group without its braces, or else one token."""
        if self.accept("{"):
            return self.until("}")
        self.skip_spaces()
        return [self.take()] if self and self._waiting[-1].text != "}" else []

    def option(self) -> list[Token] | None:
        return self.until("]") if self.accept("[") else None

    def until(self, *end: str) -> list[Token]:
        """The tokens before `end`, outside braces. That is taken too."""
        tokens: list[Token] = []
        depth = 0
        while self:
            tokens.append(token := self.take())
            if depth <= 0 and token.text == end[-1] and tuple(t.text for t in tokens[-len(end) :]) == end:
                return tokens[: -len(end)]
            depth += (token.text == "{") - (token.text == "}")
        return self.unclosed(tokens)
