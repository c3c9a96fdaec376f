"""Macros that Markdown gets from its front matter, MathJax's settings, and the rest of its book."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from prioq_sym.documents.source.markdown import front_matter
from prioq_sym.documents.source.project import SETTINGS, Project, Unavailable

_MOST_SETTINGS = 20_000
_INCLUDED = re.compile(r"[^\n]{1,300}\.(?:tex|sty|html|js|md|Rmd|rmd|qmd)")
_DEFINITION = re.compile(r"\\(?:(?:re)?newcommand|providecommand|DeclareMathOperator|def)(?![a-zA-Z])")
_SCRIPT_ENTRY = re.compile(r"""["']?([a-zA-Z]+)["']?\s*:\s*\[?\s*(["'])((?:\\.|(?!\2)[^\\\n]){0,500})\2""")


def preambles(project: Project, text: str) -> Iterator[str]:
    """Texts that hold definitions in LaTeX. Of two for one name, the later counts."""
    settings = []
    for name in SETTINGS:
        with suppress(Unavailable):
            settings.append(project.read(project.find(name, project.document)))
    named: dict[Path, None] = {}
    for key, value in (entry for part in (*settings, front_matter(text)[0]) for entry in _entries(part)):
        if key in ("macros", "Macros", "math") and isinstance(value, dict):
            yield from (_definition(name, body) for name, body in value.items())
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
    yield from _in_scripts(text)


def _entries(settings: str) -> Iterator[tuple[Any, Any]]:
    """Each key with its value, at any depth."""
    try:
        waiting = [("", yaml.compose(settings, yaml.SafeLoader))]
    except (yaml.YAMLError, RecursionError):
        return
    for _ in range(_MOST_SETTINGS):  # aliases can make a short file stand for an endless one
        if not waiting:
            return
        key, node = waiting.pop()
        if isinstance(node, yaml.MappingNode):
            pairs = [
                (str(name.value), value) for name, value in node.value if isinstance(name, yaml.ScalarNode)
            ]
            yield key, {name: _first_text(value) for name, value in pairs}
            waiting += reversed(pairs[:_MOST_SETTINGS])
        elif isinstance(node, yaml.SequenceNode):
            waiting += [("", item) for item in reversed(node.value[:_MOST_SETTINGS])]
        elif node is not None:
            yield key, node.value
        del waiting[:-_MOST_SETTINGS]


def _first_text(node: Any) -> str:
    """MathJax gives a macro with arguments as a list of its body and their number."""
    first = node.value[0] if isinstance(node, yaml.SequenceNode) and node.value else node
    return first.value if isinstance(first, yaml.ScalarNode) else ""


def _definition(name: str, body: str) -> str:
    count = max(map(int, re.findall(r"#([1-9])", body)), default=0)
    return f"\\newcommand{{\\{name.lstrip(chr(92))}}}[{count}]{{{body}}}"


def _within(text: str) -> Iterator[str]:
    if _DEFINITION.search(text):
        yield text
    yield from _in_scripts(text)


def _in_scripts(text: str) -> Iterator[str]:
    """The script is not run: its table of macros is read as text."""
    for table in re.finditer(r"\b[Mm]acros\s*:\s*\{((?s:.)*?)(?:</script>|\Z)", text):
        for name, _, body in _SCRIPT_ENTRY.findall(table[1]):
            yield _definition(name, re.sub(r"\\(.)", r"\1", body))
