"""Which digits of somebody's table are right."""

import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from prioq_sym.contract import is_certified, warn_of_estimates
from prioq_sym.errors import InputError, UnstableError, quoted
from prioq_sym.files import FilePath, naming, read_bytes
from prioq_sym.models.base import Model
from prioq_sym.models.registry import model_class
from prioq_sym.numeric import exact
from prioq_sym.tables.batch import REFUSED, UNREACHED, Batch, Cell, is_point_key
from prioq_sym.tables.findings import Audit, Finding
from prioq_sym.tables.grid import Axis, read_grid, value_depth
from prioq_sym.tables.judge import (
    CUT,
    ROUNDED,
    UNSETTLED,
    WRONG,
    Printed,
    Span,
    read_printed,
    right_digits,
    verdicts,
)
from prioq_sym.tables.model_file import read_model
from prioq_sym.tables.readers.entries import Entry, EntryReader, is_blank
from prioq_sym.tables.readers.header import Vocabulary
from prioq_sym.tables.readers.layout import find_layout
from prioq_sym.tables.readers.sheet import Double
from prioq_sym.tables.readers.source import MAX_BYTES, read_source
from prioq_sym.tables.record import Record
from prioq_sym.tables.request import require_known, setting_names
from prioq_sym.tables.truth import narrowing, true_cells
from prioq_sym.tables.words import complex_text, write_settings, write_value
from prioq_sym.turns import in_turn

# Computed beyond those printed, which decides nearly every verdict at the first try.
_SPARE_DIGITS = 5
_LEAST_DIGITS = 10
_LOOKS_ROUNDED = re.compile(r"[0-9]+\.([0-9]{15,}|[0-9]*(3333|666[67]))")


def audit(
    path: FilePath,
    model: Model | type[Model] | FilePath | None = None,
    quantity: str | None = None,
    /,
    *,
    columns: Mapping[str, str] | None = None,
    ignore: Iterable[str] = (),
    down: str | None = None,
    across: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    certify: bool = False,
    **settings: Any,
) -> Audit:
    """Hold each number in a file against the true value. A file that `table` wrote needs only its path.

    `settings` are those that the table has no column for. `columns` maps other headings to keys or to
    "value"; `down` and `across` name the keys of a two-way table; `sheet` picks a sheet, or a tabular
    by its number; `decimal` is "." or ",", for a table that leaves this in doubt. With `certify`, a number
    is held only against a proved value, and is "unsettled" where there is none.
    """
    certify = is_certified(certify)
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark is '.' or ',', not {quoted(decimal)}")
    data = read_bytes(path, MAX_BYTES)
    with naming(path):
        source = in_turn(read_source, data)  # it changes the filters of warnings, which threads share
    record = source.record
    subject = in_turn(_subject, path, record, model, quantity, settings)
    ignored = [ignore] if isinstance(ignore, str) else ignore
    vocabulary = Vocabulary(subject.names, subject.quantity, columns or {}, ignored, down, across)
    with naming(path):
        layout = find_layout(source, vocabulary, sheet)
        reader = EntryReader(layout, vocabulary, partial(subject.is_list, layout.header.settings), decimal)
        entries = reader.entries()
        asked = (_question(entry, subject, record, certify) for entry in entries)
        printed, questions = zip(*asked, strict=True)
        cells = true_cells(questions, workers, scheduler)
        findings = list(map(partial(_finding, strict=record is not None), entries, printed, questions, cells))
        notes = [*reader.notes, *_remarks(entries, cells, record)]
    for place, key, value in reader.title_settings():
        if not record and write_value(value).strip("[]") != write_value(subject.stored.get(key, "")).strip(
            "[]"
        ):
            notes.append(
                f"{place} says {write_settings({key: value})}, but only columns and arguments set anything"
            )
    estimates = Counter(cell.route for cell in cells if cell.error == "estimate")
    warn_of_estimates(estimates, f"the {len(cells)} true values", route_chosen="route" in subject.stored)
    return Audit(subject.model.name, subject.quantity, record is not None, findings, notes)


