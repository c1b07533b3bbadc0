"""The workbook's sheets of grids and of limits."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import Any

import numpy as np

from spec_compiler.data.binding.members import Members
from spec_compiler.data.sources.grids import cell_text
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.ir.printer import plain_member
from spec_compiler.plans.labels import (
    CLOSING,
    GRID_STUB,
    LEDGER_LINES,
    VALUE,
    heading,
    total_label,
    unit_text,
)
from spec_compiler.plans.legend import Block, Legend, distinct_headings, distinct_labels
from spec_compiler.reports import grids
from spec_compiler.reports.grids import Grid, Pivot
from spec_compiler.reports.sheets import MOST_COLUMNS, MOST_ROWS, Book, write

_MOST_IDLE = 200  # a grid with more rows leaves out those that are 0 throughout
_ONE_PAGE = 18  # columns that are still readable across one printed page
# The share from which each colour holds. The page has the same.
_HEAT = ((0.9995, "#E0604F"), (0.9, "#F4A261"), (0.75, "#FBD9A0"), (0.5, "#FDF3D4"))
_THIN, _HAIR = 1, 7  # XlsxWriter's borders, for totals and for the first line of a ledger
_INSTEAD = "see it with `--out plan.html`, or as CSV files with `--out FOLDER`"


def grid_sheet(
    book: Book, name: str, every: Sequence[Grid], none: str, legend: Legend | None = None
) -> Iterator[str]:
    """Write a sheet of grids, and give a message for each that does not fit.

    Grids with the same columns share a header. The `legend` is told what each row and column is.
    """
    headings = distinct_headings([grid.name for grid in every])
    sheet = _Sheet(book, name, headings, legend or Legend())
    tables = [(grid, grids.pivot(grid)) for grid in every if len(grid.lines[0].values)]
    # A sheet's columns are periods, so a grid that has none is listed down the page.
    kinds = [*dict.fromkeys(map(_periods, (table for _, table in tables)))]
    kinds.sort(key=lambda members: members is None)
    tables.sort(key=lambda pair: kinds.index(_periods(pair[1])))
    for members, group in groupby(tables, lambda pair: _periods(pair[1])):
        pairs = [*group]
        if members is not None and len(members) + len(GRID_STUB) >= MOST_COLUMNS:
            yield sheet.note(
                f"`{members.name}` has more periods than a sheet has columns: {_INSTEAD}"
            )
            continue
        sheet.header(members, is_limit=pairs[0][0].kind == "limit")
        for grid, table in pairs:
            yield from sheet.grid(grid, table if members is not None else _down(table))
    if not tables:
        sheet.note(none)
    sheet.finish()


def _periods(table: Pivot) -> Members | None:
    return table.across.members if table.across and table.across.members.time else None


def _titles(periods: Members) -> Sequence[object]:
    """Real dates, for periods that are named by their first day. A bare number gets a word."""
    dates = periods.dates
    is_day = dates is not None and not dates.has_clock and dates.unit in (None, "day", "week")
    if dates is not None and is_day and periods.keys.to_list() == dates.facts("start"):
        return [*map(date.fromordinal, dates.days)]
    titles = [*map(plain_member, distinct_labels([[key] for key in periods.keys]))]
    if all(isinstance(title, int) for title in titles):
        return [f"{heading(periods.name.rpartition('.')[2])} {title}" for title in titles]
    return titles


def _down(table: Pivot) -> Pivot:
    """With a row for each cell."""
    if table.across is None:
        return table
    rows, columns = np.nonzero(~np.isnan(table.cells[0]))
    last = table.across._replace(codes=table.across.codes[columns])
    return Pivot([*table.take(rows).down, last], None, table.cells[:, rows, columns, None])


def _number_format(places: int) -> str:
    return "#,##0" + (f".{'0' * places}" if places else "")


class _Sheet:
    def __init__(self, book: Book, name: str, headings: dict[str, str], legend: Legend) -> None:
        self.book = book
        self.sheet = book.workbook.add_worksheet(name)
        self.headings = headings
        self.legend = legend
        self.row = 0
        self.columns = self.most_columns = 1
        self.widths = [12, 8, 9, 6]

    def note(self, text: str) -> str:
        write(self.sheet, self.row, 0, text.replace("`", ""), self.book.style(italic=True))
        self.row += 1
        return text

    def header(self, members: Members | None, is_limit: bool) -> None:
        self.row += self.row > 0
        titles: list[object] = [VALUE]
        if members is not None:
            titles = [*_titles(members)]
            texts = [*map(cell_text, titles)]
            self.legend.columns[members.name] = dict(zip(texts, members.keys, strict=True))
            titles.append("Peak" if is_limit else total_label(texts))
        self.columns = len(titles)
        self.most_columns = max(self.most_columns, len(titles))
        self.book.heading(self.sheet, self.row, 0, GRID_STUB)
        self.book.heading(self.sheet, self.row, len(GRID_STUB), titles, align="right")
        self.row += 1

    def grid(self, grid: Grid, table: Pivot) -> Iterator[str]:
        amounts = table.cells[[not line.is_share for line in grid.lines]]
        count = table.cells.shape[1]
        places = grids.decimals(amounts)
        if count > _MOST_IDLE:
            busy = np.nan_to_num(amounts[:1] if grid.kind == "limit" else amounts).any(axis=(0, 2))
            table = table.take(np.flatnonzero(busy))
        idle = count - table.cells.shape[1]
        if self.row + (table.cells.shape[1] + 3) * len(grid.lines) > MOST_ROWS:
            yield self.note(f"`{grid.name}` has more rows than are left in a sheet: {_INSTEAD}")
            return
        members = table.labels()
        labels = distinct_labels(members)
        self._record(grid, table, dict(zip(labels, map(list, members), strict=True)))
        self._rows(grid, table, labels, places, bold=False)
        if grid.kind != "limit" and len(labels) > 1:
            self._rows(grid, table.added(), [total_label(labels)], places, bold=True)
        if idle:
            self.note(
                f"{self.headings[grid.name]}: left out {counted(idle, 'row')} with 0 throughout"
            )

    def _record(self, grid: Grid, table: Pivot, rows: dict[str, list[str]]) -> None:
        """Add a grid's vars to the legend. In a ledger, they are the level and what is owed."""
        lines = {grid.name: ""}
        if grid.kind == "ledger":
            owed = (line.title for line in grid.lines if line.title not in LEDGER_LINES)
            lines = {grid.name: CLOSING} | {f"{grid.name}.{title.lower()}": title for title in owed}
        across = None if table.across is None else grid.across
        periods = None if table.across is None else table.across.members.name
        for name, line in lines.items():
            self.legend.blocks[name] = Block(self.headings[grid.name], line, across, periods)
            self.legend.rows[name] = rows

    def _rows(self, grid: Grid, table: Pivot, labels: list[str], places: int, bold: bool) -> None:
        name = self.headings[grid.name]
        unit = unit_text(grid.unit)
        left = len(GRID_STUB)
        self.widths[0] = max(self.widths[0], len(name))
        self.widths[1] = max(self.widths[1], *map(len, labels), 0)
        codes, cells = [0], table.cells
        if table.across is not None:
            codes = [*table.across.codes.tolist(), self.columns - 1]
            cells = np.concatenate([cells, table.ends(grid.lines)[:, :, None]], axis=2)
        columns = [left + code for code in codes]
        number = _number_format(places)
        heat = [(low, self.book.style(num_format="0%", bg_color=colour)) for low, colour in _HEAT]
        for at, line in enumerate(grid.lines):
            look: dict[str, Any] = {"bold": bold}
            if at == 0 and (bold or grid.lines[1:]):
                look["top"] = _THIN if bold else _HAIR
            text = self.book.style(**look)
            amount = self.book.style(num_format="0%" if line.is_share else number, **look)
            rows = range(self.row + at, MOST_ROWS, len(grid.lines))
            for row, label, values in zip(rows, labels, cells[at].tolist(), strict=False):
                stub = (name, label, line.title, "" if line.is_share else unit)
                for column, cell in enumerate(stub):
                    write(self.sheet, row, column, cell, text)
                for column, value in zip(columns, values, strict=True):
                    if abs(value) < np.inf:
                        style = amount
                        if line.is_share:
                            style = next((own for low, own in heat if value >= low), amount)
                        elif (digits := grids.cell_decimals(value, places)) != places:
                            style = self.book.style(num_format=_number_format(digits), **look)
                        self.sheet.write_number(row, column, value, style)
        self.row += len(labels) * len(grid.lines)

    def finish(self) -> None:
        for column, width in enumerate(self.widths):
            self.sheet.set_column(column, column, min(width, 40) + 1)
        self.sheet.set_column(len(GRID_STUB), len(GRID_STUB) + self.most_columns - 1, 12.5)
        self.sheet.freeze_panes(1, len(GRID_STUB) - 1)
        self.sheet.hide_gridlines(2)
        self.book.for_printing(self.sheet, pages_wide=-(-self.most_columns // _ONE_PAGE))
        self.sheet.repeat_columns(0, len(GRID_STUB) - 1)
