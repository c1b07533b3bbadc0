"""Files that may hold several tables."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from spec_compiler.data.sources.grids import Grid, grid_table, is_filled
from spec_compiler.data.sources.sparse_sheets import Axis
from spec_compiler.data.table import Request, Table
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import listing
from spec_compiler.ir.tables import Area, column_letters, folded

LONGEST_SHEET_NAME = 31
MergedRange = tuple[tuple[int, int], tuple[int, int]]


class Sheet(NamedTuple):
    """A sheet's cells. The axes say where they are in `grid`, whose wide gaps are closed up."""

    grid: Grid
    merged: Sequence[MergedRange]
    rows: Axis
    columns: Axis
    currencies: Sequence[tuple[tuple[int, int], str]] = ()  # that the formats of some cells name

    def packed(self, row: int, column: int) -> tuple[int, int]:
        return self.rows.packed(row), self.columns.packed(column)

    def packed_area(self, area: Area) -> Area:
        return Area(
            top=self.rows.packed(area.top),
            left=self.columns.packed(area.left),
            bottom=None if area.bottom is None else self.rows.packed(area.bottom),
            right=self.columns.packed(area.right),
        )


class Book(ABC):
    """A file whose tables are called `sheets`, whatever its format calls them."""

    file: str
    sheets: list[str]

    @abstractmethod
    def read(self, name: str, request: Request) -> Table:
        """Reads one of the sheets."""

    @abstractmethod
    def read_as_one(self, request: Request) -> Table:
        """Reads the table that is meant when the file itself is named."""

    def sheets_named(self, name: str) -> list[str]:
        names = (folded(name), folded(name[:LONGEST_SHEET_NAME]))
        return [sheet for sheet in self.sheets if folded(sheet) in names]


class Spreadsheet(Book):
    """A book of grids."""

    named_tables: dict[str, tuple[str, Area]]  # the sheet and the cells of each

    @abstractmethod
    def sheet(self, name: str) -> Sheet:
        """The cells of one of the sheets."""

    def read(self, name: str, request: Request) -> Table:
        sheet = self.sheet(name)
        area = request.cells and sheet.packed_area(request.cells)
        merged = [(sheet.packed(*first), sheet.packed(*last)) for first, last in sheet.merged]
        place = self._places(name, sheet)
        currencies = {sheet.packed(*cell): currency for cell, currency in sheet.currencies}
        table = grid_table(replace(request, cells=area), sheet.grid, place, merged, currencies)
        return replace(table, request=request, origin=f"{self.file}, sheet `{name}`")

    def cells(self, name: str) -> tuple[Grid, Callable[[int, int], Span]]:
        """A sheet that is no table, and the place of each cell by its row and column."""
        sheet = self.sheet(name)
        return sheet.grid, self._places(name, sheet)

    def span(self, sheet: str, row: int, column: int) -> Span:
        cell = f"sheet `{sheet}`, cell {column_letters(column)}{row + 1}"
        return Span(self.file, row + 1, column + 1, row + 1, column + 2, cell=cell)

    def _places(self, name: str, sheet: Sheet) -> Callable[[int, int], Span]:
        rows = sheet.rows
        columns = sheet.columns
        return lambda row, column: self.span(name, rows.original(row), columns.original(column))

    def read_named(self, name: str, request: Request) -> Table:
        sheet, area = self.named_tables[name]
        return self.read(sheet, replace(request, cells=request.cells or area))

    def read_as_one(self, request: Request) -> Table:
        """Reads the sheet of the table's name, or else the only one that is filled."""
        sheets = self.sheets_named(request.name) or self._filled_sheets() or self.sheets[:1]
        if len(sheets) == 1:
            return self.read(sheets[0], request)
        for name in self.named_tables:
            if folded(name) == folded(request.name):
                return self.read_named(name, request)
        message = f"`{self.file}` has the sheets {listing(sheets)}, and any may be the table"
        raise error("ambiguous", request.span, message, f"name the right one `{request.name}`")

    def _filled_sheets(self) -> Sequence[str]:
        if len(self.sheets) == 1:
            return self.sheets
        return [name for name in self.sheets if any(map(is_filled, self.sheet(name).grid))]
