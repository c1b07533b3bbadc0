"""Taking the edits on a workbook's sheet of grids.

A workbook has each decision twice: there, and in a sheet of its own. Either may be edited. Where
they differ, the checksum in the summary tells which one still has the saved values.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from spec_compiler.data.sources.grids import cell_text
from spec_compiler.data.table import HEADER
from spec_compiler.diagnostics import Diagnostic, SpecError, error, warning
from spec_compiler.diagnostics.phrases import did_you_mean, listing
from spec_compiler.plans.labels import BETWEEN_MEMBERS, CLOSING, LEDGER_LINES, TOTAL, heading
from spec_compiler.plans.reading.entries import Entries, removed_entries
from spec_compiler.plans.reading.grid_blocks import (
    NUMBERED,
    AmbiguousLabel,
    BlockReader,
    period_number,
)
from spec_compiler.plans.reading.grid_sheet import GridSheet, Row, is_number
from spec_compiler.plans.reading.layout import Layout
from spec_compiler.plans.reading.summary import Contents
from spec_compiler.plans.saved import SavedFigure, SavedPlan, SavedTable

_Place = tuple[str, str]  # a heading, and a line of a ledger
_OWN_SHEET = "make the change on the var's own sheet"


def take_grid_edits(plan: SavedPlan, sheet: GridSheet, contents: Contents, layout: Layout) -> None:
    """Replace the table of each var that was changed on the grids. An unclear edit is an error."""
    _Edits(plan, sheet, contents, layout).take()


class _Edits:
    def __init__(
        self, plan: SavedPlan, sheet: GridSheet, contents: Contents, layout: Layout
    ) -> None:
        self.plan = plan
        self.sheet = sheet
        self.contents = contents
        self.layout = layout
        self.has_lost_cells = False  # whether a saved value is no longer where it was

    def take(self) -> None:
        names_at = self._places()
        for place, names in names_at.items():
            if not any(map(self.layout.wants, names)):
                continue
            rows = self.sheet.rows.get(place, [])
            if not rows:
                self._note_absence(names[0])
            elif names[1:]:
                self._require_untouched(names, rows)
            else:
                try:
                    self._take_var(names[0], place, rows)
                except AmbiguousLabel:
                    self._require_untouched(names, rows)
        self._check_unread_rows(names_at)

    def _places(self) -> dict[_Place, list[str]]:
        """Find the vars at each place. With no legend, `q` and `Q` share theirs."""
        blocks = self.contents.legend.blocks
        names_at = {(block.heading, block.line): [name] for name, block in blocks.items()}
        figures = self.plan.figures.items()
        sure = [*self.contents.checksums, *(n for n, figure in figures if figure.kind == "var")]
        # With no spec, a table of an unknown kind is a var if the grids have rows for it.
        possible = [*self.layout.variables, *(n for n, figure in figures if figure.kind is None)]
        others = [*self.contents.places, *self.plan.unknown_names]
        for names in (sure, possible, others):
            unclaimed: dict[_Place, list[str]] = defaultdict(list)
            for name in dict.fromkeys(name for name in names if name not in blocks):
                owner, _, part = name.rpartition(".")
                places = [(heading(name), CLOSING), (heading(owner), part.title())]
                place = next((p for p in places if p in self.sheet.rows), (heading(name), ""))
                if place not in names_at:
                    unclaimed[place].append(name)
            names_at |= unclaimed
        return names_at

    def _tables(self, name: str) -> list[SavedTable]:
        return self.plan.figures[name].tables if name in self.plan.figures else []

    def _block(self, name: str, rows: list[Row]) -> BlockReader | None:
        """Prepare to read a var's rows, unless nothing tells what its indices are."""
        plan = self.plan
        legend = self.contents.legend
        index = self.contents.indices.get(name) or self.layout.index_of(name)
        index = plan.figures[name].index if name in plan.figures else index
        if index is None:
            return None
        known = [set(plan.members_under(header)) for header in index]
        for part in self._tables(name):
            for members, column in zip(known, part.keys, strict=True):
                members.update(part.texts(column).unique())
        block = legend.blocks.get(name)
        across = self._across(name, index, known, rows[0]) if block is None else block.across
        if across not in (None, *range(len(index))):
            return None
        titles = {} if block is None else legend.columns.get(block.periods or "", {})
        request = self.layout.request(name, index, plan.source)
        labels = legend.rows.get(name, {})
        return BlockReader(self.sheet, request, rows, index, across, known, labels, titles)

    def _across(
        self, name: str, index: Sequence[str], known: Sequence[set[str]], row: Row
    ) -> int | None:
        """Find the index that heads the columns: the last that has periods."""
        if (model := self.layout.model) is not None:
            indices = enumerate(self.layout.variables[name].domain.indices)
            return max((at for at, i in indices if model.set(i.root).time), default=None)

        def fit(at: int) -> tuple[int, int]:
            titles = row.header.titles.values()
            return sum(t in known[at] or bool(period_number(t, index[at])) for t in titles), at

        return max(range(len(index)), key=fit, default=None) if row.header.has_periods else None

    def _take_var(self, name: str, place: _Place, rows: list[Row]) -> None:
        block = self._block(name, rows)
        if block is None:
            return
        tables = self._tables(name)
        grid = block.table()
        if not self._is_grid_edited(name, block, grid):
            if place[1] == CLOSING:
                self.plan.warnings += self._changed_flows(name, place[0])
            return
        if tables:
            removed = tuple(removed_entries(name, block.table(blanks=True), tables))
            self.has_lost_cells |= bool(removed)
            grid = grid._replace(warnings=removed)
        figure = self.plan.figures.get(name, SavedFigure([], index=block.index))
        self.plan.figures[name] = replace(figure, tables=[grid], kind="var")

    def _is_grid_edited(self, name: str, block: BlockReader, grid: SavedTable) -> bool:
        """Say whether a var's grid must replace its table. If both were changed, it is an error."""
        checksum = self.contents.checksums.get(name)
        in_grid = Entries.of([grid])
        if not self._tables(name):
            return checksum is None or not in_grid.fits(checksum)
        in_table = Entries.of(self._tables(name))
        if in_grid.equals(in_table):
            return False
        span = grid.table.locate(HEADER, 0)
        if checksum is not None:
            fitting = [entries for entries in (in_grid, in_table) if entries.fits(checksum)]
            if fitting:
                return min(fitting, key=lambda entries: entries.distance(checksum)) is in_table
            message = f"`{name}` has been changed both here and in its own table, differently"
            raise error("duplicate", span, message, "undo the changes in one of the two")
        # Without a legend, a var was saved with no checksum if a member holds the mark in labels.
        mark = BETWEEN_MEMBERS.strip()
        if not self.plan.status or not any(mark in key for keys in block.known for key in keys):
            message = f"`{name}` is not the same here as in its own table"
            hint = "keep all of the sheet `summary`, which tells which one was changed"
            raise error("duplicate", span, message, hint)
        stated = block.stated_total()
        if stated is not None and not math.isclose(stated, in_grid.values.sum()):
            if math.isclose(stated, in_table.values.sum()):
                return True
        elif not math.isclose(in_grid.values.sum(), in_table.values.sum()):
            self._note_not_read([name], block.rows)
            return False
        raise self._unclear([name], block.rows)

    def _require_untouched(self, names: list[str], rows: list[Row]) -> None:
        """Leave rows that cannot be told apart to the vars' own sheets, if they have no edit."""
        in_grid = Counter(
            _likeness([row.label, title if row.header.has_periods else ""], value)
            for row in rows
            for column, title in row.header.titles.items()
            if (value := self.sheet.grid[row.number][column]) not in ("", 0)
        )
        in_tables = Counter(
            _likeness(keys, value)
            for name in names
            for part in self._tables(name)
            for *keys, value in zip(*map(part.texts, part.keys), part.numbers_if_any(), strict=True)
            if value != 0
        )
        differences = [*(in_tables - in_grid)]
        if all(map(self._tables, names)):
            differences += in_grid - in_tables
        if all(TOTAL in words for words, _ in differences):
            return
        checksums = self.contents.checksums
        checked = [name for name in names if name in checksums and self._tables(name)]
        if all(Entries.of(self._tables(name)).fits(checksums[name]) for name in checked):
            raise self._unclear(names, rows)
        self._note_not_read(names, rows)

    def _unclear(self, names: list[str], rows: list[Row]) -> SpecError:
        message = f"the rows of {listing(names)} differ from the var's own sheet, "
        message += "and this workbook does not tell what was changed"
        hint = f"{_OWN_SHEET}, and delete the sheet of grids"
        return error("bad-table", self.sheet.place(rows[0].number, 0), message, hint)

    def _note_not_read(self, names: list[str], rows: list[Row]) -> None:
        message = f"the rows of {listing(names)} are not read, since the var's own sheet differs"
        span = self.sheet.place(rows[0].number, 0)
        self.plan.warnings.append(warning("not-fixed", span, message, _OWN_SHEET))

    def _note_absence(self, name: str) -> None:
        if self.contents.checksums.get(name):
            self.has_lost_cells = True
            message = f"`{name}` has no rows on the grids, so only its own sheet is read"
            hint = "to leave it free, delete that sheet too"
            if self._tables(name):
                span = self.sheet.place(0, 0)
                self.plan.warnings.append(warning("not-fixed", span, message, hint))

    def _check_unread_rows(self, names_at: dict[_Place, list[str]]) -> None:
        """Refuse a row of numbers that may be a var's but is not read, and warn of any other."""
        sheet = self.sheet
        headings = {title for title, _ in names_at}
        if self.has_lost_cells and sheet.stray_rows:
            message = "this row of the grids cannot be read: it has no header, or no heading"
            hint = f"restore them, or delete the sheet and {_OWN_SHEET}"
            raise error("bad-table", sheet.place(sheet.stray_rows[0], 0), message, hint)
        others = {*map(heading, self.layout.model.named)} if self.layout.model else set()
        for (title, line), rows in sheet.rows.items():
            is_flow = line in LEDGER_LINES and (title, CLOSING) in names_at
            row = next(filter(sheet.has_numbers, rows), None)
            if row is None or is_flow or (title, line) in names_at:
                continue
            span = sheet.place(row.number, 0)
            message = f"the row `{f'{title} {line}'.strip()}` is no decision, in {span.cell}"
            alike = did_you_mean(title, headings - {title}, "")
            is_misspelt = bool(alike) and title not in others and bool(self.plan.status)
            if self.has_lost_cells or is_misspelt or (title in headings and self.plan.status):
                hint = alike or "give it a decision's heading and line, or move it to another sheet"
                raise error("bad-table", span, message, hint)
            hint = alike or "it is not used"
            self.plan.warnings.append(warning("not-fixed", span, message, hint))

    def _changed_flows(self, name: str, title: str) -> Iterator[Diagnostic]:
        """Warn if a ledger no longer adds up, though the plan's levels were not changed there."""
        checksum = self.contents.checksums.get(name)
        if checksum is not None and not Entries.of(self._tables(name)).fits(checksum):
            return
        sheet = self.sheet
        lines = [{r.label: r for r in sheet.rows.get((title, line), [])} for line in LEDGER_LINES]
        for label in (label for label in lines[0] if all(label in line for line in lines)):
            rows = [line[label] for line in lines]
            for column in rows[0].header.titles:
                amounts = [sheet.grid[row.number][column] for row in rows]
                if not is_number(amounts[0]) or not is_number(amounts[-1]) or _adds_up(amounts):
                    continue
                span = sheet.place(rows[1].number, column)
                message = f"a change to what goes into or out of `{name}` has no effect, "
                message += f"near {span.cell}"
                yield warning("not-fixed", span, message, "change the decision that makes the flow")
                return


def _adds_up(amounts: Sequence[float]) -> bool:
    """Say whether a ledger's opening, in, out and closing agree."""
    if not all(map(is_number, amounts)):
        return False
    return bool(abs(np.dot(amounts, (1, 1, -1, -1))) <= 1e-6 * (1 + np.abs(amounts).sum()))


def _likeness(texts: Sequence[str], value: object) -> tuple[tuple[str, ...], str]:
    """Reduce an entry to what a grid and a table spell alike: its words in order, and its value."""
    words = (word.strip() for text in texts for word in text.split(BETWEEN_MEMBERS.strip()))
    bare = (match[2] if (match := NUMBERED.fullmatch(word)) else word for word in words if word)
    amount = f"{value:.12g}" if isinstance(value, int | float) else cell_text(value)
    return tuple(sorted(bare)), amount
