"""The members of a root set, from the columns or headers of its tables."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data import hints
from spec_compiler.data.arrays import first_and_count
from spec_compiler.data.binding import header_members
from spec_compiler.data.binding.members import Members, loosened
from spec_compiler.data.binding.prepared import Prepared
from spec_compiler.data.binding.sifting import Known
from spec_compiler.data.cells import cells
from spec_compiler.data.cleaning import damage
from spec_compiler.data.cleaning.blocks import is_blank
from spec_compiler.data.cleaning.tally import Tally
from spec_compiler.data.columns import Axis, key_columns
from spec_compiler.data.periods import calendar, dating, moments, ordering
from spec_compiler.data.table import HEADER
from spec_compiler.diagnostics import Diagnostic, Label, Span, error
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.ir import declarations as d
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import FromTable, FromTables

_LONGEST_GAP = 3653  # days; a date so far from the others stands for "never" or "unknown"


class _Keys(NamedTuple):
    """One table's distinct keys, in the order of its rows. `locate` finds one, slowly."""

    keys: pl.Series
    source: FromTable
    column: str | None
    loose: bool
    dating: dating.KeyColumn
    locate: Callable[[str], Span]
    tally: Tally


def root_members(
    declared: d.Set, source: FromTables, tables: Sequence[Prepared], axis: Axis, known: Known
) -> tuple[Members, Tally]:
    parts = [
        _from_header(declared, part, table, known)
        if part.across
        else _from_column(declared, part, table, axis, known)
        for part, table in zip(source.parts, tables, strict=True)
    ]
    tally, order = (
        sum((part.tally for part in parts[1:]), parts[0].tally),
        known.model.options.date_order,
    )
    if source.by is not None:
        names, dates = _covering(parts, source.by, declared)
        return Members(declared.title, pl.Series(names, dtype=pl.String), True, order, dates), tally
    keys = pl.concat([_as_periods(part) if declared.time else part.keys for part in parts])
    keys = keys.unique(maintain_order=True) if parts[1:] else keys
    keys = _without_twins(keys, parts, declared, known)
    if declared.time and parts[1:]:
        keys = ordering.in_time_order(keys, parts[0].dating)
    return Members(declared.title, keys, declared.time, order), tally


def _from_header(declared: d.Set, source: FromTable, prepared: Prepared, known: Known) -> _Keys:
    table = prepared.table
    columns = header_members.member_columns(prepared, source, declared.time, known.note)
    prepared.account.columns_read.update(columns)
    keys = cells.tidy(pl.Series([table.headers[at] for at in columns], dtype=pl.String))
    return _Keys(
        keys.unique(maintain_order=True),
        source,
        None,
        False,
        dating.of_headers(table),
        lambda key: table.locate(HEADER, columns[keys.to_list().index(key)]),
        Tally((prepared.account,), True, len(columns)),
    )


def _from_column(
    declared: d.Set, source: FromTable, prepared: Prepared, axis: Axis, known: Known
) -> _Keys:
    table = prepared.table
    (at,) = key_columns(table, source, [axis], source.columns)
    by_days = isinstance(declared.source, FromTables) and declared.source.by is not None

    def locate(key: str) -> Span:
        text = cells.tidy(table.columns[at].cells)
        found = text.str.starts_with(key) if by_days else text == key
        return table.locate(first_and_count(found.to_numpy())[0], at)

    column = table.column(at).cells
    keys = (
        dating.distinct_days(column)[0]
        if by_days
        else cells.tidy(column.unique(maintain_order=True))
    )
    keys = keys.unique(maintain_order=True)
    counts = ~is_blank(table, at) if "" in keys else np.ones(table.height, dtype=bool)
    keys = keys.filter(keys != "")
    for doubt in prepared.warnings(counts, source):
        known.note(doubt)
    if cells.is_error(keys).any():
        cells.refuse_errors(table, at, cells.Reader.of(declared))
    if not declared.time:
        damage.check_codes(table, at, keys, keys, declared.span)
    header = hints.label(table.headers[at])
    tally = Tally.of(prepared.account, table.height, int(np.count_nonzero(counts)))
    return _Keys(
        keys, source, header, at in table.loose, dating.of_column(table, at), locate, tally
    )


def _without_twins(
    keys: pl.Series, parts: Sequence[_Keys], declared: d.Set, known: Known
) -> pl.Series:
    """Keys that differ only in case or leading zeros get a note, or with `loose` are one."""
    plain = loosened(keys)
    if not (again := ~plain.is_first_distinct()).any():
        return keys
    if any(part.loose for part in parts):
        return keys.filter(~again)
    at, count = first_and_count(again.to_numpy())
    twin, first = keys[at], keys.filter(plain == plain[at])[0]
    part = next((part for part in parts if twin in part.keys), parts[0])
    message = f"`{first}` and `{twin}` are two members of `{declared.title}`{and_alike(count)}"
    hint = part.column and f"if they are one, {hints.in_table(part.source, f'loose {part.column}')}"
    known.note(Diagnostic("similar-keys", "note", part.source.span, message, hint))
    return keys


def _as_periods(part: _Keys) -> pl.Series:
    return ordering.as_periods(part.keys, part.dating, part.locate)


def _covering(
    parts: Sequence[_Keys], unit: str, declared: d.Set
) -> tuple[list[str], calendar.Dates]:
    """Every period from the first date to the last."""
    spans: dict[tuple[int, int], tuple[_Keys, str]] = {}
    here = Label(declared.span, "read here")
    for part in parts:
        keys = part.keys.filter(~cells.is_missing(part.keys)).to_list()
        for key, moment in zip(keys, part.dating.periods(keys, unit), strict=True):
            if moment is None or moment.days is None:
                remedy = _leaving_out(part, "!=", key, key)
                hint = f"write a date such as 2026-03-02; or to leave it out, {remedy}"
                message = f"`{declared.title}` needs a date, but this is `{key}`"
                raise error("bad-cell", part.locate(key), message, hint, here)
            spans.setdefault(moment.days, (part, key))
    if not spans:
        return calendar.covering(1, 0, "day")
    days = sorted(spans)
    gaps = np.diff([start for start, _ in days])
    if unit in ("day", "week") and gaps.max(initial=0) > _LONGEST_GAP:
        at = int(gaps.argmax())
        is_late = 2 * (at + 1) >= len(days)
        span = days[at + is_late]
        (part, key), stamp = spans[span], moments.Moment.of_day(span[0]).stamp
        remedy = _leaving_out(part, "<" if is_late else ">", stamp, key)
        hint = f"mend it; or to leave it out, {remedy}"
        message = f"`{key}` is over ten years from the other dates of `{declared.title}`"
        raise error("bad-value", part.locate(key), message, hint, here)
    first = days[0][0]
    if unit == "week" and not all(
        end - start <= 7 and (start - first) % 7 == 0 for start, end in days
    ):
        first -= (first - 1) % 7  # back to a Monday
    return calendar.covering(first, max(end for _, end in days) - 1, unit)


def _leaving_out(part: _Keys, op: str, value: str, key: str) -> str:
    clause = f"where {part.column} {op} {quoted(value)}" if part.column else f"ignore {quoted(key)}"
    return hints.in_table(part.source, clause)
