"""Wide tables: which columns are headed by a member."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
import polars as pl

from spec_compiler.data import hints
from spec_compiler.data.arrays import Ints
from spec_compiler.data.binding import header_members, key_cells
from spec_compiler.data.binding.members import UNKNOWN, Members
from spec_compiler.data.binding.prepared import Prepared
from spec_compiler.data.binding.sifting import Known
from spec_compiler.data.cells import row_labels
from spec_compiler.data.cleaning.blocks import holds_numbers, number_grid
from spec_compiler.data.periods import dating
from spec_compiler.data.periods.calendar import BEFORE
from spec_compiler.data.table import HEADER, Column, Table
from spec_compiler.diagnostics import Diagnostic, Label
from spec_compiler.diagnostics.diagnostic import Severity
from spec_compiler.diagnostics.phrases import figure, listing
from spec_compiler.ir import declarations as d
from spec_compiler.ir.tables import FromTable, FromTables


def spread(
    prepared: Prepared,
    source: FromTable,
    reader: d.Declaration,
    keys: Sequence[int],
    root: str,
    known: Known,
) -> tuple[list[int], Ints]:
    """The columns that a param reads, and their headers' codes, which `skip` may yet leave out."""
    table = prepared.table
    read = dating.of_headers(table)
    members = known.roots[root]
    heads = members.encode(Column(pl.Series(table.headers, dtype=pl.String)), read)
    if table.short_headers:
        short = members.encode(Column(pl.Series(table.short_headers, dtype=pl.String)), read)
        heads = np.where(heads == UNKNOWN, short, heads)
    closed = {*keys, *table.ignored}
    open_columns = [at for at, name in enumerate(table.headers) if name and at not in closed]
    elsewhere = set(table.named(prepared.readers.column_names))
    stray = [at for at in open_columns if heads[at] < 0 and at not in elsewhere]
    data = _data_columns(table, stray) - set(table.named(table.request.wanted.names))
    skips, takes_overdue = (
        any(known.model.set(name).roots == (root,) for name in names)
        for names in (source.skip, source.overdue)
    )
    taken = [at for at in stray if takes_overdue and heads[at] == BEFORE]
    if skips:
        taken = [
            at for at in stray if heads[at] != UNKNOWN or (members.dates is None and at in data)
        ]
    columns = sorted([*(at for at in open_columns if heads[at] >= 0), *taken])
    stray = sorted({*stray} - {*taken})
    numbered = members.dates is None and all(key.isdigit() for key in members.keys)
    wrong = [at for at in stray if (numbered and table.headers[at].isdigit()) or not columns]
    if wrong:
        wrong.sort(key=lambda at: at not in data)
        raise key_cells.not_a_member(
            table, source, reader, (HEADER, wrong[0]), members, heads[wrong]
        )
    if (note := _unread(table, source, reader, stray, members, heads, len(columns))) is not None:
        known.note(note)
    if (unheaded := _unheaded(table, source, reader, columns)) is not None:
        known.note(unheaded)
    # Only a set that takes its members from tables can have taken a sum for one.
    if isinstance(known.model.set(root).source, FromTables):
        headed = [at for at in columns if heads[at] >= 0]
        header_members.warn_of_sums(table, source, headed, members.time, known.note)
    prepared.account.columns_read.update(columns)
    return columns, heads[columns]


def _data_columns(table: Table, columns: list[int]) -> set[int]:
    """Give those of some columns that hold numbers, and are not headed as totals."""
    headers = pl.Series([table.headers[at] for at in columns], dtype=pl.String)
    is_data = holds_numbers(table, columns) & ~row_labels.is_total(headers).to_numpy()
    return set(compress(columns, is_data))


def _unread(
    table: Table,
    source: FromTable,
    reader: d.Declaration,
    stray: list[int],
    members: Members,
    heads: Ints,
    found: int,
) -> Diagnostic | None:
    """Of columns of numbers, and of any that might be meant for a member which has none."""
    numeric = [*compress(stray, holds_numbers(table, stray))]
    if not (shown := numeric or (stray if found < len(members) else [])):
        return None
    names, name = [table.headers[at] for at in shown], hints.local(members.name)
    noun = "columns" if shown[1:] else "column"
    message = f"`{reader.title}` does not read the {noun} {listing(names)}"
    if numeric:
        total = float(np.nansum(number_grid(table, numeric)))
        message += f", with a total of {figure(total)}"
    ignore = hints.in_table(source, f"ignore {', '.join(map(hints.label, names[:8]))}")
    hint = f"mend the header if it is meant for a member of `{name}`, or else {ignore}"
    if (heads[shown] == BEFORE).any():
        overdue = hints.after_from(source, f"overdue {name}")
        hint = f"to count earlier ones in the first period, {overdue}; or else `skip {name}`"
    elif (heads[shown] != UNKNOWN).all():
        skip = hints.after_from(source, f"skip {name}")
        hint = f"extend `{name}` if they should count, or else {skip}"
    return Diagnostic("rows-skipped", "note", source.span, message, hint)


def _unheaded(
    table: Table, source: FromTable, reader: d.Declaration, columns: list[int]
) -> Diagnostic | None:
    """Warn of a column of numbers with no header, among or just after those that are read."""
    span = range(columns[0], min(columns[-1] + 2, len(table.headers))) if columns else ()
    bare = [at for at in span if not table.headers[at]]
    for at in compress(bare, holds_numbers(table, bare)):
        total = figure(float(np.nansum(number_grid(table, [at]))))
        message = f"`{reader.title}` does not read this column, which has no header"
        message += f" and a total of {total}"
        hint = "give it a header: a member's, or one to `ignore`"
        severity: Severity = "warning" if at < columns[-1] else "note"
        here = (Label(source.span, "read here"),)
        return Diagnostic("unsure-column", severity, table.locate(HEADER, at), message, hint, here)
    return None
