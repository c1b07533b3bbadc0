"""Working out a param's values, and holding them to its declaration."""

from collections.abc import Callable

import numpy as np

from spec_compiler.data import binding
from spec_compiler.data.arrays import Ints, Mask, first_and_count
from spec_compiler.data.binding import VALUE, Records
from spec_compiler.data.columns import axes_of
from spec_compiler.data.literals import inline_records
from spec_compiler.data.sources import Tables
from spec_compiler.diagnostics import Diagnostic, Label, Span, error
from spec_compiler.diagnostics.phrases import and_alike, counted, figure
from spec_compiler.evaluation import joining, lookup, noise
from spec_compiler.evaluation.evaluator import Evaluator
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys, ordering, pack
from spec_compiler.evaluation.sets import list_order, member_codes, not_within
from spec_compiler.evaluation.store import Store, Values
from spec_compiler.ir import declarations as d

_KINDS = {"number": float, "integer": float, "bool": bool, "text": np.int64, "member": np.int64}


def define_param(ev: Evaluator, param: d.Param, tables: Tables) -> None:
    source = param.source
    if isinstance(source, d.Formula):
        keys = joining.keys_of(ev, param.domain)
        frame = Frame.over(param.domain.indices, keys)
        if param.root is not None:
            data = member_codes(ev, source.expr, frame)
        else:
            data = ev.defined(ev.column(source.expr, frame), frame, source.expr)
        values = Values(keys, np.asarray(data, dtype=_KINDS[param.type]))
        values = _validated(ev, param, values, lambda row: source.span)
    else:
        records = _records(ev.store, param, tables)
        values, rows = _entries(ev, param, records)
        values = _validated(ev, param, values, lambda row: records.locate(int(rows[row]), VALUE))
    ev.store.values[param.name] = values


def _records(store: Store, param: d.Param, tables: Tables) -> Records:
    source, axes = param.source, axes_of(param, store.model)
    if isinstance(source, d.Overlay):
        return _overlaid(store.values[source.patch], store.values[source.base], source.span)
    if isinstance(source, d.Inline):
        return inline_records(param, source, axes, store.members, list_order(store))
    assert isinstance(source, d.FromTable)
    table = tables.get(source.table, source.span)
    if source.across is None:
        return binding.param_records(param, source, table, axes, store.members)
    root = store.model.set(source.across).roots[0]
    along = max(place for place, axis in enumerate(axes) if axis.root == root)
    records = binding.wide_records(param, source, table, axes, store.members, along)
    store.note(*records.notes)
    return records


def _overlaid(patch: Values, base: Values, span: Span) -> Records:
    places = range(len(base.keys.sizes))
    kept = patch.keys.find([base.keys.column(at) for at in places], len(base.keys)) < 0
    codes = [np.concatenate([patch.keys.column(at), base.keys.column(at)[kept]]) for at in places]
    data = np.concatenate([patch.data, base.data[kept]])
    return Records(len(data), codes, lambda row, place: span, data, np.zeros(len(data), dtype=bool))


def _entries(ev: Evaluator, param: d.Param, records: Records) -> tuple[Values, Ints]:
    """The records that count, sorted, and the record that each came from."""
    store, indices = ev.store, param.domain.indices
    sizes, roots = store.sizes(indices), [index.root for index in indices]

    def entry(row: int) -> str:
        return store.entry(param.title, roots, [int(column[row]) for column in records.codes])

    order, repeats = ordering(pack(records.codes, sizes, records.size)[0])
    rows = np.arange(records.size) if order is None else order
    if repeats.any():
        at, count = first_and_count(repeats)
        first, again = int(rows[at - 1]), int(rows[at])
        raise error(
            "duplicate",
            records.locate(again, 0),
            f"`{entry(again)}` is given twice{and_alike(count)}",
            "remove one row, or add the column that tells them apart as an index",
            Label(records.locate(first, 0), "first here"),
            Label(param.span, "read here"),
        )
    frame = Frame(records.size, zip(indices, records.codes, strict=True))
    inside = lookup.in_domain(ev, param.domain, frame)
    skipped = ~inside & ~records.empty
    if skipped.any() and not param.hidden and not isinstance(param.source, d.Overlay):
        row, count = first_and_count(skipped)
        message = f"skipped {counted(count, 'row')} outside `{param.title}`, such as `{entry(row)}`"
        hint = "widen its binders if they should count"
        store.note(Diagnostic("rows-skipped", "note", param.source.span, message, hint))
    if not (wanted := inside & ~records.empty).all():
        rows = rows[wanted[rows]]
    moved = order is not None or len(rows) < records.size
    *columns, data = (given[rows] if moved else given for given in (*records.codes, records.values))
    if data.dtype == object:
        texts, places = np.unique(data.astype(str), return_inverse=True)
        data = np.array([store.text_code(str(text)) for text in texts], dtype=np.int64)[places]
    keys = Keys(sizes, columns, len(rows)).compact()
    return Values(keys, data.astype(_KINDS[param.type], copy=False), complete=False), rows


def _validated(
    ev: Evaluator, param: d.Param, values: Values, locate: Callable[[int], Span]
) -> Values:
    store, data, indices = ev.store, values.data, param.domain.indices

    def refuse(wrong: Mask, why: Callable[[int], str], declared: Span) -> None:
        if wrong.any():
            row, count = first_and_count(wrong)
            entry = store.entry_at(param.title, indices, values.keys, row)
            message = f"`{entry}` is {figure(data[row])}, {why(row)}{and_alike(count)}"
            hint = "mend the value, or the declaration"
            raise error("bad-value", locate(row), message, hint, Label(declared, "declared here"))

    if param.type == "integer":
        data = noise.whole(data)
        refuse(data != np.round(data), lambda row: "not a whole number", param.span)
        values = Values(values.keys, data, values.complete)
    frame = Frame.over(indices, values.keys)
    if param.lower is not None:
        low = ev.column(param.lower, frame)
        below = noise.compare(data, "<", low)
        refuse(below, lambda row: f"below its bound of {figure(low[row])}", param.lower.span)
    if param.upper is not None:
        high = ev.column(param.upper, frame)
        above = noise.compare(data, ">", high)
        refuse(above, lambda row: f"above its bound of {figure(high[row])}", param.upper.span)
    if param.member_of not in (None, param.root):
        subset = store.model.set(param.member_of or "")
        if (wrong := store.sets[subset.name].find([data], len(data)) < 0).any():
            row, count = first_and_count(wrong)
            raise not_within(store, subset, [int(data[row])], locate(row), param, count)
    return values
