"""The verdicts on a whole manuscript."""

import os
from collections.abc import Iterable

from prioq_sym.documents.findings import StepVerdict, tally
from prioq_sym.documents.report import page
from prioq_sym.errors import InputError, quoted
from prioq_sym.files import FilePath, replacing, require_writable


class DocumentVerdicts(list[StepVerdict]):
    """A list with an entry for each step. It prints as its refuted steps, and the counts."""

    def __init__(self, document: FilePath, steps: Iterable[StepVerdict]) -> None:
        super().__init__(steps)
        self._document = os.fspath(document)

    def report(self, path: FilePath) -> None:
        """Write one HTML page, which needs no network and no scripts."""
        require_report_path(path)
        with replacing(path) as file:
            file.write(page(self._document, self).encode(errors="replace"))

    def __repr__(self) -> str:
        return "\n".join([*(repr(step) for step in self if step.verdict == "refuted"), tally(self)])


def require_report_path(path: FilePath) -> None:
    if not os.fspath(path).lower().endswith((".html", ".htm")):
        raise InputError(f"a report's name must end in .html, unlike {quoted(os.fspath(path))}")
    require_writable(path)
