"""Finding the entries that a reference names, and saying why one is not there."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from spec_compiler.data.arrays import Array, Ints, Mask
from spec_compiler.diagnostics import Label, SpecError, error
from spec_compiler.diagnostics.phrases import and_alike
from spec_compiler.evaluation import defaults
from spec_compiler.evaluation.frame import Frame
from spec_compiler.evaluation.keys import Keys
from spec_compiler.ir import declarations as d
from spec_compiler.ir import expressions as x
from spec_compiler.ir.model import BASE
from spec_compiler.ir.printer import Printer, show
from spec_compiler.ir.substitution import domain_test
from spec_compiler.ir.tables import FromTable
from spec_compiler.ir.walk import reads_itself

if TYPE_CHECKING:
    from spec_compiler.evaluation.evaluator import Evaluator


def codes(
    ev: Evaluator, subscripts: Sequence[x.Expr], frame: Frame
) -> tuple[list[Ints], Mask | None]:
    """The subscripts' codes, and the rows (if any) at which one is beyond the horizon, and is 0."""
    columns: list[Ints] = []
    beyond = None
    for subscript in subscripts:
        column = ev.column(subscript, frame)
        if type(subscript) is not x.Index:
            size = len(ev.store.members[x.root_of(subscript) or ""])
            if (out := (column < 0) | (column >= size)).any():
                column = np.where(out, 0, column)
                beyond = out if beyond is None else beyond | out
        columns.append(column)
    return columns, beyond


def numeral(ev: Evaluator, expr: x.Numeral, frame: Frame) -> Array:
    root = x.root_of(expr.member) or ""
    (found,), beyond = codes(ev, [expr.member], frame)
    if beyond is not None:
        why = f"`{show(expr.member)}` lies outside `{root}`"
        ev.undefined(frame, beyond, expr, why, "take the step outside `number(...)`")
    numbers = np.append(ev.store.members[root].numbers, 0.0)[found]

    def fault(row: int, alike: str) -> SpecError:
        member = ev.store.member(root, int(found[row]))
        message = f"the member `{member}` of `{root}` is not a number{alike}"
        return error("bad-value", expr.span, message, "give each member its number in a param")

    ev.fail(frame, np.isnan(numbers), fault, absent=True)
    return numbers


def positions(ev: Evaluator, ref: x.Ref, keys: Keys, frame: Frame) -> tuple[Ints, Mask | None]:
    """Each row's entry among `keys`, and the rows (if any) that have none, and are given 0."""
    lead = ref.subscripts[: len(keys.stored)]
    plain = [subscript.name for subscript in lead if type(subscript) is x.Index]
    if len(plain) == len(lead):
        columns, beyond = codes(ev, ref.subscripts[len(lead) :], frame)
        stored = frame.derived(
            set(plain), lambda rows: keys.find_stored([rows[name] for name in plain], rows.size)
        )
        found = keys.extended(stored, columns)
    else:
        columns, beyond = codes(ev, ref.subscripts, frame)
        found = keys.find(columns, frame.size)
    if beyond is None and (not frame.size or found.min() >= 0):
        return found, None
    outside = found < 0 if beyond is None else (found < 0) | beyond
    return np.where(outside, 0, found), outside


def values(ev: Evaluator, ref: x.Ref, frame: Frame) -> Array:
    found, outside = values_inside(ev, ref, frame)
    require_inside(ev, ref, frame, outside)
    return found


