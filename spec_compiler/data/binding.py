"""Reading a declaration's rows from its table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from spec_compiler.data import calendar, cells
from spec_compiler.data.arrays import Array, Ints, Mask, first_and_count
from spec_compiler.data.columns import Axis, column, key_columns, own_name
from spec_compiler.data.members import UNKNOWN, Dating, Members, in_time_order, tidy
from spec_compiler.data.table import HEADER, Table, folded
from spec_compiler.diagnostics import Diagnostic, Label, Span, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike, did_you_mean, listing
from spec_compiler.ir import declarations as d
from spec_compiler.semantics.sets import fractional_period

Roots = Mapping[str, Members]
VALUE = -1


@dataclass(frozen=True)
class Records:
    """Rows of member codes, with a param's values. `locate(row, place)` finds a key, or VALUE.

    Members among the values are codes too; texts are strings.
    """

    size: int
    codes: list[Ints]
    locate: Callable[[int, int], Span]
    values: Array = field(default_factory=lambda: np.empty(0))
    empty: Mask = field(default_factory=lambda: np.empty(0, dtype=bool))
    notes: tuple[Diagnostic, ...] = ()


def root_members(declared: d.Set, source: d.FromTable, table: Table, axis: Axis) -> Members:
    (at,) = key_columns(table, source, [axis], source.columns)
    keys = tidy(table.columns[at].unique(maintain_order=True)).unique(maintain_order=True)
    if (keys == "").any():
        row, count = first_and_count((tidy(table.columns[at]) == "").to_numpy())
        raise _empty_key(table.locate(row, at), declared.title, declared, count)
    if len(keys) and cells.is_total(table, keys[-1]):
        message = f"this row adds up the others, so `{keys[-1]}` is no member of `{declared.title}`"
        raise error("bad-table", table.locate(table.height - 1, at), message, "remove the row")
    if cells.is_error(keys).any():
        cells.refuse_errors(table, at, declared)
    if declared.time:
        fractions = keys.filter(keys.str.contains(r"^-?[0-9]*[.,][0-9]+$"))
        if len(fractions):
            row, _ = first_and_count((tidy(table.columns[at]) == fractions[0]).to_numpy())
            raise fractional_period(fractions[0], table.locate(row, at))
        keys = in_time_order(keys, _dating(table, table.columns[at], lambda row: (row, at)))
    return Members(declared.title, keys, declared.time)


def _dating(table: Table, among: pl.Series, cell: Callable[[int], tuple[int, int]]) -> Dating:
    """`cell` gives the row and column in the table of each of the keys `among`."""

    def locate(key: str) -> Span:
        return table.locate(*cell(first_and_count((tidy(among) == key).to_numpy())[0]))

    return lambda keys: calendar.moments(keys, table.request.options.date_order, locate)


def set_records(
    declared: d.Set, source: d.FromTable, table: Table, axes: list[Axis], roots: Roots
) -> Records:
    places = key_columns(table, source, axes, source.columns)
    codes = [
        _encode(table, at, roots[a.root], declared) for at, a in zip(places, axes, strict=True)
    ]
    return Records(table.height, codes, lambda row, place: table.locate(row, places[place]))


def param_records(
    param: d.Param, source: d.FromTable, table: Table, axes: list[Axis], roots: Roots
) -> Records:
    name = source.columns[-1] if source.columns else own_name(param)
    if not axes:
        table = _scalar(param, source, table, name)
    places = key_columns(table, source, axes, source.columns[:-1])
    places.append(column(table, source, (name,)))
    codes = [_encode(table, at, roots[a.root], param) for at, a in zip(places, axes, strict=False)]
    values, empty = _values(table, places[VALUE], param, roots)
    return Records(
        table.height, codes, lambda row, place: table.locate(row, places[place]), values, empty
    )


def wide_records(
    param: d.Param, source: d.FromTable, table: Table, axes: list[Axis], roots: Roots, along: int
) -> Records:
    """A table with a column for each member of the index at the place `along`."""
    others, members = axes[:along] + axes[along + 1 :], roots[axes[along].root]
    places = key_columns(table, source, others, source.columns)
    headers = pl.Series(table.headers, dtype=pl.String)
    heads = members.encode(headers, _dating(table, headers, lambda at: (HEADER, at)))
    spread = [at for at, code in enumerate(heads) if code != UNKNOWN and at not in places]
    stray = [at for at, header in enumerate(table.headers) if header and at not in spread + places]
    numbered = all(key.isdigit() for key in members.keys)
    for at in stray:
        if (numbered and table.headers[at].isdigit()) or not spread:
            raise unknown_member(table.headers[at], members, table.locate(HEADER, at), param, 1)
    codes = [
        np.tile(_encode(table, at, roots[axis.root], param), len(spread))
        for at, axis in zip(places, others, strict=True)
    ]
    codes.insert(along, np.repeat(heads[spread], table.height))
    read = [_values(table, at, param, roots) for at in spread] or [(np.empty(0), np.empty(0, bool))]

    def locate(row: int, place: int) -> Span:
        return table.locate(row % table.height, spread[row // table.height])

    notes: tuple[Diagnostic, ...] = ()
    if stray and len(spread) < len(members):
        names = listing([table.headers[at] for at in stray])
        message = f"`{param.title}` ignores {names}: no member of `{members.name}` is so named"
        hint = "mend the header if it is meant for a member"
        notes = (Diagnostic("rows-skipped", "note", source.span, message, hint),)
    values, empty = (np.concatenate(part) for part in zip(*read, strict=True))
    return Records(len(values), codes, locate, values, empty, notes)


def _scalar(param: d.Param, source: d.FromTable, table: Table, name: str) -> Table:
    """The scalar's cell, as a table of one column and at most one row."""
    at = table.find([name])
    if at is not None and table.height <= 1:
        return table
    keys, values = table.find(["name"]), table.find(["value"])
    if keys is None or values is None:
        filled = [
            at for at, texts in enumerate(table.columns) if (cells.trimmed(texts) != "").any()
        ]
        keys, values = (filled or [0])[0], (filled or [0])[-1]
        if len(filled) != 2 or at is not None:
            column(table, source, (name,))
            message = f"`{param.title}` is one value, but `{table.name}` has {table.height:,} rows"
            hint = "index the param, or use a table of one row, or of names and values"
            raise error("bad-table", source.span, message, hint)
    names = cells.trimmed(table.columns[keys]).to_list()
    rows = [row for row, label in enumerate(names) if folded(label) == folded(name)]
    if not rows and param.default is None:
        hint = did_you_mean(name, names, f"it has {listing(names)}")
        message = f"the table `{table.name}` has no row or column `{name}`"
        raise error("missing-value", source.span, message, hint)
    others = table.columns[values]
    return replace(
        table,
        headers=[name],
        columns=[others.gather(rows)],
        typed={0: table.typed[values][rows]} if values in table.typed else {},
        around=(others,) if values not in table.typed else (),
        locate=lambda row, _: table.locate(rows[row] if row != HEADER else row, values),
    )


