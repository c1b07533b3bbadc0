"""Reading the tables and views of a SQLite file, which is opened read-only."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from spec_compiler.data.sources.books import Book
from spec_compiler.data.sources.grids import by_row_number, laid_out, mixed_column
from spec_compiler.data.table import Columns, Request, Table
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.files import read_bytes

MARK = b"SQLite format 3\0"


class Database(Book):
    """A SQLite file, whose `sheets` are its tables and views."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.file = str(path)
        _, rows = _query(path, "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
        self.sheets = [name for (name,) in rows if not name.startswith("sqlite_")]

    def read(self, name: str, request: Request) -> Table:
        quoted = name.replace('"', '""')
        headers, rows = _query(self._path, f'SELECT * FROM "{quoted}"')
        columns = Columns(len(headers), lambda at: mixed_column([row[at] for row in rows]))
        names = [header.strip() for header in headers]
        locate = by_row_number(self.file, name, headers)
        table = laid_out(Table(request, names, columns, len(rows), locate))
        return replace(table, origin=f"{self.file}, table `{name}`")

    def read_as_one(self, request: Request) -> Table:
        """Reads the table of that name, or else the only one."""
        names = self.sheets_named(request.name) or self.sheets
        if len(names) != 1:
            message = f"`{self.file}` is a SQLite database with no table `{request.name}`"
            raise error("missing-table", request.span, message, f"its tables: {listing(names)}")
        return self.read(names[0], request)


def whole_content(path: Path) -> bytes:
    """An input file's bytes. For a database in WAL mode, with the commits that are in its log."""
    log = Path(f"{path.resolve()}-wal")
    # The log is looked at first: once it is empty, the file has all that it held.
    logged = log.is_file() and log.stat().st_size > 0
    content = read_bytes(path, Span.start_of(str(path)))
    if not logged or not content.startswith(MARK):
        return content
    with tempfile.TemporaryDirectory(prefix="scm-") as folder, _opened(path) as database:
        whole = Path(folder, "whole.db")
        with closing(sqlite3.connect(whole)) as copy:
            # This waits for a lock only so long, where `backup` alone would wait for ever.
            database.executescript("BEGIN; SELECT count(*) FROM sqlite_master")
            database.backup(copy)
        return whole.read_bytes()


def _query(path: Path, sql: str) -> tuple[list[str], list[Any]]:
    with _opened(path) as database:
        try:
            cursor = database.execute(sql)
            return [column[0] for column in cursor.description], cursor.fetchall()
        except sqlite3.OperationalError:  # perhaps a text that is not UTF-8, which few read
            database.text_factory = lambda raw: raw.decode(errors="replace")
        cursor = database.execute(sql)
        return [column[0] for column in cursor.description], cursor.fetchall()


@contextmanager
def _opened(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            yield database
    except sqlite3.Error as fault:
        message = f"`{path}` cannot be read as a database: {fault}"
        raise error("bad-table", Span.start_of(str(path)), message, "check the file") from None
