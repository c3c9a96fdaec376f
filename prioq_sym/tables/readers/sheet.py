"""What every format is read into: rows of text that know where they stand."""

from collections.abc import Iterable
from typing import NamedTuple

from prioq_sym.errors import InputError
from prioq_sym.tables.record import Record

MAX_ROWS = 2_000_000
MAX_CELLS = 20_000_000


class Double(str):
    """A number that a spreadsheet holds in binary, in its shortest spelling."""


class Row(NamedTuple):
    number: int
    cells: list[str]
    is_comment: bool = False


class Sheet(NamedTuple):
    """`unit` is what its rows are called in messages: lines of a text, or rows of a spreadsheet."""

    name: str
    unit: str
    rows: Iterable[Row]
    separator: str = ""


class Source(NamedTuple):
    """A file's sheets. If `are_guesses`, they are one text split by each separator that it may have."""

    sheets: list[Sheet]
    record: Record | None
    are_guesses: bool = False


def require_few_rows(count: int) -> None:
    if count > MAX_ROWS:
        raise InputError(f"there are more than {MAX_ROWS} rows, which is the limit")


def require_few_cells(count: int) -> None:
    """A short file can describe a great many empty cells."""
    if count > MAX_CELLS:
        raise InputError(f"there are more than {MAX_CELLS} cells, which is the limit")
