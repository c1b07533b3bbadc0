"""Reading one var's rows of the sheet of grids as a table.

The workbook's legend says which members a label or a title stands for. Any other was typed in by
hand, or saved with no legend, and is looked for among the members that the plan is known to have.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice, pairwise
from typing import NamedTuple

from spec_compiler.data.sources.grids import mixed_column
from spec_compiler.data.table import Columns, Request, Table
from spec_compiler.diagnostics import Span, error
from spec_compiler.diagnostics.phrases import counted
from spec_compiler.ir.tables import folded
from spec_compiler.plans.labels import BETWEEN_MEMBERS, TOTAL, is_total_label
from spec_compiler.plans.reading.grid_sheet import GridSheet, Header, Row, is_number
from spec_compiler.plans.saved import SavedTable

NUMBERED = re.compile(r"(.+) (-?\d+)")  # the title of a period that is a bare number: "Week 3"
_MOST_SPLITS = 10_000


class AmbiguousLabel(Exception):
    """A label fits several entries."""


class _Cell(NamedTuple):
    keys: list[str]
    row: Row
    column: int


@dataclass
class BlockReader:
    """Reads the `rows` of a var with these `index` headers, of which one may be `across`.

    `known` has each index's members. `labels` and `titles` come from the legend, or are empty.
    """

    sheet: GridSheet
    request: Request
    rows: list[Row]
    index: tuple[str, ...]
    across: int | None
    known: list[set[str]]
    labels: dict[str, list[str]]
    titles: dict[str, str]

    def table(self, blanks: bool = False) -> SavedTable:
        """Make a table with a row for each filled cell, or with `blanks` for every cell."""
        grid = self.sheet.grid
        count = len(self.index)
        cells = [c for c in self._cells if blanks or grid[c.row.number][c.column] != ""]

        def column(at: int) -> list[object]:
            return [c.keys[at] if at < count else grid[c.row.number][c.column] for c in cells]

        def locate(row: int, at: int) -> Span:
            if not cells:
                return self.sheet.place(self.rows[0].number, 0)
            cell = cells[max(row, 0)]
            is_label = at not in (self.across, count)
            return self.sheet.place(
                cell.row.number, cell.row.header.label if is_label else cell.column
            )

        columns = Columns(count + 1, lambda at: mixed_column(column(at)))
        table = Table(self.request, [*self.index, "value"], columns, len(cells), locate)
        return SavedTable(table, [*range(count)], count)

    @cached_property
    def total_rows(self) -> list[Row]:
        """The rows of totals. With no legend, a member called "Total" comes before them."""
        rows = [r for r in self.rows if is_total_label(r.label) and r.label not in self.labels]
        if self.labels or len(self._down) != 1:
            return rows
        rows = [row for row in rows if row.label.strip() == TOTAL]
        if TOTAL in self._down[0] or not self._down[0]:
            return rows[-1:] if self.rows[1:] else []
        return rows

    def stated_total(self) -> float | None:
        """Add up the totals that were saved under the rows, or else those beside them."""
        cells = [(r, at) for r in self.total_rows for at in self._columns(self._header_of(r))]
        if not cells:
            ends = ((row, self._end(row.header)) for row in self.rows)
            cells = [(row, end) for row, end in ends if end is not None]
        values = [self.sheet.grid[row.number][column] for row, column in cells]
        numbers = [*filter(is_number, values)]
        return float(sum(numbers)) if numbers else None

    @cached_property
    def _down(self) -> list[set[str]]:
        """The known members of the indices that a label names."""
        return [members for at, members in enumerate(self.known) if at != self.across]

    @cached_property
    def _cells(self) -> list[_Cell]:
        cells = []
        totals = {row.number for row in self.total_rows}
        columns_under: dict[int, dict[int, str]] = {}
        for row in self.rows:
            if id(row.header) not in columns_under:
                columns_under[id(row.header)] = self._columns(self._header_of(row))
            columns = columns_under[id(row.header)]
            is_filled = any(self.sheet.grid[row.number][column] != "" for column in columns)
            if row.number in totals or not (is_filled or row.label in self.labels):
                continue
            members = self._members(row)
            for column, period in columns.items():
                keys = [*members]
                if self.across is not None:
                    keys.insert(self.across, period)
                cells.append(_Cell(keys, row, column))
        return cells

    def _header_of(self, row: Row) -> Header:
        """Find a row's header. After a sort of the whole sheet, it need not be the one above."""
        for header in (row.header, *self.sheet.headers):
            is_ours = any(title in self.titles for title in header.titles.values())
            if is_ours or (not self.titles and header.has_periods == (self.across is not None)):
                return header
        if self.titles and row.header.has_periods:
            return row.header
        message = f"this row of `{self.request.name}` cannot be read: its header has been changed"
        hint = "restore the header, or delete the sheet and change the var's own"
        raise error("bad-table", self.sheet.place(row.number, 0), message, hint)

    def _end(self, header: Header) -> int | None:
        """Find the column of totals."""
        titles = header.titles.items()
        totals = (at for at, text in titles if is_total_label(text) and text not in self.titles)
        return max(totals, default=None)

    def _columns(self, header: Header) -> dict[int, str]:
        """Give the period of each column of values. Remarks may follow the totals."""
        if self.across is None:
            return {min(header.titles): ""}
        end = self._end(header)
        known = self.known[self.across]
        if self.titles:
            is_numbered = any(title != period for title, period in self.titles.items())
        else:
            is_numbered = known.isdisjoint(t for t in header.titles.values() if t != TOTAL)
        periods = {}
        for column, title in header.titles.items():
            period = self.titles.get(title, title)
            if is_numbered and title not in self.titles:
                period = period_number(title, self.index[self.across]) or title
            if end is None or column < end or (column > end and period in known):
                periods[column] = period
        return periods

    def _members(self, row: Row) -> list[str]:
        count = len(self._down)
        if len(members := self.labels.get(row.label, [])) == count > 0:
            return members
        if not row.label.strip() and count == 0:
            return []
        splits = [*_splits(row.label, count)]
        if splits[1:] or not row.label:
            splits = [parts for parts in splits if all(map(set.__contains__, self._down, parts))]
        if len(splits) == 1:
            return splits[0]
        if splits and not self.labels:
            raise AmbiguousLabel
        message = f"this row of `{self.request.name}` does not name {counted(count, 'member')}"
        hint = f"put `{BETWEEN_MEMBERS}` between them" if count > 1 else "restore its label"
        if splits:
            message = f"this label fits several entries of `{self.request.name}`"
            hint = "make the change on the var's own sheet"
        raise error("bad-table", self.sheet.place(row.number, row.header.label), message, hint)


def period_number(title: str, header: str) -> str | None:
    """Give the number in a title such as "Week 3", if its word is the name of that index's set."""
    match = NUMBERED.fullmatch(title.strip())
    if match and folded(header) in (folded(match[1]), *(folded(match[1]) + n for n in "23456789")):
        return match[2]
    return None


def _splits(label: str, count: int) -> Iterator[list[str]]:
    """Give each way of cutting a label into that many members."""
    width = len(BETWEEN_MEMBERS)
    marks = [match.start() for match in re.finditer(f"(?={BETWEEN_MEMBERS})", label)]
    for cuts in islice(combinations(marks, count - 1), _MOST_SPLITS) if count else ():
        bounds = [*pairwise((-width, *cuts, len(label)))]
        if all(start + width <= end for start, end in bounds):
            yield [label[start + width : end] for start, end in bounds]
