"""From a manuscript's files to its formulas, each with its file and line."""

import json
import os
import random

import pytest

from prioq_sym import InputError
from prioq_sym.documents.passages import Block, Comment, Heading, Math, Prose, Unread
from prioq_sym.documents.source.reader import read_passages


@pytest.fixture
def read(tmp_path):
    """Write the files, and read the first."""

    def read(text, name="paper.tex", **others):
        for path, content in {name: text, **others}.items():
            (target := tmp_path / "project" / path).parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_passages(tmp_path / "project" / name)

    return read


def formulas(passages, inline=False):
    chosen = (p for p in passages if isinstance(p, Math) and (inline or p.environment))
    return ["".join(passage.text.split()) for passage in chosen]


def lines_of(sign, passages):
    maths = (passage for passage in passages if isinstance(passage, Math))
    return [line for p in maths for letter, line in zip(p.text, p.lines, strict=True) if letter == sign]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\newcommand{\f}[2][2]{\frac{#2}{#1}} \[\f{a} = \f[3]b\]", r"\frac{a}{2}=\frac{b}{3}"),
        (r"\def\pair(#1,#2){#1-#2} $$\pair(a,{b,c})$$", "a-{b,c}"),
        (r"\let\old\sum \renewcommand{\sum}{\old\limits} \[\sum\]", r"\sum\limits"),
        (r"\DeclareMathOperator*{\Var}{Var} \[\Var X\]", r"\operatorname{Var}X"),
        (r"\DeclarePairedDelimiter\abs{|}{|} \[\abs*{x}\]", r"\left|x\right|"),
        (r"\NewDocumentCommand\g{O{1} m}{#1+#2} \[\g{a}\]", "1+a"),
        (r"\def\be{\begin{equation}}\def\ee{\end{equation}} \be x=1 \ee", "x=1"),
        (r"\newenvironment{eq}{\begin{align*}}{\end{align*}} \begin{eq} x=1 \end{eq}", "x=1"),
        (r"\newcommand\r{a} {\renewcommand\r{b}} \providecommand\r{c} \[\r\]", "a"),
        (r"\newcommand\p{\@ifstar\a\b} \[\p\]", r"\p"),
        (r"\iffalse \[a\] \ifx\a\b\fi \else \[b\] \fi", "b"),
        ("% \\[a\\]\n\\verb|\\[| 5\\% \\$ \\begin{verbatim}$$b$$\\end{verbatim} \\[c % d\n\\]", "c"),
        (r"\[a \text{if $b$}\] \end{document} \[c\]", r"a\text{if$b$}"),
        (r"\begin{alignat}{2} a&=b \end{alignat} $c$$d$", "a&=b"),
    ],
)
def test_latex_is_expanded_as_tex_would(read, text, expected):
    assert formulas(read(text)) == [expected]


def test_a_command_stays_apart_from_a_letter_that_follows(read):
    [formula] = (p for p in read(r"\newcommand\l[1]{\lambda#1}\[\l t\]") if isinstance(p, Math))
    assert formula.text == r"\lambda t"


@pytest.mark.parametrize(("ending", "encoding"), [("\n", "utf-8"), ("\r\n", "cp1252"), ("\r", "utf-16")])
def test_each_sign_keeps_its_line(read, ending, encoding):
    lines = [r"\newcommand{\swap}[2]{#2", r"  + #1} Böhm % é", r"\begin{align}", r"a &= \swap{b =", "}{c =}"]
    passages = read(ending.join([*lines, r"\end{align}"]).encode(encoding))
    assert lines_of("=", passages) == [4, 5, 4]
    assert any(isinstance(passage, Prose) and "Böhm" in passage.text for passage in passages)


def test_files_and_local_packages_are_followed(read):
    main = "\\usepackage{amsmath,mine}\n\\input{parts/one}\\include{gone}\n\\input parts/two.tex \\[z\\]"
    others = {
        "parts/one.tex": "\n\\[\\load\\]",
        "parts/two.tex": "\\[y\\]",
        "mine.sty": "\\def\\load{r} \\[no\\]",
    }
    passages = read(main, **others)
    assert formulas(passages) == ["r", "y", "z"]
    first = next(passage for passage in passages if isinstance(passage, Math))
    assert first.file.endswith(os.path.join("parts", "one.tex")) and first.line == 2
    assert [(p.line, "not found" in p.reason) for p in passages if isinstance(p, Unread)] == [(2, True)]


