"""One stream of tokens for a whole manuscript, with its files read in and its macros expanded."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path

from prioq_sym.documents.passages import Unread
from prioq_sym.documents.source.macros import Macros, environment
from prioq_sym.documents.source.markdown import front_matter, markdown_tokens, notebook_cells
from prioq_sym.documents.source.preambles import preambles
from prioq_sym.documents.source.project import Project, Unavailable
from prioq_sym.documents.source.tokens import PARAGRAPH, Stream, Token, text_of, tokenize
from prioq_sym.errors import InputError, TooLargeError
from prioq_sym.files import naming

MARKDOWN = (".md", ".rmd", ".qmd")
SUFFIXES = (".tex", *MARKDOWN, ".ipynb")
DEEPEST_MACRO = 100
LONGEST_EXPANSION = 200_000  # tokens, from one line of the text
MOST_EXPANDED = 2_000_000
DEEPEST_FILE = 50

_GROUPS = {r"\begingroup": True, r"\bgroup": True, r"\[": True, r"\(": True}
_GROUPS |= {r"\endgroup": False, r"\egroup": False, r"\]": False, r"\)": False}
_TWO_ARGUMENTS = re.compile(r"\\[cdt]?(?:frac|binom)")
_INPUT = (r"\input", r"\include", r"\subfile")
_IMPORT = (r"\import", r"\subimport")
_PACKAGES = {r"\usepackage": ".sty", r"\RequirePackage": ".sty", r"\documentclass": ".cls"}
_ROOT = re.compile(r"%\s*!\s*TeX\s+root\s*=\s*(\S+)|\\documentclass\[([^\]\n]+)\]\{subfiles\}", re.IGNORECASE)


class Expansion:
    def __init__(self, project: Project) -> None:
        self.project, self.macros = project, Macros()
        self._open: list[Path] = []
        self._packages: set[Path] = set()
        self._added: Counter[str] = Counter()

    def document(self) -> Iterator[Token | Unread]:
        path = self.project.document
        text = self.project.read(path)
        if path.suffix.lower() != ".tex":
            for preamble in preambles(self.project, text):
                self._definitions(preamble, path)
        elif root := _ROOT.search(text[:5000]):
            with suppress(Unavailable):
                self._package(self.project.find(root[1] or root[2], path, ".tex"))
        return self._file(path, text)

    def _file(self, path: Path, text: str) -> Iterator[Token | Unread]:
        name = self.project.name(path)
        if path in self._open or len(self._open) > DEEPEST_FILE:
            circle = " -> ".join(map(self.project.name, [*self._open, path]))
            raise InputError(f"the files include each other without end: {circle}")
        self._open.append(path)
        yield from self._expanded(Stream(self._tokens(path, text, name)), path)
        self._open.pop()

    def _tokens(self, path: Path, text: str, name: str) -> Iterator[Token]:
        if path.suffix.lower() in MARKDOWN:
            yield from markdown_tokens(front_matter(text)[1], name)
        elif path.suffix.lower() == ".ipynb":
            with naming(name):
                cells = list(notebook_cells(text))
            self.project.count(sum(len(cell) for cell, _ in cells))
            for cell, lines in cells:
                for token in (*markdown_tokens(cell, name), Token(PARAGRAPH, name, len(lines))):
                    yield token._replace(line=lines[min(token.line, len(lines)) - 1])
        else:
            yield from tokenize(text, name)

    def _expanded(self, stream: Stream, path: Path, in_comment: bool = False) -> Iterator[Token | Unread]:
        macros, is_latex = self.macros, path.suffix.lower() not in SUFFIXES[1:] and not in_comment
        token = Token("", "", 0)
        while stream:
            before, token = token, stream.take()
            if token.kind == "comment":
                if not in_comment:
                    inner = Stream(
                        part._replace(line=token.line) for part in tokenize(token.text, token.file)
                    )
                    parts = (part for part in self._expanded(inner, path, True) if isinstance(part, Token))
                    yield token._replace(text=text_of(parts))
            elif token.kind == "include":
                yield from self._included(token, token.text, path)
            elif token.kind or token.text[0] != "\\":
                if is_latex and token.text in "{}":
                    macros.follow_braces(token, before.text)
                yield token
            elif macros.define(token, stream):
                continue
            elif token.text in (r"\begin", r"\end"):
                name, opens = text_of(stream.argument()), token.text == r"\begin"
                if name == "document" and not opens and is_latex:
                    return
                if name in macros.unprinted and opens:
                    _skip_environment(name, stream)
                    continue
                if is_latex and name != "document":
                    macros.open_group() if opens else macros.close_group()
                mark = [token._replace(text=f"{token.text}{{{name}}}", kind="final")]
                meaning = macros.known.get(environment(name, opens))
                inside = meaning.expanded(token, stream) if meaning else ()
                self._push(token, chain([mark], inside) if opens else chain(inside, [mark]), stream)
            elif meaning := macros.known.get(token.text):
                self._push(token, meaning.expanded(token, stream), stream)
            elif token.text == r"\endinput" and is_latex and not macros.conditionals.undecided:
                return
            elif token.text in _PACKAGES:
                self._load(token, stream, path)
            elif token.text in _INPUT or token.text in _IMPORT:
                folder = text_of(stream.argument()).rstrip("/") + "/" if token.text in _IMPORT else ""
                yield from self._included(token, folder + _file_name(stream), path)
            else:
                if is_latex and token.text in _GROUPS:
                    macros.open_group() if _GROUPS[token.text] else macros.close_group()
                elif _TWO_ARGUMENTS.fullmatch(token.text):
                    self._push(token, [self._whole_argument(stream), self._whole_argument(stream)], stream)
                yield token

    def _whole_argument(self, stream: Stream) -> list[Token]:
        """A macro that is an argument gets braces, since all that it stands for is that argument."""
        stream.skip_spaces()
        if stream.next_text() in ("", "}"):
            return []
        first = stream.take()
        opening, closing = (Token(brace, first.file, first.line) for brace in "{}")
        if first.text == "{":
            inside = stream.until("}")
            return [first, *inside, closing._replace(line=inside[-1].line) if inside else closing]
        meaning = self.macros.known.get(first.text)
        return [opening, first, closing] if meaning and not meaning.parameters else [first]

    def _push(self, use: Token, pieces: Iterable[list[Token]], stream: Stream) -> None:
        """Put a macro's expansion back to be read."""
        tokens: list[Token] = []
        place, work = f"{use.file}:{use.line}", 1
        for piece in pieces:
            tokens += piece
            if (work := work + (len(piece) or 1)) > LONGEST_EXPANSION:
                break
        self._added[place] += work
        self._added[""] += work
        if use.depth > DEEPEST_MACRO or self._added[place] > LONGEST_EXPANSION:
            raise InputError(f"{place}: the macro {use.text} expands without end; look at its definition")
        if self._added[""] > MOST_EXPANDED:
            raise TooLargeError(
                f"{place}: the macros expand to more than {MOST_EXPANDED:,} tokens, the limit"
            )
        stream.push(tokens)

    def _included(self, use: Token, name: str, beside: Path) -> Iterator[Token | Unread]:
        try:
            path = self.project.find(name, beside, ".tex" if use.is_command else "")
        except Unavailable as reason:
            yield Unread(use.file, use.line, str(reason))
        else:
            yield from self._file(path, self.project.read(path))

    def _load(self, use: Token, stream: Stream, beside: Path) -> None:
        option, names = text_of(stream.option() or []), text_of(stream.argument())
        if names == "subfiles" and option:  # the option names the main file, which has the preamble
            with suppress(Unavailable):
                self._package(self.project.find(option, beside, ".tex"))
        for name in names.split(","):
            with suppress(Unavailable):  # most packages come with TeX
                self._package(self.project.find(name.strip() + _PACKAGES[use.text], beside))

    def _package(self, path: Path) -> None:
        if path not in self._packages and len(self._open) < DEEPEST_FILE:
            self._packages.add(path)
            self._open.append(path)
            self._definitions(self.project.read(path).partition(r"\begin{document}")[0], path)
            self._open.pop()

    def _definitions(self, text: str, path: Path) -> None:
        """Take the definitions from a text that is not part of the manuscript, and nothing else."""
        stream = Stream(tokenize(text, self.project.name(path)))
        while stream:
            token = stream.take()
            self.macros.follow_braces(token, "}")
            if token.text in _PACKAGES:
                self._load(token, stream, path)
            elif token.text == r"\input":
                with suppress(Unavailable):
                    self._package(self.project.find(_file_name(stream), path, ".tex"))
            elif token.text == r"\endinput" and not self.macros.conditionals.undecided:
                return
            elif token.is_command:
                self.macros.define(token, stream)


def _file_name(stream: Stream) -> str:
    """In braces, or up to a space as plain TeX has it."""
    if stream.accept("{"):
        return text_of(stream.until("}")).strip('"')
    stream.skip_spaces()
    letters = []
    while stream and not (token := stream.take()).text.isspace():
        letters.append(token)
    return text_of(letters)


def _skip_environment(name: str, stream: Stream) -> None:
    while stream:
        if stream.take().text == r"\end" and text_of(stream.argument()) == name:
            return