class _Subject(NamedTuple):
    """What a table is of. Its columns override `stored`, and must agree with `given`."""

    model: type[Model]
    quantity: str
    names: list[str]
    stored: dict[str, Any]
    given: dict[str, Any]

    def is_list(self, in_table: Sequence[str], key: str) -> bool:
        # A column of arrivals may hold any number of levels.
        columns = {name: ["", ""] if name == "arrival" else "" for name in in_table}
        return value_depth(self.model, key, self.stored | self.given | columns) > 0

    def require_one_cell(self, settings: Mapping[str, Any]) -> None:
        """A list where the model takes a sequence would ask for several values at once."""
        for key, value in settings.items():
            if not isinstance(value, str) and (key == "t" or is_point_key(key)):
                is_state = (
                    isinstance(value, list) and value and all(isinstance(count, str) for count in value)
                )
                if not (is_state and value_depth(self.model, key, settings)):
                    raise InputError(f"{key} must be a single value, not {quoted(write_value(value))}")


def _subject(
    path: FilePath, record: Record | None, source: Any, quantity: str | None, settings: Mapping[str, Any]
) -> _Subject:
    if record is None and (source is None or quantity is None):
        raise InputError(f"{os.fspath(path)} does not say what it holds; add MODEL QUANTITY key=value ...")
    recorded = record or Record("", "", {}, {}, 0)
    model, parameters = (model_class(recorded.model), {}) if source is None else read_model(source)
    quantity = (quantity or recorded.quantity).replace("_", "-")
    if record and (record.model, record.quantity) != (model.name, quantity):
        raise InputError(
            f"{os.fspath(path)} is a table of {record.model} {record.quantity}, not {model.name} {quantity}"
        )
    names = setting_names(model, quantity)
    for key in (*recorded.fixed, *settings):
        require_known(key, names, f"{model.name} {quantity}")
    replaced = {*parameters, *settings}
    kept = {key: value for key, value in recorded.fixed.items() if key.partition(".")[0] not in replaced}
    fixed, axes = read_grid(model, kept | parameters, settings)
    for axis in axes:
        if axis.key not in recorded.swept:
            raise InputError(f"{axis.key} has several values, but an audit takes those from the table")
    given = {key: value for key, value in fixed.items() if key in settings}
    return _Subject(model, quantity, names, fixed, given)


def _question(
    entry: Entry, subject: _Subject, record: Record | None, certify: bool
) -> tuple[list[Printed], Batch]:
    """The entry's number, and the batch of one that computes the true value."""
    with naming(entry.place):
        for key in entry.settings.keys() & subject.given.keys():
            if entry.settings[key] != subject.given[key]:
                here, given = write_value(entry.settings[key]), write_value(subject.given[key])
                raise InputError(f"{key} is {here} here, but was also given as {given}")
        held_to = record.digits if record else None
        printed = read_printed(entry.parts, is_double=isinstance(entry.text, Double), digits=held_to)
        figures = max((number.figures for number in printed), default=held_to or 0)
        digits = min(max(figures + _SPARE_DIGITS, _LEAST_DIGITS), exact.MAX_DIGITS)
        question = Batch(
            subject.model, subject.quantity, digits, subject.stored | entry.settings, certify=certify
        )
        subject.require_one_cell(question.settings)
        # Bad input is refused before any long work. Our own tables may hold cells that the model refused.
        if not record:
            with suppress(UnstableError):
                question.check()
    return printed, question