def test_a_chapter_has_the_macros_of_its_book(read):
    chapter = r"\documentclass[book]{subfiles} \[\load\]"
    assert formulas(read(chapter, **{"book.tex": r"\def\load{r}\begin{document}\def\load{s}"})) == ["r"]
    files = {
        "_bookdown.yml": "rmd_files: [a.Rmd, sub/b.Rmd, c.Rmd]",
        "a.Rmd": r"\def\x{a}",
        "c.Rmd": r"\def\x{c}",
    }
    assert formulas(read(r"$$\x$$", "sub/b.Rmd", **files)) == ["a"]


@pytest.mark.parametrize("name", ["../secret", "link", ".hidden/secret", "{absolute}"])
def test_nothing_outside_the_project_is_read(read, tmp_path, name):
    (tmp_path / "project").mkdir()
    (secret := tmp_path / "secret.tex").write_text(r"\def\x{secret} \[secret\]")
    (tmp_path / "project" / "link.tex").symlink_to(secret)
    name = name.format(absolute=secret)
    passages = read(rf"\usepackage{{{name}}}\input{{{name}}} \[\x\]", **{".hidden/secret.tex": r"\[secret\]"})
    assert formulas(passages) == [r"\x"] and any(isinstance(passage, Unread) for passage in passages)


