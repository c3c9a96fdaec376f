"""What every format writes: a record, columns and rows."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from prioq_sym.tables.batch import Cell
from prioq_sym.tables.record import record_lines
from prioq_sym.tables.request import Request
from prioq_sym.tables.words import write_value


@dataclass(frozen=True)
class Contents:
    """`cells` can be gone through more than once, and is never held in memory."""

    request: Request
    title: str
    cells: Iterable[Cell]

    @cached_property
    def columns(self) -> list[str]:
        parts = ["value", "imag"] if self.request.is_complex else ["value"]
        return [*(axis.key for axis in self.request.axes), *parts, "error", "route", "note"]

    def rows(self) -> Iterator[list[str]]:
        for point, cell in zip(self.request.points(), self.cells, strict=True):
            parts = cell[:2] if self.request.is_complex else cell[:1]
            yield [*map(write_value, point), *parts, cell.error, cell.route, cell.note]

    @cached_property
    def failures(self) -> Counter[str]:
        return Counter({error: count for (error, route), count in self._kinds.items() if not route})

    @cached_property
    def estimates(self) -> Counter[str]:
        """How many estimates each route gave."""
        return Counter({route: count for (error, route), count in self._kinds.items() if error == "estimate"})

    # On a page, a column that is the same in every row is noise: it moves into the record.
    # But rows are typeset, shown and copied without the record, so an estimate is also marked in its row.

    @cached_property
    def page_record(self) -> list[tuple[str, str]]:
        return [*record_lines(self.request), *self._common.items()]

    @cached_property
    def page_columns(self) -> list[str]:
        left_out = {*self._common, *(() if self.failures else ["note"])} - (
            {"error"} if self.estimates else set()
        )
        return [column for column in self.columns if column not in left_out]

    def page_rows(self) -> Iterator[list[str]]:
        positions = [self.columns.index(column) for column in self.page_columns]
        return ([row[position] or "-" for position in positions] for row in self.rows())

    @cached_property
    def _kinds(self) -> Counter[tuple[str, str]]:
        return Counter((cell.error, cell.route) for cell in self.cells)

    @cached_property
    def _common(self) -> dict[str, str]:
        errors, routes = map(set, zip(*(kind for kind in self._kinds if kind[1]), strict=True))
        return {key: kinds.pop() for key, kinds in (("error", errors), ("route", routes)) if len(kinds) == 1}