def _finding(entry: Entry, printed: list[Printed], question: Batch, cell: Cell, strict: bool) -> Finding:
    if printed and cell.error in (REFUSED, UNREACHED):  # perhaps only for want of the spare digits
        question = replace(question, digits=max(1, *(number.figures for number in printed)))
        (cell,) = question.compute()
    shown = complex_text(entry.parts) if printed else "" if is_blank(entry.text) else entry.text
    true = complex_text([cell.value] if cell.imag == "0" else cell[:2]) if cell.value else None
    found = partial(
        Finding,
        entry.place,
        entry.row,
        entry.column or None,
        entry.settings,
        shown,
        true,
        error=cell.error if true else None,
    )
    if cell.error == REFUSED and printed:
        raise InputError(f"{entry.place}: {cell.note}")
    if cell.error == UNREACHED:
        return found(UNSETTLED, False, note=cell.note)
    if not cell.value:
        return found(WRONG if printed else "undefined", not printed, note=cell.note)
    if not printed:
        return found(WRONG if shown else "missing", False)

    # The digits of a complex number count from its larger part.
    leading = max(printed, key=lambda number: number.value.copy_abs())
    settled = _settle(printed, leading if strict else None, narrowing(question, cell))
    verdict = next(kind for kind in (WRONG, UNSETTLED, CUT, ROUNDED) if kind in settled)
    if verdict in (ROUNDED, CUT):
        return found(verdict, verdict == ROUNDED or not strict, leading.figures, leading.figures)
    right = min(
        right_digits(number, Decimal(text), leading)
        for number, text, kind in zip(printed, cell[:2], settled, strict=False)
        if kind in (WRONG, UNSETTLED)
    )
    return found(verdict, False, leading.figures, right, _excuse(verdict, printed, cell))


def _settle(printed: list[Printed], significant: Printed | None, narrowed: Iterable[list[Span]]) -> list[str]:
    """A verdict for each part, from no more digits than it takes."""
    tries = 0
    for spans in narrowed:
        tries += 1
        possible = [
            verdicts(number, span, significant=number is significant)
            for number, span in zip(printed, spans, strict=False)
        ]
        if {WRONG} in possible or all(len(each) == 1 for each in possible):
            break
    # A tie that further digits did not settle may go either way; no other doubt is resolved in favour.
    return [
        each.pop() if len(each) == 1 else ROUNDED if ROUNDED in each and tries > 1 else UNSETTLED
        for each in possible
    ]


def _excuse(verdict: str, printed: list[Printed], cell: Cell) -> str:
    if verdict == UNSETTLED:
        return "the true value is too near a boundary for the digits that could be reached"
    pairs = zip(printed, cell[:2], strict=False)
    if printed[0].figures > exact.DOUBLE_DIGITS and all(
        float(true) == float(number.value) != 0 for number, true in pairs
    ):
        return "but as a double it is the nearest"
    return ""


def _remarks(entries: Sequence[Entry], cells: Sequence[Cell], record: Record | None) -> Iterator[str]:
    if record:
        axes = [
            Axis(key, value if isinstance(value, list) else [value]) for key, value in record.swept.items()
        ]
        made, present = math.prod(map(len, axes)), len({write_settings(entry.settings) for entry in entries})
        if len(entries) != made or present < math.prod(len(set(map(write_value, axis))) for axis in axes):
            yield f"the table was made with {made} rows, but has {len(entries)} ({present} distinct)"
    if any(
        isinstance(entry.text, Double) and len(Decimal(entry.text).as_tuple().digits) > exact.DOUBLE_DIGITS
        for entry in entries
        if entry.parts
    ):
        yield f"numbers that the spreadsheet holds as doubles were held to {exact.DOUBLE_DIGITS} digits"
    if any(
        len(entry.parts) == 1 and cell.imag not in ("", "0")
        for entry, cell in zip(entries, cells, strict=True)
    ):
        yield "the values are complex, and only their real parts are printed and audited"
    for entry in () if record else entries:
        for key, value in entry.settings.items():
            if isinstance(value, str) and _LOOKS_ROUNDED.fullmatch(value):
                yield f"{entry.place}: {key}={value} looks rounded, and was taken as exactly that decimal"
                return