def _values(table: Table, at: int, param: d.Param, roots: Roots) -> tuple[Array, Mask]:
    if param.type == "bool":
        return cells.truths(table, at, param)
    if param.type in ("number", "integer"):
        return cells.numbers(table, at, param)
    text = cells.trimmed(table.columns[at]).str.normalize("NFC")
    empty = (text == "").to_numpy()
    if param.root is None:
        cells.refuse_errors(table, at, param)
        return text.to_numpy(), empty
    return _encode(table, at, roots[param.root], param, empty), empty


def _encode(
    table: Table, at: int, members: Members, reader: d.Declaration, empty: Mask | None = None
) -> Ints:
    if (at, members) not in table.encoded:
        dating = _dating(table, table.columns[at], lambda row: (row, at))
        table.encoded[at, members] = members.encode(table.columns[at], dating)
    codes = table.encoded[at, members]
    wrong = codes == UNKNOWN if empty is None else (codes == UNKNOWN) & ~empty
    if wrong.any():
        cells.refuse_errors(table, at, reader)
        row, count = first_and_count(wrong)
        key, span = tidy(table.columns[at].slice(row, 1))[0], table.locate(row, at)
        if not key:
            raise _empty_key(span, members.name, reader, count)
        raise unknown_member(key, members, span, reader, count)
    return codes


def unknown_member(
    key: str, members: Members, span: Span, reader: d.Declaration | None = None, count: int = 1
) -> SpecError:
    known = members.keys.head(5000).to_list()
    hint = f"add it to `{members.name}`, which has {listing(known, most=5)}"
    return error(
        "unknown-member",
        span,
        f"`{key}` is not a member of `{members.name}`{and_alike(count)}",
        hint if key.isdigit() else did_you_mean(key, known, hint),
        *([Label(reader.span, "read here")] if reader and reader.span.file != span.file else []),
    )


def _empty_key(span: Span, root: str, reader: d.Declaration, count: int) -> SpecError:
    message = f"this cell must name a member of `{root}`, but is empty{and_alike(count)}"
    return error("bad-cell", span, message, "fill it in", Label(reader.span, "read here"))
