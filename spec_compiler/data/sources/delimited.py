"""Reading a text file as a table, however it was saved.

Python's reader finds the separator and the header in the first rows. Polars reads the rest if its
quoting is regular; otherwise, and to find a cell for a message, Python's reader does.
"""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice, takewhile
from mmap import ACCESS_READ, mmap
from pathlib import Path

import numpy as np

from spec_compiler.data.sources.alignment import Alignment
from spec_compiler.data.sources.decoding import Decoded, as_utf8
from spec_compiler.data.sources.delimited_text import DelimitedText, Record
from spec_compiler.data.sources.grids import Grid, grid_table, padded
from spec_compiler.data.sources.headers import MOST_ABOVE_HEADER, header_row, header_score
from spec_compiler.data.sources.printed_lists import is_printed_list, read_printed_list
from spec_compiler.data.sources.regular_csv import Cells, has_bare_returns, regular_columns
from spec_compiler.data.table import HEADER, Column, Columns, PassedOver, Request, Table
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.files import read_bytes

_HEAD = 100_000  # bytes in which the header is looked for
_LARGE = 4_000_000  # bytes from which a file is not copied
_SEPARATORS = ",;\t|"
_SEP_LINE = re.compile(rb'"?sep=([\x01-\x09\x0b\x0c\x0e-!#-\x7f])"?[,;\t]*\r?\n', re.IGNORECASE)


def read_delimited(path: Path, request: Request) -> Table:
    if not request.has_layout and (table := _where_it_lies(path, request)) is not None:
        return table
    decoded = _mended(path, request)
    text, header = _from_header(decoded.raw, str(path), request)
    whole = DelimitedText(decoded.raw, text.file, text.separator)
    if is_printed_list(_head(decoded.raw).decode(), header.cells, request):
        table = read_printed_list(decoded.raw.decode(), text.file, request)
    elif request.has_layout:
        table = _as_a_sheet(whole, request)
    else:
        cells = regular_columns(text.raw, text.separator, len(header.cells))
        above = [*takewhile(lambda record: record.first_line < header.first_line, whole.records())]
        cells = cells or _carefully(text, header)
        table = _table(request, text.separator, header, cells, text.locate, above)
    return decoded.marked(table)


def _mended(path: Path, request: Request) -> Decoded:
    """The file as UTF-8, with a line feed in every line end."""
    decoded = as_utf8(read_bytes(path, request.span), str(path), request.options.encoding)
    raw = re.sub(rb"\r+\n?", b"\n", decoded.raw) if has_bare_returns(decoded.raw) else decoded.raw
    raw = raw.rstrip(b"\x1a\0")  # the end-of-file marks of old exports
    if decoded.damage is not None and b"\0" in raw:
        raise decoded.damage
    return decoded._replace(raw=raw)


def _where_it_lies(path: Path, request: Request) -> Table | None:
    """Reads a large file that needs no mending. It is copied only to find a cell for a message."""
    with suppress(OSError, ValueError, SpecError):
        if path.stat().st_size < _LARGE:
            return None
        with path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as raw:
            head = _head(raw[: 2 * _HEAD]).decode("utf-8-sig")
            if "\0" in head or raw[-1] in b"\x1a\0" or has_bare_returns(raw):
                return None
            text, header = _from_header(head.encode(), str(path), request)
            if text.skipped or is_printed_list(head, header.cells, request):
                return None
            cells = regular_columns(raw, text.separator, len(header.cells), path)
        if cells is not None:
            whole = cache(lambda: replace(text, raw=_mended(path, request).raw))
            return _table(
                request, text.separator, header, cells, lambda row, at: whole().locate(row, at), []
            )
    return None


def _table(
    request: Request,
    separator: str,
    header: Record,
    cells: Cells,
    locate: Callable[[int, int], Span],
    above: list[Record],
) -> Table:
    """Makes the table of the rows under a header, which has the records `above` over it."""
    titles = sum(not record.blank for record in above)
    blank = len(above) - titles
    table = Table(
        request,
        [cell.strip() for cell in header.cells],
        Columns(len(header.cells), lambda at: Column(cells.columns[at])),
        len(cells.columns[0]),
        locate,
        separator=separator,
        notes=Alignment(request, separator, header.cells, cells, locate).diagnostics(),
    )
    if cells.filled is not None and table.height:
        rows = np.flatnonzero(cells.filled)
        blank += int(rows[-1]) + 1 - table.height
        table = replace(table, after_gaps=np.flatnonzero(np.diff(rows) > 1) + 1)
    return replace(table, passed_over=PassedOver(titles, blank))