def test_a_repository_is_one_project(read):
    files = {".git/HEAD": "", "header.tex": r"\def\x{a}"}
    assert formulas(read(r"\input{../header}\[\x\]", "notes/one.tex", **files)) == ["a"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (r"\def\a{\a} \a", r"macro \\a expands without end"),
        (r"\def\a#1{\a{#1#1}} \a x", "without end"),
        (r"\def\a#1{#1#1} \a\a", "without end|limit"),
        (
            "".join(rf"\def\{'a' * n}{{{(chr(92) + 'a' * (n + 1)) * 10}}}" for n in range(1, 10)) + r"\a",
            "without end",
        ),
        (r"\input{paper}", "include each other"),
        ("x" * 5_000_001, "5 MB"),
        ("\x01\x02", "not text"),
    ],
    ids=range(7),
)
def test_a_loop_or_a_flood_is_refused(read, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


def test_a_formula_that_is_not_closed_costs_no_other(read):
    passages = read("\\[a = \n\n\\[b\\] $c\n\n$d$")
    assert formulas(passages, inline=True) == ["b", "d"]
    assert [passage.line for passage in passages if isinstance(passage, Unread)] == [1]


def test_sections_blocks_and_our_comments_come_in_order(read):
    text = "\\def\\r{\\rho}\\section*{One}\n% prioq: assume \\r < 1\n\\begin{proof}Let $a$.\\end{proof}"
    passages = [passage for passage in read(text) if not isinstance(passage, Prose)]
    assert [type(passage) for passage in passages] == [Heading, Comment, Block, Math, Block]
    assert (passages[0].title, passages[1].text, passages[1].line) == ("One", r"assume \rho < 1", 2)


MARKDOWN = """---
math:
  '\\half': '\\frac{#1}{2}'
---
# Title {#label}
It costs $5 or 10% of $20, and `$code$` is code. <!-- $$hidden$$ -->
<!-- prioq: skip -->
```python
print("$$no$$")
```
````{prf:example}
```{math}
:label: first
a =
\\half b
```
````
> $$
> c = d
> $$

:::{math}
e = f
:::
\\begin{align*} g &= h \\end{align*} and {math}`i`, $j$.
"""


@pytest.mark.parametrize("name", ["notes.md", "notes.Rmd", "notes.qmd"])
def test_markdown_has_formulas_in_many_shapes(read, name):
    passages = read(MARKDOWN, name)
    assert formulas(passages, inline=True) == [r"a=\frac{b}{2}", "c=d", "e=f", "g&=h", "i", "j"]
    assert lines_of("=", passages) == [14, 19, 23, 25]
    assert [(p.line, p.text) for p in passages if isinstance(p, Comment)] == [(7, "skip")]
    assert [(p.line, p.title) for p in passages if isinstance(p, Heading)] == [(5, "Title")]


def test_macros_come_from_mathjax_settings(read):
    script = '<script>MathJax = {tex: {macros: {RR: "\\\\mathbb{R}", b: ["{#1}^2", 1]}}}</script>\n'
    config = {"_config.yml": "sphinx: {config: {mathjax3_config: {tex: {macros: {EE: '\\mathbb E'}}}}}"}
    assert formulas(read(script + r"$$\RR \b x \EE$$", "a.md", **config)) == [r"\mathbb{R}{x}^2\mathbbE"]


@pytest.mark.parametrize("indent", [1, None])
def test_a_notebook_is_read_by_the_lines_of_its_file(read, indent):
    cells = [
        {"cell_type": "code", "source": ["print('$$a = 1$$')\n", '"source": ['], "outputs": []},
        {"cell_type": "markdown", "source": ["$\\def\\r{b}$\n", "$$\n", "\\r = 2\n", "$$"]},
        {"cell_type": "markdown", "source": "text\n$$c = 3$$"},
    ]
    text = json.dumps({"cells": cells}, indent=indent)
    passages = read(text, "notes.ipynb")
    assert formulas(passages) == ["b=2", "c=3"]
    first, second = (text.split("\n")[line - 1] for line in lines_of("=", passages))
    assert "= 2" in first and "= 3" in second


@pytest.mark.parametrize("name", ["a.tex", "a.md", "a.ipynb"])
def test_scrambled_text_is_read_or_refused(read, name):
    words = [
        *"{}[]$%#&`\\\n\n :>",
        "$$",
        "```",
        "<!--",
        "-->",
        "---\n",
        "#1",
        "x",
        ":::",
        "{math}",
        r"\[",
        r"\]",
    ]
    words += [r"\def", r"\let", r"\a", r"\newcommand", r"\newenvironment", r"\begin", r"\end", "{align}"]
    words += [
        r"\input",
        r"\iffalse",
        r"\section",
        r"\usepackage",
        r"\NewDocumentCommand",
        "% prioq:",
        r"\item",
    ]
    generator, found = random.Random(name), 0
    for _ in range(400):
        text = "".join(generator.choices(words, k=generator.randint(0, 40)))
        if name.endswith("ipynb"):
            text = json.dumps({"cells": [{"cell_type": "markdown", "source": text.splitlines(True)}]})
        try:
            maths = [passage for passage in read(text, name) if isinstance(passage, Math)]
        except InputError:
            continue
        assert all(len(formula.text) == len(formula.lines) for formula in maths)
        found += len(maths)
    assert found > 20


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\def\a{1+x}\def\b{2y} \[\frac\a\b \binom{n}\a\]", r"\frac{1+x}{2y}\binom{n}{1+x}"),
        (r"\begin{proof}\renewcommand\rho{2}\end{proof} {\def\mu{3}} \[\rho\mu\]", r"\rho\mu"),
        (r"\def\a{1}\begingroup\def\a{2}\endgroup \(\def\a{3}\) \[\a\]", "1"),
        (r"\def\a{1}\def\b{1}{{\gdef\a{2}\global\let\b\a}} \[\a\b\]", "22"),
        (r"\def\a{1}{\let\a\relax} \[\a\]", "1"),
        (r"\def\a{1}\AtBeginDocument{\renewcommand\a{2}} \[\a\]", "2"),
        (r"\def\a{1}\edef\b{\a}\def\a{2} \[\b\]", r"\b"),
        (r"\def\a{1}\RenewDocumentCommand\a{r()}{#1} \[\a(2)\]", r"\a(2)"),
        (r"\iftrue\def\a{1}\else\def\a{2}\[b\]\fi \[\a\]", "1"),
        (r"\newif\ifold \ifold\[a\]\fi \oldtrue \[\ifold b\else c\fi\]", "b"),
        (r"\let\ifold\iffalse \ifold\[a\]\else\[b\]\fi", "b"),
        ("\\if0\n\\[a\\]\\fi \\[b\\]", "b"),
        (r"\ifnum\x>1 \def\a{1}\def\b{3}\else\def\a{2}\def\b{3}\fi \[\a\b\]", r"\a3"),
        (r"\iffalse \iftoggle{a}{}{} \newif\ifa \fi \[b\]", "b"),
        (r"\ifx\loaded\undefined\else\endinput\fi \[b\]", "b"),
        (r"\newenvironment{eq}{\equation}{\endequation} \begin{eq}b\end{eq}", "b"),
        (r"\excludecomment{old}\begin{old}\[a\]\end{old} \lstinline{$$a$$} \[b\]", "b"),
        (r"\newcommand\todo[1]{} \todo{open \label{open \[b\]", "b"),
        ("\\def\\a{% prioq: \\a\n}\\a\n" + "% prioq: " * 2000 + "\n\\[b\\]", "b"),
        (r"\ifthenelse{\x}{\excludecomment{answer}}{} \begin{answer}\[b\]\end{answer}", "b"),
    ],
    ids=range(20),
)
def test_scopes_and_conditionals_are_those_of_tex(read, text, expected):
    assert formulas(read(text)) == [expected]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("```{math}\na = b\n\nc = d\n```", [r"a=b\\c=d"]),
        (":::{math}\n:label: one\na = b\n:::", ["a=b"]),
        ("> > $$a\n> > = b$$", ["a=b"]),
        ("It costs $5\n$$a = b$$", ["a=b"]),
        ("$$a % or $5\n= b % so $$", ["a=b"]),
        ("$$a\n\nwords\n\n$$b$$\n\nwords\n\n$$c$$", ["b", "c"]),
        ("```{.python}\n$$a$$\n```\n:::{code-block} sh\n$$a$$\n:::\n$$b$$", ["b"]),
        ("```html\n<!--\n```\n$$b$$\n<!--\n```\n# $$a$$\n-->\n$$c$$", ["b", "c"]),
        ("End with \\end{document}.\n\n$$b$$", ["b"]),
        ("$$" + "a" * 30000 + "$$ and $$b$$", ["a" * 30000, "b"]),
        ("---\nmacros: {f: ['#1+#2', 2, a]}\n---\n$$\\f{b}\\f[c]d$$", ["a+bc+d"]),
        ("<script>macros: {f: ['#1+#2', 2, 'a'], g: ['', 1]}</script>\n$$\\f{b}\\g{c}$$", ["a+b"]),
        ('---\na: "\\UFFFFFFFF"\n---\n$$b$$', ["b"]),
        ('---\na: "\\ud800.tex"\n---\n$$b$$', ["b"]),
    ],
    ids=range(14),
)
def test_markdown_loses_and_invents_no_display(read, text, expected):
    assert formulas(read(text, "notes.md")) == expected


