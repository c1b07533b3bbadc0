"""Applying a `table` statement to the rows of its source."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data.arrays import Mask
from spec_compiler.data.cells.cells import distinct, tidy
from spec_compiler.data.cleaning import blanks, clutter, filters
from spec_compiler.data.cleaning.blocks import is_blank
from spec_compiler.data.cleaning.tally import Account
from spec_compiler.data.columns import named_column
from spec_compiler.data.table import Column, Table
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.ir.tables import ColumnName, FromTable, TableRules


def without_missing(table: Table, missing: Sequence[str]) -> Table:
    """Empty the cells that have one of the texts of `missing`."""
    return table.changed(lambda _, column: _without(column, missing)) if missing else table


def _without(column: Column, missing: Iterable[str]) -> Column:
    spelled, places = distinct(column.cells)
    words = tidy(pl.Series(list(missing))).str.to_lowercase().to_list()
    gone = tidy(spelled).str.to_lowercase().is_in(words).to_numpy()[places]
    if not gone.any():
        return column
    typed, seconds = (a if a is None else np.where(gone, np.nan, a) for a in column[1:3])
    cells = column.cells.clone().scatter(np.flatnonzero(gone), None)
    return column._replace(cells=cells, typed=typed, seconds=seconds)


def filled_columns(table: Table, rules: TableRules | None) -> dict[int, ColumnName]:
    """Give the columns that `fill` names. Of two clauses for one, that with `within` holds."""
    names = sorted(rules.fill if rules else (), key=lambda name: name.within is not None)
    return {named_column(table, name): name for name in names}


class Rows(NamedTuple):
    """Which rows are data, which of them may be none, and from which a cell may be filled."""

    is_data: Mask
    is_doubted: Mask
    gives: Mask


def applied(
    table: Table, source: FromTable, rows: Rows, value_of: filters.ValueOf, account: Account
) -> tuple[Table, list[Diagnostic]]:
    """Apply `fill`, `distinct` and `where` to the data rows, in that order. Account for each."""
    is_data, is_doubted, gives = rows
    rules = source.rules
    if rules is None:
        return table.only(is_data), []
    filling = filled_columns(table, rules)
    notes = [*blanks.inheritance_warnings(table, filling, is_data & ~is_doubted, gives)]
    shaped = _filled(table, filling, gives)
    for at in filling:
        was_filled = is_data & is_blank(table, at) & ~is_blank(shaped, at)
        account.filled[table.headers[at]] = int(np.count_nonzero(was_filled))
    kept = is_data
    if rules.distinct and table.height:
        cells = {str(at): column.cells for at, column in enumerate(shaped.columns)}
        kept = kept & pl.DataFrame(cells).to_struct().is_first_distinct().to_numpy()
    account.left_out["distinct"] = int(np.count_nonzero(is_data) - np.count_nonzero(kept))
    chosen, remarks = filters.kept_rows(shaped, rules, kept, value_of)
    account.left_out["where"] = int(np.count_nonzero(kept) - np.count_nonzero(chosen))
    notes += (*remarks, *_unfilled_conditions(shaped, source, kept & ~is_doubted, chosen, value_of))
    loose = frozenset(named_column(table, name) for name in rules.loose)
    ignored = frozenset(named_column(table, name) for name in rules.ignore)
    return replace(shaped.only(chosen), loose=loose, ignored=ignored), notes


def _filled(table: Table, filling: dict[int, ColumnName], gives: Mask) -> Table:
    """Fill some columns. The whole stays as it was, with its empty cells."""

    def fill(at: int, column: Column) -> Column:
        if at not in filling:
            return column
        group = filling[at].within
        within = None if group is None else named_column(table, group)
        return column.take(blanks.donors(table, at, gives, within))

    if not filling:
        return table
    return table.changed(fill, part_of=(table, lambda: np.arange(table.height)))


def _unfilled_conditions(
    table: Table, source: FromTable, before: Mask, chosen: Mask, value_of: filters.ValueOf
) -> Iterator[Diagnostic]:
    """Warn where a `where` judges lines by empty cells that may stand for the one above."""
    assert source.rules is not None
    rules = source.rules
    filling = filled_columns(table, rules)
    tests = {named_column(table, test.column): test for test in rules.filters}
    doubtful = {}
    for at in tests:
        if at not in filling and clutter.may_have_blanks(table, at):
            continuing = blanks.continues_above(table.whole, at, before)
            if continuing is not None:
                doubtful[at] = continuing
    if not doubtful:
        return

    def fill(at: int, column: Column) -> Column:
        if at not in doubtful:
            return column
        return column.take(blanks.donors(table, at, before, doubtful[at][1]))

    differs = chosen != filters.passing_rows(table.changed(fill), rules, before, value_of)
    for at, (lines, group) in doubtful.items():
        if (rows := differs & lines).any():
            effect = "keeps its row" if chosen[rows.argmax()] else "leaves its row out"
            span = tests[at].span
            yield blanks.unfilled_warning(table, at, group, rows, f"`where` {effect}", source, span)
