"""The lines in which a table's file says how it was made."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from prioq_sym import __version__
from prioq_sym.errors import InputError, quoted
from prioq_sym.numeric import exact
from prioq_sym.tables.request import Request
from prioq_sym.tables.words import read_settings, write_settings

FORMAT = "prioq-table"
VERSION = 1
PRODUCT = f"prioq_sym {__version__}"

_LINE = re.compile(
    r'[\s"#%-]*+(format|product|title|model|quantity|fixed|swept|digits|error|route):(.*)', re.IGNORECASE
)
# Spreadsheets and TeX limit the length of a line, so a long list goes on in further lines with the same key.
_PIECE = re.compile(r".{1,4000}(?=,|$)|.[^,]*")


class Record(NamedTuple):
    model: str
    quantity: str
    fixed: dict[str, Any]
    swept: dict[str, Any]
    digits: int


def request_lines(request: Request) -> Iterator[tuple[str, str]]:
    yield "model", request.model.name
    yield "quantity", request.quantity
    for key, settings in (("fixed", request.fixed), ("swept", request.swept)):
        yield from ((key, piece) for piece in _PIECE.findall(write_settings(settings)))
    yield "digits", str(request.digits)


def record_lines(request: Request) -> list[tuple[str, str]]:
    return [("format", f"{FORMAT} {VERSION}"), ("product", PRODUCT), *request_lines(request)]


def record_document(request: Request) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        "product": PRODUCT,
        "model": request.model.name,
        "quantity": request.quantity,
        "fixed": request.fixed,
        "swept": request.swept,
        "digits": request.digits,
    }


def is_record_line(line: str) -> bool:
    return _LINE.match(line) is not None


def read_record_lines(lines: Iterable[str]) -> Record | None:
    """The record, if these are the lines of one of our files. A spreadsheet may have split them at commas."""
    fields: dict[str, str] = {}
    for found in filter(None, map(_LINE.match, lines)):
        text = re.sub(r" *[,;\t|] *", ",", re.sub(r'["`]', "", found[2]).strip()).rstrip(",")
        key = found[1].lower()
        fields[key] = fields.get(key, "") + text if text.startswith(",") else text
    name, _, version = fields.get("format", "").partition(" ")
    if name.lower() != FORMAT:
        return None
    settings = {key: read_settings(fields.get(key, "").split()) for key in ("fixed", "swept")}
    return read_record_document({**fields, **settings, "format": FORMAT, "version": version})


def read_record_document(document: Mapping[str, Any]) -> Record | None:
    if str(document.get("format")).strip().lower() != FORMAT:
        return None
    if exact.integer(document.get("version"), "the version of the format", 1) > VERSION:
        raise InputError(
            f"the file has format {quoted(document['version'])}, but this prioq reads up to {VERSION}"
        )
    for key, kind in (("model", str), ("quantity", str), ("fixed", dict), ("swept", dict), ("digits", str)):
        if not isinstance(document.get(key), kind):
            raise InputError(f"the record of how the table was made has lost its {key!r}")
    model, quantity = (document[key].strip().lower() for key in ("model", "quantity"))
    return Record(
        model, quantity, document["fixed"], document["swept"], exact.digit_count(document["digits"])
    )
