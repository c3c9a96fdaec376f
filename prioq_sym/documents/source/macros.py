"""The author's macros: their definitions, and what a use of one stands for."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from prioq_sym.documents.source.conditionals import Conditionals
from prioq_sym.documents.source.tokens import Stream, Token, text_of, tokenize

# A macro with one of these is a program. It is left as it stands, and a formula that uses it is not read.
_PROGRAMMING = re.compile(r"\\(?:if(?!f$).*|.*@.*|expandafter|csname|futurelet|noexpand|loop|If\w+TF?)")
# Styles redefine these to change their looks.
_STRUCTURE = re.compile(
    r"\\(?:begin|end|[\[\]()\\]|input|include|item|par|part|chapter|(?:sub)*section|paragraph|label|tag|left|right)"
    r"|\\(?:end)?\{(?:document|equation|align|gather|multline|eqnarray|displaymath|split|cases|array)\*?\}"
)
_LONGEST_PATTERN = 40  # tokens, between the name of a \def and its body
_DEEPEST_GLOBAL = 30  # groups

# What ends with a group: each definition, each but a first one (the argument may be a hook's), or none.
Group = Literal["local", "argument", "hook"]


@dataclass(frozen=True)
class Parameter:
    """An argument in braces, unless it is optional and has a `default`, a star, or runs up to `end`."""

    default: tuple[Token, ...] | None = None
    star: bool = False
    end: tuple[str, ...] = ()

    def read(self, stream: Stream) -> list[Token]:
        if self.star:
            stream.accept("*")
            return []
        if self.default is not None:
            given = stream.option()
            return list(self.default) if given is None else given
        return stream.until(*self.end) if self.end else stream.argument()


@dataclass(frozen=True)
class Macro:
    body: tuple[Token, ...]
    parameters: tuple[Parameter, ...] = ()
    prefix: tuple[str, ...] = ()  # what must follow the name

    def expanded(self, use: Token, stream: Stream) -> Iterator[list[Token]]:
        """What each token of the body stands for: on the line of its use, or an argument as it was typed."""
        for text in self.prefix:
            stream.accept(text)
        arguments = [parameter.read(stream) for parameter in self.parameters]
        for token in self.body:
            if len(token.text) == 2 and token.text[0] == "#" and not token.kind:
                yield arguments[place] if (place := int(token.text[1]) - 1) < len(arguments) else []
            else:
                text = token.text[1:] if token.text.startswith("##") else token.text
                yield [Token(text, use.file, use.line, token.kind, use.depth + 1)]


def _itself(name: str) -> Macro:
    return Macro((Token(name, "", 0, "final"),))


def macro(body: str, *parameters: Parameter) -> Macro:
    return Macro(tuple(tokenize(body, "")), parameters)


def environment(name: str, opens: bool) -> str:
    """The key under which an end of an environment is kept."""
    return f"\\{{{name}}}" if opens else f"\\end{{{name}}}"


_ONE, _OPTION = Parameter(), Parameter(default=())
_BUILT_IN = {
    r"\ensuremath": macro("#1", _ONE),
    r"\xspace": macro(""),
    r"\relax": macro(""),
    r"\protect": macro(""),
    r"\mathchoice": macro("#1", *[_ONE] * 4),
    r"\texorpdfstring": macro("#1", _ONE, _ONE),
    r"\textcolor": macro("{#3}", _OPTION, _ONE, _ONE),
    r"\color": macro("", _OPTION, _ONE),
    **{
        rf"\{short}{name}": macro(rf"\{long}{{{name}}}")
        for name in ("equation", "align", "gather", "multline", "eqnarray")
        for short, long in (("", "begin"), ("end", "end"))
    },
}


class Macros:
    def __init__(self) -> None:
        self.known: dict[str, Macro] = dict(_BUILT_IN)
        self.conditionals = Conditionals(self.known)
        self.unprinted: set[str] = set()  # the environments that hold code or comments
        self._groups: list[tuple[Group, dict[str, Macro | None]]] = []  # with the meanings that they hide
        self._is_global = False

    def open_group(self, kind: Group = "local") -> None:
        self._groups.append((kind, {}))

    def close_group(self) -> None:
        kind, hidden = self._groups.pop() if self._groups else ("hook", {})
        for name, meaning in hidden.items():
            if meaning is not None and kind != "hook":
                self.known[name] = meaning
            elif kind == "local":
                self.known.pop(name, None)

    def follow_braces(self, token: Token, before: str) -> None:
        if token.text == "{":
            self.open_group("argument" if before[:1] in ("\\", "}", "]") else "local")
        elif token.text == "}":
            self.close_group()

    def set(self, name: str, meaning: Macro, replace: bool = True) -> None:
        old = self.known.get(name)
        if old is not None and not replace:
            return
        is_program = any(token.is_command and _PROGRAMMING.fullmatch(token.text) for token in meaning.body)
        in_doubt = old is not None and self.conditionals.undecided and not _alike(old, meaning)
        self._assign(name, _itself(name) if is_program or in_doubt else meaning)

    def _assign(self, name: str, meaning: Macro | None) -> None:
        if _STRUCTURE.fullmatch(name) or not name.startswith("\\"):
            return
        if self._is_global:
            for _, hidden in self._groups[-_DEEPEST_GLOBAL:]:
                hidden.pop(name, None)
        elif self._groups:
            self._groups[-1][1].setdefault(name, self.known.get(name))
        if meaning is None:
            self.known.pop(name, None)
        else:
            self.known[name] = meaning

    def define(self, command: Token, stream: Stream) -> bool:
        """Read the definition or the conditional that `command` begins, if it begins one."""
        reader = _READERS.get(command.text)
        if reader is not None:
            stream.accept("*")
            self._is_global |= command.text in (r"\gdef", r"\xdef")
            reader(self, command.text, stream)
        self._is_global = command.text == r"\global" or (self._is_global and command.text == r"\long")
        return reader is not None or self.conditionals.read(command, stream, bool(self._groups))

    def _hook(self, command: str, stream: Stream) -> None:
        if stream.accept("{"):
            self.open_group("hook")

    def _unprinted(self, command: str, stream: Stream) -> None:
        name, is_certain = text_of(stream.argument()), not self._groups and not self.conditionals.undecided
        if command == r"\includecomment":
            self.unprinted.discard(name)
        elif is_certain or command != r"\excludecomment":
            self.unprinted.add(name)

    def _command(self, command: str, stream: Stream) -> None:
        name = text_of(stream.argument())
        parameters = _counted(stream)
        self.set(name, Macro(tuple(stream.argument()), parameters), replace=command != r"\providecommand")

    def _document_command(self, command: str, stream: Stream) -> None:
        name, letters, body = text_of(stream.argument()), Stream(stream.argument()), stream.argument()
        parameters: list[Parameter] = []
        while letters:
            letter = letters.take().text
            if letter in ("m", "s", "o", "O") and len(parameters) < 9:
                default = {"o": (), "O": tuple(letters.argument()) if letter == "O" else ()}.get(letter)
                parameters.append(Parameter(default, star=letter == "s"))
            elif letter not in (" ", "+", "!"):
                return self.set(name, _itself(name))
        self.set(name, Macro(tuple(body), tuple(parameters)), replace="Provide" not in command)

    def _environment(self, command: str, stream: Stream) -> None:
        name = text_of(stream.argument())
        parameters = _counted(stream)
        opening, closing = stream.argument(), stream.argument()
        self.set(environment(name, True), Macro(tuple(opening), parameters))
        self.set(environment(name, False), Macro(tuple(closing)))

    def _def(self, command: str, stream: Stream) -> None:
        name = text_of(stream.argument())
        stream.skip_spaces()
        delimiters: list[list[str]] = [[]]
        pattern, body = stream.until("{"), stream.until("}")
        is_frozen = command in (r"\edef", r"\xdef") and any(token.text in self.known for token in body)
        if is_frozen or len(pattern) > _LONGEST_PATTERN:
            return self.set(name, _itself(name))
        for token in pattern:
            if token.text.startswith("#"):
                delimiters.append([])
            else:
                delimiters[-1].append(token.text)
        parameters = tuple(Parameter(end=tuple(end)) for end in delimiters[1:])
        self.set(name, Macro(tuple(body), parameters, tuple(delimiters[0])))

    def _let(self, command: str, stream: Stream) -> None:
        name = text_of(stream.argument())
        stream.accept("=")
        stream.skip_spaces()
        old, switches = stream.take().text if stream else r"\relax", self.conditionals.switches
        if old in switches:
            switches[name] = None if self._groups or self.conditionals.undecided else switches[old]
        elif old in (r"\relax", r"\undefined"):
            self._assign(name, None)
        elif name in self.known and self.conditionals.undecided:
            self._assign(name, _itself(name))
        else:
            self._assign(name, self.known.get(old) or _itself(old))

    def _operator(self, command: str, stream: Stream) -> None:
        name, word = text_of(stream.argument()), text_of(stream.argument())
        self.set(name, macro(rf"\operatorname{{{word}}}"))

    def _delimiters(self, command: str, stream: Stream) -> None:
        name, left, right = (text_of(stream.argument()) for _ in range(3))
        self.set(name, macro(rf"\left{left} #3\right{right} ", Parameter(star=True), _OPTION, _ONE))


def _alike(one: Macro, other: Macro) -> bool:
    same_size = (len(one.body), len(one.parameters)) == (len(other.body), len(other.parameters))
    return same_size and text_of(one.body) == text_of(other.body)


def _counted(stream: Stream) -> tuple[Parameter, ...]:
    """The [count][default] of LaTeX's definitions."""
    count = text_of(stream.option() or [])
    parameters = [_ONE] * (int(count) if count in list("123456789") else 0)
    if parameters and (default := stream.option()) is not None:
        parameters[0] = Parameter(default=tuple(default))
    return tuple(parameters)


_READERS: dict[str, Callable[[Macros, str, Stream], None]] = {
    "\\" + name: reader
    for names, reader in {
        "newcommand renewcommand providecommand DeclareRobustCommand newrobustcmd": Macros._command,
        "NewDocumentCommand RenewDocumentCommand DeclareDocumentCommand": Macros._document_command,
        "ProvideDocumentCommand": Macros._document_command,
        "AtBeginDocument": Macros._hook,
        "includecomment excludecomment lstnewenvironment DefineVerbatimEnvironment": Macros._unprinted,
        "newenvironment renewenvironment": Macros._environment,
        "def gdef edef xdef": Macros._def,
        "let": Macros._let,
        "DeclareMathOperator": Macros._operator,
        "DeclarePairedDelimiter": Macros._delimiters,
    }.items()
    for name in names.split()
}
