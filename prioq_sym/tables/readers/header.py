"""Finding the header of a long or a two-way table, and what each of its columns means."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from prioq_sym.errors import InputError, unknown
from prioq_sym.tables.readers.numerals import looks_numeric
from prioq_sym.tables.readers.sheet import Row
from prioq_sym.tables.request import require_known

VALUE, IMAG, IGNORED = "value", "imag", "ignored"

# An index, as in λ_1, is not guessed at: papers number their classes in either direction.
_ALIASES = {
    **dict.fromkeys(("values", "real", "re", "real_part"), VALUE),
    **dict.fromkeys(("im", "imaginary", "imaginary_part"), IMAG),
    **dict.fromkeys(("λ", "lambda", "arrival_rate"), "arrival"),
    **dict.fromkeys(("μ", "mu", "service_rate"), "service"),
    **dict.fromkeys(("error", "route", "note", "notes", "comment", "digits", "id", "#"), IGNORED),
    "c": "servers",
    "time": "t",
}
_LISTS = ("arrival", "service", "stages", "start", "n", "transfer", "routing")


class Vocabulary:
    """What the words of a header mean, for one quantity of one model."""

    def __init__(
        self,
        names: Sequence[str],
        quantity: str,
        columns: Mapping[str, str],
        ignore: Iterable[str],
        down: str | None,
        across: str | None,
    ) -> None:
        self.names = [name for name in names if name != "route"]
        self._meanings = {
            **{word: key for word, key in _ALIASES.items() if key in (*names, VALUE, IMAG, IGNORED)},
            **{_spelling(quantity): VALUE, VALUE: VALUE, IMAG: IMAG},
            **{name: name for name in self.names},
        }
        for key in (*columns.values(), down, across):
            if key is not None and (key not in (VALUE, IMAG) or key in (down, across)):
                require_known(key, self.names, quantity)
        self._stated = {_spelling(word): key for word, key in columns.items()}
        self._stated |= {_spelling(word): IGNORED for word in ignore}
        self.down, self.across = down, across

    def meaning(self, text: str, column: int | None = None) -> str | None:
        """A setting's key, VALUE, IMAG or IGNORED. `#2` in the user's own list names the second column."""
        word = _spelling(text)
        stated = self._stated.get(word) or (None if column is None else self._stated.get(f"#{column + 1}"))
        if stated or word in self._meanings:
            return stated or self._meanings[word]
        entry = re.fullmatch(r"([a-z]+)[._]?[\[(]?([1-9][0-9]?)[\])]?", word)
        return f"{entry[1]}.{entry[2]}" if entry and entry[1] in self.names and entry[1] in _LISTS else None

    def key(self, text: str, column: int | None = None) -> str | None:
        meaning = self.meaning(text, column)
        return None if meaning in (VALUE, IMAG, IGNORED) else meaning

    def assignment(self, text: str) -> tuple[str, str] | None:
        """The key and the value in a label such as `c = 2`."""
        name, equals, value = text.partition("=")
        key = self.key(name) if equals else None
        return (key, value.strip()) if key else None

    def corner(self, text: str) -> tuple[str, str] | None:
        r"""The keys down and across in a corner such as `t \ servers`."""
        keys = [self.key(part) for part in re.split(r"[\\/]", text)]
        return (keys[0], keys[1]) if len(keys) == 2 and keys[0] and keys[1] else None


@dataclass
class Header:
    """Columns by their position. A long table has one value column, with no setting of its own."""

    position: int
    names: list[str]
    keys: dict[int, str] = field(default_factory=dict)
    values: dict[int, tuple[str, str] | None] = field(default_factory=dict)
    imag: int | None = None
    ignored: set[int] = field(default_factory=set)
    fault: str = ""
    heads_numbers: bool = False

    @property
    def settings(self) -> list[str]:
        """The keys that run down or across."""
        return [*self.keys.values(), *(label[0] for label in self.values.values() if label)]

    @property
    def is_two_way(self) -> bool:
        return any(self.values.values())

    @property
    def rank(self) -> tuple[bool, bool, bool, int]:
        """How sure we are that this row is the header, and not a title that happens to hold a known word."""
        named = any(self.keys.values()) or not self.fault
        complete = bool(self.keys and self.values) and named
        return complete, self.heads_numbers, not self.fault, len(self.keys) + bool(self.values)

    @property
    def is_sure(self) -> bool:
        return all(self.rank)


def find_header(rows: Sequence[Row], vocabulary: Vocabulary) -> Header | None:
    """The likeliest header among the first rows, which are tidied and not empty."""
    found: list[Header] = []
    for position, row in enumerate(rows):
        header = _long(position, row.cells, vocabulary)
        if not header.values:
            header = (
                _two_way(position, row.cells, rows[position - 1].cells if position else [], vocabulary)
                or header
            )
        if not found and not header.values and _lacks_corner(rows, position):
            header = _two_way(position, ["", *row.cells], [], vocabulary) or header
        header.heads_numbers = _heads_numbers(header, rows)
        if header.keys or header.values:
            found.append(header)
        if header.is_sure and not row.is_comment:
            break
    return max(found, key=lambda header: header.rank, default=None)


def _long(position: int, cells: list[str], vocabulary: Vocabulary) -> Header:
    header = Header(position, cells)
    seen = set()
    for column, text in enumerate(cells):
        meaning = vocabulary.meaning(text, column)
        if meaning in seen and meaning not in (None, IGNORED):
            header.fault = f"two columns stand for {meaning}"
        seen.add(meaning)
        if meaning == VALUE:
            header.values[column] = None
        elif meaning == IMAG:
            header.imag = column
        elif meaning == IGNORED:
            header.ignored.add(column)
        elif meaning:
            header.keys[column] = meaning
    if not header.values:
        others = [text for column, text in enumerate(cells) if text and column not in header.keys]
        hint = f"; if it is {others[-1][:40]!r}, add --column '{others[-1][:40]}=value'" if others else ""
        header.fault = f"no column is named 'value'{hint}"
    return header


def _two_way(position: int, cells: list[str], above: list[str], vocabulary: Vocabulary) -> Header | None:
    """Rows are labelled on the left. The key across is in the corner, in each label, or in the row above."""
    first = next(
        (column for column, text in enumerate(cells) if looks_numeric(text) or vocabulary.assignment(text)),
        None,
    )
    corners = [column for column, text in enumerate(cells) if vocabulary.corner(text)]
    if corners:
        first = corners[0] + 1
    if not first or not any(cells[first:]):
        return None
    header = Header(position, cells)
    named_above = [vocabulary.key(text) for text in above[first:] if text]
    across = vocabulary.across or (named_above[0] if len(named_above) == 1 else None)
    for column, text in enumerate(cells[:first]):
        name = text or (above[column] if column < len(above) else "")
        corner = vocabulary.corner(name)
        if corner:
            header.keys[column], across = corner[0], vocabulary.across or corner[1]
        elif key := vocabulary.key(name, column):
            header.keys[column] = key
    if vocabulary.down and vocabulary.down not in header.keys.values():
        header.keys[first - 1] = vocabulary.down
    for column, text in enumerate(cells[first:], first):
        if vocabulary.meaning(text, column) == IGNORED:
            header.ignored.add(column)
        elif text:
            header.values[column] = vocabulary.assignment(text) or (across or "", text)
    if len(set(header.values.values())) < len(header.values):
        header.fault = "two columns have the same label; a table can have only one setting across"
    unnamed = any(label and not label[0] for label in header.values.values())
    if not header.keys:
        if unnamed and any(cells[:first]) and not re.search(r"[\\/]", cells[first - 1]):
            return None
        header.keys[first - 1] = ""  # each row may name its own, as in t = 1
    if unnamed:
        header.fault = (
            "the table does not say which setting runs across; add --across KEY, and --down KEY if needed"
        )
    return header


def _lacks_corner(rows: Sequence[Row], position: int) -> bool:
    """Where spaces set the columns apart, an empty corner leaves the header one cell short."""
    widths = [len(row.cells) for row in rows[position : position + 2]]
    return widths[-1] == widths[0] + 1 and all(map(looks_numeric, rows[position].cells))


def _heads_numbers(header: Header, rows: Sequence[Row]) -> bool:
    """Whether a number stands below it, in a column that it has a meaning for. A heading may come between."""
    columns = {*header.keys, *header.values}
    below = [row.cells for row in rows[header.position + 1 : header.position + 3]]
    if below and len(below[0]) > 1:
        del below[1:]
    return any(
        looks_numeric(text) for cells in below for column, text in enumerate(cells) if column in columns
    )


def unknown_column(name: str, column: int, vocabulary: Vocabulary) -> InputError:
    cause = (
        unknown("column", name, [*vocabulary.names, VALUE]) if name else f"column {column + 1} has no name"
    )
    word = name[:40] or f"#{column + 1}"
    return InputError(f"{cause}; add --column '{word}=KEY' or --ignore '{word}'")


def _spelling(text: str) -> str:
    word = unicodedata.normalize("NFKC", text[:200]).casefold().strip(" *`:$")
    return re.sub(r"[\s_-]+", "_", word)
