"""Applying a `table` statement to the rows of its source."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import polars as pl

from spec_compiler.data import clutter, filters
from spec_compiler.data.cells import distinct, tidy, trimmed
from spec_compiler.data.columns import named_column
from spec_compiler.data.table import Column, Table
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.ir.tables import ColumnName, TableRules


def applied(
    table: Table, rules: TableRules | None, value_of: filters.ValueOf
) -> tuple[Table, list[Diagnostic]]:
    """The order is `missing`, `fill`, `distinct` and `where`, however they are written."""
    kept = np.ones(table.height, dtype=bool)
    kept[:1] = not clutter.has_units_row(table)
    if rules is None:
        return table.only(kept), []

    def places(names: Iterable[ColumnName]) -> frozenset[int]:
        return frozenset(named_column(table, name) for name in names)

    table = replace(table, loose=places(rules.loose), ignored=places(rules.ignore))
    if rules.missing:
        table = table.changed(lambda _, column: _without(column, rules.missing))
    if filling := places(rules.fill):
        # Totals are told by their empty cells, so the whole stays as it was.
        table = table.changed(
            lambda at, column: _filled(column) if at in filling else column,
            part_of=(table, lambda: np.arange(len(kept))),
        )
    before = int(np.count_nonzero(kept))
    if rules.distinct and table.height:
        cells = {str(at): column.cells for at, column in enumerate(table.columns)}
        kept &= pl.DataFrame(cells).to_struct().is_first_distinct().to_numpy()
    kept, notes = filters.kept_rows(table, rules, kept, value_of)
    return replace(table.only(kept), filtered=before - int(np.count_nonzero(kept))), notes


def _without(column: Column, missing: Iterable[str]) -> Column:
    spelled, places = distinct(column.cells)
    words = tidy(pl.Series(list(missing))).str.to_lowercase().to_list()
    gone = tidy(spelled).str.to_lowercase().is_in(words).to_numpy()[places]
    if not gone.any():
        return column
    typed, seconds = (a if a is None else np.where(gone, np.nan, a) for a in column[1:3])
    cells = column.cells.clone().scatter(np.flatnonzero(gone), None)
    return Column(cells, typed, seconds, column.fault)


def _filled(column: Column) -> Column:
    has_value = (trimmed(column.cells) != "").to_numpy()
    return column.take(np.maximum.accumulate(np.where(has_value, np.arange(len(has_value)), 0)))
