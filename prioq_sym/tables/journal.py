"""The finished cells of a sweep, kept on disk: memory stays flat, and a stopped run can go on."""

import json
import os
import sqlite3
import warnings
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from prioq_sym.errors import InputError
from prioq_sym.tables.batch import Cell

SUFFIX = ".unfinished"
VERSION = 1

_APPLICATION_ID = int.from_bytes(b"prio")
_SCHEMA = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = {VERSION};
    CREATE TABLE IF NOT EXISTS request (text TEXT);
    CREATE TABLE IF NOT EXISTS batches (first_row INTEGER PRIMARY KEY, size INTEGER, cells TEXT);
    COMMIT;
"""


class Journal:
    """An SQLite file of batches by their first row. With no path, it is a nameless temporary file."""

    def __init__(self, request: str, path: str = "") -> None:
        self._path = path
        with self._explaining():
            self._connect(path)
            try:
                self._prepare(request)
            except BaseException:
                self._close()
                raise

    def has(self, first_row: int, size: int) -> bool:
        query = "SELECT 1 FROM batches WHERE first_row = ? AND size = ?"
        with self._explaining():
            return self._database.execute(query, (first_row, size)).fetchone() is not None

    def add(self, first_row: int, cells: list[Cell]) -> None:
        with self._explaining():
            self._database.execute(
                "INSERT OR REPLACE INTO batches VALUES (?, ?, ?)", (first_row, len(cells), json.dumps(cells))
            )

    def __iter__(self) -> Iterator[Cell]:
        """The cells in the order of the rows."""
        next_row = 0
        with self._explaining():
            for first_row, size, cells in self._database.execute("SELECT * FROM batches ORDER BY first_row"):
                # Any other batch is from a version of the product that divided the rows differently.
                if first_row == next_row:
                    yield from map(Cell._make, json.loads(cells))
                    next_row += size

    def retire(self) -> None:
        """Remove the file, but keep its cells for as long as this object lives."""
        if not self._path:
            return
        named, close_named = self._database, self._close
        with self._explaining():
            self._connect("")
            named.backup(self._database)
        close_named()
        os.unlink(self._path)
        self._path = ""

    def abandon(self) -> None:
        """Close the file, and leave it for a later run if it holds anything."""
        empty = False
        with suppress(sqlite3.Error):
            empty = self._database.execute("SELECT 1 FROM batches").fetchone() is None
        self._close()
        if empty and self._path:
            os.unlink(self._path)

    def _connect(self, path: str) -> None:
        self._database = sqlite3.connect(path, timeout=0, isolation_level=None, check_same_thread=False)
        self._close = weakref.finalize(self, self._database.close)

    def _prepare(self, request: str) -> None:
        run = self._database.execute
        run("PRAGMA locking_mode = EXCLUSIVE")
        if run("SELECT 1 FROM sqlite_master").fetchone():
            if run("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
                raise sqlite3.DatabaseError("it is not an unfinished sweep")
            if run("PRAGMA user_version").fetchone()[0] > VERSION:
                raise InputError(
                    f"{self._path} was begun by a later version of prioq; finish it there, or delete it"
                )
        # With a write-ahead log, a batch is safe from a kill as soon as it is added, at no wait for the disk.
        run("PRAGMA journal_mode = WAL")
        run("PRAGMA synchronous = NORMAL")
        self._database.executescript(_SCHEMA)
        stored = run("SELECT text FROM request").fetchone()
        if stored != (request,):
            if stored:
                warnings.warn(f"{self._path} was of another request; starting afresh", stacklevel=2)
            run("DELETE FROM batches")
            run("INSERT OR REPLACE INTO request (rowid, text) VALUES (1, ?)", (request,))

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        name = self._path or "a temporary file"
        try:
            yield
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
                raise InputError(f"another run is making the same file: {name} is in use") from None
            raise InputError(f"cannot keep finished cells in {name}: {error}") from None
        except (sqlite3.DatabaseError, json.JSONDecodeError) as error:
            raise InputError(f"cannot resume from {name} ({error}); delete it to start afresh") from None
