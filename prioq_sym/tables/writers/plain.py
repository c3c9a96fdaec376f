"""Aligned text, CSV, TSV, JSON and Markdown."""

import csv
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import TextIO

from prioq_sym.tables.record import record_document, record_lines
from prioq_sym.tables.writers.contents import Contents

# Where a spreadsheet would start a cell, whichever separator it expects, and take it for a formula.
_FORMULA_START = re.compile(r"((?:^|[,;])\s*)(?=[=+@-])")
_MARKDOWN_MARKS = re.compile(r"[\\`*_{}\[\]()#!|~$@]|:(?=//)")
_HTML_MARKS = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})


def write_text(contents: Contents, stream: TextIO) -> None:
    _write_comments(contents.title, contents.page_record, stream)
    stream.writelines(f"{line}\n" for line in text_lines(contents))


def text_lines(contents: Contents) -> Iterator[str]:
    return aligned(lambda: chain([contents.page_columns], contents.page_rows()))


def aligned(rows: Callable[[], Iterable[Sequence[str]]]) -> Iterator[str]:
    """Lines with the columns set flush left. `rows` is called twice, first to measure them."""
    widths: list[int] = []
    for row in rows():
        widths = list(map(max, widths or [0] * len(row), map(len, row)))
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows())


def write_csv(contents: Contents, stream: TextIO, separator: str = ",") -> None:
    _write_comments(_inert(contents.title), record_lines(contents.request), stream)
    writer = csv.writer(stream, delimiter=separator, lineterminator="\n")
    writer.writerow(contents.columns)
    writer.writerows([*row[:-1], _inert(row[-1])] if row[-1] else row for row in contents.rows())


def write_tsv(contents: Contents, stream: TextIO) -> None:
    write_csv(contents, stream, "\t")


def write_json(contents: Contents, stream: TextIO) -> None:
    head = record_document(contents.request) | ({"title": contents.title} if contents.title else {})
    stream.write("{\n")
    stream.writelines(f' "{key}": {json.dumps(value)},\n' for key, value in head.items())
    opening = ' "rows": [\n'
    for row in contents.rows():
        members = {column: text or None for column, text in zip(contents.columns, row, strict=True)}
        stream.write(f"{opening}  {json.dumps(members)}")
        opening = ",\n"
    stream.write("\n ]\n}\n")


def write_markdown(contents: Contents, stream: TextIO) -> None:
    if contents.title:
        stream.write(f"**{escape_markdown(contents.title)}**\n\n")
    stream.writelines(f"- {key}: `{text}`\n" for key, text in contents.page_record)
    stream.writelines(f"{line}\n" for line in chain([""], markdown_lines(contents)))


def markdown_lines(contents: Contents) -> Iterator[str]:
    yield f"| {' | '.join(contents.page_columns)} |"
    yield f"|{' :-- |' * len(contents.page_columns)}"
    for row in contents.page_rows():
        if contents.failures:
            row[-1] = escape_markdown(row[-1])
        yield f"| {' | '.join(row)} |"


def escape_markdown(text: str) -> str:
    return _MARKDOWN_MARKS.sub(r"\\\g<0>", text).translate(_HTML_MARKS)


def _write_comments(title: str, record: list[tuple[str, str]], stream: TextIO) -> None:
    lines = [("title", title), *record] if title else record
    stream.writelines(f"# {key}: {text}\n" for key, text in lines)


def _inert(text: str) -> str:
    return _FORMULA_START.sub(r"\1'", text.replace('"', "'"))
