"""A notebook, with its committed outputs, as HTML."""

import re
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from nbconvert.filters import markdown2html_mistune, strip_ansi
from nbconvert.preprocessors import CoalesceStreamsPreprocessor
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer


def lecture_title(path: Path) -> str:
    return nbformat.read(path, 4).cells[0].source.partition("\n")[0].lstrip("# ")


def lecture_html(path: Path) -> str:
    # A kernel sends printed text in pieces.
    notebook, _ = CoalesceStreamsPreprocessor().preprocess(nbformat.read(path, 4), {})
    return "\n".join(map(_cell, notebook.cells))


def _cell(cell: Any) -> str:
    if cell.cell_type == "markdown":
        return markdown2html_mistune(re.sub(r"\.ipynb\)", ".html)", cell.source))
    html = highlight(cell.source, PythonLexer(), HtmlFormatter())
    html += "".join(f'<div class="output">{_output(output)}</div>' for output in cell.outputs)
    if "solution" in cell.metadata.get("tags", ()):
        return f"<details><summary>Solution</summary>{html}</details>"
    return html


def _output(output: Any) -> str:
    """The richest form that needs no kernel."""
    data = output.get("data", {})
    if "image/png" in data:
        return f'<img alt="A figure drawn by the code above" src="data:image/png;base64,{data["image/png"]}">'
    if "text/html" in data:
        return data["text/html"]
    if "text/markdown" in data:
        return markdown2html_mistune(data["text/markdown"])
    if "text/latex" in data:
        return escape(data["text/latex"])
    return f"<pre>{escape(strip_ansi(output.get('text') or data.get('text/plain', '')))}</pre>"
