"""A manuscript's passages: where formulas begin and end, and what stands between them."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from prioq_sym.documents.passages import Block, Comment, Heading, Math, Passage, Prose, Unread
from prioq_sym.documents.source.expansion import SUFFIXES, Expansion
from prioq_sym.documents.source.markdown import DISPLAYS
from prioq_sym.documents.source.project import Project
from prioq_sym.documents.source.tokens import PARAGRAPH, Stream, Token, spelt, text_of
from prioq_sym.errors import InputError
from prioq_sym.files import FilePath

_LEVELS = {r"\part": -1, r"\chapter": 0, r"\section": 1, r"\subsection": 2, r"\subsubsection": 3}
_ENVIRONMENT = re.compile(r"\\(begin|end)\{(.*?)\*?\}", re.DOTALL)
_PICTURES = ("tikzpicture", "tikzcd", "picture", "pspicture", "thebibliography")
# Their argument is no prose.
_KEYS = re.compile(
    r"\\(?:label|index|[a-zA-Z]*ref|cite[a-z]*|includegraphics|[hv]space|setlength|newtheorem)"
)


def read_passages(path: FilePath) -> list[Passage]:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(
            f"{os.fspath(path)} is not a manuscript: give a .tex, .md, .Rmd, .qmd or .ipynb file"
        )
    tokens, unread = [], {}
    for item in Expansion(Project(path)).document():
        if isinstance(item, Unread):
            unread[token := Token(item.reason, item.file, item.line, "include")] = item
        tokens.append(token if isinstance(item, Unread) else item)
    return list(_passages(Stream(tokens), unread))


def _passages(stream: Stream, unread: dict[Token, Unread]) -> Iterator[Passage]:
    words: list[Token] = []
    blocks: list[str] = []
    while stream:
        token = stream.take()
        found = [unread[token]] if token.kind == "include" else _begun_by(token, stream, blocks)
        if found is None:
            words.append(token)
            continue
        if found and words:
            yield _prose(words)
            words = []
        yield from found
    if words:
        yield _prose(words)


def _prose(words: list[Token]) -> Prose:
    plain = (" " if w.is_command or w.text == "~" else w.text for w in words if w.text not in ("{", "}"))
    return Prose(words[0].file, words[0].line, re.sub(" +", " ", "".join(plain)))


def _begun_by(token: Token, stream: Stream, blocks: list[str]) -> list[Passage] | None:
    """The passages that `token` begins, or None if it is part of the prose."""
    place = token.file, token.line
    match token.kind, token.text:
        case "comment", text:
            return [Comment(*place, text)]
        case "heading", text:
            return [Heading(*place, int(text[0]), text[1:])]
        case "block", "":
            return [Block(*place, blocks.pop(), False)] if blocks else []
        case "block", name:
            blocks.append(name)
            return [Block(*place, name, True)]
        case _, "$" if stream.accept("$", spaces=False):
            return _formula(token, stream, "display", "$", "$")
        case _, "$" | r"\(":
            return _formula(token, stream, "", "$" if token.text == "$" else r"\)")
        case _, r"\[":
            return _formula(token, stream, "display", r"\]")
        case _, r"\item":
            return [Block(*place, "item", False), Block(*place, "item", True)]
    if not token.is_command:
        return None
    if token.text in _LEVELS or _KEYS.fullmatch(token.text):
        stream.accept("*")
        stream.option()
        argument = stream.argument()
        return [Heading(*place, _LEVELS[token.text], text_of(argument))] if token.text in _LEVELS else []
    if (found := _ENVIRONMENT.fullmatch(token.text)) is None:
        return None
    end, opens, name = token.text.replace("begin", "end", 1), found[1] == "begin", found[2]
    if opens and (name in DISPLAYS or name == "math"):
        return _formula(token, stream, "" if name == "math" else name, end)
    if opens and name in _PICTURES:
        stream.until(end)
        return []
    return [] if name == "document" else [Block(*place, name, opens)]


def _formula(opening: Token, stream: Stream, environment: str, *end: str) -> list[Passage]:
    """A formula that is not closed ends with its paragraph, as in TeX, and the rest is read as usual."""
    if environment in ("alignat", "IEEEeqnarray", "empheq"):
        stream.option()
        stream.argument()
    tokens: list[Token] = []
    depth, closed = 0, False
    while stream and not closed:
        token = stream.take()
        if token.text == PARAGRAPH or token.kind == "heading":
            break
        # In a \text{...}, a dollar opens a formula of its own.
        closed = token.text == end[0] and (depth <= 0 or end[0] != "$")
        closed = closed and all(stream.accept(more, spaces=False) for more in end[1:])
        depth += (token.text == "{") - (token.text == "}")
        tokens += [] if closed else [token]
    place = opening.file, opening.line
    comments: list[Passage] = [Comment(t.file, t.line, t.text) for t in tokens if t.kind == "comment"]
    if not closed:
        reason = f"the formula that {opening.text} begins is not closed within its paragraph"
        return [*comments, Unread(*place, reason)] if environment else comments
    text, lines = spelt(token for token in tokens if token.kind in ("", "final"))
    return [*comments, Math(*place, text, lines, environment)]
