"""The sheets of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any

from prioq_sym.errors import InputError
from prioq_sym.numeric.exact import DOUBLE_DIGITS
from prioq_sym.tables.readers.sheet import Double, Row, Sheet, Source, require_few_cells, require_few_rows
from prioq_sym.tables.record import read_record_lines

MAX_UNPACKED_BYTES = 500 * 10**6

_RECORD_SHEET = "record"


def read_xlsx(data: bytes) -> Source:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"it unpacks to more than {MAX_UNPACKED_BYTES // 10**6} MB, which is the limit"
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not concern us
            sheets = _sheets(data)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise InputError(f"this is not an xlsx workbook that can be read: {error}") from None
    lines = [
        row.cells[0] for sheet in sheets if sheet.name == _RECORD_SHEET for row in sheet.rows if row.cells
    ]
    record = read_record_lines(lines)
    return Source([sheet for sheet in sheets if not (record and sheet.name == _RECORD_SHEET)], record)


def _sheets(data: bytes) -> list[Sheet]:
    from openpyxl import load_workbook

    # A formula whose result was never saved reads as an empty cell, unless we look at the formulas too.
    results, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
    )
    return [
        Sheet(sheet.title, "row", list(_rows(sheet, twin)))
        for sheet, twin in zip(results.worksheets, formulas.worksheets, strict=True)
    ]


def _rows(results: Any, formulas: Any) -> Iterator[Row]:
    for sheet in (results, formulas):
        sheet.reset_dimensions()  # some programs declare too few rows
    count = 0
    for number, (cells, typed) in enumerate(zip(results.rows, formulas.values, strict=True), 1):
        count += len(cells)
        require_few_rows(number)
        require_few_cells(count)
        yield Row(number, [_text(cell, source) for cell, source in zip(cells, typed, strict=True)])


def _text(cell: Any, typed: Any) -> str:
    value = cell.value
    if value is None:
        return "" if typed is None or cell.data_type == "str" else "a formula with no saved result"
    if isinstance(value, date | time | timedelta):
        return f"the date {value}"
    if isinstance(value, str | bool):
        return str(value)
    return Double(_with_shown_zeros(repr(value).removesuffix(".0"), cell.number_format or ""))


def _with_shown_zeros(shortest: str, number_format: str) -> str:
    """A double has no trailing zeros, but its cell may show some, and they are digits."""
    shown = re.fullmatch(r"[#,]*0\.(0+)(E[+-]0+)?", number_format)
    number = Decimal(shortest)
    if not shown or not number.is_finite() or not number:
        return shortest
    place = (number.adjusted() if shown[2] else 0) - len(shown[1])
    place = max(place, number.adjusted() + 1 - DOUBLE_DIGITS)
    sign, figures, exponent = number.as_tuple()
    zeros = int(exponent) - place
    return str(Decimal((sign, (*figures, *[0] * zeros), place))).lower() if zeros > 0 else shortest
