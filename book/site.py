"""The pages of the book, and the frame that they share."""

import shutil
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from pathlib import Path

from pygments.formatters import HtmlFormatter

from book.claims import by_paper, errata_html, paper_html, paper_title, tally
from book.lectures import lecture_html, lecture_title
from prioq_sym import Verdict

_HERE = Path(__file__).parent
_FRAME = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} | prioq_sym</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="style.css">
<script>MathJax = {{tex: {{inlineMath: [["$", "$"], ["\\\\(", "\\\\)"]]}}}};</script>
<script defer src="mathjax.js"></script>
</head>
<body>
<nav>{navigation}</nav>
<main>
{body}
</main>
<nav>{navigation}</nav>
</body>
</html>
"""


def write_site(folder: Path, verdicts: Sequence[Verdict]) -> None:
    notebooks = sorted((_HERE.parent / "notebooks").glob("*.ipynb"))
    grouped = by_paper(verdicts)
    lectures = [(path.stem, lecture_title(path), lecture_html(path)) for path in notebooks]
    papers = [(paper, paper_title(paper), paper_html(paper, group)) for paper, group in grouped.items()]
    contents = (
        "<h1>Priority queues: a course and a catalogue</h1>\n<h2>The course</h2>\n<ol>"
        + "".join(f"<li>{_link(name, title)}</li>" for name, title, _ in lectures)
        + "</ol>\n<h2>The catalogue</h2>\n<ul>"
        + "".join(f"<li>{_link(name, title)}<br>{tally(grouped[name])}</li>" for name, title, _ in papers)
        + f"<li>{_link('errata', 'Errata')}, with their counterexamples</li></ul>\n"
        + (_HERE / "verdicts.html").read_text()
    )
    pages = [("index", "Contents", contents), *lectures, *papers, ("errata", "Errata", errata_html(verdicts))]

    folder.mkdir(parents=True, exist_ok=True)
    for place, (name, title, body) in enumerate(pages):
        links = [_link("index", "Contents")] if place else []
        links += [_link(pages[place - 1][0], "Previous")] if place > 1 else []
        links += [_link(following, "Next") for following, *_ in pages[place + 1 : place + 2]]
        page = _FRAME.format(title=escape(title), navigation=" ".join(links), body=body)
        (folder / f"{name}.html").write_text(page, encoding="utf-8")
    code_style = HtmlFormatter().get_style_defs(".highlight")
    (folder / "style.css").write_text(code_style + "\n" + (_HERE / "style.css").read_text())
    mathjax = Path(str(files("mathjax"))) / "static" / "mathjax"
    shutil.copy(mathjax / "es5" / "tex-svg-full.js", folder / "mathjax.js")
    shutil.copy(mathjax / "LICENSE", folder / "mathjax-license.txt")


def _link(name: str, text: str) -> str:
    return f'<a href="{name}.html">{escape(text)}</a>'
