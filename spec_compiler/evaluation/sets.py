"""Working out a set's members or tuples."""

from collections.abc import Callable

import numpy as np
import polars as pl

from spec_compiler.data import binding, horizon
from spec_compiler.data.arrays import Ints, first_and_count
from spec_compiler.data.columns import axes_of
from spec_compiler.data.literals import inline_records
from spec_compiler.data.members import UNKNOWN, Members
from spec_compiler.data.sources import Tables
from spec_compiler.diagnostics import Label, Span, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike, figure
from spec_compiler.evaluation import joining, lookup, noise
from spec_compiler.evaluation.evaluator import Evaluator
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys
from spec_compiler.evaluation.store import Store
from spec_compiler.ir import declarations as d
from spec_compiler.ir.expressions import Expr
from spec_compiler.ir.printer import show


def define_set(ev: Evaluator, declared: d.Set, tables: Tables) -> None:
    store, name = ev.store, declared.name
    if not declared.within:
        store.members[name] = _root(ev, declared, tables)
        store.sets[name] = Keys([len(store.members[name])])
        store.note(
            horizon.horizon_warning(declared, store.members[name].keys) if declared.time else None
        )
        return
    records = _records(ev, declared, tables)
    _check_within(store, declared, records)
    store.sets[name] = Keys.of([len(store.members[root]) for root in declared.roots], records.codes)
    if len(declared.roots) == 1 and not declared.time and not isinstance(declared.source, d.Union):
        firsts = np.unique(records.codes[0], return_index=True)[1]
        store.listed[name] = records.codes[0][np.sort(firsts)]


def list_order(store: Store) -> Callable[[str], Ints]:
    """A subset's members follow the order they were listed in, and all others their root set's."""
    return lambda name: store.listed[name] if name in store.listed else store.sets[name].column(0)


def _root(ev: Evaluator, declared: d.Set, tables: Tables) -> Members:
    source = declared.source
    if isinstance(source, d.FromTable):
        (axis,) = axes_of(declared, ev.store.model)
        return binding.root_members(declared, source, tables.get(source.table, source.span), axis)
    if isinstance(source, d.Interval):
        return Members(declared.title, _interval(ev, source))
    assert isinstance(source, d.Inline)
    keys = pl.Series([entry.keys[0] for entry in source.entries], dtype=pl.String)
    return Members(declared.title, keys, declared.time)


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


def _records(ev: Evaluator, declared: d.Set, tables: Tables) -> binding.Records:
    store, source = ev.store, declared.source
    axes = axes_of(declared, store.model)
    match source:
        case d.FromTable():
            table = tables.get(source.table, source.span)
            return binding.set_records(declared, source, table, axes, store.members)
        case d.Inline():
            return inline_records(declared, source, axes, store.members, list_order(store))
        case d.Interval():
            keys, members = _interval(ev, source), store.members[declared.roots[0]]
            codes = [members.encode(keys)]
            if (unknown := codes[0] == UNKNOWN).any():
                row, count = first_and_count(unknown)
                raise binding.unknown_member(keys[row], members, source.span, count=count)
        case d.Union():
            parts = [_computed(ev, part) for part in source.parts]
            codes = [np.concatenate(columns) for columns in zip(*parts, strict=True)]
    return binding.Records(len(codes[0]), codes, lambda row, place: source.span)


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
    return error(
        "unknown-member",
        span,
        f"`{members}` is not a member of `{outer.title}`{and_alike(count)}",
        f"add it to `{outer.title}`, or leave it out of `{reader.title}`",
        Label(reader.span, "declared here"),
    )
