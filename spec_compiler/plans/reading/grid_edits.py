"""A workbook has each decision twice: in the sheet of grids, and in a sheet of its own.

Either may be edited. The summary keeps a checksum of the saved values, which tells which one was.
"""

import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from spec_compiler.data import cells, numerals
from spec_compiler.data.arrays import Floats, first_and_count
from spec_compiler.data.table import HEADER
from spec_compiler.diagnostics import Diagnostic, error, warning
from spec_compiler.diagnostics.phrases import and_alike, did_you_mean
from spec_compiler.ir.model import Model
from spec_compiler.plans.reading import layout
from spec_compiler.plans.reading.grid_sheet import GridSheet
from spec_compiler.plans.saved import SavedPlan, SavedTable
from spec_compiler.reports.wording import BETWEEN_MEMBERS, heading

_LEDGER = ("Opening", "In", "Out", "Closing")


def weighted(keys: Sequence[pl.Series], values: Floats) -> Floats:
    """The terms of the checksum: each value, times a number from 1 to 2 that its members give."""
    mixed = np.zeros(len(values), dtype=np.int64)
    for column in keys:
        texts, places = cells.distinct(cells.tidy(column))
        marks = np.array([zlib.crc32(text.encode()) for text in texts], dtype=np.int64)
        mixed = (mixed * 48_271 + marks[places]) % (2**31 - 1)
    return values * (1 + mixed**2 % (2**31 - 1) / 2**31)


def is_ambiguous(keys: Iterable[pl.Series]) -> bool:
    """Whether a member holds the mark that a grid puts between members."""
    mark = BETWEEN_MEMBERS.strip()
    return any(own.cast(pl.String).str.contains(mark, literal=True).any() for own in keys)


def take_grid_edits(
    plan: SavedPlan, sheet: GridSheet, checksums: Mapping[str, float], model: Model
) -> None:
    """For a var with no checksum, the two places must agree."""
    plan.warnings += _unknown_rows(sheet, (*model.named, *checksums), model)
    for name, var in layout.decisions(model).items():
        tables, saved = plan.tables.get(name, []), checksums.get(name)
        if saved is None and any(is_ambiguous(_keys(one)) for one in tables):
            continue
        given = sheet.table(var, model)
        if given is None and saved:
            message = f"`{name}` cannot be read from the grids, so a change there has no effect"
            hint = "keep the sheet's headers and labels, or make the change on the var's own sheet"
            plan.warnings.append(warning("not-fixed", sheet.place(0, 0), message, hint))
        if given is None:
            continue
        if _adds_up_to(edited := _terms([given]), saved):
            plan.warnings += _changed_flows(sheet, name)
            continue
        if tables:
            other = _terms(tables)
            if not _adds_up_to(other, saved) and not _adds_up_to(other, edited.sum()):
                message = f"`{name}` has been changed both here and in its own table, differently"
                hint = "undo the changes in one of the two"
                if saved is None:
                    message = f"`{name}` is not the same here as in its own table"
                    hint = "keep all of the sheet `summary`, which tells which one was changed"
                raise error("duplicate", given.table.locate(HEADER, 0), message, hint)
            removed = _removed_cells(sheet.table(var, model, blanks=True), tables, name)
            given = given._replace(warnings=tuple(removed))
        if saved is not None or not tables:
            plan.tables[name] = [given]


def _unknown_rows(sheet: GridSheet, known: Iterable[str], model: Model) -> Iterator[Diagnostic]:
    headings = {*map(heading, known)}
    for (figure, _), found in sheet.lines.items():
        if figure not in headings and found:
            span = sheet.place(found[0].row, 0)
            message = f"the row `{figure}` is no decision, and is not used, in {span.cell}"
            decisions = map(heading, layout.decisions(model))
            hint = did_you_mean(figure, decisions, "give it a decision's heading")
            yield warning("not-fixed", span, message, hint)


def _changed_flows(sheet: GridSheet, name: str) -> Iterator[Diagnostic]:
    """With its levels as they were saved, a ledger adds up unless another line was changed."""
    lines = [sheet.lines.get((heading(name), line), []) for line in _LEDGER]
    for cells_of_period in zip(*lines, strict=False):
        numbers = [n for cell in cells_of_period if isinstance(n := sheet.value(cell), int | float)]
        if len(numbers) < len(_LEDGER) or abs(np.dot(numbers, (1, 1, -1, -1))) > 1e-6 * (
            1 + np.abs(numbers).sum()
        ):
            span = sheet.place(cells_of_period[1].row, cells_of_period[1].column)
            message = (
                f"a change to what goes into or out of `{name}` has no effect, near {span.cell}"
            )
            yield warning("not-fixed", span, message, "change the decision that makes the flow")
            return


def _removed_cells(
    grid: SavedTable | None, tables: Sequence[SavedTable], name: str
) -> Iterator[Diagnostic]:
    """An entry whose row or column is gone from the grid, though its own table has a value."""
    assert grid is not None
    for own in tables:
        gone = ~np.isin(_marks(own), _marks(grid)) & (_terms([own]) != 0)
        if gone.any():
            row, count = first_and_count(gone)
            entry = f"{name}[{', '.join(cells.key_at(own.table, row, at) for at in own.keys)}]"
            message = f"the grid has no cell for `{entry}`{and_alike(count)}, so it counts as 0"
            hint = "write the 0 if that is meant; `--until` leaves the later periods free"
            yield warning("not-fixed", grid.table.locate(HEADER, 0), message, hint)


def _keys(given: SavedTable) -> list[pl.Series]:
    return [given.table.columns[key].cells for key in given.keys]


def _marks(given: SavedTable) -> Floats:
    return weighted(_keys(given), np.ones(given.table.height))


def _terms(tables: Sequence[SavedTable]) -> Floats:
    parts = []
    for given in tables:
        empty = cells.is_missing(cells.trimmed(given.table.columns[given.value].cells))
        values = np.where(empty, 0, numerals.numbers_if_any(given.table, given.value))
        parts.append(weighted(_keys(given), values))
    return np.concatenate(parts)


def _adds_up_to(terms: Floats, total: float | None) -> bool:
    return total is not None and bool(abs(terms.sum() - total) <= 1e-12 * np.abs(terms).sum())
