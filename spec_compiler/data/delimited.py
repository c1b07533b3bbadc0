"""Reading a CSV or TSV file, however it was saved.

Python's reader finds the separator and the header in the first rows. Polars reads the rest if its
quoting is regular; otherwise, and to find a cell for a message, Python's reader does.
"""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.decoding import Decoded, as_utf8
from spec_compiler.data.grids import Grid, grid_table
from spec_compiler.data.headers import MOST_ABOVE_HEADER, header_row, header_score
from spec_compiler.data.regular_csv import Cells, has_bare_returns, regular_columns
from spec_compiler.data.table import HEADER, Column, Columns, Request, Table
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.files import read_bytes

_HEAD, _LARGE = 100_000, 4_000_000  # bytes
_SEPARATORS = ",;\t|"
_SEP_LINE = re.compile(rb'"?sep=(.)"?[,;\t]*\r?\n', re.IGNORECASE)


class Record(NamedTuple):
    cells: list[str]
    first_line: int
    last_line: int

    @property
    def blank(self) -> bool:
        return not "".join(self.cells).strip()


@dataclass(frozen=True)
class _Text:
    """`raw` is what follows the file's first `skipped` lines."""

    raw: bytes
    file: str
    separator: str
    skipped: int = 0

    def records(self, strict: bool = False) -> Iterator[Record]:
        lines = io.TextIOWrapper(io.BytesIO(self.raw), encoding="utf-8", newline="\n")
        reader = csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=strict)
        done = self.skipped
        try:
            for cells in reader:
                yield Record(cells, done + 1, done := self.skipped + reader.line_num)
        except csv.Error:
            hint = 'close the quote; inside a quoted cell, write a quote as `""`'
            raise error(
                "bad-table", self.span(done + 1, 0), "this row's quotes do not pair up", hint
            ) from None

    def from_line(self, number: int) -> "_Text":
        at = 0
        for _ in range(number - 1 - self.skipped):
            at = self.raw.find(b"\n", at) + 1 or len(self.raw)
        return replace(self, raw=self.raw[at:], skipped=number - 1)

    def span(self, number: int, column: int) -> Span:
        line = self.from_line(number).raw.partition(b"\n")[0].decode().rstrip("\r")
        gap = re.escape(self.separator)
        cells = [*re.finditer(rf'(?:^|(?<={gap}))(?: *"(?:[^"]|"")*"|)[^{gap}]*', line)]
        start, end = cells[column].span() if column < len(cells) else (len(line), len(line))
        return Span(self.file, number, start + 1, number, end + 1, line)

    def locate(self, row: int, column: int) -> Span:
        filled = (record for record in self.records() if not record.blank)
        record = next(islice(filled, row - HEADER, None), None)
        return self.span(record.first_line if record else self.skipped + 1, column)


def read_delimited(path: Path, request: Request) -> Table:
    if not request.has_layout and (table := _where_it_lies(path, request)) is not None:
        return table
    file, (raw, notes, damage) = str(path), _mended(path, request)
    text, header = _from_header(raw, file, request)
    if request.has_layout:
        table = _as_a_sheet(_Text(raw, file, text.separator), request)
    else:
        quick = regular_columns(text.raw, text.separator, len(header.cells))
        table = _table(request, header, quick or _carefully(text, header), text.locate)
    if damage is not None:
        table = table.changed(lambda _, column: _with_damage(column, damage))
    plain = text.separator == "," and b'"' not in raw
    return replace(table, plain=plain, semicolons=text.separator == ";", notes=notes)


def _mended(path: Path, request: Request) -> Decoded:
    """The file as UTF-8, with a line feed in every line end."""
    file, raw = str(path), read_bytes(path, request.span)
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1")):
        hint = "give it the ending of what it is, such as .xlsx, or save it as CSV"
        raise error("bad-table", Span.start_of(file), f"`{file}` is not text", hint)
    raw, notes, damage = as_utf8(raw, file, request)
    raw = re.sub(rb"\r+\n?", b"\n", raw) if has_bare_returns(raw) else raw
    raw = raw.rstrip(b"\x1a\0")  # the end-of-file marks of old exports
    if damage is not None and b"\0" in raw:
        raise damage
    return Decoded(raw, notes, damage)


