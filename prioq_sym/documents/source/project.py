"""The folder of a manuscript. No file outside it is read."""

import os
from contextlib import suppress
from pathlib import Path

from prioq_sym.errors import InputError, TooLargeError
from prioq_sym.files import FilePath, naming, read_bytes, text_of

MOST_BYTES = 5 * 10**6  # of text, in all files together
MOST_NOTEBOOK_BYTES = 100 * 10**6  # most of that is pictures
MOST_FILES = 1000
MOST_NAMES = 5000  # of files and packages, found or not
_LONGEST_NAME = 300
SETTINGS = ("_bookdown.yml", "_output.yml", "_quarto.yml", "_config.yml", "myst.yml")
# Other programs have a _config.yml too, so it takes Jupyter Book's table of contents to mark a book.
_MARKS = ("_bookdown.yml", "_quarto.yml", "_toc.yml", "myst.yml", ".git")
_HIGHEST_ROOT = 3


class Unavailable(Exception):
    """A file that the manuscript names is left out."""


class Project:
    """The nearest folder around the document that is marked as a book or a repository; or else its own."""

    def __init__(self, document: FilePath) -> None:
        self.document = Path(os.path.realpath(document))
        self._typed = os.fspath(document)
        folders = list(self.document.parents)[:-1][: _HIGHEST_ROOT + 1]
        home = Path(os.path.realpath(os.path.expanduser("~")))
        marked = (folder for folder in folders if any(os.path.exists(folder / mark) for mark in _MARKS))
        self.root = next(
            (folder for folder in marked if not home.is_relative_to(folder)), self.document.parent
        )
        self._bytes = self._files = self._names = 0

    def name(self, path: Path) -> str:
        if path == self.document:
            return self._typed
        beside = os.path.relpath(path, self.document.parent)
        return os.path.normpath(os.path.join(os.path.dirname(self._typed), beside))

    def find(self, name: str, beside: Path, suffix: str = "") -> Path:
        """The file that `name` means in the file `beside`."""
        self._names += 1
        if self._names > MOST_NAMES:
            raise TooLargeError(f"{self._typed} names more than {MOST_NAMES} files, which is the limit")
        if len(name) > _LONGEST_NAME or not name.isprintable():
            raise Unavailable(f"{name[:40]!r} is not the name of a file, so it is left out")
        for folder in dict.fromkeys((self.document.parent, beside.parent, self.root)):
            for spelling in (name + suffix, name):
                # Unless it is strict, realpath leaves the links that follow a circular one as they are.
                with suppress(OSError, ValueError, RecursionError):
                    path = Path(os.path.realpath(folder / spelling, strict=True))
                    if self._holds(path) and os.path.isfile(path):
                        return path
        wanted = Path(os.path.normpath(beside.parent / name))
        if self._holds(wanted) and not any(os.path.islink(f"{wanted}{end}") for end in (suffix, "")):
            raise Unavailable(f"the file {name} was not found, so it is left out")
        raise Unavailable(
            f"{name} is hidden or outside the project's folder, so it is not read; copy it there"
        )

    def _holds(self, path: Path) -> bool:
        inside = path.is_relative_to(self.root)
        return inside and not any(part.startswith(".") for part in path.relative_to(self.root).parts)

    def read(self, path: Path) -> str:
        name, is_notebook = self.name(path), path.suffix.lower() == ".ipynb"
        if os.path.exists(path) and not os.path.isfile(path):
            raise InputError(f"{name} is not an ordinary file")
        data = read_bytes(
            name if path == self.document else path, MOST_NOTEBOOK_BYTES if is_notebook else MOST_BYTES
        )
        self.count(0 if is_notebook else len(data))
        with naming(name):
            return text_of(data)

    def count(self, size: int) -> None:
        self._bytes, self._files = self._bytes + size, self._files + 1
        if self._bytes > MOST_BYTES or self._files > MOST_FILES:
            raise TooLargeError(
                f"{self._typed} has more than {MOST_BYTES // 10**6} MB of text or {MOST_FILES} files, "
                "which is the limit; check it a chapter at a time"
            )
