"""Where in its table a declaration's keys and values stand."""

from dataclasses import dataclass

import numpy as np

from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.binding import key_cells, scalars, wide
from spec_compiler.data.binding.members import Members
from spec_compiler.data.binding.prepared import Prepared
from spec_compiler.data.binding.sifting import Known
from spec_compiler.data.cells import cells
from spec_compiler.data.columns import Axis, column, key_columns, own_name
from spec_compiler.data.table import HEADER, Table
from spec_compiler.diagnostics import Span
from spec_compiler.ir import declarations as d
from spec_compiler.ir.tables import FromTable

VALUE = -1


@dataclass(frozen=True)
class Placement:
    """A record is a row of the table, or in a wide table one cell of a row, column by column.

    A place is that of a key, or VALUE. `keys` has each key's column, or None for the one whose
    members head the columns; `heads` then has the code of each of the `values` columns.
    """

    table: Table
    keys: list[int | None]
    values: list[int]
    heads: Ints | None = None

    @property
    def copies(self) -> int:
        """How many records a row gives."""
        return 1 if self.heads is None else len(self.heads)

    def repeated(self, rows: Mask) -> Mask:
        return rows if self.heads is None else np.tile(rows, self.copies)

    def by_row(self, records: Mask) -> Mask:
        """Tell which rows have one of those records."""
        return np.asarray(records.reshape(self.copies, self.table.height).any(axis=0))

    def codes(self, place: int, members: Members) -> Ints:
        if (at := self.keys[place]) is None:
            assert self.heads is not None
            return np.repeat(self.heads, self.table.height)
        codes = key_cells.encoded(self.table, at, members)
        return codes if self.heads is None else np.tile(codes, self.copies)

    def once(self, records: Mask, place: int) -> Mask:
        """One of those records for each cell at that place."""
        if self.heads is None or not 0 <= place < len(self.keys) or not records.any():
            return records
        grid = records.reshape(self.copies, -1)
        return np.ravel(grid & (grid.cumsum(axis=int(self.keys[place] is None)) == 1))

    def cell(self, record: int, place: int) -> tuple[int, int]:
        copy, row = divmod(record, max(self.table.height, 1))
        if not 0 <= place < len(self.keys):
            return row, self.values[copy]
        return (HEADER, self.values[copy]) if (at := self.keys[place]) is None else (row, at)

    def locate(self, record: int, place: int) -> Span:
        return self.table.locate(*self.cell(record, place))

    def text(self, record: int, place: int) -> str:
        return cells.key_at(self.table, *self.cell(record, place))

    def alike(self, first: int, second: int) -> bool:
        """Whether two records are from rows that repeat word for word."""
        (one, at), (other, there) = self.cell(first, VALUE), self.cell(second, VALUE)
        return at == there and all(c.cells[one] == c.cells[other] for c in self.table.columns)


def placement(
    declared: d.Set | d.Param, source: FromTable, prepared: Prepared, axes: list[Axis], known: Known
) -> Placement:
    """Find the columns of a declaration's keys and values."""
    table = prepared.table
    if isinstance(declared, d.Set):
        return Placement(table, [*key_columns(table, source, axes, source.columns)], [])
    if source.across is None:
        name = source.columns[-1] if source.columns else own_name(declared)
        table = table if axes else scalars.scalar_cell(declared, source, prepared, name)
        keys = key_columns(table, source, axes, source.columns[:-1])
        return Placement(table, [*keys], [column(table, source, (name,))])
    root = known.model.set(source.across).roots[0]
    along = max(at for at, axis in enumerate(axes) if axis.root == root)
    keys = key_columns(table, source, axes[:along] + axes[along + 1 :], source.columns)
    values, heads = wide.spread(prepared, source, declared, keys, root, known)
    return Placement(table, [*keys[:along], None, *keys[along:]], values, heads)
