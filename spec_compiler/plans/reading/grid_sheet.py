"""The rows and headers of the sheet of grids. Its columns may have been added to or removed."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from spec_compiler.data.sources.grids import Grid, cell_text
from spec_compiler.diagnostics import Span
from spec_compiler.plans.labels import GRID_STUB, VALUE, is_total_label

_FIGURE, _FOR, _, _UNIT = GRID_STUB


class Header(NamedTuple):
    """A header row: the column of the labels, that of a ledger's lines, and the later titles."""

    label: int
    line: int | None
    titles: dict[int, str]

    @property
    def has_periods(self) -> bool:
        first, *others = self.titles.values()
        return first.strip() != VALUE or any(map(is_total_label, others))


class Row(NamedTuple):
    """A row under a header. `number` counts from 0."""

    number: int
    label: str
    header: Header


class GridSheet:
    """`rows` are by their heading and their line of a ledger, which is mostly empty."""

    def __init__(self, grid: Grid, place: Callable[[int, int], Span]) -> None:
        self.grid = grid
        self.place = place
        self.headers: list[Header] = []
        self.rows: dict[tuple[str, str], list[Row]] = defaultdict(list)
        self.stray_rows: list[int] = []  # with numbers, but under no header or no heading
        heading = ""
        for number, cells in enumerate(grid):
            if _FOR in cells and (header := _header(cells)) is not None:
                self.headers.append(header)
                heading = ""
                continue
            written = label = ""
            if self.headers:
                header = self.headers[-1]
                label = cell_text(cells[header.label])
                written = cell_text(cells[header.label - 1]).strip()
            # A heading that is left blank, as merged cells leave it, is that of the row above.
            if written or (heading and label):
                heading = written or heading
                self._add(heading, number, label)
            elif any(map(is_number, cells)):
                self.stray_rows.append(number)

    def _add(self, heading: str, number: int, label: str) -> None:
        header = self.headers[-1]
        line = "" if header.line is None else cell_text(self.grid[number][header.line]).strip()
        self.rows[heading, line].append(Row(number, label, header))

    def has_numbers(self, row: Row) -> bool:
        return any(is_number(self.grid[row.number][column]) for column in row.header.titles)


def is_number(cell: object) -> bool:
    return isinstance(cell, int | float)


def _header(cells: list[object]) -> Header | None:
    """Read a row that has the word "For" as a header, if it is one."""
    texts = [cell_text(cell) for cell in cells]
    label = texts.index(_FOR)
    titles = {at: text for at, text in enumerate(texts) if at > label and text.strip()}
    units = next((at for at, text in titles.items() if text.strip() == _UNIT), None)
    if not label or (units is None and texts[label - 1].strip() != _FIGURE):
        return None
    titles = {at: text for at, text in titles.items() if at != units}
    if not titles:
        return None
    return Header(label, None if texts[label + 1].strip() else label + 1, titles)