def values_inside(ev: Evaluator, ref: x.Ref, frame: Frame) -> tuple[Array, Mask | None]:
    """The values, and the rows (if any) that lie outside the horizon or the declared domain."""
    stored, declared = ev.store.values[ref.name], ev.store.model.named[ref.name]
    if not ref.subscripts and len(stored.keys) and stored.undefined is None and ev.blame is None:
        return stored.data.reshape(()), None
    places, outside = positions(ev, ref, stored.keys, frame)
    found = (
        stored.data.take(places) if len(stored.data) else np.zeros(frame.size, stored.data.dtype)
    )
    if stored.undefined is not None and len(stored.data):
        null = stored.undefined[places] & (True if outside is None else ~outside)
        ev.undefined(frame, null, ref, f"`{ref.name}` has no value", "")
        if ev.failures is not None and ev.failures.waits is not None and null.any():
            ev.failures.waits.append((frame.rows_in(ev.failures.frame)[null], places[null]))
    if not isinstance(declared, d.Param):
        return found, outside
    follows = ev.blame is not None and declared.hidden and not reads_itself(declared)
    if follows and isinstance(declared.source, d.Formula):
        ev.value(declared.source.expr, _inside(ev, ref, declared, frame)[0])
    if outside is None or stored.complete:
        return found, outside
    rows = np.flatnonzero(outside)
    entry_rows, beyond = _inside(ev, ref, declared, frame.take(rows))
    lacking = in_domain(ev, declared.domain, entry_rows, beyond)
    outside[rows[lacking]] = False
    if declared.default is not None:
        entry_rows = entry_rows.take(np.flatnonzero(lacking))
        found[rows[lacking]] = defaults.values(ev, declared, entry_rows)
    else:
        ev.fail(
            entry_rows,
            lacking,
            lambda row, _: _missing(ev, ref, declared, entry_rows, row, lacking),
            True,
        )
    return found, outside if outside.any() else None


def _inside(ev: Evaluator, ref: x.Ref, param: d.Param, frame: Frame) -> tuple[Frame, Mask | None]:
    """The rows under the param's own index names."""
    columns, beyond = codes(ev, ref.subscripts, frame)
    return frame.rebound(zip(param.domain.indices, columns, strict=True)), beyond


def in_domain(
    ev: Evaluator, domain: x.Domain, entry_rows: Frame, beyond: Mask | None = None
) -> Mask:
    """Which rows, given under the domain's own index names, are entries of it."""
    inside = np.ones(entry_rows.size, dtype=bool) if beyond is None else ~beyond
    test = domain_test(domain, domain.indices, entry_rows.indices)
    if test is None:
        return inside
    return (
        ev.column(test, entry_rows)
        if beyond is None
        else ev.patched(inside, inside, test, entry_rows)
    )


def require_inside(ev: Evaluator, ref: x.Ref, frame: Frame, outside: Mask | None) -> None:
    if outside is not None:
        ev.fail(frame, outside, lambda row, alike: _outside(ev, ref, frame, row, alike), True)


def _outside(ev: Evaluator, ref: x.Ref, frame: Frame, row: int, alike: str) -> SpecError:
    store, declared = ev.store, ev.store.model.named[ref.name]
    one = frame.take(np.array([row]))
    found = [int(ev.column(subscript, one)[0]) for subscript in ref.subscripts]
    roots = [index.root for index in declared.domain.indices]
    name = declared.title if declared.hidden else declared.name
    cover = f"`({show(ref.but(name=name))} else 0)`"
    for subscript, root, code in zip(ref.subscripts, roots, found, strict=True):
        if not 0 <= code < len(store.members[root]):
            message = f"`{show(subscript)}` lies outside `{root}`{ev.where(frame, row)}{alike}"
            hint = f"say what to use there, as in {cover}, or leave those rows out with `where`"
            return error("outside-horizon", subscript.span, message, hint)
    return error(
        "outside-domain",
        ref.span,
        f"`{store.entry(name, roots, found)}` does not exist{alike}",
        f"run over the same binders, `{Printer().domain(declared.domain)}`, or write {cover}",
        Label(declared.span, "declared here"),
    )


def _missing(
    ev: Evaluator, ref: x.Ref, param: d.Param, entry_rows: Frame, row: int, lacking: Mask
) -> SpecError:
    indices = param.domain.indices
    entries = np.array([entry_rows[index.name][lacking] for index in indices])
    alike = and_alike(np.unique(entries, axis=1).shape[1] if indices else 1)
    found = [int(entry_rows[index.name][row]) for index in indices]
    source = param.source
    place = f"its value to the table `{source.table}`" if isinstance(source, FromTable) else "it"
    otherwise = f"give `{param.title}` a `default`"
    if ev.store.model.scenario != BASE and isinstance(source, d.Inline):
        otherwise += "; a scenario changes only some entries with `[i in SET where ...]`"
    return error(
        "missing-value",
        ref.span,
        f"`{ev.store.entry(param.title, [i.root for i in indices], found)}` has no value{alike}",
        f"add {place}, or {otherwise}",
        Label(param.span, "declared here"),
    )
