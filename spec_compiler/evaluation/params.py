"""Working out a param's values, and holding them to its declaration."""

from collections.abc import Callable

import numpy as np

from spec_compiler.data.arrays import Array, Ints, Mask, first_and_count
from spec_compiler.data.binding import binding
from spec_compiler.data.binding.binding import Records
from spec_compiler.data.binding.literals import inline_records
from spec_compiler.data.binding.placement import VALUE
from spec_compiler.data.columns import axes_of
from spec_compiler.data.tables import Tables
from spec_compiler.diagnostics import Diagnostic, Label, Span, error
from spec_compiler.diagnostics.phrases import and_alike, counted, figure
from spec_compiler.evaluation import combining, joining, lookup, noise, reading
from spec_compiler.evaluation.evaluator import Evaluator
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys, ordering, pack
from spec_compiler.evaluation.recurrence import recurrence
from spec_compiler.evaluation.sets import list_order, member_codes, not_within
from spec_compiler.evaluation.store import Values
from spec_compiler.ir import declarations as d
from spec_compiler.ir.tables import FromTable
from spec_compiler.ir.walk import reads_itself

_KINDS = {"number": float, "integer": float, "bool": bool, "text": np.int64, "member": np.int64}


def define_param(ev: Evaluator, param: d.Param, tables: Tables) -> None:
    source = param.source
    if isinstance(source, d.Formula):
        keys = joining.keys_of(ev, param.domain)
        frame = Frame.over(param.domain.indices, keys)

        def formula(ev: Evaluator, rows: Frame) -> Array:
            if param.root is not None:
                return member_codes(ev, source.expr, rows)
            return ev.defined(ev.column(source.expr, rows), rows, source.expr)

        if reads_itself(param):
            data = recurrence(ev, param, keys, formula, np.zeros(len(keys), _KINDS[param.type]))
        else:
            data = formula(ev, frame)
        values = Values(keys, np.asarray(data, dtype=_KINDS[param.type]))
        values = _validated(ev, param, values, lambda row: source.span)
    else:
        values, records, rows = _entries(ev, param, _records(ev, param, tables))
        values = _validated(ev, param, values, lambda row: records.locate(int(rows[row]), VALUE))
    ev.store.values[param.name] = values


def _records(ev: Evaluator, param: d.Param, tables: Tables) -> Records:
    store, source, axes = ev.store, param.source, axes_of(param, ev.store.model)
    if isinstance(source, d.Overlay):
        return _overlaid(store.values[source.patch], store.values[source.base], source.span)
    if isinstance(source, d.Inline):
        return inline_records(param, source, axes, store.members, list_order(store))
    assert isinstance(source, FromTable)
    table = reading.table_of(ev, source, tables)
    records, kept = binding.records(param, source, table, axes, reading.known(store))
    assert records.tally is not None
    records.tally.missing += int(np.count_nonzero(kept & records.empty))
    if source.combine is None:
        return records.only(kept)
    return combining.combined(records, kept, store.sizes(param.domain.indices), source.combine)


def _overlaid(patch: Values, base: Values, span: Span) -> Records:
    places = range(len(base.keys.sizes))
    kept = patch.keys.find([base.keys.column(at) for at in places], len(base.keys)) < 0
    codes = [np.concatenate([patch.keys.column(at), base.keys.column(at)[kept]]) for at in places]
    data = np.concatenate([patch.data, base.data[kept]])
    return Records(len(data), codes, lambda row, place: span, data, np.zeros(len(data), dtype=bool))


def _entries(ev: Evaluator, param: d.Param, records: Records) -> tuple[Values, Records, Ints]:
    """The values that count, sorted; and the records, with the one that each came from."""
    store, indices, tally = ev.store, param.domain.indices, records.tally
    sizes, roots = store.sizes(indices), [index.root for index in indices]

    def entry(row: int) -> str:
        return store.entry(param.title, roots, [int(column[row]) for column in records.codes])

    weights = records.weights
    if weights is not None and records.values.dtype.kind == "f" and np.isnan(records.values).any():
        row, _ = first_and_count(np.isnan(records.values))
        message = f"`{entry(row)}` has both `inf` and `-inf`, which have no sum"
        raise error("undefined", records.locate(row, VALUE), message, "mend one of them")
    order, repeats = ordering(pack(records.codes, sizes, records.size)[0])
    rows = np.arange(records.size) if order is None else order
    if repeats.any():
        clashes = repeats.copy()
        if param.type not in ("number", "integer") and tally is not None:
            # Every line of an item may give its family, so only a second value is a mistake.
            values, empty = records.values[rows], records.empty[rows]
            clashes[1:] &= (values[1:] != values[:-1]) | (empty[1:] != empty[:-1])
        if clashes.any():
            at, count = first_and_count(clashes)
            first, again = int(rows[at - 1]), int(rows[at])
            raise combining.repeated_key(param, records, first, again, entry(again), count)
        rows = rows[~repeats]
    frame = Frame(records.size, zip(indices, records.codes, strict=True))
    inside = lookup.in_domain(ev, param.domain, frame)
    skipped = ~inside & ~records.empty
    outside = int(np.count_nonzero(skipped) if weights is None else weights[skipped].sum())
    total = float(records.values[skipped].sum()) if param.type in ("number", "integer") else 0.0
    if outside and not param.hidden and not isinstance(param.source, d.Overlay):
        row, _ = first_and_count(skipped)
        message = (
            f"skipped {counted(outside, 'row')} outside `{param.title}`, such as `{entry(row)}`"
        )
        hint = "widen its binders if they should count"
        store.note(Diagnostic("rows-skipped", "note", param.source.span, message, hint))
    if not (wanted := inside & ~records.empty).all():
        rows = rows[wanted[rows]]
    if tally is not None:
        tally.skipped, tally.skipped_total = tally.skipped + outside, tally.skipped_total + total
        tally.settle(len(rows))
        store.tallies[param.name] = tally
    moved = order is not None or len(rows) < records.size
    *columns, data = (own[rows] if moved else own for own in (*records.codes, records.values))
    if data.dtype == object:
        texts, places = np.unique(data.astype(str), return_inverse=True)
        data = np.array([store.text_code(str(text)) for text in texts], dtype=np.int64)[places]
    keys = Keys(sizes, columns, len(rows)).compact()
    return Values(keys, data.astype(_KINDS[param.type], copy=False), complete=False), records, rows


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
