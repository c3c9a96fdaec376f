"""From a file's sheets to its printed numbers, each with the settings that it stands for."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from itertools import chain
from typing import Any, NamedTuple

from prioq_sym.errors import InputError, quoted
from prioq_sym.files import naming
from prioq_sym.tables.readers.header import Vocabulary, unknown_column
from prioq_sym.tables.readers.layout import Layout
from prioq_sym.tables.readers.numerals import Numerals, decimal_marks, looks_numeric
from prioq_sym.tables.readers.sheet import Row, require_few_rows
from prioq_sym.tables.words import canonical, complex_text, read_value

_BLANK = re.compile(r"-*|n/?a|null|none", re.IGNORECASE)
_STATED = re.compile(r"([\w.]+) ?= ?([0-9]+(?:[.,/][0-9]+)*)")
_NOT_FINITE = re.compile(r"[+-]?(nan|inf|infinity|∞)|unstable|undefined|#[A-Z/0]+[!?]?", re.IGNORECASE)


class Entry(NamedTuple):
    """`parts` is empty where no number is printed. `column` is 0 in a long table."""

    place: str
    row: int
    column: int
    settings: dict[str, Any]
    text: str
    parts: list[str]


class EntryReader:
    """`is_list` tells whether one value of a key is a list. What is passed over is told in `notes`."""

    def __init__(
        self, layout: Layout, vocabulary: Vocabulary, is_list: Callable[[str], bool], decimal: str | None
    ) -> None:
        self.notes: list[str] = []
        self._layout, self._vocabulary, self._is_list = layout, vocabulary, is_list
        self._known: dict[tuple[str, str], Any] = {}
        header = layout.header
        rows = [row for row in layout.below if not row.is_comment]
        scalars = [column for column, key in header.keys.items() if not is_list(key)]
        labels = [label[1] for label in header.values.values() if label and not is_list(label[0])]
        in_values = decimal_marks(_at(row, column) for row in rows for column in header.values)
        in_settings = decimal_marks(chain(labels, (_at(row, column) for row in rows for column in scalars)))
        # Settings may have been typed with one mark, and values printed by a program with the other.
        self._settings = Numerals(in_settings | in_values, decimal, layout.sheet.separator)
        self._values = Numerals(in_values or in_settings, decimal, layout.sheet.separator)

    def entries(self) -> list[Entry]:
        self._check_above()
        data = list(self._data_rows())
        self._check_other_columns([row for row, _ in data])
        layout, header = self._layout, self._layout.header
        across = {}
        for column, label in header.values.items():
            with naming(layout.place(layout.header_row, column)):
                across[column] = {label[0]: self._setting(*label)} if label else {}
        entries, gaps = [], []
        for row, section in data:
            with naming(layout.place(row)):
                settings = section | self._row_settings(row)
            for column, own in across.items():
                place = layout.place(row, column if header.is_two_way else None)
                if own.keys() & settings.keys():
                    raise InputError(f"{place}: {next(iter(own))} runs both down and across")
                if header.is_two_way and _BLANK.fullmatch(_at(row, column)):
                    gaps.append(place)
                    continue
                with naming(place):
                    parts = self._printed(row, column)
                number = column + 1 if header.is_two_way else 0
                entries.append(Entry(place, row.number, number, settings | own, _at(row, column), parts))
            require_few_rows(len(entries) + len(gaps))
        if gaps:
            self.notes.append(f"empty cells were not audited: {_some(gaps)}")
        if not entries:
            raise InputError("there are no numbers below the header")
        return entries

    def _check_above(self) -> None:
        for row in self._layout.above:
            filled = [text for text in row.cells if text]
            if not row.is_comment and len(filled) > 1 and all(map(looks_numeric, filled)):
                raise InputError(f"{self._layout.place(row)} holds numbers, but stands above the header")
        if self._layout.other_sheets:
            self.notes.append(
                f"not audited, for want of a header: {_some(list(map(quoted, self._layout.other_sheets)))}"
            )

    def title_settings(self) -> Iterator[tuple[str, str, Any]]:
        """The place, key and value of each setting that the text above the header seems to state."""
        for row in self._layout.above:
            for cell in row.cells:
                for name, text in _STATED.findall(cell[:1000]):
                    key = self._vocabulary.key(name)
                    if key and key not in self._layout.header.settings:
                        with suppress(InputError):
                            yield self._layout.place(row), key, self._setting(key, text)

    def _data_rows(self) -> Iterator[tuple[Row, dict[str, Any]]]:
        """Each row of numbers, with what the last heading such as `c = 2` above it has set."""
        layout, header = self._layout, self._layout.header
        section: dict[str, Any] = {}
        remarks: list[Row] = []
        commented = []
        for row in layout.below:
            filled = [text for text in row.cells if text]
            is_lone = len(filled) == 1 and len(header.keys) + len(header.values) > 1
            if row.is_comment:
                commented += [layout.place(row)] * any(map(looks_numeric, filled))
            elif filled == [text for text in header.names if text] or set(filled) <= {"…", "⋮", r"\vdots"}:
                continue
            elif is_lone and (heading := self._heading(filled[0])):
                with naming(layout.place(row)):
                    section = section | {heading[0]: self._setting(*heading)}
            elif is_lone and re.search(r"[^\W\d]{3}", filled[0]):
                remarks.append(row)
            elif remarks:
                text = next(filter(None, remarks[0].cells))
                raise InputError(
                    f"{layout.place(remarks[0])}: {quoted(text)} is neither a row nor a heading like t = 1"
                )
            else:
                yield row, section
        if commented:
            self.notes.append(f"comments were not audited: {_some(commented)}")
        if remarks:
            self.notes.append(
                f"text below the table was not audited: {_some(list(map(layout.place, remarks)))}"
            )

    def _heading(self, text: str) -> tuple[str, str] | None:
        heading = self._vocabulary.assignment(text)
        if heading and heading[0] in self._layout.header.keys.values():
            return None
        return heading

    def _check_other_columns(self, rows: Sequence[Row]) -> None:
        """A column of numbers that we do not know may be a misspelt setting, so it is never just dropped."""
        layout, header = self._layout, self._layout.header
        known = {*header.keys, *header.values, header.imag, *header.ignored}
        others = defaultdict(list)
        for row in rows:
            for column, text in enumerate(row.cells):
                if text and column not in known:
                    others[column].append(row)
        for column, filled in sorted(others.items()):
            texts = [row.cells[column] for row in filled]
            name = header.names[column] if column < len(header.names) else ""
            if not name and not column and _counts_rows(texts, len(rows)):
                continue
            if column >= len(header.names) and self._vocabulary.meaning("", column) is None:
                raise InputError(
                    f"{layout.place(filled[0])} has more cells than the header"
                    + ("; a decimal comma needs quotes" if layout.sheet.separator == "," else "")
                )
            if self._may_matter(name, texts):
                with naming(layout.place(layout.header_row if name else filled[0])):
                    raise unknown_column(name, column, self._vocabulary)
            self.notes.append(f"column {quoted(name or column + 1)} holds text, and was passed over")

    def _may_matter(self, name: str, texts: list[str]) -> bool:
        word = name[:100].lower()
        return (
            any(looks_numeric(text) or text[0] in "[(" for text in texts)
            or bool(get_close_matches(word, self._vocabulary.names, cutoff=0.8))
            or (word in ("model", "quantity") and len(set(texts)) > 1)
        )

    def _row_settings(self, row: Row) -> dict[str, Any]:
        settings = {}
        for column, key in self._layout.header.keys.items():
            text = _at(row, column)
            own = self._vocabulary.assignment(text) if "=" in text else None
            if own and key in ("", own[0]):
                key, text = own
            if not key:
                raise InputError("the table does not say which setting runs down; add --down KEY")
            settings[key] = self._setting(key, text)
        return settings

    def _setting(self, key: str, text: str) -> Any:
        if (key, text) not in self._known:
            self._known[key, text] = canonical(self._respelled(key, text), key)
        return self._known[key, text]

    def _respelled(self, key: str, text: str) -> Any:
        if _BLANK.fullmatch(text):
            raise InputError(f"{key} is empty")
        if text[0] in "[{" or (text[0] == "(" and self._is_list(key)):
            return read_value(key, text.translate(str.maketrans("();", "[],")))
        if re.fullmatch(r"[a-zA-Z][\w-]*", text, re.ASCII):
            return text.lower()
        if self._is_list(key):
            decimal_commas = self._settings.has_commas and key not in ("n", "start")
            listed = re.split(r" ?; ?|, " if decimal_commas else r" ?[;,] ?| ", text)
            return listed if key in ("n", "start") else [self._settings.real(entry) for entry in listed]
        with naming(key):
            return complex_text(self._settings.parts(text))

    def _printed(self, row: Row, column: int) -> list[str]:
        text, imag_column = _at(row, column), self._layout.header.imag
        if _BLANK.fullmatch(text) or _NOT_FINITE.fullmatch(text):
            return []
        if self._spills_over(row, column):
            both = ",".join(row.cells[column : column + 2])
            raise InputError(f"{quoted(both)} may be one number; a decimal comma needs quotes")
        if imag_column is None:
            return self._values.parts(text)
        imag = _at(row, imag_column)
        return [self._values.real(text), self._values.real(imag) if imag else "0"]

    def _spills_over(self, row: Row, column: int) -> bool:
        """Whether the decimals of a number seem to have landed in a column of remarks."""
        neighbour = "".join(self._layout.header.names[column + 1 : column + 2]).lower()
        return (
            self._layout.sheet.separator == ","
            and neighbour.startswith(("note", "comment"))
            and re.fullmatch(r"-?[0-9]+,[0-9]+", ",".join(row.cells[column : column + 2])) is not None
        )


def is_blank(text: str) -> bool:
    return _BLANK.fullmatch(text) is not None


def _at(row: Row, column: int) -> str:
    return row.cells[column] if column < len(row.cells) else ""


def _counts_rows(texts: list[str], rows: int) -> bool:
    """Whether this is the index that pandas and R write before the first column."""
    return any(texts == [str(number) for number in range(first, first + rows)] for first in (0, 1))


def _some(places: Sequence[str], shown: int = 5) -> str:
    return "; ".join(places[:shown]) + (f"; and {len(places) - shown} more" if len(places) > shown else "")
