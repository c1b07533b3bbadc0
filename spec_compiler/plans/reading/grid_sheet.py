"""Reading the sheet of grids back. Columns may have been added or removed around its own."""

from collections import defaultdict
from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

from spec_compiler.data.grids import Grid, cell_text, mixed_column
from spec_compiler.data.table import Columns, Table
from spec_compiler.diagnostics import Span, error
from spec_compiler.ir.declarations import Var
from spec_compiler.ir.model import Model
from spec_compiler.plans.reading import layout
from spec_compiler.plans.saved import SavedTable
from spec_compiler.reports.wording import BETWEEN_MEMBERS, GRID_STUB, heading

_, _FOR, _, _UNIT = GRID_STUB


class Cell(NamedTuple):
    members: list[str]
    period: str | None
    row: int
    column: int


class _Header(NamedTuple):
    """The column of the labels, that of a ledger's lines, and each column of values."""

    label: int
    line: int | None
    periods: dict[int, str | None]


class GridSheet:
    """`lines` has the filled cells under each figure's heading and line, without the totals."""

    def __init__(self, grid: Grid, place: Callable[[int, int], Span]) -> None:
        self.grid, self.place = grid, place
        rows: dict[tuple[str, str], list[list[Cell]]] = defaultdict(list)
        header, figure = None, ""
        for number, row in enumerate(grid):
            if _FOR in row and (found := _header(row)) is not None:
                header, figure = found, ""
            elif header is not None:
                label = cell_text(row[header.label])
                line = "" if header.line is None else cell_text(row[header.line])
                members = label.split(BETWEEN_MEMBERS) if label else []
                cells = [Cell(members, title, number, at) for at, title in header.periods.items()]
                own = cell_text(row[header.label - 1]).strip()
                # A heading that is left blank, as merged cells leave it, is that of the row above.
                if own or (figure and label):
                    figure = own or figure
                    rows[figure, line].append(cells)
        self.is_readable = header is not None
        self._cells = {line: [*chain(*_without_total(own))] for line, own in rows.items()}
        self.lines = {
            line: [cell for cell in own if self.value(cell) != ""]
            for line, own in self._cells.items()
        }

    def value(self, cell: Cell) -> object:
        return self.grid[cell.row][cell.column]

    def table(self, var: Var, model: Model, blanks: bool = False) -> SavedTable | None:
        """None if the sheet has no grid of this var's shape. `blanks` takes in its empty cells."""
        headers, roots = layout.headers_of(var, model), [index.root for index in var.domain.indices]
        across = max((at for at, root in enumerate(roots) if model.set(root).time), default=None)
        owner, _, part = var.name.rpartition(".")
        own = heading(var.name)
        lines = (own, "Closing"), (heading(owner), part.title()), (own, "")
        known = self._cells if blanks else self.lines
        found = next((known[line] for line in lines if line in known), None)
        if not found or any((cell.period is None) != (across is None) for cell in found):
            return None
        rows, places = list[list[object]](), list[Cell]()
        for cell in found:
            keys = [*cell.members]
            if across is not None and cell.period is not None:
                word = heading(model.set(roots[across]).title.rpartition(".")[2])
                number = cell.period.removeprefix(f"{word} ")
                keys.insert(across, number if number.lstrip("-").isdigit() else cell.period)
            if len(keys) != len(roots) and self.value(cell) == "":
                continue
            if len(keys) != len(roots):
                message = f"this row of `{var.name}` has {len(keys)} members, and not {len(roots)}"
                hint = f"put `{BETWEEN_MEMBERS}` between them"
                raise error("bad-table", self.place(cell.row, 1), message, hint)
            rows.append([*keys, self.value(cell)])
            places.append(cell)

        def locate(row: int, at: int) -> Span:
            cell = places[max(row, 0)]
            return self.place(cell.row, cell.column if at in (across, len(roots)) else 1)

        asked = layout.request(var.name, headers, self.place(0, 0).file, model)
        columns = Columns(len(headers), lambda at: mixed_column([row[at] for row in rows]))
        table = Table(asked, headers, columns, len(rows), locate)
        return SavedTable(table, [*range(len(roots))], len(roots))


def _header(row: list[object]) -> _Header | None:
    texts = [cell_text(cell).strip() for cell in row]
    label = texts.index(_FOR)
    titles = {at: text for at, text in enumerate(texts) if at > label and text not in ("", _UNIT)}
    if not label or not titles or not (_UNIT in texts or texts[label - 1] == GRID_STUB[0]):
        return None
    line = label + 1 if not texts[label + 1] else None
    if next(iter(titles.values())) == "Value":
        return _Header(label, line, {min(titles): None})
    end = max((at for at, text in titles.items() if text == "Total"), default=len(texts))
    periods: dict[int, str | None] = {at: text for at, text in titles.items() if at < end}
    return _Header(label, line, periods) if periods else None


def _without_total(rows: list[list[Cell]]) -> list[list[Cell]]:
    """Rows may have been added below it."""
    totals = [at for at, row in enumerate(rows) if at and row[0].members == ["Total"]]
    return [row for at, row in enumerate(rows) if at not in totals[-1:]]
