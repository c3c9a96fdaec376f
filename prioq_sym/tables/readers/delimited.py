"""CSV with any usual separator, Markdown tables, and columns set apart by spaces."""

import csv
import io
import re
from collections.abc import Iterator

from prioq_sym.errors import InputError
from prioq_sym.tables.readers.sheet import Row, Sheet, Source
from prioq_sym.tables.record import is_record_line, read_record_lines

# A spreadsheet's errors, such as #N/A, are cells and not comments.
_COMMENT = re.compile(r'\s*(?:"\s*)?(?:#(?![A-Z/0]{3,}[!?]|N/A)|%|//)')
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\s]*\n', re.IGNORECASE)
_RULE = re.compile(r"[\s|:+=_-]*[=_-]{2}[\s|:+=_-]*")


def read_delimited(text: str) -> Source:
    head = text.split("\n", 5000)[:5000]
    record = read_record_lines(head)
    declared = _SEPARATOR_LINE.match(text)
    separators = [declared[1]] if declared else [mark for mark in "\t;," if mark in text]
    if declared:
        text = text[declared.end() - 1 :]
    sheets = [Sheet("", "line", _csv_rows(text, mark), mark) for mark in separators]
    for pattern in (r"(?<!\\)\|", r"\s{2,}", r"\s+"):
        sheets.append(Sheet("", "line", _split_rows(text, re.compile(pattern))))
    return Source(sheets, record, are_guesses=True)


def _lines(text: str) -> Iterator[tuple[str, bool]]:
    """Each line, and whether it is a comment. A comment may be the header, as NumPy writes it."""
    for line in io.StringIO(text):
        comment = _COMMENT.match(line)
        if is_record_line(line) and (comment or line.startswith("- ")):
            yield "\n", True
        elif comment:
            yield line[comment.end() :].replace('"', ""), True
        else:
            yield line, False


def _csv_rows(text: str, separator: str) -> Iterator[Row]:
    comments = set()

    def lines() -> Iterator[str]:
        for number, (line, is_comment) in enumerate(_lines(text), 1):
            if is_comment:
                comments.add(number)
            yield line
        yield "\n"  # which only a quote that was left open takes in

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    number, last_line = 1, text.count("\n") + (not text.endswith("\n"))
    try:
        for cells in reader:
            if number <= last_line < reader.line_num:
                raise InputError(f"line {number} opens a quotation mark that is never closed")
            yield Row(number, cells, number in comments)
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number} cannot be read: {error}") from None


def _split_rows(text: str, separator: re.Pattern[str]) -> Iterator[Row]:
    for number, (line, is_comment) in enumerate(_lines(text), 1):
        if not _RULE.fullmatch(line[:1000]):
            inner = line.strip().removeprefix("|").removesuffix("|").strip()
            yield Row(number, [cell.strip().strip('"') for cell in separator.split(inner)], is_comment)
