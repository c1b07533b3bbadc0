"""Wide tables: which columns are headed by a member."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import polars as pl

from spec_compiler.data import cells, dating, hints, key_cells, labels, numerals, totals
from spec_compiler.data.arrays import Ints
from spec_compiler.data.calendar import BEFORE
from spec_compiler.data.members import UNKNOWN, Members
from spec_compiler.data.sifting import Known
from spec_compiler.data.table import HEADER, Column, Table
from spec_compiler.diagnostics import Diagnostic
from spec_compiler.diagnostics.phrases import figure, listing
from spec_compiler.ir import declarations as d
from spec_compiler.ir.tables import FromTable


def spread(
    table: Table,
    source: FromTable,
    reader: d.Declaration,
    keys: Sequence[int],
    root: str,
    known: Known,
) -> tuple[list[int], Ints]:
    """The columns that a param reads, and their headers' codes, which `skip` may yet leave out."""
    read, members = dating.of_headers(table), known.roots[root]
    heads = members.encode(Column(pl.Series(table.headers, dtype=pl.String)), read)
    if table.short_headers:
        short = members.encode(Column(pl.Series(table.short_headers, dtype=pl.String)), read)
        heads = np.where(heads == UNKNOWN, short, heads)
    open_columns = [
        at for at, name in enumerate(table.headers) if name and at not in (*keys, *table.ignored)
    ]
    elsewhere = table.named(table.request.wanted.names)
    stray = [at for at in open_columns if heads[at] < 0 and at not in elsewhere]
    skips, takes_overdue = (
        any(known.model.set(name).roots == (root,) for name in names)
        for names in (source.skip, source.overdue)
    )
    taken = [at for at in stray if takes_overdue and heads[at] == BEFORE]
    if skips:
        taken = [
            at
            for at in stray
            if heads[at] != UNKNOWN or (members.dates is None and _is_data(table, at))
        ]
    columns = sorted([*(at for at in open_columns if heads[at] >= 0), *taken])
    stray = [at for at in stray if at not in taken]
    numbered = members.dates is None and all(key.isdigit() for key in members.keys)
    wrong = [at for at in stray if (numbered and table.headers[at].isdigit()) or not columns]
    if wrong:
        wrong.sort(key=lambda at: not _is_data(table, at))
        raise key_cells.not_a_member(
            table, source, reader, (HEADER, wrong[0]), members, heads[wrong]
        )
    if (note := _unread(table, source, reader, stray, members, heads, len(columns))) is not None:
        known.note(note)
    return columns, heads[columns]


def _is_data(table: Table, at: int) -> bool:
    return _holds_numbers(table, at) and not totals.is_label(pl.Series([table.headers[at]]))[0]


def _holds_numbers(table: Table, at: int) -> bool:
    text = cells.trimmed(table.columns[at].cells.head(1000))
    filled = text.filter(~cells.is_missing(text))
    return 2 * numerals.looks_numeric(filled).sum() > len(filled)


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
    numeric = [at for at in stray if _holds_numbers(table, at)]
    if not (shown := numeric or (stray if found < len(members) else [])):
        return None
    names, name = [table.headers[at] for at in shown], hints.local(members.name)
    noun = "columns" if shown[1:] else "column"
    message = f"`{reader.title}` does not read the {noun} {listing(names)}"
    if numeric:
        rows = np.isin(table.rows, totals.total_rows(table.whole).rows, invert=True)
        total = sum(float(np.nansum(numerals.numbers_if_any(table, at)[rows])) for at in numeric)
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


def member_columns(table: Table, time: bool) -> list[int]:
    """The columns whose headers are a root set's members.

    They are those that look like periods of one kind, or else those that hold numbers.
    """
    named = table.named(table.request.wanted.names)
    others = [
        at for at, name in enumerate(table.headers) if name and at not in (*named, *table.ignored)
    ]
    numeric = [
        at
        for at in others
        if _is_data(table, at) or cells.is_missing(cells.trimmed(table.columns[at].cells)).all()
    ]
    if time and others:
        names = cells.tidy(pl.Series([table.headers[at] for at in others])).to_list()
        found = dating.of_headers(table)(names, False)
        kinds = [m.kind if m else labels.shape(name) for m, name in zip(found, names, strict=True)]
        for usual, count in Counter(filter(None, kinds)).most_common(1):
            if 2 * count >= len(numeric):
                return [at for at, kind in zip(others, kinds, strict=True) if kind == usual]
    return numeric or others
