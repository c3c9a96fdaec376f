"""Markdown (also MyST, R Markdown and Quarto) and notebooks, as the tokens that LaTeX would have."""

import json
import re
from collections.abc import Iterator
from typing import Any

from markdown_it import MarkdownIt

from prioq_sym.documents.source.tokens import PARAGRAPH, Token, directive, tokenize
from prioq_sym.errors import InputError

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
# Indented text and lines of '=' are far more often parts of formulas than code or headings.
_PARSER = MarkdownIt("commonmark").disable(["code", "lheading", "html_block", "inline"])
_CODE = re.compile(
    r"r|python|julia|bash|sh|sql|stan|rcpp|js|ojs|css|tikz|dot|mermaid|raw|eval-rst|literalinclude|=html"
    r"|code(?:-.*)?|\.?sourcecode|test(?:code|output)|doctest"
)
_FRONT_MATTER = re.compile(r"\A\s*---[ \t]*\n(.*?\n)(?:---|\.\.\.)[ \t]*$", re.DOTALL | re.MULTILINE)
_LINE = r"(?:[^\n]|\n(?![ \t]*\n))"  # anything within a paragraph
_SPAN = re.compile(
    r"<!--(?P<comment>(?s:.*?))(?:-->|\Z)"
    r"|(?P<code><(?P<tag>script|style|pre|code)\b(?s:.*?)(?:</(?P=tag)>|\Z)"
    rf"|(?<!`)(?<!\{{math\}})(?P<ticks>`{{1,3}})(?!`){_LINE}{{1,2000}}?(?P=ticks))"
    r"|\{math\}`(?P<role>[^`]{1,2000})`"
    r"|^[ \t]*%(?P<remark>[ \t]*prioq[ \t]*:.*)"
    r"|^[ \t]*(?P<colons>:{3,})(?P<division>.*)"
    r"|\{\{<\s*include\s+(?P<include>[^\s>]{1,300})\s*>\}\}"
    r"|(?P<math>\$\$(?s:.{1,20000}?)\$\$|\\\[(?s:.{1,20000}?)\\\]"
    rf"|\\\({_LINE}{{1,2000}}?\\\)|\$(?:\\.|(?![$`]){_LINE}){{1,2000}}+\$(?![0-9])"
    rf"|\\begin\{{(?P<name>(?:{'|'.join(DISPLAYS)}|aligned)\*?)\}}(?s:.{{1,20000}}?)\\end\{{(?P=name)\}})"
    r"|(?P<stray>\\[$%\\\[(]|[$%])",
    re.MULTILINE,
)


def front_matter(text: str) -> tuple[str, str]:
    """The YAML at the top, and the text with blank lines in its place."""
    found = _FRONT_MATTER.match(text)
    return (found[1], "\n" * found[0].count("\n") + text[found.end() :]) if found else ("", text)


def markdown_tokens(text: str, file: str, first: int = 1, depth: int = 0) -> Iterator[Token]:
    lines, done = text.split("\n"), 0
    # A comment hides the fences and headings inside it.
    visible = re.sub(r"(?ms)^[ \t]*<!--.*?(?:-->|\Z)", lambda found: "\n" * found[0].count("\n"), text)
    for block in _PARSER.parse(visible):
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
        yield from _formula(f"\\[{info.partition('}')[2]}\n{front_matter(content)[1]}\\]", file, line)
    elif not _CODE.fullmatch(name) and depth < _DEEPEST:
        yield Token(name.removeprefix("prf:"), file, line, "block")
        yield from markdown_tokens(content, file, line + 1, depth + 1)
        yield Token("", file, line + content.count("\n") + 1, "block")


def _spans(text: str, file: str, line: int) -> Iterator[Token]:
    done, in_math = 0, False
    for found in _SPAN.finditer(text):
        yield from tokenize(text[done : found.start()], file, line)
        line += text.count("\n", done, found.start())
        if found["math"]:
            is_quoted = text[text.rfind("\n", 0, found.start()) + 1 : found.start()].lstrip().startswith(">")
            formula = re.sub(r"(?m)^[ \t]*>", "", found["math"]) if is_quoted else found["math"]
            formula = rf"\[{formula}\]" if found["name"] == "aligned" and not in_math else formula
            formula = rf"\({formula[1:-1]}\)" if formula[0] == "$" != formula[1] else formula
            yield from _formula(formula, file, line)
        elif found["role"]:
            yield from tokenize(rf"\({found['role']}\)", file, line)
        elif found["comment"] or found["remark"]:
            yield from directive(found["comment"] or found["remark"], file, line)
        elif found["include"]:
            yield Token(found["include"], file, line, "include")
        elif found["colons"]:
            name = re.search(r"[a-zA-Z]+", found["division"].replace("prf:", ""))
            yield Token(name[0].lower() if name else "", file, line, "block")
            if in_math or (name and name[0] == "math"):
                yield Token("\\]" if in_math else "\\[", file, line)
                in_math = not in_math
        elif found["stray"] and in_math:
            yield from tokenize(found["stray"], file, line)
        line, done = line + found[0].count("\n"), found.end()
    yield from tokenize(text[done:], file, line)


def _formula(text: str, file: str, line: int) -> Iterator[Token]:
    """In Markdown a comment may end at the closing delimiter, and a display may hold blank lines."""
    for token in tokenize(re.sub(r"(?<!\\)%(?!\s*prioq)(?:(?!\$|\\[)\]])[^\n])*", "", text), file, line):
        yield token._replace(text=" ") if token.text == PARAGRAPH else token


def notebook_cells(text: str) -> Iterator[tuple[str, list[int]]]:
    """The text of each Markdown cell, and for each of its lines the line of the file that holds it."""
    try:
        cells = json.loads(text)["cells"]
        sources = [_lines(cell["source"]) for cell in cells]
        kinds = [cell["cell_type"] for cell in cells]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError("this is not a notebook of format 4; open it in Jupyter and save it again") from None
    place, line = 0, 1
    for kind, pieces in zip(kinds, sources, strict=True):
        key = re.compile(r'(?<!\\)"source"\s*:\s*\[?\s*').search(text, place)
        lines: list[int] = []
        line, place = (line + text.count("\n", place, key.end()), key.end()) if key else (line, place)
        for piece in pieces:
            lines += [line] * (piece.count("\n") or 1)
            if string := re.compile(r'"(?:[^"\\]|\\.)*+"\s*,?\s*').match(text, place):
                line, place = line + string[0].count("\n"), string.end()
        if kind == "markdown" and lines:
            yield "".join(pieces).replace("\r", ""), lines


def _lines(source: Any) -> list[str]:
    pieces = [source] if isinstance(source, str) else list(source)
    if not all(isinstance(piece, str) for piece in pieces):
        raise TypeError
    return pieces
