"""Working out a set's members or tuples."""

from collections.abc import Callable

import numpy as np
import polars as pl

from spec_compiler.data import hints
from spec_compiler.data.arrays import Ints, first_and_count
from spec_compiler.data.binding import binding, horizon, root_sets
from spec_compiler.data.binding.literals import inline_records
from spec_compiler.data.binding.members import Members, unknown_member
from spec_compiler.data.cleaning.tally import Tally
from spec_compiler.data.columns import axes_of
from spec_compiler.data.tables import Tables
from spec_compiler.diagnostics import Label, Span, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike, figure
from spec_compiler.evaluation import dates, joining, lookup, noise, reading
from spec_compiler.evaluation.evaluator import Evaluator
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir.expressions import Expr
from spec_compiler.ir.printer import show
from spec_compiler.ir.tables import FromTables


def define_set(ev: Evaluator, declared: d.Set, tables: Tables) -> None:
    store, name = ev.store, declared.name
    if not declared.within:
        store.members[name] = _root(ev, declared, tables)
        store.sets[name] = Keys([len(store.members[name])])
        store.note(
            horizon.horizon_warning(declared, store.members[name].keys) if declared.time else None
        )
        return
    parts = _records(ev, declared, tables)
    for records in parts:
        _check_within(store, declared, records)
    codes = [np.concatenate(columns) for columns in zip(*(p.codes for p in parts), strict=True)]
    store.sets[name] = Keys.of([len(store.members[root]) for root in declared.roots], codes)
    if len(declared.roots) == 1 and not declared.time and not isinstance(declared.source, d.Union):
        firsts = np.unique(codes[0], return_index=True)[1]
        store.listed[name] = codes[0][np.sort(firsts)]
    if tallies := [records.tally for records in parts if records.tally is not None]:
        _record(store, name, sum(tallies[1:], tallies[0]), len(store.sets[name]))


def _record(store: Store, name: str, tally: Tally, members: int) -> None:
    tally.settle(members)
    store.tallies[name] = tally


def list_order(store: Store) -> Callable[[str], Ints]:
    """A subset's members follow the order they were listed in, and all others their root set's."""
    return lambda name: store.listed[name] if name in store.listed else store.sets[name].column(0)


def _root(ev: Evaluator, declared: d.Set, tables: Tables) -> Members:
    store, source = ev.store, declared.source
    if isinstance(source, FromTables):
        (axis,) = axes_of(declared, store.model)
        read = [reading.table_of(ev, part, tables) for part in source.parts]
        members, tally = root_sets.root_members(declared, source, read, axis, reading.known(store))
        _record(store, declared.name, tally, len(members))
        return members
    if isinstance(source, d.Interval):
        return Members(declared.title, _interval(ev, source), declared.time)
    if isinstance(source, d.DateRange):
        return _date_range(ev, declared, source)
    assert isinstance(source, d.Inline)
    keys = pl.Series([entry.keys[0] for entry in source.entries], dtype=pl.String)
    return Members(declared.title, keys, declared.time, store.model.options.date_order)


def _date_range(ev: Evaluator, declared: d.Set, source: d.DateRange) -> Members:
    ends = (str(reading.scalar(ev, end)) for end in (source.low, source.high))
    names, found = dates.periods_between(ev.store, source, *ends)
    return Members(declared.title, pl.Series(names, dtype=pl.String), True, dates=found)


def _interval(ev: Evaluator, source: d.Interval) -> pl.Series:
    def end(expr: Expr) -> int:
        value = float(noise.whole(ev.column(expr, Frame(1)))[0])
        if not value.is_integer() or abs(value) >= 1e15:
            message = f"a range ends at whole numbers, and this is {figure(value)}"
            raise error("bad-value", expr.span, message, "round it with `floor` or `ceil`")
        return int(value)

    low, high = end(source.low), end(source.high)
    ev.store.limits.hold("rows", high - low + 1, source.span, "members in this range")
    return pl.Series(np.arange(low, high + 1)).cast(pl.String)


def _records(ev: Evaluator, declared: d.Set, tables: Tables) -> list[binding.Records]:
    store, source = ev.store, declared.source
    axes = axes_of(declared, store.model)
    match source:
        case FromTables():
            read, known = (
                [reading.table_of(ev, p, tables) for p in source.parts],
                reading.known(store),
            )
            parts = zip(source.parts, read, strict=True)
            every = (binding.records(declared, part, table, axes, known) for part, table in parts)
            return [records.only(kept) for records, kept in every]
        case d.Inline():
            return [inline_records(declared, source, axes, store.members, list_order(store))]
        case d.Interval():
            keys, members = _interval(ev, source), store.members[declared.roots[0]]
            codes = [members.exactly(keys)]
            if (unknown := codes[0] < 0).any():
                row, count = first_and_count(unknown)
                raise unknown_member(keys[row], members, source.span, count)
        case d.DateRange():
            within = _date_range(ev, declared, source)
            codes = [dates.starting_within(store, declared.roots[0], within, source.span)]
        case d.Union():
            found = [_computed(ev, part) for part in source.parts]
            codes = [np.concatenate(columns) for columns in zip(*found, strict=True)]
    return [binding.Records(len(codes[0]), codes, lambda row, place: source.span)]


def _computed(ev: Evaluator, part: d.Comprehension) -> list[Ints]:
    frame, _ = joining.rows_of(ev, part.domain, Frame(1))
    return [member_codes(ev, element, frame) for element in part.elements]


def member_codes(ev: Evaluator, expr: Expr, frame: Frame) -> Ints:
    """Members to be stored, which therefore must exist."""

    def fault(row: int, alike: str) -> SpecError:
        message = f"`{show(expr)}` lies outside the horizon{ev.where(frame, row)}{alike}"
        return error("outside-horizon", expr.span, message, "leave those rows out with `where`")

    (codes,), beyond = lookup.codes(ev, [expr], frame)
    if beyond is not None:
        ev.fail(frame, beyond, fault)
    return codes


def _check_within(store: Store, declared: d.Set, records: binding.Records) -> None:
    start = 0
    for outer in map(store.model.set, declared.within):
        columns = records.codes[start : start + len(outer.roots)]
        if outer.within and (out := store.sets[outer.name].find(columns, records.size) < 0).any():
            row, count = first_and_count(out)
            raise not_within(
                store,
                outer,
                [int(c[row]) for c in columns],
                records.locate(row, start),
                declared,
                count,
            )
        start += len(outer.roots)


def not_within(
    store: Store, outer: d.Set, codes: list[int], span: Span, reader: d.Declaration, count: int
) -> SpecError:
    members = ", ".join(store.member(*pair) for pair in zip(outer.roots, codes, strict=True))
    remedy = f"leave it out of `{reader.title}`"
    for source in d.tables_read(reader)[:1]:
        skip = hints.after_from(source, f"skip {hints.local(outer.title)}")
        remedy = f"to leave such rows out, {skip}"
    return error(
        "unknown-member",
        span,
        f"`{members}` is not a member of `{outer.title}`{and_alike(count)}",
        f"add it to `{outer.title}`, or {remedy}",
        Label(reader.span, "declared here"),
    )
