"""A table's key cells as member codes, and what to say of one that is no member."""

from collections.abc import Callable

import numpy as np
import polars as pl

from spec_compiler.data import hints
from spec_compiler.data.arrays import Ints
from spec_compiler.data.binding.members import UNKNOWN, Members
from spec_compiler.data.cells import cells
from spec_compiler.data.periods import dating
from spec_compiler.data.periods.calendar import AFTER, BEFORE, BETWEEN
from spec_compiler.data.periods.moments import Moment
from spec_compiler.data.table import HEADER, Table
from spec_compiler.diagnostics import Diagnostic, Label, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike, listing
from spec_compiler.ir import declarations as d
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import FromTable

Note = Callable[[Diagnostic], None]


def encoded(table: Table, at: int, members: Members) -> Ints:
    def encode() -> Ints:
        return members.encode(table.column(at), dating.of_column(table, at), at in table.loose)

    return table.cached((at, members), encode)


def strays(table: Table, at: int, members: Members) -> pl.Series:
    """Give a column's distinct keys that are not known."""

    def collect() -> pl.Series:
        is_unknown = encoded(table, at, members) == UNKNOWN
        if not is_unknown.any():
            return pl.Series(dtype=pl.String)
        return cells.tidy(table.columns[at].cells.filter(is_unknown).unique()).sort()

    return table.cached(("strays", at, members), collect)


def not_a_member(
    table: Table,
    source: FromTable,
    reader: d.Declaration,
    cell: tuple[int, int],
    members: Members,
    codes: Ints,
    advice: str | None = None,
) -> SpecError:
    """Word the error for a key. `codes` are those of all that are wrong, and `cell` is the first's.

    `advice` replaces the hint, for a row that seems to be no data.
    """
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
        if row != HEADER and _has_only_numbers(table, row):
            leaving_out = hints.in_table(source, f'where {column} != ""')
            hint = f"if its row is a total, {leaving_out}; if not, {hint}"
        return error("bad-cell", span, message, advice or hint, here)
    message = f"`{key}` is not a member of `{name}`{and_alike(len(codes))}"
    if row != HEADER and (alike := members.loosely(pl.Series([key]))[0]) != UNKNOWN:
        hint = f"if it is `{members.keys[int(alike)]}`, {hints.in_table(source, f'loose {column}')}"
    else:
        hint = _remedy(source, members, codes)
    return error("unknown-member", span, message, advice or hint, here)


def _has_only_numbers(table: Table, row: int) -> bool:
    """Tell whether a row has no name in any column, though the first row has several."""

    def count_names(of_row: int) -> int:
        texts = (cells.key_at(table, of_row, at) for at in range(len(table.headers)))
        return sum(any(map(str.isalpha, text)) for text in texts)

    return count_names(row) == 0 and count_names(0) > 1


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
