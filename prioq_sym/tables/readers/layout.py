"""Choosing the sheet, or the separator, that holds the table."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from prioq_sym.errors import InputError, quoted, unknown
from prioq_sym.tables.readers.header import Header, Vocabulary, find_header
from prioq_sym.tables.readers.numerals import tidy
from prioq_sym.tables.readers.sheet import Row, Sheet, Source

MAX_ROWS_ABOVE_HEADER = 200


class Layout(NamedTuple):
    """The one table of a file: its header, and the tidied rows above and below that."""

    sheet: Sheet
    header: Header
    above: list[Row]
    header_row: Row
    below: list[Row]
    other_sheets: list[str]

    def place(self, row: Row, column: int | None = None) -> str:
        line = f"{self.sheet.unit} {row.number}" if row.number else "the file"
        return line if column is None else f"{line}, column {column + 1}"


def find_layout(source: Source, vocabulary: Vocabulary, sheet_name: str | None) -> Layout:
    sheets = source.sheets
    if sheet_name is not None:
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == str(sheet_name).casefold()]
        if not sheets:
            raise InputError(
                unknown("sheet", sheet_name, filter(None, (sheet.name for sheet in source.sheets)))
            )
    found, faults = [], []
    for sheet in sheets:
        rows = _tidied(sheet)
        try:
            head = list(islice(rows, MAX_ROWS_ABOVE_HEADER))
        except InputError as error:
            if not source.are_guesses:
                raise
            faults.append(error)
            continue
        if header := find_header(head, vocabulary):
            found.append((header, sheet, chain(head, rows)))
    if faults and not any(header.is_sure for header, _, _ in found):
        raise faults[0]
    if not found:
        raise InputError(
            f"found no header: name the columns after settings ({', '.join(vocabulary.names)}) and 'value', "
            "or for a two-way table add --down KEY --across KEY"
        )
    header, sheet, every_row = max(found, key=lambda choice: choice[0].rank)
    rivals = [other.name for rival, other, _ in found if rival.rank[0] == header.rank[0]]
    if len(rivals) > 1 and not source.are_guesses:
        raise InputError(
            f"there are several tables ({', '.join(map(quoted, rivals))}); choose one with --sheet"
        )
    listed = list(every_row)
    above, header_row, below = (
        listed[: header.position],
        listed[header.position],
        listed[header.position + 1 :],
    )
    others = [other.name for other in sheets if other.name != sheet.name and any(_tidied(other))]
    layout = Layout(sheet, header, above, header_row, below, others)
    if header.fault:
        raise InputError(f"{layout.place(layout.header_row)}: {header.fault}")
    return layout


def _tidied(sheet: Sheet) -> Iterator[Row]:
    for row in sheet.rows:
        cells = [tidy(text) for text in row.cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield row._replace(cells=cells)
