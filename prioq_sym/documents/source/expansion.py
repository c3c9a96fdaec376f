"""One stream of tokens for a whole manuscript, with its files read in and its macros expanded."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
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

    def _expanded(self, stream: Stream, path: Path) -> Iterator[Token | Unread]:
        macros, is_latex = self.macros, path.suffix.lower() not in SUFFIXES[1:]
        while stream:
            token = stream.take()
            if token.kind == "comment":
                inner = Stream(part._replace(line=token.line) for part in tokenize(token.text, token.file))
                parts = (part for part in self._expanded(inner, path) if isinstance(part, Token))
                yield token._replace(text=text_of(parts))
            elif token.kind == "include":
                yield from self._included(token, token.text, path)
            elif token.kind or not token.is_command:
                if is_latex and token.text in ("{", "}"):
                    (macros.open_group if token.text == "{" else macros.close_group)()
                yield token
            elif macros.define(token, stream):
                continue
            elif token.text in (r"\begin", r"\end"):
                name, opens = text_of(stream.argument()), token.text == r"\begin"
                if name == "document" and not opens:
                    return
                if is_latex and name != "document":
                    (macros.open_group if opens else macros.close_group)()
                mark = token._replace(text=f"{token.text}{{{name}}}", kind="final")
                meaning = macros.known.get(environment(name, opens))
                inside = meaning.expanded(token, stream) if meaning else []
                self._push(token, [mark, *inside] if opens else [*inside, mark], stream)
            elif meaning := macros.known.get(token.text):
                self._push(token, meaning.expanded(token, stream), stream)
            elif token.text == r"\endinput":
                return
            elif token.text == r"\iffalse":
                _skip_branch(stream)
            elif token.text in _PACKAGES:
                self._load(token, stream, path)
            elif token.text in _INPUT or token.text in _IMPORT:
                folder = text_of(stream.argument()).rstrip("/") + "/" if token.text in _IMPORT else ""
                yield from self._included(token, folder + _file_name(stream), path)
            else:
                yield token

    def _push(self, use: Token, tokens: list[Token], stream: Stream) -> None:
        """Put a macro's expansion back to be read."""
        self._added[place := f"{use.file}:{use.line}"] += len(tokens) + 1
        self._added[""] += len(tokens) + 1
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
        stream.option()
        for name in text_of(stream.argument()).split(","):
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
        stream = Stream(tokenize(text, ""))
        while stream:
            token = stream.take()
            if token.text in _PACKAGES:
                self._load(token, stream, path)
            elif token.text == r"\input":
                with suppress(Unavailable):
                    self._package(self.project.find(_file_name(stream), path, ".tex"))
            elif token.text == r"\iffalse":
                _skip_branch(stream)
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


def _skip_branch(stream: Stream) -> None:
    depth = 1
    while stream and depth:
        text = stream.take().text
        opens = text.startswith(r"\if") and text not in (r"\iff", r"\ifthenelse")
        depth += opens - (text == r"\fi" or (text == r"\else" and depth == 1))
