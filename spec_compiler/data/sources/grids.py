"""Tables from cells that have types of their own, which may differ down a column."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

import numpy as np
import polars as pl

from spec_compiler.data.sources import headers
from spec_compiler.data.sources.currency_formats import Currencies
from spec_compiler.data.table import HEADER, Column, Columns, PassedOver, Request, Table
from spec_compiler.diagnostics import Span, error
from spec_compiler.ir.printer import number_text

Grid = list[list[Any]]
# The first and the last cell of a merged range, each as its row and column.
Merged = Iterable[tuple[tuple[int, int], tuple[int, int]]]


def cell_text(cell: object) -> str:
    """A cell as a key: `1001.0` is `1001`, and a date is written year first."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return number_text(cell)
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    if isinstance(cell, date):
        return cell.isoformat().replace("T", " ")
    if isinstance(cell, bytes):
        return cell.decode(errors="replace")
    return "" if cell is None else str(cell).lower() if isinstance(cell, bool) else str(cell)


def mixed_column(cells: Sequence[object]) -> Column:
    kinds = set(map(type, cells))
    texts = pl.Series(
        cells if kinds <= {str, type(None)} else map(cell_text, cells), dtype=pl.String
    )
    typed = seconds = None
    if kinds & {int, float, Decimal}:
        typed = np.array(
            [float(c) if isinstance(c, int | float | Decimal) else np.nan for c in cells]
        )
    if any(issubclass(kind, time | timedelta) for kind in kinds):
        seconds = np.array([*map(_seconds, cells)])
    return Column(texts, typed, seconds)


def _seconds(cell: object) -> float:
    """A spreadsheet holds a duration of less than a day as a time of day."""
    if isinstance(cell, time):
        return cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6
    return cell.total_seconds() if isinstance(cell, timedelta) else np.nan


def grid_table(
    request: Request,
    grid: Grid,
    place: Callable[[int, int], Span],
    merged: Merged = (),
    currencies: Currencies | None = None,
) -> Table:
    """The table in a sheet, whose rows are of one length. `place` finds a cell of the sheet."""
    area = request.cells
    top, left = (area.top, area.left) if area else (0, 0)
    end = len(grid) if area is None or area.bottom is None else min(area.bottom + 1, len(grid))
    across = slice(left, area.right + 1 if area else None)
    first = grid[top : min(end, top + headers.MOST_ABOVE_HEADER)]
    head = [[*map(cell_text, row[across])] for row in first]
    if (found := headers.header_row(head, request.wanted.names)) is None:
        where = (
            f"the cells `{area.text}` of `{request.name}` are" if area else f"`{request.name}` is"
        )
        hint = "a table needs a header row, even if it has no other"
        raise error("bad-table", Span.start_of(place(0, 0).file), f"{where} empty", hint)
    heading = headers.header_range(head, found, request.header_rows, request.wanted.names)
    whole, short = headers.joined_headers(head[heading.start : heading.stop])
    body = top + heading.stop
    for (row, column), (last, right) in merged:
        if body <= row < len(grid) and column < len(grid[row]):
            for cells in grid[row : last + 1]:
                cells[column : right + 1] = [grid[row][column]] * len(cells[column : right + 1])
    kept = [at for at in range(body, end) if is_filled(grid[at][across])]
    titles = sum(map(is_filled, head[: heading.start]))
    passed_over = PassedOver(
        titles=titles,
        blank=heading.start - titles + (kept[-1] + 1 - body - len(kept) if kept else 0),
        outside=sum(map(is_filled, (*grid[:top], *grid[end:]))),
    )

    def formats(at: int) -> list[str]:
        return [currencies.get((row, left + at), "") for row in kept] if currencies else []

    return Table(
        request,
        whole,
        Columns(len(whole), lambda at: mixed_column([grid[row][left + at] for row in kept])),
        len(kept),
        lambda row, at: place(body - 1 if row == HEADER else kept[row], left + at),
        short_headers=tuple(short) if len(heading) > 1 else (),
        after_gaps=np.flatnonzero(np.diff(kept) > 1) + 1,
        passed_over=passed_over,
        format_currencies=formats if currencies else None,
    )


def is_filled(row: Iterable[object]) -> bool:
    """Whether any cell has more than blanks."""
    return any(cell.strip() if isinstance(cell, str) else cell is not None for cell in row)


def padded(grid: Grid) -> Grid:
    """Makes all rows as long as the longest, in place."""
    width = max(map(len, grid), default=0)
    for cells in grid:
        cells += [""] * (width - len(cells))
    return grid


def laid_out(table: Table) -> Table:
    """A frame's `cells` and `header`. Its column names count as row 1 of a sheet."""
    if not table.request.has_layout:
        return table
    rows = zip(*map(own_cells, table.columns), strict=True)
    grid: Grid = [list(table.headers), *map(list, rows)]
    shaped = grid_table(table.request, grid, lambda row, at: table.locate(row - 1, at))
    return replace(shaped, notes=table.notes)


def own_cells(column: Column) -> list[Any]:
    """The cells, with numbers and durations as such."""
    if column.cells.dtype.is_numeric():
        return (
            column.cells.cast(pl.Float64).to_list()
            if column.cells.dtype.is_decimal()
            else column.cells.to_list()
        )
    cells: list[Any] = column.cells.to_list()
    for values, make in ((column.typed, float), (column.seconds, lambda s: timedelta(seconds=s))):
        for row in () if values is None else np.flatnonzero(~np.isnan(values)).tolist():
            assert values is not None
            cells[row] = make(values[row])
    return cells


def by_row_number(file: str, table: str, names: Sequence[object]) -> Callable[[int, int], Span]:
    """For a source with no lines, where the header counts as line 1."""

    def locate(row: int, column: int) -> Span:
        place = f"row {row + 1:,}, column `{names[column]}`" if row >= 0 and names else "header"
        return Span(
            file, row + 2, column + 1, row + 2, column + 2, cell=f"table `{table}`, {place}"
        )

    return locate
