"""Markdown (also MyST, R Markdown and Quarto) and notebooks, as the tokens that LaTeX would have."""

import json
import re
from collections.abc import Iterator
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock

from prioq_sym.documents.source.tokens import PARAGRAPH, Token, directive, tokenize
from prioq_sym.errors import InputError, TooLargeError

DISPLAYS = (
    "equation",
    "align",
    "alignat",
    "flalign",
    "gather",
    "multline",
    "eqnarray",
    "displaymath",
    "IEEEeqnarray",
    "dmath",
    "empheq",
)
_DEEPEST = 20
MOST_NOTEBOOK_LINES = 200_000
# Indented text and lines of '=' are far more often parts of formulas than code or headings.
_PARSER = MarkdownIt("commonmark").disable(["code", "lheading", "html_block", "reference", "inline"])
_CODE = re.compile(
    r"r|python|julia|bash|sh|sql|stan|rcpp|js|ojs|css|tikz|dot|mermaid|raw|eval-rst|literalinclude|=html"
    r"|code(?:-.*)?|\.?sourcecode|test(?:code|output)|doctest"
    r"|\.(?!math).*|c|cc|cpp|fortran\d*|go|haskell|octave|matlab|perl|ruby|sas|scala|stata|zsh|node|d3"
    r"|asy|cat|comment|verbatim|embed|graphviz|ipython\d?|jupyter-execute|parsed-literal"
)
_FRONT_MATTER = re.compile(r"\A\s*---[ \t]*\n(.*?\n)(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_LINE = r"(?:[^\n]|\n(?![ \t]*\n))"  # anything within a paragraph
_SPANS = (
    r"<!--(?P<comment>(?s:.*?))(?:-->|\Z)"
    r"|(?P<code><(?P<tag>script|style|pre|code)\b(?s:.*?)(?:</(?P=tag)>|\Z)"
    rf"|(?<!`)(?<!\{{math\}})(?P<ticks>`{{1,5}})(?!`){_LINE}{{1,2000}}?(?P=ticks))"
    r"|\{math\}`(?P<role>[^`]{1,2000})`"
    r"|^[ \t]*%(?P<remark>[ \t]*prioq[ \t]*:.*)"
    r"|^[ \t]*(?P<colons>:{3,})(?P<division>.*)(?:\n[ \t]*:[\w-]+:.*)*+"
    r"|\{\{<\s*include\s+(?P<include>[^\s>]{1,300})\s*>\}\}"
    # No formula runs past the next opening of its kind, so one that is not closed costs little.
    r"|(?P<math>\$\$WITHIN+?\$\$|\\\[(?:[^\\]|\\[^\[\]])++\\\]"
    rf"|\\\((?:\\[^()]|(?!\\){_LINE})++\\\)|\$(?:\\.|(?![$`]){_LINE}){{1,2000}}+\$(?![0-9])(?!(?<=\s\$)\$)"
    rf"|\\begin\{{(?P<name>(?:{'|'.join(DISPLAYS)}|aligned)\*?)\}}"
    r"(?s:(?!\\begin\{(?P=name)\}).)+?\\end\{(?P=name)\})"
    r"|(?P<stray>\\[$%\\\[(]|\$\$?|%)"
)
_SPAN, _SHORT_SPAN = (re.compile(_SPANS.replace("WITHIN", part), re.MULTILINE) for part in ("(?s:.)", _LINE))
_QUOTES = re.compile(r"(?:[ \t]*>){0,20}")
_REMARK = re.compile(r"(?<!\\)%(?!\s*prioq)(?:(?!(?:\$\$|\\[)\]]|\\end\{\w+\*?\})\Z).)*")


def _comment(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """A comment hides the fences and headings inside it."""
    # The parser comes by for each line that it tries, and some quotations make it try them over and over.
    state.env["tries"] -= 1
    if state.env["tries"] < 0:
        raise TooLargeError("the quotations (>) are tangled past the limit; put a blank line after each")
    if not state.src.startswith("<!--", state.bMarks[start] + state.tShift[start]):
        return False
    if not silent:
        closing = (n for n in range(start, end) if "-->" in state.src[state.bMarks[n] : state.eMarks[n]])
        state.line = next(closing, end - 1) + 1
    return True


_PARSER.block.ruler.before("fence", "comment", _comment, {"alt": ["paragraph", "blockquote"]})


def front_matter(text: str) -> tuple[str, str]:
    """The YAML at the top, and the text with blank lines in its place."""
    found = _FRONT_MATTER.match(text)
    return (found[1], "\n" * found[0].count("\n") + text[found.end() :]) if found else ("", text)


def markdown_tokens(text: str, file: str, first: int = 1, depth: int = 0) -> Iterator[Token]:
    lines, done = text.split("\n"), 0
    for block in _PARSER.parse(text, {"tries": 4 * len(lines) + 20_000}):
        if block.map is None or block.type not in ("fence", "heading_open"):
            continue
        start, end = block.map
        yield from _spans("\n".join(lines[done:start]), file, first + done)
        if block.type == "fence":
            yield from _fence(block.info.strip(), block.content, file, first + start, depth)
        else:
            title = re.sub(r"\{[#.-][^{}]*\}\s*$", "", lines[start]).strip(" \t#>")
            yield Token(f"{block.tag[1]}{title}", file, first + start, "heading")
        yield Token(PARAGRAPH, file, first + end)
        done = end
    yield from _spans("\n".join(lines[done:]), file, first + done)


def _fence(info: str, content: str, file: str, line: int, depth: int) -> Iterator[Token]:
    found = re.match(r"\{\s*([^\s,}]+)", info)
    name = found[1].lower() if found else "math" if info == "math" else "code"
    content = re.sub(r"\A(?:[ \t]*:[\w-]+:.*\n)+", lambda options: "\n" * options[0].count("\n"), content)
    if child := re.search(r"\bchild\s*=\s*['\"]([^'\"]+)", info):
        yield Token(child[1], file, line, "include")
    elif name == "include":
        yield Token(info.partition("}")[2].strip(), file, line, "include")
    elif name == "math":
        rows = f"{info.partition('}')[2]}\n{front_matter(content)[1]}"
        if found and r"\begin" not in rows:  # in the directive, a blank line parts two equations
            rows = re.sub(r"(?<=[^\s\\])(?=[ \t]*+\n[ \t]*+\n\s*+\S)", r"\\\\", rows)
        yield from _formula(rf"\[{rows}\]", file, line)
    elif not _CODE.fullmatch(name) and depth < _DEEPEST:
        yield Token(name.removeprefix("prf:"), file, line, "block")
        yield from markdown_tokens(content, file, line + 1, depth + 1)
        yield Token("", file, line + content.count("\n") + 1, "block")


def _spans(text: str, file: str, line: int) -> Iterator[Token]:
    done, in_math, in_code = 0, False, False
    # Where a $$ lacks its partner, a blank line tells which.
    for found in (_SHORT_SPAN if text.count("$$") % 2 else _SPAN).finditer(text):
        yield from () if in_code else tokenize(text[done : found.start()], file, line)
        line += text.count("\n", done, found.start())
        if in_code:
            in_code = not found["colons"]
        elif found["math"]:
            formula = found["math"]
            if "\n" in formula:
                line_start = text.rfind("\n", 0, found.start()) + 1
                quotes = _QUOTES.findall(text[line_start : found.start()])[0].count(">")
                formula = re.sub(rf"(?m)^(?:[ \t]*>){{0,{quotes}}}", "", formula)
            formula = rf"\[{formula}\]" if found["name"] == "aligned" and not in_math else formula
            formula = rf"\({formula[1:-1]}\)" if formula[0] == "$" != formula[1] else formula
            yield from _formula(formula, file, line)
        elif found["role"]:
            yield from tokenize(rf"\({found['role']}\)", file, line)
        elif found["comment"] or found["remark"]:
            yield from directive(found["comment"] or found["remark"], file, line)
        elif found["include"]:
            yield Token(found["include"], file, line, "include")
        elif found["colons"] and re.match(r"\s*\{(?:code|raw|literalinclude|mermaid)", found["division"]):
            in_code = True
        elif found["colons"]:
            name = re.search(r"[a-zA-Z]+", found["division"].replace("prf:", ""))
            yield Token(name[0].lower() if name else "", file, line, "block")
            if in_math or (name and name[0] == "math"):
                yield Token("\\]" if in_math else "\\[", file, line)
                in_math = not in_math
        elif found["stray"] and in_math:
            yield from tokenize(found["stray"], file, line)
        elif found["stray"] == "$$":
            yield from tokenize(f"$${PARAGRAPH}", file, line)
        line, done = line + found[0].count("\n"), found.end()
    yield from tokenize(text[done:], file, line)


def _formula(text: str, file: str, line: int) -> Iterator[Token]:
    """In Markdown a comment may end at the closing delimiter, and a display may hold blank lines."""
    for token in tokenize(_REMARK.sub("", text), file, line):
        yield token._replace(text=" ") if token.text == PARAGRAPH else token


def notebook_cells(text: str) -> Iterator[tuple[str, list[int]]]:
    """The text of each Markdown cell, and for each of its lines the line of the file that holds it."""
    try:
        cells = json.loads(text)["cells"]
        sources = [_lines(cell["source"]) for cell in cells]
        kinds = [cell["cell_type"] for cell in cells]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError("this is not a notebook of format 4; open it in Jupyter and save it again") from None
    if len(sources) + sum(map(len, sources)) > MOST_NOTEBOOK_LINES:
        raise TooLargeError(f"the cells have more than {MOST_NOTEBOOK_LINES:,} lines, the limit")
    string = re.compile(r'("(?:[^"\\]++|\\.)*+")\s*+,?\s*+')
    keys = re.finditer(rf'(?<!\\)"source"\s*+:\s*+\[?\s*+(?={string.pattern})', text)
    place, line = 0, 1
    for kind, pieces in zip(kinds, sources, strict=True):
        if not pieces:
            continue
        # Metadata and outputs may have a key of that name too.
        key = next((key for key in keys if json.loads(key[1]) == pieces[0]), None)
        line, place = (line + text.count("\n", place, key.end()), key.end()) if key else (line, place)
        lines: list[int] = []
        begins_line = True
        for piece in pieces:
            if kind == "markdown" and piece:
                lines += [line] * (begins_line + piece.count("\n", 0, -1))
                begins_line = piece.endswith("\n")
            if found := string.match(text, place):
                line, place = line + found[0].count("\n"), found.end()
        if lines:
            yield "".join(pieces).replace("\r", "").encode(errors="replace").decode(), lines


def _lines(source: Any) -> list[str]:
    pieces = [source] if isinstance(source, str) else list(source)
    if not all(isinstance(piece, str) for piece in pieces):
        raise TypeError
    return pieces
