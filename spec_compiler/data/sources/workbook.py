"""Reading the sheets and named tables of an .xlsx, .xlsb, .xls or .ods workbook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from python_calamine import CalamineWorkbook

from spec_compiler.data.sources.books import Sheet, Spreadsheet
from spec_compiler.data.sources.grids import Grid, padded
from spec_compiler.data.sources.sparse_sheets import Axis, TooSparse
from spec_compiler.data.sources.workbook_formats import details_of
from spec_compiler.data.table import Request, Table
from spec_compiler.diagnostics import Span, SpecError, error
from spec_compiler.files import read_bytes

# Streams that show a file in the container of .xls to be something else.
_NOT_WORKBOOKS = {"EncryptedPackage": "it has a password", "WordDocument": "it is a Word document"}


class Workbook(Spreadsheet):
    def __init__(self, path: Path, asked: Span) -> None:
        self.file = str(path)
        self._raw = read_bytes(path, asked)
        with self._reading():
            self._details = details_of(self._raw)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(self._raw))
            self.named_tables = self._details.named_tables()
        self.sheets = self._book.sheet_names

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (SpecError, KeyboardInterrupt):
            raise
        except TooSparse as sparse:
            span = self.span(sparse.sheet, sparse.row, sparse.column)
            message = "a stray cell lies so far from the others that the sheet is too large to read"
            hint = "clear that cell, or delete the rows and columns beyond the table"
            raise error("bad-table", span, message, hint) from None
        except BaseException as fault:  # each reader has errors of its own, and Rust's may panic
            reasons = (
                why for s, why in _NOT_WORKBOOKS.items() if s.encode("utf-16-le") in self._raw
            )
            message = f"`{self.file}` cannot be read as a workbook: {next(reasons, fault)}"
            hint = "save it as .xlsx, with no password"
            raise error("bad-table", Span.start_of(self.file), message, hint) from None

    def read(self, name: str, request: Request) -> Table:
        table = super().read(name, request)
        with self._reading():
            return replace(table, counts_from_1904=self._details.counts_from_1904())

    def sheet(self, name: str) -> Sheet:
        with self._reading():
            book = self._book
            rows = columns = Axis()
            if (packing := self._details.packing(name)) is not None:
                book = CalamineWorkbook.from_filelike(io.BytesIO(packing.workbook))
                rows = packing.rows
                columns = packing.columns
            cells = book.get_sheet_by_name(name)
            grid: Grid = cells.to_python(skip_empty_area=False) if cells.height else []
            for row, column, text in self._details.faulty_cells(name):
                _put(grid, rows.packed(row), columns.packed(column), text)
            currencies = [*self._details.currencies(name).items()]
            return Sheet(grid, cells.merged_cell_ranges or (), rows, columns, currencies)


def _put(grid: Grid, row: int, column: int, text: str) -> None:
    if row >= len(grid) or column >= len(grid[row]):
        grid += [[] for _ in range(row + 1 - len(grid))]
        grid[row] += [""] * (column + 1 - len(grid[row]))
        padded(grid)
    grid[row][column] = text