def test_a_lone_pair_of_dollars_is_reported(read):
    assert [p.line for p in read("text\n\n$$a\n\ntext", "notes.md") if isinstance(p, Unread)] == [3]


def test_our_comment_counts_inside_a_directive(read):
    passages = read("```{note}\n<!-- prioq: skip -->\n$$a$$\n```", "notes.md")
    assert [(p.line, p.text) for p in passages if isinstance(p, Comment)] == [(2, "skip")]


def test_a_package_ends_at_endinput(read):
    assert formulas(read(r"\usepackage{a}\[\x\]", **{"a.sty": r"\def\x{1}\endinput\def\x{2}"})) == ["1"]


def test_a_circular_link_opens_no_way_out(read, tmp_path):
    (project := tmp_path / "project").mkdir()
    (tmp_path / "secret.tex").write_text(r"\[secret\]")
    (project / "link.tex").symlink_to(tmp_path / "secret.tex")
    (project / "circle").symlink_to("circle")
    assert formulas(read(r"\input{circle/../link}")) == []


def test_a_notebook_keeps_its_lines_whatever_its_metadata(read):
    pieces = ["\\input{\ud800} a", "b\n", "$$c = 3$$\n", "d"]
    cells = [{"cell_type": "markdown", "metadata": {"source": "book"}, "source": pieces}]
    text = json.dumps({"cells": cells}, indent=1)
    [line] = lines_of("=", read(text, "notes.ipynb"))
    assert "= 3" in text.split("\n")[line - 1]


@pytest.mark.parametrize(
    ("name", "text", "complaint"),
    [
        ("a.tex", r"\def\a#1{" + "#1" * 2000 + "}" + "\\a{}\n" * 2000, "limit"),
        ("a.tex", r"\usepackage{" + "a," * 6000 + "}", "5000 files"),
        ("a.tex", r"\label{" * 2000, "never closed"),
        ("a.md", "---\n" + "a: b\n" * 30000 + "---\n", "YAML"),
        ("a.md", "---\na: &a " + "x" * 60000 + "\nmacros: {b: *a, c: *a}\n---\n", "YAML"),
        ("a.md", "> # a\nb\n" * 1000, "quotations"),
    ],
    ids=range(6),
)
def test_work_that_grows_faster_than_the_text_is_refused(read, name, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text, name)
