"""TeX's conditionals. A switch is followed; of any other test both branches are read."""

import re
from collections.abc import Container

from prioq_sym.documents.source.tokens import Stream, Token, text_of

_SETTER = re.compile(r"\\(.+)(true|false)")
_OPERANDS = {r"\ifx": 2, r"\ifdefined": 1}


class Conditionals:
    def __init__(self, macros: Container[str]) -> None:
        self.switches: dict[str, bool | None] = {r"\iftrue": True, r"\iffalse": False}
        self._macros = macros
        self._open: list[bool] = []  # for each, whether it is decided
        self.undecided = 0

    def read(self, command: Token, stream: Stream, in_group: bool) -> bool:
        """Whether `command` is dealt with. An undecided test stays, so a formula with one is not read."""
        text = command.text
        if text == r"\newif":
            self.switches[text_of(stream.argument())] = False
            return True
        if (setter := _SETTER.fullmatch(text)) and (name := rf"\if{setter[1]}") in self.switches:
            self.switches[name] = None if in_group or self.undecided else setter[2] == "true"
            return True
        if text == r"\else" and self._open[-1:] == [True]:
            self._skip(command, stream)
            return self._open.pop()
        if text == r"\fi" and self._open:
            self.undecided -= not self._open[-1]
            return self._open.pop()
        if not self._opens(text, stream):
            return False
        holds = self.switches.get(text)
        if text == r"\if" and stream.accept("0") and stream.next_text()[:1] not in ("\\", "0"):
            holds = False
        for _ in range(_OPERANDS.get(text, 0)):
            stream.argument()
        if holds is not False or self._skip(command, stream) == r"\else":
            self._open.append(holds is not None)
            self.undecided += holds is None
        return holds is not None

    def _opens(self, text: str, stream: Stream) -> bool:
        """Commands such as \\ifthenelse take their branches in braces, and have no \\fi."""
        unknown = text.startswith(r"\if") and text != r"\iff" and text not in self._macros
        return text in self.switches or (unknown and stream.next_text() != "{")

    def _skip(self, command: Token, stream: Stream) -> str:
        """Leave out a branch, and return the command that ends it."""
        depth, skipped = 0, []
        while stream:
            skipped.append(token := stream.take())
            if depth == 0 and token.text in (r"\else", r"\fi"):
                return token.text
            if token.text == r"\newif":
                skipped += stream.argument()
            depth += self._opens(token.text, stream) - (token.text == r"\fi")
        stream.unclosed(skipped)
        return ""