def _where_it_lies(path: Path, request: Request) -> Table | None:
    """A large file that needs no mending is not copied, unless a message must find a cell in it."""
    with suppress(OSError, ValueError, SpecError):
        if path.stat().st_size < _LARGE:
            return None
        with path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as raw:
            head = _head(raw[: 2 * _HEAD]).decode("utf-8-sig").encode()
            if b"\0" in head or raw[-1] in b"\x1a\0" or has_bare_returns(raw):
                return None
            text, header = _from_header(head, str(path), request)
            if text.skipped:
                return None
            columns = regular_columns(raw, text.separator, len(header.cells), path)
            plain = text.separator == "," and raw.find(b'"') < 0
        if columns is not None:
            whole = cache(lambda: replace(text, raw=_mended(path, request).raw))
            table = _table(request, header, columns, lambda row, at: whole().locate(row, at))
            return replace(table, plain=plain, semicolons=text.separator == ";")
    return None


def _table(
    request: Request, header: Record, cells: Cells, locate: Callable[[int, int], Span]
) -> Table:
    names, (series, filled) = [cell.strip() for cell in header.cells], cells
    columns = Columns(len(names), lambda at: Column(series[at]))
    table = Table(request, names, columns, len(series[0]), locate)
    if filled is None:
        return table
    return replace(table, after_gaps=np.flatnonzero(np.diff(np.flatnonzero(filled)) > 1) + 1)


def _with_damage(column: Column, damage: SpecError) -> Column:
    is_damaged = column.cells.str.contains("\ufffd", literal=True).any()
    return column._replace(fault=damage) if is_damaged else column


def _as_a_sheet(text: _Text, request: Request) -> Table:
    """Each line is a row, so that `cells` counts as messages do."""
    grid: Grid = []
    for record in text.records():
        grid += [[] for _ in range(record.first_line - 1 - len(grid))] + [record.cells]
    width = max(map(len, grid))
    for cells in grid:
        cells += [""] * (width - len(cells))
    return grid_table(request, grid, lambda row, column: text.span(row + 1, column))


def _from_header(raw: bytes, file: str, request: Request) -> tuple[_Text, Record]:
    """The separator is the one under which some row looks most like the header."""
    declared, top = _SEP_LINE.match(raw), request.cells.top + 1 if request.cells else 1
    found: list[tuple[tuple[int, int], _Text, Record]] = []
    for separator in declared[1].decode(errors="replace") if declared else _SEPARATORS:
        text = _Text(raw, file, separator).from_line(max(2 if declared else 1, top))
        head = [*islice(replace(text, raw=_head(text.raw)).records(), MOST_ABOVE_HEADER)]
        if (at := header_row([record.cells for record in head], request.wanted.names)) is not None:
            width = len(head[at].cells)
            regular = sum(len(record.cells) == width for record in head[at:]) * (width > 1)
            found.append(
                ((header_score(head[at].cells, request.wanted.names)[0], regular), text, head[at])
            )
    if not found:
        below = f" from line {top} on" * (top > 1)
        hint = "a table needs a header row, even if it has no other"
        raise error("bad-table", Span.start_of(file), f"`{file}` is empty{below}", hint)
    _, text, header = max(found, key=lambda candidate: candidate[0])
    return text.from_line(header.first_line), header


def _head(raw: bytes) -> bytes:
    return raw if len(raw) < _HEAD else raw[: raw.rfind(b"\n", 0, _HEAD) + 1 or len(raw)]


def _carefully(text: _Text, header: Record) -> Cells:
    width, rows, filled = len(header.cells), [], []
    for record in islice(text.records(), 1, None):
        if record.last_line > record.first_line:  # a quote left open would swallow the rows below
            next(text.from_line(record.first_line).records(strict=True))
        if "".join(record.cells[width:]).strip():
            message = f"this row has {len(record.cells)} cells, but the header has {width}"
            hint = f"put quotes round a cell that has `{text.separator}` in it"
            raise error("bad-table", text.span(record.first_line, width), message, hint)
        filled.append(not record.blank)
        if filled[-1]:
            rows.append((record.cells + [""] * width)[:width])
    columns = [pl.Series([row[at] for row in rows], dtype=pl.String) for at in range(width)]
    return columns, np.array(filled, dtype=bool)
