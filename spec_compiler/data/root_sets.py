"""The members of a root set, from the columns or headers of its tables."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from spec_compiler.data import (
    calendar,
    cells,
    clutter,
    dating,
    hints,
    key_cells,
    labels,
    moments,
    totals,
    wide,
)
from spec_compiler.data.arrays import Mask, first_and_count
from spec_compiler.data.columns import Axis, key_columns
from spec_compiler.data.members import Members, loosened
from spec_compiler.data.sifting import Known
from spec_compiler.data.table import HEADER, Table
from spec_compiler.data.tally import Tally
from spec_compiler.diagnostics import Diagnostic, Label, Span, error
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.printer import quoted
from spec_compiler.ir.tables import FromTable, FromTables
from spec_compiler.ir.walk import descendants
from spec_compiler.semantics.sets import WITH_YEAR, fractional_period

_LONGEST_GAP = 3653  # days; a date so far from the others stands for "never" or "unknown"


class _Keys(NamedTuple):
    """One table's distinct keys, in the order of its rows. `locate` finds one, slowly."""

    keys: pl.Series
    source: FromTable
    column: str | None
    loose: bool
    dating: dating.Dating
    locate: Callable[[str], Span]
    tally: Tally


def root_members(
    declared: d.Set, source: FromTables, tables: Sequence[Table], axis: Axis, known: Known
) -> tuple[Members, Tally]:
    parts = [
        _from_header(declared, part, table)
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
        keys = in_time_order(keys, parts[0].dating)
    return Members(declared.title, keys, declared.time, order), tally


def _from_header(declared: d.Set, source: FromTable, table: Table) -> _Keys:
    columns = wide.member_columns(table, declared.time)
    keys = cells.tidy(pl.Series([table.headers[at] for at in columns], dtype=pl.String))
    return _Keys(
        keys.unique(maintain_order=True),
        source,
        None,
        False,
        dating.of_headers(table),
        lambda key: table.locate(HEADER, columns[keys.to_list().index(key)]),
        Tally((table.origin,), True, len(columns)),
    )


def _from_column(
    declared: d.Set, source: FromTable, table: Table, axis: Axis, known: Known
) -> _Keys:
    (at,) = key_columns(table, source, [axis], source.columns)
    by_days = isinstance(declared.source, FromTables) and declared.source.by is not None

    def distinct(rows: Mask | None) -> pl.Series:
        own = table.column(at).cells if rows is None else table.column(at).cells.filter(rows)
        keys = (
            dating.distinct_days(own)[0] if by_days else cells.tidy(own.unique(maintain_order=True))
        )
        return keys.unique(maintain_order=True)

    def locate(key: str) -> Span:
        text = cells.tidy(table.columns[at].cells)
        found = text.str.starts_with(key) if by_days else text == key
        return table.locate(first_and_count(found.to_numpy())[0], at)

    keys, count = distinct(None), table.height
    if (odd := clutter.may_be_clutter(table, at, keys)).any():
        spelled, places = cells.distinct(table.columns[at].cells)
        doubtful = np.flatnonzero(
            cells.tidy(spelled).is_in(keys.filter(odd).implode()).to_numpy()[places]
        )
        # A total that the spec names is one that it knows of, and may work with.
        named = set(_written(declared.name, known))
        rows = key_cells.data_rows(
            table,
            source,
            doubtful,
            [at],
            lambda column, label: column == at and label in named,
            known.note,
        )
        keys, count = distinct(rows), int(np.count_nonzero(rows))
        for label in keys.filter(totals.is_label(keys) & ~keys.is_in([*named])).head(1):
            message = f"`{label}` looks like a total, but adds up no other rows"
            message += f", and so is a member of `{declared.title}`"
            clause = f"where {hints.label(table.headers[at])} != {quoted(label)}"
            hint = f"if it is a total, {hints.in_table(source, clause)}"
            known.note(Diagnostic("total-row", "note", source.span, message, hint))
    if cells.is_error(keys).any():
        cells.refuse_errors(table, at, cells.Reader.of(declared))
    header, tally = hints.label(table.headers[at]), Tally.of(table, count)
    return _Keys(
        keys, source, header, at in table.loose, dating.of_column(table, at), locate, tally
    )


def _written(root: str, known: Known) -> Iterator[str]:
    """The members of a root set that the spec names."""
    for found in known.model.declarations:
        yield from (n.key for n in descendants(found) if type(n) is x.Member and n.root == root)
        if isinstance(found, d.Set | d.Param) and isinstance(found.source, d.Inline):
            indices = found.domain.indices
            roots = found.roots if isinstance(found, d.Set) else [index.root for index in indices]
            for entry in found.source.entries:
                yield from (
                    str(key) for key, own in zip(entry.keys, roots, strict=True) if own == root
                )
                if isinstance(found, d.Param) and found.root == root:
                    yield str(entry.value)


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
    keys = part.keys
    fractions = keys.filter(
        keys.str.contains(r"^-?[0-9]*[.,][0-9]+$") & ~keys.str.contains(WITH_YEAR)
    )
    if len(fractions):
        raise fractional_period(fractions[0], part.locate(fractions[0]))
    return in_time_order(keys, part.dating)


def in_time_order(keys: pl.Series, read: dating.Dating) -> pl.Series:
    """Periods sorted if all are numbers, dates or labels of one kind, and otherwise as they are.

    Dates are written year first, and two spellings of one period become one member.
    """
    numbers = keys.cast(pl.Int64, strict=False)
    if not numbers.has_nulls():
        return keys.gather(np.argsort(numbers.to_numpy(), kind="stable"))
    found = [moment for moment in read(keys.to_list(), False) if moment is not None]
    if len(found) < len(keys) or len({moment.kind for moment in found}) > 1:
        # Dates with a slip among them get a warning, and are no labels.
        numbered = (
            None if any(m.kind == "day" for m in found) else labels.read_labels(keys.to_list())
        )
        return keys if numbered is None else keys.gather(numbered.order)
    spelled: dict[moments.Moment, str] = {}
    for moment, key in zip(found, keys, strict=True):
        spelled.setdefault(
            moment._replace(offset=moment.offset or None), moment.stamp if moment.is_plain else key
        )
    return pl.Series([*spelled.values()]).gather(moments.in_order([*spelled]))


def _covering(
    parts: Sequence[_Keys], unit: str, declared: d.Set
) -> tuple[list[str], calendar.Dates]:
    """Every period from the first date to the last."""
    spans: dict[tuple[int, int], tuple[_Keys, str]] = {}
    here = Label(declared.span, "read here")
    for part in parts:
        keys = part.keys.filter(~cells.is_missing(part.keys)).to_list()
        for key, moment in zip(keys, part.dating(keys, True), strict=True):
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
