"""The formats by name and by suffix."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

from prioq_sym.errors import InputError, quoted, unknown
from prioq_sym.files import FilePath
from prioq_sym.tables.writers import latex, plain, workbook
from prioq_sym.tables.writers.contents import Contents

_TEXT_WRITERS: dict[str, Callable[[Contents, Any], None]] = {
    "text": plain.write_text,
    "csv": plain.write_csv,
    "tsv": plain.write_tsv,
    "json": plain.write_json,
    "markdown": plain.write_markdown,
    "latex": latex.write_latex,
}
FORMATS = (*_TEXT_WRITERS, "xlsx")

_SUFFIXES = {"": "text", "txt": "text", "md": "markdown", "tex": "latex"} | {name: name for name in FORMATS}


def choose_format(path: FilePath | None, format: str | None, rows: int) -> str:
    """The format that is named, or else that of the suffix, if it can hold so many rows."""
    word = str(format or Path(path or "").suffix[1:]).lower()
    if word not in _SUFFIXES:
        if format:
            raise InputError(unknown("format", format, FORMATS))
        raise InputError(
            f"the suffix {quoted('.' + word)} is none of .txt, .csv, .tsv, .json, .md, .tex and .xlsx"
        )
    if _SUFFIXES[word] == "xlsx" and rows > workbook.MAX_ROWS:
        raise InputError(f"xlsx holds at most {workbook.MAX_ROWS} rows, but the table has {rows}; use csv")
    return _SUFFIXES[word]


def write(contents: Contents, format: str, stream: Any) -> None:
    if format == "xlsx":
        workbook.write_xlsx(contents, stream)
        return
    if isinstance(stream, io.TextIOBase):
        _TEXT_WRITERS[format](contents, stream)
        return
    text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
    try:
        _TEXT_WRITERS[format](contents, text)
    finally:
        text.detach()