def _as_a_sheet(text: DelimitedText, request: Request) -> Table:
    """Reads a table that has `cells` or `header`. Each line is a row, as messages count them."""
    records = [*text.records()]
    grid: Grid = []
    for record in records:
        grid += [[] for _ in range(record.first_line - 1 - len(grid))] + [list(record.cells)]
    table = grid_table(request, padded(grid), lambda row, column: text.span(row + 1, column))
    area = request.cells
    header_line = table.locate(HEADER, 0).line
    last_line = len(grid) if area is None or area.bottom is None else area.bottom + 1
    heading = [r for r in records if 0 <= header_line - r.first_line < request.header_rows]
    width = max((len(record.cells) for record in heading), default=1)
    starts = [r.first_line for r in records if header_line < r.first_line <= last_line]
    # The rows are read once more, now that a quote that is left open among them can be told.
    below = text.from_line(min(starts, default=1)).records(width)
    rows = [record for record in islice(below, len(starts)) if not record.blank]
    names = ([""] * (area.left if area else 0) + table.headers + [""] * width)[:width]
    alignment = Alignment(
        request,
        text.separator,
        names,
        _columns(rows, width + 1),
        lambda row, at: text.span(header_line if row == HEADER else rows[row].first_line, at),
    )
    notes = [note for note in alignment.diagnostics() if note.severity == "warning" or not area]
    return replace(table, separator=text.separator, notes=tuple(notes))


def _from_header(raw: bytes, file: str, request: Request) -> tuple[DelimitedText, Record]:
    """Finds the header, and the separator under which some row looks most like one."""
    declared = _SEP_LINE.match(raw)
    top = request.cells.top + 1 if request.cells else 1
    candidates: list[tuple[tuple[int, int], DelimitedText, Record]] = []
    for separator in declared[1].decode() if declared else _SEPARATORS:
        text = DelimitedText(raw, file, separator).from_line(max(2 if declared else 1, top))
        head = [*islice(replace(text, raw=_head(text.raw)).records(), MOST_ABOVE_HEADER)]
        if (at := header_row([record.cells for record in head], request.wanted.names)) is not None:
            width = len(head[at].cells)
            regular = sum(len(record.cells) == width for record in head[at:]) * (width > 1)
            names, _ = header_score(head[at].cells, request.wanted.names)
            candidates.append(((names, regular), text, head[at]))
    if not candidates:
        below = f" from line {top} on" * (top > 1)
        hint = "a table needs a header row, even if it has no other"
        raise error("bad-table", Span.start_of(file), f"`{file}` is empty{below}", hint)
    _, text, header = max(candidates, key=lambda candidate: candidate[0])
    return text.from_line(header.first_line), header


def _head(raw: bytes) -> bytes:
    return raw if len(raw) < _HEAD else raw[: raw.rfind(b"\n", 0, _HEAD) + 1 or len(raw)]


def _carefully(text: DelimitedText, header: Record) -> Cells:
    """Reads the rows with Python's reader, and refuses one with a value beyond the header."""
    width = len(header.cells)
    rows: list[Record] = []
    filled: list[bool] = []
    for record in islice(text.records(width), 1, None):
        if "".join(record.cells[width:]).strip():
            message = f"this row has {len(record.cells)} cells, but the header has {width}"
            hint = f"put quotes round a cell that has `{text.separator}` in it"
            raise error("bad-table", text.span(record.first_line, width), message, hint)
        filled.append(not record.blank)
        if filled[-1]:
            rows.append(record)
    return _columns(rows, width)._replace(filled=np.array(filled, dtype=bool))


def _columns(records: Iterable[Record], width: int) -> Cells:
    return Cells.of_rows([record.cells for record in records], width)._replace(has_line_breaks=True)
