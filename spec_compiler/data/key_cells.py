"""A table's key cells as member codes, and what to say of one that is no member."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import polars as pl

from spec_compiler.data import cells, clutter, dating, hints, totals
from spec_compiler.data.arrays import Ints, Mask
from spec_compiler.data.calendar import AFTER, BEFORE, BETWEEN
from spec_compiler.data.members import UNKNOWN, Members
from spec_compiler.data.moments import Moment
from spec_compiler.data.table import HEADER, Table
from spec_compiler.diagnostics import Diagnostic, Label, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike, counted, listing
from spec_compiler.ir import declarations as d
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import FromTable

Note = Callable[[Diagnostic], None]


def encoded(table: Table, at: int, members: Members) -> Ints:
    def encode() -> Ints:
        return members.encode(table.column(at), dating.of_column(table, at), at in table.loose)

    return table.cached((at, members), encode)


def hiding_places(table: Table, source: FromTable, read: Sequence[int]) -> list[int]:
    """The other columns, if a total that only they label would give no error but count twice."""
    if source.combine or (source.rules is not None and source.rules.fill):
        return [at for at in range(len(table.headers)) if at not in read]
    return []


def strays(table: Table, at: int, members: Members) -> tuple[pl.Series, Ints]:
    """A column's distinct keys that are not known, and the rows of those that may be clutter."""

    def find() -> tuple[pl.Series, Ints]:
        rows = np.flatnonzero(encoded(table, at, members) == UNKNOWN)
        if not len(rows):
            return pl.Series(dtype=pl.String), rows
        spelled, places = cells.distinct(table.columns[at].cells.gather(rows))
        keys = cells.tidy(spelled)
        return keys.sort(), rows[clutter.may_be_clutter(table, at, keys)[places]]

    return table.cached(("strays", at, members), find)


def data_rows(
    table: Table,
    source: FromTable,
    doubtful: Ints,
    read: Sequence[int],
    is_member: Callable[[int, str], bool],
    note: Note,
) -> Mask:
    """The rows that are no clutter. Only the `doubtful` can be, or else hidden totals.

    `is_member` tells whether a label in some column is a member, and so no total.
    """
    kept = np.ones(table.height, dtype=bool)
    if len(doubtful):
        empty = clutter.is_empty(table, doubtful, read)
        kept[doubtful[empty | clutter.is_decoration(table, doubtful)]] = False
    hidden = (totals.has_labels(table.whole, at) for at in hiding_places(table, source, read))
    if not (kept[doubtful].any() or any(hidden)):
        return kept
    found, rows = totals.total_rows(table.whole), table.rows
    places = rows.searchsorted(found.rows).clip(max=max(len(rows) - 1, 0))
    gone, staying = list[str](), list[str]()
    for row, place, at, label in zip(found.rows, places, found.columns, found.labels, strict=True):
        if len(rows) and rows[place] == row and kept[place]:
            kept[place] = is_member(int(at), label)
            (staying if kept[place] else gone).append(label)
    for diagnostic in _total_notes(table, source, gone, staying):
        note(diagnostic)
    return kept


def _total_notes(
    table: Table, source: FromTable, gone: list[str], staying: list[str]
) -> Iterator[Diagnostic]:
    if gone:
        names = listing([*dict.fromkeys(gone)], most=4)
        message = f"left out {counted(len(gone), 'row')} of totals in `{table.name}`: {names}"
        hint = "to keep such a row, list its label as a member in the spec"
        yield Diagnostic("total-row", "note", table.request.span, message, hint)
    if staying:
        message = f"`{staying[0]}` adds up other rows of `{table.name}`, but is read as a member"
        hint = "if it is a total, leave it out of its set"
        yield Diagnostic("total-row", "note", table.request.span, message, hint)


def not_a_member(
    table: Table,
    source: FromTable,
    reader: d.Declaration,
    cell: tuple[int, int],
    members: Members,
    codes: Ints,
) -> SpecError:
    """`codes` are those of all the keys that are wrong, and `cell` is the first one's."""
    row, at = cell
    key = cells.key_at(table, row, at)
    if row != HEADER:
        cells.refuse_errors(table, at, cells.Reader.of(reader), np.arange(table.height) == row)
    span, here = table.locate(row, at), Label(reader.span, "read here")
    column, name = hints.label(table.headers[at]), members.name
    if not key:
        message = f"this cell must name a member of `{name}`, but is empty{and_alike(len(codes))}"
        filling = hints.in_table(source, f"fill {column}")
        hint = f"fill it in; if it stands for the one above, {filling}"
        return error("bad-cell", span, message, hint, here)
    message = f"`{key}` is not a member of `{name}`{and_alike(len(codes))}"
    if row != HEADER and (alike := members.loosely(pl.Series([key]))[0]) != UNKNOWN:
        hint = f"if it is `{members.keys[int(alike)]}`, {hints.in_table(source, f'loose {column}')}"
    else:
        hint = _remedy(source, members, codes)
    return error("unknown-member", span, message, hint, here)


def _remedy(source: FromTable, members: Members, codes: Ints) -> str:
    name, dates, known = hints.local(members.name), members.dates, members.keys.to_list()
    skip = hints.after_from(source, f"skip {name}")
    if dates is not None and dates.ends is None and not dates.has_clock and BETWEEN in codes:
        unit = "month" if np.diff(sorted(dates.days)).min(initial=99) >= 28 else "week"
        ends = f"{quoted(dates.starts[0].stamp)}..{quoted(dates.starts[-1].stamp)}"
        return f"to put each date in its period, declare `periods {name} = {ends} by {unit}`"
    if codes[0] in (BEFORE, AFTER):
        horizon = f"`{name}` runs from {known[0]} to {known[-1]}"
        if BEFORE not in codes:
            return f"{horizon}: extend it; or to leave later rows out, {skip}"
        words, does = f"overdue {name}", "count earlier rows in the first period"
        if AFTER in codes:
            words, does = f"{words} skip {name}", f"{does} and leave later ones out"
        remedy = hints.after_from(source, words)
        return f"{horizon}: to {does}, {remedy}; `skip {name}` alone leaves them all out"
    if dates is not None and codes[0] == UNKNOWN:
        example = Moment.of_day(dates.days[0]).stamp
        return f"write a date such as {example}; or to leave out the rows that have none, {skip}"
    adding = f"add it to `{name}`, which has {listing(known, most=5)}"
    return f"{adding}; or to leave such rows out, {skip}"
