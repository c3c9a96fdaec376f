"""The author's macros: their definitions, and what a use of one stands for."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from prioq_sym.documents.source.tokens import Stream, Token, text_of, tokenize

# A macro with one of these is a program. It is left as it stands, and a formula that uses it is not read.
_PROGRAMMING = re.compile(r"\\(?:if(?!f$).*|.*@.*|expandafter|csname|futurelet|noexpand|loop|If\w+TF?)")
# Styles redefine these to change their looks.
_STRUCTURE = re.compile(
    r"\\(?:begin|end|[\[\]()\\]|input|include|item|par|part|chapter|(?:sub)*section|paragraph|label|tag|left|right)"
    r"|\\(?:end)?\{(?:document|equation|align|gather|multline|eqnarray|displaymath|split|cases|array)\*?\}"
)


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

    def expanded(self, use: Token, stream: Stream) -> list[Token]:
        """The body stands on the line of its use, and each argument where it was typed."""
        for text in self.prefix:
            stream.accept(text)
        arguments = [parameter.read(stream) for parameter in self.parameters]
        tokens: list[Token] = []
        for token in self.body:
            if len(token.text) == 2 and token.text[0] == "#" and not token.kind:
                tokens += arguments[place] if (place := int(token.text[1]) - 1) < len(arguments) else []
            else:
                text = token.text[1:] if token.text.startswith("##") else token.text
                tokens.append(Token(text, use.file, use.line, token.kind, use.depth + 1))
        return tokens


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
}


class Macros:
    def __init__(self) -> None:
        self.known: dict[str, Macro] = dict(_BUILT_IN)
        self._hidden: list[dict[str, Macro]] = []  # for each open group, what it has redefined

    def open_group(self) -> None:
        self._hidden.append({})

    def close_group(self) -> None:
        """A redefinition ends here. A first definition stays, since it may be the argument of a hook."""
        if self._hidden:
            self.known |= self._hidden.pop()

    def set(self, name: str, meaning: Macro, replace: bool = True) -> None:
        if _STRUCTURE.fullmatch(name) or not name.startswith("\\") or (name in self.known and not replace):
            return
        if self._hidden and name in self.known:
            self._hidden[-1].setdefault(name, self.known[name])
        if any(token.is_command and _PROGRAMMING.fullmatch(token.text) for token in meaning.body):
            self.known.pop(name, None)
        else:
            self.known[name] = meaning

    def define(self, command: Token, stream: Stream) -> bool:
        """Read the definition that `command` begins, if it begins one."""
        reader = _READERS.get(command.text)
        if reader is not None:
            stream.accept("*")
            reader(self, command.text, stream)
        return reader is not None

    def _command(self, command: str, stream: Stream) -> None:
        name = text_of(stream.argument())
        parameters = _counted(stream)
        self.set(name, Macro(tuple(stream.argument()), parameters), replace=command != r"\providecommand")

    def _document_command(self, command: str, stream: Stream) -> None:
        name, letters, body = text_of(stream.argument()), Stream(stream.argument()), stream.argument()
        parameters = []
        while letters:
            letter = letters.take().text
            if letter in ("m", "s", "o", "O"):
                default = {"o": (), "O": tuple(letters.argument()) if letter == "O" else ()}.get(letter)
                parameters.append(Parameter(default, star=letter == "s"))
            elif letter not in (" ", "+", "!"):
                return
        self.set(name, Macro(tuple(body), tuple(parameters)))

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
        for token in stream.until("{"):
            if token.text.startswith("#"):
                delimiters.append([])
            else:
                delimiters[-1].append(token.text)
        parameters = tuple(Parameter(end=tuple(end)) for end in delimiters[1:])
        self.set(name, Macro(tuple(stream.until("}")), parameters, tuple(delimiters[0])))

    def _let(self, command: str, stream: Stream) -> None:
        name = text_of(stream.argument())
        stream.accept("=")
        stream.skip_spaces()
        old = stream.take() if stream else None
        if old is None or old.text in (r"\relax", r"\undefined"):
            self.known.pop(name, None)
        else:
            self.set(name, self.known.get(old.text) or Macro((old._replace(kind="final"),)))

    def _operator(self, command: str, stream: Stream) -> None:
        name, word = text_of(stream.argument()), text_of(stream.argument())
        self.set(name, macro(rf"\operatorname{{{word}}}"))

    def _delimiters(self, command: str, stream: Stream) -> None:
        name, left, right = (text_of(stream.argument()) for _ in range(3))
        self.set(name, macro(rf"\left{left} #3\right{right} ", Parameter(star=True), _OPTION, _ONE))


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
        "newenvironment renewenvironment": Macros._environment,
        "def gdef edef xdef": Macros._def,
        "let": Macros._let,
        "DeclareMathOperator": Macros._operator,
        "DeclarePairedDelimiter": Macros._delimiters,
    }.items()
    for name in names.split()
}
