"""An xlsx workbook: the table on one sheet, with its values as text, and its record on another."""

import re
import shutil
import tempfile
import zipfile
from datetime import datetime
from typing import IO, Any

from prioq_sym.tables.record import record_lines
from prioq_sym.tables.writers.contents import Contents

MAX_ROWS = 1_048_575

# The earliest date of a zip file stands wherever the time would, so that the bytes are always the same.
_NO_TIME = (1980, 1, 1, 0, 0, 0)
_FITS_A_DOUBLE = re.compile(r"(?=.{1,15}$)-?[0-9]+(\.[0-9]+)?")
_WIDEST_COLUMN = 120


def write_xlsx(contents: Contents, stream: IO[bytes]) -> None:
    from openpyxl.writer.excel import ExcelWriter

    with tempfile.TemporaryFile() as draft:
        ExcelWriter(_workbook(contents), zipfile.ZipFile(draft, "w")).save()
        with zipfile.ZipFile(draft) as dated, zipfile.ZipFile(stream, "w") as undated:
            for member in dated.infolist():
                entry = zipfile.ZipInfo(member.filename, _NO_TIME)
                entry.compress_type, entry.file_size = zipfile.ZIP_DEFLATED, member.file_size
                with dated.open(member) as source, undated.open(entry, "w") as target:
                    shutil.copyfileobj(source, target)


def _workbook(contents: Contents) -> Any:
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    book.properties.creator = "prioq_sym"
    book.properties.created = book.properties.modified = datetime(*_NO_TIME)

    sheet = book.create_sheet("table")
    sheet.freeze_panes = "A2"
    for position, column in enumerate(contents.columns, 1):
        width = min(contents.request.digits + 12, _WIDEST_COLUMN) if column in ("value", "imag") else 16
        sheet.column_dimensions[get_column_letter(position)].width = width
    sheet.append(contents.columns)
    swept = len(contents.request.axes)
    for row in contents.rows():
        point = [
            float(text) if _FITS_A_DOUBLE.fullmatch(text) else _text(sheet, text) for text in row[:swept]
        ]
        sheet.append([*point, *(_text(sheet, text) for text in row[swept:])])

    about = book.create_sheet("record")
    titles = [("title", contents.title)] if contents.title else []
    for key, text in (*titles, *record_lines(contents.request)):
        about.append([_text(about, f"{key}: {text}")])
    return book


def _text(sheet: Any, text: str) -> Any:
    """A cell that stays text, whether it looks like a number, a date or a formula."""
    from openpyxl.cell import WriteOnlyCell

    if not text:
        return None
    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.number_format = "s", "@"
    return cell
