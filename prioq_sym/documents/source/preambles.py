"""Macros that Markdown gets from its front matter, MathJax's settings, and the rest of its book."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from prioq_sym.documents.source.markdown import front_matter
from prioq_sym.documents.source.project import SETTINGS, Project, Unavailable
from prioq_sym.errors import TooLargeError

MOST_SETTINGS = 100_000  # characters of YAML in one place
_INCLUDED = re.compile(r"[^\n]{1,300}\.(?:tex|sty|html|js|md|Rmd|rmd|qmd)")
_DEFINITION = re.compile(r"\\(?:(?:re)?newcommand|providecommand|DeclareMathOperator|def)(?![a-zA-Z])")
_STRING = r"""(?:"(?:\\.|[^"\\\n]){0,500}+"|'(?:\\.|[^'\\\n]){0,500}+')"""
_SCRIPT_ENTRY = re.compile(
    rf"""\b([a-zA-Z]++)["']?\s*+:\s*+\[?\s*+({_STRING})(?:\s*+,\s*+(\d)(?:\s*+,\s*+({_STRING}))?\s*+\])?"""
)


def preambles(project: Project, text: str) -> Iterator[str]:
    """Texts that hold definitions in LaTeX. Of two for one name, the later counts."""
    settings = []
    for name in SETTINGS:
        with suppress(Unavailable):
            settings.append(project.read(project.find(name, project.document)))
    named: dict[Path, None] = {}
    room = MOST_SETTINGS  # aliases let many macros share one long body
    for key, value in (entry for part in (*settings, front_matter(text)[0]) for entry in _entries(part)):
        if key in ("macros", "Macros", "math") and isinstance(value, dict):
            room -= sum(len(part) for parts in value.values() for part in parts)
            if room < 0:
                raise TooLargeError(
                    f"the macros in YAML are longer than {MOST_SETTINGS:,} characters, the limit"
                )
            yield from (_definition(name, *parts) for name, parts in value.items())
        elif isinstance(value, str) and _INCLUDED.fullmatch(value):
            with suppress(Unavailable):
                named[project.find(value, project.document)] = None
        elif isinstance(value, str):
            yield from _within(value)
    # Unless it is given a list, bookdown takes all of these.
    for path in sorted(project.root.glob("*.Rmd")) if (project.root / "_bookdown.yml").is_file() else ():
        with suppress(Unavailable):
            named[project.find(path.name, path)] = None
    # Chapters that come after this one count least.
    paths = list(named)
    place = paths.index(project.document) if project.document in named else len(paths)
    for path in (*paths[place + 1 :], *paths[:place]):
        yield from _within(project.read(path))
    yield from _in_scripts(front_matter(text)[1])


def _entries(settings: str) -> Iterator[tuple[Any, Any]]:
    """Each key with its value, at any depth."""
    if len(settings) > MOST_SETTINGS:
        raise TooLargeError(f"the YAML settings are longer than {MOST_SETTINGS:,} characters, the limit")
    try:
        waiting = [("", yaml.compose(settings, yaml.SafeLoader))]
    except (yaml.YAMLError, RecursionError, ValueError, OverflowError):
        return
    seen = set()  # aliases can make a short file stand for an endless one
    while waiting:
        key, node = waiting.pop()
        if id(node) in seen:
            continue
        seen.add(id(node))
        if isinstance(node, yaml.MappingNode):
            pairs = [(name.value, value) for name, value in node.value if isinstance(name, yaml.ScalarNode)]
            yield key, {name: _texts(value) for name, value in pairs}
            waiting += reversed(pairs)
        elif isinstance(node, yaml.SequenceNode):
            waiting += [("", item) for item in reversed(node.value)]
        elif node is not None:
            yield key, node.value


def _texts(node: Any) -> list[str]:
    """MathJax gives a macro with arguments as a list: its body, their number, and a default."""
    parts = node.value[:3] if isinstance(node, yaml.SequenceNode) and node.value else [node]
    return [part.value if isinstance(part, yaml.ScalarNode) else "" for part in parts]


def _definition(name: str, body: str, count: str = "", default: str | None = None) -> str:
    count = count or max(re.findall(r"#([1-9])", body), default="0")
    option = "" if default is None else f"[{default}]"
    return f"\\newcommand{{\\{name.lstrip(chr(92))}}}[{count}]{option}{{{body}}}"


def _within(text: str) -> Iterator[str]:
    if _DEFINITION.search(text):
        yield text
    yield from _in_scripts(text)


def _in_scripts(text: str) -> Iterator[str]:
    """The script is not run: its table of macros is read as text."""
    for table in re.finditer(r"\b[Mm]acros\s*:\s*\{((?s:.)*?)(?:</script>|\Z)", text):
        for name, body, count, default in _SCRIPT_ENTRY.findall(table[1]):
            yield _definition(name, _unquoted(body), count, _unquoted(default) if default else None)


def _unquoted(string: str) -> str:
    return re.sub(r"\\(.)", r"\1", string[1:-1])
