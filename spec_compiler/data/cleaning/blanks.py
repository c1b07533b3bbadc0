"""Empty cells: filling them from above, and warning where their meaning is in doubt."""

from collections.abc import Iterator, Mapping

import numpy as np
import polars as pl

from spec_compiler.data import hints
from spec_compiler.data.arrays import Ints, Mask, first_and_count
from spec_compiler.data.cells import cells
from spec_compiler.data.cleaning.blocks import is_blank
from spec_compiler.data.table import Table
from spec_compiler.diagnostics import Diagnostic, Label, Span, warning
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.ir.tables import ColumnName, FromTable

_SAMPLE = 2000  # rows that show how a table is laid out
_FIRST_COLUMNS = 3  # of which one may name the groups of rows
_AS_IT_IS = "put `# scm: ignore empty-cell` on the line marked here"


def donors(table: Table, at: int, gives: Mask, within: int | None = None) -> Ints:
    """Give the row from which each cell takes its value: its own, or the last filled one above.

    Only the rows that `gives` marks count. No value passes into a new group of the column `within`.
    """
    has_value = gives & ~is_blank(table, at)
    if within is not None:
        has_value |= _starts(cells.trimmed(table.columns[within].cells), gives)
    rows = np.arange(table.height)
    above = np.maximum.accumulate(np.where(has_value, rows, -1))
    return np.where(gives & (above >= 0), above, rows)


def _starts(text: pl.Series, among: Mask | None = None) -> Mask:
    """Tell which cells are filled, and differ from the last filled one above."""
    given = text.replace("", None)
    if among is not None:
        given = given.set(pl.Series(~among), None)
    return (given.is_not_null() & given.ne_missing(given.forward_fill().shift())).to_numpy()


def inheritance_warnings(
    table: Table, filled: Mapping[int, ColumnName], is_data: Mask, gives: Mask
) -> Iterator[Diagnostic]:
    """Warn of a cell that takes its value from another group, as an order from the one before."""
    for at, name in filled.items():
        if name.within is not None:
            continue
        blank = is_blank(table, at)
        inherits = is_data & blank & (np.cumsum(gives & ~blank) > 0)
        for group in _group_columns(table, at, filled) if inherits.any() else ():
            starts = _starts(cells.trimmed(table.columns[group].cells), gives)
            is_filled = group in filled
            is_outline = is_blank(table, group)[is_data].any()
            only_at_starts = not (is_data & ~blank & ~starts).any()
            opens_empty = (
                not inherits[is_data][0] and blank[is_data][0] and not starts[is_data][1:].all()
            )
            is_group = (group < at and is_filled) or (
                only_at_starts and (opens_empty or (group < at and is_outline))
            )
            if is_group and (crossing := inherits & starts).any():
                yield _crossing(table, at, group, crossing, name.span)
                break


def _group_columns(table: Table, at: int, filled: Mapping[int, ColumnName]) -> list[int]:
    columns = (*sorted(filled), *range(min(_FIRST_COLUMNS, len(table.headers))))
    return [other for other in dict.fromkeys(columns) if other != at and table.headers[other]]


def _crossing(table: Table, at: int, group: int, crossing: Mask, clause: Span) -> Diagnostic:
    row, count = first_and_count(crossing)
    column = hints.label(table.headers[at])
    outer = hints.label(table.headers[group])
    above = np.flatnonzero(~is_blank(table, at)[:row])[-1]
    message = (
        f"`fill` gives `{cells.key_at(table, row, group)}` the {column} "
        f"`{cells.key_at(table, int(above), at)}` of the {outer} above it{and_alike(count)}"
    )
    hint = f"if it has none, write `fill {column} within {outer}`; if that is meant, {_AS_IT_IS}"
    return warning("empty-cell", table.locate(row, at), message, hint, Label(clause, "here"))


def continues_above(table: Table, at: int, among: Mask) -> tuple[Mask, int] | None:
    """Find the empty cells that seem to stand for the one above, and their groups' column.

    They do if only a group's first line has this cell, as only an order's first has its number.
    """
    blank = is_blank(table, at) & among
    rows = np.flatnonzero(among)[:_SAMPLE]
    is_given = ~blank[rows]
    if not blank.any() or not is_given.any():
        return None
    first = range(min(_FIRST_COLUMNS, len(table.headers)))
    for group in dict.fromkeys((*first, *range(max(at - _FIRST_COLUMNS, 0), at))):
        text = cells.trimmed(table.columns[group].cells.gather(rows))
        begins = _starts(text)
        is_gap = (text == "").to_numpy()
        if not begins[0] or (is_given & ~begins).any():
            continue
        if group == at:
            is_group = group == 0 and begins.sum() > 1
        elif is_gap.any():
            is_group = group == 0 or (is_gap != is_given).all()
        else:
            is_group = (begins == is_given).all() and begins.sum() > 1
        if is_group:
            return blank & ~_starts(cells.trimmed(table.columns[group].cells), among), group
    return None


def unfilled_warning(
    table: Table, at: int, group: int, rows: Mask, effect: str, source: FromTable, span: Span
) -> Diagnostic:
    """Warn that some rows, whose empty cells may stand for the one above, suffer an `effect`."""
    row, count = first_and_count(rows)
    column = hints.label(table.headers[at])
    clause = f"fill {column}"
    if group != at and table.headers[group]:
        clause += f" within {hints.label(table.headers[group])}"
    message = f"this {column} is empty, so {effect}{and_alike(count)}"
    hint = f"if it stands for the one above, {hints.in_table(source, clause)}; if not, {_AS_IT_IS}"
    return warning("empty-cell", table.locate(row, at), message, hint, Label(span, "here"))
