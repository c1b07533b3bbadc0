"""A table's columns by their part in it: those that name a row, and those that hold amounts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Floats, Ints, Mask
from spec_compiler.data.cells import cells, numerals
from spec_compiler.data.table import HEADER, MANY_ROWS, Column, Columns, Table
from spec_compiler.diagnostics import Span

_SAMPLE = 1000  # rows that tell whether a column holds numbers
_FEW_RUNS = 20  # of neighbouring rows, which are cut out and not gathered
MANY_COLUMNS = 120  # from which they are converted as one


@dataclass(frozen=True)
class Block:
    """The `columns` of a table that belong together: all, unless tables stand side by side."""

    table: Table
    columns: Sequence[int]

    @cached_property
    def keys(self) -> list[int]:
        """The columns from which the spec reads members."""
        return self._named(self.table.request.wanted.keys)

    @cached_property
    def values(self) -> list[int]:
        """The columns that the spec names for params' values."""
        return [at for at in self._named(self.table.request.wanted.values) if at not in self.keys]

    @cached_property
    def amounts(self) -> list[int]:
        """The columns of numbers that are no keys, whether they are read or not."""
        others = [at for at in self.columns if at not in self.keys]
        numeric = holds_numbers(self.table, others)
        return [at for at, is_numeric in zip(others, numeric, strict=True) if is_numeric]

    @cached_property
    def is_read(self) -> Mask:
        """Which of the amounts count for most: those that params read, or else all."""
        named = np.isin(self.amounts, self.values)
        return named if named.any() and not self.table.request.wanted.wide else named | True

    @cached_property
    def names(self) -> list[int]:
        """The columns that tell one row from another. With no texts, the unread numbers do."""
        amounts = set(self.amounts)
        texts = [at for at in self.columns if at not in amounts and self.table.headers[at]]
        return texts or [
            at for at, read in zip(self.amounts, self.is_read, strict=True) if not read
        ]

    @cached_property
    def numbers(self) -> Floats:
        """The amounts, with a row for each row, and NaN where there is no finite number."""
        return number_grid(self.table, self.amounts)

    @cached_property
    def read_numbers(self) -> Floats:
        """The same for the amounts that are read."""
        return number_grid(self.table, [*compress(self.amounts, self.is_read)])

    @cached_property
    def sizes(self) -> Floats:
        """How large each row's amounts are, all together."""
        return np.asarray(np.nansum(abs(self.read_numbers), axis=1))

    def sample(self, rows: Ints) -> "Block":
        """Give the block with only some of its rows."""
        return Block(some_rows(self.table, rows), self.columns)

    def _named(self, names: set[str]) -> list[int]:
        return [at for at in self.table.named(names) if at in self.columns]


def some_rows(table: Table, rows: Ints) -> Table:
    """Give a few rows of a table, as a table of their own, without copying its long columns."""
    runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)

    def take(_: int, column: Column) -> Column:
        if table.height < MANY_ROWS or not len(rows) or len(runs) > _FEW_RUNS:
            return column.take(rows)
        parts = [column.cells.slice(int(run[0]), len(run)) for run in runs]
        typed, seconds = (None if each is None else each[rows] for each in column[1:3])
        return column._replace(cells=pl.concat(parts), typed=typed, seconds=seconds)

    def locate(row: int, at: int) -> Span:
        return table.locate(row if row == HEADER else int(rows[row]), at)

    return table.changed(take, height=len(rows), locate=locate, part_of=None)


def is_blank(table: Table, at: int) -> Mask:
    """Tell which cells of a column are empty."""
    return table.cached(
        ("blank", at), lambda: (cells.trimmed(table.columns[at].cells) == "").to_numpy()
    )


def stacked(table: Table, columns: Sequence[int], height: int | None = None) -> pl.Series:
    """Give the first cells of some columns as one series of texts, which is quicker to work on."""
    parts = [table.columns[at].cells for at in columns]
    if height is not None and height < table.height:
        parts = [part.slice(0, height) for part in parts]
    texts = [part if part.dtype == pl.String else part.cast(pl.String) for part in parts]
    return pl.concat(texts, rechunk=True) if texts else pl.Series(dtype=pl.String)


def cell_counts(table: Table, columns: Sequence[int]) -> tuple[Ints, Ints]:
    """Count, in the first rows of each column, the cells with a number and those with anything."""
    spelled, places = cells.distinct(stacked(table, columns, _SAMPLE))
    text = cells.trimmed(spelled)
    is_date = text.str.contains(r"^\d\d?\.\d\d?\.\d{2,4}$")
    with_unit = text.str.contains(r"^-?\d[\d.,]* [\p{L}/]{1,4}$")
    is_number = ((numerals.looks_numeric(text) & ~is_date) | with_unit).to_numpy()
    is_filled = ~cells.is_missing(text) & ~text.str.contains("---|===|___").to_numpy()
    shape = (len(columns), min(table.height, _SAMPLE))
    return is_number[places].reshape(shape).sum(axis=1), is_filled[places].reshape(shape).sum(
        axis=1
    )


def holds_numbers(table: Table, columns: Sequence[int]) -> Mask:
    """Tell which of these columns have a number in most of their filled cells."""
    numbers, filled = cell_counts(table, columns)
    return np.asarray(2 * numbers > filled)


def number_grid(table: Table, columns: Sequence[int]) -> Floats:
    """Give some columns' numbers, with a row for each row, and NaN for any other cell."""
    if len(columns) < MANY_COLUMNS:
        parts = [numerals.numbers_if_any(table, at) for at in columns]
    else:
        parts = [numerals.numbers_if_any(as_one_column(table, columns), 0)]
    grid = np.array(parts, dtype=float).reshape(len(columns), table.height).T
    return np.where(np.isfinite(grid), grid, np.nan)


def as_one_column(table: Table, columns: Sequence[int]) -> Table:
    """Give a table of one column, which has the cells of these, one under the other."""
    typed = [table.columns[at].typed for at in columns]
    numbers = None
    if any(part is not None for part in typed):
        nothing = np.full(table.height, np.nan)
        numbers = np.concatenate([nothing if part is None else part for part in typed])
    column = Column(stacked(table, columns), numbers)

    def locate(row: int, _: int) -> Span:
        copy, own_row = (0, HEADER) if row == HEADER else divmod(row, table.height)
        return table.locate(own_row, columns[copy])

    return replace(
        table,
        headers=[table.headers[columns[0]]],
        short_headers=(),
        columns=Columns(1, lambda _: column),
        height=len(column.cells),
        locate=locate,
        part_of=None,
    )


def last_digit(values: Floats) -> Floats:
    """Give the size of each number's last digit, from 1 down to 0.0001."""
    scaled = [values * 10**decimals for decimals in range(4)]
    whole = [np.isclose(each, np.round(each), rtol=1e-12) for each in scaled]
    return np.select(whole, [1.0, 0.1, 0.01, 0.001], 0.0001)
